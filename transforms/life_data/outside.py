"""The outside lives: those of other operators, and any other that was on none of the own aircraft.

They are kept apart from the own fleet's records, so that they can never enter its fits, rates or experience. No log
covers them and no survivor is inferred, so each row is one life, of the age that it states or that its dates give.
"""

from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.codes import ANY_TYPE, CLOCKS, Side
from schemas.inputs import FAMILY, ON_OWN_AIRCRAFT, STATED_COLUMNS
from schemas.inputs.columns import plain
from schemas.notices import how_many, on_operators
from schemas.settings import Settings
from schemas.tables.operators import OUTSIDE_LIVES
from schemas.wording import counted, listed
from transforms.arrays.lookup import looked_up
from transforms.ingest.records.operators import in_plain, on_own_aircraft, own_aircraft
from transforms.life_data.installations import FAILED
from transforms.life_data.scope import PART_TYPE, SERIES, Period, Records
from transforms.life_data.survey import Survey

col = pl.col
_OWN = col("own").fill_null(False)
_DAYS = ("installed_date", "removed_date")


def own_and_outside(records: Records, settings: Settings) -> tuple[Records, pl.DataFrame]:
    """Return the records of the own aircraft, and the installations that were on none of them."""
    fleet, log = own_aircraft(records.fleet, settings), records.utilisation
    if fleet.height < records.fleet.height:
        log = log.filter(col("tail").is_in(fleet["tail"].implode()))
    own = Records(fleet, log, on_own_aircraft(records.removals), records.parts)
    return own, records.removals.filter(~ON_OWN_AIRCRAFT)


def perhaps_own(rejected: pl.DataFrame, outside: pl.DataFrame) -> pl.DataFrame:
    """Return the rejected removals, without those of an operator who is known to be another."""
    if rejected.is_empty() or outside.is_empty():
        return rejected
    others = [plain(name) for name in outside.filter(~col("own"))["operator"].unique()]
    return rejected.filter(~in_plain("operator", rejected).is_in(others).fill_null(False))


def _with_family(rows: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Add each row's family, and whether any part of that is `patched`: repaired in place, and so of no known age."""
    known = parts.with_columns(family=FAMILY).with_columns(patched=(col("repair") == "minimal").any().over("family"))
    known = known.group_by("part_number").agg(col("family", "patched").max())
    return looked_up(rows, known, "part_number").with_columns(col("patched").fill_null(False), family=FAMILY)


def _as_they_stood(rows: pl.DataFrame, looking_back_to: date | None) -> pl.DataFrame:
    """Add the age on each clock. An installed unit's is that on its operator's last day on record.

    On an earlier day, a unit had the share of its age that its dates give; without them its age is unknown.
    """
    last = pl.max_horizontal(_DAYS).max().over("operator")
    rows = rows.with_columns(end=pl.when("removed").then("removed_date").otherwise(last))
    days = (col("end") - col("installed_date")).dt.total_days().cast(pl.Float64)
    rows = rows.with_columns(DY=days, **{clock: col(age) for clock, (age, _) in STATED_COLUMNS.items()})
    if looking_back_to is None:
        return rows
    later = (col("end") > looking_back_to).fill_null(True)
    share = pl.when(later).then((looking_back_to - col("installed_date")).dt.total_days() / days).otherwise(1)
    return rows.filter((col("installed_date") <= looking_back_to).fill_null(True)).with_columns(
        (col(CLOCKS) * share).round(6),
        pl.when(~later).then(col("removed_date", "removal_type", "finding")).name.keep(),
        col("removed", "type_assumed") & ~later,
    )


def _with_chains(rows: pl.DataFrame) -> pl.DataFrame:
    """Put the rows in order, and number each `chain` of installations through which a robbed unit keeps its age."""
    rows = rows.sort(
        "part_number",
        "serial_number",
        "end",
        "removed",
        "file",
        "line",
        descending=[False] * 3 + [True, False, False],
        nulls_last=True,
    )
    same_unit = (col("part_number") == col("part_number").shift(-1)) & (
        col("serial_number") == col("serial_number").shift(-1)
    )
    continued = ((col("removal_type") == "robbery") & col("end").is_not_null() & same_unit).fill_null(False)
    return rows.with_columns(continued=continued, chain=(~continued.shift(1, fill_value=False)).cum_sum())


def _on_own_types(rows: pl.DataFrame, survey: Survey) -> pl.DataFrame:
    """Return the rows with the fleet's spelling of their type. One with none is on each type that carries its part."""
    types = survey.observation.aircraft["aircraft_type"].unique().sort()
    if ANY_TYPE in types:
        return rows.with_columns(aircraft_type=pl.lit(ANY_TYPE))
    own = in_plain("aircraft_type", rows).replace_strict(
        {plain(name): name for name in types}, default=None, return_dtype=pl.String
    )
    rows = rows.with_columns(aircraft_type=pl.coalesce(own, _one_spelling("aircraft_type", rows)))
    typeless = rows.filter(col("aircraft_type").is_null()).drop("aircraft_type")
    typeless = typeless.join(survey.part_types.select(PART_TYPE), on="family", how="left", maintain_order="left")
    both = pl.concat([rows.drop_nulls("aircraft_type"), typeless], how="diagonal")
    return both.with_columns(col("aircraft_type").fill_null(ANY_TYPE))


def _one_spelling(column: str, rows: pl.DataFrame) -> pl.Expr:
    form = in_plain(column, rows)
    return pl.when(form.is_not_null()).then(col(column).min().over(form))


def _on_each_clock(rows: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return a row for each life and clock, with whether the survivors of its part and operator are `accounted` for.

    That takes a list of installed units which is more than a token, and the ages of nearly all that have not failed.
    """

    def on_clock(clock: str) -> pl.DataFrame:
        entry = pl.lit(0.0)
        if rows["continued"].any():
            earlier = col(clock).shift(1, fill_value=0)
            entry = pl.when(earlier.is_null().cum_sum() == 0).then(earlier.cum_sum()).over("chain", "aircraft_type")
        return rows.with_columns(clock=pl.lit(clock), entry_age=entry, exit_age=entry + col(clock))

    aged, share = col("exit_age").is_not_null(), settings.lives.tolerated_share
    installed = (aged & ~col("removed")).sum()
    accounted = (installed > share * aged.sum()) & (aged.filter(~col("failed")).mean() >= 1 - share)
    lives = pl.concat(map(on_clock, CLOCKS))
    lives = lives.with_columns(accounted=accounted.fill_null(False).over(*SERIES, "side", "operator"))
    return lives.filter(aged, col("failed") | (col("exit_age") > col("entry_age")))


def outside_lives(outside: pl.DataFrame, parts: pl.DataFrame, survey: Survey) -> pl.DataFrame:
    """Return the rows of `OUTSIDE_LIVES` for the installations that were on none of the own aircraft.

    The own fleet's rows with no tail count only for a part of which its aircraft have no record, since the rest are
    no more than what is left over.
    """
    period = survey.observation.period
    rows = _with_family(outside, parts).with_columns(operator=_one_spelling("operator", outside))
    on_record = survey.part_types.join(survey.removals, on="part_type", how="semi")["family"]
    rows = rows.filter(~col("patched"), ~(_OWN & col("family").is_in(on_record.implode())))
    rows = _with_chains(_as_they_stood(rows, period.as_of if period.as_of < period.last_on_record else None))
    side = pl.when(_OWN).then(pl.lit(Side.OWN.value)).otherwise(pl.lit(Side.OTHERS.value))
    rows = _on_own_types(rows, survey).sort(PART_TYPE, maintain_order=True)
    rows = rows.with_columns(side=side, failed=FAILED, installation=pl.int_range(pl.len()))
    return OUTSIDE_LIVES.conform(_on_each_clock(rows, survey.observation.settings))


def _names(rows: pl.DataFrame) -> str:
    return listed(rows.select(_one_spelling("operator", rows))["operator"].drop_nulls().unique().sort())


def _on_whose(outside: pl.DataFrame, own: Records, settings: Settings) -> Iterator[pl.DataFrame]:
    """Yield the notices that say which rows were taken to be whose, and on what ground."""
    ours = outside.filter(_OWN)
    if (others := outside.filter(~col("own"))).height:
        names = pl.concat(rows.select("operator") for rows in (own.fleet, own.removals, ours))
        ground = "the aircraft in the fleet file" if own.fleet.height else "the aircraft on the rows with no operator"
        said = f"{_names(names)}, to judge by {ground}" if names["operator"].count() else ground
        said = f"{listed(settings.own_operators)}, as the settings state" if settings.own_operators else said
        yield on_operators.KEPT_APART.about_site(rows=counted(others.height, "record"), others=_names(others), own=said)
    unknown = outside.filter(col("own").is_null())
    if (named := unknown.drop_nulls("operator")).height:
        yield on_operators.OWN_UNKNOWN.about_site(rows=counted(named.height, "record"), others=_names(named))
    for count, whose in ((ours.height, "the own fleet"), (unknown.height - named.height, "no stated operator")):
        if count:
            yield on_operators.NO_TAIL.about_site(rows=counted(count, "record"), whose=whose)


def _perhaps_own_failures(outside: pl.DataFrame, parts: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Return the notices on failures that the own fleet's lives may lack."""
    day = col("removed_date")
    observed = (day >= (period.records_start or date.min)) & (
        (day <= period.as_of) | (period.as_of >= period.last_on_record)
    )
    failures = _with_family(outside.filter(col("own").fill_null(True), FAILED, observed.fill_null(True)), parts)
    by_family = failures.sort("file", "line").group_by("family").agg(pl.len(), col("file", "line").first())
    return on_operators.OWN_FAILURES_LEFT_OUT.about_rows(by_family.sort("family"), failures=how_many("len", "failure"))


def outside_notices(outside: pl.DataFrame, lives: pl.DataFrame, own: Records, survey: Survey) -> Iterator[pl.DataFrame]:
    """Yield the notices on the installations that were on none of the own aircraft, whose `lives` these are."""
    observation = survey.observation
    yield from _on_whose(outside, own, observation.settings)
    if observation.aircraft.height:
        yield _perhaps_own_failures(outside, own.parts, observation.period)
        flown = [ANY_TYPE, *observation.aircraft["aircraft_type"].unique()]
        if types := sorted(set(lives["aircraft_type"].unique()).difference(flown)):
            yield on_operators.TYPE_NOT_FLOWN.about_site(types=listed(types))
