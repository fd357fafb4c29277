"""Whether a past run comes out the same."""

from flows.commands.reproducing import reproduce
from onwing.cli.terminal import console, table, text
from onwing.version import __version__
from schemas.alerts import THRESHOLD, Limit
from schemas.errors import OnwingError
from schemas.site import Site
from schemas.wording import amount, counted


def _result(limit: Limit | None) -> str:
    if limit is None:
        return "absent"
    figures = {
        "optimum": limit.optimal_interval,
        "lower bound": limit.optimal_lower,
        "advised": limit.recommended_interval,
    }
    known = (f"{name} {amount(value)}" for name, value in figures.items() if value is not None)
    return ", ".join([limit.verdict, *known])


def print_reproduction(site: Site, run_id: int) -> None:
    """Work a past run out again and say that it agrees, or list the differences and raise."""
    out, found = console(), reproduce(site, run_id, __version__)
    limits = counted(len(found.pairs), "limit")
    if not found.differences:
        out.print(text(f"Run {run_id} is reproduced: {limits}, with the same verdicts, optima, bounds and advice."))
        return
    shown = table("Task", "Clock", "On record", "Now")
    for then, now in found.differences:
        for limit in filter(None, [then or now]):
            task = limit.task + (" first" if limit.applies_to == THRESHOLD else "")
            shown.add_row(*map(text, (task, limit.clock, _result(then), _result(now))))
    out.print(shown)
    cause = "Both are the work of this version, so the warehouse has been edited or Onwing has a fault"
    if found.version != __version__:
        cause = f"Onwing {found.version} made it, and this is {__version__}, whose methods may have been corrected"
    raise OnwingError(f"Run {run_id} comes out otherwise on {len(found.differences):,} of {limits}. {cause}.")
