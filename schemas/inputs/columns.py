"""How a column and a kind of input file are declared."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache

import polars as pl


class Type(StrEnum):
    """How a column's cells are read, and which values they may have."""

    TEXT = "text"
    CODE = "code"
    ATA = "ATA code"
    DATE = "date"
    FLAG = "yes/no"
    NUMBER = "number"
    POSITIVE = "positive number"
    COUNT = "whole number"
    PROBABILITY = "probability"


_DTYPES = {Type.DATE: pl.Date(), Type.FLAG: pl.Boolean()} | dict.fromkeys((Type.TEXT, Type.CODE, Type.ATA), pl.String())


@dataclass(frozen=True)
class Column:
    """A column of an input file, with the headers by which it is found."""

    name: str
    type: Type
    meaning: str
    unit: str = ""
    required: bool = False
    #: Headers as good as its name: a file with two of them is refused.
    aliases: tuple[str, ...] = ()
    #: Headers that serve where there is no better, best first.
    fallbacks: tuple[str, ...] = ()
    #: Headers that could mean anything, and serve only if the values below them fit.
    vague: tuple[str, ...] = ()
    #: For a code, what each spelling means, as `by_spelling` gives it.
    code_spellings: Mapping[str, str] = field(default_factory=dict)
    #: Further spellings that hold only under one header, which is in `plain` form.
    spellings_by_header: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    #: The column of hours to which it adds the minutes.
    minutes_of: str = ""

    @property
    def codes(self) -> tuple[str, ...]:
        """Return the values that a code may have."""
        return tuple(dict.fromkeys(filter(None, self.code_spellings.values())))

    @property
    def dtype(self) -> pl.DataType:
        """Return the type in which its values are stored."""
        return _DTYPES.get(self.type, pl.Float64())

    @property
    def is_duration(self) -> bool:
        """Return whether it holds a length of time, which may be written as 7:30 or in other units."""
        return self.unit in ("FH", "hours") or self.in_minutes

    @property
    def in_minutes(self) -> bool:
        """Return whether it holds a whole length of time in minutes, and not the minutes beside some hours."""
        return self.unit == "minutes" and not self.minutes_of


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of input file. Any `tail` must be in the fleet, and any `date` must not be in the future."""

    name: str
    one_row: str
    columns: tuple[Column, ...]
    #: Rows that are alike in these columns are versions of one record.
    key: tuple[str, ...] = ()
    #: For each message that rejects a row, what must hold to avoid it. Null passes.
    rules: Mapping[str, pl.Expr] = field(default_factory=dict)
    #: The first columns of its view, in their released order. Its others follow, and then file, line and sheet.
    view_order: tuple[str, ...] = ()
    #: The header must have at least one of these.
    one_of: tuple[str, ...] = ()
    #: Columns that the reader works out, stored beside the file's own.
    derived: tuple[Column, ...] = ()
    other_names: tuple[str, ...] = ()
    #: Columns of other layouts, which the reader folds into the ones above.
    layout: tuple[Column, ...] = ()
    #: For a column that a file must have, the others of which any one can take its place.
    stand_ins: tuple[tuple[str, tuple[str, ...]], ...] = ()
    #: A new version of a file replaces the earlier one whole. Otherwise a row that it no longer has still counts.
    whole: bool = False

    @property
    def readable(self) -> dict[str, Column]:
        """Return by name every column that a file may have, those of other layouts included."""
        return {column.name: column for column in self.columns + self.layout}

    @property
    def schema(self) -> dict[str, pl.DataType]:
        """Return the type of each stored column."""
        return {column.name: column.dtype for column in self.columns + self.derived}

    def empty(self) -> pl.DataFrame:
        """Return a frame with the stored columns and no rows."""
        return pl.DataFrame(schema=self.schema)


@lru_cache(maxsize=16384)
def plain(header: str) -> str:
    """Return a header or code without case, accents, spacing and punctuation: `Part No.` is the same as `part_no`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", header).casefold())


def spellings(text: str) -> tuple[str, ...]:
    """Return the entries of a list written with commas."""
    return tuple(word.strip() for word in text.split(","))
