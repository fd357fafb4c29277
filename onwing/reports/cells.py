"""What each cell of a table holds in a workbook, and how it looks."""

from collections.abc import Mapping
from typing import Any

import polars as pl
import polars.selectors as cs

from onwing.pages.columns import Column, Kind, link_of, text_of
from onwing.pages.palette import BLUE, COLOURS, RULE
from onwing.reports.sheet_rows import Body, Cells
from schemas.links import Links
from schemas.wording import CONTROL

col = pl.col
#: Excel's limits.
_MOST_LINKS, _LONGEST_LINK = 65_000, 2000
_DAY_OF_1970, _FIRST_OF_MARCH_1900 = 25_569, 61
HEADER_LINE = 3
LINE_HEIGHT, _MOST_LINES = 13.5, 12
_FORMATS = {
    Kind.DAY: "yyyy-mm-dd",
    Kind.MONTH: "yyyy-mm",
    Kind.MOMENT: "yyyy-mm-dd hh:mm",
    Kind.WHOLE: "#,##0",
    Kind.NUMBER: "0",
    Kind.SHARE: "0.0###%",
    Kind.CHANGE: "+0.0%;-0.0%;0%",
    Kind.P_VALUE: "0.0000",
    Kind.RATE: "0.00E+00",
}


class Looks:
    """Each different format is made once."""

    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[tuple[tuple[str, Any], ...], Any]()

    def __call__(self, **own: Any) -> Any:
        if (key := tuple(own.items())) not in self._made:
            self._made[key] = self._book.add_format({"font_name": "Arial", "font_size": 9, "valign": "top"} | own)
        return self._made[key]

    def cell(self, **own: Any) -> Any:
        return self(bottom=1, bottom_color=RULE, **own)


def _look_of_number(looks: Looks, column: Column, digits: str, clock: str | None) -> Any:
    unit = f' "{clock}"' if column.kind == Kind.AMOUNT else ""
    return looks.cell(
        num_format=_FORMATS.get(column.kind) or digits + unit, align="right" if column.numeric else "left"
    )


def _look_of_text(looks: Looks, column: Column, colour: str | None, long: bool) -> Any:
    """The text format keeps a cell text when someone edits it, but older Excel cannot show a long one in it."""
    own: dict[str, Any] = {"num_format": "General" if long else "@", "align": "right" if column.numeric else "left"}
    if colour == "safety":
        own |= {"bold": True, "font_color": "white", "bg_color": COLOURS[colour]}
    elif colour:
        own |= (
            {"font_color": BLUE, "underline": 1} if colour == "link" else {"bold": True, "font_color": COLOURS[colour]}
        )
    return looks.cell(text_wrap=True, indent=int(not column.numeric), **own)


def _numbers(column: Column, values: pl.Series) -> pl.Expr:
    if values.dtype.is_temporal():
        days = col(column.name).cast(pl.Datetime("us")).dt.epoch("us") / 86_400e6 + _DAY_OF_1970
        return days - (days < _FIRST_OF_MARCH_1900)  # Excel takes that year for a leap year
    number = col(column.name).cast(pl.Float64) if column.numeric else pl.lit(None, pl.Float64)
    return pl.when(number.is_finite()).then(number)


def _links(column: Column, rows: pl.DataFrame, links: Links) -> pl.Series | None:
    if column.kind != Kind.TASK:
        return None
    about = rows.select(cs.by_name(column.name, "applies_to", "clock", require_all=False))
    paths = (link_of(column, row) for row in about.head(_MOST_LINKS - HEADER_LINE - 1).iter_rows(named=True))
    found = pl.Series([path and links.to(path) for path in paths], dtype=pl.String)
    return found.set(found.str.len_chars() >= _LONGEST_LINK, None).extend_constant(None, rows.height - found.len())


def _digits(number: pl.Expr) -> pl.Expr:
    whole = pl.when((number.abs() >= 100) | (number % 1 == 0)).then(pl.lit("#,##0"))
    return whole.when(number.abs() >= 0.1).then(pl.lit("0.0#")).when(number.is_not_null()).then(pl.lit("0.0####"))


def _colour(column: Column) -> pl.Expr:
    if column.kind == Kind.VERDICT:
        return col("value").cast(pl.String)
    if column.name == "safety_review":
        return pl.when("value").then(pl.lit("safety"))
    return pl.when(col("link").is_not_null()).then(pl.lit("link"))


def _cells(column: Column, rows: pl.DataFrame, looks: Looks, links: Links) -> Cells:
    value, text = col("value"), col("text")
    cells = rows.with_columns(
        value=column.name,
        number=_numbers(column, rows[column.name]),
        link=pl.lit(_links(column, rows, links), pl.String),
        clock="clock" if column.kind == Kind.AMOUNT else pl.lit(None, pl.String),
    ).select("value", "number", "link", "clock")
    worded = cells["value"].filter(cells["number"].is_null()).drop_nulls().unique()
    texts = pl.Series([text_of(column, {"clock": None, column.name: each}) for each in worded], dtype=pl.String)
    texts = texts.str.replace_all(CONTROL.pattern, "?")
    in_words = value.replace_strict(worded, texts, default=None) if texts.len() else pl.lit(None, pl.String)
    cells = cells.with_columns(text=in_words)
    kinds = cells.select(
        "clock", digits=_digits(col("number")), colour=_colour(column), long=text.str.len_chars() > 255
    )
    different = kinds.unique(maintain_order=True).with_row_index("look")
    own = [
        _look_of_number(looks, column, digits, clock) if digits
        else looks.cell() if long is None
        else _look_of_text(looks, column, colour, long)
        for _, clock, digits, colour, long in different.iter_rows()
    ]  # fmt: skip
    look = kinds.join(different, on=kinds.columns, how="left", nulls_equal=True, maintain_order="left")["look"]
    return Cells(cells.select("number", "text", "link", look), own)


def body_of(columns: Mapping[Column, int], rows: pl.DataFrame, looks: Looks, links: Links) -> Body:
    cells, text = [_cells(column, rows, looks, links) for column in columns], col("text")
    lines = (
        each.rows.select(text.str.len_chars() // width + 1 + text.str.count_matches("\n", literal=True)).to_series()
        for each, width in zip(cells, columns.values(), strict=True)
    )
    most = pl.select(pl.max_horizontal(1, *lines).clip(1, _MOST_LINES)).to_series()
    return Body(HEADER_LINE + 1, cells, LINE_HEIGHT * most + 2)
