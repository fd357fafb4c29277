"""The lives behind a model, down to file and line, and all that was kept out of it."""

import polars as pl

from onwing.pages import batch, quality
from onwing.pages.blocks import Block, Facts, Heading, Table
from onwing.pages.columns import FILE, LINE, Column, Kind
from onwing.pages.subject import OF_FAMILY, SERIES, Subject
from onwing.phrases import exposure_in_words

_UNIT = (
    Column("tail", "Aircraft", Kind.NAME),
    Column("position", "Position", Kind.NAME),
    Column("part_number", "Part number", Kind.NAME),
    Column("serial_number", "Serial", Kind.NAME),
)
_UNITS, _FAILED = Column("count", "Units (count)", Kind.WHOLE), Column("failed", "Failed", Kind.FLAG)
_REMOVAL = (
    Column("removed_date", "Removed", Kind.DAY),
    Column("ended_by", "Removal", Kind.CODE),
    Column("finding", "Finding", Kind.CODE),
)
_AGES = (Column("entry_age", "Observed from", Kind.AMOUNT), Column("exit_age", "Observed to", Kind.AMOUNT))
_PLACE = (Column("source", "File", Kind.NAME), LINE)
_LIVES = (*_UNIT, _FAILED, *_REMOVAL, *_AGES, Column("known_sound", "Last known sound", Kind.AMOUNT), _UNITS, *_PLACE)
_EXPORTED = (
    *(*_UNIT, _FAILED, *_REMOVAL, *_AGES),
    Column("sound_age", "Last known sound", Kind.AMOUNT),
    Column("failed_by_age", "Failed by", Kind.AMOUNT),
    *(_UNITS, Column("origin", "Origin", Kind.CODE), FILE, LINE),
)
_TOTALS = (
    Column("outcome", "Outcome", Kind.NAME),
    Column("ending", "How it ended"),
    _UNITS,
    Column("service", "Service observed", Kind.AMOUNT),
)
_LEFT_OUT = (*_UNIT, Column("why", "Why"), _FAILED, _UNITS, *_PLACE)
_WHY = {
    "first_occupant": "Installed at the start of records, and too many such units have no known age",
    "unknown_age": "Its age is not known",
    "failed_at_age_zero": "It failed at age zero",
}
_SOURCE = "coalesce(file, replace(origin, '_', ' ')) as source"
_OUTCOME = "case when failed then 'Failure' else 'Suspension' end as outcome"
#: A rejected row is only text, so this finds those that hold one of the part's numbers or the task's as a whole word.
REJECTED = """
    with names as (select unnest(list_append(list(distinct part_number), $3::varchar)) as name from store.members
        where family = $1 and aircraft_type = $2)
    from rejected_rows
    where exists (
        from names where contains(raw, name)
            and regexp_matches(raw, '(^|[^[:alnum:]])' || regexp_escape(name) || '($|[^[:alnum:]])')
    )
    order by file, sheet, line
"""


def totals(subject: Subject) -> list[Block]:
    """Return the lives counted by how they ended, and their reconciliation with the fleet's service."""
    rows = subject.ask(
        f"select clock, {_OUTCOME}, case when ended_by is not null then ended_by || ' removal' "
        "|| coalesce(', ' || replace(finding, '_', ' '), '') when origin = 'record' then 'no removal on its record' "
        "else 'no removal; ' || replace(origin, '_', ' ') end as ending, "
        f"sum(count) as count, sum(count * (exit_age - entry_age)) as service from {subject.lives_view} "
        f"where {OF_FAMILY} group by all order by outcome, count desc, ending"
    )
    exposure = [exposure_in_words(row) for row in subject.ask(f"from exposure where {SERIES}").iter_rows(named=True)]
    note = "A unit that never came off has no record, so it is inferred from the fleet and the quantity per aircraft."
    if not subject.snapshot.first("from store.members limit 1"):
        note = "The site has no aircraft of its own, so each life is one row of the removals, and none is inferred."
    return [
        Heading("Lives" if subject.is_weibull else "Stretches of each position's history", note, 3),
        Table(rows, _TOTALS, f"No unit of {subject.name} has a known age in {subject.clock}.", subject.lives_view),
        Facts([("Reconciliation", each) for each in exposure]),
    ]


def listing(subject: Subject, most: int = 25, failures_alone: bool = False) -> list[Block]:
    """Return the table of each life, or each failure, with its file and line."""
    rows = subject.ask(
        f"select *, {_SOURCE}, case when sound_age < exit_age then sound_age end as known_sound "
        f"from {subject.lives_view} where {OF_FAMILY} and (failed or not ?) "
        "order by failed desc, exit_age, tail, position, file, line",
        failures_alone,
    )
    idle = {name for name in ("position", "finding", "known_sound") if not rows[name].count()}
    idle |= {"part_number"} if (rows["part_number"] == subject.part_number).all() else set()
    idle |= {"failed", *(["count"] if (rows["count"] == 1).all() else [])} if failures_alone else set()
    columns = [column for column in _LIVES if column.name not in idle]
    title = f"Each failure of {subject.name}, in {subject.clock}" if failures_alone else "Each life, the failures first"
    table = Table(rows, columns, view=subject.lives_view, most=most, download="lives", exported=_EXPORTED)
    return [Heading(title, level=3), table] if rows.height else []


def exclusions(subject: Subject, most: int = 25) -> list[Block]:
    """Return the installations left out of the fit, and the rejected rows and notices that bear on it."""
    snapshot, task = subject.snapshot, subject.limit and subject.limit["task"]
    left_out = subject.ask(
        f"select *, {_SOURCE} from left_out_lives where {OF_FAMILY} "
        "order by failed desc, why, tail, position, file, line"
    ).with_columns(pl.col("why").replace(_WHY))
    rejected = snapshot.ask(REJECTED, subject.part_number, subject.aircraft_type, task)
    notices = subject.ask(
        "from notices where coalesce(part_number = ?, true) and coalesce(aircraft_type = ?, true) "
        "and coalesce(clock = ?, true) and topic <> 'reading' order by blocks nulls last, part_number nulls last, topic"
    )
    # The power law counts from the aircraft's age, and so loses no installation for want of the unit's own.
    installations: list[Block] = [
        Heading("Installations left out of the fit", level=3),
        Table(left_out, _LEFT_OUT, "None was left out.", "left_out_lives", most, download="left out"),
    ]
    return [
        *(installations if subject.is_weibull else ()),
        Heading(f"Rejected rows that name this part{' or task' if task else ''}", level=3),
        batch.rejected_rows(rejected, "No rejected row does.", most),
        Heading("Notices", level=3),
        quality.notices(notices, "Nothing that bears on this part.", most),
    ]
