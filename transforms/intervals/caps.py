"""What the studies of redundant systems allow a task. A cap shortens a task or holds it back; it extends none."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields

import polars as pl

from schemas.wording import amount


@dataclass(frozen=True)
class Cap:
    """What one study allows one task."""

    study: str
    component: str | None
    #: In FH: the study's optimum, and what holds with its fitted rates at their upper bounds.
    interval: float | None
    cautious_interval: float | None
    #: Why the study allows no extension, as a phrase that follows its name.
    doubt: str | None
    #: The component is in a cut set whose limit no interval meets.
    redesign: bool
    #: A notice on a rate that it rests on blocks any change.
    unsure: bool
    #: Whether the MPD's intervals, taken together, meet the limits as they are.
    met_at_mpd: bool | None

    @property
    def name(self) -> str:
        """Return the study's name as a sentence has it."""
        return f"the study {self.study}"

    @property
    def in_words(self) -> str:
        """Return the cap as a clause."""
        if self.redesign or not self.interval:
            return f"{self.name} {self.doubt or 'relies on it'}"
        return f"{self.name} allows {self.component} {amount(self.interval, 'FH')} between checks"


def caps_by_task(rows: pl.DataFrame) -> dict[str, tuple[Cap, ...]]:
    """Return the rows of `TASK_CAPS` as caps, by task."""
    found = defaultdict(list)
    for row in rows.sort("study", "component").iter_rows(named=True):
        found[row["task"]].append(Cap(**{field.name: row[field.name] for field in fields(Cap)}))
    return {task: tuple(own) for task, own in found.items()}


@dataclass(frozen=True)
class Ceiling:
    """The caps on one limit, on its clock."""

    #: The one with the shortest interval.
    cap: Cap
    interval: float
    #: No extension goes beyond this, and the cap that it comes from.
    cautious: float
    cautious_cap: Cap
    #: The limit is longer than the study allows, and no limit in FH answers for it.
    exceeded: bool


def ceiling_of(
    caps: Iterable[Cap], limits: Mapping[str, float], clock: str, on_clock: Callable[[float], float | None]
) -> Ceiling | None:
    """Return the caps on one limit. `on_clock` turns FH into its clock; where it cannot, the limit may not grow."""
    if not (timed := [cap for cap in caps if cap.interval]):
        return None
    cap = min(timed, key=lambda each: (each.interval, each.unsure))
    if on_clock(cap.interval or 0) is None:
        return Ceiling(cap, limits[clock], limits[clock], cap, exceeded=False)
    if sure := [each for each in timed if not each.unsure and (on_clock(each.interval or 0) or 0) < limits[clock]]:
        cap = min(sure, key=lambda each: each.interval or 0)
    careful = min(timed, key=lambda each: each.cautious_interval or each.interval or 0)
    hours = careful.cautious_interval or careful.interval or 0
    in_hours = limits.get("FH") if clock != "FH" else None
    if in_hours and in_hours <= hours:
        return None
    interval = on_clock(cap.interval or 0) or 0
    return Ceiling(cap, interval, on_clock(hours) or 0, careful, not in_hours and interval < limits[clock] * (1 - 1e-9))
