"""Onwing checks maintenance intervals against a fleet's own experience. docs/api.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from onwing._imports import own_packages
from onwing.version import __version__

if TYPE_CHECKING:
    from onwing.api import Fit, OnwingError, Results, analyse, fit, optimal_interval, query, run

__all__ = ["Fit", "OnwingError", "Results", "__version__", "analyse", "fit", "optimal_interval", "query", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `onwing --help` does not wait for SciPy.
    if name not in __all__:
        raise AttributeError(f"module 'onwing' has no attribute {name!r}")
    with own_packages():
        return getattr(import_module("onwing.api"), name)


def __dir__() -> list[str]:
    return __all__
