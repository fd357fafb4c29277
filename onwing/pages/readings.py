"""An inspection's reliability target, read for new units and for the installed ones, side by side."""

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import Column, Kind
from onwing.pages.rules import WHEN_BOTH
from onwing.pages.snapshot import Snapshot
from schemas.codes import Basis
from schemas.wording import Row, limit_in_words

_RESTS_ON = {
    None: "The verdict rests on neither reading, since the reliability target does not decide it.",
    Basis.NEW: "The verdict rests on new units.",
    Basis.INSTALLED: "The verdict rests on the installed units, since a repair in place does not renew them.",
    Basis.BOTH: "The verdict rests on both readings.",
}


def two_readings(snapshot: Snapshot, limit: Row, interval: float | None = None) -> list[Block]:
    """Return the table of both readings of a row of `task_limits`, or nothing if it has only one.

    Its chances of survival are at `interval`: by default the advised one, or else the one in force.
    """
    if limit["next_interval_survival"] is None:
        return []
    basis, unit = limit["reliability_basis"], limit["unit"]
    readings = (
        ("New", Basis.NEW, limit["new_unit_optimum"], limit["new_unit_survival"]),
        (
            "Installed, from their present ages",
            Basis.INSTALLED,
            limit["installed_optimum"],
            limit["next_interval_survival"],
        ),
    )
    target = limit["required_reliability"]
    rows = pl.DataFrame(
        {"units": name, "optimum": optimum, "survival": survival, "counts": basis in (own, Basis.BOTH)}
        | {"unit": unit, "target": target}
        for name, own, optimum, survival in readings
        if survival is not None
    )
    flown = limit_in_words(interval or limit["recommended_interval"] or limit["current_interval"], unit)
    columns = (
        Column("units", "Units"),
        Column("survival", f"Survive {flown} (%)", Kind.SHARE),
        Column("target", "Target (%)", Kind.SHARE),
        Column("optimum", "Interval that meets it", Kind.AMOUNT),
        Column("counts", "Verdict rests on it", Kind.FLAG),
    )
    heading = Heading("New and installed units", level=3)
    if limit["new_unit_survival"] is None:  # a run by an earlier version
        return [heading, Table(rows, columns[:3])]
    setting = f'{WHEN_BOTH} Here it is "{snapshot.settings.policy.reliability_basis}".'
    return [heading, Table(rows, columns), Note(f"{_RESTS_ON[basis]} {setting}", Tone.QUIET)]
