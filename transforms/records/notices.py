"""Ways in which the rows that count may not be the rows that the user meant."""

import polars as pl

from schemas.catalogue import FLEW, LOG_COLUMNS, REMOVALS
from schemas.codes import Blocks
from schemas.notices import blocking, how_many, notice, notices_about
from schemas.settings import Settings
from schemas.wording import counted
from transforms.records.ranking import REJECTED, REPLACED, STANDING


def _kept_from_earlier_versions(rows: pl.DataFrame) -> list[pl.DataFrame]:
    """A record missing from a file's new version may have been deleted, or just be too old for the export."""
    kept = rows.filter(STANDING, ~pl.col("latest")).group_by("file").len().sort("file")
    return [
        notice(
            "earlier_records_kept",
            f"{name} no longer has {counted(count, 'row')} of an earlier version, which Onwing still counts; "
            "if you deleted or changed them on purpose, use `onwing run --reload`",
        )
        for name, count in kept.iter_rows()
    ]


def _lost_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    known = log.filter(STANDING | (pl.col("latest") & (pl.col("outcome") == REJECTED)))
    rejected = known["outcome"].count()
    if rejected <= settings.lives.tolerated_share * known.height:
        return []
    message = f"{rejected:,} of {known.height:,} utilisation rows were rejected, so ages are unsure; correct them"
    return [notice("rejected_utilisation", message, Blocks.ANY_CHANGE, clock) for clock in LOG_COLUMNS]


def _repeated_flying(log: pl.DataFrame, settings: Settings) -> list[pl.DataFrame]:
    """Two identical legs are two legs, but legs stand together. Rows that return later were pasted in twice."""
    flights = log.filter(STANDING, FLEW).sort("file_id", "tail", "line")
    flights = flights.with_columns(block=pl.struct("file_id", "tail", "date").rle_id())
    repeats = flights.filter(pl.col("block") > pl.col("block").min().over("file_id", "tail", "date", "hours", "cycles"))
    if repeats.height <= settings.lives.tolerated_share * flights.height:
        return []
    file, line = repeats.select("file", "line").sort("file", "line").row(0)
    message = (
        f"an earlier day's flying is repeated, and counted again, in {counted(repeats.height, 'utilisation row')} "
        f"(see {file} line {line}); delete them, or sort the file by date if they are legs"
    )
    return [notice("repeated_flying", message, Blocks.EXTENSION, clock) for clock in LOG_COLUMNS]


def _reopened_stays(removals: pl.DataFrame) -> pl.DataFrame:
    """An old list of installed units that arrives late would erase their removals."""
    installed = removals.filter(STANDING, ~pl.col("removed")).select(*REMOVALS.key, "family", "file", "line")
    erased = removals.filter(pl.col("outcome") == REPLACED, "removed", "latest").drop_nulls("installed_date")
    still_closed = removals.filter(STANDING, "removed")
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


def record_notices(
    rows: pl.DataFrame, log: pl.DataFrame, removals: pl.DataFrame, settings: Settings
) -> list[pl.DataFrame]:
    """`rows` are those of every kind. All come with their outcomes and the columns of their files."""
    return [
        *_kept_from_earlier_versions(rows),
        *_lost_flying(log, settings),
        *_repeated_flying(log, settings),
        _reopened_stays(removals),
    ]
