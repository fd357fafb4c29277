"""Puts each listed installation in a slot: one of the positions that its part has on its aircraft."""

from collections.abc import Callable
from itertools import groupby
from math import inf
from operator import itemgetter
from typing import NamedTuple

import polars as pl

#: A number for a part on one aircraft.
PAIR = "pair"
#: The order in which installations began, as far as it can be told.
SEQUENCE = (
    pl.coalesce("on", "off").alias("by_start"),
    pl.col("off"),
    pl.col("aircraft_hours"),
    pl.col("aircraft_cycles"),
    pl.col("on").is_not_null().alias("by_dated"),
    pl.col("serial_number"),
    pl.col("hours_since_install"),
    pl.col("file"),
    pl.col("line"),
)


class _Installation(NamedTuple):
    pair: int
    stated_quantity: int | None
    named: int  # how many positions the rows of this part and aircraft name
    label: int | None  # its position's number among those
    on: int | None
    off: int | None
    has_age: bool
    #: By the log: the counter when the records start, when the unit came off, and, by its stated age, when it went on.
    first_counter: float | None
    off_counter: float | None
    on_counter: float | None


class _Vacancy(NamedTuple):
    """When a slot was last vacated. An untouched slot has been free to claim for ever."""

    day: float = -inf
    counter: float | None = None


def _choose(installation: _Installation, slots: list[_Vacancy]) -> tuple[int, bool]:
    """Return the slot of an installation that names no position, and whether that is a guess that affects ages."""
    by = next((day for day in (installation.on, installation.off) if day is not None), 1e9)
    free = [index for index, slot in enumerate(slots) if slot.day <= by]
    if not free:
        if installation.stated_quantity is not None:
            return min(range(len(slots)), key=lambda index: slots[index].day), False
        slots.append(_Vacancy())
        return len(slots) - 1, False
    if installation.on is not None:
        return max(free, key=lambda index: slots[index].day), False
    if installation.on_counter is not None and installation.first_counter is not None:
        went_on, start = max(installation.on_counter, installation.first_counter), installation.first_counter
        return min(free, key=lambda index: abs(max(slots[index].counter or start, start) - went_on)), False
    earlier = {slots[index].day for index in free if slots[index].day < by}
    guessed = len(earlier) > 1 and installation.off is not None and not installation.has_age
    return min(free, key=lambda index: slots[index].day), guessed


def _match(installations: pl.DataFrame) -> pl.DataFrame:
    """Follow each aircraft through time, giving each installation the slot that its dates or stated age point to."""
    installations = installations.sort(PAIR, *SEQUENCE, nulls_last=True)
    choices = []
    records = map(_Installation._make, installations.select(_Installation._fields).iter_rows())
    for _, rows in groupby(records, key=itemgetter(0)):
        slots: list[_Vacancy] = []
        for installation in rows:
            slots = slots or [_Vacancy()] * max(installation.stated_quantity or 1, installation.named)
            slot, guessed = _choose(installation, slots) if installation.label is None else (installation.label, False)
            slots[slot] = _Vacancy(inf if installation.off is None else installation.off, installation.off_counter)
            choices.append((slot, guessed))
    return installations.with_columns(pl.DataFrame(choices, {"slot": pl.Int64, "guessed": pl.Boolean}, orient="row"))


def with_slots(installations: pl.DataFrame, with_hints: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
    """Add `slot`, and `guessed` where the oldest of several possible units was taken to be the one removed.

    `with_hints` adds the counters of an `_Installation`.
    """
    columns, position = installations.columns, pl.col("position").str.to_uppercase()
    installations = installations.with_columns(label=position.rank("dense").over(PAIR).cast(pl.Int64) - 1)
    installations = installations.with_columns(named=(pl.col("label").max().over(PAIR) + 1).fill_null(0))
    one_slot = (pl.col("stated_quantity") == 1).fill_null(False) & (pl.col("named") <= 1)
    plain = installations.select(one_slot | pl.col("label").is_not_null().all().over(PAIR)).to_series()
    placed = [installations.filter(plain).with_columns(slot=pl.col("label").fill_null(0), guessed=False)]
    if not plain.all():
        has_age = pl.any_horizontal(pl.col("hours_since_install", "cycles_since_install").is_not_null())
        placed.append(_match(with_hints(installations.filter(~plain)).with_columns(has_age=has_age)))
    return pl.concat(each.select(*columns, "slot", "guessed") for each in placed)
