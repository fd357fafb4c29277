"""How a column and a kind of input file are declared."""

import re
from dataclasses import dataclass
from enum import StrEnum

import polars as pl


class Type(StrEnum):
    TEXT = "text"
    CODE = "code"
    DATE = "date"
    FLAG = "yes/no"
    NUMBER = "number"
    POSITIVE = "positive number"
    COUNT = "whole number"
    PROBABILITY = "probability"


_DTYPES: dict[Type, pl.DataType] = {
    Type.TEXT: pl.String(),
    Type.CODE: pl.String(),
    Type.DATE: pl.Date(),
    Type.FLAG: pl.Boolean(),
}


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    meaning: str
    unit: str = ""
    required: bool = False
    aliases: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()

    @property
    def dtype(self) -> pl.DataType:
        return _DTYPES.get(self.type, pl.Float64())


@dataclass(frozen=True)
class Kind:
    """A kind of input file."""

    name: str
    one_row: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    #: The header must have at least one of these.
    one_of: tuple[str, ...] = ()
    #: Columns that the reader works out, stored beside the file's own.
    derived: tuple[Column, ...] = ()
    other_names: tuple[str, ...] = ()

    @property
    def schema(self) -> dict[str, pl.DataType]:
        return {column.name: column.dtype for column in self.columns + self.derived}

    def empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.schema)


def plain(header: str) -> str:
    """A header without its case, spacing and punctuation: `Part No.` and `part_no` are the same."""
    return re.sub(r"[\W_]+", "", header.casefold())
