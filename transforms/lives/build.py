"""Builds the lives of every part on every clock."""

from dataclasses import dataclass

import polars as pl

from schemas.catalogue import STATED_COLUMNS
from schemas.expectations import together
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.lives import coverage, doubts, measurements, scope
from transforms.lives.ages import aged, windows
from transforms.lives.counters import counters_of
from transforms.lives.exposure import reconcile
from transforms.lives.log_notices import about_logs
from transforms.lives.scope import GROUP, Period, Records, Rejected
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
    #: Hours and cycles a day, by aircraft type.
    daily_use: pl.DataFrame
    notices: pl.DataFrame
    #: For the batch checks.
    measurements: pl.DataFrame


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
    )


def _daily_use(observed: pl.DataFrame, clock: str) -> pl.DataFrame:
    logged_days = (col("closes") - col("opens")).sum()
    per_day = pl.when(logged_days > 0).then((col("closing") - col("opening")).sum() / logged_days)
    return observed.group_by("aircraft_type").agg(per_day=per_day.round(6)).with_columns(clock=pl.lit(clock))


def build_lives(records: Records, rejected: Rejected, period: Period, settings: Settings) -> Lives:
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
    lives, exposure, daily_use = [], [], []
    flew_in_gap = pl.repeat(None, occupied.stays.height, dtype=pl.Boolean, eager=True)
    for clock, counter in counters.items():
        stated = any(records.removals[name].count() for name in STATED_COLUMNS.get(clock, ()))
        if counter.spans.is_empty() and not stated and clock != "DY":
            continue
        observed = windows(aircraft, counter)
        stays = aged(occupied.stays, observed, counter, clock, settings)
        flew_in_gap = flew_in_gap.fill_null(stays["log_start"] > stays["log_vacated"])
        observed = observed.join(aircraft.select("aircraft", "aircraft_type", "birth"), on="aircraft")
        lives.append(_as_lives(stays))
        exposure.append(reconcile(stays, occupied.fitments, observed, clock))
        daily_use.append(_daily_use(observed, clock))
        notices += doubts.about_ages(stays, occupied.fitments, records.fleet.height > 0, settings)
        measured += silences(removals, observed, counter, clock, settings, singly=len(lives) == 1 and clock != "DY")
        notices.append(doubts.about_exposure(exposure[-1], settings))
    notices += doubts.about_records(occupied, flew_in_gap, period.eve, settings)

    in_service = aircraft.group_by("aircraft_type").agg(in_service=col("active").any())
    fitments = occupied.fitments.join(in_service, on="aircraft_type").drop("in_parts", "stated_quantity")
    return Lives(
        pl.concat(lives),
        fitments,
        families,
        pl.concat(exposure),
        pl.concat(daily_use),
        gathered(notices),
        together(measured),
    )
