"""Turns stays into lives on one clock: the age at which each unit came under observation, and left it."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from schemas.inputs import STATED_COLUMNS
from schemas.settings import Settings
from transforms.arrays.lookup import no_less_than, number_in, once
from transforms.life_data.counters import Counter
from transforms.life_data.installations import SLOT, Occupancy, before
from transforms.life_data.observation import Observation
from transforms.life_data.scope import of_aircraft

FIRST_OCCUPANT, UNKNOWN_AGE, AGE_ZERO = "first_occupant", "unknown_age", "failed_at_age_zero"
col = pl.col
_WINDOW = ("known_from", "known_to", "from_new", "true_counter", "opens", "closes", "opening", "closing")


def _read_the_log(installations: pl.DataFrame, counter: Counter) -> pl.DataFrame:
    """The counter at each stay's ends by the log alone: as they are, and kept within the window."""

    def at(day: pl.Expr) -> pl.Series:
        known = pl.when(day.is_between("known_from", "known_to")).then(day)
        return counter.at(installations["aircraft"], installations.select(known).to_series())

    def within(day: str, counter: pl.Expr, if_null: str) -> pl.Expr:
        ends = pl.when(col(day) <= col("opens")).then("opening").when(col(day) >= col("closes")).then("closing")
        return ends.when(col(day).is_null()).then(if_null).otherwise(counter)

    installations = installations.with_columns(log_on=at(col("on")), log_off=at(pl.coalesce("off", "last_day")))
    return installations.with_columns(
        log_on=pl.when("original").then(pl.when(col("from_new").fill_null(True)).then(0.0)).otherwise("log_on"),
        log_start=within("on", col("log_on"), "opening"),
        log_end=within("off", col("log_off"), "closing"),
        log_vacated=within("previous_off", col("log_off").shift(), "opening"),
        logged=col("opens").is_not_null() & ~col("undated"),
    ).with_columns(
        # An unknown installation day follows the previous removal, however much earlier that was.
        log_start=pl.when(col("on").is_null()).then("log_vacated").otherwise("log_start")
    )


def _stated_figures(installations: pl.DataFrame, clock: str) -> pl.DataFrame:
    """Lets the ages and counters on the records win: `on_counter`, `off_counter` and `installation_age`."""
    nothing = pl.lit(None, pl.Float64)
    age, stated = map(col, STATED_COLUMNS[clock]) if clock in STATED_COLUMNS else (nothing, nothing)
    installations = installations.with_columns(
        stated_age=age, stated_counter=pl.when(col("true_counter").fill_null(True)).then(stated)
    )
    handed_over = pl.when(col("on") == col("previous_off")).then(before(col("stated_counter")))
    on, off = pl.coalesce(handed_over, "log_on"), pl.coalesce("stated_counter", "log_off")
    backwards = (off < on).fill_null(False)
    return installations.with_columns(
        on_counter=pl.when(backwards).then("log_on").otherwise(on),
        off_counter=pl.when(backwards).then("log_off").otherwise(off),
        backwards=backwards,
    ).with_columns(installation_age=pl.coalesce("stated_age", col("off_counter") - col("on_counter")))


def _sum_before(age: pl.Expr, *within: str) -> pl.Expr:
    """The sum of the earlier ages, or null if one of them is unknown."""
    earlier = age.shift(1, fill_value=0)
    return pl.when(earlier.is_null().cum_sum() == 0).then(earlier.cum_sum()).over(within)


def _carry_robbed_ages(installations: pl.DataFrame) -> pl.DataFrame:
    if not installations["chain"].count():
        return installations.with_columns(carried=0.0)
    chains = installations.select("installation", "link", "chain", "installation_age").drop_nulls("chain").sort("link")
    carried = chains.select("installation", carried=_sum_before(col("installation_age"), "chain"))
    return installations.join(carried, on="installation", how="left", maintain_order="left").with_columns(
        carried=pl.when(col("chain").is_null()).then(0.0).otherwise("carried")
    )


def _observe(installations: pl.DataFrame) -> pl.DataFrame:
    """Cuts each stay to its window, and gives both the unit's ages and the aircraft's over that time."""
    on, off, logged = col("on"), col("off"), col("logged")
    opens = pl.when(logged).then("opens").otherwise("first_day")
    began = pl.coalesce(on, "previous_off")
    in_window = (off > opens).fill_null(True) & (
        ~logged | ((col("closes") > opens) & (began <= col("closes")).fill_null(True))
    )
    installations = installations.with_columns(
        in_window=in_window,
        cut=logged & (pl.coalesce(off, "last_day") > col("closes")),
        first_occupant=(on < opens).fill_null(True) | (col("original") & col("log_on").is_null()),
    )
    first, cut = col("first_occupant"), col("cut")
    start = once(installations, pl.when(first & logged).then("opening").otherwise("on_counter"))
    end = once(installations, pl.when(cut).then("closing").otherwise("off_counter"))
    age = once(
        installations,
        no_less_than(0, once(installations, pl.when(cut).then(end - col("on_counter")).otherwise("installation_age"))),
    )
    unseen = pl.when(first & logged).then(no_less_than(0, age - no_less_than(0, end - start))).otherwise(0.0)
    # With no log, a position's stated ages add up to its aircraft's, if the first of them is from new.
    unlogged, summed = ~logged & ~col("undated"), pl.lit(None, pl.Float64)
    if installations.select(unlogged.any()).item():
        summed = pl.when(unlogged).then(_sum_before(col("installation_age"), *SLOT))
    start_by_sum = once(installations, pl.coalesce(start, end - age, summed))
    own_counter = col("true_counter").fill_null(True) & ~col("undated") & ~(col("has_undated") & (col("slot") == -1))
    return installations.with_columns(
        entry_age=pl.when(age.is_not_null()).then(col("carried") + unseen).round(6),
        exit_age=(col("carried") + age).round(6),
        aircraft_entry=pl.when(own_counter).then(no_less_than(0, start_by_sum)).round(6),
        aircraft_exit=pl.when(own_counter).then(pl.coalesce(end, start_by_sum + age)).round(6),
        failed=col("failed") & ~cut,
        cut_failure=col("failed") & (cut | ~col("in_window")) & (off > col("first_day")),
    )


@dataclass(frozen=True)
class Aged:
    """A share's stays on one clock."""

    clock: str
    installations: pl.DataFrame
    #: The unit on each aircraft that stands for those that no record mentions: once for each value of `too_many`.
    originals: pl.DataFrame
    #: With `too_many`, which is whether their first occupants are left out.
    part_types: pl.DataFrame
    touched: pl.DataFrame
    #: The same, as part types by aircraft.
    touches: csr_array

    def totals(self, **figures: pl.Expr) -> pl.DataFrame:
        """The part types, each with the sums of some figures over all its units."""
        several = (self.installations["count"] != 1).any()
        each = {name: figure * col("count") if several else figure for name, figure in figures.items()}
        listed = self.installations.select(col("part_type").set_sorted(), **each).group_by("part_type").sum()
        listed = self.part_types.select("part_type").join(listed, on="part_type", how="left", maintain_order="left")
        sums = listed.select(col(*figures).cast(pl.Float64).fill_null(0)).to_numpy(writable=True)
        types, quantity = self.part_types["aircraft_type"].unique(), self.part_types["quantity"].to_numpy()[:, None]
        kind = self.part_types.select(number_in("aircraft_type", types)).to_series().to_numpy()
        for too_many in self.part_types["too_many"].unique():
            originals = self.originals.filter(too_many=too_many).with_columns(**figures)
            values, whole = np.zeros((self.touches.shape[1], len(figures))), np.zeros((types.len() + 1, len(figures)))
            values[originals["aircraft"]] = own = originals.select(
                col(*figures).cast(pl.Float64).fill_null(0)
            ).to_numpy()
            np.add.at(
                whole, originals.select(number_in("aircraft_type", types).fill_null(-1)).to_series().to_numpy(), own
            )
            counted = whole[kind] * quantity - self.touches @ values
            sums += counted * (self.part_types["too_many"] == too_many).to_numpy()[:, None]
        return self.part_types.with_columns(
            pl.Series(name, column) for name, column in zip(figures, sums.T, strict=True)
        )


def _leave_out(every: Aged, settings: Settings) -> Aged:
    """Sets `left_out` on the stays that the life fit must not use.

    The ages of first occupants are often known only for those that later came off, and keeping
    those alone would bias the fit.
    """
    first = col("in_window") & col("first_occupant") & col("logged") & ~col("has_undated")
    unknown = col("exit_age").is_null()
    part_types = every.totals(first_occupants=first, unknown_first=first & unknown).with_columns(
        col("first_occupants", "unknown_first").cast(pl.Int64),
        too_many=col("unknown_first") > settings.lives.unknown_age_share * col("first_occupants"),
    )
    left_out = (
        pl.when(first & col("too_many"))
        .then(pl.lit(FIRST_OCCUPANT))
        .when(unknown)
        .then(pl.lit(UNKNOWN_AGE))
        .when(col("failed") & (col("exit_age") == 0))
        .then(pl.lit(AGE_ZERO))
    )
    installations = every.installations.with_columns(
        too_many=col("part_type").is_in(part_types.filter("too_many")["part_type"].implode())
    )
    installations, originals = (rows.with_columns(left_out=left_out) for rows in (installations, every.originals))
    return replace(every, installations=installations, originals=originals, part_types=part_types)


def aged(occupied: Occupancy, observation: Observation, clock: str) -> Aged:
    installations = of_aircraft(occupied.installations, observation.windows[clock], *_WINDOW)
    installations = _observe(
        _carry_robbed_ages(_stated_figures(_read_the_log(installations, observation.counters[clock]), clock))
    )
    originals = of_aircraft(installations.head(occupied.stand_ins), observation.aircraft, "aircraft_type")
    originals = pl.concat(originals.with_columns(too_many=too_many) for too_many in (False, True))
    part_types = occupied.part_types.with_columns(too_many=False)
    every = Aged(clock, installations[occupied.stand_ins :], originals, part_types, occupied.touched, occupied.touches)
    return _leave_out(every, observation.settings)
