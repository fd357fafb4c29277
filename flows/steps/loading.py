"""Takes the inbox into the staged warehouse. Files that were read before are not read again."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from hashlib import sha256

import polars as pl

from flows.job import Job
from flows.sources.inbox import ChangingError, InboxFile, scan
from schemas.errors import CutShortError, OnwingError
from schemas.inputs import KINDS, UTILISATION
from schemas.notices import gathered, on_files
from schemas.wording import listed
from transforms.ingest.reading.names import date_in
from transforms.ingest.reading.reader import read_file, reading_rules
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


def _store_file(store: Store, changes: Changes, file: InboxFile, known: pl.DataFrame, run_id: int, job: Job) -> None:
    rules = reading_rules(file.name, file.kind, job.settings)
    previous = known.filter(name=file.name).filter(col("run_id") == col("run_id").max())
    last = previous.row(0, named=True) if previous.height else {}
    same_bytes = bool(last) and last["size"] in (None, file.state[0]) and last["digest"] == file.digest
    if same_bytes and last["reading_rules"] == rules:
        return
    data = file.settled_bytes(0 if job.throwaway else job.settings.inbox.settle_seconds)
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
    version |= {"reading_rules": rules, "name_date": date_in(file.name)}
    for file_id, sheet in sheets.items():
        days = sheet.rows["date"] if file.kind is UTILISATION else pl.Series()
        own = {"rows_read": sheet.rows.height, "first_day": days.min() if days.min() != days.max() else None}
        own |= {"file_id": file_id, "sheet": sheet.sheet, "header": sheet.header, "remarks": list(sheet.remarks)}
        store.append("files", pl.DataFrame([version | own], schema_overrides=_NULLABLE), run_id)
        for table, frame in (("row_notes", sheet.notes), ("skipped_rows", sheet.skipped)):
            if frame.height:
                store.append(table, frame.with_columns(file_id=file_id))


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


def _withdraw(store: Store, withheld: list[InboxFile], job: Job) -> Iterator[pl.DataFrame]:
    """Marks the stored versions that the settings withdraw. `withheld` are those in the inbox."""
    entries, stored = job.settings.inbox.withdrawn, store.table("files").select("file_id", "name", "digest").rows()
    gone = {file_id: name for file_id, name, digest in stored if any(_names(entry, name, digest) for entry in entries)}
    store.withdraw_only(list(gone))
    if names := sorted({*gone.values(), *(file.name for file in withheld)}):
        yield on_files.WITHDRAWN.about_site(files=listed(names))
    versions = [(name, digest) for _, name, digest in stored]
    versions += [(file.name, "" if file.name in entries else file.digest) for file in withheld]
    for entry in entries:
        if not any(_names(entry, name, digest) for name, digest in versions):
            yield on_files.WITHDRAWN_UNKNOWN.about_site(entry=entry)


def _notices(files: pl.DataFrame, others: list[str]) -> Iterator[pl.DataFrame]:
    by_remark = defaultdict(list)
    for label, remarks in files.filter("in_inbox").sort("run_id", descending=True).select("label", "remarks").rows():
        for remark in remarks:
            by_remark[remark].append(label)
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
    """Store the inbox's new files, decide what becomes of every stored row, and record the changes and notices."""
    changes, stamps = Changes(store, run_id), {} if job.reload else dict(store.table("file_stamps").iter_rows())
    found, others = scan(job.site.inbox, stamps)
    if job.reload:
        for kind in KINDS.values():
            changes.before_deleting(kind, store.table("files")["file_id"].to_list())
        store.forget_files(list(KINDS.values()))
    if not found and _remembered(store).is_empty():
        beside = f" (it has {listed(others)})" if others else ""
        raise OnwingError(
            f"{job.site.inbox} has no file to load{beside}. Add exports whose names begin with {', '.join(KINDS)}."
        )
    withheld = [file for file in found if _is_withdrawn(file, job)]
    found = [file for file in found if file not in withheld]
    notices = [*_store_inbox(store, changes, found, run_id, job), *_withdraw(store, withheld, job)]

    stamped = [(file.stamp, file.digest) for file in found if file.stamp]
    store.replace("file_stamps", pl.DataFrame(stamped, ["stamp", "digest"], orient="row"))

    files = _remembered(store).with_columns(in_inbox=col("latest") & col("name").is_in([file.name for file in found]))
    resolution = resolve(_stored(store, files), job.today, job.settings, job.as_of)
    changes.set_aside(resolution.set_aside)
    changes.installations(resolution.installations)
    store.append("loads", resolution.loads, run_id)
    store.append("notices", gathered([resolution.notices, *notices, *_notices(files, others)]), run_id)
