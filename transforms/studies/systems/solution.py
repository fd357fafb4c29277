"""A system study in figures: which limits can be met, at what intervals, and what is left for deferrals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from schemas.studies.systems import SystemStudy
from transforms.intervals.arithmetic import longest_within, round_down
from transforms.studies.rates import Life, stated_life
from transforms.studies.site_facts import SiteFacts
from transforms.studies.systems import mmel
from transforms.studies.systems.classification import categories_of
from transforms.studies.systems.formula import CutSet, Logic, Units, minimal, of_cut_set, probability, terms_of
from transforms.studies.systems.optimiser import Optimum, cheapest

UNLIMITED = 1e12
#: The limit that a hazardous condition has.
HAZARDOUS = 1e-7


@dataclass(frozen=True)
class Solution:
    study: SystemStudy
    site: SiteFacts
    most_steps: int

    @cached_property
    def lives(self) -> dict[str, Life]:
        return {
            name: self.site.life_of(unit.part_number, self.study.aircraft_type, stated_life(unit.rate))
            for name, unit in self.study.components.items()
        }

    @cached_property
    def types(self) -> list[str]:
        return self.site.types_of(self.study, self.lives)

    @cached_property
    def hidden(self) -> frozenset[str]:
        return frozenset(name for name, unit in self.study.components.items() if unit.hidden)

    @cached_property
    def logic(self) -> dict[str, Logic]:
        found = {}
        for name, condition in self.study.conditions.items():
            cut_sets = minimal(condition.cut_sets)
            latent = () if condition.evident else filter(self.hidden.issuperset, cut_sets)
            found[name] = Logic(cut_sets, frozenset(latent))
        return found

    @cached_property
    def conditions_of(self) -> dict[str, list[str]]:
        members = {name: set(logic.members) for name, logic in self.logic.items()}
        return {unit: [name for name in members if unit in members[name]] for unit in self.study.components}

    @cached_property
    def flight(self) -> float:
        """Two evident members must fail in one flight, so only then does its length have to be known."""
        if self.study.flight_hours:
            return self.study.flight_hours
        if all(len(set(each) - self.hidden) < 2 for logic in self.logic.values() for each in logic.cut_sets):
            return 0.0
        return round(self.site.in_hours({"FC": 1}, self.types) or 1.0, 2)

    @cached_property
    def shortest(self) -> float:
        """As for any task, a check that is needed more often than the policy allows calls for a redesign."""
        daily = round((self.daily_hours or 0) * self.site.settings.policy.shortest_days, 1)
        usual = min([daily, *(unit.max_interval for unit in self.study.components.values() if unit.max_interval)])
        return self.study.min_interval or max(self.study.flight_hours or 1.0, usual)

    @property
    def daily_hours(self) -> float | None:
        return self.study.daily_hours or self.site.in_hours({"DY": 1}, self.types)

    @property
    def labour_rate(self) -> float:
        return self.site.settings.costs.labour_rate if self.study.labour_rate is None else self.study.labour_rate

    @cached_property
    def man_hours(self) -> dict[str, float]:
        return {name: unit.check_hours + unit.replace_hours for name, unit in self.study.components.items()}

    @cached_property
    def units(self) -> Units:
        rates = {name: life.rate for name, life in self.lives.items() if life.rate}
        stated = {name: unit.rectification for name, unit in self.study.components.items() if unit.rectification}
        return Units(rates, self.hidden, self.flight, stated)

    @cached_property
    def at_the_shortest(self) -> dict[str, float]:
        return dict.fromkeys(self.hidden, self.shortest)

    def unrated(self, condition: str) -> list[str]:
        return [name for name in self.logic[condition].members if name not in self.units.rates]

    def _can_meet(self, condition: str, units: Units) -> bool:
        least = probability(self.logic[condition], units, self.at_the_shortest)
        return least <= self.study.conditions[condition].limit * (1 + 1e-12)

    @cached_property
    def met(self) -> list[str]:
        return [name for name in self.logic if not self.unrated(name) and self._can_meet(name, self.units)]

    @cached_property
    def responsible(self) -> dict[str, list[CutSet]]:
        """For each limit that no interval meets, the fewest cut sets without which one would.

        Those whose rates are known may settle that, whatever the others' are.
        """
        found = {}
        for name in self.logic.keys() - self.met:
            rest = self.shares(name, self.at_the_shortest)
            found[name] = list[CutSet]()
            while sum(rest.values()) > self.study.conditions[name].limit * (1 + 1e-12):
                found[name].append(worst := max(rest, key=rest.__getitem__))
                del rest[worst]
        return {name: found[name] for name in self.logic if found.get(name)}

    @cached_property
    def blamed(self) -> dict[str, str]:
        """The members of those cut sets, each with a condition that it keeps above its limit."""
        return {unit: name for name, sets in self.responsible.items() for members in sets for unit in members}

    def shares(self, condition: str, intervals: Mapping[str, float]) -> dict[CutSet, float]:
        """The probability of each cut set whose rates are known."""
        logic = self.logic[condition]
        rated = (members for members in logic.cut_sets if all(name in self.units.rates for name in members))
        return {members: of_cut_set(members, logic, self.units, intervals) for members in rated}

    def _cheapest(self, conditions: list[str], units: Units) -> Optimum:
        logics = {name: self.logic[name] for name in conditions}
        return cheapest(
            self.man_hours,
            {
                name: [term for members in logic.cut_sets for term in terms_of(members, logic, units)]
                for name, logic in logics.items()
            },
            {name: self.study.conditions[name].limit for name in conditions},
            self.shortest,
            {name: unit.max_interval or UNLIMITED for name, unit in self.study.components.items()},
            self.most_steps,
        )

    @cached_property
    def optimum(self) -> Optimum:
        """Its multipliers are in man-hours."""
        found = self._cheapest(self.met, self.units)
        stated = {name: unit.max_interval for name, unit in self.study.components.items() if unit.max_interval}
        intervals = stated | found.intervals
        return replace(found, intervals={name: intervals[name] for name in self.lives if name in intervals})

    @cached_property
    def cautious(self) -> dict[str, float]:
        """The intervals that also hold with each fitted rate at its upper bound. One that none does is left out."""
        if all(life.caution == 1 for life in self.lives.values()):
            return self.optimum.intervals
        units = replace(
            self.units, rates={name: rate * self.lives[name].caution for name, rate in self.units.rates.items()}
        )
        still = [name for name in self.met if self._can_meet(name, units)]
        found = self._cheapest(still, units).intervals
        return {
            name: min(interval, found.get(name, interval))
            for name, interval in self.optimum.intervals.items()
            if all(each in still for each in self.conditions_of[name] if each in self.met)
        }

    @cached_property
    def checks(self) -> dict[str, float]:
        return self.site.checks_of(self.study, self.types)

    @cached_property
    def letter_checks(self) -> dict[str, str | None]:
        usable = {name: hours for name, hours in self.checks.items() if hours >= self.shortest}
        return {name: longest_within(interval, usable) for name, interval in self.optimum.intervals.items()}

    @cached_property
    def packaged(self) -> dict[str, float]:
        """One that no check fits keeps an interval of its own."""
        steps = self.site.settings.policy.rounding
        return {
            name: self.checks[check] if check else max(round_down(self.optimum.intervals[name], steps), self.shortest)
            for name, check in self.letter_checks.items()
        }

    def complete(self, intervals: Mapping[str, float]) -> dict[str, float]:
        """With some interval for the components whose checks no limit depends on."""
        return self.at_the_shortest | dict(intervals)

    def cost(self, intervals: Mapping[str, float]) -> float:
        return self.labour_rate * sum(self.man_hours[name] / interval for name, interval in intervals.items())

    @cached_property
    def mpd(self) -> dict[str, float]:
        """For each component whose task's limits are known: the longer of its interval and threshold, in FH."""
        linked = {name: unit.task for name, unit in self.study.components.items() if unit.task}
        return {name: hours for name, task in linked.items() if (hours := self.site.longest_gap(task, self.types))}

    @cached_property
    def in_force(self) -> dict[str, float]:
        """The longest interval that each check may have: as packaged, as in the MPD, or as it may be extended."""
        found, step = self.complete(self.packaged), 1 + self.site.settings.policy.max_step
        for name, optimum in self.optimum.intervals.items():
            if hours := self.mpd.get(name):
                found[name] = max(found[name], hours, min(self.cautious.get(name, 0), step * hours))
            elif self.study.components[name].task and self.site.tasks is not None:
                found[name] = optimum
        return found

    def against_deferral(self, unit: str) -> str | None:
        for name in self.conditions_of[unit]:
            order = min(len(members) for members in self.logic[name].cut_sets if unit in members)
            if order == 1:
                return f"it has no redundancy in {name}"
            if name not in self.met:
                return f"the limit of {name} is not shown to be met"
            condition = self.study.conditions[name]
            if order == 2 and (
                categories_of(condition) == ("I",) if condition.severity else condition.limit <= HAZARDOUS
            ):
                return (
                    f"one more failure would bring about {name}, which is {condition.severity or 'grave, by its limit'}"
                )
        return None if self.conditions_of[unit] else "it is in no cut set"

    @cached_property
    def deferrals(self) -> dict[str, tuple[float, str | None]]:
        """For the evident units that state none: the hours, and the condition that sets them."""
        open_to = [
            name
            for name, unit in self.study.components.items()
            if not unit.hidden and unit.rectification is None and not self.against_deferral(name)
        ]
        conditions = {name: (self.logic[name], self.study.conditions[name].limit) for name in self.met}
        found = mmel.deferrals(open_to, conditions, self.units, self.in_force, self.daily_hours, self.most_steps)
        steps, flight = self.site.settings.policy.rounding, max(self.flight, 1)
        return {
            name: ((round_down(hours, steps) if by else hours) if hours >= flight else 0.0, by)
            for name, (hours, by) in found.items()
        }

    @cached_property
    def deferring(self) -> Units:
        hours = {name: hours for name, (hours, _) in self.deferrals.items()}
        return replace(self.units, deferrals={**self.units.deferrals, **hours})
