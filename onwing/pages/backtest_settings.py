"""Whether the stored backtest was made with the site's own settings."""

import json

from onwing.pages.snapshot import Snapshot
from schemas.wording import Row, listed
from transforms.backtest.trial_settings import differing, is_trial


def was_a_trial(snapshot: Snapshot, backtest: Row) -> bool:
    """Return whether a row of the view `backtest` tried settings that the site's runs have not taken up."""
    its_own = snapshot.ask("select settings from store.runs where run_id = ?", backtest["run_id"]).item()
    return is_trial(backtest["settings"], its_own, snapshot.run["settings"])


def other_settings(snapshot: Snapshot, backtest: Row) -> str:
    """Return in words each setting in which the backtest differs from the latest run, or "" if there is none."""

    def shown(value: object) -> str:
        return "none" if value is None else json.dumps(value, ensure_ascii=False)

    found = differing(backtest["settings"], snapshot.run["settings"])
    return listed((f"{key} = {shown(tried)} (the site's is {shown(own)})" for key, (tried, own) in found.items()), 8)
