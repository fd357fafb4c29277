"""Takes the inbox and the sources into the staged warehouse. Files that were read before are not read again."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from typing import Any

import polars as pl

from flows.job import Job, not_a_site
from flows.sources.extracts import Extract, read_sources
from flows.sources.inbox import ChangingError, InboxFile, scan
from schemas.errors import CutShortError, OnwingError
from schemas.inputs import KINDS, UTILISATION
from schemas.notices import gathered, on_files, on_sources
from schemas.settings.sources import SOURCES
from schemas.wording import counted, listed
from transforms.ingest.extracts.losses import lost_records
from transforms.ingest.reading.names import date_in
from transforms.ingest.reading.reader import ENDS_WITHIN_A_ROW, read_file, reading_rules
from transforms.ingest.records.keys import carry_over
from transforms.ingest.records.resolve import LogByDay, Stored, resolve
from warehouse.log import stored_days, stored_legs
from warehouse.record_history import Changes
from warehouse.store import Store

col = pl.col
_DIGEST_CHARACTERS = 12
_NULLABLE = {"name_date": pl.Date(), "first_day": pl.Date(), "sheet": pl.String(), "remarks": pl.List(pl.String)}


def _names(entry: str, name: str, digest: str) -> bool:
    """Whether an entry of `withdrawn` means this version of this file."""
    return entry == name or (len(entry) >= _DIGEST_CHARACTERS and digest.startswith(entry.lower()))


def _was_cut(data: bytes, size: int | None, digest: str) -> bool:
    """Whether the version of that size and digest was the start of these bytes, and ended within a row."""
    if not size or set(data[size - 1 : size + 1]) & set(b"\r\n"):
        return False
    return sha256(data[:size]).hexdigest() == digest


def _last_version(known: pl.DataFrame, file: InboxFile | Extract) -> tuple[pl.DataFrame, dict[str, Any]]:
    """Return the sheets of a file's last version, and the first of them. There are none if it was of another kind."""
    previous = known.filter(name=file.name).filter(col("run_id") == col("run_id").max(), kind=file.kind.name)
    return previous, previous.row(0, named=True) if previous.height else {}


def _store_file(
    store: Store, changes: Changes, file: InboxFile | Extract, known: pl.DataFrame, run_id: int, job: Job
) -> bool:
    """Store a file, unless its last version had the same bytes and was read by the same rules. Return if it did."""
    rules, (previous, last) = reading_rules(file.name, file.kind, job.settings), _last_version(known, file)
    same_size = isinstance(file, Extract) or last.get("size") in (None, file.state[0])
    same_bytes = bool(last) and same_size and last["digest"] == file.digest
    if same_bytes and last["reading_rules"] == rules:
        return False
    settle_seconds = 0 if job.throwaway else job.settings.inbox.settle_seconds
    data = file.data if isinstance(file, Extract) else file.settled_bytes(settle_seconds)
    size, was_cut = len(data), bool(last) and _was_cut(data, last["size"], last["digest"])
    readings = read_file(data, file.name, file.kind, job.settings)
    del data

    # The same bytes again, under other reading rules or a new name, are no later news than they were.
    original = known.filter(digest=file.digest)["run_id"]
    since_run = original[0] if original.len() and (same_bytes or not last) else run_id
    sheets = dict(enumerate(readings, start=store.next_id("files", "file_id")))
    rows = pl.concat(sheet.rows.with_columns(file_id=file_id, since_run=since_run) for file_id, sheet in sheets.items())
    if last:
        ids = previous["file_id"].to_list()
        rows, taken_over = carry_over(rows, store.rows(file.kind, ids), file.kind)
        changes.before_deleting(file.kind, ids)
        store.supersede(file.kind, ids, None if same_bytes or was_cut or file.kind.whole else taken_over)
    store.append(f"{file.kind.name}_rows", rows)
    version = {"name": file.name, "kind": file.kind.name, "digest": file.digest, "size": size}
    version |= {"reading_rules": rules, "name_date": None if isinstance(file, Extract) else date_in(file.name)}
    for file_id, sheet in sheets.items():
        days = sheet.rows["date"] if file.kind is UTILISATION else pl.Series()
        own = {"rows_read": sheet.rows.height, "first_day": days.min() if days.min() != days.max() else None}
        own |= {"file_id": file_id, "sheet": sheet.sheet, "header": sheet.header, "remarks": list(sheet.remarks)}
        store.append("files", pl.DataFrame([version | own], schema_overrides=_NULLABLE), run_id)
        for table, frame in (("row_notes", sheet.notes), ("skipped_rows", sheet.skipped)):
            if frame.height:
                store.append(table, frame.with_columns(file_id=file_id))
    return True


def _store_extract(store: Store, changes: Changes, extract: Extract, run_id: int, job: Job) -> Iterator[pl.DataFrame]:
    """Store an extract in the place of all its source's earlier ones, and yield a notice if records are gone."""
    known = _remembered(store)
    try:
        is_new = _store_file(store, changes, extract, known, run_id, job)
    except OnwingError as error:
        raise OnwingError(re.sub(r"the file, or take it out of the inbox", "its query", str(error))) from None
    for (name,), earlier in known.filter(is_new, name=extract.name).group_by("kind"):
        kind, ids = KINDS[name], earlier["file_id"].to_list()
        if kind is extract.kind and extract.source.rolling:
            continue
        if kind is extract.kind and (left := store.rows(kind, ids)).height:
            now = store.rows(kind, _last_version(_remembered(store), extract)[0]["file_id"].to_list())
            if lost := lost_records(left, now, kind):
                yield on_sources.SOURCE_LOST_RECORDS.about_site(source=extract.name, records=counted(lost, "record"))
        changes.before_deleting(kind, ids)
        store.supersede(kind, ids)


def _remembered(store: Store) -> pl.DataFrame:
    return store.table("sources").filter(~col("forgotten")).sort("file_id")


def _store_inbox(store: Store, changes: Changes, found: list[InboxFile], run_id: int, job: Job) -> list[pl.DataFrame]:
    """Stores the new files, and gives a notice for each that is left for the next run."""
    known, unfinished = _remembered(store), []
    for file in found:
        try:
            _store_file(store, changes, file, known, run_id, job)
        except CutShortError as error:
            if not (file.recent or isinstance(error, ChangingError)):
                raise
            unfinished.append((file, error))
    kinds = set(_remembered(store)["kind"])
    for file, cause in unfinished:
        if file.kind.name not in kinds:
            raise cause  # there is nothing of its kind to go on with
    return [on_files.FILE_INCOMPLETE.about_site(file=file.name) for file, _ in unfinished]


def _withdraw(store: Store, withheld: list[InboxFile], claimed: set[str], job: Job) -> Iterator[pl.DataFrame]:
    """Mark the stored versions that the settings withdraw, with those of former sources and of `claimed` files.

    `withheld` are the withdrawn files in the inbox.
    """
    entries, stored = job.settings.inbox.withdrawn, store.table("files").select("file_id", "name", "digest").rows()
    gone = {file_id: name for file_id, name, digest in stored if any(_names(entry, name, digest) for entry in entries)}
    sources = {SOURCES + name for name in job.settings.sources}
    former = [file_id for file_id, name, _ in stored if name.startswith(SOURCES) and name not in sources]
    store.withdraw_only([*gone, *former, *(file_id for file_id, name, _ in stored if name in claimed)])
    if names := sorted(
        claimed.intersection(_remembered(store).filter(col("rows_read") > 0)["name"]).difference(entries)
    ):
        yield on_sources.FILES_CLAIMED.about_site(files=listed(names))
    if names := sorted({*gone.values(), *(file.name for file in withheld)}):
        yield on_files.WITHDRAWN.about_site(files=listed(names))
    versions = [*((name, digest) for _, name, digest in stored), *((name, "") for name in (*sources, *claimed))]
    versions += [(file.name, "" if file.name in entries else file.digest) for file in withheld]
    for entry in entries:
        if not any(_names(entry, name, digest) for name, digest in versions):
            yield on_files.WITHDRAWN_UNKNOWN.about_site(entry=entry)


def _notices(files: pl.DataFrame, others: list[str]) -> Iterator[pl.DataFrame]:
    by_remark = defaultdict(list)
    for label, remarks in files.filter("in_inbox").sort("run_id", descending=True).select("label", "remarks").rows():
        for remark in remarks:
            by_remark[remark].append(label)
    for label in by_remark.pop(ENDS_WITHIN_A_ROW, ()):
        yield on_files.FILE_CUT_SHORT.about_site(file=label)
    for remark, (label, *likewise) in by_remark.items():
        more = f"; likewise {listed(likewise, 2)}" if likewise else ""
        yield on_files.READING.about_site(remark=f"{label} {remark}{more}")
    if others:
        yield on_files.FILES_NOT_READ.about_site(kinds=", ".join(KINDS), files=listed(others))


def _is_withdrawn(file: InboxFile, job: Job) -> bool:
    if file.name in job.settings.inbox.withdrawn:
        return True
    file.check_size(job.settings.inbox)
    return any(_names(entry, file.name, file.digest) for entry in job.settings.inbox.withdrawn)


def _stored(store: Store, files: pl.DataFrame) -> Stored:
    about = ("file_id", "name", "name_date", "first_day", "run_id", "rows_read", "latest", "in_inbox", "withdrawn")
    corrected = files.join(store.table("row_notes").drop_nulls("corrects"), on="file_id", how="semi")["kind"].unique()
    amendments = {name: store.amendments(KINDS[name]) for name in corrected}
    amended = pl.DataFrame()
    if (of_log := amendments.get(UTILISATION.name)) is not None:
        amended = stored_legs(store, of_log.select(file_id="original_file_id", line="original_line"))
    return Stored(
        lambda kind: stored_days(store) if kind is UTILISATION else store.rows(kind),
        amendments,
        files.select(*about, file="label"),
        store.moved(),
        LogByDay(partial(stored_legs, store), amended),
    )


def load_inbox(store: Store, run_id: int, job: Job) -> None:
    """Store the new files and extracts, decide what becomes of every stored row, and record the changes and notices."""
    changes, stamps = Changes(store, run_id), {} if job.reload else dict(store.table("file_stamps").iter_rows())
    if not (has_inbox := job.site.inbox.is_dir()) and not _remembered(store)["name"].str.starts_with(SOURCES).all():
        raise not_a_site(job.site)
    sources = read_sources(store, run_id, job)
    found, others = scan(job.site.inbox, stamps) if has_inbox else ([], [])
    found = [file for file in found if file.name not in sources.claimed]
    others = [name for name in others if name not in sources.claimed]
    if job.reload:
        for kind in KINDS.values():
            changes.before_deleting(kind, store.table("files")["file_id"].to_list())
        store.forget_files(list(KINDS.values()))
    if not found and not sources.extracts and _remembered(store).is_empty():
        beside = f" (it has {listed(others)})" if others else ""
        raise OnwingError(
            f"{job.site.inbox} has no file to load{beside}. Add exports whose names begin with {', '.join(KINDS)}."
        )
    withheld = [file for file in found if _is_withdrawn(file, job)]
    found = [file for file in found if file not in withheld]
    notices = [each for extract in sources.extracts for each in _store_extract(store, changes, extract, run_id, job)]
    notices += [*sources.notices, *_store_inbox(store, changes, found, run_id, job)]
    notices += _withdraw(store, withheld, sources.claimed, job)

    stamped = [(file.stamp, file.digest) for file in found if file.stamp]
    store.replace("file_stamps", pl.DataFrame(stamped, ["stamp", "digest"], orient="row"))

    present = [*(file.name for file in found), *(extract.name for extract in sources.extracts)]
    files = _remembered(store).with_columns(in_inbox=col("latest") & col("name").is_in(present))
    resolution = resolve(_stored(store, files), job.today, job.settings, job.as_of)
    changes.set_aside(resolution.set_aside)
    changes.installations(resolution.installations)
    store.append("loads", resolution.loads, run_id)
    store.append("notices", gathered([resolution.notices, *notices, *_notices(files, others)]), run_id)
