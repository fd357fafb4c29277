"""The commands that keep a site: prune, backup, restore and status. Each imports what it needs when it is called."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from onwing.cli.options import HERE, SiteFolder
from onwing.cli.terminal import command_for, console, facts, plain_errors, text
from onwing.version import __version__
from schemas.site import Site
from schemas.wording import counted, listed, megabytes

if TYPE_CHECKING:
    from flows.commands.backups.contents import Contents


def _say(line: str, style: str = "") -> None:
    console().print(text(line, style), soft_wrap=True)


def _in_words(contents: "Contents") -> str:
    run = contents.last_run
    last = f" The last run is {run['run_id']}, as of {run['as_of']}." if run else ""
    counts = counted(contents.files, "file"), counted(contents.runs, "run"), counted(contents.decisions, "decision")
    return "It has {}, with {} and {}.".format(*counts) + last


def prune(
    site: SiteFolder = HERE,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would go, and change nothing.")] = False,
) -> None:
    """Delete the results of the old runs that history.keep_runs lets go, and shrink the warehouse."""
    with plain_errors():
        from flows.commands import pruning

        pruned = pruning.prune(Site(site), dry_run)
        runs = f"{counted(len(pruned.runs), 'run')} ({listed(pruned.runs, 10)})"
        if not pruned.runs:
            _say(f"There is nothing to prune. The site keeps {counted(pruned.kept, 'run')}.")
        elif dry_run:
            _say(f"This would prune {runs}, and keep {pruned.kept:,}. Nothing was changed.")
        else:
            sizes = f"{megabytes(pruned.size_before)} to {megabytes(pruned.size_after)}"
            _say(f"Pruned {runs}, and kept {pruned.kept:,}. The warehouse went from {sizes}.")


def backup(
    site: Annotated[Path, typer.Argument(metavar="SITE", help="The site's folder.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The archive to write, such as backup.zip.")],
) -> None:
    """Write the whole site to one archive. This is safe during a run."""
    with plain_errors():
        from flows.commands.backups.backing_up import back_up

        done = back_up(site, file, __version__)
        _say(f"Wrote {file} ({megabytes(file.stat().st_size)}). {_in_words(done.contents)}")
        if done.left_out:
            left_out = f"Left out, as broken links or not plain files: {listed(done.left_out)}."
            console(stderr=True).print(text(left_out, "yellow"), soft_wrap=True)


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An archive that `onwing backup` wrote.")],
    site: Annotated[Path, typer.Argument(metavar="SITE", help="A folder that is new or empty.")],
) -> None:
    """Make a site of a backup. Nothing is overwritten."""
    with plain_errors():
        from flows.commands.backups import restoring

        contents = restoring.restore(file, site)
        _say(f"Restored {site} as it was on {contents.made_at:%Y-%m-%d %H:%M} UTC. {_in_words(contents)}")
        _say(f"Stop the site that it came from, or both will send alerts. Then: {command_for(Site(site), 'run')}")


def status(site: SiteFolder = HERE) -> None:
    """Say whether all is well with the runs, the alerts and the disk. The exit code is 1 if not."""
    with plain_errors():
        from onwing.status import status_of

        found = status_of(Site(site))
        if not found.problems:
            _say("All is well.", "bold green")
        else:
            _say(f"Not all is well: {counted(len(found.problems), 'problem')}.", "bold red")
        for problem in found.problems:
            _say(f"- {problem}")
        if found.facts:
            console().print("", facts(found.facts))
        raise typer.Exit(bool(found.problems))
