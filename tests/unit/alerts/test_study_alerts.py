"""A study night after night, against what people were last told."""

import polars as pl

from schemas.links import Links
from schemas.settings.unattended import AlertSettings
from tests.studies import condition, evident, hidden, solution_of, toml
from transforms.alerts.digest import digest
from transforms.alerts.study_alerts import SCHEMA, study_alerts

WEARS = {"consequence": "safety", "hidden": False, "severity": "marginal", "failure_cost": 4e4, "planned_cost": 4e3}


def nights(*texts):
    """Each night's alerts."""
    reported = pl.DataFrame(schema=SCHEMA)
    for text in texts:
        alerts, reported = study_alerts([solution_of(text)] if text else [], reported, AlertSettings())
        yield alerts


def told(*texts):
    """The first sentence of each night's alerts."""
    return [" ".join(alert.message.partition(". ")[0] for alert in alerts) for alerts in nights(*texts)]


def pair(optimum, **main):
    units = {"e": evident(1e-4, **main), "h": hidden(1e-4)}
    return toml(kind="system", checks={"A": 750}, components=units, conditions={"c": condition(5e-9 * optimum, "e h")})


def test_drift_is_measured_from_what_was_last_told():
    assert told(*(pair(hours, rectification=0) for hours in (1100, 1000, 900, 800, 760, 740, 760, 740))) == [
        *("", "", "", "Study s (drift): h: Its optimum was 1,100 FH"),
        *("", "Study s (drift): h: Its check at 750 FH is now too late", "", ""),
    ]


def test_a_rectification_interval_is_told_when_it_falls_from_its_highest():
    assert told(*map(pair, (900, 1050, 1000, 950))) == [
        "",
        "",
        "",
        "Study s (drift): e: Its rectification interval was 150 FH",
    ]


def test_a_redesign_is_told_once_and_so_are_its_end_and_the_studys():
    first, again, over, gone, after = nights(pair(0.5), pair(0.6), pair(900), None, None)
    assert [alert.state for alerts in (first, again, over, gone, after) for alert in alerts] == [
        "redesign",
        "no longer redesign",
        "removed",
    ]
    body = digest(first, "site", False, 4000, Links("http://127.0.0.1:8501", "site")).body
    assert "STUDIES\n- Study s (redesign): c: Redesign: no interval" in body and "/studies?study=s&site=site" in body


def test_a_change_of_task_is_told_unless_it_is_a_near_tie():
    texts = (
        toml(kind="strategy", failure_modes={"m": {"costs": {"CBM": cost, "PM_OC": 103}}})
        for cost in (100, 106, 120, 120)
    )
    assert told(*texts) == ["", "", "Study s (drift): m: It was condition monitoring", ""]


def test_any_shortening_of_a_safety_task_is_told():
    texts = (
        toml(kind="strategy", failure_modes={"m": WEARS | {"shape": 3, "scale": scale}})
        for scale in (14e3, 15e3, 12.5e3)
    )
    assert [bool(each) for each in told(*texts)] == [False, False, True]
