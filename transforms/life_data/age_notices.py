"""The notices about a part that hold on one clock."""

from collections.abc import Iterator

import polars as pl

from schemas.notices import how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.ages import AGE_ZERO, UNKNOWN_AGE, Ages
from transforms.life_data.positions import PAIR
from transforms.life_data.record_notices import tally

col = pl.col
#: Hours or cycles by which a stated age may differ from the log merely because dates are whole days.
_DAY_ROUNDING = 25


def _survivors(on_clock: Ages, has_fleet: bool, settings: Settings) -> pl.DataFrame:
    """Return the notices on parts whose survivors are unknown. Failures alone make any part look worse than it is."""
    present, known = col("in_window") & ~col("removed"), col("exit_age").is_not_null()
    groups = on_clock.totals(
        positions=present,
        with_age=present & known,
        listed=present & known & (col("origin") == "record"),
        off_log=~col("logged") & col("in_window") & known,
        known=known,
    ).with_columns(col("off_log", "known") > 0, clock=pl.lit(on_clock.clock))
    enough = (1 - settings.lives.tolerated_share) * col("positions")
    vouched_for = (col("listed") > 0) & settings.lives.complete_from_new
    inferable = col("stated_quantity").is_not_null() & has_fleet
    why = (
        pl.when((col("listed") >= enough) | vouched_for)
        .then(None)
        .when(col("off_log") & (col("with_age") < enough))
        .then(pl.lit("add the utilisation and the removal dates, or list the installed units with their ages"))
        .when(~inferable & has_fleet)
        .then(pl.format("{} per aircraft was assumed, so state quantity_per_aircraft in the parts file", "quantity"))
        .when(~inferable)
        .then(pl.lit("add the fleet and parts files, or list the installed units with their ages"))
    )
    vouch = "; or, if the removals list every unit since the fleet was new, set complete_from_new under [lives]"
    remedy = why + pl.when(col("listed") > 0).then(pl.lit(vouch)).otherwise(pl.lit(""))
    return on_lives.SURVIVORS_UNKNOWN.about_rows(groups.filter(why.is_not_null(), "known"), what_to_add=remedy)


def _aircraft_of_unknown_age(on_clock: Ages) -> pl.DataFrame:
    """Return the parts repaired in place, with how many aircraft are `flying`, and `found` to have no known age."""
    part_types, flies = on_clock.part_types.filter(repair="minimal"), col("in_window") & col("active") & ~col("removed")
    if part_types.is_empty():
        return part_types.with_columns(found=0, flying=0)
    shown = ("aircraft", col("aircraft_exit").is_null().alias("found"))
    listed = on_clock.installations.filter(flies, col("part_type").is_in(part_types["part_type"].implode()))
    listed, originals = listed.select("part_type", *shown), on_clock.originals.filter(flies, too_many=False)
    if not originals["aircraft_exit"].has_nulls():
        part_types = part_types.join(listed.filter("found"), on="part_type", how="semi")
    counted = (
        part_types.select("part_type", "aircraft_type", "quantity")
        .join(originals.select("aircraft_type", *shown), on="aircraft_type")
        .join(on_clock.touched, on=["part_type", "aircraft"], how="left")
        .filter(col("quantity") > col("touched").fill_null(0))
    )
    both = pl.concat([listed, counted.select(listed.columns)])
    aircraft = both.group_by("part_type", "aircraft").agg(col("found").any())
    return part_types.join(aircraft.group_by("part_type").agg(col("found").sum(), flying=pl.len()), on="part_type")


def age_notices(on_clock: Ages, has_fleet: bool, settings: Settings) -> Iterator[pl.DataFrame]:
    """Yield the notices on the ages of parts on one clock."""
    share, installations, clock = settings.lives.tolerated_share, on_clock.installations, pl.lit(on_clock.clock)
    part_types, observed = on_clock.part_types.with_columns(clock=clock), col("in_window")
    yield _survivors(on_clock, has_fleet, settings)
    failures, units = how_many("found", "failure"), how_many("found", "unit")
    outside = tally(installations, part_types, col("cut_failure"), col("opens").is_not_null())
    yield on_lives.FAILURES_OUTSIDE_LOG.about_rows(outside, failures=failures)
    renewed = part_types.filter(repair="renewal")
    yield on_lives.STARTING_UNITS_LEFT_OUT.about_rows(renewed.filter("too_many"))
    lost = col("failed") & (col("left_out") == UNKNOWN_AGE)
    # An aircraft with no log and no stated ages takes its survivors out with its failures.
    selective = col("logged") | (observed & col("exit_age").is_not_null()).any().over(PAIR)
    many = col("found") > share * col("failures")
    unknown = tally(installations, renewed, lost, observed & selective)
    yield on_lives.FAILURES_OF_UNKNOWN_AGE.about_rows(unknown, blocking=many, failures=failures)
    at_zero = tally(installations, renewed, col("left_out") == AGE_ZERO, observed)
    yield on_lives.FAILURES_AT_AGE_ZERO.about_rows(at_zero, failures=failures)
    unaged = _aircraft_of_unknown_age(on_clock).with_columns(clock=clock)
    yield on_lives.AIRCRAFT_AGE_UNKNOWN.about_rows(
        unaged.filter(col("found") > 0, col("found") < col("flying")), blocking=col("found") > share * col("flying")
    )
    if not settings.lives.complete_from_new:
        assumed = ~col("logged") & col("at_start") & col("exit_age").is_not_null()
        found = tally(installations, part_types, assumed, observed)
        yield on_lives.ENTRY_AGE_ASSUMED.about_rows(found, blocking=many, units=units)
    by_log = col("log_off") - col("log_on")
    allowed = settings.lives.disagreement_share * by_log.fill_null(col("log_end") - col("log_start"))
    allowed = allowed.clip(_DAY_ROUNDING)
    excess = col("log_end") - col("log_start") - col("installation_age")
    differs = pl.max_horizontal((col("installation_age") - by_log).abs(), excess) > allowed
    disagrees = ~col("undated") & (col("origin") == "record") & (differs | col("backwards"))
    yield on_lives.AGE_DISAGREES_WITH_LOG.about_rows(
        tally(installations, part_types, disagrees, observed), installations=how_many("found", "installation")
    )


def exposure_notices(exposure: pl.DataFrame, settings: Settings) -> Iterator[pl.DataFrame]:
    """Yield the notices on stated ages that add up to more, or less, than the fleet flew."""
    off_by = col("stated_difference") / col("fleet_exposure")
    wrong = exposure.filter(col("fleet_exposure") > 0, off_by.abs() > settings.lives.tolerated_share)
    percent = (100 * off_by.abs()).round().cast(pl.Int64, strict=False)
    yield on_lives.EXPOSURE_TOO_HIGH.about_rows(wrong.filter(off_by > 0), percent=percent)
    yield on_lives.EXPOSURE_TOO_LOW.about_rows(wrong.filter(off_by < 0), percent=percent)
