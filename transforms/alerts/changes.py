"""Which limits have changed between two runs, each with the differences in the inputs that touch it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import groupby
from math import isclose

import polars as pl

from schemas.alerts import Limit, LimitName
from schemas.wording import counted, listed
from transforms.alerts.causes import ROUTINE, Cause, Difference

_SCHEMA = pl.Schema(dict.fromkeys(("task", "applies_to", "clock", "causes", "why"), pl.String()))
#: The solvers' own error is far below this.
_SAME_WITHIN = 1e-6
_FIGURES = ("mpd_interval", "amp_interval", "optimal_interval", "recommended_interval", "failures", "demonstrated")
_ORDER = list(Cause)
_UNEXPLAINED = "its own records are the same, so the cause lies in another task on its part, or in a rejected row"
_MOST_PHRASES = 6
#: Each family and type that a task rests on. Its cards have a blank for their family.
Subjects = Mapping[str, Set[tuple[str, str]]]


def same_figure(one: float | None, other: float | None) -> bool:
    """Return whether two figures are both None, or equal to within one part in a million."""
    return one == other or (one is not None and other is not None and isclose(one, other, rel_tol=_SAME_WITHIN))


def _same(old: Limit | None, new: Limit | None) -> bool:
    if old is None or new is None:
        return False
    return (old.verdict, old.safety_review) == (new.verdict, new.safety_review) and all(
        same_figure(getattr(old, name), getattr(new, name)) for name in _FIGURES
    )


def _touches(difference: Difference, limit: Limit, subjects: Set[tuple[str, str]]) -> bool:
    other_category = limit.fec and difference.fec and difference.fec not in limit.fec
    if other_category or difference.clock not in (None, limit.clock):
        return False
    if difference.family is None and difference.aircraft_type is None:
        return True
    return any(
        difference.family in (None, family) and difference.aircraft_type in (None, aircraft_type)
        for family, aircraft_type in subjects
    )


def changed_limits(
    before: Sequence[Limit], now: Sequence[Limit], differences: Sequence[Difference], subjects: Subjects
) -> pl.DataFrame:
    """Return a row for each limit that is new, gone or changed, with the differences that touch it."""
    by_scope = defaultdict(list)
    for each in differences:
        if not each.inert:
            by_scope[each.task, each.family].append(each)
    old, new = ({limit.name: limit for limit in limits} for limits in (before, now))
    rows = []
    for name, limit in (old | new).items():
        if _same(old.get(name), new.get(name)):
            continue
        own = subjects.get(limit.task, set())
        families = sorted({family for family, _ in own})
        scopes = [(limit.task, None), *((None, family) for family in families), (None, None)]
        found = [each for scope in scopes for each in by_scope.get(scope, ()) if _touches(each, limit, own)]
        found.sort(key=lambda each: _ORDER.index(each.cause))
        phrases = list(dict.fromkeys(each.phrase for each in found))
        if len(phrases) > _MOST_PHRASES:
            phrases[_MOST_PHRASES:] = [f"and {len(phrases) - _MOST_PHRASES} more"]
        causes = ", ".join(dict.fromkeys(each.cause.value for each in found))
        rows.append((*name, causes or "other", "; ".join(phrases) or _UNEXPLAINED))
    return pl.DataFrame(rows, _SCHEMA, orient="row")


def beyond_routine(changes: pl.DataFrame) -> set[LimitName]:
    """Return the limits of `changed_limits` that something other than further service has touched."""
    rows = changes.select("task", "applies_to", "clock", "causes").iter_rows()
    return {(task, of, clock) for task, of, clock, causes in rows if not ROUTINE.issuperset(causes.split(", "))}


def _in_short(cause: Cause, own: list[Difference]) -> Iterator[str]:
    """Yield the messages for one cause. Differences that touch one task or part each share a message."""
    tasks = list(dict.fromkeys(each.task for each in own if each.task))
    parts = list(dict.fromkeys(each.family for each in own if each.family))
    yield from dict.fromkeys(each.phrase for each in own if not each.task and not each.family)
    what = {
        Cause.MPD_REVISION: "revised, new or gone in the MPD",
        Cause.AMP_REVISION: "with another revision of the AMP in force",
        Cause.STUDY: "whose cap from a study has changed",
        Cause.RENAMED: "with a new name, or joined by another",
        Cause.NEW_FAILURES: "with new failures",
        Cause.CORRECTED_RECORD: "with corrected records or fewer failures",
        Cause.NEW_RECORDS: "with new records",
        Cause.BLOCKING_NOTICE: "with a blocking notice that is new or over",
    }
    for names, noun in ((tasks, "task"), (parts, "part")):
        if names:
            yield f"{counted(len(names), noun)} {what[cause]}: {listed(names)}"


def summary(differences: Sequence[Difference]) -> pl.DataFrame:
    """Return the differences as rows of cause and message."""
    ordered = sorted(differences, key=lambda each: _ORDER.index(each.cause))
    rows = [
        (cause.value, message)
        for cause, own in groupby(ordered, key=lambda each: each.cause)
        for message in _in_short(cause, list(own))
    ]
    return pl.DataFrame(rows, {"cause": pl.String, "message": pl.String}, orient="row")
