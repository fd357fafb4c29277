"""Decides what becomes of every stored row: it counts, or is a duplicate, replaced or rejected."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.catalogue import FAMILY, FLEET, KINDS, MPD, PARTS, REMOVALS, TASK_PARTS, UTILISATION
from schemas.columns import Kind
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.records import crosschecks
from transforms.records.notices import record_notices
from transforms.records.ranking import DUPLICATE, REJECTED, REPLACED, STANDING, ranked


@dataclass(frozen=True)
class Resolution:
    #: file_id, line, outcome and reason of each row that does not count.
    set_aside: pl.DataFrame
    #: For the latest version of each file: file_id, in_inbox and its row counts.
    loads: pl.DataFrame
    notices: pl.DataFrame


def _with_family(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Adds each removal's family, and the most units of it that one aircraft carries."""
    known = parts.with_columns(family=FAMILY, quantity=pl.col("quantity_per_aircraft").max().over(FAMILY))
    known = known.group_by("part_number").agg(pl.col("family", "quantity").max())
    return removals.join(known, on="part_number", how="left").with_columns(family=FAMILY)


def _outcomes(
    stored: Mapping[str, pl.DataFrame], files: pl.DataFrame, today: date, settings: Settings
) -> dict[str, pl.DataFrame]:
    def rows(kind: Kind) -> pl.DataFrame:
        return (
            stored[kind.name]
            .join(files, on="file_id")
            .with_columns(outcome=pl.when(pl.col("reason").is_not_null()).then(pl.lit(REJECTED)))
        )

    done = {kind.name: ranked(rows(kind), kind) for kind in (FLEET, PARTS, MPD, TASK_PARTS)}
    done["parts"] = crosschecks.check_families(done["parts"])
    fleet = done["fleet"].filter(STANDING)

    log = crosschecks.check_utilisation(crosschecks.with_aircraft(rows(UTILISATION), fleet), today, settings)
    done["utilisation"] = crosschecks.check_logs(ranked(log, UTILISATION))

    removals = crosschecks.check_removals(crosschecks.with_aircraft(rows(REMOVALS), fleet), today)
    done["removals"] = ranked(_with_family(removals, done["parts"].filter(STANDING)), REMOVALS)
    return done


def _loads(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    outcome = pl.col("outcome")
    counts = rows.group_by("file_id").agg(
        rows_loaded=(STANDING | (outcome == REPLACED)).sum(),
        rows_duplicate=(outcome == DUPLICATE).sum(),
        rows_rejected=(outcome == REJECTED).sum(),
        rows_replaced=(outcome == REPLACED).sum(),
    )
    return files.filter("latest").select("file_id", "in_inbox").join(counts, on="file_id", how="left").fill_null(0)


def resolve(stored: Mapping[str, pl.DataFrame], files: pl.DataFrame, today: date, settings: Settings) -> Resolution:
    """`stored` has the rows of each kind, and `files` a row for each version of each file."""
    done = _outcomes(stored, files, today, settings)
    rows = pl.concat(done[kind].select("file_id", "line", "outcome", "reason", "file", "latest") for kind in KINDS)
    return Resolution(
        rows.filter(~STANDING).select("file_id", "line", "outcome", "reason"),
        _loads(rows, files),
        gathered(record_notices(rows, done["utilisation"], done["removals"], settings)),
    )
