"""Takes the inbox into the staged warehouse. Files that were read before are not read again."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import file_digest, sha256
from os import walk
from pathlib import Path

import polars as pl

from flows.job import Job
from schemas.catalogue import KINDS
from schemas.columns import Kind
from schemas.errors import OnwingError, refusal
from schemas.notices import gathered, notice
from schemas.wording import listed
from transforms.reading.names import date_in, is_clutter, kind_of
from transforms.reading.reader import read_file, reading_rules
from transforms.records.keys import carry_over
from transforms.records.resolve import resolve
from warehouse.store import Store

col = pl.col


@dataclass(frozen=True)
class _InboxFile:
    name: str
    path: Path
    kind: Kind
    digest: str


def _names_in(inbox: Path) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error  # a folder that cannot be listed may hold removals

    for folder, _, files in walk(inbox, onerror=fail, followlinks=True):
        for file in files:
            if not is_clutter(name := (Path(folder) / file).relative_to(inbox).as_posix()):
                yield name


def _scan(inbox: Path) -> tuple[list[_InboxFile], list[str]]:
    """The files to load, and the names of the others."""
    found, others = [], []
    for name in sorted(_names_in(inbox)):
        path, kind = inbox / name, kind_of(name)
        name = name.encode(errors="replace").decode()
        if kind is None:
            others.append(name)
            continue
        with path.open("rb") as file:
            found.append(_InboxFile(name, path, kind, file_digest(file, "sha256").hexdigest()))
    return found, others


def _store_file(store: Store, file: _InboxFile, known: pl.DataFrame, run_id: int, job: Job) -> None:
    rules = reading_rules(file.kind, job.settings)
    previous = known.filter(col("name") == file.name).tail(1).to_dicts()
    same_bytes = bool(previous) and previous[0]["digest"] == file.digest
    if same_bytes and previous[0]["reading_rules"] == rules:
        return
    data = file.path.read_bytes()
    if sha256(data).hexdigest() != file.digest:
        raise refusal(file.name, "it changed while it was being read", "Wait until it is complete, then run again")
    reading = read_file(data, file.name, file.kind, job.settings)

    # The same bytes again, under other reading rules or a new name, are no later news than they were.
    original = known.filter(col("digest") == file.digest)["run_id"]
    since_run = original[0] if original.len() and (same_bytes or not previous) else run_id
    file_id = store.next_id("files", "file_id")
    rows = reading.rows.with_columns(file_id=file_id, since_run=since_run)
    if previous:
        rows, taken_over = carry_over(rows, store.rows(file.kind, previous[0]["file_id"]), file.kind)
        store.delete_rows(file.kind, previous[0]["file_id"], None if same_bytes else taken_over)
    store.append(f"{file.kind.name}_rows", rows)
    about = {
        "file_id": file_id,
        "name": file.name,
        "kind": file.kind.name,
        "digest": file.digest,
        "reading_rules": rules,
        "name_date": date_in(file.name),
        "rows_read": rows.height,
        "header": reading.header,
        "remarks": list(reading.remarks),
    }
    store.append(
        "files", pl.DataFrame([about], schema_overrides={"name_date": pl.Date, "remarks": pl.List(pl.String)}), run_id
    )


def _remembered(store: Store) -> pl.DataFrame:
    return store.table("files").filter(~col("forgotten")).sort("file_id")


def _notices(files: pl.DataFrame, others: list[str], job: Job) -> Iterator[pl.DataFrame]:
    for name, remarks in files.filter("in_inbox").select("name", "remarks").iter_rows():
        yield from (notice("reading", f"{name} {remark}") for remark in remarks)
    if others:
        yield notice(
            "files_not_read", f"not read, since their names begin with none of {', '.join(KINDS)}: {listed(others)}"
        )
    if job.settings.alerts.urls:
        yield notice("alerts_not_sent", "nothing is sent to the [alerts] urls; alerts are in the view `alerts`")


def load_inbox(store: Store, run_id: int, job: Job) -> None:
    found, others = _scan(job.site.inbox)
    if job.reload:
        store.forget_files(list(KINDS.values()))
    known = _remembered(store)
    if not found and known.is_empty():
        beside = f" (it has {listed(others)})" if others else ""
        raise OnwingError(
            f"{job.site.inbox} has no file to load{beside}. Add CSV files whose names begin with {', '.join(KINDS)}."
        )
    for file in found:
        _store_file(store, file, known, run_id, job)

    latest = col("file_id") == col("file_id").max().over("name")
    files = _remembered(store).with_columns(
        latest=latest, in_inbox=latest & col("name").is_in([file.name for file in found])
    )
    ranking = files.select("file_id", "name", "name_date", "run_id", "latest", "in_inbox").rename({"name": "file"})
    resolution = resolve({name: store.rows(kind) for name, kind in KINDS.items()}, ranking, job.today, job.settings)
    store.replace("set_aside", resolution.set_aside)
    store.append("loads", resolution.loads, run_id)
    store.append("notices", gathered([resolution.notices, *_notices(files, others, job)]), run_id)
