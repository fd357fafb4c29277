"""Each method that applies to one limit of a task on one part: its inputs, and what it asks of the part's model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import inf, log
from typing import Any

import numpy as np
from scipy.special import gammaincinv

from schemas.codes import FAILURE_FINDING_TASKS, Blocks, Method, Model, Status
from schemas.settings import Settings
from transforms.intervals.evidence import Doubt, Evidence, Question, at_upper_bound
from transforms.intervals.methods import availability, costs
from transforms.intervals.methods.counts import expected_failures, tests_needed
from transforms.intervals.methods.solve import Answer, Requirement
from transforms.intervals.task_frequency import DailyUse, first_due
from transforms.intervals.tasks import Task
from transforms.models.targets import AllowedHazard, fixed
from transforms.models.weibull import mean_life


@dataclass(frozen=True)
class Plan:
    method: Method
    variant: str
    #: By their names in the view `interval_methods`.
    inputs: dict[str, Any]
    competes: bool = True
    #: What it asks of the model. Where an input is itself uncertain: for the optimum, the lower and the upper bound.
    requirements: tuple[Requirement, ...] = ()
    #: The answer, if it needs no model.
    stated: Answer | None = None
    #: Why it has no answer, where that is not for want of a model.
    obstacle: str | None = None
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class Planner:
    task: Task
    evidence: Evidence
    #: For the threshold, and not the repeat interval.
    first: bool
    settings: Settings
    daily_use: DailyUse
    known: Mapping[Question, Evidence]

    @property
    def _minimal(self) -> bool:
        return self.evidence.model == Model.POWER_LAW

    @property
    def _aged(self) -> bool:
        """Whether the interval begins at the present ages. A threshold or a real restoration begins at zero."""
        return self._minimal and not self.first and not (self.task.hard_time and self.evidence.restored)

    def _ask(
        self, allowed_hazard: AllowedHazard, *figures: float, from_present_ages: bool = False
    ) -> tuple[Requirement, ...]:
        present = from_present_ages and self._aged
        return () if self.evidence.scale is None else (Requirement(self.evidence, allowed_hazard, figures, present),)

    def _stated(self, *names: str) -> dict[str, Any]:
        return {name: self.task.row[name] for name in names}

    def _reliability_target(self) -> Plan:
        task, inputs = self.task, self.task.inputs
        own_method = (task.task_type == "FNC" and inputs.functional_test) or (
            task.task_type in FAILURE_FINDING_TASKS and (inputs.availability or inputs.protection)
        )
        return Plan(
            Method.RELIABILITY_TARGET,
            "present_ages" if self._aged else "from_new",
            {"required_reliability": task.reliability},
            competes=not own_method or task.row["required_reliability"] is not None,
            requirements=self._ask(fixed, -log(task.reliability), from_present_ages=True),
        )

    def _failures_allowed(self, formula: str) -> Plan:
        allowed, probability = int(self.task.row["allowed_failures"] or 0), self.task.row["allowed_probability"]
        hazard = expected_failures(allowed, probability, first_term=formula == "first_term")
        inputs = {"allowed_failures": allowed, "allowed_probability": probability, "expected_failures": hazard}
        competes = formula == self.settings.policy.allowed_failures_formula
        if allowed and not self._minimal:
            obstacle = (
                "a unit that is replaced when it fails cannot fail again, "
                "so allowed_failures above 0 needs a part whose repair is minimal"
            )
            return Plan(Method.ALLOWED_FAILURES, formula, inputs, competes, obstacle=obstacle)
        return Plan(Method.ALLOWED_FAILURES, formula, inputs, competes, self._ask(fixed, hazard))

    def _on_this_clock(self, amounts: Mapping[str, float]) -> tuple[float | None, bool]:
        """Whichever amount comes first, less those that other limits of the task answer for; and if it is as stated."""
        clock, limits = self.evidence.clock, self.task.limits_of(self.first).by_clock
        if not any(amounts.values()):
            return 0.0, True
        if clock in amounts:
            amounts = {other: value for other, value in amounts.items() if other == clock or other not in limits}
        return first_due(amounts, clock, self.evidence.aircraft_type, self.daily_use), set(amounts) == {clock}

    def _functional_test(self) -> Plan:
        given, evidence = self.task.inputs, self.evidence
        tests = tests_needed(self.task.row["allowed_probability"], self.task.row["test_accuracy"])
        plan = Plan(Method.FUNCTIONAL_TEST, "pf_interval", {"onset_age": 0.0})
        if given.pf_interval is None:
            plan = self._failures_allowed(self.settings.policy.allowed_failures_formula)
            plan = replace(plan, method=Method.FUNCTIONAL_TEST, variant="allowed_age")
        inputs = plan.inputs | self._stated("allowed_probability", "test_accuracy") | {"tests": tests, "onset_age": 0.0}
        doubts = []
        for name, amounts in (("pf_interval", given.pf_interval), ("onset_age", given.onset_age)):
            if amounts is None:
                continue
            inputs[name], exact = self._on_this_clock(amounts)
            if inputs[name] is None:
                obstacle = f"its {name} is not stated in {evidence.clock}; state it so"
                return replace(plan, inputs=inputs, requirements=(), obstacle=obstacle)
            if not exact:
                message = f"its {name} is not stated in {evidence.clock} alone, so it depends on the utilisation; "
                doubts.append(Doubt(name, message + "give it and the task the same clocks", Blocks.EXTENSION))
        stated = None if given.pf_interval is None else Answer(*[inputs["pf_interval"]] * 4)
        return replace(plan, inputs=inputs, stated=stated, doubts=tuple(doubts))

    def _finding(self, allowed: float, rates: tuple[float, ...]) -> tuple[Requirement, ...]:
        repeated = availability.at_a_steady_rate if self._minimal else availability.in_the_long_run
        allowed_hazard = availability.from_new if self.first else repeated
        return tuple(
            requirement
            for rate in rates
            for requirement in self._ask(allowed_hazard, allowed, rate, from_present_ages=True)
        )

    def _demand_rates(self, protected: Evidence) -> tuple[float, float, float] | None:
        """How often it fails for each protecting unit: the estimate, a high bound and a low one."""
        units = max(1, protected.quantity / self.evidence.quantity)
        if protected.status == Status.STATED and protected.model == Model.WEIBULL:
            rate = units / float(mean_life(np.asarray(protected.shape), np.asarray(protected.scale)))
            return rate, rate, rate
        if not protected.exposure:
            return None
        count, confidence = max(protected.failures, 1), self.settings.policy.confidence
        span = self.task.limits.by_clock.get(self.evidence.clock) or self.task.threshold.by_clock[self.evidence.clock]
        rate = units * min(max(count / protected.exposure, protected.rate_ahead(span) or 0.0), 1e6)
        low = gammaincinv(count, 1 - confidence) / count if protected.failures else 1e-12
        return rate, at_upper_bound(rate, count, confidence), rate * float(low)

    def _multiple_failure(self) -> Plan:
        evidence = self.evidence
        plan = Plan(Method.FAILURE_FINDING, "multiple_failure", self._stated("allowed_probability", "protected_part"))
        total, doubts = np.zeros(3), list[Doubt]()
        for name, question in protected_questions(self.task, evidence.aircraft_type, evidence.clock).items():
            protected = self.known.get(question) if question else None
            rates = self._demand_rates(protected) if protected else None
            if protected is None or rates is None:
                obstacle = f"its protected_part {name} has no service on record in {evidence.clock} on this type"
                return replace(plan, obstacle=f"{obstacle}; check its number, or add it to the parts file")
            total += rates
            doubts += (
                replace(doubt, message=f"for the protected part {name}, {doubt.message}")
                for doubt in protected.notices
                if doubt.blocks
            )
            if protected.status == Status.STATED:
                message = f"the model of the protected part {name} is stated, and has no bounds"
                doubts.append(Doubt("protected_part", message, Blocks.ANY_CHANGE))
        return replace(
            plan,
            inputs=plan.inputs | {"demand_rate": float(total[0])},
            requirements=self._finding(self.task.row["allowed_probability"], tuple(total.tolist())),
            doubts=tuple(doubts),
        )

    def _cost_optimum(self, planned: float, failure: float) -> Plan:
        variant, allowed_hazard = (
            ("minimal_repair", costs.cheapest_restoration) if self._minimal else ("age_replacement", costs.cheapest_age)
        )
        inputs = {"planned_cost": planned, "failure_cost": failure}
        return Plan(Method.COST_OPTIMUM, variant, inputs, requirements=self._ask(allowed_hazard, planned, failure))

    def plans(self) -> Iterator[Plan]:
        inputs, evidence = self.task.inputs, self.evidence
        yield self._reliability_target()
        if not evidence.on_record:
            return
        if inputs.allowed_failures:
            yield from map(self._failures_allowed, ("poisson", "first_term"))
        if inputs.functional_test:
            yield self._functional_test()
        if inputs.availability:
            requirements = self._finding(1 - self.task.row["required_availability"], (inf,))
            yield Plan(
                Method.FAILURE_FINDING, "availability", self._stated("required_availability"), requirements=requirements
            )
        if inputs.protection:
            yield self._multiple_failure()
        if self.task.hard_time and evidence.planned_cost and evidence.failure_cost is not None:
            yield self._cost_optimum(evidence.planned_cost, evidence.failure_cost)


def protected_questions(task: Task, aircraft_type: str, clock: str) -> dict[str, Question | None]:
    """For each part that the task's function protects; None if it is not on that type."""
    tails = task.tails_of(aircraft_type) or ()
    return {
        name: (families[aircraft_type], aircraft_type, clock, tails) if aircraft_type in families else None
        for name, families in task.protected.items()
    }
