"""The batch checks of a run, and the two reports that come of them: Data Docs and the rejected rows."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path

import polars as pl

from flows.job import Job
from flows.run_tables import RunTables
from schemas.batch_checks import together
from schemas.errors import OnwingError
from schemas.inputs import KINDS
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.rejected_workbook import rejected_workbook
from transforms.quality.data_docs import judged
from transforms.quality.files import of_new_files, of_rejections
from transforms.quality.judging import batch_digest, blocks_of
from warehouse.store import Store

_AS_LETTERS = str.maketrans("0123456789", "ghjkmnpqrs")  # digits in a name could pass for a date


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.tmp")
    draft.write_bytes(data)
    draft.replace(path)


def _tag(data: bytes) -> str:
    return sha256(data).hexdigest()[:6].translate(_AS_LETTERS)


def _write_rejected_rows(missing: Mapping[str, pl.DataFrame], folder: Path) -> None:
    """A workbook's name ends in a tag of its content. One that no longer fits its tag has been edited, and is kept."""
    books = {kind: rejected_workbook(rows, KINDS[kind]) for kind, rows in missing.items() if rows.height}
    wanted = {folder / f"{kind}-rejected-{_tag(data)}.xlsx": data for kind, data in books.items()}
    for path in set(folder.glob("*-rejected-*.xlsx")) - wanted.keys():
        with suppress(OSError):  # it may be open in Excel
            if path.stem.endswith(_tag(path.read_bytes())):
                path.unlink()
    for path, data in wanted.items():
        if not path.exists():
            _write(path, data)


def _measure_files(store: Store, missing: Mapping[str, pl.DataFrame], run_id: int, job: Job) -> pl.DataFrame:
    files = store.table("sources")
    loads, earlier = (store.table("loads", run).join(files, on="file_id") for run in (run_id, run_id - 1))
    rejected = pl.concat(rows.select("file_id", "line", "reason") for rows in missing.values())
    missing = {kind: up_to(rows, job.as_of) for kind, rows in missing.items()}
    return together(
        [
            of_new_files(loads, earlier, rejected, job.settings),
            *of_rejections(missing, loads, files, store.records(KINDS["fleet"]), store.logged()),
        ]
    )


def _is_shown(batch: str, page: Path) -> bool:
    return page.is_file() and batch.encode() in page.read_bytes()


def check_batch(tables: RunTables, job: Job) -> None:
    """Great Expectations is not asked again about a batch that it has judged."""
    store, run_id = tables.store, tables.run_id
    missing = {name: tables.rejected(kind) for name, kind in KINDS.items()}
    if not job.throwaway:
        _write_rejected_rows(missing, job.site.rejected)
    measurements = together([store.table("measurements"), _measure_files(store, missing, run_id, job)])
    batch = batch_digest(measurements, job.settings)
    checks = store.table("checks", run_id - 1)
    if set(checks["batch"]) != {batch} or not _is_shown(batch, job.site.data_docs):
        as_of = store.table("runs", run_id)["as_of"].item()
        heading = f"Checks on the batch as of {as_of}, judged by Great Expectations at {job.started_at} UTC."
        asked = partial(judged, measurements, batch, None if job.throwaway else heading, job.settings.without_secrets())
        checks, failures, page, held = asked()
        store.replace("check_failures", failures)
        if page is not None:
            _write(job.site.data_docs, page.encode())
            for message in held:
                raise OnwingError(
                    f"The run is held and nothing was published: {message}. Correct the file or take it out "
                    f"of the inbox, or raise hold_rejected_share under [checks] in onwing.toml. "
                    f"The rejected rows are in {job.site.rejected}, and every check is in {job.site.data_docs}."
                )
    store.append("checks", checks, run_id)
    store.append("notices", blocks_of(checks, store.table("check_failures")), run_id)
