"""What a task's cards show: the counts, the guards on the sample, the working, and how they stand to its parts."""

from collections.abc import Iterator
from math import log

import polars as pl

from onwing.pages import card_records
from onwing.pages.blocks import Beside, Block, Facts, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.charts.common import OPTIMUM, marks_of
from onwing.pages.columns import Column, Kind, p_value, share
from onwing.pages.subject import subjects_of
from onwing.pages.task_cards import TaskCards
from onwing.phrases import bounds_in_words, part_on_type, shown_in_words
from schemas.codes import SERVICING_TASKS, Method, Verdict
from schemas.notices import on_cards
from schemas.wording import amount, counted, sentence, words

_PASSES, _FAILS, _UNTESTED = "Passes", "FAILS", "Not tested"
_GUARDS = (
    Column("guard", "Guard"),
    Column("result", "Result", Kind.NAME),
    Column("figure", "Figure"),
    Column("needs", "It needs"),
)
_SIDES = (
    Column("evidence", "Evidence"),
    Column("carries", "Carries the verdict", Kind.FLAG),
    Column("failures", "It has"),
    Column("shows", "It shows"),
)
_BESIDE = (on_cards.CARDS_DISAGREE, on_cards.PART_DISAGREES, on_cards.PARTS_MUST_AGREE)
_BLOCKING = """
    from task_notices
    where task = ? and clock = ? and applies_to = 'interval' and blocks is not null
    order by decides desc, topic, message
"""


def _tiles(own: TaskCards) -> Tiles:
    cards, working = own.cards, own.working()
    mean = "not known" if cards.mean_yield is None else share(cards.mean_yield)
    shown = amount(working.longest, own.limit["unit"]) if working else "nothing yet"
    return Tiles(
        [
            Tile("Accomplishments", f"{cards.accomplishments:,}", f"which make {counted(cards.trials, 'trial')}"),
            Tile("Clean trials", f"{cards.clean:,}", f"on {cards.aircraft_sampled:,} aircraft"),
            Tile("Spoilt trials", f"{cards.spoilt:,}", f"and {counted(cards.open_findings, 'open finding')}"),
            Tile("Mean yield", mean, f"of {own.interval}"),
            Tile("Demonstrated", shown, f"for a reliability of {working.reliability:g}" if working else None),
        ]
    )


def _sum(total: str, terms: dict[str, int]) -> str:
    return f"{total} = {' + '.join(f'{count:,} {what}' for what, count in terms.items())}"


def _counts(own: TaskCards) -> list[tuple[str, str | None]]:
    """Return the reconciliation of the cards on record with the accomplishments, the trials and their outcomes."""
    cards, records = own.cards, own.records
    others = {
        "more on the same aircraft and day": records["cards"] - records["later"] - cards.accomplishments,
        "after the as-of day": records["later"],
    }
    on_record = {"accomplishments": cards.accomplishments} | {what: count for what, count in others.items() if count}
    firsts = {"first on record for an aircraft": cards.accomplishments - cards.trials, "trials": cards.trials}
    outcomes = {"clean": cards.clean, "spoilt": cards.spoilt}
    outcomes |= {
        "too long": cards.trials - sum(outcomes.values()) - cards.unconfirmed,
        "unconfirmed": cards.unconfirmed,
    }
    both = cards.too_long - outcomes["too long"]
    return [
        ("Cards", _sum(f"{records['cards']:,}", on_record) if any(others.values()) else f"{records['cards']:,}"),
        ("Accomplishments", _sum(f"{cards.accomplishments:,}", firsts)),
        ("Trials", _sum(f"{cards.trials:,}", outcomes) + f"; of the spoilt, {both:,} also too long" * bool(both)),
        ("Open findings", f"{cards.open_findings:,} aircraft with a significant finding that no card has followed"),
    ]


def _guards(own: TaskCards) -> Iterator[tuple[str, str, str, str]]:
    """Yield each guard's name, result, figure and need."""
    cards, policy = own.cards, own.snapshot.settings.policy
    sampled, types = f"{cards.aircraft_sampled:,} with a clean trial", cards.types_without
    too_few = any(notice.topic == on_cards.TOO_FEW_AIRCRAFT.name for notice in cards.guards())
    yield "Enough aircraft", _FAILS if too_few else _PASSES, sampled, f"{cards.aircraft_needed:,} or more"
    each_type = f"no clean trial on {types}" if types else "each has a clean trial"
    yield "Every aircraft type", _FAILS if types else _PASSES, each_type, "a clean trial on each in service"
    oldest = f"{'a' if cards.oldest_quarter else 'no'} clean trial on one"
    yield "The oldest aircraft", _PASSES if cards.oldest_quarter else _FAILS, oldest, "one of the oldest quarter"
    least = 1 - policy.confidence
    for what, chance in (("aircraft age", cards.age_trend), ("time", cards.time_trend)):
        name = f"No rise in findings with {what}"
        if chance is None and cards.spoilt < policy.min_failures:
            yield name, _UNTESTED, counted(cards.spoilt, "spoilt trial"), f"{policy.min_failures} for a test"
        elif chance is None:
            yield name, _UNTESTED, "the trials do not differ enough", "trials that differ"
        else:
            yield name, _FAILS if chance < least else _PASSES, f"p = {p_value(chance)}", f"p of {least:.3g} or more"
    gaps = f"{cards.too_long:,} too long and {cards.unconfirmed:,} unconfirmed, of {counted(cards.trials, 'trial')}"
    complete = _FAILS if any(notice.blocks for notice in cards.gaps()) else _PASSES if cards.trials else _UNTESTED
    yield "Complete records", complete, gaps, "at most half"


def _blocking(own: TaskCards) -> pl.DataFrame:
    return own.snapshot.ask(_BLOCKING, own.limit["task"], own.cards.clock)


def guards(own: TaskCards) -> list[Block]:
    """Return the table of the guards on the sample, and whatever else keeps the cards from carrying a change."""
    cards, rows = own.cards, pl.DataFrame(list(_guards(own)), [each.name for each in _GUARDS], orient="row")
    blocks: list[Block] = [Heading("Guards", "An extension needs a sample that stands for the fleet.", 3)]
    if failed := rows.filter(result=_FAILS).height:
        fail = f"{counted(failed, 'guard')} {'fails' if failed == 1 else 'fail'}"
        blocks.append(Note(f"{fail}, so the cards carry no extension, whatever they demonstrate.", Tone.WARNING))
    shown = (*cards.guards(), *cards.gaps(), *cards.trends(own.snapshot.settings.policy))
    others = _blocking(own).filter(
        pl.col("part_number").is_null(),
        ~pl.col("decides"),
        ~pl.col("topic").is_in([*(notice.topic for notice in shown), *(topic.name for topic in _BESIDE)]),
    )
    also = [(f"Blocks {words(row['blocks'])}", sentence(row["message"])) for row in others.iter_rows(named=True)]
    return [*blocks, Table(rows, _GUARDS, view="task_evidence"), *([Facts(also)] if also else [])]


def _at_a_constant_rate(own: TaskCards) -> str | None:
    """Return the working of the optimum, which the cards have once their findings are enough."""
    if not (own.method and own.method["optimal_interval"] and own.cards.rate):
        return None
    row, unit = own.method | {"unit": own.limit["unit"]}, own.limit["unit"]
    every, hazard = amount(1 / own.cards.rate, unit), -log(row["required_reliability"])
    return (
        f"The likeliest constant rate is one significant finding in {every}, where a trial of length t is clean with "
        f"the chance exp(-t ÷ {every}). The target is then just met at {hazard:.6g} x {every} = "
        f"{amount(row['optimal_interval'], unit)}, with bounds of {bounds_in_words(row)}."
    )


def working(own: TaskCards, in_short: bool = False) -> list[Block]:
    """Return the working of the demonstrated interval, and of any optimum. `in_short` has no chart or table."""
    cards, found = own.cards, own.working()
    heading, optimum = Heading("What the cards demonstrate", level=3), (OPTIMUM, _at_a_constant_rate(own))
    if found is None:
        why = "no trial is clean yet" if own.limit["required_reliability"] else "the task is not analysed"
        return [heading, Note(f"They demonstrate no interval, since {why}.", Tone.EMPTY), Facts([optimum])]
    failures = f"{counted(cards.spoilt, 'spoilt trial')} + {counted(cards.open_findings, 'open finding')}"
    steps = found.steps(
        f"{cards.failures:,} = {failures}.",
        f"E is the sum of yield^b over the {counted(cards.clean, 'clean trial')}.",
    )
    facts = Facts([*steps, optimum])
    if in_short:
        return [heading, facts]
    return [heading, Beside([facts, *found.chart(marks_of(own.limit))], [found.table()], 0.56)]


def _sides(own: TaskCards) -> Iterator[tuple[str, bool, str, str]]:
    """Yield, for the cards and for each part: its name, whether it carries the verdict, its failures and answer."""
    cards, unit, by_study = own.cards, own.limit["unit"], own.limit["method"] == Method.SYSTEM_STUDY
    demonstrated = {"optimal_interval": None, "optimal_lower": cards.demonstrated_interval, "optimal_upper": None}
    shows = shown_in_words((own.method or demonstrated) | {"unit": unit})
    has = f"{cards.spoilt:,} spoilt of {counted(cards.trials, 'trial')}"
    yield "Task cards", own.decides and not by_study, has, shows
    for part in subjects_of(own.snapshot, own.limit):
        rows = part.methods.filter("competes", pl.col("method") != Method.SYSTEM_STUDY.value)
        shown = [shown_in_words(row | {"unit": unit}) for row in rows.head(1).iter_rows(named=True)]
        has = f"{counted(part.fit['failures'], 'failure')} in {amount(part.fit['exposure'] or 0, part.clock)}"
        yield f"Part {part.name}", part.decides and not by_study, has, "".join(shown)


def beside_parts(own: TaskCards) -> list[Block]:
    """Return which of a limit's cards and parts carries its verdict, and what the others say."""
    rows = pl.DataFrame(list(_sides(own)), [each.name for each in _SIDES], orient="row")
    objections = _blocking(own).filter(pl.col("topic").is_in([topic.name for topic in _BESIDE]))
    if own.limit["task_type"] in SERVICING_TASKS and own.limit["verdict"] != Verdict.NOT_ANALYSED:
        stand = "see the notes on the verdict" if objections.height else "they do"
        return [Note(f"The cards carry the verdict. For an extension its parts must agree; {stand}.", Tone.QUIET)]
    if rows.height == 1:
        return []
    rule = "An extension needs one of them to carry it, and the other not to speak against it."
    blocks: list[Block] = [Heading("Cards and parts", rule, 3), Table(rows, _SIDES)]
    if own.method is None:
        own_method = "The cards do not count towards the verdict, since the task has a method that they cannot serve."
        blocks.append(Note(own_method, Tone.QUIET))
    for row in objections.iter_rows(named=True):
        on = part_on_type(row["part_number"], row["aircraft_type"]) or "the cards"
        blocks.append(Note(f"Against an extension on {on}: {row['message']}.", Tone.WARNING))
    return blocks


def _what_is_counted(own: TaskCards) -> Heading:
    factor = own.snapshot.settings.policy.lost_card_factor
    note = (
        "A trial is an aircraft's flying from one card to the next, and a significant finding in it spoils it. One of "
        f"over {factor:g} times the interval, or the usual trial, is too long: a card is missing. One is unconfirmed "
        "if its result or length is not known. Only clean trials count in favour."
    )
    return Heading("The counts", note, 3)


def evidence(own: TaskCards) -> list[Block]:
    """Return all that the cards show, without their source rows."""
    return [
        _tiles(own),
        *beside_parts(own),
        Beside([_what_is_counted(own), Facts(_counts(own))], guards(own), 0.44),
        *card_records.charts(own),
        *working(own),
    ]


def on_another_clock(own: TaskCards) -> list[Block]:
    """Return what differs for a further limit of the same task: the yield and the working."""
    return [_tiles(own), *beside_parts(own), card_records.yields(own), *working(own)]


def tab(own: TaskCards) -> list[Block]:
    """Return the tab Task cards."""
    return [*evidence(own), *card_records.by_aircraft(own), *card_records.source_rows(own), *card_records.rejected(own)]


def in_short(own: TaskCards, with_counts: bool = True) -> list[Block]:
    """Return the counts, guards and working, for a terminal. A task's further limits need only the last."""
    facts = [("Yield", card_records.yield_in_words(own))]
    if with_counts:
        facts = [
            *_counts(own),
            ("Findings", card_records.findings_in_words(own, card_records.findings_of(own))),
            *facts,
        ]
    return [Facts(facts), *(guards(own) if with_counts else ()), *working(own, in_short=True), *beside_parts(own)]
