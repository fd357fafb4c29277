"""Reads what is asked, and divides it into the steps that the policy allows."""

from collections.abc import Collection
from dataclasses import replace
from math import ceil, floor, inf, log
from typing import NamedTuple

from schemas.errors import SetUpError
from schemas.settings import PolicySettings, Settings
from schemas.wording import listed
from transforms.intervals.arithmetic import round_down_in
from transforms.intervals.limits import SAME, Limits, read_limits
from transforms.programme.escalation.checks import LetterChecks, Move, times_in, written

_UNITS = "FH, FC, DY, WK, MO and YR"
_MOST_NAMES = 30


class Question(NamedTuple):
    """A longer interval for a letter check, on one aircraft type or on all."""

    #: The whole move, and the part of it that one step allows.
    whole: Move
    first: Move
    steps: int
    aircraft_type: str | None

    @property
    def now(self) -> Limits:
        """The check's present limits."""
        return self.whole.before.understood[self.whole.name]


def one_step(policy: PolicySettings) -> float:
    """Return the most by which an extension multiplies a limit: `max_step`, less the margin."""
    return (1 + policy.max_step) * (1 - policy.margin)


def checks_to_escalate(settings: Settings) -> dict[str, Limits]:
    """Return the letter checks that can be asked about. One such as `2A` moves with A."""
    understood = LetterChecks(settings.letter_checks).understood
    return {name: own for name, own in understood.items() if not any(times_in(name, each) for each in understood)}


def _among(asked: str, names: Collection[str]) -> str | None:
    alike = [name for name in names if name.upper() == asked.strip().upper()]
    return asked if asked in names else alike[0] if len(alike) == 1 else None


def _check(asked: str, settings: Settings) -> str:
    known, stated = checks_to_escalate(settings), settings.letter_checks
    if name := _among(asked, known) or next((each for each in known if times_in(asked.strip(), each) == 1), None):
        return name
    if not stated:
        remedy = 'State them in onwing.toml, as letter_checks.A = "600 FH", and run again'
        raise SetUpError(f"There is no letter check '{asked}': the last run had none. {remedy}.")
    choices = listed((f"{name} ({stated[name]})" for name in known), _MOST_NAMES) or "none that is understood"
    if base := next((each for each in known if times_in(asked.strip(), each)), None):
        cause = f"{asked} is a multiple of {base}, and moves with it: ask about {base}"
    elif name := _among(asked, stated):
        cause = f"The letter check {name} is '{stated[name]}', which is not understood: correct it and run again"
    else:
        cause = f"There is no letter check '{asked}'"
    raise SetUpError(f"{cause}. The letter checks of the last run are {choices}.")


def _interval(asked: str, name: str, now: Limits) -> Limits:
    """Return the limits asked for, with the check's own on any clock that they do not name."""
    to, present = read_limits(asked, {}), f"The {name} check is now {written(now)}"
    if to.unread or to.whichever_later or to.life_limit or to.has_note or not to.by_clock:
        raise SetUpError(
            f"'{asked}' is no interval that Onwing can read. Give a number and one of the units {_UNITS}, "
            f"with OR between several limits. {present}."
        )
    if any(limit * SAME < now.by_clock.get(clock, 0) for clock, limit in to.by_clock.items()):
        raise SetUpError(f"'{asked}' is shorter than the check. {present}; ask for a longer interval.")
    if not any(limit > now.by_clock.get(clock, inf) * SAME for clock, limit in to.by_clock.items()):
        raise SetUpError(f"'{asked}' lengthens no limit of the check. {present}; ask for more on such a clock.")
    return replace(now, by_clock=now.by_clock | to.by_clock, units=now.units | to.units, checks=())


def _first_step(now: float, to: float, unit: str, policy: PolicySettings) -> float:
    """Return the first step towards a limit: rounded as an extension is, unless that would take a further step."""
    if to <= (most := now * one_step(policy)) * SAME:
        return to
    finer = floor(most * SAME) if floor(most * SAME) > now else most
    rounded = round_down_in(unit, most, now, policy.rounding)
    return rounded if rounded > now and _steps(rounded, to, policy) <= _steps(finer, to, policy) else finer


def _steps(now: float, to: float, policy: PolicySettings) -> int:
    return max(ceil(log(to / now) / log(one_step(policy)) - 1e-9), 0)


def usual_interval(now: Limits, policy: PolicySettings) -> Limits:
    """Return one whole step on every clock, rounded as an extension is."""
    steps = {
        clock: round_down_in(now.units[clock], limit * one_step(policy), limit, policy.rounding)
        for clock, limit in now.by_clock.items()
    }
    return replace(now, by_clock={clock: max(steps[clock], limit) for clock, limit in now.by_clock.items()})


def question(check: str, to: str, aircraft_type: str | None, types: Collection[str], settings: Settings) -> Question:
    """Return what is asked, or raise an error that lists what is known. `types` are those in service."""
    name, before, policy = _check(check, settings), LetterChecks(settings.letter_checks), settings.policy
    now = before.understood[name]
    whole = _interval(to, name, now)
    if not types:
        raise SetUpError("The last run has no aircraft in service. Load a fleet file, and run again.")
    kind = None if aircraft_type is None else _among(aircraft_type, types)
    if aircraft_type is not None and kind is None:
        known = listed(sorted(types), _MOST_NAMES)
        raise SetUpError(f"No aircraft of type '{aircraft_type}' is in service. The types in service are {known}.")
    if one_step(policy) <= SAME:
        raise SetUpError("policy.margin takes off the whole of policy.max_step, so no extension is left. Change one.")
    first = {
        clock: _first_step(now.by_clock.get(clock, limit), limit, whole.units[clock], policy)
        for clock, limit in whole.by_clock.items()
    }
    steps = 1 + max(_steps(first[clock], limit, policy) for clock, limit in whole.by_clock.items())
    return Question(Move(name, before, whole), Move(name, before, replace(whole, by_clock=first)), steps, kind)
