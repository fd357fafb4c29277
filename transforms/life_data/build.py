"""Builds the lives of a share of the parts, on every clock."""

from dataclasses import dataclass, replace

import polars as pl

from schemas.batch_checks import together
from schemas.codes import CLOCKS
from schemas.notices import gathered
from transforms.life_data import age_notices, measurements, months, record_notices
from transforms.life_data.ages import Aged, aged
from transforms.life_data.installations import FOUND_AT_CHECK, Occupancy, occupancy
from transforms.life_data.lives import Lives
from transforms.life_data.observation import Watch
from transforms.life_data.partitions import Share
from transforms.life_data.reconciliation import reconcile
from transforms.life_data.scope import GROUP, dates
from transforms.life_data.task_adjustments import under_upkeep

col = pl.col
_OBSERVED = (col("exit_age") > col("entry_age")) | (col("aircraft_exit") > col("aircraft_entry"))
_UNKNOWN = col("exit_age").is_null() & (col("log_end") > col("log_start")).fill_null(True)
_IS_A_LIFE = col("in_window") & (col("failed") | _OBSERVED | _UNKNOWN)
_AGES = ("entry_age", "exit_age", "aircraft_entry", "aircraft_exit", "left_out", "logged")


@dataclass(frozen=True)
class Built:
    #: Those with `left_out` serve the power law only.
    lives: Lives
    fitments: pl.DataFrame
    exposure: pl.DataFrame
    monthly_removals: pl.DataFrame
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame


def _ages(on_clock: Aged) -> pl.DataFrame:
    ended = pl.when(~col("undated")).then(pl.min_horizontal("off", "last_day", pl.when("cut").then("closes")))
    ages = on_clock.stays.select(
        *("fitment", "stay", *_AGES, "failed", "cut"),
        clock=pl.lit(CLOCKS.index(on_clock.clock), pl.UInt8),
        found_at_check=FOUND_AT_CHECK & col("failed"),
        ended=dates(ended),
        is_a_life=_IS_A_LIFE,
    )
    return ages.filter("is_a_life").drop("is_a_life")


def _cohorts(on_clock: Aged, types: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The series of one clock, and their cohorts: two for each type, with and without its first occupants."""
    kind = col("aircraft_type").cast(pl.Enum(types)).to_physical().cast(pl.Int32)
    cohort = ((kind * len(CLOCKS) + CLOCKS.index(on_clock.clock)) * 2 + col("too_many")).cast(pl.Int32)
    series = on_clock.fitments.select("fitment", *GROUP, "quantity", clock=pl.lit(on_clock.clock), cohort=cohort)
    originals = on_clock.originals.filter(_IS_A_LIFE).select("place", "active", *_AGES, cohort=cohort, unseen=0.0)
    return series, originals.join(series, on="cohort", how="semi")


def _as_lives(
    occupied: Occupancy, ages: list[pl.DataFrame], cohorts: list[tuple[pl.DataFrame, pl.DataFrame]], watch: Watch
) -> Lives:
    stays = occupied.listed.select(
        *("fitment", "stay", "place", "slot", "count", "origin", "active", "continued", "attested"),
        *("position", "serial_number", "removal_type", "finding", "file", "line"),
        part_number=pl.when(col("part_number") != col("family")).then("part_number"),
        began=dates(col("on")),
    )
    series, originals = (pl.concat(frames) for frames in zip(*cohorts, strict=True))
    touched = occupied.touched.select("fitment", "touched", place=pl.lit(watch.aircraft["place"]).gather("aircraft"))
    places = watch.aircraft.select("aircraft_type", "place", "tail")
    return Lives(series, stays, pl.concat(ages), originals, touched, places)


def _numbered(lives: Lives, share: int) -> Lives:
    """So that no other share has the same stays or cohorts."""
    stay, cohort = (col(name).cast(pl.Int64) + share * 2**32 for name in ("stay", "cohort"))
    return replace(
        lives,
        series=lives.series.with_columns(cohort, share=share),
        stays=lives.stays.with_columns(stay).drop("attested"),
        ages=lives.ages.with_columns(stay),
        originals=lives.originals.with_columns(cohort),
    )


def build_lives(share: Share, watch: Watch) -> Built:
    settings, occupied = watch.settings, occupancy(share.removals, share.fitments, share.checks, watch)
    ages, cohorts, exposure, notices = [], [], [], list[pl.DataFrame]()
    flew_in_gap = pl.repeat(None, occupied.listed.height, dtype=pl.Boolean, eager=True)
    for clock, observed in watch.windows.items():
        on_clock = aged(occupied, watch, clock)
        flew_in_gap = flew_in_gap.fill_null(on_clock.stays["log_start"] > on_clock.stays["log_vacated"])
        ages.append(_ages(on_clock))
        cohorts.append(_cohorts(on_clock, watch.aircraft["aircraft_type"].unique().sort()))
        exposure.append(reconcile(on_clock, observed))
        notices += age_notices.about_ages(on_clock, watch.has_fleet, settings)
        notices.append(age_notices.about_exposure(exposure[-1], settings))
    notices += record_notices.about_records(occupied, flew_in_gap, watch, settings)

    undated = occupied.listed["fitment"].filter(occupied.listed["undated"]).unique()
    fitments = occupied.fitments.with_columns(dated=~col("fitment").is_in(undated.implode()))
    fitments = fitments.drop("in_parts", "stated_quantity", "fitment")
    lives, on_upkeep = under_upkeep(_as_lives(occupied, ages, cohorts, watch), fitments, share, watch)
    return Built(
        _numbered(lives, share.number),
        fitments,
        pl.concat(exposure),
        months.removals(occupied, watch.aircraft, watch.windows.get("FH")),
        gathered([*notices, *on_upkeep]),
        together(measurements.of_stays(occupied, watch.period)),
    )
