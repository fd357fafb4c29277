"""Onwing checks maintenance intervals against a fleet's own experience. docs/reference/api.md describes these names."""
# ruff: noqa: F405

from importlib import import_module
from typing import TYPE_CHECKING, Any

from onwing._imports import own_packages
from onwing.version import __version__

if TYPE_CHECKING:
    from onwing.api import analyse, backtest, decide, fit, query, report, run, study
    from onwing.formulas import *  # noqa: F403
    from onwing.results import Backtest, Results
    from schemas.errors import OnwingError
    from transforms.models.single import Fit

__all__ = [
    "Backtest", "CostOptimum", "Fit", "FunctionalTest", "OnwingError", "Results", "TaskEffect", "__version__",
    "allowed_failures_interval", "analyse", "backtest", "cost_optimum", "decide", "failure_finding_interval", "fit",
    "functional_test", "optimal_interval", "query", "report", "run", "scale_from_mtbf", "study", "task_effect",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `onwing --help` does not wait for SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'onwing' has no attribute {name!r}")
    with own_packages():
        api = import_module("onwing.api")
        return getattr(api if hasattr(api, name) else import_module("onwing.formulas"), name)


def __dir__() -> list[str]:
    return __all__
