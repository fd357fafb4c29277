"""The batch checks of a run, and the two reports that come of them: Data Docs and the rejected rows."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import polars as pl

from flows.job import Job
from flows.run_tables import RunTables
from schemas.batch_checks import together
from schemas.errors import OnwingError
from schemas.inputs import KINDS
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.rejected_workbook import rejected_workbook, workbook_name
from transforms.quality.data_docs import data_docs
from transforms.quality.files import measure_new_files, measure_rejections
from transforms.quality.judging import as_tables, batch_digest, blocking_notices, judge_batch
from warehouse.durable import write_whole
from warehouse.held import keep_held
from warehouse.store import Store


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, data)


def _workbooks(missing: Mapping[str, pl.DataFrame]) -> dict[str, bytes]:
    """Return a workbook of each kind's rejected rows, by its file name."""
    books = {kind: rejected_workbook(rows, KINDS[kind]) for kind, rows in missing.items() if rows.height}
    return {workbook_name(kind, data): data for kind, data in books.items()}


def _write_workbooks(workbooks: Mapping[str, bytes], folder: Path) -> None:
    """Write the workbooks of rejected rows, and delete the outdated ones.

    A workbook's name ends in a tag of its content. One that no longer fits its tag has been edited, and is kept.
    """
    wanted = {folder / name: data for name, data in workbooks.items()}
    for path in set(folder.glob("*-rejected-*.xlsx")) - wanted.keys():
        with suppress(OSError):  # it may be open in Excel
            if path.name == workbook_name(path.name.partition("-")[0], path.read_bytes()):
                path.unlink()
    for path, data in wanted.items():
        if not path.exists():
            _write(path, data)


def _measure_files(store: Store, missing: Mapping[str, pl.DataFrame], run_id: int, job: Job) -> pl.DataFrame:
    files = store.table("sources")
    loads, earlier = (store.table("loads", run).join(files, on="file_id") for run in (run_id, run_id - 1))
    rejected = pl.concat(rows.select("file_id", "line", "reason") for rows in missing.values())
    missing = {kind: up_to(rows, job.as_of) for kind, rows in missing.items()}
    rejections = measure_rejections(missing, loads, files, store.records(KINDS["fleet"]), store.logged())
    return together([measure_new_files(loads, earlier, rejected, job.settings), *rejections])


def _is_shown(batch: str, page: Path) -> bool:
    return page.is_file() and batch.encode() in page.read_bytes()


def check_batch(tables: RunTables, job: Job) -> None:
    """Store the results of the batch checks and their notices, or hold the run. No batch is judged twice."""
    store, run_id = tables.store, tables.run_id
    missing = {name: tables.rejected(kind) for name, kind in KINDS.items()}
    workbooks = {} if job.throwaway else _workbooks(missing)
    if not job.throwaway:
        _write_workbooks(workbooks, job.site.rejected)
    measurements = together([store.table("measurements"), _measure_files(store, missing, run_id, job)])
    batch = batch_digest(measurements, job.settings)
    checks = store.table("checks", run_id - 1)
    if set(checks["batch"]) != {batch} or not _is_shown(batch, job.site.data_docs):
        as_of = store.table("runs", run_id)["as_of"].item()
        heading = f"Checks on the batch as of {as_of}, judged by Great Expectations at {job.started_at} UTC."
        findings = judge_batch(measurements, job.settings)
        checks, failures = as_tables(findings, batch, job.settings)
        store.replace("check_failures", failures)
        if not job.throwaway:
            _write(job.site.data_docs, data_docs(findings, heading, batch, job.settings).encode())
            if held := [finding.message for finding in findings if finding.holds_run]:
                store.append("checks", checks, run_id)
                with suppress(OSError):  # the cause of the hold matters more
                    keep_held(job.site, job.attempt, store, workbooks)
                raise OnwingError(
                    f"The run is held and nothing was published: {held[0]}. "
                    f"The rejected rows are in {job.site.rejected}, and every check is in {job.site.data_docs}."
                )
    store.append("checks", checks, run_id)
    store.append("notices", blocking_notices(checks, store.table("check_failures")), run_id)
