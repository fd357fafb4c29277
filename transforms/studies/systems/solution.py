"""A system study in figures: which limits can be met, at what intervals, and what is left for deferrals."""

from collections.abc import Mapping
from dataclasses import replace

from schemas.studies.systems import Condition, SystemStudy
from transforms.intervals.arithmetic import longest_within, round_down
from transforms.studies.rates import stated_life
from transforms.studies.site_facts import SiteFacts
from transforms.studies.systems import mmel
from transforms.studies.systems.classification import categories_of
from transforms.studies.systems.formula import CutSet, Logic, Units, cut_set_probability, minimal, probability, terms_of
from transforms.studies.systems.optimiser import Optimum, cheapest

UNLIMITED = 1e12
#: The limit that a hazardous condition has.
_HAZARDOUS = 1e-7


def _logic(condition: Condition, hidden: frozenset[str]) -> Logic:
    cut_sets = minimal(condition.cut_sets)
    return Logic(cut_sets, frozenset(() if condition.evident else filter(hidden.issuperset, cut_sets)))


class Solution:
    """A system study's figures, worked out in order: its inputs, the limits that can be met, intervals, deferrals."""

    def __init__(self, study: SystemStudy, site: SiteFacts, most_steps: int) -> None:
        self.study, self.site, self._most_steps = study, site, most_steps
        components = study.components.items()
        self.lives = {
            name: site.life_of(unit.part_number, study.aircraft_type, stated_life(unit.rate))
            for name, unit in components
        }
        self._types = site.types_of(study, self.lives)
        self.hidden = frozenset(name for name, unit in components if unit.hidden)
        self.logic = {name: _logic(condition, self.hidden) for name, condition in study.conditions.items()}
        members = {name: set(logic.members) for name, logic in self.logic.items()}
        self.conditions_of = {unit: [name for name in members if unit in members[name]] for unit in study.components}
        self.daily_hours = study.daily_hours or site.in_hours({"DY": 1}, self._types)
        self.labour_rate = site.settings.costs.labour_rate if study.labour_rate is None else study.labour_rate
        self.man_hours = {name: unit.check_hours + unit.replace_hours for name, unit in components}
        self.checks = site.checks_of(study, self._types)
        gaps = {name: site.longest_gap(unit.task, self._types) for name, unit in components if unit.task}
        #: By component, the longer of its task's interval and threshold in FH, where that is known.
        self.mpd = {name: hours for name, hours in gaps.items() if hours}
        #: The components whose task flies the AMP's limits.
        self.in_amp = {name for name, unit in components if unit.task in site.in_amp}
        self.flight, self.shortest = self._flight(), self._shortest()
        rates = {name: life.rate for name, life in self.lives.items() if life.rate}
        stated = {name: unit.rectification for name, unit in components if unit.rectification}
        self.units = Units(rates, self.hidden, self.flight, stated)

        self.met = [name for name in self.logic if not self.unrated(name) and self._can_meet(name, self.units)]
        self.responsible = self._responsible()
        #: The members of those cut sets, each with a condition that it keeps above its limit.
        self.blamed = {unit: name for name, sets in self.responsible.items() for each in sets for unit in each}

        self.optimum = self._optimum()
        self.cautious = self._cautious()
        usable = {name: hours for name, hours in self.checks.items() if hours >= self.shortest}
        self.letter_checks = {name: longest_within(hours, usable) for name, hours in self.optimum.intervals.items()}
        self.packaged = self._packaged()
        self.in_force = self._in_force()

        self.deferrals = self._deferrals()
        derived = {name: hours for name, (hours, _) in self.deferrals.items()}
        self.deferring = replace(self.units, deferrals=stated | derived)

    def _flight(self) -> float:
        """Return the FH of one flight; or 0 if none is stated and no cut set has two evident members."""
        if self.study.flight_hours:
            return self.study.flight_hours
        if all(len(set(each) - self.hidden) < 2 for logic in self.logic.values() for each in logic.cut_sets):
            return 0.0
        return round(self.site.in_hours({"FC": 1}, self._types) or 1.0, 2)

    def _shortest(self) -> float:
        """Return the shortest workable interval. As for any task, a check needed more often calls for a redesign."""
        daily = round((self.daily_hours or 0) * self.site.settings.policy.shortest_days, 1)
        usual = min([daily, *(unit.max_interval for unit in self.study.components.values() if unit.max_interval)])
        return self.study.min_interval or max(self.study.flight_hours or 1.0, usual)

    def unrated(self, condition: str) -> list[str]:
        """Return the members of a condition that have no rate."""
        return [name for name in self.logic[condition].members if name not in self.units.rates]

    def _can_meet(self, condition: str, units: Units) -> bool:
        least = probability(self.logic[condition], units, self.complete({}))
        return least <= self.study.conditions[condition].limit * (1 + 1e-12)

    def _responsible(self) -> dict[str, list[CutSet]]:
        """Return, for each limit that no interval meets, the fewest cut sets without which one would.

        Those whose rates are known may settle that, whatever the others' are.
        """
        found = {}
        for name in self.logic.keys() - self.met:
            rest = self.by_cut_set(name, self.complete({}))
            found[name] = list[CutSet]()
            while sum(rest.values()) > self.study.conditions[name].limit * (1 + 1e-12):
                found[name].append(worst := max(rest, key=rest.__getitem__))
                del rest[worst]
        return {name: found[name] for name in self.logic if found.get(name)}

    def by_cut_set(self, condition: str, intervals: Mapping[str, float]) -> dict[CutSet, float]:
        """Return the probability of each of a condition's cut sets whose rates are known."""
        logic = self.logic[condition]
        rated = (members for members in logic.cut_sets if all(name in self.units.rates for name in members))
        return {members: cut_set_probability(members, logic, self.units, intervals) for members in rated}

    def _cheapest(self, conditions: list[str], units: Units) -> Optimum:
        terms = {
            name: [term for each in self.logic[name].cut_sets for term in terms_of(each, self.logic[name], units)]
            for name in conditions
        }
        limits = {name: self.study.conditions[name].limit for name in conditions}
        longest = {name: unit.max_interval or UNLIMITED for name, unit in self.study.components.items()}
        return cheapest(self.man_hours, terms, limits, self.shortest, longest, self._most_steps)

    def _optimum(self) -> Optimum:
        """Return the cheapest intervals within the limits that can be met, with multipliers in man-hours."""
        found = self._cheapest(self.met, self.units)
        stated = {name: unit.max_interval for name, unit in self.study.components.items() if unit.max_interval}
        intervals = stated | found.intervals
        return replace(found, intervals={name: intervals[name] for name in self.lives if name in intervals})

    def _cautious(self) -> dict[str, float]:
        """Return the intervals that also hold with each fitted rate at its upper bound, where there are any."""
        if all(life.caution == 1 for life in self.lives.values()):
            return self.optimum.intervals
        upper = {name: rate * self.lives[name].caution for name, rate in self.units.rates.items()}
        units = replace(self.units, rates=upper)
        still = [name for name in self.met if self._can_meet(name, units)]
        found = self._cheapest(still, units).intervals
        return {
            name: min(interval, found.get(name, interval))
            for name, interval in self.optimum.intervals.items()
            if all(each in still for each in self.conditions_of[name] if each in self.met)
        }

    def _packaged(self) -> dict[str, float]:
        """Return each component's interval at its letter check, or its optimum rounded down if none fits."""
        steps = self.site.settings.policy.rounding
        return {
            name: self.checks[check] if check else max(round_down(self.optimum.intervals[name], steps), self.shortest)
            for name, check in self.letter_checks.items()
        }

    def complete(self, intervals: Mapping[str, float]) -> dict[str, float]:
        """Return the intervals, with the shortest for each hidden component that has none."""
        return dict.fromkeys(self.hidden, self.shortest) | dict(intervals)

    def cost(self, intervals: Mapping[str, float]) -> float:
        """Return the cost for each FH: labour rate x the sum of man-hours / interval."""
        return self.labour_rate * sum(self.man_hours[name] / interval for name, interval in intervals.items())

    def _in_force(self) -> dict[str, float]:
        """Return the longest interval that each check may have: as packaged, as in force, or as extended."""
        found, step = self.complete(self.packaged), 1 + self.site.settings.policy.max_step
        for name, optimum in self.optimum.intervals.items():
            if hours := self.mpd.get(name):
                found[name] = max(found[name], hours, min(self.cautious.get(name, 0), step * hours))
            elif self.study.components[name].task and self.site.tasks is not None:
                found[name] = optimum
        return found

    def against_deferral(self, unit: str) -> str | None:
        """Return why an aircraft may not be dispatched with this unit failed, or None."""
        for name in self.conditions_of[unit]:
            order = min(len(members) for members in self.logic[name].cut_sets if unit in members)
            if order == 1:
                return f"it has no redundancy in {name}"
            if name not in self.met:
                return f"the limit of {name} is not shown to be met"
            condition = self.study.conditions[name]
            grave = categories_of(condition) == ("I",) if condition.severity else condition.limit <= _HAZARDOUS
            if order == 2 and grave:
                severity = condition.severity or "grave, by its limit"
                return f"one more failure would bring about {name}, which is {severity}"
        return None if self.conditions_of[unit] else "it is in no cut set"

    def _deferrals(self) -> dict[str, tuple[float, str | None]]:
        """Return the rectification hours, and the condition that sets them, of evident units that state none."""
        open_to = [
            name
            for name, unit in self.study.components.items()
            if not unit.hidden and unit.rectification is None and not self.against_deferral(name)
        ]
        conditions = {name: (self.logic[name], self.study.conditions[name].limit) for name in self.met}
        found = mmel.deferrals(open_to, conditions, self.units, self.in_force, self.daily_hours, self._most_steps)
        steps, flight = self.site.settings.policy.rounding, max(self.flight, 1)
        return {
            name: ((round_down(hours, steps) if by else hours) if hours >= flight else 0.0, by)
            for name, (hours, by) in found.items()
        }
