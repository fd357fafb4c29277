from datetime import date, datetime

import pytest

from schemas.alerts import Choice, Limit
from schemas.journal import Decision
from transforms.alerts.choices import cautions, chosen_limits

EXTEND = Limit("T", "interval", "FH", "extend", "Long.", mpd_interval=1500, recommended_interval=1800)
WATCH = Limit("T", "interval", "FC", "watch", "Unsure.", mpd_interval=800)
SHORTEN = Limit("T", "interval", "DY", "shorten", "Short.", mpd_interval=900, recommended_interval=240)
NEAR = Limit(
    "T", "interval", "FH", "keep", "Near.", True, mpd_interval=1000, optimal_interval=950, recommended_interval=1000
)


def accepted(*limits, interval=None, threshold=None):
    chosen, written = chosen_limits(limits, Choice.ACCEPT, interval, threshold, {})
    run = {"run_id": 1, "run_started_at": datetime(2024, 1, 1), "as_of": date(2024, 1, 1)}
    return Decision(task="T", choice="accept", by="Ann", why="Board", limits=chosen, **run, **written)


def test_a_limit_with_no_advice_stays_in_the_record_as_the_mpd_has_it():
    decision = accepted(EXTEND, WATCH)
    assert (decision.interval, decision.threshold, list(cautions(decision))) == ("1,800 FH OR 800 FC", None, [])


@pytest.mark.parametrize(
    ("decision", "caution"),
    [
        (accepted(EXTEND, SHORTEN, interval="1800 FH"), "The interval of 900 DY stays as it is. Short."),
        (accepted(EXTEND, threshold="9000 FH"), "Onwing has judged no threshold for this task"),
        (accepted(Limit("T", "interval", None, "not_analysed", ""), interval="9 FH"), "Onwing has judged no interval"),
        (accepted(NEAR), "1,000 FH is longer than the optimum, on a task that needs a safety review. Near."),
    ],
)
def test_a_choice_that_the_evidence_does_not_cover_is_cautioned(decision, caution):
    [said] = cautions(decision)
    assert said.startswith(caution)
