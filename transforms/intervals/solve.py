"""Finds the interval that meets each requirement, with its bounds, in one batch for each criterion."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats, Groups
from transforms.intervals.evidence import NO_AGES, Evidence, likelihood_of
from transforms.life_data.lives import Lives
from transforms.models.bounds import deviate_for_any_look, interval_bound
from transforms.models.likelihood import Likelihood
from transforms.models.targets import AllowedHazard, StartingAges, Target, fixed


class Criterion(NamedTuple):
    """What an interval must meet, stated as the cumulative hazard that may build up in it."""

    allowed_hazard: AllowedHazard
    #: Where that hazard changes fast with the shape: the shapes from which a bound must be sought.
    trial_shapes: tuple[float, ...] = ()
    #: Given a shape and the figures, whether no limit is needed at all. A lower shape must never need one more.
    unlimited: Callable[..., np.ndarray] | None = None


#: Its one figure is the cumulative hazard itself.
FIXED_HAZARD = Criterion(fixed)


class Requirement(NamedTuple):
    """A criterion, with its figures, that is put to one part's model."""

    evidence: Evidence
    criterion: Criterion
    figures: tuple[float, ...]
    from_present_ages: bool = False
    #: Its bounds are needed; and so is the one that decides a safety review.
    bounded: bool = True
    for_safety: bool = False


class Answer(NamedTuple):
    """An interval and its bounds. A stated model has no bounds, and NaN marks a search that did not converge."""

    optimum: float
    lower: float | None = None
    upper: float | None = None
    #: The lower bound that holds however often the question is asked.
    sequential: float | None = None
    #: For a task of FEC 5 or 8: the upper bound at the lesser confidence that calls for a safety review.
    review_upper: float | None = None


def bounds_of(likelihood: Likelihood, shape: Floats, target: Target, policy: PolicySettings) -> Floats:
    """Return three rows: the lower, upper and sequential bounds behind a verdict."""
    each_look = np.full(shape.size, ndtri(policy.confidence))
    any_look = deviate_for_any_look(likelihood.failures, policy.confidence, policy.easiest_look)
    lower, upper, sequential = interval_bound(likelihood, shape, target, np.array([-each_look, each_look, -any_look]))
    return np.array([lower, upper, np.minimum(sequential, lower)])


def target_of(requirements: list[Requirement]) -> Target:
    """Return the target of some requirements that share a criterion."""
    ages = [requirement.evidence.present if requirement.from_present_ages else NO_AGES for requirement in requirements]
    age, count = (np.concatenate(column) for column in zip(*ages, strict=True))
    starting = StartingAges(Groups(np.array([own.size for own, _ in ages])), age, count)
    criterion, figures = requirements[0].criterion, tuple(np.array([each.figures for each in requirements]).T)
    return Target(criterion.allowed_hazard, figures, starting, criterion.trial_shapes)


def _solve_alike(requirements: list[Requirement], lives: Lives, policy: PolicySettings) -> Iterable[Answer]:
    target, models = target_of(requirements), [requirement.evidence for requirement in requirements]
    shape, scale, least, most = (
        np.array([getattr(model, name) for model in models], float)
        for name in ("shape", "scale", "shape_lower", "shape_upper")
    )
    found = np.full((len(Answer._fields), len(requirements)), np.nan)
    found[0] = target.interval(shape, scale)
    bounded = np.array([each.bounded and each.evidence.fitted for each in requirements])
    for_safety = bounded & [each.for_safety for each in requirements]
    if (some := np.flatnonzero(bounded)).size:
        likelihood = likelihood_of([models[index] for index in some], lives)
        found[1:4, some] = bounds_of(likelihood, shape[some], target.take(some), policy)
    if (some := np.flatnonzero(for_safety)).size:
        likelihood = likelihood.take(np.flatnonzero(for_safety[bounded]))
        deviates = np.full(some.size, ndtri(policy.review_confidence))
        found[4, some] = interval_bound(likelihood, shape[some], target.take(some), deviates)
    if unlimited := requirements[0].criterion.unlimited:
        for row, at in enumerate((shape, most, least, most, least)):
            found[row, unlimited(np.where(np.isnan(at), shape, at), *target.figures) & ~np.isnan(found[row])] = inf
    return (
        Answer(*figures[:count])
        for count, figures in zip((1 + 3 * bounded + for_safety).tolist(), found.T.tolist(), strict=True)
    )


def by_criterion(requirements: Iterable[Requirement]) -> Iterable[list[Requirement]]:
    """Return the distinct requirements, in one list for each criterion."""
    alike = defaultdict(list)
    for requirement in dict.fromkeys(requirements):
        alike[requirement.criterion].append(requirement)
    return alike.values()


def solve(requirements: Iterable[Requirement], lives: Lives, policy: PolicySettings) -> dict[Requirement, Answer]:
    """Return the answer to each requirement whose part has a model."""
    return {
        requirement: answer
        for some in by_criterion(each for each in requirements if each.evidence.scale is not None)
        for requirement, answer in zip(some, _solve_alike(some, lives, policy), strict=True)
    }
