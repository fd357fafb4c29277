"""Whether a rate has risen, by a test that may be taken as often as one likes.

After `b` events in the exposure before a change, the earlier rate is taken as gamma with shape b + 1, which errs high.
With `a` events since, and a share `s` of all the exposure, the evidence of a rise is the mean over p from 0 to 1 of the
likelihood ratio for a rate 1 / p times as high:

    integral over p from 0 to 1 of p^(b + 1) / (s + (1 - s) p)^(a + b + 1).

If the rate has not risen, that is a martingale given what is known of the earlier rate. So by Ville's inequality it
ever reaches 1 / (1 - confidence) with a chance of at most 1 - confidence. As `b` grows, this becomes the rule by which
task cards call for a shorter interval.
"""

import numpy as np
from scipy.special import gammaincinv, logsumexp, ndtri, roots_legendre

from transforms.arrays.batch import Floats

_NODES, _WEIGHTS = roots_legendre(160)
#: The logs of 1 / p, from 0 to 16. They lie closest near 0, where large counts put all the weight.
_LOG_RATIOS = 16 * ((_NODES + 1) / 2) ** 3
_LOG_WEIGHTS = np.log(24 * ((_NODES + 1) / 2) ** 2 * _WEIGHTS) - _LOG_RATIOS
_MOST_LOG_EVIDENCE, _ROWS_AT_ONCE = 27.6, 20_000


def evidence_of_rise(before: Floats, exposure_before: Floats, after: Floats, exposure_after: Floats) -> Floats:
    """Return the likelihood ratio for a rise, up to about a trillion. It is 1 where either side has no exposure."""
    known = (exposure_before > 0) & (exposure_after > 0)
    share = np.divide(exposure_after, exposure_before + exposure_after, out=np.ones(known.size), where=known)
    logs = np.zeros(known.size)
    for start in range(0, known.size, _ROWS_AT_ONCE):
        own = slice(start, start + _ROWS_AT_ONCE)
        shape, count = before[own, None] + 1, after[own, None]
        ratios = count * _LOG_RATIOS - (shape + count) * np.log1p(share[own, None] * np.expm1(_LOG_RATIOS))
        logs[own] = logsumexp(ratios + _LOG_WEIGHTS, axis=1)
    return np.where(known, np.exp(logs.clip(max=_MOST_LOG_EVIDENCE)), 1.0)


def count_bounds(count: Floats, confidence: float) -> tuple[Floats, Floats]:
    """Return the exact lower and upper bounds on a Poisson mean, each one-sided at the confidence."""
    different, which = np.unique(count, return_inverse=True)
    lower = np.where(different > 0, gammaincinv(different.clip(1), 1 - confidence), 0.0)
    return lower[which], gammaincinv(different + 1, confidence)[which]


def exposure_to_bound(count: Floats, exposure: Floats, rate: Floats, ceiling: Floats, confidence: float) -> Floats:
    """Return about how much more exposure brings the upper bound under a ceiling, if events go on at a lower rate.

    The upper bound on a count is near (sqrt(count + 1) + z / 2)^2. The answer is NaN where the rate is not lower.
    """
    z, gap = ndtri(confidence), np.where(ceiling > rate, ceiling - rate, np.nan)
    constant = z**2 / 4 - (count + 1 - rate * exposure)
    root = (z * np.sqrt(ceiling) + np.sqrt((z**2 * ceiling - 4 * gap * constant).clip(0))) / (2 * gap)
    return np.asarray((root**2 - exposure).clip(0))
