"""The intervals that the service of a part with no fit demonstrates, whichever method asks.

For each shape in a range, the service rules out every scale below some least one. The shortest interval that meets a
requirement on any of those models is demonstrated.
"""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np

from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats
from transforms.intervals.evidence import Evidence, likelihood_of
from transforms.intervals.solve import Answer, Requirement, by_criterion, target_of
from transforms.life_data.lives import Lives
from transforms.models.demonstration import least_scales, shapes_in


class Demonstration(NamedTuple):
    """For each of some shapes: the log of a part's exposure, and the interval that is shown to meet a requirement."""

    shapes: Floats
    log_exposure: Floats
    intervals: Floats

    @property
    def answer(self) -> Answer:
        """Return the least of the intervals, which is a lower bound for any number of looks and has no upper one."""
        longest = float(self.intervals.min())
        return Answer(longest, longest, inf, longest)


def _exposures(models: list[Evidence], lives: Lives, policy: PolicySettings) -> dict[Evidence, Floats]:
    """Return three rows for each part: its shapes (the stated one, if any), its log exposure and least scale."""
    usual, exposure = shapes_in(policy.part_shapes), likelihood_of(models, lives).exposure
    shapes = np.array([usual if each.shape is None else np.full(usual.size, each.shape) for each in models])
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.array([exposure.in_logs(each)[0] + each * exposure.log_oldest for each in shapes.T]).T
    return {
        model: np.array(
            [own, logged, least_scales(logged, own, model.failures + model.zero_age_failures, policy.confidence)]
        )
        for model, own, logged, exposed in zip(models, shapes, logs, exposure.exposed, strict=True)
        if exposed
    }


def demonstrate(
    requirements: Iterable[Requirement], lives: Lives, policy: PolicySettings
) -> dict[Requirement, Demonstration]:
    """Return what is demonstrated of each requirement whose part has service and no fit."""
    asked = [each for each in requirements if each.bounded and each.evidence.may_demonstrate]
    if not asked:
        return {}
    known = _exposures(list(dict.fromkeys(each.evidence for each in asked)), lives, policy)
    found: dict[Requirement, Demonstration] = {}
    for some in by_criterion(each for each in asked if each.evidence in known):
        shapes, logs, scales = np.array([known[each.evidence] for each in some]).transpose(1, 2, 0)
        target, unlimited = target_of(some), some[0].criterion.unlimited
        intervals = np.array([target.interval(*model) for model in zip(shapes, scales, strict=True)])
        if unlimited:
            intervals[np.array([unlimited(shape, *target.figures) for shape in shapes])] = inf
        found |= {each: Demonstration(*own) for each, *own in zip(some, shapes.T, logs.T, intervals.T, strict=True)}
    return found
