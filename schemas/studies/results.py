"""A solved study, as the rows of its views. docs/reference/views.md lists their columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from schemas.tables.studies import (
    COMPONENTS,
    CONDITIONS,
    CUT_SETS,
    GROUPS,
    IN_A_STUDY,
    MODES,
    OPTIONS,
    STUDIES,
    TASK_CAPS,
)
from schemas.wording import Row

_OF_ONE_STUDY = (CONDITIONS, CUT_SETS, COMPONENTS, MODES, OPTIONS, GROUPS, TASK_CAPS)
TABLES = {
    table.name: {name: dtype for name, dtype in table.schema.items() if name not in IN_A_STUDY}
    for table in _OF_ONE_STUDY
}


@dataclass(frozen=True)
class Solved:
    """A study's results: its row of `studies`, and a frame for each of TABLES."""

    about: Row
    tables: Mapping[str, pl.DataFrame]

    @classmethod
    def of(cls, about: Row, **rows: Iterable[Row]) -> "Solved":
        """Build one from rows by table name. A table that is not given is empty."""
        tables = {name: pl.DataFrame(list(rows.get(name, ())), schema) for name, schema in TABLES.items()}
        return cls(dict.fromkeys(STUDIES.schema) | about, tables)

    @property
    def notes(self) -> list[str]:
        """Return the study's notes as a list."""
        return [note for note in (self.about["notes"] or "").split("\n") if note]
