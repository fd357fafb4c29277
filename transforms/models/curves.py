"""A model as a curve of hazard against time, between the same bounds as a verdict's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from transforms.arrays.batch import Floats, Groups, Samples
from transforms.models.bounds import interval_bound
from transforms.models.likelihood import Likelihood
from transforms.models.targets import LOG_LIMIT, StartingAges, Target, fixed

#: Bounds are solved at this many hazards, and are all but straight between them on log scales.
#: The more lives there are, the straighter they are and the longer each takes.
_SOLVED_AT, _SOLVED_AT_IF_MANY, _MANY_LIVES = 13, 5, 3000
_POINTS = 120


@dataclass(frozen=True)
class Curve:
    """For each cumulative hazard, in rising order, the time in which it builds up. A stated model has no bounds."""

    hazard: Floats
    time: Floats
    lower: Floats | None = None
    upper: Floats | None = None

    def from_zero(self) -> "Curve":
        """Return the curve with a first point at the origin."""
        columns = self.hazard, self.time, self.lower, self.upper
        return Curve(*(np.append(0, column) for column in columns if column is not None))

    def most_hazard_by(self, time: float) -> float | None:
        """Return the upper bound on the cumulative hazard by a time; None without bounds, or beyond the curve."""
        if self.lower is None or time > self.lower[-1]:
            return None
        return float(np.exp(np.interp(np.log(time), np.log(self.lower), np.log(self.hazard))))


def _target(hazards: Floats, present: tuple[Floats, Floats] | None) -> Target:
    if present is None:
        return Target.from_new(hazards)
    age, count = (np.tile(column, hazards.size) for column in present)
    return Target(fixed, (hazards,), StartingAges(Groups(np.full(hazards.size, present[0].size)), age, count))


def curve_of(
    shape: float,
    scale: float,
    span: tuple[float, float],
    sample: Samples | None = None,
    confidence: float = 0.95,
    exact_at: tuple[float, ...] = (),
    present: tuple[Floats, Floats] | None = None,
) -> Curve:
    """Return a model's curve over a `span` of cumulative hazards, from new or from `present` ages and counts.

    It has bounds if the `sample` that it was fitted to is given, and all of them converge.
    """
    span = min(span[0], *exact_at, np.inf), max(span[1], *exact_at, 0)
    nodes = _SOLVED_AT_IF_MANY if sample and sample.exit.size > _MANY_LIVES else _SOLVED_AT
    solved = np.union1d(np.geomspace(*span, nodes), exact_at)
    hazard = np.union1d(np.geomspace(*span, _POINTS), solved)
    time = _target(hazard, present).interval(np.full(hazard.size, shape), np.full(hazard.size, scale))
    if sample is None or np.isnan(time).any():
        return Curve(hazard[~np.isnan(time)], time[~np.isnan(time)])
    deviates = np.outer([-1, 1], np.full(solved.size, ndtri(confidence)))
    likelihood = Likelihood.of(sample).take(np.zeros(solved.size, np.intp))
    found = interval_bound(likelihood, np.full(solved.size, shape), _target(solved, present), deviates)
    if np.isnan(found).any():
        return Curve(hazard, time)
    logs = np.log(found.clip(np.exp(-LOG_LIMIT), np.exp(LOG_LIMIT)))
    # What is interpolated is the distance from the estimate, which also serves where the estimate itself bends.
    centre = np.log(time.clip(np.exp(-LOG_LIMIT), np.exp(LOG_LIMIT)))
    apart = logs - centre[np.searchsorted(hazard, solved)]
    lower, upper = (np.exp(centre + np.interp(np.log(hazard), np.log(solved), side)) for side in apart)
    return Curve(hazard, time, np.minimum.accumulate(lower[::-1])[::-1], np.maximum.accumulate(upper))
