"""Root finders for many samples at once. Each calls its function with the samples that have not yet converged."""

from collections.abc import Callable

import numpy as np

from transforms.arrays.batch import Floats, Ints

_MOST_STEPS = 200


def falling_roots(
    function: Callable[[Floats, Ints], tuple[Floats, Floats]],
    start: Floats,
    low: Floats | float,
    high: Floats | float,
    tolerance: float = 1e-11,
    exact_slope: bool = False,
    falls_throughout: bool = False,
) -> Floats:
    """Where a function falls through zero, or else the end of the range that it points to. It gives value and slope.

    This is Newton's method, kept in a bracket. SciPy's has no bracket and its bracketing solver takes no starting
    point, and a root within a root needs both. With an `exact_slope`, a step of Newton's leaves an error of about
    its square, so no further one is needed to show that. If it `falls_throughout`, an end of the range that a step
    would pass is tried at once, where bisection would take forty steps to reach it.
    """
    low, high = least, most = np.full(start.size, low), np.full(start.size, high)
    end_tried = np.full(start.size, not falls_throughout)
    found, which = start.clip(low, high), np.arange(start.size)
    reach, last, before_last = np.ones(start.size), np.full(start.size, np.inf), np.full(start.size, np.inf)
    for _ in range(_MOST_STEPS):
        if not which.size:
            break
        here = found[which]
        value, slope = function(here, which)
        low, high = np.where(value > 0, here, low), np.where(value > 0, high, here)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            step = np.where(value == 0, 0, -value / slope)
        trusted = (here + step >= low) & (here + step <= high) & (np.abs(step) <= before_last / 2)
        step = np.where(trusted, step, (low + high) / 2 - here).clip(-reach, reach)
        if falls_throughout:
            end = np.where(value > 0, most[which], least[which])
            to_end = ~trusted & ~end_tried[which] & (end == np.where(value > 0, high, low)) & (abs(end - here) <= reach)
            step, end_tried[which[to_end]] = np.where(to_end, end - here, step), True
        found[which] = here + step
        reach, last, before_last = np.maximum(reach, 2 * np.abs(step)), np.abs(step), last
        going = last > np.where(trusted & exact_slope, tolerance**0.6, tolerance) * np.maximum(1, np.abs(here) * 1e-3)
        which, low, high, reach, last, before_last = (
            each[going] for each in (which, low, high, reach, last, before_last)
        )
    return found


def rising_inverse(
    function: Callable[[Floats, Ints], Floats], value: Floats, guess: Floats, most: float = 1e40
) -> Floats:
    """The log of the x, up to `most`, at which a positive and rising function has a value."""

    def shortfall(log_x: Floats, which: Ints) -> tuple[Floats, Floats]:
        here, beyond = (np.log(np.maximum(function(np.exp(log_x + step), which), 1e-300)) for step in (0, 1e-6))
        return np.log(value[which]) - here, (here - beyond) / 1e-6

    return falling_roots(shortfall, np.log(guess), -100, np.log(most))
