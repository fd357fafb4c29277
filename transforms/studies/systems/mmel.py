"""How long an evident failure of a redundant unit may wait: the room that the packaged checks leave in the limits."""

from collections.abc import Mapping
from dataclasses import replace

from scipy.optimize import brentq

from transforms.studies.systems.formula import Logic, Units, probability

#: The calendar days of each category. The day of the failure comes on top.
CATEGORIES = {"D": 120, "C": 10, "B": 3}
_LONGEST_WITHOUT_UTILISATION = 1000.0


def category_of(hours: float, daily_hours: float | None) -> str | None:
    """Return the longest MMEL category that is within the hours, or else A, whose limit is stated case by case."""
    if not hours or not daily_hours:
        return None
    return next((name for name, days in CATEGORIES.items() if (days + 1) * daily_hours <= hours * (1 + 1e-12)), "A")


def deferrals(
    open_to: list[str],
    conditions: Mapping[str, tuple[Logic, float]],
    units: Units,
    intervals: Mapping[str, float],
    daily_hours: float | None,
    most_steps: int,
) -> dict[str, tuple[float, str | None]]:
    """Return each unit's hours and the condition that sets them, with every unit deferred as often as it fails.

    All rise together until a limit is reached. That condition's members stop there, and the others go on.
    """
    found: dict[str, tuple[float, str | None]] = {}
    longest = (CATEGORIES["D"] + 1) * daily_hours if daily_hours else _LONGEST_WITHOUT_UTILISATION

    def most(logic: Logic, limit: float) -> float:
        def excess(hours: float) -> float:
            trial = {name: found[name][0] if name in found else hours for name in open_to}
            return probability(logic, replace(units, deferrals={**units.deferrals, **trial}), intervals) / limit - 1

        if excess(longest) <= 0:
            return longest
        if excess(0) >= 0:
            return 0.0
        hours, search = brentq(excess, 0, longest, maxiter=most_steps, full_output=True, disp=False)
        if not search.converged:
            raise ArithmeticError("the search for a rectification interval did not converge")
        return float(hours)

    reach, moved = dict[str, float](), set(open_to)
    while rising := set(open_to) - found.keys():
        live = {name: each for name, each in conditions.items() if rising.intersection(each[0].members)}
        reach = {
            name: most(*each) if moved.intersection(each[0].members) else reach[name] for name, each in live.items()
        }
        first = min(reach, key=reach.__getitem__)
        moved = rising.intersection(conditions[first][0].members)
        found |= dict.fromkeys(moved, (reach[first], first if reach[first] < longest else None))
    return found
