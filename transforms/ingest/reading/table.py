"""Lays a sheet's rows out as text under our column names."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

import polars as pl

from schemas.inputs import DECISION, LOG_COLUMNS, MPD, ROW_ID
from schemas.inputs.columns import Kind
from schemas.notices import how_many
from schemas.settings.reading import FileSettings
from schemas.wording import counted, listed
from transforms.ingest.reading.formats.sheets import Grid, Merge, Sheet, label
from transforms.ingest.reading.headers import Header
from transforms.ingest.reading.places import place_columns
from transforms.ingest.reading.signs import Sign, signs_of
from transforms.ingest.reading.title_rows import SKIPPED_SCHEMA, TOTAL, title_and_footer_rows
from transforms.ingest.reading.vocabulary import FALLBACK, Heading

col = pl.col


@dataclass(frozen=True)
class OtherColumn:
    """A column that may change the meaning of its rows: it has the signs of one, or `read_as` names it."""

    heading: Heading
    signs: Sequence[Sign]
    #: line and text of its filled cells.
    cells: pl.DataFrame


@dataclass(frozen=True)
class Table:
    """A sheet's data rows as text under our column names, with what is known of how they were written."""

    #: How messages name it: the file, and the sheet if several are read.
    place: str
    #: line, raw, reason (why the row cannot be split, or null), and every column that the kind can read, as text.
    cells: pl.DataFrame
    #: Of the columns that the file has.
    headings: dict[str, Heading]
    #: "" where the format keeps cells apart.
    separator: str
    #: The columns whose numbers were stored as numbers.
    typed: frozenset[str]
    date_origin: date | None
    sheet: str | None
    header: str
    #: line, reason and raw of the rows that are not data.
    skipped: pl.DataFrame
    #: The cells of the total that ends the table, if one does.
    total: Mapping[str, str | None]
    remarks: tuple[str, ...]
    #: Of the columns that were not read.
    others: tuple[Heading, ...] = ()
    telling: tuple[OtherColumn, ...] = ()


def _field(place: int) -> pl.Expr:
    value = col("fields").list.get(place, null_on_oob=True)
    value = value.str.strip_chars(" \t\n\f\xa0\u200b\ufeff")
    return pl.when(value != "").then(value)


def _unsplittable(width: int, most: int) -> pl.Expr:
    fields, count = col("fields"), col("fields").list.len()
    overflows = pl.when(count > most).then(fields).list.slice(most).list.join("").str.strip_chars() != ""
    return (
        pl.when(fields.is_null())
        .then(pl.lit('the file ends inside a quote ("); if it was cut short, export it again'))
        .when((count < width) | overflows)
        .then(
            pl.format(
                "the row has {} and the header has {}; keep a separator for each blank cell, "
                "and put quotes around text that contains one",
                how_many(count, "field"),
                pl.lit(width),
            )
        )
    )


def _fill_merged(cells: pl.DataFrame, merges: Sequence[Merge], places: Mapping[str, int], kind: Kind) -> pl.DataFrame:
    """Copy a merged cell to each of its rows, unless it is flying that would then count twice."""
    spans = pl.DataFrame(merges, dict.fromkeys(Merge._fields, pl.Int64), orient="row")
    spans = spans.select("place", top="line", line=pl.int_ranges(col("line") + 1, col("last_line") + 1)).explode("line")
    # In an MPD, a row with neither task nor type goes on with the task above it.
    own_row = pl.any_horizontal(col("task", "task_type").is_not_null()) if kind is MPD else pl.lit(True)
    cells = cells.with_columns(own_row=own_row)
    for name in sorted(places.keys() - {flown for flown, _ in LOG_COLUMNS.values()}):
        tops = spans.filter(place=places[name]).join(cells.select(top="line", merged=name), on="top")
        cells = cells.join(tops.select("line", "merged").unique("line"), on="line", how="left", maintain_order="left")
        filled = pl.when("own_row", col(name).is_null()).then("merged")
        # The raw text tells rows apart, in a rejected-rows file too.
        raw = pl.concat_str("raw", pl.format(" [merged: {}]", filled), ignore_nulls=True)
        cells = cells.with_columns(col(name).fill_null(filled), raw=raw).drop("merged")
    return cells.drop("own_row")


def _telling(header: Header, places: Mapping[str, int], kind: Kind, rules: FileSettings) -> dict[int, list[Sign]]:
    """Return by index the columns that may change the meaning of their rows, each with its signs."""
    found = {}
    for index, heading in enumerate(header.headings):
        if ROW_ID not in places and not any(map(heading.is_called, rules.ignore)):
            signs = [] if index in places.values() else signs_of(heading, kind, places.keys())
            if signs or any(map(heading.is_called, rules.read_as)):
                found[index] = signs
    return found


def _remarks(header: Header, places: Mapping[str, int], skipped: pl.DataFrame) -> list[str]:
    remarks = []
    if header.above:
        remarks.append(f"has {counted(len(header.above), 'line')} above the header on line {header.line}, not read")
    for (why,), rows in skipped.group_by("reason", maintain_order=True):
        remarks.append(f"has {why} on line {listed(rows['line'])}, not read")
    taken = (
        f"'{header.headings[place].label}' as {name}"
        for name, place in sorted(places.items(), key=lambda item: item[1])
        if any(meaning.name == name and meaning.rank >= FALLBACK for meaning in header.meanings[place])
    )
    if guessed := listed(taken, 20):
        remarks.append(f"was read with {guessed}")
    return remarks


def lay_out(sheet: Sheet, header: Header, kind: Kind, rules: FileSettings, file: str, named: bool) -> Table:
    """Return a sheet's table. If `named`, messages name the sheet as well as the file."""
    sheet_name = sheet.name if named else None
    place = label(file, sheet_name)
    width = max(index for index, heading in enumerate(header.headings) if heading.label) + 1
    split = sheet.rows(header.rows[-1].last_line + 1, header.separator, width)
    values_at = cache(lambda at: split.select(_field(at)).collect(engine="streaming").to_series())
    places, remarks = place_columns(header, values_at, kind, rules, place)
    names, telling = (*kind.readable, ROW_ID, DECISION), _telling(header, places, kind, rules)
    # A piece at a time, so that only the fields that are read are ever held for all rows.
    rows = split.select(
        "line",
        "raw",
        *(_field(places[name]).alias(name) for name in names if name in places),
        *(_field(index).alias(str(index)) for index in telling),
        reason=_unsplittable(width, len(header.headings)),
    ).collect(engine="streaming")
    others = tuple(
        OtherColumn(header.headings[index], signs, rows.select("line", text=str(index)).drop_nulls())
        for index, signs in telling.items()
    )
    rows = rows.drop(map(str, telling))
    # One column at a time, so that there are never two copies of all. An empty one takes no memory.
    filled = [name for name in rows.columns if name in ("line", "raw") or rows[name].count()]
    rows = pl.DataFrame([rows.drop_in_place(name).rechunk() for name in filled])
    rows = rows.with_columns(pl.lit(None, pl.String).alias(name) for name in ("reason", *names) if name not in filled)
    skipped = title_and_footer_rows(rows, split, header, places, kind, place)
    totals = rows.filter(col("line").is_in(skipped.filter(reason=TOTAL)["line"].implode()))
    cells = rows.filter(~col("line").is_in(skipped["line"].implode())) if skipped.height else rows
    grid = sheet if isinstance(sheet, Grid) else None
    if grid and grid.merges:
        cells = _fill_merged(cells, grid.merges, places, kind)
    joiner = header.separator or ","
    titles = [(row.line, "above the header", joiner.join(row.cells).rstrip(joiner)) for row in header.above]
    return Table(
        place,
        cells,
        {name: header.headings[index] for name, index in places.items()},
        header.separator,
        frozenset(name for name, index in places.items() if grid and index in grid.typed),
        grid.date_origin if grid else None,
        sheet_name,
        "\n".join(joiner.join(row.cells) for row in header.rows),
        pl.concat([pl.DataFrame(titles, SKIPPED_SCHEMA, orient="row"), skipped]),
        totals.row(0, named=True) if totals.height == 1 and not (cells["line"] > totals["line"][0]).any() else {},
        (*remarks, *_remarks(header, places, skipped)),
        tuple(heading for index, heading in enumerate(header.headings) if index not in places.values()),
        others,
    )


def on_unread(table: Table, read: Collection[str] = ()) -> list[str]:
    """Return a remark that names the columns which were not read. Those with a label in `read` were."""
    unread = [f"{heading.label!r}" for heading in table.others if heading.label and heading.label not in read]
    return [f"has columns that were not read: {listed(unread, 12)}"] if unread and ROW_ID not in table.headings else []
