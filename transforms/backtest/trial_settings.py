"""Tells a backtest of a site's own settings from a trial of others. Settings are given as JSON, as they are stored."""

import json
from typing import Any

from schemas.settings import Settings
from transforms.alerts.causes import flattened

#: How the keys begin of the settings that a replay uses.
_REPLAYED = (
    *("records_start", "own_operators", "utilisation.", "lives.", "checks.", "models.", "policy.", "letter_checks."),
    *("rates.forecast_probability", "costs.labour_rate"),
)


def differing(backtest: str, run: str) -> dict[str, tuple[Any, Any]]:
    """Return each setting in which a backtest differs from a run, with the two values in that order.

    A setting that an earlier release lacked was at its default.
    """
    defaults = flattened(Settings().model_dump(mode="json"))
    tried, own = (defaults | flattened(json.loads(each)) for each in (backtest, run))
    keys = sorted(key for key in tried.keys() | own.keys() if key.startswith(_REPLAYED))
    return {key: (tried.get(key), own.get(key)) for key in keys if tried.get(key) != own.get(key)}


def is_trial(backtest: str, its_run: str, present_run: str) -> bool:
    """Return whether a backtest's settings are neither those of the run whose records it took, nor the present ones."""
    return bool(differing(backtest, its_run) and differing(backtest, present_run))
