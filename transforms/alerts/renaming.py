"""Finds the parts that have another name than in an earlier run, so that their records are not taken for new ones."""

from collections.abc import Mapping

import polars as pl

from schemas.inputs import FAMILY, PARTS, REMOVALS

col = pl.col
_SAME_REMOVAL = ("tail", "position", "serial_number", "installed_date", "removed_date")
_NOT_CONTENT = ("copies", "file", "line")


def _replaced_by(rows: pl.DataFrame, name: pl.Expr, same: tuple[str, ...]) -> list[tuple[str, str]]:
    """Return each name of the rows that are gone, with the name that most of those rows have come back under."""
    gone, came = (rows.filter(side).select(*same, name=name) for side in (col("copies") < 0, col("copies") > 0))
    pairs = gone.join(came, on=same, nulls_equal=True).group_by("name", "name_right").len()
    return pairs.sort(pl.all()).sort("len", maintain_order=True).unique("name", keep="last").drop("len").rows()


def new_names(changes: Mapping[str, pl.DataFrame], members: pl.DataFrame) -> dict[str, str]:
    """Return the present name of each part number or family that is no longer in use, from the changed records."""
    numbers, families = set(members["part_number"]), set(members["family"])
    found: dict[str, str] = {}
    if REMOVALS.name in changes:
        pairs = _replaced_by(changes[REMOVALS.name], col("part_number"), _SAME_REMOVAL)
        found |= {old: new for old, new in pairs if old not in numbers and new in numbers}
    if PARTS.name in changes:
        pairs = _replaced_by(changes[PARTS.name], FAMILY, ("part_number",))
        found |= {old: new for old, new in pairs if old not in families and new in families}
    return found


def without_renaming(changes: Mapping[str, pl.DataFrame], names: Mapping[str, str]) -> dict[str, pl.DataFrame]:
    """Return the changed records, less the removals and parts that differ in nothing but these names."""
    left = dict(changes)
    for kind in changes.keys() & {REMOVALS.name, PARTS.name} if names else ():
        rows = changes[kind].with_columns(family=FAMILY) if kind == PARTS.name else changes[kind]
        content = rows.drop(_NOT_CONTENT).with_columns(col("^(part_number|family)$").replace(names))
        left[kind] = changes[kind].filter(col("copies").sum().over(content.to_struct()) != 0)
    return left
