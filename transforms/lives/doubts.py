"""What the lives of a part assume or leave out, and whether that rules out a change of interval.

Each message is a clause that can stand in a verdict's reason, and ends with what would settle it.
"""

from collections.abc import Iterator

import polars as pl

from schemas.codes import Blocks
from schemas.notices import PLACE, blocking, how_many, notices_about
from schemas.settings import Settings
from transforms.lives.ages import AGE_ZERO, FIRST_OCCUPANT, UNKNOWN_AGE
from transforms.lives.scope import GROUP
from transforms.lives.stays import Occupancy, before, overlaps

col = pl.col
#: Hours or cycles by which a stated age may differ from the log merely because dates are whole days.
DAY_ROUNDING = 25


def _tally(stays: pl.DataFrame, where: pl.Expr, *by: str) -> pl.DataFrame:
    """For each group that has stays meeting `where`: their number, one's place, and the group's totals."""
    hit = col("hit")
    found = stays.with_columns(hit=where.fill_null(False)).filter(hit.any().over(GROUP))
    return found.group_by(*GROUP, *by).agg(
        found=col("count").filter(hit).sum(),
        example=PLACE.filter(hit).min(),
        failures=col("failed").sum(),
        removals=col("removed").sum(),
    )


def about_records(occupied: Occupancy, flying: pl.Series, eve: int, settings: Settings) -> Iterator[pl.DataFrame]:
    """Doubts that hold on every clock. `flying` says whether the aircraft flew in the gap before each stay."""
    share = settings.lives.tolerated_share
    stays = occupied.stays
    gap = col("on") - pl.max_horizontal("previous_off", "first_day")
    awaits_spare = (before(col("removal_type")) == "robbery").fill_null(False)
    vacant = (gap > settings.lives.vacancy_days) & pl.lit(flying) & ~awaits_spare & ~col("has_undated")
    broken = pl.concat(
        [stays.with_columns(broken=vacant | overlaps(eve)), occupied.unclosed.with_columns(broken=True)], how="diagonal"
    )
    yield notices_about(
        _tally(broken, col("broken")),
        "broken_sequence",
        pl.format(
            "a gap or an overlap in the position comes with {} (see {}), so removals may be missing; "
            "add them or correct the dates",
            how_many(col("found"), "record"),
            "example",
        ),
        blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
    )
    renewed = occupied.fitments.filter(col("repair") == "renewal")
    yield notices_about(
        _tally(stays, col("guessed")).join(renewed, on=GROUP, how="semi"),
        "positions_guessed",
        pl.format(
            "{} of {} removals do not say which of the aircraft's units came off, so the oldest was assumed; "
            "add position or installed_date",
            "found",
            "removals",
        ),
        blocking(Blocks.ANY_CHANGE, col("found") > share * col("removals")),
    )
    yield notices_about(
        _tally(stays, col("type_assumed") & col("removed")),
        "removal_type_assumed",
        pl.format(
            "for want of a removal_type, {} counted as unscheduled; add that column", how_many(col("found"), "removal")
        ),
    )
    slots = stays.filter(col("first_in_slot"), ~col("undated")).group_by(*GROUP, "tail").agg(col("count").sum())
    yield notices_about(
        slots.join(occupied.fitments, on=GROUP)
        .filter(col("count") > col("quantity"))
        .sort("tail")
        .group_by(GROUP)
        .first(),
        "too_many_positions",
        pl.format(
            "the records name {} positions on {} and quantity_per_aircraft is {}; "
            "correct the quantity, or spell each position one way",
            "count",
            "tail",
            "quantity",
        ),
        blocking(Blocks.ANY_CHANGE),
    )


def _survivors(stays: pl.DataFrame, fitments: pl.DataFrame, has_fleet: bool, settings: Settings) -> pl.DataFrame:
    """Failures without the units that survived make any part look worse than it is."""
    present = col("in_window") & ~col("removed")
    aged = present & col("exit_age").is_not_null()
    groups = (
        stays.group_by(*GROUP, "clock")
        .agg(
            positions=col("count").filter(present).sum(),
            aged=col("count").filter(aged).sum(),
            listed=col("count").filter(aged & (col("origin") == "record")).sum(),
            off_log=(~col("logged") & col("in_window") & col("exit_age").is_not_null()).any(),
            known=col("exit_age").is_not_null().any(),
        )
        .join(fitments, on=GROUP)
    )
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


def about_ages(
    stays: pl.DataFrame, fitments: pl.DataFrame, has_fleet: bool, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Doubts on one clock."""
    share = settings.lives.tolerated_share
    yield _survivors(stays, fitments, has_fleet, settings)
    yield notices_about(
        _tally(stays.filter(col("opens").is_not_null()), col("cut_failure"), "clock"),
        "failures_outside_log",
        pl.format(
            "the log does not reach {} (see {}), left out with the flying of that time; complete the utilisation",
            how_many(col("found"), "failure"),
            "example",
        ),
    )
    stays = stays.filter("in_window")
    renewed = stays.join(fitments.filter(col("repair") == "renewal"), on=GROUP, how="semi")
    yield notices_about(
        renewed.filter(col("left_out") == FIRST_OCCUPANT).group_by(*GROUP, "clock").first(),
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
    selective = col("logged") | col("exit_age").is_not_null().any().over(*GROUP, "aircraft")
    yield notices_about(
        _tally(renewed.filter(selective), lost, "clock"),
        "failures_of_unknown_age",
        pl.format(
            "the fit leaves out {} of unknown age (see {}); state the ages",
            how_many(col("found"), "failure"),
            "example",
        ),
        blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
    )
    yield notices_about(
        _tally(renewed, col("left_out") == AGE_ZERO, "clock"),
        "failures_at_age_zero",
        pl.format(
            "the fit leaves out {} at age zero (see {}), counted apart", how_many(col("found"), "failure"), "example"
        ),
    )
    patched = stays.filter("active", ~col("removed")).join(
        fitments.filter(col("repair") == "minimal"), on=GROUP, how="semi"
    )
    unaged = patched.group_by(*GROUP, "clock").agg(
        found=col("tail").filter(col("aircraft_exit").is_null()).n_unique(), flying=col("tail").n_unique()
    )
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
            _tally(stays, ~col("logged") & col("first_occupant") & col("exit_age").is_not_null(), "clock"),
            "entry_age_assumed",
            pl.format(
                "without a log, {} possibly older than the records counted as watched from new, "
                "which flatters the part; add the utilisation, or set complete_from_new under [lives] if it is so",
                how_many(col("found"), "unit"),
            ),
            blocking(Blocks.EXTENSION, col("found") > share * col("failures")),
        )
    by_log = col("log_off") - col("log_on")
    allowed = (settings.lives.disagreement_share * by_log.fill_null(col("log_end") - col("log_start"))).clip(
        DAY_ROUNDING
    )
    differs = ((col("stay_age") - by_log).abs() > allowed) | (
        col("log_end") - col("log_start") - col("stay_age") > allowed
    )
    yield notices_about(
        _tally(stays, ~col("undated") & (col("origin") == "record") & (differs | col("backwards")), "clock"),
        "age_disagrees_with_log",
        pl.format(
            "the stated age or counter of {} (see {}) disagrees with the log; check both",
            how_many(col("found"), "stay"),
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
