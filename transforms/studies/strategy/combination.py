"""The groups that save most together, where no failure mode may be in two."""

from collections.abc import Collection, Mapping

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array


def best_groups(
    gains: Mapping[str, float], members: Mapping[str, Collection[str]], most_nodes: int | None = None
) -> list[str]:
    """Return the disjoint groups of greatest total gain, or raise ArithmeticError if that is not proved.

    A group's gain is its saving, less what its tasks cost above each mode's cheapest.
    """
    names = [name for name, gain in gains.items() if gain > 0]
    if not names:
        return []
    modes: dict[str, int] = {}
    cells = [(modes.setdefault(mode, len(modes)), place) for place, name in enumerate(names) for mode in members[name]]
    has = csr_array((np.ones(len(cells)), tuple(zip(*cells, strict=True))), shape=(len(modes), len(names)))
    worth = np.array([gains[name] for name in names])
    found = milp(
        -1e7 * worth / worth.max(),  # the solver's own tolerance is absolute
        constraints=LinearConstraint(has, ub=1),
        integrality=np.ones(len(names)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "node_limit": most_nodes},
    )
    if not found.success:
        raise ArithmeticError(f"the search among groups did not converge: {found.message}")
    return [name for name, taken in zip(names, found.x, strict=True) if taken > 0.5]
