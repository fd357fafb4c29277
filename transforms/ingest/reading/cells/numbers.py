"""Numbers with either decimal mark and any thousands separator, and hours as clock times or in other units."""

from dataclasses import dataclass

import polars as pl

from schemas.inputs.columns import Column, Type
from transforms.ingest.reading.cells.unclear import UnclearError

col = pl.col
#: 1.234 and 1,234 are a little over one in some countries, and over a thousand in the others.
TWO_WAY = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
#: These can be read in one way only. A counter on every leg has millions of them.
_PLAIN = r"^[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?$"
_CLOCK_TIMES = (
    r"^(?:(?<days>[0-9]+) days?,? )?(?<hours>[0-9]+|[0-9]{1,3}(?:[., '][0-9]{3})+)"
    r"(?::| ?h ?)(?<minutes>[0-5][0-9])(?::(?<seconds>[0-5][0-9](?:\.[0-9]+)?)| ?m| ?min)?$"
)
_UNIT_SIGNS = {
    "FH": r"(?i) ?(?:fh|h|hrs?|hours?)$",
    "hours": r"(?i) ?(?:m/?h|h|hrs?|hours?)$",
    "minutes": r"(?i) ?(?:m|mins?|minutes?)$",
    "FC": r"(?i) ?(?:fc|cyc|cycles?)$",
    "money": r"^(?:[$€£¥]|USD|EUR|GBP) ?| ?(?:[$€£¥]|USD|EUR|GBP)$",
}
_SECONDS_IN = {"minutes": 60, "seconds": 1, "days": 86_400}
#: With this many different hundredths and none from .60 up, the chance that they are decimals is 1 in 27,000.
_FRACTIONS_THAT_SHOW_MINUTES = 20


def _with_mark(text: pl.Expr, mark: str) -> pl.Expr:
    """Return the number that a text means if `mark` is the decimal mark, or null."""
    other = "," if mark == "." else "."
    groups = "|".join(f"[1-9][0-9]{{0,2}}(?:[{gap}][0-9]{{3}})+" for gap in (other, " ", "'"))
    whole = f"[0-9]+|{groups}" + ("|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if mark == "." else "")
    fits = text.str.contains(f"^[+-]?(?:(?:{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,2}})?$")
    bare = text.str.replace_all(f"[{other} ']", "").str.replace(",", ".", literal=True)
    return pl.when(fits).then(bare.cast(pl.Float64, strict=False))


def _clock_time(text: pl.Expr) -> pl.Expr:
    parts = text.str.extract_groups(_CLOCK_TIMES)

    def part(name: str) -> pl.Expr:
        value = parts.struct[name]
        return (value.str.replace_all("[., ']", "") if name == "hours" else value).cast(pl.Float64)

    return 24 * part("days").fill_null(0) + part("hours") + part("minutes") / 60 + part("seconds").fill_null(0) / 3600


@dataclass(frozen=True)
class Mark:
    """The decimal mark by which two-way numbers are read. With none, they are not read."""

    sign: str = ""
    #: A number that needs the other mark is wrong.
    stated: bool = False
    #: The mark is merely usual, which does not show that the other one parts thousands.
    only_as_decimal: bool = False


@dataclass(frozen=True)
class Figures:
    """A column's different texts, with what each is under either decimal mark, or as a clock time."""

    column: Column
    table: pl.DataFrame

    @classmethod
    def of(cls, texts: pl.Series, column: Column) -> "Figures":
        """Read each distinct text of a column in every way."""
        text = col("text").str.normalize("NFKC").str.replace_all("\u2019", "'").str.replace("\u2212", "-")
        percent = text.str.ends_with("%") & (column.type == Type.PROBABILITY)
        number = pl.when(percent).then(text.str.strip_chars_end(" %")).otherwise(text)
        if column.unit in _UNIT_SIGNS:
            number = number.str.replace(_UNIT_SIGNS[column.unit], "")
        scale = pl.when(percent).then(100).otherwise(1)
        every = pl.DataFrame({"text": texts.drop_nulls().unique(maintain_order=True)}).with_row_index()
        is_plain, value = every["text"].str.contains(_PLAIN), col("text").cast(pl.Float64)
        whole = ~col("text").str.contains(".", literal=True)
        plain = every.filter(is_plain).with_columns(
            point=value, comma=pl.when(whole).then(value), in_hours=False, clock=pl.lit(None, pl.Float64)
        )
        others = every.filter(~is_plain).with_columns(
            point=_with_mark(number, ".") / scale,
            comma=_with_mark(number, ",") / scale,
            in_hours=number != text,
            clock=_clock_time(number) if column.is_duration else pl.lit(None, pl.Float64),
        )
        return cls(column, plain.merge_sorted(others, "index").drop("index"))

    def marks(self, whole_numbers_count: bool) -> set[str]:
        """Return the decimal marks that the column shows. Cycles are whole, so 1.234 of them shows a decimal comma."""
        point, comma = col("point"), col("comma")
        whole = whole_numbers_count and (self.column.unit == "FC" or self.column.type == Type.COUNT)

        def only(one: pl.Expr, other: pl.Expr) -> pl.Expr:
            return (one.is_not_null() & (other.is_null() | (whole & (other % 1 != 0) & (one % 1 == 0)))).any()

        shown = self.table.select(only(point, comma).alias("."), only(comma, point).alias(",")).row(0, named=True)
        return {mark for mark, found in shown.items() if found}

    def read(self, mark: Mark, unit: str | None, header: str) -> pl.DataFrame:
        """Return each `text` and its `value` under one decimal mark. Durations go from `unit` to the column's own."""
        point, comma = col("point"), col("comma")
        number = {".": point, ",": comma}.get(mark.sign, pl.lit(None, pl.Float64))
        if mark.only_as_decimal:
            number = pl.when(col("text").str.contains(mark.sign, literal=True)).then(number)
        if not mark.stated:
            number = pl.when(point != comma).then(number).otherwise(pl.coalesce(point, comma))
        table = self.table.with_columns(number=number)
        if self.column.is_duration and unit is None:
            _refuse_disguised_hours(table, self.column, header)
        value = col("number")
        if unit in ("hh.mm", "hhmm"):
            hundredths = (value * (100 if unit == "hh.mm" else 1)).round(6)
            value = pl.when(hundredths % 1 == 0, hundredths % 100 < 60).then(hundredths // 100 + hundredths % 100 / 60)
        elif unit not in (None, "hours"):
            value = value * _SECONDS_IN[unit] / 3600
        if self.column.in_minutes:
            as_written = col("in_hours") | (unit == "minutes")
            minutes = pl.when(as_written).then("number").otherwise((60 * value).round())
            return table.select("text", value=pl.coalesce((60 * col("clock")).round(), minutes))
        return table.select("text", value=pl.coalesce("clock", pl.when("in_hours").then("number").otherwise(value)))


def _refuse_disguised_hours(table: pl.DataFrame, column: Column, header: str) -> None:
    number = col("number")

    def whole(value: pl.Expr) -> pl.Expr:
        return (value - value.round()).abs() < 2e-3

    broken = table.filter(~whole(number))
    hundredths = broken.select((number % 1 * 100).round(4).unique()).to_series()
    if hundredths.len() >= _FRACTIONS_THAT_SHOW_MINUTES and ((hundredths % 1 == 0) & (hundredths < 60)).all():
        cause = "may be hours and minutes, since no value in its column ends in .60 or more"
        raise UnclearError(broken["text"][0], cause, f'units."{header}" = "hh.mm" (or "hours")')
    odd = broken.filter(~whole(number * 60), ~whole(number * 1000))
    if column.name == "hours" and odd.height and broken.select((whole(number * 1440) & (number < 31)).all()).item():
        cause = "may be a duration in days, as Excel stores it"
        raise UnclearError(odd["text"][0], cause, f'units."{header}" = "days" (or "hours")')
