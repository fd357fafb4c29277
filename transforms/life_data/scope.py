"""What is under observation: which days, which aircraft, and which positions on them.

Inside this package a day is a whole number (days since 1970) and stands for the end of that day.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import polars as pl

from schemas.codes import ANY_TYPE
from schemas.inputs import BEGINS, FAMILY, STATED_FIGURES
from transforms.arrays.lookup import number_in

PART_TYPE = ("family", "aircraft_type")
PART_ON_TYPE = ("part_number", "aircraft_type")
SERIES = (*PART_TYPE, "clock")
_EPOCH = date(1970, 1, 1)


@dataclass(frozen=True)
class Records:
    """The records that count, with the catalogue's columns. Removals also have file and line. In the log, one row
    stands for all the `rows` of its day that are alike in what they state."""

    fleet: pl.DataFrame
    utilisation: pl.DataFrame
    removals: pl.DataFrame
    parts: pl.DataFrame


@dataclass(frozen=True)
class Rejected:
    """The rows that should have been among the records, with file, line, raw and what could be read of them."""

    removals: pl.DataFrame
    parts: pl.DataFrame
    cards: pl.DataFrame


@dataclass(frozen=True)
class Period:
    """The days that the records cover."""

    #: None if nothing is dated, in which case records are taken to run from each aircraft's first day.
    records_start: date | None
    as_of: date
    last_on_record: date

    @property
    def eve(self) -> int:
        """Return the day before the records start."""
        return day_number(self.records_start or date(1900, 1, 1)) - 1


def day_number(day: date) -> int:
    """Return a date as days since 1970."""
    return (day - _EPOCH).days


def date_of(day: int) -> date:
    """Return the date of a day number."""
    return _EPOCH + timedelta(days=day)


def days(column: str) -> pl.Expr:
    """Return a column of dates as day numbers."""
    return pl.col(column).cast(pl.Int64)


def dates(day: pl.Expr) -> pl.Expr:
    """Return day numbers as dates."""
    return day.cast(pl.Int32).cast(pl.Date)


def on_aircraft(rows: pl.DataFrame, aircraft: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of these aircraft, each with its number in place of its tail."""
    return rows.with_columns(aircraft=number_in("tail", aircraft["tail"])).drop("tail").drop_nulls("aircraft")


def of_aircraft(rows: pl.DataFrame, about: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Add columns from a frame with at most one row for each aircraft, as a left join would, by indexing."""
    numbers = pl.select(aircraft=pl.int_range(rows["aircraft"].to_numpy().max(initial=-1) + 1))
    every = numbers.join(about.select("aircraft", *names), on="aircraft", how="left", maintain_order="left")
    return rows.with_columns(every.select(names)[rows["aircraft"]])


def as_they_stood(records: Records, period: Period) -> Records:
    """Return the records on the as-of day: nothing dated later, and a unit that came off later still installed."""
    later = (pl.col("removed_date") > period.as_of).fill_null(False)
    # The age stated for an installed unit is its age on the last day on record.
    outdated = later | (~pl.col("removed") & (period.as_of < period.last_on_record))
    removals = records.removals.filter((pl.col("installed_date") <= period.as_of).fill_null(~later)).with_columns(
        pl.when(~outdated).then(pl.col(STATED_FIGURES)).name.keep(),
        pl.when(~later).then(pl.col("removed_date", "removal_type", "finding")).name.keep(),
        pl.col("removed", "type_assumed") & ~later,
    )
    return replace(records, removals=removals, utilisation=records.utilisation.filter(period.as_of >= BEGINS))


def aircraft_in(records: Records, period: Period) -> pl.DataFrame:
    """Return each aircraft with `birth` (the eve of its service) and its observed `first_day` and `last_day`.

    `aircraft` is its number in the fleet, and `place` that within its type.
    Without a fleet file these are the tails that the other files mention, of unknown birth.
    """
    fleet = records.fleet
    if fleet.is_empty():
        tails = pl.concat([records.removals["tail"], records.utilisation["tail"]]).unique()
        fleet = pl.concat(
            [fleet, pl.DataFrame({"tail": tails}).with_columns(aircraft_type=pl.lit(ANY_TYPE))], how="diagonal"
        )
    birth, as_of = days("in_service_date") - 1, day_number(period.as_of)
    return (
        fleet.filter((birth < as_of).fill_null(True))
        .sort("tail")
        .select(
            "tail",
            "aircraft_type",
            aircraft=pl.int_range(pl.len()),
            place=pl.int_range(pl.len(), dtype=pl.Int32).over("aircraft_type"),
            birth=birth,
            first_day=pl.max_horizontal(birth, period.eve),
            last_day=pl.min_horizontal(days("retired_date"), as_of),
            retired=days("retired_date"),
            active=(days("retired_date") > as_of).fill_null(True),
        )
    )


def possible_members(records: Records, removals: pl.DataFrame, aircraft: pl.DataFrame) -> pl.DataFrame:
    """Return each part number on each type that it may be on, by the parts file or by its removals alone.

    A row that names no type stands on every type, as `typeless`. `on_record` is whether the type has a record of it.
    """
    parts = records.parts
    if records.fleet.is_empty():
        parts = parts.with_columns(aircraft_type=pl.lit(None, pl.String))
    parts = parts.sort("part_number", "aircraft_type", "quantity_per_aircraft", descending=True, nulls_last=True)
    types = aircraft.select("aircraft_type").unique()
    on_every_type = parts.filter(pl.col("aircraft_type").is_null()).drop("aircraft_type").join(types, how="cross")
    on_record = of_aircraft(removals, aircraft, "aircraft_type").select(PART_ON_TYPE).unique()
    about = parts.select("part_number", "name", "family", "repair").unique("part_number", keep="first")
    rows = [
        parts.join(types, on="aircraft_type").with_columns(in_parts=True, typeless=False),
        on_every_type.with_columns(in_parts=True, typeless=True),
        on_record.join(about, "part_number", "left").with_columns(in_parts=False, typeless=False),
    ]
    return (
        pl.concat(rows, how="diagonal")
        .unique(PART_ON_TYPE, keep="first")
        .join(on_record.with_columns(on_record=True), PART_ON_TYPE, "left")
        .with_columns(pl.col("on_record").fill_null(False), family=FAMILY)
        .sort(PART_ON_TYPE)
    )


def part_types(parts: pl.DataFrame) -> pl.DataFrame:
    """Return each family on each type. Its members are interchangeable, so they share positions and add none."""
    states_a_model = pl.col("shape").is_not_null()
    costed = (pl.col("planned_cost") > 0) & pl.col("failure_cost").is_not_null()
    return parts.group_by(PART_TYPE, maintain_order=True).agg(
        pl.col("name", "ata").drop_nulls().first(),
        pl.col("mtbf")
        .filter(states_a_model | (~states_a_model.any() & pl.col("mtbf").is_not_null()))
        .first()
        .name.prefix("stated_"),
        pl.col("shape", "scale").filter(states_a_model).first().name.prefix("stated_"),
        pl.col("planned_cost", "failure_cost").filter(costed).first(),
        pl.col("in_parts").any(),
        stated_quantity=pl.col("quantity_per_aircraft").max().cast(pl.Int64),
        repair=pl.col("repair").drop_nulls().first().fill_null("renewal"),
    )
