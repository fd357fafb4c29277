"""Small studies for the tests."""

import json

from onwing.study_json import as_plain
from schemas.settings import Settings
from transforms.studies.reading import read_study
from transforms.studies.site_facts import SiteFacts
from transforms.studies.solving import solve
from transforms.studies.systems.optimiser import MOST_STEPS

SYSTEM = """kind = "system"
[components.main]
rate = 1e-5
hidden = false
[components."stand by"]
rate = 4e-5
hidden = true
check_hours = 1
[conditions.loss]
limit = 1e-6
cut_sets = [["main", "stand by"]]
"""


def _value(value):
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(f"{json.dumps(key)} = {_value(each)}" for key, each in value.items() if each is not None)
            + "}"
        )
    return json.dumps(value)


def toml(**keys):
    return "".join(f"{key} = {_value(value)}\n" for key, value in keys.items() if value is not None)


def solution_of(text, most_steps=MOST_STEPS, **files):
    """`files` are beside the study, each named with _ for its dot."""
    beside = {
        name.replace("_", "."): data if isinstance(data, bytes) else data.encode() for name, data in files.items()
    }

    def read(name):
        if name not in beside:
            raise FileNotFoundError(2, "No such file or directory")
        return beside[name]

    data = text if isinstance(text, bytes) else text.encode()
    return solve(read_study(data, "s.toml", read, Settings()), "s", "s.toml", SiteFacts(), most_steps)


def solved(text, **files):
    """What `onwing study --json` prints."""
    return as_plain(solution_of(text, **files), None)


def evident(rate, **keys):
    return {"hidden": False, "rate": rate} | keys


def hidden(rate, hours=1, **keys):
    return {"hidden": True, "rate": rate, "check_hours": hours} | keys


def condition(limit, *cut_sets, **keys):
    """Each cut set is its members' names with spaces between."""
    return {"limit": limit, "cut_sets": [members.split() for members in cut_sets]} | keys


def system(components, conditions, **keys):
    return solved(toml(kind="system", labour_rate=1, components=components, conditions=conditions, **keys))


def strategy(failure_modes, **keys):
    return solved(toml(kind="strategy", failure_modes=failure_modes, **keys))
