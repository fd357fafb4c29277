"""A solved study as plain dicts and lists: what `onwing study --json` prints and `onwing.study` returns."""

from typing import Any

import polars as pl

from schemas.studies.common import SYSTEM
from schemas.studies.results import Solved
from schemas.wording import Row


def _keyed_by(rows: pl.DataFrame, key: str) -> dict[str, Row]:
    return {row.pop(key): row for row in rows.iter_rows(named=True)}


def _with_children(owners: dict[str, Row], name: str, rows: pl.DataFrame, key: str) -> dict[str, Row]:
    found: dict[str, Row] = {owner: row | {name: []} for owner, row in owners.items()}
    for row in rows.iter_rows(named=True):
        found[row.pop(key)][name].append(row)
    return found


def _system_results(solved: Solved) -> Row:
    tables, units = solved.tables, _keyed_by(solved.tables["study_components"], "component")

    def each(column: str, hidden: bool = True) -> dict[str, Any]:
        return {name: row[column] for name, row in units.items() if row["hidden"] == hidden}

    return {
        "intervals": each("optimal_interval"),
        "cost_per_hour": solved.about["cost_per_hour"],
        "packaged_intervals": each("packaged_interval"),
        "packaged_cost_per_hour": solved.about["packaged_cost_per_hour"],
        "mmel_intervals": each("mmel_interval", hidden=False),
        "conditions": _with_children(
            _keyed_by(tables["study_conditions"], "condition"), "cut_sets", tables["study_cut_sets"], "condition"
        ),
        "components": units,
    }


def _strategy_results(solved: Solved) -> Row:
    tables, modes = solved.tables, _keyed_by(solved.tables["study_modes"], "failure_mode")
    return {
        **{key: solved.about[key] for key in ("ungrouped_cost", "best_single_group", "best_single_group_cost", "cost")},
        "groups": tables["study_groups"].filter("chosen")["group_name"].to_list(),
        "tasks": {name: row["policy"] for name, row in modes.items()},
        "failure_modes": _with_children(modes, "options", tables["study_options"], "failure_mode"),
        "all_groups": _keyed_by(tables["study_groups"], "group_name"),
    }


def as_plain(solved: Solved, origin: str | None) -> Row:
    """Return a solved study as dicts and lists. `origin` says where its fits came from."""
    about = {key: solved.about[key] for key in ("study", "kind", "title", "outcome", "summary", "basis")}
    own = _system_results if about["kind"] == SYSTEM else _strategy_results
    return about | {"fits": origin, "notes": solved.notes} | own(solved)
