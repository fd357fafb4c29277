"""Decides what becomes of every stored row: it counts, or is a duplicate, replaced, rejected or withdrawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl

from schemas.catalogue import FAMILY, FLEET, INSPECTIONS, KINDS, MPD, PARTS, REMOVALS, TASK_PARTS, UTILISATION
from schemas.columns import Kind
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.lookup import looked_up
from transforms.records import crosschecks
from transforms.records.amendments import AMENDMENT_SCHEMA, amended
from transforms.records.as_of import up_to
from transforms.records.days import LegsOf, as_single_legs, judged_by_day, with_ordinary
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


_Judge = Callable[[pl.DataFrame], pl.DataFrame]


@dataclass(frozen=True)
class LogByDay:
    legs_of: LegsOf
    #: The days with a leg that a dropped-back file corrects.
    amended: pl.DataFrame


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
    #: Given if the rows of the utilisation are days, as `transforms.records.days` takes them.
    log: LogByDay | None = None


@dataclass(frozen=True)
class Resolution:
    #: file_id, line and the outcome columns of each row that does not count.
    set_aside: pl.DataFrame
    stays: pl.DataFrame
    #: For the latest version of each file: file_id, in_inbox and its row counts.
    loads: pl.DataFrame
    notices: pl.DataFrame


def _with_files(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    """Leaves out the rows of no file."""
    return looked_up(rows, files.drop("rows_read"), "file_id").drop_nulls("name")


def _with_family(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Adds each removal's family, and the most units of it that one aircraft carries."""
    known = parts.with_columns(family=FAMILY, quantity=col("quantity_per_aircraft").max().over(FAMILY))
    known = known.group_by("part_number").agg(col("family", "quantity").max())
    return looked_up(removals, known, "part_number").with_columns(family=FAMILY)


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
    withdrawn, gone = _withdrawn(stored.files), {}

    def corrections(kind: Kind) -> pl.DataFrame:
        return stored.amendments.get(kind.name, pl.DataFrame(schema=AMENDMENT_SCHEMA))

    def judged(kind: Kind, judge: _Judge | None = None, rows: pl.DataFrame | None = None) -> pl.DataFrame:
        rows = with_outcomes(_with_files(stored.rows[kind.name] if rows is None else rows, stored.files))
        gone[kind.name] = rows.filter(withdrawn).with_columns(outcome=pl.lit(WITHDRAWN))
        return amended(rows.filter(~withdrawn), corrections(kind), kind, judge or (lambda rows: ranked(rows, kind)))

    def log(rows: pl.DataFrame) -> pl.DataFrame:
        rows = crosschecks.check_utilisation(crosschecks.with_aircraft(rows, fleet), today, settings)
        return crosschecks.check_logs(ranked(rows, UTILISATION))

    def removals(rows: pl.DataFrame) -> pl.DataFrame:
        rows = crosschecks.check_removals(crosschecks.with_aircraft(rows, fleet), today)
        moved = stored.moved.select(pl.struct(ROW)).to_series().implode()
        rows = rows.with_columns(was_moved=pl.struct(ROW).is_in(moved) if stored.moved.height else False)
        rows = _with_family(rows, done["parts"].filter(STANDING))
        return with_edits(ranked(rows, REMOVALS), stored.files)

    def inspections(rows: pl.DataFrame) -> pl.DataFrame:
        return ranked(crosschecks.check_inspections(crosschecks.with_aircraft(rows, fleet), today), INSPECTIONS)

    done = {kind.name: judged(kind) for kind in (FLEET, MPD, TASK_PARTS)}
    done["parts"] = judged(PARTS, lambda rows: crosschecks.check_families(ranked(rows, PARTS)))
    fleet = done["fleet"].filter(STANDING)
    done |= {kind.name: judged(kind, judge) for kind, judge in ((REMOVALS, removals), (INSPECTIONS, inspections))}
    if stored.log is None:
        done["utilisation"] = judged(UTILISATION, log, as_single_legs(stored.rows["utilisation"]))
    else:
        doubtful = pl.concat([stored.files.filter("withdrawn")["file_id"], corrections(UTILISATION)["file_id"]])
        days = with_ordinary(stored.rows["utilisation"], doubtful, stored.log.amended)
        done["utilisation"] = judged_by_day(days, stored.log.legs_of, partial(judged, UTILISATION, log))
    return done, list(gone.values())


def _tally(rows: pl.DataFrame) -> pl.DataFrame:
    """How many `rows` of each file have each outcome."""
    count = col("legs").sum() if "legs" in rows.columns else pl.len()
    standing = rows.lazy().filter(STANDING).group_by("file_id").agg(rows=count.cast(pl.Int64))
    others = rows.lazy().filter(~STANDING).group_by("file_id", "outcome").agg(rows=count.cast(pl.Int64))
    return pl.concat([others, standing], how="diagonal").collect()


def _loads(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    outcome = col("outcome")
    counts = rows.group_by("file_id").agg(
        rows_loaded=col("rows").filter(STANDING | (outcome == REPLACED)).sum(),
        rows_duplicate=col("rows").filter(outcome == DUPLICATE).sum(),
        rows_rejected=col("rows").filter(outcome == REJECTED).sum(),
        rows_replaced=col("rows").filter(outcome == REPLACED).sum(),
        stored=col("rows").sum(),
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
    every = [*(done[kind] for kind in KINDS), *gone]
    aside = pl.concat((rows.select(*ROW, *OUTCOME_COLUMNS).filter(~STANDING) for rows in every), how="vertical_relaxed")
    tally = pl.concat(map(_tally, every), how="vertical_relaxed")
    by_kind = {kind: up_to(own, as_of) for kind, own in done.items()}
    notices = record_notices(tally.join(stored.files, on="file_id"), by_kind, settings)
    return Resolution(aside, paired(done["removals"]), _loads(tally, stored.files), gathered(notices))
