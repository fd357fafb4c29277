"""A file that names a revision is the whole MPD at that revision, so the rows of earlier ones stop counting."""

from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import NamedTuple

import polars as pl

from schemas.codes import MANDATORY_SOURCES, Rule
from schemas.inputs import MPD
from schemas.notices import on_files
from schemas.wording import counted, listed
from transforms.ingest.records.editions import Edition, Editions, Sheet
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.outcomes import REJECTED, REPLACED, STANDING
from transforms.ingest.records.ranking import ranked
from transforms.ingest.records.revision_names import revision_in, titled

col = pl.col
#: So many lacking tasks may mean a file cut short, if they are over this share of the earlier ones, or their end.
_MANY, _LARGE_SHARE = 10, 0.2
_MANDATORY = col("source").str.contains(rf"(?i)\b(?:{'|'.join(sorted(MANDATORY_SOURCES))})\b").fill_null(False)
_NOT_THE_MAKERS = _MANDATORY | col("source").str.contains(r"(?i)\boperator\b").fill_null(False)
_OUTDATED = pl.Schema(
    {"file_id": pl.Int64(), "line": pl.Int64(), "task": pl.String(), "new_file_id": pl.Int64(), "new_line": pl.Int64()}
    | {"why": pl.String(), "new_rule": pl.String()}
)


class Kept(NamedTuple):
    """Tasks of an earlier sheet that a revision lacks, and that still count since it may not be whole."""

    edition: Edition
    tasks: frozenset[str]
    why: str
    #: False if it has none of the sheet's tasks, as when the sections of an MPD are revised one by one.
    blocking: bool = True


def _unread_row(edition: Edition, sheet: Sheet) -> str | None:
    """Return the place of a revision's rejected row that may be any of the sheet's tasks, or end a cut file."""
    shifted = col("reason").str.contains(r"the row has \d+ fields?")
    unknown = ~col("task").is_in(sheet.rows["task"].implode()) | (col("line") == col("line").max().over("file"))
    unread = edition.rows.filter(col("outcome") == REJECTED, col("task").is_null() | (shifted & unknown))
    return "{} line {}".format(*unread.select("file", "line").row(0)) if unread.height else None


def _why_not_whole(edition: Edition, sheet: Sheet, lacking: frozenset[str], whole: Collection[str]) -> Kept | None:
    if place := _unread_row(edition, sheet):
        return Kept(edition, lacking, f"{place} cannot be read")
    if edition.revision.key in {revision_in(name).key for name in whole}:
        return None
    if sheet.tasks.isdisjoint(edition.tasks) and sheet.latest:
        return Kept(edition, lacking, f"it has none of the tasks of {sheet.label}", blocking=False)
    at_the_end = len(list(takewhile(lacking.__contains__, sheet.rows["task"].drop_nulls().reverse())))
    if at_the_end >= _MANY or (len(lacking) >= _MANY and len(lacking) > _LARGE_SHARE * len(sheet.tasks)):
        return Kept(edition, lacking, "so many are missing that its file may be cut short, or be only a part")
    return None


class WholeMpd:
    """What the revisions of the MPD do to its stored rows. `whole` are those that the settings vouch for."""

    def __init__(self, rows: pl.DataFrame, files: pl.DataFrame, whole: Collection[str]) -> None:
        self.editions, self._whole = Editions(rows, files), whole
        self.kept: list[Kept] = []
        each = [found for sheet in self.editions.sheets for found in self._outdated_in(sheet)]
        each += self._overruled()
        found = pl.concat([_OUTDATED.to_frame(), *(it.cast(_OUTDATED) for it in each)], how="diagonal")
        #: The rows that no longer count, each with the row or file that takes its place.
        self.outdated = found.unique(ROW, keep="first", maintain_order=True)

    def _outdated_in(self, sheet: Sheet) -> Iterator[pl.DataFrame]:
        """Yield a sheet's rows that a later revision has again, and those that it has deleted."""
        left, kept = sheet.rows.filter("own"), None
        for edition in self.editions.after(sheet):
            # A row that was saved after the revision is later news, and one that both have is the revision's.
            theirs = left.join(edition.rows, on=ROW, how="anti")
            theirs = theirs.filter((col("since_run") <= edition.last_run) | (sheet.revision is not None))
            lacking, name = sheet.tasks - edition.tasks, titled(edition.revision.name)
            if sheet.revision is None and sheet.file_name not in edition.file_names:
                lacking -= set(sheet.rows.filter(_NOT_THE_MAKERS)["task"])
            kept = _why_not_whole(edition, sheet, lacking, self._whole) if lacking else None
            new = edition.rows.drop_nulls("task").unique("task", keep="first")
            new = new.select("task", new_file_id="file_id", new_line="line")
            gone = pl.lit(False) if kept else col("task").is_in(list(lacking)).fill_null(True)
            deleted = col("new_line").is_null()
            found = theirs.join(new, on="task", how="left").filter(~deleted | gone)
            yield found.select(
                *ROW,
                "task",
                new_file_id=col("new_file_id").fill_null(edition.rows["file_id"][0]),
                new_line="new_line",
                why=pl.when(deleted).then(pl.lit(f"deleted by {name}")).otherwise(pl.lit(f"replaced by {name}")),
                new_rule=pl.when(deleted).then(pl.lit(Rule.DELETED_TASK.value)),
            )
            if (left := left.join(found, on=ROW, how="anti")).is_empty():
                return
        if kept and (tasks := kept.tasks.intersection(left["task"])):
            self.kept.append(kept._replace(tasks=tasks))

    def _overruled(self) -> Iterator[pl.DataFrame]:
        """Yield the rows of a revision that are open to change, where a separate list has the task as mandatory."""
        lists = (sheet for sheet in self.editions.sheets if sheet.latest and not sheet.revision)
        for sheet in (each for each in lists if not next(self.editions.after(each), None)):
            mandatory = sheet.rows.filter(STANDING, _MANDATORY).select("task", new_file_id="file_id", new_line="line")
            for edition in self.editions.editions:
                rows = edition.rows.filter(STANDING, ~_MANDATORY).join(mandatory, on="task")
                yield rows.select(*ROW, "task", "new_file_id", "new_line", why=None, new_rule=None)

    def still_kept(self) -> Iterator[Kept]:
        """Yield the tasks that are kept, once for each revision and cause."""
        merged: dict[tuple[Edition, str], Kept] = {}
        for each in self.kept:
            same = merged.get((each.edition, each.why), each)
            merged[each.edition, each.why] = each._replace(tasks=each.tasks | same.tasks)
        return iter(merged.values())

    def notices(self) -> Iterator[pl.DataFrame]:
        """Yield the notices on columns that name no revision, on tasks that are kept, and on a late older revision."""
        for sheet in (each for each in self.editions.sheets if each.latest):
            cells = sheet.rows["revision"].drop_nulls().unique().sort()
            if cells.len() and not sheet.revision and sheet.rows["in_inbox"].any():
                yield on_files.NO_ONE_REVISION.about_site(file=sheet.label, values=listed(cells, 4))
            later = list(self.editions.after(sheet)) if sheet.revision else []
            if sheet.revision and later and sheet.run_id > later[-1].last_run and sheet.rows["in_inbox"].any():
                yield on_files.OLDER_REVISION.about_site(
                    file=sheet.label, older=titled(sheet.revision.name), later=titled(later[-1].revision.name)
                )
        for edition, tasks, why, _ in self.still_kept():
            yield on_files.REVISION_NOT_WHOLE.about_site(
                revision=titled(edition.revision.name),
                name=edition.revision.name,
                tasks=f"{counted(len(tasks), 'earlier task')} ({listed(sorted(tasks), 3)})",
                why=why,
            )


def ranked_mpd(
    rows: pl.DataFrame, files: pl.DataFrame, whole: Collection[str]
) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Return the MPD's rows with one version of each task standing and none of a deleted task, and the notices."""
    if not rows["revision"].count():
        return ranked(rows, MPD), []
    mpd = WholeMpd(rows, files, whole)
    outdated = mpd.outdated.drop("task").cast({name: rows[name].dtype for name in ROW})
    joined = rows.join(outdated, on=ROW, how="left", maintain_order="left")
    new = {"outcome": pl.lit(REPLACED), "reason": col("why"), "rule": col("new_rule"), "by_line": col("new_line")}
    new["by_file_id"] = col("new_file_id").cast(rows["file_id"].dtype)
    hit = col("new_file_id").is_not_null()
    joined = joined.with_columns(pl.when(hit).then(value).otherwise(name).alias(name) for name, value in new.items())
    # Two rows that differ in nothing but the revision are no conflict.
    judged = ranked(joined.select(rows.columns).with_columns(written="revision", revision=pl.lit(None, pl.String)), MPD)
    return judged.with_columns(revision="written").drop("written"), list(mpd.notices())
