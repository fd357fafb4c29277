"""Puts each listed stay in a slot: one of the positions that its part has on its aircraft."""

from itertools import groupby
from math import inf
from typing import NamedTuple

import polars as pl

PAIR = ("family", "aircraft")
#: The order in which stays began, as far as it can be told.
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


class _Stay(NamedTuple):
    family: str
    aircraft: int
    stated_quantity: int | None
    named: int  # how many positions the rows of this part and aircraft name
    label: int | None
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


def _choose(stay: _Stay, slots: list[_Vacancy]) -> tuple[int, bool]:
    """The slot of a stay that names no position, and whether the choice is a guess that affects ages."""
    by = next((day for day in (stay.on, stay.off) if day is not None), 1e9)
    free = [index for index, slot in enumerate(slots) if slot.day <= by]
    if not free:
        if stay.stated_quantity is not None:
            return min(range(len(slots)), key=lambda index: slots[index].day), False
        slots.append(_Vacancy())
        return len(slots) - 1, False
    if stay.on is not None:
        return max(free, key=lambda index: slots[index].day), False
    if stay.on_counter is not None and stay.first_counter is not None:
        went_on, start = max(stay.on_counter, stay.first_counter), stay.first_counter
        return min(free, key=lambda index: abs(max(slots[index].counter or start, start) - went_on)), False
    earlier = {slots[index].day for index in free if slots[index].day < by}
    guessed = len(earlier) > 1 and stay.off is not None and not stay.has_age
    return min(free, key=lambda index: slots[index].day), guessed


def _match(stays: pl.DataFrame) -> pl.DataFrame:
    """Follows each aircraft through time, giving each stay the slot that its dates or stated age point to."""
    stays = stays.sort(*PAIR, *SEQUENCE, nulls_last=True)
    choices = []
    for _, rows in groupby(map(_Stay._make, stays.select(_Stay._fields).iter_rows()), key=lambda stay: stay[:2]):
        slots: list[_Vacancy] = []
        for stay in rows:
            slots = slots or [_Vacancy()] * max(stay.stated_quantity or 1, stay.named)
            slot, guessed = _choose(stay, slots) if stay.label is None else (stay.label, False)
            slots[slot] = _Vacancy(inf if stay.off is None else stay.off, stay.off_counter)
            choices.append((slot, guessed))
    return stays.with_columns(pl.DataFrame(choices, {"slot": pl.Int64, "guessed": pl.Boolean}, orient="row"))


def with_slots(stays: pl.DataFrame) -> pl.DataFrame:
    """Adds `slot`, and `guessed` where the oldest of several possible units was taken to be the one removed."""
    position = pl.col("position").str.to_uppercase()
    stays = stays.with_columns(
        label=position.rank("dense").over(PAIR).cast(pl.Int64) - 1,
        has_age=pl.any_horizontal(pl.col("hours_since_install", "cycles_since_install").is_not_null()),
    ).with_columns(named=(pl.col("label").max().over(PAIR) + 1).fill_null(0))
    one_slot = (pl.col("stated_quantity") == 1).fill_null(False) & (pl.col("named") <= 1)
    plain = stays.select(one_slot | pl.col("label").is_not_null().all().over(PAIR)).to_series()
    settled = stays.filter(plain).with_columns(slot=pl.col("label").fill_null(0), guessed=False)
    return pl.concat([settled, _match(stays.filter(~plain))]).drop(
        "label", "named", "has_age", "first_counter", "off_counter", "on_counter"
    )
