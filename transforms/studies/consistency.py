"""What the keys of a study must agree on."""

from collections.abc import Collection
from difflib import get_close_matches
from itertools import pairwise

from schemas.studies.common import KeyPath, MisstatedError
from schemas.studies.strategy import WITH_COSTS, FailureMode, Policy, StrategyStudy, policy_named
from schemas.studies.systems import Component, SystemStudy
from schemas.wording import listed

_HIDDEN_ONLY = ("check_hours", "task", "max_interval")
_EVERY_POLICY = ", ".join(Policy)


def _check_known(name: str, names: Collection[str], path: KeyPath, what: str) -> None:
    if name not in names:
        close = get_close_matches(name, names, n=1)
        remedy = f"Did you mean {close[0]}" if close else f"Name one of {listed(names, 12)}"
        raise MisstatedError(path, f"{path[1]} names '{name}', which is no {what}", remedy)


def _check_component(name: str, unit: Component, shortest: float) -> None:
    path = ("components", name)
    if unit.rate is None and unit.part_number is None:
        raise MisstatedError(path, f"{name} has neither rate nor part_number", "State one of them")
    if unit.hidden and unit.check_hours + unit.replace_hours < 1e-6:
        raise MisstatedError(path, f"{name} is hidden, and its check costs nothing", "State its check_hours")
    for key in ("rectification",) if unit.hidden else _HIDDEN_ONLY:
        if getattr(unit, key):
            cause = f"{name} is {'hidden' if unit.hidden else 'evident'}, so it cannot have {key}"
            raise MisstatedError((*path, key), cause, "Remove that, or correct hidden")
    if (unit.max_interval or shortest) < shortest:
        cause = f"the max_interval of {name} is below the shortest interval, {shortest:g} FH"
        raise MisstatedError((*path, "max_interval"), cause, "Correct it, or min_interval")


def check_system(study: SystemStudy) -> SystemStudy:
    """Return the study, or raise MisstatedError where its keys disagree."""
    for name, unit in study.components.items():
        _check_component(name, unit, study.min_interval or study.flight_hours or 1)
    for name, condition in study.conditions.items():
        path = ("conditions", name, "cut_sets")
        for members in condition.cut_sets:
            for member in members:
                _check_known(member, study.components, path, "component")
                if members.count(member) > 1:
                    cause = f"a cut set of {name} has {member} twice"
                    raise MisstatedError(path, cause, "If there are two such units, make each a component")
    return study


def is_safety(mode: FailureMode) -> bool:
    """Return whether a failure mode is a matter of safety, by its consequence or by its severity."""
    return mode.consequence == "safety" or mode.severity in ("catastrophic", "critical")


def option_named(mode: FailureMode, task: str) -> str | None:
    """Return a task's name among the mode's options, or None. Finished costs keep the user's own names."""
    policy = policy_named(task)
    if mode.costs is None:
        return policy and policy.value
    return next((name for name in mode.costs if name == task or (policy and policy_named(name) == policy)), None)


def _check_costs(name: str, mode: FailureMode) -> None:
    path = ("failure_modes", name)
    if extra := sorted(mode.model_fields_set - WITH_COSTS):
        cause = f"{name} has finished costs, so its {listed(extra)} would not be used"
        raise MisstatedError((*path, extra[0]), cause, "Give the costs or the figures that they come from, not both")
    for task in mode.costs or ():
        if option_named(mode, task) != task:
            raise MisstatedError((*path, "costs"), f"{name} has two costs for {task}", "Remove one")
        if is_safety(mode) and not policy_named(task):
            cause = f"{name} is a matter of safety, and its task '{task}' may mean running to failure"
            raise MisstatedError((*path, "costs"), cause, f"Call it one of {_EVERY_POLICY}")


def _check_figures(name: str, mode: FailureMode) -> None:
    path = ("failure_modes", name)
    for key, values in (("consequence", "safety, operational or economic"), ("hidden", "true or false")):
        if getattr(mode, key) is None:
            raise MisstatedError(path, f"{name} has neither finished costs nor {key}", f"State {key}: {values}")
    if (mode.shape is None) != (mode.scale is None) or (mode.rate and mode.shape):
        raise MisstatedError(path, f"the life of {name} is stated in part, or twice", "Give rate, or shape and scale")
    if not (mode.rate or mode.shape or mode.part_number):
        raise MisstatedError(path, f"{name} has no failure rate", "Give part_number, rate, or shape and scale")
    for key, needs in (("mandated_interval", "mandated"), ("demand_rate", "hidden")):
        if getattr(mode, key) and not getattr(mode, needs):
            raise MisstatedError((*path, key), f"{name} has {key} but is not {needs}", "Correct one of them")


def _check_task(name: str, mode: FailureMode, task: str, path: KeyPath) -> None:
    if option_named(mode, task) is None:
        options = ", ".join(mode.costs) if mode.costs else _EVERY_POLICY
        raise MisstatedError(path, f"'{task}' is no task of {name}", f"Name one of {options}")


def check_strategy(study: StrategyStudy) -> StrategyStudy:
    """Return the study, or raise MisstatedError where its keys disagree."""
    if any(higher <= lower for higher, lower in pairwise(study.probability_bands)):
        raise MisstatedError(("probability_bands",), "probability_bands do not fall", "Give row A's first")
    for name, mode in study.failure_modes.items():
        (_check_costs if mode.costs else _check_figures)(name, mode)
        if mode.mandated:
            _check_task(name, mode, mode.mandated, path := ("failure_modes", name, "mandated"))
            if is_safety(mode) and policy_named(mode.mandated) == Policy.RUN_TO_FAILURE:
                raise MisstatedError(path, f"{name} is a matter of safety, so it cannot run to failure", "Correct it")
    for name, group in study.groups.items():
        for member, task in group.tasks.items():
            _check_known(member, study.failure_modes, ("groups", name, "tasks", member), "failure mode")
            _check_task(member, study.failure_modes[member], task, ("groups", name, "tasks", member))
    return study
