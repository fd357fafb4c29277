"""Ways in which the rows that count may not be the rows that the user meant.

Rows come with their outcomes and the columns of their files.
"""

import polars as pl

from schemas.codes import Blocks, Rule
from schemas.inputs import FAMILY, FLEW, LOG_COLUMNS, REMOVALS
from schemas.notices import blocking, how_many, notice, notices_about
from schemas.settings import Settings
from schemas.wording import counted
from transforms.ingest.records.keys import PUTS_ONE_ON
from transforms.ingest.records.outcomes import REJECTED, REPLACED, STANDING
from transforms.ingest.records.same_event import perhaps_corrected


def kept_from_earlier_versions(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """A record missing from a file's new version may have been deleted, or just be too old for the export.

    Here one row is the count of `rows` of a file with one outcome.
    """
    kept = (
        rows.filter(STANDING, ~pl.col("latest"), ~pl.col("withdrawn"))
        .group_by("file")
        .agg(pl.col("rows").sum())
        .sort("file")
    )
    return [
        notice(
            "earlier_records_kept",
            f"{name} no longer has {counted(count, 'row')} of an earlier version, which Onwing still counts; "
            "if you deleted or changed them on purpose, withdraw that version (view `load_history`) "
            "or use `onwing run --reload`",
        )
        for name, count in kept.iter_rows()
    ]


def _lost_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    lost = pl.col("latest") & (pl.col("outcome") == REJECTED)
    rejected, known = log.select(lost.sum(), (pl.col("legs") * (STANDING | lost)).sum()).row(0)
    if rejected <= settings.lives.tolerated_share * known:
        return []
    message = f"{rejected:,} of {known:,} utilisation rows were rejected, so ages are unsure; correct them"
    return [notice("rejected_utilisation", message, Blocks.ANY_CHANGE, clock) for clock in LOG_COLUMNS]


def _repeated_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """Two identical legs are two legs, but legs stand together. Rows that return later were pasted in twice."""
    flights = log.filter(STANDING, FLEW, ~pl.col("ordinary")).sort("file_id", "tail", "line")
    flights = flights.with_columns(block=pl.struct("file_id", "tail", "date").rle_id())
    repeats = flights.filter(pl.col("block") > pl.col("block").min().over("file_id", "tail", "date", "hours", "cycles"))
    if repeats.height <= settings.lives.tolerated_share * log.select((pl.col("flights") * STANDING).sum()).item():
        return []
    file, line = repeats.select("file", "line").sort("file", "line").row(0)
    message = (
        f"an earlier day's flying is repeated, and counted again, in {counted(repeats.height, 'utilisation row')} "
        f"(see {file} line {line}); delete them, or sort the file by date if they are legs"
    )
    return [notice("repeated_flying", message, Blocks.EXTENSION, clock) for clock in LOG_COLUMNS]


def _unmarked_totals(log: pl.DataFrame) -> list[pl.DataFrame]:
    """In a log of legs, a row that equals the day's others together, day after day, is their total."""
    timed = log.lazy().filter(STANDING, pl.col("hours") > 0)
    shown = ("file", pl.col("timed").alias("len"), pl.col("hours").alias("sum"), pl.col("longest").alias("most"))
    by_day = timed.filter(~pl.col("ordinary")).group_by("file", "tail", "date")
    legs = by_day.agg(pl.col("timed", "hours").sum(), pl.col("longest").max())
    days = pl.concat([timed.filter("ordinary").select(shown), legs.select(shown)])
    files = (
        days.filter(pl.col("len") > 2)
        .group_by("file")
        .agg(pl.len(), found=((pl.col("sum") - 2 * pl.col("most")).abs() < 0.02).sum())
        .collect()
    )
    message = "in {}, one row of each day equals the others together, and its flying counts twice; delete such totals"
    return [
        notice("repeated_flying", message.format(file), Blocks.EXTENSION, clock)
        for file in files.filter(pl.col("found") >= 3, 2 * pl.col("found") > pl.col("len"))["file"].sort()
        for clock in LOG_COLUMNS
    ]


def _totals_below_their_days(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """A total exported in the middle of its month would hide the rest of it."""
    month = pl.col("date").dt.month_end()
    days = log.filter(rule=Rule.IN_MONTHLY_TOTAL.value).group_by("tail", month).agg(by_day=pl.col("hours").sum())
    short = log.filter(STANDING, "monthly").join(days, on=["tail", "date"]).sort("file", "line")
    short = short.filter(pl.col("by_day") > (1 + settings.lives.tolerated_share) * pl.col("hours"))
    return [
        notice(
            "monthly_total_low",
            f"the days add up to more than their month's total, which is what counts, in "
            f"{counted(short.height, 'month')} (see {file} line {line}); export the totals again",
        )
        for file, line in short.select("file", "line").head(1).iter_rows()
    ]


def _reopened_installations(removals: pl.DataFrame) -> pl.DataFrame:
    """An old list of installed units that arrives late would erase their removals."""
    installed = removals.filter(STANDING, ~pl.col("removed"), ~pl.col("from_event")).select(
        *REMOVALS.key, "family", "file", "line"
    )
    erased = removals.filter(pl.col("outcome") == REPLACED, "removed", "latest").drop_nulls("installed_date")
    still_closed = removals.filter(STANDING, "removed") if erased.height else removals.clear()
    erased = erased.join(still_closed, on=[*REMOVALS.key, "removed_date"], how="anti", nulls_equal=True)
    reopened = installed.join(erased, on=REMOVALS.key, how="semi", nulls_equal=True)
    return notices_about(
        reopened.sort("file", "line").group_by("family").agg(pl.len(), pl.col("file", "line").first()),
        "removals_undone",
        pl.format(
            "a later file lists as installed {} that an earlier one had removed (see {} line {}); "
            "correct whichever is wrong, then use `onwing run --reload`",
            how_many(pl.col("len"), "unit"),
            "file",
            "line",
        ),
        blocking(Blocks.EXTENSION),
    )


def _changed_for_another_part(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Each of the two parts would be taken to fill the position all the time, and look the better for it."""
    changes = removals.filter(STANDING, PUTS_ONE_ON, pl.col("part_number_on") != pl.col("part_number"))
    families = parts.filter(STANDING).group_by(part_number_on="part_number").agg(family_on=FAMILY.max())
    changes = changes.join(families, on="part_number_on", how="left").with_columns(
        family_on=pl.coalesce("family_on", "part_number_on")
    )
    changes = changes.filter(pl.col("family") != pl.col("family_on")).sort("file", "line")
    both = changes.with_columns(family=pl.concat_list("family", "family_on")).explode("family")
    return notices_about(
        both.drop_nulls("family").drop("aircraft_type").unique("family", keep="first", maintain_order=True),
        "changed_for_another_part",
        pl.format(
            "'{}' took the place of '{}' (see {} line {}); give them one family in the parts file",
            *("part_number_on", "part_number", "file", "line"),
        ),
        blocking(Blocks.EXTENSION),
    )


def dated_by_year(fleet: pl.DataFrame) -> pl.DataFrame:
    return notices_about(
        fleet.filter(STANDING, "year_only").group_by("aircraft_type").len().with_columns(clock=pl.lit("DY")),
        "in_service_year_only",
        pl.format(
            "only the year of entry into service is known for {} aircraft of type {}; give the day",
            "len",
            "aircraft_type",
        ),
        blocking(Blocks.EXTENSION),
    )


def about_removals(removals: pl.DataFrame, parts: pl.DataFrame) -> list[pl.DataFrame]:
    return [_changed_for_another_part(removals, parts), perhaps_corrected(removals), _reopened_installations(removals)]


def about_log(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    return [
        *_lost_flying(log, settings),
        *_repeated_flying(log, settings),
        *_unmarked_totals(log),
        *_totals_below_their_days(log, settings),
    ]
