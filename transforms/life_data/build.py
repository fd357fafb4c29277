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
from transforms.life_data.observation import Observation
from transforms.life_data.partitions import Partition
from transforms.life_data.reconciliation import reconcile
from transforms.life_data.scope import PART_TYPE, dates
from transforms.life_data.task_adjustments import adjusted_for_tasks

col = pl.col
_OBSERVED = (col("exit_age") > col("entry_age")) | (col("aircraft_exit") > col("aircraft_entry"))
_UNKNOWN = col("exit_age").is_null() & (col("log_end") > col("log_start")).fill_null(True)
_IS_A_LIFE = col("in_window") & (col("failed") | _OBSERVED | _UNKNOWN)
_AGES = ("entry_age", "exit_age", "aircraft_entry", "aircraft_exit", "left_out", "logged")


@dataclass(frozen=True)
class Built:
    #: Those with `left_out` serve the power law only.
    lives: Lives
    part_types: pl.DataFrame
    exposure: pl.DataFrame
    monthly_removals: pl.DataFrame
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame


def _ages(on_clock: Aged) -> pl.DataFrame:
    ended = pl.when(~col("undated")).then(pl.min_horizontal("off", "last_day", pl.when("cut").then("closes")))
    ages = on_clock.installations.select(
        *("part_type", "installation", *_AGES, "failed", "cut"),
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
    series = on_clock.part_types.select(
        "part_type", *PART_TYPE, "quantity", clock=pl.lit(on_clock.clock), cohort=cohort
    )
    originals = on_clock.originals.filter(_IS_A_LIFE).select("place", "active", *_AGES, cohort=cohort, unseen=0.0)
    return series, originals.join(series, on="cohort", how="semi")


def _as_lives(
    occupied: Occupancy,
    ages: list[pl.DataFrame],
    cohorts: list[tuple[pl.DataFrame, pl.DataFrame]],
    observation: Observation,
) -> Lives:
    installations = occupied.listed.select(
        *("part_type", "installation", "place", "slot", "count", "origin", "active", "continued", "attested"),
        *("position", "serial_number", "removal_type", "finding", "file", "line"),
        part_number=pl.when(col("part_number") != col("family")).then("part_number"),
        began=dates(col("on")),
    )
    series, originals = (pl.concat(frames) for frames in zip(*cohorts, strict=True))
    touched = occupied.touched.select(
        "part_type", "touched", place=pl.lit(observation.aircraft["place"]).gather("aircraft")
    )
    places = observation.aircraft.select("aircraft_type", "place", "tail")
    return Lives(series, installations, pl.concat(ages), originals, touched, places)


def _numbered(lives: Lives, partition: int) -> Lives:
    """So that no other share has the same stays or cohorts."""
    installation, cohort = (col(name).cast(pl.Int64) + partition * 2**32 for name in ("installation", "cohort"))
    return replace(
        lives,
        series=lives.series.with_columns(cohort, partition=partition),
        installations=lives.installations.with_columns(installation).drop("attested"),
        ages=lives.ages.with_columns(installation),
        originals=lives.originals.with_columns(cohort),
    )


def build_lives(partition: Partition, observation: Observation) -> Built:
    settings, occupied = (
        observation.settings,
        occupancy(partition.removals, partition.part_types, partition.checks, observation),
    )
    ages, cohorts, exposure, notices = [], [], [], list[pl.DataFrame]()
    flew_in_gap = pl.repeat(None, occupied.listed.height, dtype=pl.Boolean, eager=True)
    for clock, observed in observation.windows.items():
        on_clock = aged(occupied, observation, clock)
        flew_in_gap = flew_in_gap.fill_null(on_clock.installations["log_start"] > on_clock.installations["log_vacated"])
        ages.append(_ages(on_clock))
        cohorts.append(_cohorts(on_clock, observation.aircraft["aircraft_type"].unique().sort()))
        exposure.append(reconcile(on_clock, observed))
        notices += age_notices.about_ages(on_clock, observation.has_fleet, settings)
        notices += age_notices.about_exposure(exposure[-1], settings)
    notices += record_notices.about_records(occupied, flew_in_gap, observation, settings)

    undated = occupied.listed["part_type"].filter(occupied.listed["undated"]).unique()
    part_types = occupied.part_types.with_columns(dated=~col("part_type").is_in(undated.implode()))
    part_types = part_types.drop("in_parts", "stated_quantity", "part_type")
    lives, on_tasks = adjusted_for_tasks(
        _as_lives(occupied, ages, cohorts, observation), part_types, partition, observation
    )
    return Built(
        _numbered(lives, partition.number),
        part_types,
        pl.concat(exposure),
        months.removals(occupied, observation.aircraft, observation.windows.get("FH")),
        gathered([*notices, *on_tasks]),
        together(measurements.of_installations(occupied, observation.period)),
    )
