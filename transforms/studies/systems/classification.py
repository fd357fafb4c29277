"""Petrov's three levels: a condition's effect category, a component's significance, and its process and tasks.

A fact that the study does not state is tried both ways. The more severe answer is given, and is called certain only
if it does not depend on that fact.

The paper is incomplete in the copy that was used, and each gap has the more severe reading:

- Its Figure 5 is missing, so level 1 follows the five questions in its text.
- Each row of Table 2 lacks a cell, and there is no row for EI. An age-related failure is read as in Table 1, and EI
  as ER. A random one has RMSI wherever Table 1 has 2.
- For a random failure in a category I pair above 1e-9, Table 2 has RMSA at ER and P+, and 1 between them. Here it is
  RMSA throughout.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from schemas.studies.systems import Component, Condition

EXTREMELY_IMPROBABLE = 1e-9
_CLASSES = (("P+", 1e-2), ("P", 1e-5), ("R", 1e-7), ("ER", EXTREMELY_IMPROBABLE), ("EI", 0))
#: The columns are: I with FP 1, 2 above EI, 2 within EI, and 3 or more; then II, III and IV, each with FP 1 and more.
_MECHANICAL = {
    "EI": "1    1    3    3    3    3    3    3    3    3",
    "ER": "RMSA 1    3    3    3    3    3    3    3    3",
    "R":  "RMSA 1    3    3    2    3    3    3    3    3",
    "P":  "RMSA 1    3    3    2    3    2    3    3    3",
    "P+": "RMSA 1    3    3    2    3    2    3    3    3",
}  # fmt: skip
_AGE_RELATED = _MECHANICAL | {"EI": _MECHANICAL["ER"]}
_RANDOM = {
    "EI": "RMSA RMSA 3    3    3    3    3    3    3    3",
    "ER": "RMSA RMSA 3    3    3    3    3    3    3    3",
    "R":  "RMSA RMSA 3    3    RMSI 3    3    3    3    3",
    "P":  "RMSA RMSA 3    3    RMSI 3    RMSI 3    3    3",
    "P+": "RMSA RMSA 3    3    RMSI 3    RMSI 3    3    3",
}  # fmt: skip
_DELAYING = _RANDOM | {"P+": "RMSA RMSA RMDR RMDR RMSI RMDR RMSI RMDR RMDR RMDR"}
_GRAVEST_FIRST = ("RMSA", "RMSI", "RMDR", "1", "2", "3")
CATEGORIES = ("I", "II", "III", "IV")
CODES = {
    "RMSA": "it could cause an accident",
    "RMSI": "it could cause an incident",
    "RMDR": "it delays too many flights",
    "RMOC": "it needs an operational check, which cannot be done",
    "RMFC": "it needs a functional check, which cannot be done",
    "RMRI": "it needs restoring, which cannot be done",
    "RMLS": "it needs lubrication or servicing, which cannot be done",
}
#: The code for a limit that no interval meets.
CODE_OF_CATEGORY = {"I": "RMSA", "II": "RMSI", "III": "RMSI", "IV": "RMDR"}


def probability_class(rate: float) -> str:
    """Return the class of a rate for each FH, from EI (extremely improbable) to P+."""
    return next(name for name, least in _CLASSES if rate >= least)


def categories_of(condition: Condition) -> tuple[str, ...]:
    """Return the effect categories that a condition may have, the most severe first (level 1)."""
    if condition.severity is None:
        return CATEGORIES[(condition.limit >= 1e-5) + (condition.limit >= 1e-3) :]
    if condition.severity in ("minor", "none"):
        return {None: ("III", "IV"), True: ("III",), False: ("IV",)}[condition.interrupts_flight]
    return ("II",) if condition.severity == "major" else ("I",)


def system_task(condition: Condition, noticed: bool) -> tuple[str, str | None]:
    """Return the task that reveals a condition, and a redesign code if it cannot be done (level 1)."""
    if noticed or condition.recorded:
        return "none" if noticed else "read_recorded_data", None
    return "operational_check", None if condition.checkable else "RMOC"


class Place(NamedTuple):
    """A component's part in one cut set."""

    condition: str
    categories: tuple[str, ...]
    order: int
    probability: float


def significance(table: tuple[bool, bool, bool], likelihood: str, category: str, order: int, probability: float) -> str:
    """Return level 2's class or redesign code. `table` is whether it is mechanical, age-related, and delaying."""
    mechanical, age_related, delays = table
    rows = _MECHANICAL if mechanical else _AGE_RELATED if age_related else _DELAYING if delays else _RANDOM
    if category == "I":
        column = 0 if order == 1 else 3 if order > 2 else 1 if probability >= EXTREMELY_IMPROBABLE else 2
    else:
        column = 2 + 2 * CATEGORIES.index(category) + (order > 1)
    return rows[likelihood].split()[column]


@dataclass(frozen=True)
class _Classified:
    significance: str
    process: str | None
    tasks: tuple[str, ...]
    codes: tuple[str, ...]
    #: The codes that hold whatever the unstated facts are.
    certain: tuple[str, ...]
    #: The cut set that decides.
    place: Place
    #: The keys that could change the answer.
    unstated: tuple[str, ...]


def _process(grade: str, unit: Component, ages: bool) -> tuple[str | None, str | None, str | None]:
    """Return the primary maintenance process, its task, and a redesign code."""
    if grade not in ("1", "2"):
        return ("condition_monitoring", None, None) if grade == "3" else (None, None, grade)
    if "functional_check" not in unit.cannot:
        return "on_condition", "functional_check", None
    if ages and "restoration" not in unit.cannot:
        return "hard_time", "restoration", None
    return None, None, "RMRI" if ages else "RMFC"


def _answers(unit: Component, likelihood: str, ages: bool | None, places: list[Place]) -> Iterator[_Classified]:
    facts = ((True, False) if fact is None else (fact,) for fact in (unit.mechanical, ages, unit.delays_dispatch))
    for mechanical, age_related, delays, end in product(*facts, (0, -1)):
        table = (bool(mechanical), bool(age_related), bool(delays))
        grades = {each: significance(table, likelihood, each.categories[end], *each[2:]) for each in places}
        place = min(grades, key=lambda each: (_GRAVEST_FIRST.index(grades[each]), each.categories, each.order))
        process, task, code = _process(grades[place], unit, table[0] or table[1])
        needs = {"operational_check": (unit.hidden, "RMOC"), "servicing": (unit.needs_servicing, "RMLS")}
        tasks = (task, *(name for name, (needed, _) in needs.items() if needed and name not in unit.cannot))
        codes = (code, *(code for name, (needed, code) in needs.items() if needed and name in unit.cannot))
        yield _Classified(grades[place], process, tuple(filter(None, tasks)), tuple(filter(None, codes)), (), place, ())


def classify(unit: Component, rate: float, wears_out: bool | None, places: Iterable[Place]) -> _Classified:
    """Return a component's significance, process, tasks and redesign codes (levels 2 and 3)."""
    ages, places = wears_out if unit.age_related is None else unit.age_related, list(places)
    answers = list(_answers(unit, probability_class(rate), ages, places))
    worst = min(answers, key=lambda each: (_GRAVEST_FIRST.index(each.significance), -len(each.codes)))
    shared = tuple(code for code in worst.codes if all(code in each.codes for each in answers))
    open_keys = {
        f"the severity of {worst.place.condition}": len(worst.place.categories) > 1,
        "mechanical": unit.mechanical is None,
        "age_related": ages is None and not unit.mechanical,
        "delays_dispatch": unit.delays_dispatch is None and worst.significance == "RMDR",
    }
    settled = len({(each.significance, each.codes) for each in answers}) == 1
    return replace(
        worst,
        certain=shared or (worst.codes if all(each.codes for each in answers) else ()),
        unstated=() if settled else tuple(key for key, is_open in open_keys.items() if is_open),
    )
