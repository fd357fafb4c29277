"""Seeded samples of Weibull lives whose true optimum is 1, under each way in which a fleet's records are cut short."""

from collections.abc import Callable
from math import log

import numpy as np

from transforms.arrays.batch import Floats, Groups, Samples

RELIABILITY = 0.8
HAZARD = -log(RELIABILITY)
Random = np.random.Generator
#: Gives the ages at which that many units enter and leave observation.
Design = Callable[[Random, int], tuple[Floats, Floats]]


def _staggered(random: Random, units: int) -> tuple[Floats, Floats]:
    return np.zeros(units), random.uniform(0, 2.5, units)


def _truncated(random: Random, units: int) -> tuple[Floats, Floats]:
    entry = random.uniform(0, 1.5, units) * (random.random(units) < 0.7)
    return entry, entry + random.uniform(0, 1.2, units)


def _hard_time(limit: float) -> Design:
    return lambda random, units: (np.zeros(units), np.full(units, limit))


def _checked(random: Random, units: int) -> tuple[Floats, Floats]:
    return np.zeros(units), CHECKS_APART * random.integers(1, 11, units)


CHECKS_APART = 0.25
#: No fleet is like this, since it has no unit in service. It is the hardest case for a low quantile.
UNCENSORED = "all run to failure"
HARD_TIMES = {f"hard time at {limit}": limit for limit in (0.6, 1.0, 1.6)}
DESIGNS: dict[str, Design] = {
    "staggered": _staggered,
    **{name: _hard_time(limit) for name, limit in HARD_TIMES.items()},
    "truncated": _truncated,
    "found at checks": _checked,
    UNCENSORED: lambda random, units: (np.zeros(units), np.full(units, np.inf)),
}


def _lives(random: Random, entry: Floats, shape: float) -> Floats:
    return (entry**shape + random.exponential(size=entry.shape) / HAZARD) ** (1 / shape)


def samples(design: str, shape: float, failures: int, count: int, random: Random) -> Samples:
    """Return `count` samples, each with as many units as give that many failures on average."""
    entry, end = DESIGNS[design](random, 100_000)
    units = round(failures / np.mean(-np.expm1(HAZARD * (entry**shape - end**shape))))
    entry, end = DESIGNS[design](random, units * count)
    life = _lives(random, entry, shape)
    failed, exit, weight = life < end, np.minimum(life, end), np.ones(entry.size)
    sound = exit
    if design == "found at checks":
        sound = np.where(failed, CHECKS_APART * np.floor(life / CHECKS_APART), end)
        exit = np.where(failed, sound + CHECKS_APART, end)
    if design in HARD_TIMES:  # its survivors are alike, and make one row
        spared = ~failed.reshape(count, units)
        weight = np.where(spared, (spared.cumsum(axis=1) == 1) * spared.sum(axis=1, keepdims=True), 1.0).ravel()
    kept = weight > 0
    groups = Groups(np.full(count, units)).where(kept)
    return Samples(groups, entry[kept], exit[kept], failed[kept], weight[kept], sound[kept])


def ten_years(shape: float, failures: int, random: Random) -> Samples:
    """Return one growing fleet as seen each quarter and on the eve of each failure, when its part looks best.

    Aircraft arrive over the first three years, and the optimum is two and a half years. Failed units are renewed.
    """
    years = 4.0

    def history(positions: int) -> tuple[Floats, Floats]:
        lives = _lives(random, np.zeros((positions, 25)), shape)
        ends = random.uniform(0, 0.3 * years, (positions, 1)) + lives.cumsum(axis=1)
        return (ends - lives)[ends - lives < years], ends[ends - lives < years]

    each = (history(2000)[1] < years).sum() / 2000
    on, off = history(round(failures / each))
    looks = np.concatenate([np.linspace(0, years, 41)[1:], off[off < years] - 1e-9])[:, None]
    seen = on < looks
    exit = (np.minimum(off, looks) - on)[seen]
    return Samples(Groups(seen.sum(axis=1)), np.zeros(exit.size), exit, (off <= looks)[seen], np.ones(exit.size), exit)
