"""Chances and quantiles of counts. scipy.stats has them too, but takes over half a second to load in every command."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc, betaincc, pdtr

from transforms.arrays.batch import Floats


def at_least(count: ArrayLike, trials: ArrayLike, chance: ArrayLike) -> Floats:
    """The binomial's upper tail."""
    count = np.asarray(count, float)
    return np.where(count <= 0, 1, np.where(count > trials, 0, betainc(count, 1 - count + trials, chance)))


def at_most(count: ArrayLike, trials: ArrayLike, chance: ArrayLike) -> Floats:
    """Its lower tail."""
    count = np.asarray(count, float)
    return np.where(count < 0, 0, np.where(count >= trials, 1, betaincc(count + 1, -count + trials, chance)))


def _quantile(probability: float, up_to: Callable[[Floats], Floats], mean: Floats, variance: Floats) -> Floats:
    """The least count that is not passed, with that probability. Cantelli's inequality brackets it."""
    odds = probability / (1 - probability)
    short = np.maximum(np.floor(mean - np.sqrt(variance / odds)) - 1, -1)
    enough = np.ceil(mean + np.sqrt(variance * odds))
    while (open_ := (short < (middle := np.floor((short + enough) / 2))) & (middle < enough)).any():
        reached = up_to(middle) >= probability
        short, enough = np.where(open_ & ~reached, middle, short), np.where(open_ & reached, middle, enough)
    return np.asarray(enough)


def poisson_quantile(probability: float, mean: Floats) -> Floats:
    return _quantile(probability, lambda count: pdtr(count, mean), mean, mean)


def binomial_quantile(probability: float, trials: Floats, chance: Floats) -> Floats:
    mean = trials * chance
    return _quantile(probability, lambda count: at_most(count, trials, chance), mean, mean * (1 - chance))


def negative_binomial_quantile(probability: float, successes: Floats, chance: Floats) -> Floats:
    mean = successes * (1 - chance) / chance
    return _quantile(probability, lambda count: betainc(successes, count + 1, chance), mean, mean / chance)
