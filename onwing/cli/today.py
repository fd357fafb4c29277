"""The screen that ends a run: what to do today, the counts, what waits on evidence, and where to look next."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat

import polars as pl
from rich.console import Console
from rich.text import Text

from onwing.cli.after_changes import print_after_changes
from onwing.cli.alerts import print_new_alerts
from onwing.cli.blocks import VERDICT_STYLES, print_heading
from onwing.cli.changes import print_changes
from onwing.cli.data_notes import loads_in_words, print_data_notes, print_files_not_read
from onwing.cli.overview import CHANGES_SHOWN, print_over_mandatory, show_overview, verdicts_in_words
from onwing.cli.terminal import command_for, console, text
from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.studies import unsettled
from onwing.pages.task_list import UNJUDGED
from schemas.alerts import THRESHOLD
from schemas.codes import Verdict
from schemas.site import Site
from schemas.wording import Row, counted, figure, limit_in_words, listed, words

col = pl.col
_WIDTH = 100
_REVIEWS_SHOWN, _TASKS_SHOWN, _AWAITED_SHOWN = 8, 4, 3
_UNDER_WAY = ("submitted", "approved")
_TASKS = """
    select tasks.*, man_hours_saved
    from task_verdicts as tasks
    left join (from task_savings where counted and change <> 'cancel') using (task)
    order by task_priority, task"""


def _groups(tasks: pl.DataFrame) -> Iterator[tuple[str, str, pl.DataFrame]]:
    """Yield the heading, its colour and the first tasks of each kind of work. A task is in one group at most."""
    tasks = tasks.filter(~col("exceeds_mandatory") | col("safety_review"))
    reviews, others = tasks.filter("safety_review"), tasks.filter(~col("safety_review"), col("outcome") != "cancel")
    shorter = others.filter(verdict=Verdict.SHORTEN.value).sort("advised_change", maintain_order=True)
    longer = others.filter(verdict=Verdict.EXTEND.value)
    longer = longer.sort("man_hours_saved", descending=True, nulls_last=True, maintain_order=True)
    more = "more task" if Verdict.SHORTEN.value in reviews["verdict"] else "task"
    shorten, extend = VERDICT_STYLES[Verdict.SHORTEN], VERDICT_STYLES[Verdict.EXTEND]
    for rows, most, heading, which, colour in (
        (reviews, _REVIEWS_SHOWN, f"Review {counted(reviews.height, 'task')} for safety", "come first", "red"),
        (shorter, _TASKS_SHOWN, f"Shorten {counted(shorter.height, more)}", "are cut most", shorten),
        (longer, _TASKS_SHOWN, f"Extend {counted(longer.height, 'task')}", "save most", extend),
    ):
        if rows.height:
            yield heading + f". These {which}:" * (rows.height > most), colour, rows.head(most)


def _cells(row: Row) -> list[str]:
    """Return a task's number, its advice with any labour that an extension saves, and its description."""
    limit = limit_in_words(row["current_interval"], row["unit"]) or ""
    beside = ""
    if row["amp_interval"] and row["amp_interval"] != row["mpd_interval"]:
        limit = f"{'chosen ' * row['amp_chosen']}AMP {limit}"
        beside = f" (MPD {limit_in_words(row['mpd_interval'], row['unit']) or 'none'})"
    if row["verdict"] in (Verdict.SHORTEN, Verdict.EXTEND):
        threshold = "threshold " * (row["applies_to"] == THRESHOLD)
        advice = f"{threshold}{limit} to {limit_in_words(row['recommended_interval'], row['unit'])}"
    else:
        advice = f"{words(row['verdict'])}, at {limit}" if limit else words(row["verdict"])
    saving = [f"saves {figure(saved)} man-hours a year" if (saved := row["man_hours_saved"]) else ""]
    return [row["task"], advice + beside, *saving * (row["verdict"] == Verdict.EXTEND), row["description"] or ""]


def _print_rows(out: Console, rows: Sequence[Sequence[str]], styles: Sequence[str] = ()) -> None:
    """Print rows in columns, each on one line. Only the last cell of a row is ever cut short."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=False)]
    for *cells, last in rows:
        line = Text("  ")
        for cell, width, style in zip(cells, widths, chain(styles, repeat("")), strict=False):
            line += text(cell.ljust(width + 2), style)
        (rest := text(last)).truncate(max(out.width - line.cell_len, 1), overflow="ellipsis")
        out.print(line + rest, soft_wrap=True)


def _print_work(out: Console, snapshot: Snapshot, tasks: pl.DataFrame) -> str:
    """Print what to do today, and return the first task named."""
    decided = col("decision").is_not_null() & ~col("safety_review") & ~col("exceeds_mandatory")
    groups = list(_groups(undecided := tasks.filter(~decided)))
    over = tasks.filter("exceeds_mandatory")
    title = "To do today" if groups or over.height else "No safety review or change of interval waits today"
    out.print(text(f"\n{title}", "bold"))
    print_over_mandatory(out, snapshot, _TASKS_SHOWN)
    for heading, colour, rows in groups:
        out.print(text(heading, f"bold {colour}"))
        _print_rows(out, list(map(_cells, rows.to_dicts())), ("", colour))
    for outcome, what in (("cancel", "Cancel"), ("change", "Change the type of")):
        if (own := undecided.filter(outcome=outcome)["task"]).len():
            out.print(text(f"{what} {counted(own.len(), 'task')}: ", "bold") + text(listed(own, 3)))
    if count := tasks.height - undecided.height:
        states = tasks.filter(decided)["change_state"].to_list()
        under_way = "".join(f", {states.count(each):,} {each}" for each in _UNDER_WAY if each in states)
        left_out = f"Left out, since a decision stands: {counted(count, 'task')}{under_way} (view `decisions`)"
        out.print(text(left_out, "dim"))
    if (studies := unsettled(snapshot)["study"]).len():
        out.print(text("Look into the studies: ", "bold") + text(listed(studies, 3)))
    return str((over if over.height else groups[0][2] if groups else tasks)["task"][0])


def _print_awaited(out: Console, snapshot: Snapshot) -> None:
    """Print the tasks on whose evidence the largest savings wait."""
    if (rows := snapshot.ask("select task, evidence_needed from awaited_evidence")).is_empty():
        return
    which = ". These would save most:" * (rows.height > _AWAITED_SHOWN)
    out.print(text(f"Waiting on evidence: {counted(rows.height, 'task')}{which}", "bold"))
    _print_rows(out, rows.head(_AWAITED_SHOWN).fill_null("").rows())


def _print_counts(out: Console, tasks: pl.DataFrame) -> None:
    out.print()
    unjudged = col("verdict").is_in(UNJUDGED)
    for label, own in (("Tasks by verdict", tasks.filter(~unjudged)), ("Cannot be judged", tasks.filter(unjudged))):
        if own.height:
            out.print(text(f"{label}: {verdicts_in_words(own)}"))


def show_today(site: Site, with_reports: bool) -> None:
    """Print the latest run on one screen, and then whatever is wrong with its data. With no tasks, print its fits."""
    out = console()
    out.width = min(out.width, _WIDTH)
    next_steps = [("In a browser", command_for(site, "dashboard"))]
    with snapshot_of(site) as snapshot:
        if (tasks := snapshot.ask(_TASKS)).height:
            print_heading(out, snapshot.run)
            print_files_not_read(out, snapshot)
            first = _print_work(out, snapshot, tasks)
            _print_counts(out, tasks)
            _print_awaited(out, snapshot)
            out.print(text(f"\n{loads_in_words(snapshot.warehouse)}"))
            print_data_notes(out, site, snapshot.warehouse, briefly=True)
            print_after_changes(out, snapshot)
            print_changes(out, snapshot.warehouse, snapshot.run, CHANGES_SHOWN)
            print_new_alerts(out, site, snapshot.warehouse)
            why, everything = command_for(site, "show", f"--task {first}"), command_for(site, "show")
            next_steps = [("Why", why), ("The full listing", everything), *next_steps]
    if tasks.is_empty():
        show_overview(site)
    out.print()
    for label, step in next_steps + [("Summary and Excel workbook", str(site.reports))] * with_reports:
        out.print(text(f"{label}: ", "dim") + text(step), soft_wrap=True)
