"""Which unit was in each position and when: the installations on file, and the survivors that no record mentions.

An installation runs from day `on` to day `off`. A null `on` is unknown, and a null `off` is still installed.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from schemas.inputs import STATED_COLUMNS
from transforms.arrays.lookup import order_by
from transforms.life_data.observation import Observation
from transforms.life_data.positions import PAIR, SEQUENCE, with_slots
from transforms.life_data.scope import PART_TYPE, Period, days, of_aircraft, on_aircraft

SLOT = (PAIR, "slot")

_UNSCHEDULED = pl.col("removal_type") == "unscheduled"
_NOT_THE_UNITS_FAULT = pl.col("finding").is_in(["no_fault_found", "induced"]).fill_null(False)
FOUND_AT_CHECK = ((pl.col("removal_type") == "scheduled") & (pl.col("finding") == "confirmed")).fill_null(False)
FAILED = (_UNSCHEDULED & ~_NOT_THE_UNITS_FAULT).fill_null(False) | FOUND_AT_CHECK
#: The record itself says when the unit went on, or how long it served.
_ATTESTED = pl.any_horizontal(pl.col("on", *(age for age, _ in STATED_COLUMNS.values())).is_not_null())


@dataclass(frozen=True)
class History:
    """Every installation of a partition's parts, on record or inferred, in order of slot and time."""

    #: First comes one unit on each aircraft that stands for all that no record mentions. Its part type is -1.
    installations: pl.DataFrame
    #: The part types, with the `quantity` that was used.
    part_types: pl.DataFrame
    #: Units listed as installed in a position that another unit held later. They are in no installation.
    unclosed: pl.DataFrame
    #: For a part type and aircraft, how many of its positions have installations of their own.
    touched: pl.DataFrame
    #: The same, as part types by aircraft.
    touches: csr_array

    @property
    def stand_ins(self) -> int:
        """Return how many of the first rows stand for the units that no record mentions."""
        return int(self.installations["part_type"].search_sorted(0))

    @property
    def listed(self) -> pl.DataFrame:
        """Return the installations without those stand-ins."""
        return self.installations[self.stand_ins :]


def _listed(removals: pl.DataFrame) -> pl.DataFrame:
    on, off = days("installed_date"), days("removed_date")
    return (
        removals.with_columns(on=on, off=pl.when(off.is_not_null()).then(pl.min_horizontal(off, "last_day")))
        .with_columns(failed=FAILED, undated=pl.col("removed") & pl.col("off").is_null(), attested=_ATTESTED)
        .drop("installed_date", "removed_date")
    )


def _with_part_column(rows: pl.DataFrame, part_types: pl.DataFrame, name: str) -> pl.DataFrame:
    return rows.join(part_types.select("part_type", name), on="part_type", how="left", maintain_order="left")


def _with_counter_hints(installations: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Add the log's counters, which show what removal a unit followed if it states its age and no position."""
    clock, installations = observation.best_stated, of_aircraft(installations, observation.aircraft, "first_day")
    first, last = (
        observation.counters[clock].nearest(installations["aircraft"], day)
        for day in installations.select("first_day", pl.coalesce("off", "last_day"))
    )
    return installations.with_columns(
        first_counter=first, off_counter=last, on_counter=last - pl.col(STATED_COLUMNS[clock][0])
    )


def _shares_slot(step: int) -> pl.Expr:
    return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(step)) for name in SLOT)


def previous_in_slot(value: pl.Expr) -> pl.Expr:
    """Return the value for the previous installation in the same slot."""
    return pl.when(~pl.col("first_in_slot")).then(value.shift(1))


def overlaps(eve: int) -> pl.Expr:
    """Return whether an installation begins before the previous one ends, if that is after the day `eve`."""
    return ((pl.col("on") < pl.col("previous_off")) & (pl.col("previous_off") > eve)).fill_null(False)


def _survivors(
    placed: pl.DataFrame, itemised: pl.DataFrame, part_types: pl.DataFrame, aircraft: pl.DataFrame
) -> tuple[list[pl.DataFrame], pl.DataFrame]:
    """Return the units fitted after each slot's last removal and those in slots without a record, and `touched`.

    The latter units are only counted, as the quantity less the touched slots, except in the `itemised` pairs.
    """
    place = ("part_type", "aircraft", PAIR)
    replacements = placed.filter(~_shares_slot(-1), "removed").select(*place, "slot", "position")
    slots = placed.select(*place, "slot").filter(~_shares_slot(1))
    touched = slots.group_by(PAIR, maintain_order=True).agg(pl.col("part_type", "aircraft").first(), touched=pl.len())
    touched = touched.with_columns(itemised=False)
    if itemised.height:
        both = pl.concat([touched, itemised.select(place).with_columns(itemised=True)], how="diagonal").sort(PAIR)
        touched = both.group_by(place, maintain_order=True).agg(pl.col("touched").sum(), pl.col("itemised").any())
    observed = aircraft.filter(pl.col("last_day") > pl.col("first_day"))
    touched = touched.join(part_types.select("part_type", "quantity"), on="part_type", maintain_order="left")
    touched = touched.filter(pl.col("aircraft").is_in(observed["aircraft"].implode()))
    own = touched.filter("itemised", pl.col("quantity") > pl.col("touched"))
    own = own.select(*place, count=pl.col("quantity") - pl.col("touched"))
    one = pl.lit(1, pl.Int64)
    stand_ins = observed.select(
        part_type=pl.lit(-1, pl.Int32), aircraft="aircraft", pair=pl.col("aircraft") - aircraft.height, count=one
    )
    originals = pl.concat([stand_ins, own]).with_columns(slot=pl.lit(-1, pl.Int64), origin=pl.lit("inferred_original"))
    taken = pl.when("itemised").then("quantity").otherwise(pl.min_horizontal("touched", "quantity"))
    return (
        [replacements.with_columns(origin=pl.lit("inferred_replacement"), count=one), originals],
        touched.select("part_type", "aircraft", touched=taken.cast(pl.Int32)),
    )


def _in_order(placed: pl.DataFrame) -> pl.DataFrame:
    """Sort by slot and time. Two removals from a slot on one day are rare, so all else is compared only for those."""
    order = order_by(placed, *SLOT, "off")
    run = placed.select(*SLOT, "off")[order].select(pl.struct(pl.all()).rle_id()).to_series().to_numpy()
    if (tied := np.flatnonzero(np.bincount(run)[run] > 1)).size:
        ties = placed[order[tied]].with_columns(row=order[tied], run=run[tied])
        order[tied] = ties.sort("run", *SEQUENCE, nulls_last=True)["row"]
    return placed[order]


def _with_quantity(part_types: pl.DataFrame, placed: pl.DataFrame) -> pl.DataFrame:
    """Add each part type's `quantity`: as stated, or else the most slots seen on one aircraft."""
    unstated = part_types.filter(pl.col("stated_quantity").is_null())
    slots = placed.select("part_type", *SLOT).filter(~_shares_slot(1)).join(unstated, on="part_type", how="semi")
    seen = slots.select("part_type", seen=pl.len().over(PAIR)).group_by("part_type").max()
    return (
        part_types.join(seen, on="part_type", how="left", maintain_order="left")
        .with_columns(quantity=pl.coalesce("stated_quantity", "seen", 1).cast(pl.Int64))
        .drop("seen")
    )


def _date_installations(installations: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Fill in blank installation days, and mark the original fits."""
    on, birth = pl.col("on"), pl.col("birth")
    # Before the records are complete, the last removal on file need not be the last that happened.
    previous = pl.when(pl.col("previous_off") >= period.eve).then("previous_off")
    never_changed = (birth >= period.eve) & ~pl.col("has_undated")
    original = pl.col("first_in_slot") & pl.when(on.is_null()).then(never_changed).otherwise(on <= birth + 1)
    return (
        installations.with_columns(previous_off=previous_in_slot(pl.col("off")))
        .with_columns(original=original.fill_null(False))
        .with_columns(on=pl.when("original").then(birth).otherwise(pl.coalesce(on, previous)))
    )


def _link_robberies(installations: pl.DataFrame) -> pl.DataFrame:
    """Number the installations through which a robbed unit keeps its age: `chain` and, within it, `link`."""
    unit = ("part_number", "serial_number")
    robbed = (pl.col("removal_type") == "robbery").fill_null(False)
    installations = installations.with_columns(installation=pl.int_range(pl.len()))
    same_unit = pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift()) for name in unit)
    links = (
        installations.select(*unit, "installation", "on", "off", "undated", "removal_type")
        .filter(pl.col("serial_number").is_in(pl.col("serial_number").filter(robbed).implode()), ~pl.col("undated"))
        .filter(robbed.any().over(unit))
        .sort(*unit, "off", "on", ~robbed, "installation", nulls_last=True)
        .select(
            "installation",
            link=pl.int_range(pl.len()),
            chain=(~(robbed.shift(1, fill_value=False) & same_unit)).cum_sum(),
            continued=robbed & same_unit.shift(-1, fill_value=False),
        )
    )
    return installations.join(links, on="installation", how="left", maintain_order="left").with_columns(
        pl.col("continued").fill_null(False)
    )


def installation_history(
    removals: pl.DataFrame, part_types: pl.DataFrame, checks: pl.DataFrame, observation: Observation
) -> History:
    """Put each record in a slot, and infer the survivors and the installation days that no record states."""
    aircraft, vacancy_days = observation.aircraft, observation.settings.lives.vacancy_days
    pair = (pl.col("part_type").cast(pl.Int64) * aircraft.height + pl.col("aircraft")).alias(PAIR)
    listed = _listed(of_aircraft(removals, aircraft, "last_day"))
    listed = listed.with_columns(pair, origin=pl.lit("record"), count=pl.lit(1, pl.Int64))
    dated = _with_part_column(listed.filter(~pl.col("undated")), part_types, "stated_quantity")
    placed = _in_order(with_slots(dated, partial(_with_counter_hints, observation=observation)).drop("stated_quantity"))
    last_off = pl.col("off").max().over(pl.struct(SLOT).rle_id())
    long_before_a_removal = (pl.col("on") + vacancy_days < last_off).fill_null(False)
    overtaken = placed.select(~pl.col("removed") & (_shares_slot(-1) | long_before_a_removal)).to_series()
    unclosed, placed = placed.filter(overtaken), placed.filter(~overtaken)
    part_types = _with_quantity(part_types, placed)

    # A removal with an age and no date cannot be placed in time, so it stands in a slot of its own.
    undated = listed.filter("undated").sort("file", "line").with_columns(slot=-2 - pl.int_range(pl.len()))
    checked = on_aircraft(checks.select(*PART_TYPE, "tail").unique(), aircraft).join(part_types, on=PART_TYPE)
    itemised = pl.concat(rows.select("part_type", "aircraft", pair) for rows in (undated, checked)).unique()
    survivors, touched = _survivors(placed, itemised, part_types, aircraft)
    installations = pl.concat([placed, undated, *survivors], how="diagonal").drop("last_day")
    installations = installations[order_by(installations, *SLOT, in_runs=True)]
    installations = of_aircraft(installations, aircraft, "place", "birth", "first_day", "last_day", "active")
    installations = (
        _with_part_column(installations, part_types, "family")
        .with_columns(
            pl.col("removed", "failed", "undated", "guessed", "type_assumed", "attested").fill_null(False),
            pl.col("part_type", PAIR).set_sorted(),
            first_in_slot=~_shares_slot(1),
        )
        .with_columns(has_undated=pl.col("undated").any().over(PAIR) if undated.height else False)
    )
    starts = touched["part_type"].to_numpy().searchsorted(np.append(part_types["part_type"], 2**31 - 1))
    entries = (touched[name].to_numpy() for name in ("touched", "aircraft"))
    touches = csr_array((*entries, starts), shape=(part_types.height, aircraft.height), dtype=float)
    installations = _link_robberies(_date_installations(installations, observation.period))
    return History(installations, part_types, unclosed, touched, touches)
