"""The latest run on one screen: what was loaded, the flagged tasks, and what to know about the data."""

import shlex

import polars as pl
from rich.console import Console

from onwing.cli.alerts import print_failure, print_new_alerts
from onwing.cli.blocks import VERDICT_STYLES, print_heading
from onwing.cli.changes import print_changes
from onwing.cli.terminal import console, table, text
from onwing.pages.programme import CHANGES
from onwing.pages.rules import review_rule
from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.task_list import TELLING
from onwing.phrases import bare, bounds_in_words, saving_in_words, why_no_estimate
from schemas.alerts import THRESHOLD
from schemas.batch_checks import CheckStatus
from schemas.codes import Status, Verdict
from schemas.site import Site
from schemas.studies.common import StudyOutcome
from schemas.wording import amount, counted, figure, limit_in_words, listed, words
from warehouse.queries import Published

col = pl.col
_NOT_FLAGGED = [Verdict.KEEP.value, Verdict.INSUFFICIENT_DATA.value, Verdict.NOT_ANALYSED.value]
_REJECTIONS_SHOWN, _READINGS_SHOWN, _FITS_SHOWN, _CHANGES_SHOWN, _FINDINGS_SHOWN = 5, 20, 25, 10, 5
_STATED = {Status.STATED: "Stated", Status.WEIBAYES: "Stated shape"}
_PACKAGED = "select count(distinct task), sum(yearly_man_hours_added) from task_packages where letter_check is not null"
_WIDTH_NEEDED = {"failures": 90, "description": 110}


def _command(site: Site, name: str, rest: str = "") -> str:
    folder = str(site.root)
    return " ".join(filter(None, ["onwing", name, folder if shlex.quote(folder) == folder else f'"{folder}"', rest]))


def _print_tasks(out: Console, tasks: pl.DataFrame, limits: pl.DataFrame) -> None:
    """Print each task once, by the limit that gives its verdict. Another that calls for action stands under it."""
    extras = [name for name, width in _WIDTH_NEEDED.items() if out.width >= width]
    headers = (f"{'>' if tasks[name].dtype.is_numeric() else ''}{name.capitalize()}" for name in extras)
    shown = table("Task", "Verdict", ">MPD", ">Optimum", ">Bounds", ">Advised", *headers)
    for column in shown.columns[1:6]:
        column.no_wrap = out.width >= 80
    rows = tasks.select("task").join(limits.filter(TELLING), on="task", maintain_order="left_right")
    for row in rows.iter_rows(named=True):
        leads, unit = row["leads"], row["unit"]
        shown.add_row(
            (text(row["task"]) if leads else text("  and", "dim"))
            + text(" first" if row["applies_to"] == THRESHOLD else "", "dim")
            + text(" !" if leads and row["task_safety_review"] else "", "bold red"),
            text(words(row["verdict"]) if leads else "", VERDICT_STYLES.get(row["verdict"], "")),
            text(limit_in_words(row["mpd_interval"], unit)),
            text(bare(row["optimal_interval"], unit)),
            text(bounds_in_words(row, "-")),
            text(limit_in_words(row["recommended_interval"], unit), "bold"),
            *(text(row[name] if leads else None) for name in extras),
        )
    out.print(shown)
    if not rows["leads"].all():
        out.print(text("and: another limit of the task above", "dim"))
    if THRESHOLD in rows["applies_to"]:
        out.print(text("first: the task's threshold, and not its repeat interval", "dim"))


def _print_recommendations(
    out: Console, site: Site, snapshot: Snapshot, tasks: pl.DataFrame, every: bool, most: int | None
) -> None:
    """Print the flagged tasks or `every` one, and the count of each overall verdict."""
    unflagged = col("verdict").cast(pl.String).is_in(_NOT_FLAGGED) & ~col("safety_review")
    tasks = tasks.with_columns(col("verdict").cast(pl.Enum([verdict.value for verdict in Verdict])))
    tasks = tasks.sort(~col("safety_review"), "verdict", "task")
    flagged = tasks.filter(~unflagged)
    out.print(text(f"\n{flagged.height:,} of {counted(tasks.height, 'task')} flagged", "bold"))
    listing = tasks if every else flagged
    if (shown := listing if most is None else listing.head(most)).height:
        _print_tasks(out, shown, snapshot.ask("from task_limits order by task, leads desc, applies_to, clock"))
    if shown["safety_review"].any():
        out.print(text(f"! needs a safety review: {review_rule(snapshot)}", "red"))
    if listing.height > shown.height:
        out.print(text(f"... and {listing.height - shown.height:,} more: {_command(site, 'show')}"))
    counts = tasks.group_by("verdict").len().sort("verdict").iter_rows()
    out.print(text("\nTasks by verdict: " + ", ".join(f"{count:,} {words(verdict)}" for verdict, count in counts)))
    out.print(text(f"Why: {_command(site, 'show', '--task ' + tasks['task'][0])}", "dim"), soft_wrap=True)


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
        out.print(text(f"... and {fits.height - _FITS_SHOWN:,} more: " + _command(site, "query", '"from fits"')))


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


def _print_checks(out: Console, site: Site, warehouse: Published) -> list[str]:
    """Print the batch checks, and return their names so that their notices are not shown again."""
    if (checks := warehouse.ask("from checks")).is_empty():
        return []
    counts = (f"{checks.filter(status=each.value).height} {each.replace('_', ' ')}" for each in CheckStatus)
    failed = checks.filter(status=CheckStatus.FAILED.value)
    out.print(text(f"\nBatch checks: {', '.join(counts)}", "bold yellow" if failed.height else "bold"))
    for name, message in failed.select("check_name", "message").iter_rows():
        out.print(text(f"- {name}: {message}."))
    blocked = "A failed check blocks extension for the parts it touches. " if failed.height else ""
    out.print(text(f"{blocked}Data Docs: {site.data_docs}", "dim"), soft_wrap=True)
    return checks["check_name"].to_list()


def _print_data_notes(out: Console, site: Site, warehouse: Published) -> None:
    rejected = warehouse.ask(
        "select file, line, reason, count(*) over () as total from rejected_rows order by all limit ?",
        [_REJECTIONS_SHOWN],
    )
    if rejected.height:
        out.print(text(f"\n{counted(rejected['total'][0], 'row')} rejected", "bold yellow"))
        for row in rejected.iter_rows(named=True):
            out.print(text(f"- {row['file']}, line {row['line']}: {row['reason']}."))
        if rejected["total"][0] > rejected.height:
            out.print(text("All of them: " + _command(site, "query", '"from rejected_rows"'), "dim"), soft_wrap=True)
    if any(site.rejected.glob("*.xlsx")):
        out.print(text(f"Rejected rows to correct and drop back in: {site.rejected}", "dim"), soft_wrap=True)

    checked = _print_checks(out, site, warehouse)
    notices = warehouse.ask("from notices").filter(~col("topic").is_in(checked))
    readings = (col("topic") == "reading").cum_sum()
    hidden = notices.filter(col("topic") == "reading", readings > _READINGS_SHOWN).height
    notices = notices.filter((col("topic") != "reading") | (readings <= _READINGS_SHOWN))
    if notices.height:
        out.print(text("\nAbout the data", "bold"))
    general = notices.filter(col("part_number").is_null()).group_by("message", maintain_order=True)
    for message, clocks in general.agg(col("clock").drop_nulls()).iter_rows():
        out.print(text(f"- {', '.join(clocks) + ': ' if clocks else ''}{message}."))
    for topic in notices.drop_nulls("part_number").partition_by("topic"):
        first, (_, *parts) = topic.row(0, named=True), topic["part_number"].unique(maintain_order=True)
        clock = f" ({first['clock']})" if first["clock"] else ""
        others = f" Likewise {listed(parts, 3)}." if parts else ""
        out.print(text(f"- {first['part_number']}{clock}: {first['message']}.{others}"))
    if hidden or notices["part_number"].count():
        out.print(text("All notices: " + _command(site, "query", '"from notices"'), "dim"), soft_wrap=True)


def show_overview(site: Site, every_task: bool = False, most: int | None = None) -> None:
    """Print the latest run's summary, with the flagged tasks or every task, up to `most` rows."""
    out = console()
    print_failure(out, site)
    with snapshot_of(site) as snapshot:
        warehouse, loads = snapshot.warehouse, snapshot.ask("from loads")
        print_heading(out, snapshot.run)
        counts = ", ".join(f"{loads[f'rows_{name}'].sum():,} {name}" for name in ("loaded", "duplicate", "rejected"))
        out.print(text(f"{counted(loads.height, 'file')}, {loads['rows_read'].sum():,} rows: {counts}"))
        if (tasks := snapshot.ask("from task_verdicts")).height:
            _print_recommendations(out, site, snapshot, tasks, every_task, most)
        else:
            _print_fits(out, site, snapshot)
        _print_programme(out, snapshot)
        _print_studies(out, snapshot)
        _print_data_notes(out, site, warehouse)
        print_changes(out, warehouse, snapshot.run, _CHANGES_SHOWN)
        print_new_alerts(out, site, warehouse)


def print_where_to_look(site: Site) -> None:
    """Print where the reports are, and the command for the dashboard."""
    where = f"\nThe summary and the Excel workbook are in {site.reports}. In a browser: {_command(site, 'dashboard')}"
    console().print(text(where), soft_wrap=True)
