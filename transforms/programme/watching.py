"""How each change is going, in a state and a sentence, from the comparisons of its findings, removals and reports."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import polars as pl

from schemas.settings import Settings
from schemas.tables.reliability import RELIABILITY_MONTHS
from schemas.tables.table import text
from schemas.tables.watch import BEFORE_AND_AFTER, WATCHED_CHANGES, WatchState
from schemas.wording import Row, amount, counted, figure, listed, sentence, words
from transforms.programme.before_and_after import (
    CHANGE,
    FINDINGS,
    PER,
    REMOVALS,
    Cards,
    Chapters,
    Parts,
    changes_frame,
    chapters_around,
    compared,
    findings_around,
    removals_around,
)
from transforms.programme.interval_changes import IntervalChange
from transforms.reliability.levels import by_measure

_MOST_NAMED = 2
_NO_RECORDS = "it has no task cards, and no part with dated removals and logged flying"


def _unit(row: Row) -> str:
    return f"{'unit ' * (row['measure'] == REMOVALS)}{'days' if row['clock'] == 'DY' else row['clock']}"


def _subject(row: Row) -> str:
    if row["measure"] == FINDINGS:
        return "trials with a significant finding"
    if row["ata"]:
        return f"{words(row['measure'])} in ATA {row['ata']} on {row['aircraft_type']}"
    return f"unscheduled removals of {row['part_number']} on {row['aircraft_type']}"


def _side(row: Row, side: str) -> str:
    count, periods = row[f"{side}_count"], row[f"{side}_periods"]
    return f"{count:,} of {periods:,}" if row["measure"] == FINDINGS else f"{count:,} in {counted(periods, 'month')}"


def _figures(row: Row) -> str:
    """Return one comparison as a clause, with its counts and rates."""
    sides = [
        f"{_side(row, side)} {word} ({figure(row[f'{side}_rate'])}{f' for {PER:,} {_unit(row)}' * (side == first)})"
        for first in ["before" if row["before_exposure"] else "after"]
        for side, word in (("before", "before"), ("after", "since"))
        if row[f"{side}_exposure"]
    ]
    said = f"{_subject(row)}: {' and '.join(sides) or 'none can be counted yet'}"
    if row["open_findings"]:
        said += f", and {row['open_findings']:,} aircraft with a finding since the last card"
    if row["allowance"] > 1 and row["after_exposure"]:
        said += f", where the longer hard time explains a rise of {row['allowance'] - 1:.0%}"
    return said


def _awaited(row: Row) -> str:
    """Return what a comparison that cannot yet tell is waiting for."""
    wanted, on_cards = [], row["measure"] == FINDINGS
    if (short := row["experience_needed"] - row["experience"]) > 0:
        wanted.append(
            f"{counted(short, 'more trial')} that run the new interval"
            if on_cards
            else f"{counted(short, 'more complete month')} of removals"
        )
    if row["more_exposure"]:
        more = float(f"{row['more_exposure']:.2g}")
        trials = f" ({counted(max(more / row['new'], 1), 'trial')})" if on_cards else ""
        wanted.append(f"about {amount(more)} more {_unit(row)}{trials} at the earlier rate")
    awaited = " and ".join(wanted) or "more flying"
    if on_cards and row["left_out"]:
        awaited += f"; a result, a log or the card before is missing for {counted(row['left_out'], 'card')}"
    return awaited


def _on_the_chapter(rows: Sequence[Row]) -> Iterator[str]:
    """Yield what the comparisons of a task's chapter add to its summary."""
    if any(row["state"] == WatchState.GOING_BADLY for row in rows):
        yield "a chapter's rate may have risen for another cause than this task"
    elif rising := [_subject(row) for row in rows if row["state"] == WatchState.RISING]:
        yield f"{listed(rising, _MOST_NAMED)} are up, though chance may explain it"
    elif any(row["before_exposure"] and row["after_exposure"] for row in rows):
        yield f"the rates of ATA {rows[0]['ata']} show no rise so far"


def _state(rows: Sequence[Row], fault: str | None) -> WatchState:
    """Return the state of a change. One comparison can show that it holds, if no other speaks against it."""
    states = {WatchState(row["state"]) for row in rows}
    for state in (WatchState.GOING_BADLY, WatchState.RISING):
        if state in states:
            return state
    if WatchState.HOLDING in states and not fault:
        return WatchState.HOLDING
    return WatchState.TOO_EARLY if states - {WatchState.NOTHING_TO_COMPARE} else WatchState.NOTHING_TO_COMPARE


def _told(change: IntervalChange, rows: Sequence[Row], fault: str | None) -> Iterator[str | None]:
    """Yield a change's state, its summary, and what is awaited.

    A task is a small part of its chapter, so the chapter's rates decide the state only if they go badly.
    """
    of_chapter = [row for row in rows if row["ata"]]
    rows = [row for row in rows if not row["ata"] or row["state"] == WatchState.GOING_BADLY]
    state = _state(rows, fault)
    rows = sorted(rows, key=lambda row: (row["state"] != state, list(WatchState).index(row["state"])))
    waiting = [row for row in rows if row["state"] == WatchState.TOO_EARLY]
    lead = {
        WatchState.GOING_BADLY: "going badly, by more than chance explains",
        WatchState.RISING: "rising, though chance may still explain it",
        WatchState.TOO_EARLY: "the next change came before it could be told" if change.until else "too early to tell",
        WatchState.HOLDING: "holding"
        + f", though {len(waiting)} of its {len(rows)} rates cannot yet tell" * bool(waiting),
        WatchState.NOTHING_TO_COMPARE: "nothing to compare: "
        + ("the records have too little from before the change" if rows else _NO_RECORDS),
    }[state]
    said = [lead, *(_figures(row) for row in rows[:_MOST_NAMED] if row["before_exposure"] or row["after_exposure"])]
    said += _on_the_chapter(of_chapter)
    if change.differ:
        said.append(f"the figures are of all its aircraft, which fly {change.differ}")
    if fault and state != WatchState.NOTHING_TO_COMPARE:
        said.append(f"the counts may be wrong, since {fault}")
    yield from (state.value, " ".join(map(sentence, said)))
    if state == WatchState.TOO_EARLY and not change.until:
        yield sentence("a correction of the records" if rows[0]["state"] != state or fault else _awaited(rows[0]))
    else:
        yield None


def _no_chapters() -> Chapters:
    # It is no constant, since a query at import starts polars' threads, and a process that is forked later would hang.
    return Chapters(pl.DataFrame(schema=text("task ata aircraft_type")), by_measure(RELIABILITY_MONTHS.empty()))


def watch(
    changes: Sequence[IntervalChange],
    tasks: pl.DataFrame,
    cards: Cards,
    parts: Parts,
    faults: Mapping[str, str],
    settings: Settings,
    as_of: date,
    chapters: Chapters | None = None,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of `WATCHED_CHANGES` and `BEFORE_AND_AFTER`.

    `tasks` has each task's `hard_time`, `safety` and `required_reliability`. One with `faults` in its records is never
    called holding.
    """
    frame = changes_frame(changes, tasks, settings)
    own = findings_around(frame, cards, settings, as_of), removals_around(frame, parts, settings)
    rows = compared(*own, chapters_around(frame, chapters or _no_chapters()), settings)
    by_change, safety = rows.rows_by_key(list(CHANGE), named=True), set(tasks.filter("safety")["task"])
    watched = (
        (
            *(each.task, each.origin, each.reference, each.in_words(each.old), each.in_words(each.new)),
            *_told(each, by_change.get((each.task, each.day), ()), faults.get(each.task)),
            *(each.day, each.until, each.extension, each.task in safety),
        )
        for each in changes
    )
    return WATCHED_CHANGES.of_rows(watched), BEFORE_AND_AFTER.conform(rows)
