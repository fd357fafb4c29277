"""Sorts the stored sheets of the MPD into its revisions, and says which sheet each revision follows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from transforms.ingest.records.revision_names import Revision, revision_of

col = pl.col
#: A revision with this many times the tasks of an earlier one is no successor of it: that was a list of its own.
_FAR_LONGER = 4


@dataclass(frozen=True, eq=False)
class Sheet:
    """One version of a file of the MPD, or of one of its sheets."""

    label: str
    file_name: str
    run_id: int
    latest: bool
    #: All the rows that it had. Those that a later version has taken over are not `own`.
    rows: pl.DataFrame
    revision: Revision | None

    @cached_property
    def tasks(self) -> frozenset[str]:
        """Return the task numbers in it, those of rejected rows included."""
        return frozenset(self.rows["task"].drop_nulls())


@dataclass(frozen=True, eq=False)
class Edition:
    """The whole MPD at one revision: the last version of each file that names it."""

    revision: Revision
    sheets: tuple[Sheet, ...]
    #: The run in which a file first named it.
    first_run: int

    @cached_property
    def rows(self) -> pl.DataFrame:
        """Return the rows of all its sheets."""
        return pl.concat(sheet.rows for sheet in self.sheets)

    @cached_property
    def tasks(self) -> frozenset[str]:
        """Return the task numbers in it."""
        return frozenset[str]().union(*(sheet.tasks for sheet in self.sheets))

    @property
    def last_run(self) -> int:
        """Return the run in which its last file came."""
        return max(sheet.run_id for sheet in self.sheets)

    @property
    def file_names(self) -> list[str]:
        """Return the names of its files, in order."""
        return sorted({sheet.file_name for sheet in self.sheets})


def _sheets(rows: pl.DataFrame, files: pl.DataFrame) -> Iterator[Sheet]:
    """Yield each version that has rows. Those that a withdrawn version took over go back to the one before it."""
    version = pl.when(~col("withdrawn")).then("run_id").forward_fill().over("name").fill_null(col("run_id"))
    files = files.sort("run_id", "file_id").with_columns(version=version)
    rows, spellings = rows.join(files.select("file_id", "version"), on="file_id"), set(rows["revision"].drop_nulls())
    by_name = rows.sort("line", "file_id").partition_by("file_name", as_dict=True)
    for name, label, run_id in rows.select("file_name", "file", "version").unique().sort(pl.all()).iter_rows():
        then = files.filter(name=name, run_id=run_id)
        same_sheet = (col("file") == label) | ~col("file").is_in(then["file"].implode())
        own = (col("version") == run_id) & (col("file") == label)
        taken_over = (col("version") > run_id) & (col("since_run") <= run_id) & same_sheet
        had = by_name[name,].with_columns(own=own).filter(own | taken_over)
        # In a row that cannot be split, any cell may stand in the revision's place.
        cells = had.filter(~col("reason").str.contains(r"the row has \d+ fields?").fill_null(False))["revision"]
        yield Sheet(label, name, run_id, then["latest"].any(), had, revision_of(cells.to_list(), spellings))


class Editions:
    """The revisions among the MPD's stored rows, which have the columns of their files."""

    def __init__(self, rows: pl.DataFrame, files: pl.DataFrame) -> None:
        self.sheets = list(_sheets(rows, files))
        by_revision, came = defaultdict(list), dict[str, tuple[object, ...]]()
        for sheet in self.sheets:
            if sheet.revision:
                by_revision[sheet.revision.key].append(sheet)
                arrival = sheet.run_id, str(sheet.rows["name_date"][0] or ""), sheet.label
                came[sheet.revision.scheme] = max(arrival, came.get(sheet.revision.scheme, arrival))
        found = []
        for own in by_revision.values():
            last = {sheet.file_name: sheet.run_id for sheet in sorted(own, key=lambda sheet: sheet.run_id)}
            sheets = tuple(sheet for sheet in own if sheet.run_id == last[sheet.file_name])
            if revision := sheets[-1].revision:
                found.append(Edition(revision, sheets, min(sheet.run_id for sheet in own)))
        self._rank = {each: (came[each.revision.scheme], each.revision.order) for each in found}
        self._by_key = {each.revision.key: each for each in found}
        #: The earliest first. Where names cannot be compared, the one that came later is the later.
        self.editions = sorted(found, key=self._rank.__getitem__)

    def of(self, sheet: Sheet) -> Edition | None:
        """Return the revision that a sheet names."""
        return sheet.revision and self._by_key[sheet.revision.key]

    def _takes_its_place(self, edition: Edition, sheet: Sheet) -> bool:
        """Return whether a revision came as a later version of the sheet's file, in that sheet's place."""
        later = [each for each in edition.sheets if each.file_name == sheet.file_name and each.run_id > sheet.run_id]
        labels = {each.label for each in self.sheets if later and each.run_id == later[0].run_id}
        return bool(later) and (sheet.label not in labels or any(each.label == sheet.label for each in later))

    def follows(self, edition: Edition, sheet: Sheet) -> bool:
        """Return whether a revision is a later one of the MPD of which a sheet is all or part.

        The MPD of another aircraft type shares no tasks with it, and a list of the operator's own shares few.
        """
        earlier = self.of(sheet)
        if earlier is edition:
            return sheet not in edition.sheets
        if earlier and self._rank[earlier] >= self._rank[edition]:
            return False
        if self._takes_its_place(edition, sheet):
            return True
        if earlier is None:
            if sheet.file_name in edition.file_names and sheet.run_id >= edition.last_run:
                return False
            return 2 * len(sheet.tasks & edition.tasks) > max(len(sheet.tasks), len(edition.tasks))
        sizes = len(earlier.tasks), len(edition.tasks)
        return 2 * len(earlier.tasks & edition.tasks) >= max(min(sizes), 1) and _FAR_LONGER * sizes[0] >= sizes[1]

    def after(self, sheet: Sheet) -> Iterator[Edition]:
        """Yield the revisions that follow a sheet, the earliest first."""
        return (edition for edition in self.editions if self.follows(edition, sheet))

    def in_force(self) -> list[Edition]:
        """Return the revisions that no later one follows: one for each MPD of the site."""
        return [each for each in self.editions if not any(next(self.after(sheet), None) for sheet in each.sheets)]

    def before(self, edition: Edition) -> list[Sheet]:
        """Return the sheets that counted until a revision came, or if they came with it, those of the one before."""
        earlier = [each for each in self.sheets if self.of(each) is not edition and self.follows(edition, each)]
        earlier = [each for each in earlier if each.run_id < edition.first_run] or earlier
        between = {self.of(each) for each in earlier}
        return [sheet for sheet in earlier if between.isdisjoint(self.after(sheet))]
