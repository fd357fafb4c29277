"""Root finders for many samples at once. Each calls its function with the samples that have not yet converged."""

from collections.abc import Callable

import numpy as np

from transforms.arrays.batch import Floats, Ints

MOST_STEPS = 200


def falling_roots(
    function: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-11,
    exact_slope: bool = False,
    most_steps: int = MOST_STEPS,
) -> Floats:
    """Return the x at which each sample's function falls through zero, or else the end of the range that it points to.

    `function(x, samples)` returns values and slopes. The root is NaN if a value is, or if `most_steps` do not reach it.

    This is Newton's method, with bisection where a step is unsafe. SciPy's has no bracket and its bracketing solver
    takes no starting point, and a root within a root needs both. With an `exact_slope`, a Newton step leaves an error
    of about its square, so no further one is needed to show that.
    """
    found = start.clip(low, high)
    which = np.flatnonzero(~np.isnan(found))
    low, high = np.full(start.size, low)[which], np.full(start.size, high)[which]
    reach, last, before_last = np.ones(which.size), np.full(which.size, np.inf), np.full(which.size, np.inf)
    for _ in range(most_steps):
        if not which.size:
            break
        here = found[which]
        value, slope = function(here, which)
        low, high = np.where(value > 0, here, low), np.where(value > 0, high, here)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            step = np.where(value == 0, 0, -value / slope)
        trusted = (here + step >= low) & (here + step <= high) & (np.abs(step) <= before_last / 2)
        step = np.where(trusted | np.isnan(value), step, (low + high) / 2 - here).clip(-reach, reach)
        found[which] = here + step
        reach, last, before_last = np.maximum(reach, 2 * np.abs(step)), np.abs(step), last
        going = last > np.where(trusted & exact_slope, tolerance**0.6, tolerance) * np.maximum(1, np.abs(here) * 1e-3)
        which, low, high, reach, last, before_last = (
            each[going] for each in (which, low, high, reach, last, before_last)
        )
    found[which] = np.nan
    return found


def rising_inverse(
    function: Callable[[Floats, Ints], Floats], value: Floats, guess: Floats, most: float = 1e40
) -> Floats:
    """Return the ln x, up to ln `most`, at which a positive and rising function has a value; NaN if none is found."""

    def shortfall(log_x: Floats, which: Ints) -> tuple[Floats, Floats]:
        here, beyond = (np.log(np.maximum(function(np.exp(log_x + step), which), 1e-300)) for step in (0, 1e-6))
        return np.log(value[which]) - here, (here - beyond) / 1e-6

    return falling_roots(shortfall, np.log(guess), -100, np.log(most))
