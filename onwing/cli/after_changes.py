"""A run's lines on the revision of the MPD, and on the changes that are watched."""

import polars as pl
from rich.console import Console

from onwing.cli.terminal import text
from onwing.pages.snapshot import Snapshot
from schemas.tables.watch import WatchState
from schemas.wording import counted, words

_SHOWN = 5


def _print_rest(out: Console, rows: pl.DataFrame, view: str) -> None:
    if rows.height > _SHOWN:
        out.print(text(f"... and {rows.height - _SHOWN:,} more in the view `{view}`"))


def print_after_changes(out: Console, snapshot: Snapshot) -> None:
    """Print a revision of the MPD that is new or leaves work to do, and how the changes in force are going."""
    sql = "from mpd_revisions where in_force and (first_run = ? or to_act_on > 0)"
    for revision in snapshot.ask(sql, snapshot.run["run_id"]).iter_rows(named=True):
        name, new = revision["revision"], revision["first_run"] == snapshot.run["run_id"]
        left = f"{counted(revision['to_act_on'], 'task')} to act on (view `mpd_assessment`)"
        out.print(text(f"\nMPD revision ({name}): ", "bold") + text(revision["summary"] if new else left))
        if new:
            rows = snapshot.ask("select task, what_changed, meaning from mpd_assessment where revision = ?", name)
            for task, what_changed, meaning in rows.head(_SHOWN).iter_rows():
                out.print(text(f"- {task}: {what_changed}. {meaning}"))
            _print_rest(out, rows, "mpd_assessment")
    if (watched := snapshot.ask('from watched_changes where "until" is null')).is_empty():
        return
    states = watched.group_by("state", maintain_order=True).len().iter_rows()
    counts = ", ".join(f"{count:,} {words(state)}" for state, count in states)
    out.print(text("Changes in force: ", "bold") + text(f"{counts} (view `watched_changes`)"))
    badly = watched.filter(state=WatchState.GOING_BADLY.value)
    for row in badly.head(_SHOWN).iter_rows(named=True):
        out.print(text(f"- {row['task']}, at {row['new_text']} since {row['effective_date']}. {row['summary']}", "red"))
    _print_rest(out, badly, "watched_changes")
