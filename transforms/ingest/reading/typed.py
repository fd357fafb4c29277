"""A table of text to typed values, with the choices that take a whole column or file."""

from dataclasses import dataclass, replace

import polars as pl

from schemas.errors import refusal
from schemas.inputs import ROW_ID
from schemas.inputs.columns import Column, Kind, Type, plain
from schemas.inputs.contracts import joined
from schemas.inputs.programme import METHOD_INPUTS, REVIEW_INPUTS
from schemas.inputs.samples import SAMPLE_KINDS
from schemas.settings.reading import FileSettings, where_to_set
from schemas.wording import counted
from transforms.ingest.reading.cells import values
from transforms.ingest.reading.cells.ata import read_ata
from transforms.ingest.reading.cells.dates import EXCEL_ORIGIN, read_dates
from transforms.ingest.reading.cells.numbers import TWO_WAY, Figures, Mark
from transforms.ingest.reading.cells.swapped import NOT_SWAPPED, SWAPPED_OR_NOT
from transforms.ingest.reading.cells.unclear import UnclearError
from transforms.ingest.reading.formats.xlsx_marks import NO_RESULT, NOT_CALCULATED
from transforms.ingest.reading.table import Table

col = pl.col
#: If this many rows all fail and none passes, the fault is in the file and not in its rows.
ROWS_THAT_CONDEMN_A_FILE = 5
#: The dates that may be a month or a year. Their rows get a `precision`.
_COARSE = {"date": ("month",), "in_service_date": ("month", "year")}
#: The headers of the on-time table of the US Bureau of Transportation Statistics, whose AIR_TIME is in minutes.
_ON_TIME_TABLE = {"fldate", "tailnum", "airtime"}
_SAMPLED = 100_000
_NUMERIC = (Type.NUMBER, Type.POSITIVE, Type.COUNT, Type.PROBABILITY)


def unread(name: str) -> str:
    """Return the name of the column that holds a cell's text where it was not understood."""
    return f"{name}?"


@dataclass(frozen=True)
class _Distinct:
    """A column's different texts in their order, so that each is read once."""

    cells: pl.Series
    texts: pl.Series

    @classmethod
    def of(cls, cells: pl.Series) -> "_Distinct":
        mostly_different = cells.head(_SAMPLED).n_unique() > 0.9 * min(cells.len(), _SAMPLED)
        return cls(cells, cells if mostly_different else cells.unique(maintain_order=True))

    def for_rows(self, values: pl.Series) -> pl.Series:
        """Return each row's value, from a value for each text."""
        if self.texts is self.cells:
            return values
        if values.dtype == pl.String and values.equals(self.texts):
            return self.cells.alias(values.name)
        if values.n_unique() == 1:
            return values.new_from_index(0, self.cells.len())
        return self.cells.replace_strict(self.texts, values, return_dtype=values.dtype).alias(values.name)


@dataclass
class _ColumnReader:
    table: Table
    kind: Kind
    rules: FileSettings
    remarks: list[str]

    def blanks(self, column: Column) -> str | None:
        """Return the pattern of the texts that stand for a blank in a column, or None."""
        if self.kind in SAMPLE_KINDS:
            return None
        if column.type != Type.TEXT or column in METHOD_INPUTS + REVIEW_INPUTS:
            return values.NO_VALUE
        if column.required or column.name not in values.JOINING:
            return None
        figures = [name for name, other in self.kind.readable.items() if other.type in (Type.DATE, *_NUMERIC)]
        from_r = column.name == "family" or any((self.table.cells[name] == "NA").any() for name in figures)
        return values.NO_NAME + ("|^NA$" if from_r else "")

    def texts(self, column: Column, cells: _Distinct) -> pl.Series:
        texts = values.recoded(values.as_seen(cells.texts, column), self.rules.codes.get(column.name, {}))
        if not (pattern := self.blanks(column)):
            return texts
        words = texts.drop_nulls()
        if (words := words.filter(words.str.contains(pattern))).is_empty():
            return texts
        blank = texts.is_in(words.implode()).fill_null(False)
        count = counted(int(cells.for_rows(blank).sum()), "cell")
        self.remarks.append(f"has '{words.sort()[0]}' in {count} of {column.name}, read as blank")
        return texts.set(blank, None)

    def dates(self, texts: pl.Series, column: Column) -> tuple[pl.Series, pl.Series, list[pl.Series]]:
        """Return the days, which texts were understood, and each day's `precision` if it may be a month or year."""
        texts, unit = values.without_time(texts), self.table.headings[column.name].unit
        order = self.rules.date_order if self.rules.date_order != "auto" else (unit and unit.name) or "auto"
        different = texts.drop_nulls().unique(maintain_order=True).to_list()
        origin = self.table.date_origin or EXCEL_ORIGIN
        days, ways = read_dates(different, order, self.rules.date_origin, origin, self.rules.swapped_dates)
        self.remarks += [f"has {column.name} {way}" for way in ways]
        days = {text: day for text, day in days.items() if day.precision in ("day", *_COARSE.get(column.name, ()))}
        real = {text: day for text, day in days.items() if not values.is_placeholder(day, column)}
        if len(real) < len(days):
            self.remarks.append(f"has '{min(days.keys() - real)}' in {column.name}, read as blank")
        value = values.translated(texts, lambda text: real[text].date if text in real else None, pl.Date())
        precision = values.translated(texts, lambda text: real[text].precision if text in real else None, pl.String())
        extra = [precision.alias("precision")] if column.name in _COARSE else []
        return value, texts.is_in(list(days)), extra

    def unclear_dates(self, texts: pl.Series, column: Column, swapped: bool | None) -> str | None:
        """Return the setting that a column of dates would ask for with this `swapped_dates`, or None."""
        try:
            replace(self, rules=self.rules.model_copy(update={"swapped_dates": swapped}), remarks=[]).dates(
                texts, column
            )
        except UnclearError as unclear:
            return unclear.setting
        return None

    def mark(self, name: str, figures: dict[str, Figures]) -> Mark:
        table, commas = self.table, self.table.separator == ","
        if name in table.typed:
            return Mark(".")
        if ROW_ID in table.headings:
            return Mark()  # what was two-way in the export is no clearer beside our own numbers
        if self.rules.decimal_mark != "auto":
            return Mark(self.rules.decimal_mark, stated=bool(table.separator))
        in_file = (other.marks(not commas) for each, other in figures.items() if each not in table.typed)
        if shown := figures[name].marks(not commas) or set[str]().union(*in_file):
            return Mark(min(shown)) if len(shown) == 1 else Mark()
        if commas:
            return Mark(".")
        usual = table.separator in ("\t", "|") or not figures[name].column.unit
        return Mark("." if usual else "", only_as_decimal=usual)

    def unit(self, name: str) -> str | None:
        heading = self.table.headings[name]
        for header, unit in self.rules.units.items():
            mapped = header == name and heading.is_called(self.rules.columns.get(name, ""))
            if heading.is_called(header) or mapped:
                return unit
        if self.kind.readable[name].in_minutes:
            return (heading.unit.name or "hours") if heading.unit and heading.unit.measures == "time" else "minutes"
        if name == "hours" and {plain(each.name) for each in self.table.headings.values()} >= _ON_TIME_TABLE:
            return "minutes"
        return "minutes" if plain(heading.name).endswith("minutes") else heading.unit and heading.unit.name

    def numbers(self, texts: pl.Series, name: str, figures: dict[str, Figures]) -> pl.Series:
        unit = self.unit(name) if figures[name].column.is_duration else None
        if unit not in (None, "minutes" if figures[name].column.in_minutes else "hours"):
            self.remarks.append(f"has {name} in {unit}")
        read = figures[name].read(self.mark(name, figures), unit, self.table.headings[name].label)
        return texts.replace_strict(read["text"], read["value"], default=None, return_dtype=pl.Float64)

    def column(self, texts: pl.Series, column: Column, figures: dict[str, Figures]) -> list[pl.Series]:
        extra: list[pl.Series] = []
        if column.type == Type.DATE:
            value, understood, extra = self.dates(texts, column)
        else:
            if column.type == Type.TEXT:
                value = values.read_text(texts, column)
            elif column.type == Type.ATA:
                value, ways = read_ata(texts)
                self.remarks += [f"has {column.name} {way}" for way in ways]
            elif column.type in _NUMERIC:
                value = self.numbers(texts, column.name, figures)
            else:
                value = values.read_codes(texts, column, self.table.headings[column.name].name)
            understood = value.is_not_null() | (texts == '=""')
            if column.type == Type.FLAG:
                value = value == "yes"
            elif column.type == Type.CODE:
                value = value.replace("", None)
        not_understood = texts.set(understood.fill_null(True), None)
        return [value.alias(column.name), not_understood.alias(unread(column.name)), *extra]


def _spared(reader: _ColumnReader, texts: dict[str, pl.Series]) -> set[str]:
    """Return the columns of dates that are plainly sound, in a file of which another is plainly swapped."""
    dated = [column for name in texts if (column := reader.kind.readable[name]).type == Type.DATE]
    if not any(reader.unclear_dates(texts[each.name], each, None) == SWAPPED_OR_NOT for each in dated):
        return set()
    return {each.name for each in dated if reader.unclear_dates(texts[each.name], each, True) == NOT_SWAPPED}


def typed_cells(table: Table, kind: Kind, rules: FileSettings, file: str) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with each column's values beside the texts that were not understood, and remarks."""
    reader = _ColumnReader(table, kind, rules, [])
    present = [column for column in kind.readable.values() if column.name in table.headings]
    cells = {column.name: _Distinct.of(table.cells[column.name]) for column in present}
    texts = {column.name: reader.texts(column, cells[column.name]) for column in present}
    figures = {column.name: Figures.of(texts[column.name], column) for column in present if column.type in _NUMERIC}
    rows = table.cells.with_columns(
        *(pl.lit(None, column.dtype).alias(name) for name, column in kind.readable.items()),
        *(pl.lit(None, pl.String).alias(unread(name)) for name in kind.readable),
    )
    spared = _spared(reader, texts) if rules.swapped_dates else set()
    unswapped = replace(reader, rules=rules.model_copy(update={"swapped_dates": False}))
    for column in present:
        if (cells[column.name].texts == NOT_CALCULATED).any():
            row = table.cells.filter(col(column.name) == NOT_CALCULATED).row(0, named=True)
            cause = (
                f"the formulas under '{table.headings[column.name].label}' were never calculated, and are stored as 0"
            )
            raise refusal(row.get("place", table.place), cause, "Open the workbook in Excel and save it", row["line"])
        try:
            typed = (unswapped if column.name in spared else reader).column(texts[column.name], column, figures)
            rows = rows.with_columns(
                cells[column.name].for_rows(each) for each in typed if each.count() or each.name == "precision"
            )
        except UnclearError as unclear:
            showing = cells[column.name].for_rows(texts[column.name].str.starts_with(unclear.text))
            row = table.cells.filter(showing).row(0, named=True)
            cause = f"{column.name} '{unclear.text}' {unclear.cause}"
            place = row.get("place", table.place)
            raise refusal(place, cause, f"Set {unclear.setting} {where_to_set(file)}", row["line"]) from None
    return rows, reader.remarks


def _complaint(column: Column) -> pl.Expr:
    text = col(unread(column.name))
    two_way = "can be read with a decimal or a thousands separator; write it without one, or set decimal_mark"
    marked = pl.when(text.str.contains(TWO_WAY) & (column.type in _NUMERIC)).then(pl.lit(two_way))
    wrong = marked.when(text == NO_RESULT).then(pl.lit("was never calculated; open the workbook in Excel and save it"))
    return pl.format(
        "{} '{}' {}", pl.lit(column.name), text.str.slice(0, 60), wrong.otherwise(pl.lit(values.expected(column)))
    )


def with_placeholders_named(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Where a row's reason says that a cell is blank, and the cell has a text that was read as blank, quote that."""
    reasons = rows["reason"].drop_nulls()
    for name in table.headings.keys() & table.cells.columns:
        if (about := reasons.str.contains(rf"\b{name} is blank")).any():
            cells = table.cells.unique("line").filter(
                col("line").is_in(rows.drop_nulls("reason")["line"].filter(about).implode())
            )
            text = col("line").replace_strict(cells["line"], cells[name].str.slice(0, 60), default=None)
            named = pl.format(f"{name} is '{{}}', which is taken for a placeholder", text).fill_null(f"{name} is blank")
            rows = rows.with_columns(col("reason").str.replace(f"{name} is blank", named, literal=True))
    return rows


def with_complaints(rows: pl.DataFrame, kind: Kind, place: str, condemn: bool = True) -> pl.DataFrame:
    """Gives a reason to the rows with a text that was not understood, and `unread`: those texts as JSON.

    Refuses the file if a column cannot be read in any row.
    """
    troubled = [column for name, column in kind.readable.items() if rows[unread(name)].count()]
    for column in troubled if condemn else ():
        if rows[unread(column.name)].count() >= ROWS_THAT_CONDEMN_A_FILE and not rows[column.name].count():
            first = rows.select("line", _complaint(column)).drop_nulls().row(0)
            remedy = f"No row has a readable {column.name}; if the column is something else, list its header in ignore"
            raise refusal(place, first[1], remedy, first[0])
    if not troubled:
        return rows.with_columns(unread=pl.lit(None, pl.String))
    complaints = joined([_complaint(column) for column in troubled])
    texts = pl.struct(col(unread(column.name)).alias(column.name) for column in troubled).struct.json_encode()
    return rows.with_columns(col("reason").fill_null(complaints), unread=pl.when(complaints.is_not_null()).then(texts))
