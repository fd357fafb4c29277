"""Reads every source of a run, and decides for each whether its result takes the place of its last extract."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import timedelta
from hashlib import sha256

import polars as pl

from flows.job import Job
from flows.sources.result import Result
from flows.sources.site_files import claimed_by, read_site_files
from schemas.errors import SetUpError, SourceError
from schemas.inputs import KINDS
from schemas.inputs.columns import Kind
from schemas.notices import as_rows, on_files, on_sources
from schemas.settings.sources import SOURCES, SourceSettings
from schemas.wording import counted
from transforms.ingest.extracts.increments import window_after
from transforms.ingest.extracts.values import as_file, rows_in
from transforms.ingest.reading.names import kind_of
from warehouse.extracts import Outcome, SourceRead, extract_of, keep, reads_in
from warehouse.store import Store

#: A result that has lost fewer rows, and has some left, is taken whatever their share.
_FEW_ROWS = 10
_DEFINING = {"kind", "query", "tables", "timezone", "incremental", "key"}


@dataclass(frozen=True)
class Extract:
    """The rows of a source that count in a run, as a file."""

    read: SourceRead
    source: SourceSettings
    data: bytes = field(repr=False)

    @property
    def name(self) -> str:
        """Return its name among the files."""
        return self.read.source

    @property
    def kind(self) -> Kind:
        """Return the kind of file that it is read as."""
        return KINDS[self.read.kind]

    @property
    def digest(self) -> str:
        """Return the SHA-256 of its bytes."""
        return self.read.digest


@dataclass(frozen=True)
class Sources:
    """What a run's sources came to."""

    extracts: list[Extract]
    #: The files of the inbox that sources use, or used until they left it.
    claimed: set[str]
    notices: list[pl.DataFrame]


def _definition(source: SourceSettings) -> str:
    """Return a digest of the settings that decide which rows a source gives. No password is among them."""
    place: object = None
    if source.url:
        from flows.sources.address import Address  # SQLAlchemy is slow to import

        with suppress(SourceError):
            place = Address.of(source.url.get_secret_value()).place
    return sha256(json.dumps([source.model_dump(include=_DEFINING), place], sort_keys=True).encode()).hexdigest()


def _result(source: SourceSettings, last: SourceRead | None, store: Store, job: Job) -> Result:
    """Run a source's query. `last` is its last read, if its settings were the same then."""
    if source.url is None:
        return read_site_files(source, job.site, job.settings)
    from flows.sources.address import Address
    from flows.sources.database import read_database

    window = None
    if source.incremental and last and not job.reload:
        is_due = job.today - last.whole_read_at.date() >= timedelta(days=source.whole_read_days)
        window = None if is_due else window_after(rows_in(extract_of(store, last.digest)), source, job.today)
    result = read_database(Address.of(source.url.get_secret_value()), source, window, job.site.root, job.settings.inbox)
    window_after(result.rows, source, job.today)  # refuses today the columns that would fail tomorrow
    return result


def _not_taken(rows: int, last: SourceRead, source: SourceSettings, is_same: bool) -> SourceRead | None:
    """Return the last read with the reason, if a result has too few rows to take its place."""
    lost = last.rows_kept - rows
    is_comparable = is_same and not source.rolling and lost >= _FEW_ROWS
    if lost <= source.max_lost_share * last.rows_kept or (rows and not is_comparable):
        return None
    problem = (
        f"it gave {counted(rows, 'row') if rows else 'no rows'}, where it had {last.rows_kept:,}; "
        "if that is right, set max_lost_share = 1 for it, for one run"
    )
    return replace(last, outcome=Outcome.SHRUNK if rows else Outcome.EMPTY, problem=problem, rows_fetched=rows)


def _extract(
    name: str, source: SourceSettings, last: SourceRead | None, store: Store, job: Job
) -> tuple[Extract, tuple[str, ...]]:
    """Return a source's new extract, or else its last, and the remarks on its files."""
    definition, now = _definition(source), job.started_at
    same = last if last and last.definition == definition else None
    try:
        result = _result(source, same, store, job)
    except SourceError as error:
        if last is None:  # it has never worked, so someone is still setting it up
            raise SetUpError(f"{name} in onwing.toml cannot be read: {error}.") from None
        read = replace(last, outcome=Outcome.FAILED, problem=str(error), rows_fetched=0)
        return Extract(read, source, extract_of(store, last.digest)), ()
    if last and (held := _not_taken(result.rows.height, last, source, same is not None)):
        return Extract(held, source, extract_of(store, last.digest)), result.remarks
    data = as_file(result.rows)
    read = SourceRead(
        source=name,
        kind=source.kind,
        outcome=Outcome.WHOLE if result.whole else Outcome.INCREMENTAL,
        problem=None,
        rows_fetched=result.fetched,
        rows_kept=result.rows.height,
        digest=sha256(data).hexdigest(),
        definition=definition,
        read_at=now,
        whole_read_at=last.whole_read_at if last and not result.whole else now,
        claimed=last.claimed if last else [],
    )
    return Extract(read, source, data), result.remarks


def _on_extract(extract: Extract, job: Job) -> Iterator[pl.DataFrame]:
    read, day = extract.read, extract.read.read_at.date()
    if read.problem:
        is_old = (job.today - day).days > extract.source.grace_days
        cause, _, remedy = read.problem.rpartition("; ")
        yield on_sources.SOURCE_NOT_READ.about_site(
            None, is_old, source=read.source, day=day, cause=cause, remedy=remedy
        )
    elif not read.rows_kept:
        yield on_sources.SOURCE_EMPTY.about_site(source=read.source)


def _on_claims(claims: dict[str, list[str]], sources: dict[str, SourceSettings]) -> Iterator[pl.DataFrame]:
    """Yield a notice for each file that would be read as some kind, if sources of other kinds had not claimed it."""
    for file in sorted({file for files in claims.values() for file in files}):
        users = [name for name, files in claims.items() if file in files]
        if (kind := kind_of(file)) and all(sources[name].kind != kind.name for name in users):
            yield on_sources.CLAIMED_AS_ANOTHER_KIND.about_site(file=file, source=users[0], kind=kind.name)


def _under_new_names(
    earlier: dict[str, SourceRead], sources: dict[str, SourceSettings]
) -> tuple[dict[str, SourceRead], list[pl.DataFrame]]:
    """Return the last run's reads, with the new name for each source that was only renamed, and a notice on that."""
    earlier, notices = dict(earlier), []
    # The records that have dropped out of a rolling source are kept only under its old name.
    for name in sorted(name for name in sources.keys() - earlier.keys() if not sources[name].rolling):
        definition = _definition(sources[name])
        if old := next((old for old in earlier if old not in sources and earlier[old].definition == definition), None):
            earlier[name] = replace(earlier.pop(old), source=name)
            notices.append(on_sources.SOURCE_RENAMED.about_site(source=name, earlier=old))
    return earlier, notices


def read_sources(store: Store, run_id: int, job: Job) -> Sources:
    """Read each source, and put the outcomes on record. One that fails with no extract to go on with fails the run."""
    sources = {SOURCES + name: source for name, source in job.settings.sources.items()}
    earlier, notices = _under_new_names(reads_in(store, run_id - 1), sources)
    withdrawn = job.settings.inbox.withdrawn
    claims = {name: claimed_by(source, job.site) for name, source in sources.items()}
    extracts, idle = [], []
    for name, source in sources.items():
        last = earlier[name] if name in earlier and earlier[name].kind == source.kind else None
        if name in withdrawn:
            idle += [replace(last, outcome=Outcome.WITHDRAWN, problem=None, rows_fetched=0)] if last else []
            continue
        extract, remarks = _extract(name, source, last, store, job)
        read = replace(extract.read, claimed=sorted({*extract.read.claimed, *claims[name]}))
        extracts.append(replace(extract, read=read))
        notices += [*_on_extract(extract, job), *(on_files.READING.about_site(remark=each) for each in remarks)]
    for name, last in earlier.items():
        if name not in sources and name not in withdrawn and last.rows_kept:
            gone = on_sources.SOURCE_REMOVED.notice(source=name, rows=counted(last.rows_kept, "row"), kind=last.kind)
            idle.append(replace(last, outcome=Outcome.REMOVED, problem=gone.message, rows_fetched=0))
            notices.append(as_rows([((None, None, None), gone)]))
    reads = [*(extract.read for extract in extracts), *idle]
    keep(store, reads, {extract.read.digest: extract.data for extract in extracts}, run_id)
    claimed = {file for files in claims.values() for file in files}
    once = (file for read in reads if read.source in sources for file in read.claimed)
    claimed |= {file for file in once if not (job.site.inbox / file).exists()}
    return Sources(extracts, claimed, [*notices, *_on_claims(claims, sources)])
