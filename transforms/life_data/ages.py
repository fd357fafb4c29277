"""Turns installations into lives on one clock: the age at which each unit came under observation, and left it."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from schemas.inputs import STATED_COLUMNS
from schemas.settings import Settings
from transforms.arrays.lookup import number_in
from transforms.life_data.counters import Counter
from transforms.life_data.installations import SLOT, History, previous_in_slot
from transforms.life_data.observation import Observation
from transforms.life_data.scope import of_aircraft

_AT_START, UNKNOWN_AGE, AGE_ZERO = "first_occupant", "unknown_age", "failed_at_age_zero"
col = pl.col
_WINDOW = ("known_from", "known_to", "from_new", "true_counter", "opens", "closes", "opening", "closing")


def _read_the_log(installations: pl.DataFrame, counter: Counter) -> pl.DataFrame:
    """Add the counter at each installation's ends by the log alone: as it is, and kept within the window."""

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
    """Add `on_counter`, `off_counter` and `installation_age`. What a record states wins over the log."""
    nothing = pl.lit(None, pl.Float64)
    age, stated = map(col, STATED_COLUMNS[clock]) if clock in STATED_COLUMNS else (nothing, nothing)
    installations = installations.with_columns(
        stated_age=age, stated_counter=pl.when(col("true_counter").fill_null(True)).then(stated)
    )
    handed_over = pl.when(col("on") == col("previous_off")).then(previous_in_slot(col("stated_counter")))
    on, off = pl.coalesce(handed_over, "log_on"), pl.coalesce("stated_counter", "log_off")
    backwards = (off < on).fill_null(False)
    return installations.with_columns(
        on_counter=pl.when(backwards).then("log_on").otherwise(on),
        off_counter=pl.when(backwards).then("log_off").otherwise(off),
        backwards=backwards,
    ).with_columns(installation_age=pl.coalesce("stated_age", col("off_counter") - col("on_counter")))


def _sum_before(age: pl.Expr, *within: str) -> pl.Expr:
    """Return the sum of the earlier ages, or null if one of them is unknown."""
    earlier = age.shift(1, fill_value=0)
    return pl.when(earlier.is_null().cum_sum() == 0).then(earlier.cum_sum()).over(within)


def _carry_robbed_ages(installations: pl.DataFrame) -> pl.DataFrame:
    """Add `carried`, the age that a robbed unit brings from its earlier installations."""
    chains = installations.select("installation", "link", "chain", "installation_age").drop_nulls("chain").sort("link")
    carried = chains.select("installation", carried=_sum_before(col("installation_age"), "chain"))
    return installations.join(carried, on="installation", how="left", maintain_order="left").with_columns(
        carried=pl.when(col("chain").is_null()).then(0.0).otherwise("carried")
    )


def _observe(installations: pl.DataFrame) -> pl.DataFrame:
    """Cut each installation to its observation window, and add the unit's and the aircraft's ages at both ends."""
    on, off, logged = col("on"), col("off"), col("logged")
    opens = pl.when(logged).then("opens").otherwise("first_day")
    began = pl.coalesce(on, "previous_off")
    in_window = (off > opens).fill_null(True) & (
        ~logged | ((col("closes") > opens) & (began <= col("closes")).fill_null(True))
    )
    windowed = installations.lazy().with_columns(
        in_window=in_window,
        cut=logged & (pl.coalesce(off, "last_day") > col("closes")),
        at_start=(on < opens).fill_null(True) | (col("original") & col("log_on").is_null()),
    )
    first, cut = col("at_start"), col("cut")
    start = pl.when(first & logged).then("opening").otherwise("on_counter")
    end = pl.when(cut).then("closing").otherwise("off_counter")
    age = pl.when(cut).then(end - col("on_counter")).otherwise("installation_age").clip(0)
    unseen = pl.when(first & logged).then((age - (end - start).clip(0)).clip(0)).otherwise(0.0)
    # With no log, a position's stated ages add up to its aircraft's, if the first of them is from new.
    unlogged, summed = ~logged & ~col("undated"), pl.lit(None, pl.Float64)
    if installations.select(unlogged.any()).item():
        summed = pl.when(unlogged).then(_sum_before(col("installation_age"), *SLOT))
    start_by_sum = pl.coalesce(start, end - age, summed)
    own_counter = col("true_counter").fill_null(True) & ~col("undated") & ~(col("has_undated") & (col("slot") == -1))
    return windowed.with_columns(
        entry_age=pl.when(age.is_not_null()).then(col("carried") + unseen).round(6),
        exit_age=(col("carried") + age).round(6),
        aircraft_entry=pl.when(own_counter).then(start_by_sum.clip(0)).round(6),
        aircraft_exit=pl.when(own_counter).then(pl.coalesce(end, start_by_sum + age)).round(6),
        failed=col("failed") & ~cut,
        cut_failure=col("failed") & (cut | ~col("in_window")) & (off > col("first_day")),
    ).collect()


@dataclass(frozen=True)
class Ages:
    """A partition's installations, with their ages on one clock."""

    clock: str
    installations: pl.DataFrame
    #: The unit on each aircraft that stands for those that no record mentions: once for each value of `too_many`.
    originals: pl.DataFrame
    #: With `too_many`: so many units at the start of records have no known age that all those are left out.
    part_types: pl.DataFrame
    touched: pl.DataFrame
    #: `touched`, as part types by aircraft.
    touches: csr_array

    def totals(self, **figures: pl.Expr) -> pl.DataFrame:
        """Return the part types, each with the sums of some figures over all its units, listed or only counted."""
        each = {name: figure * col("count") for name, figure in figures.items()}
        as_numbers = col(*figures).cast(pl.Float64).fill_null(0)
        listed = self.installations.select(col("part_type").set_sorted(), **each).group_by("part_type").sum()
        listed = self.part_types.select("part_type").join(listed, on="part_type", how="left", maintain_order="left")
        sums = listed.select(as_numbers).to_numpy(writable=True)
        types, quantity = self.part_types["aircraft_type"].unique(), self.part_types["quantity"].to_numpy()[:, None]
        kind = self.part_types.select(number_in("aircraft_type", types)).to_series().to_numpy()
        for too_many in self.part_types["too_many"].unique():
            originals = self.originals.filter(too_many=too_many).with_columns(**figures)
            values, whole = np.zeros((self.touches.shape[1], len(figures))), np.zeros((types.len() + 1, len(figures)))
            values[originals["aircraft"]] = own = originals.select(as_numbers).to_numpy()
            own_type = originals.select(number_in("aircraft_type", types).fill_null(-1)).to_series().to_numpy()
            np.add.at(whole, own_type, own)
            counted = whole[kind] * quantity - self.touches @ values
            sums += counted * (self.part_types["too_many"] == too_many).to_numpy()[:, None]
        return self.part_types.with_columns(pl.DataFrame(sums, list(figures), orient="row"))


def _leave_out(every: Ages, settings: Settings) -> Ages:
    """Set `left_out` on the installations that the life fit must not use.

    Units installed at the start of records often have an age only if they came off. Those alone would bias the fit.
    """
    first = col("in_window") & col("at_start") & col("logged") & ~col("has_undated")
    unknown = col("exit_age").is_null()
    part_types = every.totals(units_at_start=first, unknown_at_start=first & unknown).with_columns(
        col("units_at_start", "unknown_at_start").cast(pl.Int64),
        too_many=col("unknown_at_start") > settings.lives.unknown_age_share * col("units_at_start"),
    )
    left_out = (
        pl.when(first & col("too_many"))
        .then(pl.lit(_AT_START))
        .when(unknown)
        .then(pl.lit(UNKNOWN_AGE))
        .when(col("failed") & (col("exit_age") == 0))
        .then(pl.lit(AGE_ZERO))
    )
    too_many = col("part_type").is_in(part_types.filter("too_many")["part_type"].implode())
    installations = every.installations.with_columns(too_many=too_many).with_columns(left_out=left_out)
    originals = every.originals.with_columns(left_out=left_out)
    return replace(every, installations=installations, originals=originals, part_types=part_types)


def ages_on_clock(history: History, observation: Observation, clock: str) -> Ages:
    """Return the ages of every installation on one clock, and which the life fit must leave out."""
    installations = of_aircraft(history.installations, observation.windows[clock], *_WINDOW)
    installations = _stated_figures(_read_the_log(installations, observation.counters[clock]), clock)
    installations = _observe(_carry_robbed_ages(installations))
    originals = of_aircraft(installations.head(history.stand_ins), observation.aircraft, "aircraft_type")
    originals = pl.concat(originals.with_columns(too_many=too_many) for too_many in (False, True))
    part_types = history.part_types.with_columns(too_many=False)
    listed = installations[history.stand_ins :]
    every = Ages(clock, listed, originals, part_types, history.touched, history.touches)
    return _leave_out(every, observation.settings)
