"""Fits 2,000 parts of 500 lives each, beside five other libraries on the same lives.

    python -m benchmarks.fitting

The peers are in the extra `benchmarks`. Each is timed on a sample of the parts, and must find the same estimates.
"""

import sys
import time
import warnings
from collections.abc import Callable
from importlib.metadata import PackageNotFoundError, version
from math import log
from statistics import median

import numpy as np
from scipy.special import ndtri

from benchmarks.measuring import end_with
from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats, Groups, Samples
from transforms.intervals.solve import bounds_of
from transforms.models.bounds import interval_bound
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.targets import Target

PARTS, LIVES, TIMES = 2000, 500, 5
SECONDS_FOR_A_PEER, FEWEST_PARTS = 5, 30
RELIABILITY, POLICY = 0.8, PolicySettings()
#: From one part's ages, and whether each ended in a failure, to its shape and scale.
Peer = Callable[[Floats, np.ndarray], tuple[float, float]]


def lives(random: np.random.Generator) -> tuple[Floats, np.ndarray]:
    """Return the ages and failure flags, by part and life. Units are observed for different times."""
    shape, scale = random.uniform(0.8, 4, (PARTS, 1)), 10 ** random.uniform(3.5, 5, (PARTS, 1))
    life, observed = scale * random.weibull(shape, (PARTS, LIVES)), scale * random.uniform(0.05, 1.3, (PARTS, LIVES))
    return np.minimum(life, observed), life < observed


def _relife(age: Floats, failed: np.ndarray) -> tuple[float, float]:
    from relife.lifetime_models import Weibull

    shape, rate = Weibull().fit(age, failed).get_params()
    return shape, 1 / rate


def _reliability(age: Floats, failed: np.ndarray) -> tuple[float, float]:
    from reliability.Fitters import Fit_Weibull_2P

    found = Fit_Weibull_2P(age[failed], age[~failed], show_probability_plot=False, print_results=False)
    return found.beta, found.alpha


def _surpyval(age: Floats, failed: np.ndarray) -> tuple[float, float]:
    from surpyval import Weibull

    scale, shape = Weibull.fit(age, (~failed).astype(int)).params
    return shape, scale


def _lifelines(age: Floats, failed: np.ndarray) -> tuple[float, float]:
    from lifelines import WeibullFitter

    found = WeibullFitter().fit(age, failed)
    return found.rho_, found.lambda_


def _scipy(age: Floats, failed: np.ndarray) -> tuple[float, float]:
    from scipy.stats import CensoredData, weibull_min

    shape, _, scale = weibull_min.fit(CensoredData.right_censored(age, ~failed), floc=0)
    return shape, scale


PEERS: dict[str, Peer] = {
    "relife": _relife,
    "reliability": _reliability,
    "surpyval": _surpyval,
    "lifelines": _lifelines,
    "scipy": _scipy,
}


def _likelihood(age: Floats, failed: np.ndarray) -> Likelihood:
    flat = age.ravel()
    groups = Groups(np.full(len(age), LIVES))
    return Likelihood.of(Samples(groups, np.zeros(flat.size), flat, failed.ravel(), np.ones(flat.size), flat))


def point_fit(age: Floats, failed: np.ndarray) -> Floats:
    """Return each part's shape and scale."""
    found = estimate(_likelihood(age, failed), None)
    return np.array([found.shape, found.scale])


def with_bounds(age: Floats, failed: np.ndarray) -> Floats:
    """Fit each part, and return the age that 80% survive, with its corrected lower and upper bounds."""
    likelihood, target = _likelihood(age, failed), Target.from_new(np.full(len(age), -log(RELIABILITY)))
    found, deviate = estimate(likelihood, None), np.full(len(age), ndtri(POLICY.confidence))
    bounds = interval_bound(likelihood, found.shape, target, np.array([-deviate, deviate]))
    return np.array([target.interval(found.shape, found.scale), *bounds])


def as_for_a_verdict(age: Floats, failed: np.ndarray) -> Floats:
    """Do as `with_bounds`, and also find the shape's bounds and the lower bound for repeated looks."""
    likelihood, target = _likelihood(age, failed), Target.from_new(np.full(len(age), -log(RELIABILITY)))
    found = estimate(likelihood, POLICY.confidence)
    return np.array([target.interval(found.shape, found.scale), *bounds_of(likelihood, found.shape, target, POLICY)])


def _milliseconds(work: Callable[..., object], *arguments: object) -> float:
    began = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - began)


def time_peer(peer: Peer, age: Floats, failed: np.ndarray, ours: Floats) -> tuple[float, int, float]:
    """Return a peer's median time for a part, the parts tried, and the median gap between its estimates and ours."""
    times, gaps = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer(age[0], failed[0])  # its import is no part of a fit
        while len(times) < FEWEST_PARTS or (sum(times) < 1000 * SECONDS_FOR_A_PEER and len(times) < PARTS):
            part, began = len(times), time.perf_counter()
            theirs = peer(age[part], failed[part])
            times.append(1000 * (time.perf_counter() - began))
            gaps.append(np.abs(np.array(theirs) / ours[:, part] - 1).max())
    return median(times), len(times), float(median(gaps))


def main() -> None:
    """Print the times, and name each aim that was missed."""
    try:
        versions = {name: version(name) for name in PEERS}
    except PackageNotFoundError as error:
        sys.exit(
            f"{error.name} is not installed. Use `make benchmarks`, or pip install -r requirements-benchmarks.txt."
        )
    age, failed = lives(np.random.default_rng(1))
    print(f"{PARTS:,} parts of {LIVES} lives, of which {failed.mean():.0%} are failures. Milliseconds for a part:")
    estimates, theirs, gaps = point_fit(age, failed), {}, {}
    for name, peer in PEERS.items():
        theirs[name], parts, gaps[name] = time_peer(peer, age, failed, estimates)
        print(
            f"{theirs[name]:8.3f}  {name} {versions[name]}: {parts} parts, within {gaps[name]:.0e} of Onwing",
            flush=True,
        )
    fastest, ahead = min(theirs, key=theirs.__getitem__), {}
    for name, work in (
        ("point fit", point_fit),
        ("with one interval's bounds", with_bounds),
        ("with all that a verdict takes", as_for_a_verdict),
    ):
        own = median(_milliseconds(work, age, failed) for _ in range(TIMES)) / PARTS
        ahead[work] = theirs[fastest] / own
        print(f"{own:8.3f}  Onwing, {name}: {ahead[work]:.0f} times as fast as {fastest}'s point fit", flush=True)
    end_with(
        {
            "50 times the fastest peer for a point fit": ahead[point_fit] >= 50,
            "5 times its point fit, with one interval's bounds": ahead[with_bounds] >= 5,
            "every peer finds the same estimates, within 0.1%": max(gaps.values()) < 1e-3,
        }
    )


if __name__ == "__main__":
    main()
