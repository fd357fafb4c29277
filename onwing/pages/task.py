"""One task: its verdicts in words, and what has happened to it."""

from math import inf

import polars as pl

from onwing.pages import alerts, changes, packages, studies
from onwing.pages.blocks import Block, Facts, Figure, Heading, Note, Ruling, Table, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import Cell, Column, Kind, change, label, verdict_cell
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_list import GRAVEST_FIRST
from onwing.phrases import interval_in_words, part_on_type, saving_in_words
from schemas.codes import Verdict
from schemas.wording import Row, amount, counted, sentence

NO_DECISION = "No decision is on record. The command onwing decide records one."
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
    """The gravest first."""
    limits = snapshot.ask(f"from task_limits where task = ? {GRAVEST_FIRST}", task).to_dicts()
    if not limits:
        raise snapshot.warehouse.no_such_task(task)
    return limits


def name_of(limit: Row) -> str:
    return label(limit["applies_to"]) + (f" in {limit['clock']}" if limit["clock"] else "")


def part_of(limit: Row) -> str:
    return part_on_type(limit["part_number"], limit["aircraft_type"])


def heading(snapshot: Snapshot, limits: list[Row]) -> Block:
    row = snapshot.ask("from recommendations where task = ?", limits[0]["task"]).row(0, named=True) | {
        "ata": limits[0]["ata"]
    }
    terms = {
        "type": "task_type",
        "ATA": "ata",
        "FEC": "fec",
        "source": "source",
        "interval": "mpd_text",
        "threshold": "threshold",
    }
    about = " · ".join(f"{term} {' '.join(row[name].split())}" for term, name in terms.items() if row[name])
    return Heading(" — ".join(filter(None, [row["task"], row["description"]])), about[:1].upper() + about[1:], 1)


def _why_a_review(limit: Row) -> str:
    why = "its optimum is below the MPD"
    if not (limit["optimal_interval"] or inf) < limit["mpd_interval"]:
        why = "another of its parts or methods, or a study, asks for less than the MPD, or cannot be met"
    return f"Its category is FEC 5 or 8 and {why}, so it needs a safety review whatever the bounds."


def rulings(limits: list[Row]) -> list[Block]:
    """A note that bears on several limits is given once."""
    said: set[str] = set()
    found: list[Block] = []
    for limit in limits:
        notes = [_why_a_review(limit)] if limit["safety_review"] else []
        notes += [sentence(note) for note in (limit["notes"] or "").splitlines() if note]
        found.append(
            Ruling(name_of(limit), verdict_cell(limit), limit["reason"], [note for note in notes if note not in said])
        )
        said.update(notes)
    return found


def key_figures(limit: Row) -> list[Block]:
    if limit["verdict"] == Verdict.NOT_ANALYSED:
        return []
    clock, (lower, upper) = limit["clock"], (limit["optimal_lower"], limit["optimal_upper"])
    bounds = "no bounds" if lower == upper else f"bounds {amount(lower)} to {amount(upper)}"
    step = limit["advised_change"]
    advice = "no interval is advised" if step is None else f"{change(step)} on the MPD" if step else "the MPD's own"
    if limit["sample_age"]:
        advice = f"until units reach {amount(limit['sample_age'], clock)}"
    months = (interval_in_words(limit["mpd_interval"], clock) or "").partition(" (")[2].rstrip(")")
    tiles = [
        Tile(f"MPD {limit['applies_to']}", amount(limit["mpd_interval"], clock), months),
        Tile("Optimum", amount(limit["optimal_interval"], clock) or "not known", limit["method"] and bounds),
        Tile("Advised", amount(limit["recommended_interval"], clock) or "none", advice, limit["verdict"]),
        Tile(
            "Failures",
            amount(limit["failures"]) or "not counted",
            f"of {part_of(limit)}" if limit["part_number"] else None,
        ),
        Tile(
            "Method",
            label(limit["method"]) if limit["method"] else "none",
            f"required reliability {limit['required_reliability']:g}"
            if limit["method"] == "reliability_target"
            else None,
        ),
    ]
    return [Tiles(tiles)]


def review(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    task = limits[0]["task"]
    row = snapshot.first("from programme_review where task = ?", task)
    if row is None:
        return []
    own = "" if any(limit["reason"] in row["reason"] for limit in limits) else f" {row['reason']}"
    pending = ", pending its safety review" if row["safety_review"] else ""
    saving, findings = (
        saving_in_words(row, snapshot.currency),
        snapshot.ask("from programme_findings where task = ?", task),
    )
    decided = snapshot.first(f"{DECISIONS} where task = ? and status = 'standing'", task)
    facts: list[tuple[str, str | Cell | None]] = [
        ("Programme review", f"{label(row['outcome'])}, at the step '{row['step']}'{pending}.{own}"),
        ("As advised", saving and sentence(saving)),
        *(("Finding", sentence(message)) for message in findings["message"]),
        *studies.about_task(snapshot, task),
        *packages.about_task(snapshot, task),
        ("Decision", _decision_in_words(decided) if decided else None),
    ]
    return [Facts(facts)]


def _decision_in_words(row: Row) -> str:
    what = ", ".join(filter(None, [label(row["decision"]), row["terms"]]))
    return f"{what} ({row['decided_by']}, {row['decided_at']:%Y-%m-%d}): {row['why']}"


def past_runs(snapshot: Snapshot, limit: Row) -> Block:
    run = snapshot.run
    runs = snapshot.ask(_RUNS, limit["task"], limit["applies_to"], limit["clock"], run["run_id"], run["as_of"])
    if not runs["optimal_interval"].count():
        return Note("No run has had an optimum for this limit.", Tone.EMPTY)
    if runs.height == 1:
        return Note("The optimum is drawn over past runs once there are runs as of two days.", Tone.EMPTY)
    caption = f"The last run as of each of {counted(runs.height, 'day')}. The shading is the optimum's bounds."
    return Figure("The optimum over past runs", trends.optimum_over_runs(runs.to_dicts(), limit["clock"]), caption)


def decisions_table(rows: pl.DataFrame, empty: str, with_task: bool = False, most: int = 25) -> Table:
    columns = (Column("task", "Task", Kind.TASK),) * with_task + _DECISIONS
    return Table(rows, columns, empty, "decisions", most, download="decisions")


def history(snapshot: Snapshot, task: str, most: int = 10) -> list[Block]:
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
