"""Builds the lives of every part on every clock."""

from dataclasses import dataclass, field, replace

import polars as pl

from schemas.catalogue import STATED_COLUMNS
from schemas.expectations import together
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.lives import coverage, doubts, measurements, months, scope
from transforms.lives.ages import aged, windows
from transforms.lives.counters import Counter, counters_of
from transforms.lives.exposure import reconcile
from transforms.lives.found_faults import with_found_faults
from transforms.lives.inspections import about_findings, checks_done
from transforms.lives.log_notices import about_logs
from transforms.lives.restorations import about_overruns, with_restorations
from transforms.lives.scope import GROUP, Period, Records, Rejected, dates
from transforms.lives.silence import silences
from transforms.lives.stays import FOUND_AT_CHECK, occupancy

col = pl.col


@dataclass(frozen=True)
class Lives:
    #: One row for each stay and clock. Those with `left_out` serve the power law only.
    lives: pl.DataFrame
    #: One row for each family and type.
    fitments: pl.DataFrame
    #: part_number, aircraft_type and family.
    members: pl.DataFrame
    exposure: pl.DataFrame
    #: Hours and cycles a day, by aircraft type: `per_day` over all the records, and `recent` over the last year.
    daily_use: pl.DataFrame
    #: By calendar month: each type's flying, and each part's removals.
    monthly_flying: pl.DataFrame
    monthly_removals: pl.DataFrame
    aircraft: pl.DataFrame
    counters: dict[str, Counter]
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame
    #: Each check on record, for each family that it looks at. `under_upkeep` fills it in.
    checks_done: pl.DataFrame = field(default_factory=pl.DataFrame)


def _as_lives(stays: pl.DataFrame) -> pl.DataFrame:
    observed = (col("exit_age") > col("entry_age")) | (col("aircraft_exit") > col("aircraft_entry"))
    unknown = col("exit_age").is_null() & (col("log_end") > col("log_start")).fill_null(True)
    return stays.filter("in_window", col("failed") | observed | unknown).select(
        *GROUP,
        "clock",
        "part_number",
        "tail",
        "position",
        "serial_number",
        "entry_age",
        "exit_age",
        "failed",
        "count",
        "origin",
        "left_out",
        "aircraft_entry",
        "aircraft_exit",
        "continued",
        "active",
        "file",
        "line",
        ended_by=pl.when(~col("cut")).then("removal_type"),
        found_at_check=FOUND_AT_CHECK & col("failed"),
        finding=pl.when(~col("cut")).then("finding"),
        stay="stay",
        slot="slot",
        logged="logged",
        attested="attested",
        began=dates(col("on")),
        ended=dates(pl.when(~col("undated")).then(pl.min_horizontal("off", "last_day", pl.when("cut").then("closes")))),
    )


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


def build_lives(records: Records, rejected: Rejected, period: Period, settings: Settings) -> Lives:
    records = scope.as_they_stood(records, period)
    aircraft = scope.aircraft_in(records, period)
    members = scope.members(records, aircraft)
    counters = counters_of(records, aircraft, period, settings)
    families = members.select("part_number", *GROUP)
    removals = records.removals.join(aircraft, on="tail").join(families, on=["part_number", "aircraft_type"])
    occupied = occupancy(removals, scope.fitments(members), aircraft, counters, period, settings.lives.vacancy_days)

    notices = [
        *coverage.about_files(records, members, period, settings),
        *coverage.about_rejections(rejected.removals, members, records.removals.height, settings),
        coverage.about_rejected_parts(rejected.parts, members),
        *about_logs(records, aircraft, counters, period, settings),
    ]
    measured = [
        *measurements.of_logs(records.utilisation, aircraft, period, settings),
        *measurements.of_stays(occupied, period),
    ]
    lives, exposure, daily_use, watched = [], [], [], {}
    flew_in_gap = pl.repeat(None, occupied.stays.height, dtype=pl.Boolean, eager=True)
    for clock, counter in counters.items():
        stated = any(records.removals[name].count() for name in STATED_COLUMNS.get(clock, ()))
        if counter.spans.is_empty() and not stated and clock != "DY":
            continue
        observed = windows(aircraft, counter)
        stays = aged(occupied.stays, observed, counter, clock, settings)
        flew_in_gap = flew_in_gap.fill_null(stays["log_start"] > stays["log_vacated"])
        grace = 0 if clock == "DY" else settings.utilisation.gap_days
        watched[clock] = observed = observed.join(
            aircraft.select("aircraft", "aircraft_type", "birth", "active"), on="aircraft"
        ).with_columns(logged_to=(col("known_to") - grace).clip("opens", "closes"))
        lives.append(_as_lives(stays))
        exposure.append(reconcile(stays, occupied.fitments, observed, clock))
        daily_use.append(_daily_use(observed, counter, clock))
        notices += doubts.about_ages(stays, occupied.fitments, records.fleet.height > 0, settings)
        measured += silences(removals, observed, counter, clock, settings, singly=len(lives) == 1 and clock != "DY")
        notices.append(doubts.about_exposure(exposure[-1], settings))
    notices += doubts.about_records(occupied, flew_in_gap, period.eve, settings)

    in_service = aircraft.group_by("aircraft_type").agg(in_service=col("active").any())
    fitments = occupied.fitments.join(in_service, on="aircraft_type").drop("in_parts", "stated_quantity")
    undated = occupied.stays.filter("undated").select(GROUP).unique().with_columns(dated=False)
    fitments = fitments.join(undated, on=GROUP, how="left", maintain_order="left").with_columns(
        col("dated").fill_null(True)
    )
    return Lives(
        pl.concat(lives),
        fitments,
        families,
        pl.concat(exposure),
        pl.concat(daily_use),
        months.flying(aircraft, watched, counters, period),
        months.removals(occupied.stays, watched.get("FH")),
        aircraft,
        counters,
        gathered(notices),
        together(measured),
    )


def under_upkeep(
    built: Lives, upkeep: pl.DataFrame, inspections: pl.DataFrame, period: Period, settings: Settings
) -> Lives:
    """The lives as the tasks on their parts shape them: restored by hard times, and seen only at checks."""
    checks = checks_done(inspections, upkeep, built.aircraft, period)
    lives = with_restorations(built.lives, upkeep, built.fitments)
    lives, on_checks = with_found_faults(lives, upkeep, checks, built.aircraft, built.counters, period, settings)
    notices = [
        built.notices,
        *about_overruns(lives, upkeep, built.fitments, settings),
        *on_checks,
        *about_findings(checks, lives, period, settings),
    ]
    kept = checks.select("task", *GROUP, "tail", "day", "result", "first_day", "last_day")
    return replace(built, lives=lives.drop("attested"), notices=gathered(notices), checks_done=kept)
