"""Rules that need more than the row itself: the fleet, the MPD, the calendar, or the aircraft's other rows.

They are applied afresh in every run, so a row rejected for an unknown tail counts once the fleet has it.
"""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, timedelta

import polars as pl

from schemas.codes import Rule
from schemas.inputs import BEGINS, FAMILY, FLEW, LOG_COLUMNS, MOST_PER_DAY
from schemas.inputs.columns import Kind, plain
from schemas.inputs.utilisation import DAYS_COVERED
from schemas.settings import Settings
from transforms.arrays.lookup import looked_up, number_in
from transforms.ingest.records.outcomes import REJECTED, STANDING, set_aside

_FUTURE = "date {} is in the future; correct it"


def _reject(
    rows: pl.DataFrame, where: pl.Expr, reason: str, *values: str | pl.Expr, rule: Rule | None = None
) -> pl.DataFrame:
    return set_aside(rows, where, REJECTED, pl.format(reason, *values), rule)


def _check_known(
    rows: pl.DataFrame, name: str, known: pl.Series, source: str, rule: Rule | None = None
) -> pl.DataFrame:
    """Reject the rows whose value in a column is not among the `known`, unless none at all is known."""
    unknown = ~pl.col(name).is_in(known.implode()) & (known.len() > 0)
    spelled = {plain(value): value for value in known.sort()}
    strangers = rows.select(name).unique().filter(unknown)[name]
    hints = {value: f" (which has '{spelled[plain(value)]}')" for value in strangers if plain(value) in spelled}
    hint = pl.col(name).replace_strict(hints, default="", return_dtype=pl.String)
    reason = f"{name} '{{}}' is not in the {source}{{}}; correct it, or add it to the {source} file"
    return _reject(rows, unknown, reason, name, hint, rule=rule)


def _check_tails(rows: pl.DataFrame, fleet: pl.DataFrame) -> pl.DataFrame:
    return _check_known(rows, "tail", fleet["tail"], "fleet", Rule.UNKNOWN_TAIL)


def check_tasks(rows: pl.DataFrame, mpd: pl.DataFrame) -> pl.DataFrame:
    """Reject the rows of unknown tasks. `mpd` has its outcomes, and a task that is rejected or deleted is known."""
    deleted = pl.col("rule") == Rule.DELETED_TASK.value
    known = mpd.filter(STANDING | deleted | ((pl.col("outcome") == REJECTED) & pl.col("latest")))["task"].drop_nulls()
    return _check_known(rows, "task", known, "MPD")


def _with_aircraft(rows: pl.DataFrame, fleet: pl.DataFrame) -> pl.DataFrame:
    """Add the type and service dates of each row's aircraft, and reject unknown tails."""
    aircraft = fleet.select("tail", "aircraft_type", "in_service_date", "retired_date")
    return _check_tails(looked_up(rows, aircraft, "tail"), fleet)


def latest_possible_day(today: date) -> date:
    """Return the last date that a record may have."""
    return today + timedelta(days=1)  # it is already tomorrow somewhere


def _against_service(rows: pl.DataFrame, name: str, early: pl.Expr, late: pl.Expr) -> pl.DataFrame:
    remedy = "; correct it, or the fleet file"
    rows = _reject(rows, early, name + " is before {} entered service on {}" + remedy, "tail", "in_service_date")
    return _reject(rows, late, name + " is after {} was retired on {}" + remedy, "tail", "retired_date")


def check_removals(rows: pl.DataFrame, fleet: pl.DataFrame, today: date) -> pl.DataFrame:
    """Reject `own` removals of unknown tails, and those dated in the future or outside the aircraft's service."""
    removed, installed = pl.col("removed_date"), pl.col("installed_date")
    future = "removed_date {} is in the future; if it is a placeholder, leave it blank or set removed to no"
    own = _with_aircraft(rows.with_columns(tail=pl.when("own").then("tail"), written_tail="tail"), fleet)
    rows = own.with_columns(tail="written_tail").select(*rows.columns, "in_service_date", "retired_date")
    rows = _reject(rows, removed > latest_possible_day(today), future, removed)
    rows = _reject(rows, installed > latest_possible_day(today), f"installed_{_FUTURE}", installed)
    rows = _against_service(rows, "installed_date", pl.lit(False), installed > pl.col("retired_date"))
    # Retired aircraft are robbed for spares; nothing else happens to them.
    late = (removed > pl.col("retired_date")) & (pl.col("removal_type") != "robbery")
    return _against_service(rows, "removed_date", removed < pl.col("in_service_date"), late)


def check_tail_and_date(rows: pl.DataFrame, kind: Kind, fleet: pl.DataFrame, today: date) -> pl.DataFrame:
    """Reject an unknown `tail` or a future `date`, if the kind has them. Work may be done outside of service."""
    if "tail" in kind.schema:
        rows = _check_tails(rows, fleet)
    if "date" in kind.schema:
        rows = _reject(rows, pl.col("date") > latest_possible_day(today), _FUTURE, "date")
    return rows


def check_utilisation(rows: pl.DataFrame, fleet: pl.DataFrame, today: date, settings: Settings) -> pl.DataFrame:
    """Reject flying of unknown tails, and that dated in the future or outside the aircraft's service."""
    day = pl.col("date")
    rows = _reject(_with_aircraft(rows, fleet), latest_possible_day(today) < BEGINS, _FUTURE, BEGINS)
    test_flights_begin = pl.col("in_service_date") - timedelta(days=settings.utilisation.gap_days)
    moved = FLEW | pl.any_horizontal(pl.col("total_hours", "total_cycles") > 0)
    return _against_service(rows, "date", moved & (day < test_flights_begin), FLEW & (pl.col("retired_date") < BEGINS))


def _longest_consistent(days: Sequence[int], readings: Sequence[float], most_per_day: float) -> set[int]:
    """Return the indexes of the most readings that neither run backwards nor outrun the calendar.

    Among consistent readings both the counter and the time not flown only ever grow, so this is the
    longest rising run of the second when sorted by the first.
    """
    idle = [most_per_day * day - reading for day, reading in zip(days, readings, strict=True)]
    levels: list[list[int]] = []  # levels[n]: the readings that end a run of n + 1
    before: dict[int, int | None] = {}
    for index in sorted(range(len(days)), key=lambda index: (readings[index], days[index])):
        length = bisect_right(levels, idle[index], key=lambda level: idle[level[-1]])
        before[index] = levels[length - 1][-1] if length else None
        if length == len(levels):
            levels.append([])
        levels[length].append(index)
    # Of two runs equally long, the one that ends on the earlier day is the one that was trusted before.
    kept: set[int] = set()
    link: int | None = min(levels[-1], key=lambda index: days[index])
    while link is not None:
        kept.add(link)
        link = before[link]
    return kept


def _inconsistent_days(rows: pl.DataFrame, counter: str, most_per_day: float) -> pl.DataFrame:
    tails, step = rows["tail"].unique(maintain_order=True).drop_nulls(), pl.col(counter).diff()
    readings = (
        rows.lazy()
        .filter(STANDING, pl.col(counter).is_not_null())
        .select(counter, log=number_in("tail", tails), day=pl.col("date").cast(pl.Int64))
        .group_by("log", "day")
        .max()
        .sort("log", "day")
        .collect()
    )
    wrong = (pl.col("log").diff() == 0) & ((step < 0) | (step > most_per_day * pl.col("day").diff()))
    troubled = readings.filter(wrong.any().over("log"))
    bad = [readings.clear()]
    for log in troubled.partition_by("log"):
        kept = _longest_consistent(log["day"].to_list(), log[counter].to_list(), most_per_day)
        bad.append(log.filter(~pl.int_range(pl.len()).is_in(kept)))
    return pl.concat(bad).select(tail=pl.lit(tails).gather("log"), date=pl.col("day").cast(pl.Date), inconsistent=True)


def _days_total(rows: pl.DataFrame, flown: str) -> pl.Series:
    """Return for each row the total of the standing rows of its tail and day. An ordinary day has no other row."""
    each = rows.select("tail", "date", "ordinary", total=pl.when(STANDING & ~pl.col("monthly")).then(flown))
    others = each.filter(~pl.col("ordinary")).select(pl.col("total").sum().over("tail", "date")).to_series()
    return each["total"].rechunk().clone().scatter((~each["ordinary"]).arg_true(), others)


def check_logs(rows: pl.DataFrame) -> pl.DataFrame:
    """Reject days with too much flying, and inconsistent counter readings. Duplicates must be out already."""
    for clock, (flown, counter) in LOG_COLUMNS.items():
        most = MOST_PER_DAY[clock]
        # Its own contract has rejected a single row over the limit. That is the same fault.
        alone = (pl.col("outcome") == REJECTED) & (pl.col(flown) > most * DAYS_COVERED)
        if rows["outcome"].count():
            rows = rows.with_columns(pl.col("rule").fill_null(pl.when(alone).then(pl.lit(Rule.OVER_A_DAY.value))))
        total = pl.lit(_days_total(rows, flown))
        reason = f"the {flown} of {{}} on {{}} add up to over {most}; remove the repeated or wrong rows"
        rows = _reject(
            rows, (total > most + 1e-6) & pl.col(flown).is_not_null(), reason, "tail", "date", rule=Rule.OVER_A_DAY
        )

        if not rows[counter].count() or (inconsistent := _inconsistent_days(rows, counter, most)).is_empty():
            continue
        rows = rows.join(inconsistent, on=["tail", "date"], how="left")
        reason = (
            f"{counter} runs backwards, or gains over {most} a day, against the other readings of {{}}; "
            "correct this reading or its neighbour"
        )
        wrong = pl.col("inconsistent") & pl.col(counter).is_not_null()
        rows = _reject(rows, wrong, reason, "tail", rule=Rule.COUNTER).drop("inconsistent")
    return rows


def check_families(rows: pl.DataFrame) -> pl.DataFrame:
    """Reject the parts of a family that differ in `repair`."""
    repairs = pl.when(STANDING).then("repair").drop_nulls().n_unique().over(FAMILY, "aircraft_type")
    return _reject(rows, repairs > 1, "the parts of family '{}' differ in repair; give them all the same", FAMILY)
