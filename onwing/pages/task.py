"""One task: its verdicts in words, and what has happened to it."""

import re
from collections.abc import Iterator
from math import inf

import polars as pl

from onwing.pages import alerts, amp, changes, packages, studies
from onwing.pages.blocks import Block, Facts, Figure, Heading, Note, Ruling, Table, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import Cell, Column, Kind, change, label, verdict_cell
from onwing.pages.readings import two_readings
from onwing.pages.rules import below_for_a_review
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_answer import changes_advised, over_a_limit
from onwing.phrases import (
    CHOSEN,
    bounds_in_words,
    decision_in_words,
    demonstrated_in_words,
    part_on_type,
    programme_of,
    rests_on_cards,
    saving_in_words,
)
from schemas.codes import Method, Verdict
from schemas.wording import Row, amount, counted, figure, in_unit, limit_in_words, percent, sentence

NO_DECISION = "No decision is on record. The command onwing decide records one."
_FOR_COST = "cost_optimum"
_TERMS = {"task_type": "type", "ata": "ATA", "fec": "FEC", "source": "source"}
_DECISIONS = (
    Column("decided_at", "Decided (UTC)", Kind.MOMENT, (Column("decided_by", "By"),)),
    Column("decision", "Decision", Kind.CODE, (Column("terms", "Terms"),)),
    Column("status", "Status", Kind.CODE),
    Column("run_id", "On run", Kind.NUMBER),
    Column("why", "Why"),
)
DECISIONS = f"""
    select
        *,
        concat_ws(
            ', ', 'interval ' || "interval", 'threshold ' || threshold, 'until ' || snoozed_until,
            if(chosen, '{CHOSEN}', null)
        ) as terms
    from decisions
"""
_RUNS = """
    select history.*, as_of from limit_history as history join runs using (run_id)
    where task = ? and applies_to = ? and clock = ? and (not looked_back or run_id = ?) and as_of <= ?
    qualify row_number() over (partition by as_of order by run_id desc) = 1
    order by as_of
"""


def limits_of(snapshot: Snapshot, task: str) -> list[Row]:
    """Return a task's rows of `task_limits`, first the one that gives its verdict. Raise if there is no such task."""
    order = "leads desc, priority, applies_to, clock"
    limits = snapshot.ask(f"from task_limits where task = ? order by {order}", task).to_dicts()
    if not limits:
        raise snapshot.warehouse.no_such_task(task)
    return limits


def name_of(limit: Row) -> str:
    """Return a limit's name, as "Threshold in FH"."""
    return label(limit["applies_to"]) + (f" in {limit['unit']}" if limit["unit"] else "")


def part_of(limit: Row) -> str:
    """Return the part and type that decided a limit, or else that its cards did."""
    return "its task cards" if rests_on_cards(limit) else part_on_type(limit["part_number"], limit["aircraft_type"])


def heading(snapshot: Snapshot, limits: list[Row]) -> Block:
    """Return the title of a task's page, with what the MPD and the AMP state of it."""
    row = limits[0]
    terms = [f"{term} {' '.join(row[name].split())}" for name, term in _TERMS.items() if row[name]]
    about = " · ".join(filter(None, [*terms, amp.stated(snapshot, row["task"])]))
    return Heading(" — ".join(filter(None, [row["task"], row["description"]])), about[:1].upper() + about[1:], 1)


def _why_a_review(snapshot: Snapshot, limit: Row) -> str:
    ratio, policy = (limit["optimal_interval"] or inf) / limit["current_interval"], snapshot.settings.policy
    own = f"the {programme_of(limit)}"
    if limit["method"] == Method.SYSTEM_STUDY:
        why = f"a study of its system asks for less than {own}"
    elif ratio >= 1 or limit["method"] == _FOR_COST:
        why = f"another of its parts or methods, or a study, asks for less than {own}, or cannot be met"
    elif ratio < 1 - policy.divergence:
        why = f"its optimum is over {percent(policy.divergence)} below {own}"
    else:
        why = f"an optimum for it is {below_for_a_review(snapshot, own)}"
    return f"Its category is FEC 5 or 8 and {why}, so it needs a safety review whatever the verdict."


def overall(limits: list[Row]) -> list[Block]:
    """Return the overall verdict of a task, which is its first limit's. With one limit, its own ruling says it all.

    A warning comes first if the AMP exceeds a mandatory limit.
    """
    over = over_a_limit(limits)
    if len(limits) == 1:
        return over
    row = limits[0] | {"safety_review": any(limit["safety_review"] for limit in limits)}
    advice = sentence(", and ".join(changes_advised(limits)) or "no new interval is advised")
    reason = f"{advice} The task takes the gravest verdict of its {len(limits)} limits."
    return [*over, Ruling("The task as a whole", verdict_cell(row), reason)]


def rulings(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    """Return each limit's verdict, reason and notes. A note that bears on several limits is given once."""
    said: set[str] = set()
    found: list[Block] = []
    for limit in limits:
        notes = [_why_a_review(snapshot, limit)] if limit["safety_review"] else []
        notes += [sentence(note) for note in (limit["notes"] or "").splitlines() if note]
        new = [note for note in notes if note not in said]
        found.append(Ruling(name_of(limit), verdict_cell(limit), limit["reason"], new))
        said.update(notes)
    return found


def _about_the_advice(limit: Row) -> str:
    if limit["sample_age"]:
        return f"until units reach {amount(limit['sample_age'], limit['unit'])}"
    if limit["verdict"] == Verdict.SAMPLE:
        return f"until the present {limit['applies_to']} has been flown"
    if (step := limit["advised_change"]) is None:
        return "no interval is advised"
    return f"{change(step)} on the {programme_of(limit)}" if step else f"the {programme_of(limit)}'s own"


def _advised_tile(limit: Row) -> Tile:
    if limit.get("amp_chosen") and limit["verdict"] == Verdict.KEEP:
        return Tile("Advised", "no change", "from the interval that was chosen", limit["verdict"])
    advised = limit_in_words(limit["recommended_interval"], limit["unit"])
    return Tile("Advised", advised or "none", _about_the_advice(limit), limit["verdict"])


def _optimum_tile(limit: Row) -> Tile:
    optimum, at_least = amount(limit["optimal_interval"], limit["unit"]), demonstrated_in_words(limit)
    if at_least:
        return Tile("Optimum", optimum or at_least, f"{at_least} is demonstrated" if optimum else "as demonstrated")
    bounds = f"bounds {between}" if (between := bounds_in_words(limit)) else "no bounds"
    bounds += ", at a constant rate" * rests_on_cards(limit)
    return Tile("Optimum", optimum or "not known", optimum and bounds)


def _failures_tile(limit: Row) -> Tile:
    if rests_on_cards(limit):
        return Tile("Spoilt trials", amount(limit["failures"]), "on its task cards")
    if limit["method"] == Method.OTHER_OPERATORS:
        return Tile("Failures", amount(limit["failures"]), f"of {limit['part_number']}, on none of the own aircraft")
    return Tile("Failures", amount(limit["failures"]) or "not counted", limit["part_number"] and f"of {part_of(limit)}")


def _awaited(limit: Row) -> list[Block]:
    """Return what a limit waits for before its next step, and the day on which the fleet should have it."""
    if limit["awaited_interval"] is None:
        return []
    due = limit["evidence_due"] and f"{limit['evidence_due']}, if the flying goes on as now and nothing is found"
    return [Facts([("Evidence needed", limit["evidence_needed"]), ("Evidence due", due)])]


def figures(limit: Row) -> list[Block]:
    """Return tiles of a limit's MPD and AMP, optimum, advice, failures and method, and any evidence that it awaits."""
    stated = amp.tiles(limit)
    if limit["verdict"] == Verdict.NOT_ANALYSED:
        return [Tiles(stated)] if stated else []
    by_target = limit["method"] in (Method.RELIABILITY_TARGET, Method.TASK_FINDINGS)
    target = f"required reliability {limit['required_reliability']:g}" if by_target else None
    tiles = [
        *stated,
        _optimum_tile(limit),
        _advised_tile(limit),
        _failures_tile(limit),
        Tile("Method", label(limit["method"] or "") or "none", target),
    ]
    return [Tiles(tiles), *_awaited(limit)]


def key_figures(snapshot: Snapshot, limit: Row) -> list[Block]:
    """Return a limit's figures, and then its two readings."""
    return [*figures(limit), *two_readings(snapshot, limit)]


def verdicts(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    """Return the overall verdict, and then each limit's ruling with its key figures."""
    pairs = zip(limits, rulings(snapshot, limits), strict=True)
    each = (block for limit, ruling in pairs for block in (ruling, *key_figures(snapshot, limit)))
    return [*overall(limits), *each]


def _labour_costs(snapshot: Snapshot, task: str) -> Iterator[str]:
    """Yield the labour cost on each clock, for each of the limit's own units."""
    for row in snapshot.ask("from recommendations where task = ? order by clock", task).to_dicts():
        at_mpd, advised, per_unit = row["cost_at_mpd"], row["cost_at_recommended"], 1 / in_unit(1, row["unit"])
        if at_mpd is not None:
            as_advised = "" if advised in (None, at_mpd) else f", {figure(advised * per_unit)} as advised"
            rate = f"{figure(at_mpd * per_unit)} {snapshot.currency}/{row['unit']}"
            yield f"{rate} at the {programme_of(row)} interval{as_advised}."


def _outcome(row: Row, limits: list[Row]) -> str:
    """Return a row of `programme_review` in words, without the clauses that its limits' reasons have given."""
    said = label(row["outcome"])
    if row["step"]:
        said += f", on the question of whether it is {row['step']}"
    elif row["outcome"] == "keep":
        said += " for now, though it is not shown to meet its target"
    said += ", pending its safety review." if row["safety_review"] else "."
    clauses = (clause.removesuffix(".") for clause in re.split(r"; |(?<=\.) (?=[A-Z])", row["reason"]))
    new = "; ".join(clause for clause in clauses if not any(clause in limit["reason"] for limit in limits))
    return f"{said} {sentence(new)}" if new else said


def review(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    """Return the task's programme review, saving, labour cost, findings, studies, letter check and last decision."""
    task = limits[0]["task"]
    facts: list[tuple[str, str | Cell | None]] = [*amp.facts(snapshot, task)]
    if row := snapshot.first("from programme_review where task = ?", task):
        facts.append(("Programme review", _outcome(row, limits)))
    for row in snapshot.ask("from task_savings where task = ?", task).iter_rows(named=True):
        term = "If cancelled" if row["change"] == "cancel" else "As advised"
        instead = "" if row["counted"] else " That is if the task stays, at its advised interval."
        facts.append((term, saving_in_words(row, snapshot.currency) + instead))
    findings = snapshot.ask("from programme_findings where task = ?", task)["message"]
    decided = snapshot.first("from decisions where task = ? order by decided_at desc", task)
    facts += [
        ("Labour cost", " ".join(_labour_costs(snapshot, task))),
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
    if not runs["optimal_interval"].count() and not runs["optimal_lower"].sum():
        return Note("No run has had an optimum for this limit.", Tone.EMPTY)
    if runs.height == 1:
        return Note("The optimum is drawn over past runs once there are runs as of two days.", Tone.EMPTY)
    caption = f"The last run as of each of {counted(runs.height, 'day')}. The shading is the optimum's bounds."
    return Figure("The optimum over past runs", trends.optimum_over_runs(runs.to_dicts(), limit["unit"]), caption)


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
