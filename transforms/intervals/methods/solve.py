"""Answers every question that the methods put to a model, with its bounds, in one batch for each kind."""

from collections import defaultdict
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import ndtri

from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats, Groups
from transforms.intervals.evidence import NO_AGES, Evidence
from transforms.intervals.methods import costs
from transforms.life_data.lives import Lives
from transforms.models.bounds import deviate_for_any_look, interval_bound
from transforms.models.fits import FIT, samples_for
from transforms.models.likelihood import Likelihood
from transforms.models.targets import AllowedHazard, StartingAges, Target

_BY_COST = (costs.cheapest_age, costs.cheapest_restoration)


class Requirement(NamedTuple):
    """The horizon of a part's model for an allowance and its figures."""

    evidence: Evidence
    allowed_hazard: AllowedHazard
    figures: tuple[float, ...]
    from_present_ages: bool = False


class Answer(NamedTuple):
    """The bounds are None for a stated model."""

    optimum: float
    lower: float | None = None
    upper: float | None = None
    #: The lower bound that holds however often the question is asked.
    sequential: float | None = None


def bounds_of(likelihood: Likelihood, shape: Floats, target: Target, policy: PolicySettings) -> Floats:
    """Three rows: the lower, upper and sequential bounds behind a verdict."""
    each_look = np.full(shape.size, ndtri(policy.confidence))
    any_look = deviate_for_any_look(likelihood.failures, policy.confidence, policy.easiest_look)
    lower, upper, sequential = interval_bound(likelihood, shape, target, np.array([-each_look, each_look, -any_look]))
    return np.array([lower, upper, np.minimum(sequential, lower)])


def _target(requirements: list[Requirement]) -> Target:
    ages = [requirement.evidence.present if requirement.from_present_ages else NO_AGES for requirement in requirements]
    age, count = (np.concatenate(column) for column in zip(*ages, strict=True))
    starting = StartingAges(Groups(np.array([own.size for own, _ in ages])), age, count)
    allowed_hazard, figures = (
        requirements[0].allowed_hazard,
        tuple(np.array([requirement.figures for requirement in requirements]).T),
    )
    return Target(allowed_hazard, figures, starting, costs.TRIAL_SHAPES if allowed_hazard in _BY_COST else ())


def _solve_alike(requirements: list[Requirement], lives: Lives, policy: PolicySettings) -> Iterable[Answer]:
    target, models = _target(requirements), [requirement.evidence for requirement in requirements]
    shape, scale, least, most = (
        np.array([getattr(model, name) for model in models], float)
        for name in ("shape", "scale", "shape_lower", "shape_upper")
    )
    found = np.full((4, len(requirements)), np.nan)
    found[0] = target.interval(shape, scale)
    fitted = np.flatnonzero([model.fitted for model in models])
    if fitted.size:
        keys = pl.DataFrame({name: [str(getattr(models[index], name)) for index in fitted] for name in FIT})
        likelihood = Likelihood.of(samples_for(lives, keys))
        found[1:, fitted] = bounds_of(likelihood, shape[fitted], target.take(fitted), policy)
    if target.allowed_hazard in _BY_COST:
        minimal = target.allowed_hazard is costs.cheapest_restoration
        for row, at in ((0, shape), (1, most), (2, least), (3, most)):
            planned, failure = target.figures
            endless = costs.runs_to_failure(np.where(np.isnan(at), shape, at), planned, failure, minimal)
            found[row, endless & ~np.isnan(found[row])] = inf
    return (
        Answer(figures[0], *(figures[1:] if model.fitted else ()))
        for model, figures in zip(models, found.T.tolist(), strict=True)
    )


def solve(requirements: Iterable[Requirement], lives: Lives, policy: PolicySettings) -> dict[Requirement, Answer]:
    alike = defaultdict(list)
    for requirement in dict.fromkeys(requirements):
        alike[requirement.allowed_hazard].append(requirement)
    return {
        requirement: answer
        for some in alike.values()
        for requirement, answer in zip(some, _solve_alike(some, lives, policy), strict=True)
    }
