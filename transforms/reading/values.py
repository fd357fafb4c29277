"""Text to typed values. Whatever could be read in two ways is left unread (null), for the caller to report."""

import polars as pl

from schemas.columns import Column, Type

_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,2})?$"
_POINT_OR_THOUSANDS = r"^[1-9][0-9]{0,2}\.[0-9]{3}$"
_DATE = (
    r"^((?:19|2[0-9]|99)[0-9]{2}[-/][0-9]{1,2}[-/][0-9]{1,2})"
    r"(?:[T ][0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?:Z|[+-][0-9]{2}:?[0-9]{2})?)?$"
)
MONTH = r"^[0-9]{4}-[0-9]{2}$"
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "1.0"), True) | dict.fromkeys(("no", "n", "false", "0", "0.0"), False)


def parsed(column: Column, separator: str) -> pl.Expr:
    text = pl.col(column.name)
    match column.type:
        case Type.TEXT:
            return text
        case Type.CODE:
            code = text.str.to_lowercase().str.replace_all(r"[\s-]+", "_")
            return pl.when(code.is_in(column.codes)).then(code)
        case Type.FLAG:
            return text.str.to_lowercase().replace_strict(_FLAGS, default=None, return_dtype=pl.Boolean)
        case Type.DATE:
            return text.str.extract(_DATE).str.replace_all("/", "-").str.to_date("%Y-%m-%d", strict=False)
    readable = text.str.contains(_NUMBER)
    if separator == ";" and column.unit:
        # Semicolons come from countries where 1.234 means 1234, unless a value such as 7.5 shows otherwise.
        either = text.str.contains(_POINT_OR_THOUSANDS)
        readable &= ~either | (readable & ~either & text.str.contains(".", literal=True)).any()
    return pl.when(readable).then(text.cast(pl.Float64, strict=False))


def expected(column: Column, separator: str) -> str:
    """What the user should have written."""
    match column.type:
        case Type.CODE:
            return f"is not a known code; use one of {', '.join(column.codes)}"
        case Type.FLAG:
            return "is neither yes nor no; use one of them"
        case Type.DATE:
            return "is not a date with the year first; write it as 2024-03-20 (in Excel, the format yyyy-mm-dd)"
    advice = "is not a plain number; write it as 1234.5, with no unit or thousands separator"
    return advice + (" (between semicolons, 1.234 could be either: write 1234 or 1.2340)" if separator == ";" else "")


def complaint(column: Column, separator: str, value: pl.Expr) -> pl.Expr:
    """Why a cell could not be read, or null if `value` is its reading."""
    text = pl.col(column.name)
    shown = text.str.slice(0, 60)
    return pl.when(text.is_not_null() & value.is_null()).then(
        pl.concat_str(pl.lit(f"{column.name} '"), shown, pl.lit(f"' {expected(column, separator)}"))
    )
