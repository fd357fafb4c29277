"""The days that the records cover, and what is missing from them as a whole."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from schemas.catalogue import LOG_COLUMNS
from schemas.codes import Blocks
from schemas.errors import OnwingError, refusal
from schemas.notices import notice, notices_about
from schemas.settings import Settings
from schemas.wording import counted, listed
from transforms.lives.counters import Counter
from transforms.lives.scope import Period, Records, date_of, day_number, days
from transforms.records.crosschecks import latest_possible_day

col = pl.col
#: Removals that stay away for as long as this many days with removals usually take have not stopped by chance.
MISSED_REMOVAL_DAYS = 10


def period_of(records: Records, rejected: pl.DataFrame, as_of: date | None, today: date, settings: Settings) -> Period:
    removed = records.removals["removed_date"].drop_nulls()
    if records.removals.is_empty() and (settings.records_start is None or records.fleet.is_empty()):
        for file, line, reason in rejected.select("file", "line", "reason").head(1).iter_rows():
            raise refusal(file, reason, "No removal could be loaded, so there is nothing to analyse", line)
        raise OnwingError(
            "There is no removal record to analyse. Put a removals.csv with at least one row in the inbox. "
            "If nothing has been removed, add a fleet.csv and set records_start in onwing.toml."
        )
    dates = pl.concat([removed, records.removals["installed_date"], records.utilisation["date"]]).drop_nulls().sort()
    dates = dates.filter(dates <= latest_possible_day(today))
    last_on_record = dates[-1] if len(dates) else as_of or today
    start = settings.records_start or (removed.sort()[0] if len(removed) else None)
    if as_of and as_of > latest_possible_day(today):
        raise OnwingError(f"The as-of day {as_of} is in the future. Give a day up to {today}.")
    period = Period(start, as_of or last_on_record, last_on_record)
    if start and start > period.as_of:
        raise OnwingError(
            f"The records start on {start}, after the as-of day {period.as_of}, so there is nothing to analyse. "
            "Check records_start in onwing.toml, and --as-of if you gave it."
        )
    return period


def about_files(records: Records, parts: pl.DataFrame, period: Period, settings: Settings) -> Iterator[pl.DataFrame]:
    if settings.records_start is None and period.records_start:
        yield notice(
            "records_start_assumed",
            f"records_start is not set, so removal records are taken as complete from the earliest on file, "
            f"{period.records_start}; set it in onwing.toml",
        )
    if early := records.removals.filter(days("removed_date") <= period.eve).height:
        yield notice("before_records_start", f"the fits leave out {counted(early, 'removal')} before records_start")
    costs = {
        "fleet": "aircraft without a record are missed and all types are pooled",
        "utilisation": "hours and cycles are known only where a record states them",
        "parts": "quantities are assumed and every repair is taken as a renewal",
    }
    for kind, cost in costs.items():
        if getattr(records, kind).is_empty():
            yield notice(f"no_{kind}", f"there is no {kind} file, so {cost}")
    if records.parts.height and (unlisted := parts.filter(~col("in_parts"))["part_number"].unique().sort()).len():
        yield notice("parts_not_listed", f"removed, but not in the parts file for their type: {listed(unlisted)}")
    if records.fleet.height:
        strangers = records.parts.drop_nulls("aircraft_type").join(records.fleet, on="aircraft_type", how="anti")
        if strangers.height:
            types = listed(strangers["aircraft_type"].unique().sort())
            yield notice("unknown_type", f"the parts file names types that are not in the fleet: {types}")
    yield _look_alikes(parts)


def _look_alikes(parts: pl.DataFrame) -> pl.DataFrame:
    """A removal booked to `417` or `ab-1` is a failure missing from `00417` or `AB1`."""
    bare = col("part_number").str.to_uppercase().str.replace_all(r"[\W_]", "").str.strip_chars_start("0")
    parts = parts.with_columns(bare=bare)
    pairs = parts.join(parts.filter(~col("in_parts")), on=["bare", "aircraft_type"], suffix="_other")
    return notices_about(
        pairs.filter(col("family") != col("family_other")),
        "look_alike_part",
        pl.format(
            "removals booked to '{}' may belong to '{}'; correct them, or list both in the parts file",
            "part_number_other",
            "part_number",
        ),
        pl.lit(Blocks.EXTENSION.value),
    )


def about_rejections(
    rejected: pl.DataFrame, parts: pl.DataFrame, loaded: int, settings: Settings
) -> Iterator[pl.DataFrame]:
    """A rejected removal may be a failure. `rejected` has file, line, part_number and raw."""
    families = parts.select("part_number", "family").unique()
    # In a row that could not be split into its columns, any field may be the part number.
    fields = col("raw").str.extract_all(r'[^,;\t|"]+').list.eval(pl.element().str.strip_chars())
    names = pl.when(col("part_number").is_in(families["part_number"].to_list())).then(pl.concat_list("part_number"))
    touched = (
        rejected.with_columns(part_number=names.otherwise(fields))
        .explode("part_number")
        .join(families, on="part_number")
    )
    yield notices_about(
        touched.unique(["family", "file", "line"])
        .sort("file", "line")
        .group_by("family")
        .agg(pl.len(), col("file", "line").first()),
        "rejected_removals",
        pl.format("{} of its removal rows, as at {} line {}, could not be loaded; correct them", "len", "file", "line"),
        pl.lit(Blocks.EXTENSION.value),
    )
    nameless = rejected.join(touched, on=["file", "line"], how="anti").height
    if nameless > settings.lives.tolerated_share * loaded:
        message = f"no known part is named in {counted(nameless, 'rejected removal row')}; correct the part numbers"
        yield notice("rejected_removals", message, Blocks.EXTENSION)


def about_logs(
    records: Records, aircraft: pl.DataFrame, counters: dict[str, Counter], period: Period, settings: Settings
) -> Iterator[pl.DataFrame]:
    share, gap_days = settings.lives.tolerated_share, settings.utilisation.gap_days
    watched = aircraft.filter(col("last_day") > col("first_day"))
    for clock, (flown, total) in LOG_COLUMNS.items():
        if counters[clock].spans.is_empty():
            continue
        logs = watched.join(counters[clock].spans, on="aircraft", how="left").sort("tail")
        cases = {
            "no_log": (col("known_to").is_null(), "have no log, so only their stated ages count"),
            "log_starts_late": (
                col("known_from") > col("first_day") + 1,
                "have a log that starts after their records do, and count from its start",
            ),
            "log_ends_early": (
                col("known_to") < col("last_day"),
                f"have a log that ends over {gap_days} days early, and count only to its end",
            ),
            "counter_unknown": (
                ~col("true_counter"),
                f"have no airframe counter, so ages from before their log are unknown; add one {total} reading each",
            ),
            "second_hand": (
                col("true_counter") & ~col("from_new") & col("birth").is_not_null(),
                "had flown before their in_service_date, so the ages of their first units are unknown",
            ),
        }
        for topic, (where, meaning) in cases.items():
            if (tails := logs.filter(where)["tail"]).len():
                yield notice(topic, f"{tails.len():,} aircraft ({listed(tails, 3)}) {meaning}", clock=clock)
        flights = records.utilisation.filter(pl.any_horizontal(col("hours", "cycles") > 0))
        logged = pl.when(col(flown).is_not_null()).then("date")
        inside = col("date").is_between(logged.min().over("tail"), logged.max().over("tail"))
        if blank := flights.filter(col(flown).is_null() & inside).height:
            blocks = Blocks.ANY_CHANGE if blank > share * flights.height else None
            yield notice(
                "blank_flying",
                f"blank {flown} count as none in {counted(blank, 'utilisation row')}; fill them in",
                blocks,
                clock,
            )

    # Calendar age goes on growing on an aircraft that has left the fleet unannounced.
    heard = pl.concat(counters[clock].spans for clock in LOG_COLUMNS).group_by("aircraft").agg(col("known_to").max())
    last_heard = col("known_to").fill_null(
        day_number(period.last_on_record) + gap_days if heard.is_empty() else col("first_day")
    )
    silent = watched.join(heard, on="aircraft", how="left").filter(last_heard < col("last_day")).sort("tail")["tail"]
    if silent.len() > share * watched.height:
        message = (
            f"nothing is on record for {silent.len():,} aircraft ({listed(silent, 3)}) in their last {gap_days} days; "
            "bring the log up to date, or give their retired_date"
        )
        yield notice("silent_aircraft", message, Blocks.EXTENSION, "DY")


def about_silence(records: Records, period: Period, settings: Settings) -> Iterator[pl.DataFrame]:
    """Removals that stop, or start late, while flying goes on would look like better reliability."""
    as_of = day_number(period.as_of)
    day = records.removals.select(days("removed_date")).to_series().drop_nulls().unique().sort()
    day = day.filter(day.is_between(period.eve + 1, as_of))
    if day.is_empty():
        return
    first, last = day[0], day[-1]
    in_service = records.fleet.select(
        first=days("in_service_date").min(), last=days("retired_date").fill_null(as_of).max().clip(upper_bound=as_of)
    ).row(0)
    # A new fleet is quiet by itself, so only records that begin on a fleet already flying can start late.
    quiet_before = first - period.eve if (in_service[0] or period.eve) + 365 < period.eve else 0
    quiet_after = (in_service[1] or as_of) - last
    for quiet, nearby, message in (
        (
            quiet_after,
            day > last - 365,
            f"no removal is on record after {date_of(last)}; bring the removals up to date",
        ),
        (quiet_before, day < first + 365, f"no removal is on record before {date_of(first)}; check records_start"),
    ):
        if quiet > settings.utilisation.gap_days and quiet * int(nearby.sum()) / 365 >= MISSED_REMOVAL_DAYS:
            yield notice("removals_missing", message, Blocks.EXTENSION)
