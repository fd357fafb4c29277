"""Installations, event logs and on/off changes, all as rows of removals. `records.event_pairs` pairs the events."""

import polars as pl

from schemas.inputs import ROW_ID, STATED_FIGURES
from schemas.inputs.columns import plain
from schemas.wording import counted, listed
from transforms.ingest.reading.cells.dates import PLACEHOLDER_YEAR
from transforms.ingest.reading.cells.values import translated
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import unread

col = pl.col
_SAYS_REMOVED = ("removed_date", "removal_type")
_UNIT_ON = ("part_number_on", "serial_number_on")


def _blank(where: pl.Expr, *names: str) -> list[pl.Expr]:
    return [pl.when(~where).then(name).alias(name) for each in names for name in (each, unread(each))]


def _changes(rows: pl.DataFrame, table: Table) -> tuple[pl.DataFrame, list[str]]:
    """Read on/off changes, and return remarks too. A change with no unit off is an installation."""
    remarks = []
    dated = rows.select((col("installed_date") >= col("removed_date")).drop_nulls()).to_series()
    if ROW_ID not in table.headings and dated.len() and 2 * dated.sum() > dated.len():
        rows = rows.with_columns(_blank(pl.lit(True), "installed_date"))
        remarks.append(f"has the new unit's date in '{table.headings['installed_date'].label}', which was not read")
    put_on = pl.any_horizontal(col(_UNIT_ON).is_not_null())
    says_off = col("serial_number", "removal_type", unread("removal_type"), unread("serial_number")).is_not_null()
    # Where one part column serves both sides, only the serial and the type can say that nothing came off.
    part_off = col("part_number").is_not_null() & ("part_number_on" in table.headings)
    rows = rows.with_columns(only_on=put_on & ~pl.any_horizontal(says_off, part_off), put_on=put_on)
    only_on = col("only_on")
    return rows.with_columns(
        part_number=pl.when(only_on).then(pl.coalesce("part_number_on", "part_number")).otherwise("part_number"),
        serial_number=pl.when(only_on).then("serial_number_on").otherwise("serial_number"),
        event=pl.when(only_on).then(pl.lit("install")).otherwise("event"),
        event_date=pl.when(only_on).then(pl.coalesce("event_date", "removed_date")).otherwise("event_date"),
        from_event=col("from_event") | col("put_on"),
    ).with_columns(_blank(only_on, *_UNIT_ON, "removed_date")), remarks


def _events(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Date each event as the start or the end of an installation."""
    install = (col("event") == "install").fill_null(False)
    has_day = col("event_date").is_not_null() | col(unread("event_date")).is_not_null()
    untold = (
        col("event").is_null() & col(unread("event")).is_null() & ({"event", "event_date"} <= table.headings.keys())
    )
    undated = (
        col("from_event")
        & install
        & ~has_day
        & col("installed_date").is_null()
        & col(unread("installed_date")).is_null()
    )
    rows = rows.with_columns(
        col(unread("event")).fill_null(pl.when(untold).then(pl.lit(""))),
        col("reason").fill_null(
            pl.when(untold)
            .then(pl.lit("event is blank; say whether the unit was installed or removed"))
            .when(install & (col("removed_date").dt.year() < PLACEHOLDER_YEAR))
            .then(pl.lit("event says installed, and removed_date has a day; correct one of them"))
            .when(undated)
            .then(pl.lit("the installation has no date; give it"))
        ),
        installed_date=pl.when(install).then(pl.coalesce("event_date", "installed_date")).otherwise("installed_date"),
        removed_date=pl.when(~install).then(pl.coalesce("removed_date", "event_date")),
        removed=pl.coalesce(col("event") == "remove", "removed", pl.when("from_event").then(True)),
    )
    # On an installation's row, counters and ages are those at its start, and say nothing of the time on wing.
    return rows.with_columns(
        _blank(install & col("from_event"), *STATED_FIGURES, "minutes_since_install", "aircraft_minutes")
    )


def _no_fault_found(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Fill in the finding where a system wrote NFF as the removal's type."""
    says_so = translated(table.cells["removal_type"], lambda text: plain(text) in ("nff", "nofaultfound"), pl.Boolean())
    return rows.with_columns(
        col("finding").fill_null(pl.when(says_so, col("removal_type") == "unscheduled").then(pl.lit("no_fault_found")))
    )


def normalise(rows: pl.DataFrame, table: Table) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with `removed` saying whether the unit came off, however the file says it, and remarks."""
    present, remarks = table.headings.keys(), list[str]()
    logged = {"event", "event_date"} <= present
    rows = _no_fault_found(rows, table).with_columns(
        from_event=col("event").is_not_null() if ROW_ID in present else pl.lit(logged)
    )
    if present & set(_UNIT_ON):
        rows, remarks = _changes(rows, table)
    rows = _events(rows, table)
    not_yet = (col("removed_date").dt.year() >= PLACEHOLDER_YEAR) & col("removal_type").is_null()
    removed = pl.coalesce(
        "removed",
        pl.when(not_yet).then(False),
        pl.any_horizontal(col(*_SAYS_REMOVED, *map(unread, _SAYS_REMOVED)).is_not_null()),
    )
    rows = rows.with_columns(removed=removed)
    overridden = rows.filter(
        ~col("removed"), col("removed_date").dt.year() < PLACEHOLDER_YEAR, col("removal_type").is_not_null()
    )
    if overridden.height:
        remarks.append(
            f"has a removal's date and type on line {listed(overridden['line'])}, ignored since removed is no"
        )
    stated = table.cells["removed"].is_not_null() | table.cells["event"].is_not_null() | rows["from_event"]
    rows = rows.with_columns(
        _blank(~col("removed") & (stated | not_yet.fill_null(False)), "removed_date", "removal_type", "finding")
    )
    assumed = col("removed") & ("removal_type" not in present)
    rows = rows.with_columns(
        removal_type=pl.when(assumed).then(pl.lit("unscheduled")).otherwise("removal_type"),
        finding=pl.when("removed").then("finding"),
        type_assumed=assumed | (col("type_assumed") & (col("removal_type") == "unscheduled")).fill_null(False),
    )
    if "removal_type" in present and plain(table.headings["removal_type"].name) == "tty":
        others = (table.cells["removal_type"].str.to_uppercase() == "O") & (rows["removal_type"] == "scheduled")
        if count := int(others.sum()):
            remarks.append(f"has TTY O (other) in {counted(count, 'row')}, read as scheduled")
    return rows, remarks


def on_assumed_types(rows: pl.DataFrame) -> list[str]:
    """Return a remark if nothing in the file says why some units came off."""
    count = int(rows["type_assumed"].sum())
    return [f"has no removal type for {counted(count, 'removal')}, read as unscheduled"] if count else []
