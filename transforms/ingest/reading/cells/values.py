"""One column of text to its values. A text that is not understood is kept, for the caller to report."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import date

import polars as pl

from schemas.inputs.code_spellings import FLAGS, TASK_TYPES
from schemas.inputs.columns import Column, Type, plain
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.cells.dates import TIME_OF_DAY, Day, looks_like_a_date

#: How databases and people write that there is no number, date or code. In an identifier these are text.
NO_VALUE = (
    r"(?i)^(n/?a|n\.[av]\.?|null|none|nil|nat|tb[adc]|\\n|[-\u2013\u2014]+|\.|"
    r"0000-00-00.*|00[./]00[./]0000|0?1/0?0/1900|00[./]01[./]1900)$"
)
#: In the columns that join rows, a filler would make different units one, or pool different parts. `NA` may be a code.
NO_NAME = r"(?i)^(n/a|null|none|nan|\\n|-+|unk|unknown|nsn|tb[ad])$"
JOINING = ("serial_number", "serial_number_on", "part_number_on", "position", "family", "aircraft_type", "part_number")
#: What Excel leaves of a failed formula, and of a long identifier that it took for a number.
_RUINED = (
    r"^(#(N/A|DIV/0!|NAME\?|(REF|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON)!|GETTING_DATA"
    r"|FORMULA-WITHOUT-RESULT|#{3,})|[0-9]([.,][0-9]+)?E\+[0-9]{2})$"
)
#: Colour codes, control characters, also as a workbook escapes them, and those that take no room.
_UNSEEN = r"\x1b\[[0-9;]*m|[\p{Cc}\p{Cf}--[\t\n\x0b\x0c]]|_x00[01][0-9A-F]_"
_FREE_TEXT = ("name", "description", "operator", "base", "threshold", "origin", "destination")
_A_LEG = r"^[01]?[0-9]?([.,:][0-9]+)*$"
_FEC = r"(?i)^(?:(?:fec|cat|mrb)\W*)?0?[5-9]\b"


def translated(texts: pl.Series, meaning: Callable[[str], object], dtype: pl.DataType) -> pl.Series:
    """Return `meaning` of each text, calling it once for each distinct one."""
    different = texts.drop_nulls().unique(maintain_order=True)
    meanings = pl.Series([meaning(text) for text in different], dtype=dtype)
    return texts.replace_strict(different, meanings, default=None, return_dtype=dtype)


def as_seen(texts: pl.Series, column: Column) -> pl.Series:
    """Return texts without the characters that nobody sees, so that those alike are one. Prose keeps them."""
    if not texts.str.contains(r"[^ -~]|_x00").any():
        return texts
    texts = texts.str.replace_all(r"\p{Zs}", " ").str.normalize("NFC")
    if column.name not in ("name", "description"):
        texts = texts.str.replace_all(_UNSEEN, "")
    if column.type == Type.TEXT and column.name not in _FREE_TEXT:
        texts = texts.str.replace_all(r"[\u2010-\u2013\u2212]", "-")
    return texts.str.strip_chars().replace("", None)


def recoded(texts: pl.Series, codes: Mapping[str, str]) -> pl.Series:
    """Return the texts with the user's own spellings replaced, whatever their case."""
    if not codes:
        return texts
    ours = {theirs.strip().casefold(): value for theirs, value in codes.items()}
    replaced = translated(texts, lambda text: ours.get(text.casefold(), text) or None, pl.String())
    return replaced.zip_with(texts.is_not_null(), texts.fill_null(ours.get("") or pl.lit(None)))


def _as_typed(text: str) -> str:
    """Return 1.0 as 1: a spreadsheet or pandas may have taken a position or a flag for a number."""
    text = unicodedata.normalize("NFKC", text)
    numeric = re.fullmatch(r"[0-9]+\.0+|[0-9](\.[0-9]+)?E\+0[0-2]", text) and float(text).is_integer()
    return str(int(float(text))) if numeric else text


def read_text(texts: pl.Series, column: Column) -> pl.Series:
    """Return texts without the guards against Excel, and null for an identifier that Excel has ruined."""
    # ="00417" and a leading apostrophe are how a CSV file keeps Excel from changing a text.
    if texts.str.contains("^[=']").any():
        texts = texts.str.replace(r'^="([^"]*)"$', "$1").str.replace(r"^'([=+\-@])", "$1").replace("", None)
    if column.name == "position":
        texts = translated(texts, _as_typed, pl.String())
    elif column.name.startswith("serial_number") and texts.str.contains(r"^[0-9]+\.0$").all():
        texts = texts.str.strip_suffix(".0")
    return texts if column.name in _FREE_TEXT else texts.set(texts.str.contains(_RUINED).fill_null(False), None)


def read_codes(texts: pl.Series, column: Column, header: str) -> pl.Series:
    """Return each text's code: "" where it says that there is none, and null where it is unknown."""
    known = FLAGS if column.type == Type.FLAG else column.code_spellings
    known = {**known, **column.spellings_by_header.get(plain(header), {})}
    if column.name == "removed":
        known = known | {"removed": "yes", "installed": "no"}

    def code(text: str) -> str | None:
        # A sign or a question mark is no mere punctuation.
        return None if re.search(r"^[-#]|\?", text) else known.get(plain(_as_typed(text)))

    return translated(texts, code, pl.String())


def without_time(texts: pl.Series) -> pl.Series:
    """Return dates without their time of day."""
    if not texts.str.contains("[:.]").any():
        return texts
    # A workbook's days 0 and 1, which stand for no date, come to us as durations.
    return texts.replace(["0:00:00", "24:00:00"], "0").str.replace(TIME_OF_DAY, "")


def is_placeholder(day: Day, column: Column) -> bool:
    """Return whether a date is a system's day 0, which stands for a blank and would make a unit look original."""
    return day.date.year <= 1904 or (
        column.name == "installed_date" and day.date in (date(1970, 1, 1), date(1971, 12, 31))
    )


def share_that_fits(texts: pl.Series, column: Column, header: str, rules: FileSettings) -> float:
    """Return the share of the first 5,000 filled cells that could be values of the column."""
    texts = recoded(texts, rules.codes.get(column.name, {})).drop_nulls()
    texts = texts.filter(~texts.str.contains(NO_VALUE)).head(5000)
    if texts.is_empty():
        return 0
    if column.type == Type.DATE:
        fitting = translated(texts, looks_like_a_date, pl.Boolean())
    elif column.type in (Type.CODE, Type.FLAG):
        fitting = read_codes(texts, column, header).is_not_null()
    elif column.name == "task_type":
        fitting = translated(texts, lambda text: plain(text) in TASK_TYPES, pl.Boolean())
    else:
        fitting = texts.str.contains({"fec": _FEC, "hours": _A_LEG}.get(column.name, ""))
    return float(fitting.sum() / texts.len())


def expected(column: Column) -> str:
    """Return what is wrong with a text that was not read, and what the user should write."""
    match column.type:
        case Type.TEXT:
            return (
                "is what Excel leaves of a failed formula or a long number; format the column as text and export again"
            )
        case Type.CODE:
            return (
                f"is not a known code; use one of {', '.join(column.codes)}, "
                f"or say which it is in onwing.toml under [reading.codes.{column.name}]"
            )
        case Type.ATA:
            return (
                "is no ATA code, or may be either of two; write it as 21, 21-50 or 2150, "
                "or say which it is in onwing.toml under [reading.codes.ata]"
            )
        case Type.FLAG:
            return "is neither yes nor no; use one of them"
        case Type.DATE:
            return "is not a date with a day, month and year; write it as 2024-03-20"
    return "is not a number; write it as 1234.5" + (" or 1234:30" if column.is_duration else "")
