"""A solved study, as the rows of its views. docs/studies.md describes their columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import polars as pl

from schemas.wording import Row


def _schema(text: str, figures: str = "", flags: str = "", counts: str = "") -> pl.Schema:
    types = ((text, pl.String()), (figures, pl.Float64()), (flags, pl.Boolean()), (counts, pl.Int64()))
    return pl.Schema({name: dtype for names, dtype in types for name in names.split()})


STUDIES = _schema(
    "study kind title outcome summary basis notes best_single_group file digest",
    "cost_per_hour packaged_cost_per_hour cost ungrouped_cost best_single_group_cost",
)
#: Each also has `study`, and its row's `place` in the study.
TABLES = {
    "study_conditions": _schema(
        "condition outcome reason effect_category system_task redesign_code classification",
        "limit probability multiplier packaged_probability markov_probability mmel_probability mpd_probability",
        "binds verified",
    ),
    "study_cut_sets": _schema("condition cut_set", "probability share", "responsible", "members"),
    "study_components": _schema(
        "component outcome reason part_number aircraft_type rate_basis task letter_check mmel_category "
        "probability_class significance process tasks redesign_code classification",
        "rate upper_rate optimal_interval cautious_interval packaged_interval given_up mpd_interval man_hours "
        "mmel_interval deferred_probability",
        "hidden",
        "failures",
    ),
    "study_modes": _schema(
        "failure_mode description outcome policy letter_check group_name reason consequence severity "
        "part_number aircraft_type pattern rate_basis",
        "interval cost rate",
        "hidden needs_review",
        "risk_index untreated_risk_index failures",
    ),
    "study_options": _schema(
        "failure_mode policy discarded_by reason letter_check risk",
        "interval probability maintenance_cost over_maintenance_cost investment_cost downtime_cost cost",
        "chosen",
        "risk_index",
    ),
    "study_groups": _schema("group_name tasks reason", "saving net_saving cost_alone", "chosen"),
    "task_caps": _schema("task component doubt", "interval cautious_interval", "redesign unsure met_at_mpd"),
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
        return cls(dict.fromkeys(STUDIES) | about, tables)

    @property
    def notes(self) -> list[str]:
        """Return the study's notes as a list."""
        return [note for note in (self.about["notes"] or "").split("\n") if note]
