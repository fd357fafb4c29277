"""One task: its verdicts in words, and what has happened to it."""

from collections.abc import Iterator
from math import inf

import polars as pl

from onwing.pages import alerts, changes, packages, studies
from onwing.pages.blocks import Block, Facts, Figure, Heading, Note, Ruling, Table, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import Cell, Column, Kind, change, label, share, verdict_cell
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_list import GRAVEST_FIRST
from onwing.phrases import decision_in_words, in_months, part_on_type, saving_in_words
from schemas.codes import Method, Verdict
from schemas.wording import Row, amount, counted, sentence

NO_DECISION = "No decision is on record. The command onwing decide records one."
_TERMS = {"task_type": "type", "ata": "ATA", "fec": "FEC", "source": "source"}
_TERMS |= {"mpd_text": "interval", "threshold": "threshold"}
_DECISIONS = (
    Column("decided_at", "Decided (UTC)", Kind.MOMENT, (Column("decided_by", "By"),)),
    Column("decision", "Decision", Kind.CODE, (Column("terms", "Terms"),)),
    Column("status", "Status", Kind.CODE),
    Column("run_id", "On run", Kind.NUMBER),
    Column("why", "Why"),
)
DECISIONS = """
    select *, concat_ws(', ', 'interval ' || "interval", 'threshold ' || threshold, 'until ' || snoozed_until) as terms
    from decisions
"""
_RUNS = """
    select history.*, as_of from limit_history as history join runs using (run_id)
    where task = ? and applies_to = ? and clock = ? and (not looked_back or run_id = ?) and as_of <= ?
    qualify row_number() over (partition by as_of order by run_id desc) = 1
    order by as_of
"""


def limits_of(snapshot: Snapshot, task: str) -> list[Row]:
    """Return a task's rows of `task_limits`, the gravest first. Raise if there is no such task."""
    limits = snapshot.ask(f"from task_limits where task = ? {GRAVEST_FIRST}", task).to_dicts()
    if not limits:
        raise snapshot.warehouse.no_such_task(task)
    return limits


def name_of(limit: Row) -> str:
    """Return a limit's name, as "Threshold in FH"."""
    return label(limit["applies_to"]) + (f" in {limit['clock']}" if limit["clock"] else "")


def part_of(limit: Row) -> str:
    """Return the part and type that decided a limit."""
    return part_on_type(limit["part_number"], limit["aircraft_type"])


def heading(snapshot: Snapshot, limits: list[Row]) -> Block:
    """Return the title of a task's page, with what the MPD states of it."""
    own = snapshot.ask("select mpd_text, threshold from recommendations where task = ?", limits[0]["task"])
    row = limits[0] | own.row(0, named=True)
    about = " · ".join(f"{term} {' '.join(row[name].split())}" for name, term in _TERMS.items() if row[name])
    return Heading(" — ".join(filter(None, [row["task"], row["description"]])), about[:1].upper() + about[1:], 1)


def _why_a_review(limit: Row) -> str:
    why = "its optimum is below the MPD"
    if not (limit["optimal_interval"] or inf) < limit["mpd_interval"]:
        why = "another of its parts or methods, or a study, asks for less than the MPD, or cannot be met"
    return f"Its category is FEC 5 or 8 and {why}, so it needs a safety review whatever the bounds."


def rulings(limits: list[Row]) -> list[Block]:
    """Return each limit's verdict, reason and notes. A note that bears on several limits is given once."""
    said: set[str] = set()
    found: list[Block] = []
    for limit in limits:
        notes = [_why_a_review(limit)] if limit["safety_review"] else []
        notes += [sentence(note) for note in (limit["notes"] or "").splitlines() if note]
        new = [note for note in notes if note not in said]
        found.append(Ruling(name_of(limit), verdict_cell(limit), limit["reason"], new))
        said.update(notes)
    return found


def key_figures(limit: Row) -> list[Block]:
    """Return tiles of a limit's MPD interval, optimum, advice, failures and method."""
    clock, lower, upper = limit["clock"], limit["optimal_lower"], limit["optimal_upper"]

    def tile(name: str, column: str, blank: str, note: str | None = None, colour: str | None = None) -> Tile:
        notes = filter(None, [in_months(limit[column], clock), note])
        return Tile(name, amount(limit[column], clock) or blank, "; ".join(notes), colour)

    mpd = tile(f"MPD {limit['applies_to']}", "mpd_interval", "")
    if limit["verdict"] == Verdict.NOT_ANALYSED:
        return [Tiles([mpd])] if mpd.value else []
    bounds = "no bounds" if lower == upper else f"bounds {amount(lower)} to {amount(upper)}"
    step = limit["advised_change"]
    advice = "no interval is advised" if step is None else f"{change(step)} on the MPD" if step else "the MPD's own"
    if limit["sample_age"]:
        advice = f"until units reach {amount(limit['sample_age'], clock)}"
    by_target = limit["method"] == Method.RELIABILITY_TARGET
    target = f"required reliability {limit['required_reliability']:g}" if by_target else None
    tiles = [
        mpd,
        tile("Optimum", "optimal_interval", "not known", limit["method"] and bounds),
        tile("Advised", "recommended_interval", "none", advice, limit["verdict"]),
        Tile("Failures", amount(limit["failures"]) or "not counted", limit["part_number"] and f"of {part_of(limit)}"),
        Tile("Method", label(limit["method"] or "") or "none", target),
    ]
    return [Tiles(tiles)]


def verdicts(limits: list[Row]) -> list[Block]:
    """Return each limit's ruling, followed by its key figures."""
    pairs = zip(limits, rulings(limits), strict=True)
    return [block for limit, ruling in pairs for block in (ruling, *key_figures(limit))]


def _outlook(snapshot: Snapshot, task: str) -> Iterator[tuple[str, str]]:
    """Yield, for each clock, the installed units' chance of surviving the next interval, and the labour cost."""
    for row in snapshot.ask("from recommendations where task = ? order by clock", task).to_dicts():
        clock, at_mpd, advised = row["clock"], row["cost_at_mpd"], row["cost_at_recommended"]
        if (survival := row["next_interval_survival"]) is not None:
            yield "Next interval", f"{share(survival)} of installed units are expected to survive it (in {clock})."
        if at_mpd is not None:
            as_advised = "" if advised in (None, at_mpd) else f", {advised:.4g} as advised"
            yield "Labour cost", f"{at_mpd:.4g} {snapshot.currency}/{clock} at the MPD interval{as_advised}."


def review(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    """Return the task's programme review, saving, labour cost, findings, studies, letter check and last decision."""
    task = limits[0]["task"]
    facts: list[tuple[str, str | Cell | None]] = []
    if row := snapshot.first("from programme_review where task = ?", task):
        own = "" if any(limit["reason"] in row["reason"] for limit in limits) else f" {row['reason']}"
        pending = ", pending its safety review" if row["safety_review"] else ""
        step = f", at the step '{row['step']}'" if row["step"] else ""
        facts.append(("Programme review", f"{label(row['outcome'])}{step}{pending}.{own}"))
    for row in snapshot.ask("from task_savings where task = ?", task).iter_rows(named=True):
        term = "If cancelled" if row["change"] == "cancel" else "As advised"
        instead = "" if row["counted"] else " That is if the task stays, at its advised interval."
        facts.append((term, saving_in_words(row, snapshot.currency) + instead))
    findings = snapshot.ask("from programme_findings where task = ?", task)["message"]
    decided = snapshot.first("from decisions where task = ? order by decided_at desc", task)
    facts += [
        *_outlook(snapshot, task),
        *(("Finding", sentence(message)) for message in findings),
        *studies.caps_on(snapshot, task),
        *packages.checks_of(snapshot, task),
        ("Decision", decision_in_words(decided) if decided else None),
    ]
    return [Facts(facts)]


def past_runs(snapshot: Snapshot, limit: Row) -> Block:
    """Return the chart of a limit's optimum over past runs, or a note of why there is none."""
    run = snapshot.run
    runs = snapshot.ask(_RUNS, limit["task"], limit["applies_to"], limit["clock"], run["run_id"], run["as_of"])
    if not runs["optimal_interval"].count():
        return Note("No run has had an optimum for this limit.", Tone.EMPTY)
    if runs.height == 1:
        return Note("The optimum is drawn over past runs once there are runs as of two days.", Tone.EMPTY)
    caption = f"The last run as of each of {counted(runs.height, 'day')}. The shading is the optimum's bounds."
    return Figure("The optimum over past runs", trends.optimum_over_runs(runs.to_dicts(), limit["clock"]), caption)


def decisions_table(rows: pl.DataFrame, empty: str, with_task: bool = False, most: int = 25) -> Table:
    """Return the table of these rows of the query DECISIONS."""
    columns = (Column("task", "Task", Kind.TASK),) * with_task + _DECISIONS
    return Table(rows, columns, empty, "decisions", most, download="decisions")


def history(snapshot: Snapshot, task: str, most: int = 10) -> list[Block]:
    """Return the tables of a task's decisions, changes and alerts."""
    decisions = snapshot.ask(f"{DECISIONS} where task = ? order by decided_at desc", task)
    changed = snapshot.ask(f"{changes.NOTABLE} and task = ? order by run_id desc, applies_to, clock", task)
    raised = snapshot.ask(f"{alerts.ALERTS} where task = ? order by alert_id desc", task)
    return [
        Heading("Decisions so far", level=3),
        decisions_table(decisions, NO_DECISION, most=most),
        Heading("Changes of verdict or advice", level=3),
        changes.table(changed, "There has been none.", with_task=False, most=most),
        Heading("Alerts", level=3),
        alerts.table(raised, "None has been raised on this task.", with_subject=False, most=most),
    ]
