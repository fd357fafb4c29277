"""Decides what becomes of every stored row: it counts, or is a duplicate, replaced, rejected or withdrawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.catalogue import FAMILY, FLEET, INSPECTIONS, KINDS, MPD, PARTS, REMOVALS, TASK_PARTS, UTILISATION
from schemas.columns import Kind
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.records import crosschecks
from transforms.records.amendments import AMENDMENT_SCHEMA, amended
from transforms.records.as_of import up_to
from transforms.records.keys import ROW
from transforms.records.notices import record_notices
from transforms.records.outcomes import (
    DUPLICATE,
    OUTCOME_COLUMNS,
    REJECTED,
    REPLACED,
    STANDING,
    WITHDRAWN,
    with_outcomes,
)
from transforms.records.ranking import ranked
from transforms.records.rejections import with_edits
from transforms.records.stays import paired

col = pl.col


@dataclass(frozen=True)
class Stored:
    #: By kind: file_id, line, since_run, reason and the kind's columns.
    rows: Mapping[str, pl.DataFrame]
    #: By kind: the rows of dropped-back files, with the rows that they correct.
    amendments: Mapping[str, pl.DataFrame]
    #: For each sheet of each version: file_id, name, file (its label), name_date, first_day, run_id, rows_read, and
    #: whether it is latest, in_inbox and withdrawn.
    files: pl.DataFrame
    #: file_id and line of the removals that the last run took to be corrected by one on another day.
    moved: pl.DataFrame


@dataclass(frozen=True)
class Resolution:
    #: file_id, line and the outcome columns of each row that does not count.
    set_aside: pl.DataFrame
    stays: pl.DataFrame
    #: For the latest version of each file: file_id, in_inbox and its row counts.
    loads: pl.DataFrame
    notices: pl.DataFrame


def _with_family(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Adds each removal's family, and the most units of it that one aircraft carries."""
    known = parts.with_columns(family=FAMILY, quantity=col("quantity_per_aircraft").max().over(FAMILY))
    known = known.group_by("part_number").agg(col("family", "quantity").max())
    return removals.join(known, on="part_number", how="left").with_columns(family=FAMILY)


def _withdrawn(files: pl.DataFrame) -> pl.Expr:
    """A version holds the unchanged rows of the one before it. Those stay if an earlier version had them too."""
    last_good = pl.when(~col("withdrawn")).then("run_id").forward_fill().over("name")
    withdrawn = files.sort("run_id").with_columns(last_good=last_good.fill_null(0)).filter("withdrawn")
    if withdrawn.is_empty():
        return pl.lit(False)
    since = col("file_id").replace_strict(withdrawn["file_id"], withdrawn["last_good"], default=None)
    return (col("since_run") > since).fill_null(False)


def _outcomes(stored: Stored, today: date, settings: Settings) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """The rows of each kind with their outcomes, and apart from them the withdrawn ones."""
    withdrawn, gone = _withdrawn(stored.files), []

    def judged(kind: Kind, judge: Callable[[pl.DataFrame], pl.DataFrame] | None = None) -> pl.DataFrame:
        rows = with_outcomes(stored.rows[kind.name].join(stored.files.drop("rows_read"), on="file_id"))
        gone.append(rows.filter(withdrawn).with_columns(outcome=pl.lit(WITHDRAWN)))
        amendments = stored.amendments.get(kind.name, pl.DataFrame(schema=AMENDMENT_SCHEMA))
        return amended(rows.filter(~withdrawn), amendments, kind, judge or (lambda rows: ranked(rows, kind)))

    def log(rows: pl.DataFrame) -> pl.DataFrame:
        rows = crosschecks.check_utilisation(crosschecks.with_aircraft(rows, fleet), today, settings)
        return crosschecks.check_logs(ranked(rows, UTILISATION))

    def removals(rows: pl.DataFrame) -> pl.DataFrame:
        rows = crosschecks.check_removals(crosschecks.with_aircraft(rows, fleet), today)
        rows = rows.join(stored.moved.with_columns(was_moved=True), on=ROW, how="left")
        rows = _with_family(rows.with_columns(col("was_moved").fill_null(False)), done["parts"].filter(STANDING))
        return with_edits(ranked(rows, REMOVALS), stored.files)

    def inspections(rows: pl.DataFrame) -> pl.DataFrame:
        return ranked(crosschecks.check_inspections(crosschecks.with_aircraft(rows, fleet), today), INSPECTIONS)

    done = {kind.name: judged(kind) for kind in (FLEET, MPD, TASK_PARTS)}
    done["parts"] = judged(PARTS, lambda rows: crosschecks.check_families(ranked(rows, PARTS)))
    fleet = done["fleet"].filter(STANDING)
    judges = {UTILISATION: log, REMOVALS: removals, INSPECTIONS: inspections}
    return done | {kind.name: judged(kind, judge) for kind, judge in judges.items()}, gone


def _loads(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    outcome = col("outcome")
    counts = rows.group_by("file_id").agg(
        rows_loaded=(STANDING | (outcome == REPLACED)).sum(),
        rows_duplicate=(outcome == DUPLICATE).sum(),
        rows_rejected=(outcome == REJECTED).sum(),
        rows_replaced=(outcome == REPLACED).sum(),
        stored=pl.len(),
    )
    succeeded = col("run_id") < col("run_id").max().over("name")
    loads = files.with_columns(succeeded=succeeded).filter("latest").join(counts, on="file_id", how="left")
    loads = loads.with_columns(col(counts.columns[1:]).fill_null(0))
    # A version that is the latest again, after a withdrawal, had handed its unchanged rows on to the withdrawn one.
    handed_on = (col("rows_read") - col("stored")) * col("succeeded")
    return loads.select(
        "file_id", "in_inbox", col("rows_loaded") + handed_on, "rows_duplicate", "rows_rejected", "rows_replaced"
    )


def resolve(stored: Stored, today: date, settings: Settings, as_of: date | None = None) -> Resolution:
    done, gone = _outcomes(stored, today, settings)
    shown = (*ROW, *OUTCOME_COLUMNS, "file", "latest", "withdrawn")
    rows = pl.concat(
        (frame.select(shown) for frame in (*(done[kind] for kind in KINDS), *gone)), how="vertical_relaxed"
    )
    return Resolution(
        rows.filter(~STANDING).select(*ROW, *OUTCOME_COLUMNS),
        paired(done["removals"]),
        _loads(rows, stored.files),
        gathered(record_notices(rows, {kind: up_to(own, as_of) for kind, own in done.items()}, settings)),
    )
