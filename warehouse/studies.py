"""Solved studies into the staged warehouse, and out of any that has this format's views."""

from collections.abc import Sequence

import polars as pl

from schemas.studies.results import TABLES, Solved
from schemas.tables.studies import STUDIES
from warehouse.queries import Published
from warehouse.store import Store


def add_studies(store: Store, studies: Sequence[Solved], run_id: int) -> None:
    """Store a run's studies. Cut sets, options and groups are kept for the latest run only."""
    store.append("studies", STUDIES.of_rows(each.about for each in studies), run_id)
    for name in TABLES if studies else ():
        rows = (
            each.tables[name].with_row_index("place", 1).with_columns(study=pl.lit(each.about["study"]))
            for each in studies
        )
        store.append(name, pl.concat(rows), run_id)


def studies_in(warehouse: Store | Published, only: str | None = None) -> list[Solved]:
    """Return the latest run's studies, or only the one of that name."""

    def rows(view: str) -> pl.DataFrame:
        return warehouse.ask(f"from {view} where study = coalesce(?, study)", [only])

    found = rows("studies").to_dicts()
    tables = {name: rows(name).sort("place") for name in TABLES if found}
    return [
        Solved(about, {name: each.filter(study=about["study"]).drop("study", "place") for name, each in tables.items()})
        for about in found
    ]
