"""The latest run in full: what was loaded, the flagged tasks, and what to know about the data."""

import polars as pl
from rich.console import Console

from onwing.cli.after_changes import print_after_changes
from onwing.cli.alerts import print_failure, print_new_alerts
from onwing.cli.blocks import VERDICT_STYLES, print_heading
from onwing.cli.changes import print_changes
from onwing.cli.data_notes import loads_in_words, print_data_notes, print_files_not_read
from onwing.cli.terminal import command_for, console, table, text
from onwing.pages import amp
from onwing.pages.programme import CHANGES
from onwing.pages.rules import review_rule
from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.task_list import TELLING
from onwing.phrases import CHOSEN, bare, bounds_in_words, saving_in_words, why_no_estimate
from schemas.alerts import THRESHOLD
from schemas.codes import Status, Verdict
from schemas.site import Site
from schemas.studies.common import StudyOutcome
from schemas.wording import amount, counted, figure, limit_in_words, listed, words

col = pl.col
_NOT_FLAGGED = [Verdict.KEEP.value, Verdict.INSUFFICIENT_DATA.value, Verdict.NOT_ANALYSED.value]
_VERDICTS = pl.Enum([verdict.value for verdict in Verdict])
_FITS_SHOWN, CHANGES_SHOWN, _FINDINGS_SHOWN = 25, 10, 5
_STATED = {Status.STATED: "Stated", Status.WEIBAYES: "Stated shape"}
_PACKAGED = "select count(distinct task), sum(yearly_man_hours_added) from task_packages where letter_check is not null"
_WIDTH_NEEDED = {"failures": 90, "description": 110}
_AMP_WIDTH = 11


def print_over_mandatory(out: Console, snapshot: Snapshot, most: int | None = None) -> None:
    """Print a line for each of the first `most` tasks whose AMP exceeds a mandatory limit."""
    rows = amp.over_mandatory(snapshot).rows()
    for task, message in rows[:most]:
        out.print(text(f"Correct {task}: {message}", "bold red"))
    if more := len(rows) - len(rows[:most]):
        out.print(text(f"... and {counted(more, 'more task')} whose AMP exceeds a mandatory limit", "bold red"))


def _print_tasks(out: Console, tasks: pl.DataFrame, limits: pl.DataFrame) -> None:
    """Print each task once, by the limit that gives its verdict. Another that calls for action stands under it."""
    rows = tasks.select("task").join(limits.filter(TELLING), on="task", maintain_order="left_right")
    stated = ["mpd", "amp"] if rows["amp_interval"].count() else ["mpd"]
    room = out.width - _AMP_WIDTH * ("amp" in stated)
    extras = [name for name, width in _WIDTH_NEEDED.items() if room >= width]
    headers = (f"{'>' if tasks[name].dtype.is_numeric() else ''}{name.capitalize()}" for name in extras)
    shown = table(
        "Task", "Verdict", *(f">{each.upper()}" for each in stated), ">Optimum", ">Bounds", ">Advised", *headers
    )
    for column in shown.columns[1 : 5 + len(stated)]:
        column.no_wrap = room >= 80
    for row in rows.iter_rows(named=True):
        leads, unit = row["leads"], row["unit"]
        shown.add_row(
            (text(row["task"]) if leads else text("  and", "dim"))
            + text(" first" if row["applies_to"] == THRESHOLD else "", "dim")
            + text(" !" if leads and row["task_safety_review"] else "", "bold red"),
            text(words(row["verdict"]) if leads else "", VERDICT_STYLES.get(row["verdict"], "")),
            *(text(limit_in_words(row[f"{each}_interval"], unit)) for each in stated),
            text(bare(row["optimal_interval"], unit)),
            text(bounds_in_words(row, "-")),
            text(limit_in_words(row["recommended_interval"], unit), "bold"),
            *(text(row[name] if leads else None) for name in extras),
        )
    out.print(shown)
    told = rows.filter("leads")
    for task, progress in told.filter(col("progress") != "proposed").select("task", "progress").iter_rows():
        out.print(text(f"{task}: {progress}"))
    if (chosen := told.filter("amp_chosen", col("change_state") != "in_force")["task"]).len():
        out.print(text(f"The AMP's interval was {CHOSEN} on {listed(chosen, chosen.len())}"))
    if not rows["leads"].all():
        out.print(text("and: another limit of the task above", "dim"))
    if THRESHOLD in rows["applies_to"]:
        out.print(text("first: the task's threshold, and not its repeat interval", "dim"))


def _print_recommendations(out: Console, site: Site, snapshot: Snapshot, tasks: pl.DataFrame, every: bool) -> None:
    """Print the flagged tasks or `every` one, and the count of each overall verdict."""
    unflagged = col("verdict").cast(pl.String).is_in(_NOT_FLAGGED) & ~col("needs_attention")
    tasks = tasks.with_columns(col("verdict").cast(_VERDICTS))
    tasks = tasks.sort(~col("exceeds_mandatory"), ~col("safety_review"), "verdict", "task")
    flagged = tasks.filter(~unflagged)
    out.print(text(f"\n{flagged.height:,} of {counted(tasks.height, 'task')} flagged", "bold"))
    print_over_mandatory(out, snapshot)
    if (shown := tasks if every else flagged).height:
        limits = snapshot.ask("from task_limits order by task, leads desc, applies_to, clock")
        _print_tasks(out, shown, amp.with_progress(snapshot, limits))
    if shown["safety_review"].any():
        out.print(text(f"! needs a safety review: {review_rule(snapshot)}", "red"))
    out.print(text(f"\nTasks by verdict: {verdicts_in_words(tasks)}"))
    out.print(text(f"Why: {command_for(site, 'show', '--task ' + tasks['task'][0])}", "dim"), soft_wrap=True)


def _print_fits(out: Console, site: Site, snapshot: Snapshot) -> None:
    """Print the fits, which are the result where there is no task to judge."""
    fits = snapshot.ask(
        "from fits where chosen and status <> 'no_exposure' order by failures desc, part_number, aircraft_type, clock"
    )
    shown = table("Part", "Type", "Clock", "Model", ">Failures", ">Shape", ">Scale", "Remark")
    for row in fits.head(_FITS_SHOWN).iter_rows(named=True):
        why = why_no_estimate(row, snapshot.settings.policy)
        figures = ("", "") if why else (amount(row["shape"]), amount(row["scale"]))
        remark = f"No estimate: {why}" if why else _STATED.get(row["status"], "")
        series = (row["part_number"], row["aircraft_type"], row["clock"], row["model"])
        shown.add_row(*map(text, (*series, row["failures"], *figures, remark)))
    out.print("", shown)
    if fits.height > _FITS_SHOWN:
        out.print(text(f"... and {fits.height - _FITS_SHOWN:,} more: " + command_for(site, "query", '"from fits"')))


def _print_studies(out: Console, snapshot: Snapshot) -> None:
    """Print each study's summary."""
    rows = snapshot.ask("select study, outcome, summary from studies").rows()
    if rows:
        out.print(text("\nStudies", "bold"))
    for study, outcome, summary in rows:
        out.print(text(f"- {study}: {summary}", "" if outcome == StudyOutcome.SOLVED else "yellow"))


def _print_programme(out: Console, snapshot: Snapshot) -> None:
    """Print the review's outcomes, savings and findings, and the parts and units that stand out."""
    if outcomes := snapshot.ask("select tasks, outcome from programme_totals where outcome <> 'total'").rows():
        counts = ", ".join(f"{count:,} {words(name)}" for count, name in outcomes)
        out.print(text(f"\nProgramme review: {counts}", "bold"))
    for row in snapshot.ask("from savings_totals").iter_rows(named=True):
        uncosted = f", {row['tasks_not_costed']:,} not costed" if row["tasks_not_costed"] else ""
        subject = f"{CHANGES[row['change']]} {counted(row['tasks'], 'task')}{uncosted}"
        out.print(text(f"{subject}: {saving_in_words(row, snapshot.currency)}"))
    if (packaged := snapshot.ask(_PACKAGED).row(0))[0]:
        added = f", which adds {figure(packaged[1])} man-hours a year" if packaged[1] else ""
        out.print(text(f"{counted(packaged[0], 'task')} fit a letter check{added} (view `check_packages`)."))
    findings = snapshot.ask("select coalesce(task, part_number), message from programme_findings")
    for subject, message in findings.head(_FINDINGS_SHOWN).iter_rows():
        out.print(text(f"- {subject}: {message}."))
    if findings.height > _FINDINGS_SHOWN:
        out.print(text(f"... and {findings.height - _FINDINGS_SHOWN:,} more in the view `programme_findings`"))
    high = snapshot.ask("select distinct part_number from part_overview where exceeded order by 1")
    if high.height:
        out.print(text(f"Above their alert level: {listed(high['part_number'])} (view `alert_levels`)", "yellow"))
    rogues = snapshot.ask("select part_number || ' serial ' || serial_number from short_life_units").to_series()
    if rogues.len():
        out.print(text(f"Repeated short lives: {listed(rogues, 3)} (view `short_life_units`)"))


def show_overview(site: Site, every_task: bool = False) -> None:
    """Print the latest run in full, with the flagged tasks or every task."""
    out = console()
    print_failure(out, site)
    with snapshot_of(site) as snapshot:
        print_heading(out, snapshot.run)
        print_files_not_read(out, snapshot)
        out.print(text(loads_in_words(snapshot.warehouse)))
        if (tasks := snapshot.ask("from task_verdicts")).height:
            _print_recommendations(out, site, snapshot, tasks, every_task)
        else:
            _print_fits(out, site, snapshot)
        _print_programme(out, snapshot)
        _print_studies(out, snapshot)
        print_data_notes(out, site, snapshot.warehouse)
        print_after_changes(out, snapshot)
        print_changes(out, snapshot.warehouse, snapshot.run, CHANGES_SHOWN)
        print_new_alerts(out, site, snapshot.warehouse)


def verdicts_in_words(tasks: pl.DataFrame) -> str:
    """Return the count of each overall verdict among rows of `task_verdicts`."""
    counts = tasks.group_by(col("verdict").cast(_VERDICTS)).len().sort("verdict").iter_rows()
    return ", ".join(f"{count:,} {words(verdict)}" for verdict, count in counts)
