"""The notices about a part that hold on one clock."""

from collections.abc import Iterator

import polars as pl

from schemas.codes import Blocks
from schemas.notices import blocking, how_many, notices_about
from schemas.settings import Settings
from transforms.arrays.lookup import no_less_than, once
from transforms.life_data.ages import AGE_ZERO, UNKNOWN_AGE, Aged
from transforms.life_data.positions import PAIR
from transforms.life_data.record_notices import tally

col = pl.col
#: Hours or cycles by which a stated age may differ from the log merely because dates are whole days.
DAY_ROUNDING = 25


def _survivors(on_clock: Aged, has_fleet: bool, settings: Settings) -> pl.DataFrame:
    """Failures without the units that survived make any part look worse than it is."""
    present, known = col("in_window") & ~col("removed"), col("exit_age").is_not_null()
    groups = on_clock.totals(
        positions=present,
        aged=present & known,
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
        .when(col("off_log") & (col("aged") < enough))
        .then(pl.lit("add the utilisation and the removal dates, or list the installed units with their ages"))
        .when(~inferable & has_fleet)
        .then(pl.format("{} per aircraft was assumed, so state quantity_per_aircraft in the parts file", "quantity"))
        .when(~inferable)
        .then(pl.lit("add the fleet and parts files, or list the installed units with their ages"))
    )
    return notices_about(
        groups.with_columns(why=why).filter(col("why").is_not_null(), "known"),
        "survivors_unknown",
        pl.format("the units that have not failed are not accounted for; {}", "why"),
        blocking(Blocks.ANY_CHANGE),
    )


def _aircraft_of_unknown_age(on_clock: Aged) -> pl.DataFrame:
    """The parts repaired in place, with the aircraft `flying` that have them, and those `found` to have no age."""
    part_types, flies = on_clock.part_types.filter(repair="minimal"), col("in_window") & col("active") & ~col("removed")
    if part_types.is_empty():
        return part_types.with_columns(found=0, flying=0)
    shown = ("aircraft", col("aircraft_exit").is_null().alias("found"))
    listed = on_clock.installations.select(
        "part_type", *shown, flies=flies & col("part_type").is_in(part_types["part_type"].implode())
    )
    listed, originals = listed.filter("flies").drop("flies"), on_clock.originals.filter(flies, too_many=False)
    if not originals["aircraft_exit"].has_nulls():
        part_types = part_types.join(listed.filter("found"), on="part_type", how="semi")
    counted = (
        part_types.select("part_type", "aircraft_type", "quantity")
        .join(originals.select("aircraft_type", *shown), on="aircraft_type")
        .join(on_clock.touched, on=["part_type", "aircraft"], how="left")
        .filter(col("quantity") > col("touched").fill_null(0))
    )
    aircraft = (
        pl.concat([listed, counted.select(listed.columns)]).group_by("part_type", "aircraft").agg(col("found").any())
    )
    return part_types.join(aircraft.group_by("part_type").agg(col("found").sum(), flying=pl.len()), on="part_type")


def about_ages(on_clock: Aged, has_fleet: bool, settings: Settings) -> Iterator[pl.DataFrame]:
    """Doubts on one clock."""
    share, installations, clock = settings.lives.tolerated_share, on_clock.installations, pl.lit(on_clock.clock)
    part_types, watched = on_clock.part_types.with_columns(clock=clock), col("in_window")
    yield _survivors(on_clock, has_fleet, settings)
    yield notices_about(
        tally(installations, part_types, col("cut_failure"), col("opens").is_not_null()),
        "failures_outside_log",
        pl.format(
            "the log does not reach {} (see {}), left out with the flying of that time; complete the utilisation",
            how_many(col("found"), "failure"),
            "example",
        ),
    )
    renewed = part_types.filter(repair="renewal")
    yield notices_about(
        renewed.filter("too_many"),
        "first_occupants_left_out",
        pl.format(
            "{} of the {} units in place when the records start have no known age, so all were left out of the "
            "life fit; list the installed units with their installed_date, or set an earlier records_start "
            "if the records allow",
            "unknown_first",
            "first_occupants",
        ),
    )
    lost = col("failed") & (col("left_out") == UNKNOWN_AGE)
    # An aircraft with no log and no stated ages takes its survivors out with its failures.
    selective = col("logged") | (watched & col("exit_age").is_not_null()).any().over(PAIR)
    yield notices_about(
        tally(installations, renewed, lost, watched & selective),
        "failures_of_unknown_age",
        pl.format(
            "the fit leaves out {} of unknown age (see {}); state the ages",
            how_many(col("found"), "failure"),
            "example",
        ),
        blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
    )
    yield notices_about(
        tally(installations, renewed, col("left_out") == AGE_ZERO, watched),
        "failures_at_age_zero",
        pl.format(
            "the fit leaves out {} at age zero (see {}), counted apart", how_many(col("found"), "failure"), "example"
        ),
    )
    unaged = _aircraft_of_unknown_age(on_clock).with_columns(clock=clock)
    yield notices_about(
        unaged.filter(col("found") > 0, col("found") < col("flying")),
        "aircraft_age_unknown",
        pl.format(
            "the power law leaves out {} of {} aircraft in service, whose age is unknown; "
            "give each an airframe counter reading",
            "found",
            "flying",
        ),
        blocking(Blocks.ANY_CHANGE, col("found") > share * col("flying")),
    )
    if not settings.lives.complete_from_new:
        yield notices_about(
            tally(
                installations,
                part_types,
                ~col("logged") & col("first_occupant") & col("exit_age").is_not_null(),
                watched,
            ),
            "entry_age_assumed",
            pl.format(
                "without a log, {} possibly older than the records counted as watched from new, "
                "which flatters the part; add the utilisation, or set complete_from_new under [lives] if it is so",
                how_many(col("found"), "unit"),
            ),
            blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
        )
    by_log = col("log_off") - col("log_on")
    allowed = settings.lives.disagreement_share * by_log.fill_null(col("log_end") - col("log_start"))
    allowed = once(installations, no_less_than(DAY_ROUNDING, allowed))
    differs = ((col("installation_age") - by_log).abs() > allowed) | (
        col("log_end") - col("log_start") - col("installation_age") > allowed
    )
    yield notices_about(
        tally(
            installations,
            part_types,
            ~col("undated") & (col("origin") == "record") & (differs | col("backwards")),
            watched,
        ),
        "age_disagrees_with_log",
        pl.format(
            "the stated age or counter of {} (see {}) disagrees with the log; check both",
            how_many(col("found"), "installation"),
            "example",
        ),
    )


def about_exposure(exposure: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Stated ages that add up to more, or less, than the fleet flew."""
    off_by = col("stated_difference") / col("fleet_exposure")
    return notices_about(
        exposure.filter(col("fleet_exposure") > 0, off_by.abs() > settings.lives.tolerated_share),
        "exposure_disagrees",
        pl.format(
            "the stated ages add up to {}% {} than the fleet flew; check that they count from installation",
            (100 * off_by.abs()).round().cast(pl.Int64, strict=False),
            pl.when(off_by > 0).then(pl.lit("more")).otherwise(pl.lit("less")),
        ),
        pl.coalesce(blocking(Blocks.EXTENSION, off_by > 0), blocking(Blocks.ANY_CHANGE)),
    )
