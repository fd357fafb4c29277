"""The constant rate of findings that fits a task's trials, and the rates that they rule out as too low.

A clean trial of length l has the likelihood exp(-rate x l), and a spoilt one 1 - exp(-rate x l). A rate is ruled out,
however often one looks, once the mean over p from 0 to 1 of L(rate / p) / L(rate) reaches 1 / (1 - confidence).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from transforms.arrays.batch import Floats, Groups, Ints
from transforms.models.solvers import falling_roots

#: The log rates at which the likelihood is taken, in standard errors from its peak.
_GRID = np.arange(-12, 8.01, 0.25)


class SpoiltTrials(NamedTuple):
    """For each task: the length of each spoilt trial, of which it has at least one, and that of all the others."""

    groups: Groups
    length: Floats
    sound: Floats

    def log_likelihood(self, log_rate: Floats) -> Floats:
        """Return each task's log-likelihood at a rate."""
        rate = np.exp(log_rate)
        return self.groups.sum(np.log(-np.expm1(-self.groups.repeat(rate) * self.length))) - rate * self.sound

    def score(self, log_rate: Floats, which: Ints) -> tuple[Floats, Floats]:
        """Return the first two derivatives of some tasks' log-likelihoods in the log of the rate."""
        (groups, rows), rate = self.groups.take(which), np.exp(log_rate)
        hazard = np.minimum(groups.repeat(rate) * self.length[rows], 500)
        slope, expected = 1 / exprel(hazard), rate * self.sound[which]
        return groups.sum(slope) - expected, groups.sum(slope * (1 - hazard - slope)) - expected


def finding_rates(trials: SpoiltTrials, *confidences: float) -> Floats:
    """Return a row of fitted rates, and a row of lower bounds for each confidence.

    Trials that were all spoilt fit no finite rate, so they count as having half a clean one among them.
    """
    spoilt = trials.groups.sum(trials.length)
    trials = trials._replace(sound=np.where(trials.sound > 0, trials.sound, spoilt / trials.groups.sizes / 2))
    start = np.log(trials.groups.sizes / (trials.sound + spoilt / 2))
    peak = falling_roots(trials.score, start, -100, 100, exact_slope=True)
    error = 1 / np.sqrt(-trials.score(peak, np.arange(peak.size))[1])
    grid = peak + _GRID[:, None] * error
    values = np.array([trials.log_likelihood(each) for each in grid]) - trials.log_likelihood(peak)
    # With u the log rate, the mean ratio at u0 is the integral from u0 up of exp(value - u), over that at u0.
    density = np.exp(values - (grid - peak))
    above = (density[::-1].cumsum(axis=0)[::-1] - density / 2) * (grid[1] - grid[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.log(above) - (values - (grid - peak))
    rows, each = [peak], np.arange(peak.size)
    for confidence in confidences:
        needed = -np.log1p(-confidence)
        first = np.argmax(ratio < needed, axis=0).clip(1)
        before, after = ratio[first - 1, each], ratio[first, each]
        found = grid[first - 1, each] + (before - needed) / (before - after) * (grid[1] - grid[0])
        rows.append(np.where(before >= needed, found, -np.inf))
    return np.exp(rows)
