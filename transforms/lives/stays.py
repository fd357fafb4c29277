"""Who occupied each position and when: the stays on file, and the survivors that no record mentions.

A stay runs from day `on` to day `off`. A null `on` is unknown, and a null `off` is still installed.
"""

from dataclasses import dataclass

import polars as pl

from schemas.catalogue import STATED_COLUMNS
from transforms.lives.counters import Counter
from transforms.lives.positions import PAIR, SEQUENCE, with_slots
from transforms.lives.scope import GROUP, Period, days

SLOT = (*PAIR, "slot")

_UNSCHEDULED = pl.col("removal_type") == "unscheduled"
_NOT_THE_UNITS_FAULT = pl.col("finding").is_in(["no_fault_found", "induced"]).fill_null(False)
FOUND_AT_CHECK = ((pl.col("removal_type") == "scheduled") & (pl.col("finding") == "confirmed")).fill_null(False)
_FAILED = (_UNSCHEDULED & ~_NOT_THE_UNITS_FAULT).fill_null(False) | FOUND_AT_CHECK
#: The record itself says when the unit went on, or how long it served.
_ATTESTED = pl.any_horizontal(pl.col("on", *(age for age, _ in STATED_COLUMNS.values())).is_not_null())


@dataclass(frozen=True)
class Occupancy:
    stays: pl.DataFrame
    #: The fitments, with the `quantity` that was used.
    fitments: pl.DataFrame
    #: Units listed as installed in a position that another unit held later. They are in no stay.
    unclosed: pl.DataFrame


def _listed(removals: pl.DataFrame) -> pl.DataFrame:
    on, off = days("installed_date"), days("removed_date")
    return (
        removals.with_columns(on=on, off=pl.when(off.is_not_null()).then(pl.min_horizontal(off, "last_day")))
        .with_columns(failed=_FAILED, undated=pl.col("removed") & pl.col("off").is_null(), attested=_ATTESTED)
        .drop("installed_date", "removed_date")
    )


def _with_counter_hints(stays: pl.DataFrame, counters: dict[str, Counter]) -> pl.DataFrame:
    """Where a stay states its age and no position, the log shows which removal it followed."""
    clock = max(STATED_COLUMNS, key=lambda clock: stays[STATED_COLUMNS[clock][0]].count())
    first, last = (
        counters[clock].nearest(stays["aircraft"], day)
        for day in stays.select("first_day", pl.coalesce("off", "last_day"))
    )
    return stays.with_columns(first_counter=first, off_counter=last, on_counter=last - pl.col(STATED_COLUMNS[clock][0]))


def _shares_slot(step: int) -> pl.Expr:
    return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(step)) for name in SLOT)


def before(value: pl.Expr) -> pl.Expr:
    """The value for the previous stay in the same slot."""
    return pl.when(~pl.col("first_in_slot")).then(value.shift(1))


def overlaps(eve: int) -> pl.Expr:
    """A stay that begins before the one before it has ended."""
    return ((pl.col("on") < pl.col("previous_off")) & (pl.col("previous_off") > eve)).fill_null(False)


def _survivors(placed: pl.DataFrame, fitments: pl.DataFrame, aircraft: pl.DataFrame) -> list[pl.DataFrame]:
    """The unit fitted after each slot's last removal, and those in the slots that no record touches."""
    replacements = placed.filter(~_shares_slot(-1), pl.col("removed")).select(
        "family",
        "slot",
        "position",
        *aircraft.columns,
        origin=pl.lit("inferred_replacement"),
        count=pl.lit(1, pl.Int64),
    )
    touched = placed.group_by(PAIR).agg(touched=pl.col("slot").n_unique())
    untouched = (
        fitments.select(*GROUP, "quantity")
        .join(aircraft.filter(pl.col("last_day") > pl.col("first_day")), on="aircraft_type")
        .join(touched, on=PAIR, how="left")
        .select(
            "family",
            *aircraft.columns,
            slot=pl.lit(-1, pl.Int64),
            origin=pl.lit("inferred_original"),
            count=pl.col("quantity") - pl.col("touched").fill_null(0),
        )
        .filter(pl.col("count") > 0)
    )
    return [replacements, untouched]


def _date_installations(stays: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Fills in blank installation days, and marks the original fits."""
    on, birth = pl.col("on"), pl.col("birth")
    # Before the records are complete, the last removal on file need not be the last that happened.
    previous = pl.when(pl.col("previous_off") >= period.eve).then("previous_off")
    never_changed = (birth >= period.eve) & ~pl.col("has_undated")
    original = pl.col("first_in_slot") & pl.when(on.is_null()).then(never_changed).otherwise(on <= birth + 1)
    return (
        stays.with_columns(previous_off=before(pl.col("off")))
        .with_columns(original=original.fill_null(False))
        .with_columns(on=pl.when("original").then(birth).otherwise(pl.coalesce(on, previous)))
    )


def _link_robberies(stays: pl.DataFrame) -> pl.DataFrame:
    """Numbers the chains of stays through which a robbed unit keeps its age: `chain` and, within it, `link`."""
    unit = ("part_number", "serial_number")
    robbed = (pl.col("removal_type") == "robbery").fill_null(False)
    stays = stays.with_row_index("stay")
    links = (
        stays.filter(pl.col("serial_number").is_not_null(), ~pl.col("undated"))
        .filter(robbed.any().over(unit))
        .sort(*unit, "off", "on", ~robbed, "stay", nulls_last=True)
        .select(
            "stay",
            link=pl.int_range(pl.len()),
            chain=(~robbed.shift(1, fill_value=False).over(unit)).cum_sum(),
            continued=robbed & pl.col("stay").shift(-1).over(unit).is_not_null(),
        )
    )
    return stays.join(links, on="stay", how="left", maintain_order="left").with_columns(
        pl.col("continued").fill_null(False)
    )


def occupancy(
    removals: pl.DataFrame,
    fitments: pl.DataFrame,
    aircraft: pl.DataFrame,
    counters: dict[str, Counter],
    period: Period,
    vacancy_days: int,
) -> Occupancy:
    """`removals` come with their family and the columns of their aircraft. Stays leave sorted by slot and time."""
    listed = _listed(removals).with_columns(origin=pl.lit("record"), count=pl.lit(1, pl.Int64))
    dated = listed.filter(~pl.col("undated")).join(fitments.select(*GROUP, "stated_quantity"), on=GROUP)
    placed = with_slots(_with_counter_hints(dated, counters)).drop("stated_quantity")
    placed = placed.sort(*SLOT, pl.col("off").alias("by_end"), *SEQUENCE, nulls_last=True)
    long_before_a_removal = (pl.col("on") + vacancy_days < pl.col("off").max().over(SLOT)).fill_null(False)
    overtaken = placed.select(~pl.col("removed") & (_shares_slot(-1) | long_before_a_removal)).to_series()
    unclosed, placed = placed.filter(overtaken), placed.filter(~overtaken)

    seen = (
        placed.group_by(*GROUP, "aircraft")
        .agg(pl.col("slot").n_unique())
        .group_by(GROUP)
        .agg(seen=pl.col("slot").max())
    )
    fitments = (
        fitments.join(seen, on=GROUP, how="left", maintain_order="left")
        .with_columns(quantity=pl.coalesce("stated_quantity", "seen", 1).cast(pl.Int64))
        .drop("seen")
    )
    # A removal with an age and no date cannot be placed in time, so it stands in a slot of its own.
    undated = listed.filter("undated").sort("file", "line").with_columns(slot=-2 - pl.int_range(pl.len()))
    stays = (
        pl.concat([placed, undated, *_survivors(placed, fitments, aircraft)], how="diagonal")
        .sort(SLOT, maintain_order=True)
        .with_columns(
            pl.col("removed", "failed", "undated", "guessed", "type_assumed", "attested").fill_null(False),
            pl.col("part_number").fill_null(pl.col("family")),
            first_in_slot=~_shares_slot(1),
        )
        .with_columns(has_undated=pl.col("undated").any().over(PAIR))
    )
    return Occupancy(_link_robberies(_date_installations(stays, period)), fitments, unclosed)
