"""Decides what becomes of every stored row: it counts, or is a duplicate, replaced, rejected or withdrawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl

from schemas.inputs import FAMILY, FINDINGS, FLEET, KINDS, MPD, PARTS, REMOVALS, UTILISATION
from schemas.inputs.columns import Kind
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.arrays.lookup import looked_up
from transforms.ingest.records import crosschecks, notices
from transforms.ingest.records.amendments import AMENDMENT_SCHEMA, amended
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.days import LegsOf, as_single_legs, judged_by_day, with_ordinary
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.operators import on_own_aircraft, with_own
from transforms.ingest.records.outcomes import (
    DUPLICATE,
    OUTCOME_COLUMNS,
    REJECTED,
    REPLACED,
    STANDING,
    WITHDRAWN,
    with_outcomes,
)
from transforms.ingest.records.pool_rows import paired_by_operator, ranked_by_operator
from transforms.ingest.records.ranking import ranked
from transforms.ingest.records.rejections import with_edits
from transforms.ingest.records.whole_mpd import ranked_mpd

col = pl.col
_Judge = Callable[[pl.DataFrame], pl.DataFrame]


@dataclass(frozen=True)
class LogByDay:
    """What is needed to judge a log whose rows are days."""

    legs_of: LegsOf
    #: The days with a leg that a dropped-back file corrects.
    amended: pl.DataFrame


@dataclass(frozen=True)
class Stored:
    """Every row that was ever loaded, and the files that they came from."""

    #: Gives a kind's rows: file_id, line, since_run, reason and its columns.
    rows: Callable[[Kind], pl.DataFrame]
    #: By kind: the rows of dropped-back files, with the rows that they correct.
    amendments: Mapping[str, pl.DataFrame]
    #: For each sheet of each version: file_id, name, file (its label), name_date, first_day, run_id, rows_read, and
    #: whether it is latest, in_inbox and withdrawn.
    files: pl.DataFrame
    #: file_id and line of the removals that the last run took to be corrected by one on another day.
    moved: pl.DataFrame
    #: Given if the rows of the utilisation are days, as `transforms.ingest.records.days` takes them.
    log: LogByDay | None = None


@dataclass(frozen=True)
class Resolution:
    """What became of the stored rows."""

    #: file_id, line and the outcome columns of each row that does not count.
    set_aside: pl.DataFrame
    installations: pl.DataFrame
    #: For the latest version of each file: file_id, in_inbox and its row counts.
    loads: pl.DataFrame
    notices: pl.DataFrame


def _with_files(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    """Add the columns of each row's file, and leave out the rows of no file. A part has a `name` of its own."""
    rows = looked_up(rows, files.drop("rows_read").rename({"name": "file_name"}), "file_id")
    return rows.drop_nulls("file_name") if rows["file_name"].has_nulls() else rows


def _with_family(removals: pl.DataFrame, parts: pl.DataFrame) -> pl.DataFrame:
    """Adds each removal's family, and the most units of it that one aircraft carries."""
    known = parts.with_columns(family=FAMILY, quantity=col("quantity_per_aircraft").max().over(FAMILY))
    known = known.group_by("part_number").agg(col("family", "quantity").max())
    return looked_up(removals, known, "part_number").with_columns(family=FAMILY)


def _withdrawn(files: pl.DataFrame) -> pl.Expr:
    """Return whether a row is withdrawn. One that a withdrawn version took over from an earlier one is not."""
    last_good = pl.when(~col("withdrawn")).then("run_id").forward_fill().over("name")
    withdrawn = files.sort("run_id").with_columns(last_good=last_good.fill_null(0)).filter("withdrawn")
    if withdrawn.is_empty():
        return pl.lit(False)
    since = col("file_id").replace_strict(withdrawn["file_id"], withdrawn["last_good"], default=None)
    return (col("since_run") > since).fill_null(False)


class _Resolver:
    """Takes one kind at a time, so that the rows of two large ones are never in memory together."""

    def __init__(self, stored: Stored, today: date, settings: Settings) -> None:
        self._stored, self._today, self._settings = stored, today, settings
        #: For each kind: the rows that do not count, and how many `rows` of each file have each outcome.
        self.set_aside: list[pl.DataFrame] = []
        self.tallies: list[pl.DataFrame] = []
        self.fleet = self._of(FLEET, lambda rows: ranked(rows, FLEET)).filter(STANDING)
        self.parts = self._of(PARTS, lambda rows: crosschecks.check_families(ranked(rows, PARTS))).filter(STANDING)
        self.on_mpd: list[pl.DataFrame] = []
        self._mpd = self._of(MPD, self._judge_mpd)

    def _judge_mpd(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows, self.on_mpd = ranked_mpd(rows, self._stored.files, self._settings.inbox.whole_revisions)
        return rows

    def _corrections(self, kind: Kind) -> pl.DataFrame:
        return self._stored.amendments.get(kind.name, pl.DataFrame(schema=AMENDMENT_SCHEMA))

    def _judged(self, kind: Kind, judge: _Judge, rows: pl.DataFrame) -> pl.DataFrame:
        rows, withdrawn = with_outcomes(_with_files(rows, self._stored.files)), _withdrawn(self._stored.files)
        judged = amended(rows.filter(~withdrawn), self._corrections(kind), kind, judge)
        gone = rows.filter(withdrawn).with_columns(outcome=pl.lit(WITHDRAWN))
        return pl.concat([judged, gone], how="diagonal_relaxed") if gone.height else judged

    def _noted(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Record the rows' outcomes, and return those that are not withdrawn."""
        aside = rows.select(*ROW, *OUTCOME_COLUMNS).filter(~STANDING)
        standing = rows.select("file_id", rows=STANDING * (col("legs") if "legs" in rows.columns else 1))
        counts = [aside.group_by("file_id", "outcome").agg(rows=pl.len()), standing.group_by("file_id").sum()]
        self.set_aside.append(aside)
        self.tallies.append(
            pl.concat((each.cast({"rows": pl.Int64}) for each in counts), how="diagonal").filter(col("rows") > 0)
        )
        return rows.filter(col("outcome").ne_missing(WITHDRAWN))

    def _of(self, kind: Kind, judge: _Judge) -> pl.DataFrame:
        """Return a kind's rows with their outcomes."""
        return self._noted(self._judged(kind, judge, self._stored.rows(kind)))

    def log(self) -> pl.DataFrame:
        def judge(rows: pl.DataFrame) -> pl.DataFrame:
            rows = crosschecks.check_utilisation(rows, self.fleet, self._today, self._settings)
            return crosschecks.check_logs(ranked(rows, UTILISATION))

        stored, judged = self._stored, partial(self._judged, UTILISATION, judge)
        if stored.log is None:
            return self._noted(judged(as_single_legs(stored.rows(UTILISATION))))
        suspect = pl.concat([stored.files.filter("withdrawn")["file_id"], self._corrections(UTILISATION)["file_id"]])
        days = with_ordinary(stored.rows(UTILISATION), suspect, stored.log.amended)
        return self._noted(judged_by_day(days, stored.log.legs_of, judged))

    def removals(self) -> pl.DataFrame:
        def judge(rows: pl.DataFrame) -> pl.DataFrame:
            rows = with_own(rows, self.fleet, self._settings)
            rows, moved = crosschecks.check_removals(rows, self.fleet, self._today), self._stored.moved
            was_moved = pl.struct(ROW).is_in(moved.select(pl.struct(ROW)).to_series().implode())
            rows = _with_family(rows.with_columns(was_moved=was_moved if moved.height else False), self.parts)
            return with_edits(ranked_by_operator(rows), self._stored.files)

        return self._of(REMOVALS, judge)

    def findings(self) -> pl.DataFrame:
        def judge(rows: pl.DataFrame) -> pl.DataFrame:
            rows = crosschecks.check_tasks(rows, self._mpd)
            return ranked(crosschecks.check_tail_and_date(rows, FINDINGS, self.fleet, self._today), FINDINGS)

        return self._of(FINDINGS, judge)

    def other(self, kind: Kind) -> None:
        """Give outcomes to the rows of a kind that needs no rules beyond its declaration."""
        self._of(kind, lambda rows: ranked(crosschecks.check_tail_and_date(rows, kind, self.fleet, self._today), kind))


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
    """Give every stored row its outcome. Only the notices are limited to the rows up to `as_of`."""
    resolver = _Resolver(stored, today, settings)
    for kind in KINDS.values():
        if kind not in (FLEET, PARTS, MPD, UTILISATION, REMOVALS, FINDINGS):
            resolver.other(kind)
    on_findings = notices.on_findings(up_to(resolver.findings(), as_of))
    on_log = notices.on_log(up_to(resolver.log(), as_of), settings)
    removals, tally = resolver.removals(), pl.concat(resolver.tallies, how="vertical_relaxed")
    found = [
        *notices.on_removals(up_to(on_own_aircraft(removals), as_of), resolver.parts),
        notices.on_fleet(resolver.fleet),
        *resolver.on_mpd,
    ]
    found += [*notices.on_versions(tally.join(stored.files, on="file_id")), *on_log, *on_findings]
    set_aside = pl.concat(resolver.set_aside, how="vertical_relaxed")
    return Resolution(set_aside, paired_by_operator(removals), _loads(tally, stored.files), gathered(found))
