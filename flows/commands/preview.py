"""One file as a run would load it. Nothing is stored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from flows.commands.outcomes import in_words
from flows.sources.inbox import scan
from schemas.errors import OnwingError
from schemas.inputs import FINDINGS, FLEET, KINDS, MPD, PARTS, REMOVALS
from schemas.inputs.columns import Kind
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.site import Site
from transforms.ingest.reading.formats.sheets import label
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.reader import Reading, read_file
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.outcomes import REJECTED
from transforms.ingest.records.resolve import Stored, resolve
from transforms.ingest.survey.kinds import match
from transforms.ingest.survey.surveying import Subject, Survey, survey_of
from transforms.quality.files import mostly_rejected
from warehouse.queries import published

col = pl.col


@dataclass(frozen=True)
class Preview:
    """What a run would make of one file."""

    #: The records that would count, in the file's order.
    records: pl.DataFrame
    #: file, line and reason.
    rejected: pl.DataFrame
    #: rows_read, rows_loaded, rows_duplicate and rows_rejected.
    counts: dict[str, int]
    remarks: list[str]
    would_hold: bool
    #: What the records amount to, such as their failures and suspensions.
    outcome: list[str]


def _sound(sheet: Reading, kind: Kind) -> pl.DataFrame:
    # A task is known even if its row is rejected.
    return sheet.rows.drop_nulls("task") if kind is MPD else sheet.rows.filter(col("reason").is_null())


def _site_rows(site: Site, kind: Kind, settings: Settings) -> Iterator[pl.DataFrame]:
    """The site's records of a kind, oldest first. A file that cannot be read is the run's to report."""
    if site.warehouse.is_file():
        with published(site) as warehouse:
            yield warehouse.ask(f"from {kind.name}")
    for file in scan(site.inbox)[0] if site.inbox.is_dir() else ():
        if file.kind is kind and file.name not in settings.inbox.withdrawn:
            with suppress(OnwingError):
                file.check_size(settings.inbox)
                for sheet in read_file(file.path.read_bytes(), file.name, kind, settings):
                    yield _sound(sheet, kind)


class Surroundings:
    """The settings and records of a site, or of none, against which a file is judged."""

    def __init__(self, site: Site | None, settings: Settings) -> None:
        self._site, self.settings = site, settings
        self._rows: dict[Kind, list[pl.DataFrame]] = {}
        self._added: dict[Kind, list[pl.DataFrame]] = defaultdict(list)

    def add(self, kind: Kind, sheets: Sequence[Reading]) -> None:
        """Take in a file that is about to join the site."""
        if kind in (FLEET, PARTS, MPD):
            self._added[kind] += [_sound(sheet, kind) for sheet in sheets]

    def records(self, kind: Kind) -> pl.DataFrame:
        """Return the latest version of each record of a kind."""
        if kind not in self._rows:
            self._rows[kind] = list(_site_rows(self._site, kind, self.settings)) if self._site else []
        rows = pl.concat([kind.empty(), *self._rows[kind], *self._added[kind]], how="diagonal_relaxed")
        return rows.select(list(kind.schema)).unique(kind.key, keep="last")

    def known(self, kind: Kind) -> dict[str, set[str]]:
        """Return the values that a file of a kind is expected to have: the fleet's tails."""
        return {"tail": set(self.records(FLEET)["tail"])} if "tail" in kind.schema and kind is not FLEET else {}


def previewed(sheets: Sequence[Reading], name: str, kind: Kind, around: Surroundings) -> Preview:
    """Return what a run would make of a file that has been read. Its rows are checked against the fleet and MPD."""
    settings = around.settings
    labels = [label(name, sheet.sheet) for sheet in sheets]
    remarks = [f"{place} {remark}" for place, sheet in zip(labels, sheets, strict=True) for remark in sheet.remarks]

    own = pl.concat(
        sheet.rows.join(sheet.notes.filter("discarded"), on="line", how="anti").with_columns(file_id=file_id)
        for file_id, sheet in enumerate(sheets, start=1)
    )
    needs_fleet = "tail" in kind.schema and kind is not FLEET
    rows, needed = {}, [FLEET, PARTS] * needs_fleet + [MPD] * (kind is FINDINGS)
    for other in KINDS.values():
        frame = around.records(other) if other in needed else other.empty()
        rows[other.name] = frame.with_columns(file_id=0, line=pl.int_range(pl.len()), reason=pl.lit(None, pl.String))
    rows[kind.name] = own.drop("raw")
    if needs_fleet and rows["fleet"].is_empty():
        remarks.append(
            "Tails were not checked, for want of a fleet; import one, or name with --site a site that has one"
        )
    if MPD in needed and rows["mpd"].is_empty():
        remarks.append(
            "Tasks were not checked, for want of an MPD; import one, or name with --site a site that has one"
        )
    files = pl.DataFrame(
        {"file": ["", *labels], "rows_read": [0, *(sheet.rows.height for sheet in sheets)]}
    ).with_columns(
        file_id=pl.int_range(pl.len(), dtype=pl.Int32),
        name="file",
        name_date=pl.lit(None, pl.Date),
        first_day=pl.lit(None, pl.Date),
        run_id=1,
        latest=True,
        in_inbox=True,
        withdrawn=False,
    )
    none_moved = files.select("file_id", line=0).clear()
    stored = Stored(lambda each: rows[each.name].with_columns(since_run=1), {}, files, none_moved)
    resolution = resolve(stored, datetime.now(UTC).date(), settings)

    aside = resolution.set_aside.filter(col("file_id") > 0)
    records = resolution.installations if kind is REMOVALS else own.join(aside, on=ROW, how="anti")
    rejected = aside.filter(outcome=REJECTED).join(files, on="file_id").sort(ROW).select("file", "line", "reason")
    loads = resolution.loads.filter(col("file_id") > 0)
    counts = loads.select(col("rows_loaded", "rows_duplicate", "rows_rejected").sum(), rows_read=own.height)
    notices = resolution.notices.filter((col("topic") != on_files.IN_SERVICE_YEAR_ONLY.name) | (kind is FLEET))
    remarks += notices["message"].unique(maintain_order=True).to_list()
    corrects = any(sheet.notes["corrects"].count() for sheet in sheets)
    would_hold = counts.select(mostly_rejected(settings)).item() and not corrects
    records, outcome = records.sort(*ROW, maintain_order=True), in_words(records, kind, settings)
    return Preview(records, rejected, counts.row(0, named=True), remarks, would_hold, outcome)


class RefusedError(OnwingError):
    """The refusal of a file, with a survey of all else that stands in its way."""

    def __init__(self, error: OnwingError, survey: Survey) -> None:
        super().__init__(str(error))
        self.survey = survey


def preview(path: Path, kind: Kind, site: Site | None) -> Preview:
    """Read and judge one file. With a site, its settings hold, and rows are checked against its fleet and MPD."""
    settings = load_settings(site.settings) if site else Settings()
    in_inbox = site is not None and path.absolute().is_relative_to(site.inbox.absolute())
    name = path.absolute().relative_to(site.inbox.absolute()).as_posix() if site and in_inbox else path.name
    limits, around = SizeLimits(name, settings.inbox), Surroundings(site, settings)
    limits.size(path.stat().st_size)
    data = path.read_bytes()
    try:
        sheets = read_file(data, name, kind, settings)
    except OnwingError as error:
        rules = settings.for_file(name, kind)
        opened = open_sheets(data, name, limits, rules.encoding)[0]
        likeliest = max(opened, key=lambda sheet: match(sheet, kind, rules).known, default=None)
        subject = likeliest and Subject(data, name, [likeliest], kind, settings, around.known(kind))
        raise RefusedError(error, survey_of(subject) if subject else Survey()) from None
    return previewed(sheets, name, kind, around)
