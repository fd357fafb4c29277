"""Builds the lives of a partition of the parts, on every clock."""

from dataclasses import dataclass, replace

import polars as pl

from schemas.batch_checks import together
from schemas.codes import CLOCKS
from schemas.notices import gathered
from transforms.life_data import measurements, months
from transforms.life_data.age_notices import age_notices, exposure_notices
from transforms.life_data.ages import Ages, ages_on_clock
from transforms.life_data.inspections import checks_that_date_faults
from transforms.life_data.installations import FOUND_AT_CHECK, History, installation_history
from transforms.life_data.lives import Lives
from transforms.life_data.observation import Observation
from transforms.life_data.partitions import Partition
from transforms.life_data.reconciliation import reconcile
from transforms.life_data.record_notices import record_notices
from transforms.life_data.scope import PART_TYPE, dates
from transforms.life_data.task_adjustments import adjusted_for_tasks

col = pl.col
_OBSERVED = (col("exit_age") > col("entry_age")) | (col("aircraft_exit") > col("aircraft_entry"))
_UNKNOWN = col("exit_age").is_null() & (col("log_end") > col("log_start")).fill_null(True)
_IS_A_LIFE = col("in_window") & (col("failed") | _OBSERVED | _UNKNOWN)
_AGES = ("entry_age", "exit_age", "aircraft_entry", "aircraft_exit", "left_out", "logged")


@dataclass(frozen=True)
class Built:
    """The lives of one partition, and all else that is worked out with them."""

    #: Those with `left_out` serve the power law only.
    lives: Lives
    part_types: pl.DataFrame
    exposure: pl.DataFrame
    monthly_removals: pl.DataFrame
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame


def _ages(on_clock: Ages) -> pl.DataFrame:
    ended = pl.when(~col("undated")).then(pl.min_horizontal("off", "last_day", pl.when("cut").then("closes")))
    lives = on_clock.installations.lazy().filter(_IS_A_LIFE)
    return lives.select(
        *("part_type", "installation", *_AGES, "failed", "cut"),
        clock=pl.lit(CLOCKS.index(on_clock.clock), pl.UInt8),
        found_at_check=FOUND_AT_CHECK & col("failed"),
        ended=dates(ended),
    ).collect()


def _cohorts(on_clock: Ages, types: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return one clock's series and cohorts: two for a type, with and without the units at the start of records."""
    kind = col("aircraft_type").cast(pl.Enum(types)).to_physical().cast(pl.Int32)
    cohort = ((kind * len(CLOCKS) + CLOCKS.index(on_clock.clock)) * 2 + col("too_many")).cast(pl.Int32)
    series = on_clock.part_types.select(
        "part_type", *PART_TYPE, "quantity", clock=pl.lit(on_clock.clock), cohort=cohort
    )
    originals = on_clock.originals.filter(_IS_A_LIFE).select("place", "active", *_AGES, cohort=cohort, unseen=0.0)
    return series, originals.join(series, on="cohort", how="semi")


def _as_lives(
    history: History,
    ages: list[pl.DataFrame],
    cohorts: list[tuple[pl.DataFrame, pl.DataFrame]],
    observation: Observation,
) -> Lives:
    installations = history.listed.select(
        *("part_type", "installation", "place", "slot", "count", "origin", "active", "continued", "attested"),
        *("position", "serial_number", "removal_type", "finding", "file", "line"),
        part_number=pl.when(col("part_number") != col("family")).then("part_number"),
        began=dates(col("on")),
    )
    series, originals = (pl.concat(frames) for frames in zip(*cohorts, strict=True))
    touched = history.touched.select(
        "part_type", "touched", place=pl.lit(observation.aircraft["place"]).gather("aircraft")
    )
    places = observation.aircraft.select("aircraft_type", "place", "tail")
    return Lives(series, installations, pl.concat(ages), originals, touched, places)


def _numbered(lives: Lives, partition: int) -> Lives:
    """Return the lives with installation and cohort numbers that no other partition has."""
    installation, cohort = (col(name).cast(pl.Int64) + partition * 2**32 for name in ("installation", "cohort"))
    return replace(
        lives,
        series=lives.series.with_columns(cohort, partition=partition),
        installations=lives.installations.with_columns(installation).drop("attested"),
        ages=lives.ages.with_columns(installation),
        originals=lives.originals.with_columns(cohort),
    )


def build_lives(partition: Partition, observation: Observation) -> Built:
    """Return the lives of a partition's parts on every clock, with their exposure, notices and measurements."""
    settings, checks = observation.settings, checks_that_date_faults(partition)
    history = installation_history(partition.removals, partition.part_types, checks, observation)
    ages, cohorts, exposure, notices = [], [], [], list[pl.DataFrame]()
    flew_in_gap = pl.repeat(None, history.listed.height, dtype=pl.Boolean, eager=True)
    for clock, observed in observation.windows.items():
        on_clock = ages_on_clock(history, observation, clock)
        flew_in_gap = flew_in_gap.fill_null(on_clock.installations["log_start"] > on_clock.installations["log_vacated"])
        ages.append(_ages(on_clock))
        cohorts.append(_cohorts(on_clock, observation.aircraft["aircraft_type"].unique().sort()))
        exposure.append(reconcile(on_clock, observed))
        notices += age_notices(on_clock, observation.has_fleet, settings)
        notices += exposure_notices(exposure[-1], settings)
    notices += record_notices(history, flew_in_gap, observation, settings)

    undated = history.listed["part_type"].filter(history.listed["undated"]).unique()
    part_types = history.part_types.with_columns(dated=~col("part_type").is_in(undated.implode()))
    part_types = part_types.drop("in_parts", "stated_quantity", "part_type")
    lives = _as_lives(history, ages, cohorts, observation)
    lives, on_tasks = adjusted_for_tasks(lives, part_types, partition, checks, observation)
    return Built(
        _numbered(lives, partition.number),
        part_types,
        pl.concat(exposure),
        months.removals(history, observation.aircraft, observation.windows),
        gathered([*notices, *on_tasks]),
        together(measurements.measure_overlaps(history, observation.period)),
    )
