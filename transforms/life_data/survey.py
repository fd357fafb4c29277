"""All that is worked out once for a whole site, before the lives of any part."""

from dataclasses import dataclass

import polars as pl

from schemas.batch_checks import together
from schemas.inputs import DESCRIPTIONS, INSTALLATION_COLUMNS, STATED_COLUMNS
from schemas.notices import gathered, on_lives
from schemas.settings import Settings
from transforms.life_data import coverage, measurements, months, scope
from transforms.life_data.counters import Counter, build_counters
from transforms.life_data.heavy_checks import base_work
from transforms.life_data.log_notices import log_notices
from transforms.life_data.missing_removals import measure_removal_gaps
from transforms.life_data.observation import Observation, windows
from transforms.life_data.scope import PART_TYPE, Period, Records, Rejected
from transforms.life_data.typeless_parts import members_carried

col = pl.col


@dataclass(frozen=True)
class Survey:
    """What is worked out once for a whole site: its aircraft, counters, parts and flying."""

    observation: Observation
    #: part_number, aircraft_type and family.
    members: pl.DataFrame
    #: One row for each family and type, numbered as `part_type`.
    part_types: pl.DataFrame
    #: With their `aircraft` and `part_type` in place of the tail.
    removals: pl.DataFrame
    #: Hours and cycles a day, by aircraft type: `per_day` over all the records, and `recent` over the last year.
    daily_use: pl.DataFrame
    monthly_flying: pl.DataFrame
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame


def _daily_use(observed: pl.DataFrame, counter: Counter, clock: str) -> pl.DataFrame:
    def rate(flown: pl.Expr, days: pl.Expr) -> pl.Expr:
        return pl.when(days.sum() > 0).then(flown.sum() / days.sum()).round(6)

    observed = observed.with_columns(year_ago=pl.max_horizontal(col("logged_to") - 365, "opens"))
    observed = observed.with_columns(then=counter.at(observed["aircraft"], observed["year_ago"]))
    per_day = rate(col("closing") - col("opening"), col("closes") - col("opens"))
    recent = rate(
        *(each.filter("active") for each in (col("closing") - col("then"), col("logged_to") - col("year_ago")))
    )
    by_type = observed.group_by("aircraft_type").agg(per_day=per_day, recent=recent.fill_null(per_day))
    return by_type.with_columns(clock=pl.lit(clock))


def _windows(
    records: Records, aircraft: pl.DataFrame, counters: dict[str, Counter], gap_days: int
) -> dict[str, pl.DataFrame]:
    about = aircraft.select("aircraft", "aircraft_type", "birth", "active")
    return {
        clock: windows(aircraft, counter)
        .join(about, on="aircraft")
        .with_columns(logged_to=(col("known_to") - (0 if clock == "DY" else gap_days)).clip("opens", "closes"))
        for clock, counter in counters.items()
        if clock == "DY"
        or counter.spans.height
        or any(records.removals[name].count() for name in STATED_COLUMNS[clock])
    }


def survey_of(
    records: Records,
    rejected: Rejected,
    named: pl.DataFrame,
    period: Period,
    settings: Settings,
    base_cards: pl.DataFrame,
    has_cards: bool = False,
) -> Survey:
    """Return the survey of the records as they stood on the as-of day.

    `named` is as in `members_carried`, and `base_cards` are the task cards of base maintenance.
    """
    records = scope.as_they_stood(records, period)
    aircraft = scope.aircraft_in(records, period)
    log = scope.on_aircraft(records.utilisation, aircraft).sort("aircraft", "date", maintain_order=True)
    removals = records.removals.select(*INSTALLATION_COLUMNS, "file", "line").drop("own", *DESCRIPTIONS)
    removals = scope.on_aircraft(removals, aircraft)
    work = base_work(scope.on_aircraft(base_cards, aircraft), removals)
    of_logs, on_logs = measurements.measure_logs(
        log if records.utilisation.height else None, aircraft, work, period, settings
    )
    members, on_types = members_carried(scope.possible_members(records, removals, aircraft), named, aircraft)
    in_service = aircraft.group_by("aircraft_type").agg(in_service=col("active").any())
    part_types = scope.part_types(members).join(in_service, on="aircraft_type").sort(PART_TYPE)
    part_types = part_types.with_columns(part_type=pl.int_range(pl.len(), dtype=pl.Int32))
    families = members.select("part_number", *PART_TYPE)
    numbers = families.join(part_types, on=PART_TYPE).select("part_number", "aircraft_type", "part_type")
    removals = scope.of_aircraft(removals, aircraft, "aircraft_type")
    removals = removals.join(numbers, on=["part_number", "aircraft_type"], maintain_order="left").drop("aircraft_type")
    counters = build_counters(log, removals, aircraft, period, settings)
    by_clock = _windows(records, aircraft, counters, settings.utilisation.gap_days)

    notices = [
        *on_types,
        *on_logs,
        *coverage.file_notices(records, members, period, has_cards, settings),
        *coverage.rejected_removal_notices(rejected.removals, members, records.removals.height, settings),
        coverage.rejected_part_notices(rejected.parts, members),
        *log_notices(records.utilisation, removals, aircraft, counters, period, settings),
    ]
    if has_cards and members.is_empty():  # trials need only the flying between two cards
        notices = [gathered(notices).filter(col("topic") != on_lives.COUNTER_UNKNOWN.name)]
    measured = [
        *of_logs,
        *measure_removal_gaps(removals, part_types, aircraft, by_clock, counters, settings),
    ]
    best_stated = max(STATED_COLUMNS, key=lambda clock: _stated_and_dated(removals, clock))
    return Survey(
        Observation(period, settings, records.fleet.height > 0, aircraft, counters, by_clock, best_stated),
        families,
        part_types,
        removals,
        pl.concat(_daily_use(observed, counters[clock], clock) for clock, observed in by_clock.items()),
        months.flying(aircraft, by_clock, counters, period, log, removals),
        gathered(notices),
        together(measured),
    )


def _stated_and_dated(removals: pl.DataFrame, clock: str) -> int:
    dated = ~col("removed") | col("removed_date").is_not_null()
    return int(removals.select((col(STATED_COLUMNS[clock][0]).is_not_null() & dated).sum()).item())
