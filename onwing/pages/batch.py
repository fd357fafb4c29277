"""What became of a run's files: the rows loaded and rejected, and the batch checks. The run may have been held."""

from dataclasses import replace

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import FILE, LINE, REASON, Column, Kind, as_sentences
from onwing.pages.snapshot import Snapshot
from schemas.batch_checks import CheckStatus
from schemas.wording import counted
from warehouse.held import BATCH_VIEWS, MOST_REJECTED, HeldBatch

col = pl.col
Batch = Snapshot | HeldBatch
HOW_TO_CORRECT = (
    "Correct the rows in the export itself. Or download a workbook, correct them there, and save it in the inbox. "
    "Then run again."
)
_RESULTS = {CheckStatus.FAILED: "FAILED", CheckStatus.PASSED: "Passed", CheckStatus.COULD_NOT_RUN: "Could not run"}
_ROWS = ("read", "loaded", "duplicate", "rejected")
_LOADS = (
    FILE,
    Column("kind", "Kind", Kind.CODE),
    *(Column(f"rows_{name}", f"{name.capitalize()} (rows)", Kind.WHOLE) for name in (*_ROWS, "replaced", "skipped")),
    Column("first_run_id", "Read in run", Kind.NUMBER),
    Column("in_inbox", "In the inbox", Kind.FLAG),
)
_REJECTED = (Column("file", "File", Kind.NAME, (Column("sheet", "Sheet"),)), LINE, REASON, Column("raw", "As exported"))
_CHECKS = (
    Column("check_name", "Check", Kind.CODE),
    Column("result", "Result", Kind.NAME),
    Column("examined", "Examined (count)", Kind.WHOLE),
    Column("failures", "Failed (count)", Kind.WHOLE),
    Column("message", "Finding"),
)
_FAILURES = (
    Column("check_name", "Check", Kind.CODE),
    Column("subject", "Where", Kind.NAME),
    Column("message", "What is wrong, and what to do"),
)


def _rows(batch: Batch, view: str) -> pl.DataFrame:
    return batch.views[view] if isinstance(batch, HeldBatch) else batch.ask(BATCH_VIEWS[view])


def _of(batch: Batch, table: Table) -> Table:
    """Return the table, but for a held run without a view or a download, which are the published run's."""
    return replace(table, view=None, download=None) if isinstance(batch, HeldBatch) else table


def name_of(batch: Batch) -> str:
    """Return the words by which a page tells the held run from the published one."""
    return "The held run" if isinstance(batch, HeldBatch) else f"Run {batch.run['run_id']}, which is published"


def held_answer(held: HeldBatch, snapshot: Snapshot) -> Block:
    """Return which files held the last run, and what to do about it."""
    return Note(
        f"The last run was held, because {held.cause}. Correct those rows or take the file out of the inbox, and run "
        f"again; until then every verdict is that of run {snapshot.run['run_id']}.",
        Tone.ANSWER,
    )


def totals(batch: Batch) -> Block:
    """Return tiles that count the rows loaded and rejected, and the checks failed, and that say in which run."""
    files, made = _rows(batch, "loads"), _rows(batch, "checks")
    failed, held = made.filter(status=CheckStatus.FAILED.value).height, isinstance(batch, HeldBatch)
    read, loaded, duplicate, rejected = (int(files[f"rows_{name}"].sum()) for name in _ROWS)
    run = "the held run" if isinstance(batch, HeldBatch) else f"run {batch.run['run_id']}"
    return Tiles(
        [
            Tile("Rows read", f"{read:,}", f"from {counted(files.height, 'file')}, in {run}"),
            Tile("Sound" if held else "Loaded", f"{loaded:,}", "rows" + ", not published" * held),
            Tile("Duplicate", f"{duplicate:,}", "rows"),
            Tile("Rejected", f"{rejected:,}", "rows", "safety" if rejected else None),
            Tile("Checks failed", f"{failed:,}", f"of {made.height}", "safety" if failed else None),
        ]
    )


def loads(batch: Batch) -> list[Block]:
    """Return the table of the files read."""
    note = "Loaded, duplicate and rejected add up to the rows read. A later file has corrected those replaced."
    columns = [each for each in _LOADS if isinstance(batch, Snapshot) or each.name != "first_run_id"]
    table = Table(_rows(batch, "loads"), columns, "No file has been read.", "loads", download="loads")
    return [Note(note, Tone.QUIET), _of(batch, table)]


def rejected_rows(rows: pl.DataFrame, empty: str, most: int = 25) -> Table:
    """Return the table of these rows of `rejected_rows`."""
    return Table(as_sentences(rows, "reason"), _REJECTED, empty, "rejected_rows", most, download="rejected rows")


def rejected(batch: Batch) -> list[Block]:
    """Return the run's rejected rows. They download as the workbooks in which they are corrected, and not as a list."""
    rows, total = _rows(batch, "rejected_rows"), _rows(batch, "loads")["rows_rejected"].sum()
    cut = [Note(f"These are the first {rows.height:,} of {total:,}.", Tone.QUIET)] * (rows.height == MOST_REJECTED)
    return [*cut, _of(batch, replace(rejected_rows(rows, "No row was rejected."), download=None))]


def batch_checks(batch: Batch) -> Table:
    """Return the table of the batch checks, the failed first."""
    rows = _rows(batch, "checks").sort(col("status") != CheckStatus.FAILED.value, "status", "check_name")
    rows = rows.with_columns(result=col("status").replace({code.value: name for code, name in _RESULTS.items()}))
    return _of(batch, Table(as_sentences(rows), _CHECKS, "This run made no batch check.", "checks"))


def checks(batch: Batch) -> list[Block]:
    """Return the batch checks, and each thing that failed one."""
    failures = as_sentences(_rows(batch, "check_failures"))
    effect = (
        "A file that is mostly rejected holds the run. Any other failure blocks extension for the parts it touches."
    )
    return [
        batch_checks(batch),
        Heading("What failed", effect, 3),
        _of(batch, Table(failures, _FAILURES, "Nothing failed.", "check_failures", download="check failures")),
    ]
