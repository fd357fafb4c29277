"""How a frame that passes between stages is declared."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import polars as pl


def columns(dtype: pl.DataType, names: str) -> dict[str, pl.DataType]:
    """Return columns of one type, from their names with spaces between. Join several of these with `|`."""
    return dict.fromkeys(names.split(), dtype)


text, numbers, counts = partial(columns, pl.String()), partial(columns, pl.Float64()), partial(columns, pl.Int64())
flags, dates = partial(columns, pl.Boolean()), partial(columns, pl.Date())


@dataclass(frozen=True)
class Table:
    """A frame that one stage gives and others take. A run keeps it in the warehouse as `store.<name>`."""

    name: str
    one_row: str
    schema: Mapping[str, pl.DataType] = field(hash=False)
    #: The warehouse keeps the rows of every run, each with its run_id. Otherwise it keeps only the latest run's.
    every_run: bool = False

    def empty(self) -> pl.DataFrame:
        """Return a frame with these columns and no rows."""
        return pl.DataFrame(schema=self.schema)

    def of_rows(self, rows: Iterable[Sequence[Any] | Mapping[str, Any]]) -> pl.DataFrame:
        """Return a frame from rows that are tuples in the order of the columns, or dicts that may lack some."""
        return pl.DataFrame(list(rows), self.schema, orient="row")

    def conform(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the declared columns of a frame, in their order and types. It is an error if one is missing."""
        return rows.select(pl.col(name).cast(dtype) for name, dtype in self.schema.items())
