"""A log judged by days must come out as it does leg by leg."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from polars.testing import assert_frame_equal

from flows import steps
from flows.job import plan
from flows.steps import loading
from transforms.ingest.records.resolve import resolve
from warehouse import staging


def untidy_log(random, first, days):
    """Mostly sound legs, with now and then each thing that a rule looks for."""
    rows = []
    for day in (date(2024, 1, 1) + timedelta(first + nth) for nth in range(days)):
        for tail in ["A", "B", *(["Z"] if random.random() < 0.1 else [])]:
            counter = 10 * (day - date(2023, 12, 20)).days * (0.5 if random.random() < 0.05 else 1)
            for _ in range(random.integers(1, 5)):
                hours = random.choice(["2", "3", "0", "", "20", "x"], p=[0.46, 0.4, 0.04, 0.03, 0.05, 0.02])
                rows.append(f"{tail},{day},{hours},1,{counter if random.random() < 0.3 else ''}")
    rows += [rows[index] for index in random.integers(len(rows), size=random.integers(0, 30))]
    rows += ["B,2024-02,200,80,"] * (random.random() < 0.3)
    return "tail,date,hours,cycles,total_hours\n" + "\n".join(rows)


@pytest.mark.parametrize("seed", range(4))
def test_outcomes_counts_and_notices_are_the_same(site, monkeypatch, seed):
    random, outcomes = np.random.default_rng(seed), set()

    def both_ways(stored, *more):
        store = stored.log.legs_of.args[0]
        by_day, by_leg = resolve(stored, *more), resolve(replace(stored, rows=store.rows, log=None), *more)
        for name in ("set_aside", "loads", "notices"):
            assert_frame_equal(getattr(by_day, name), getattr(by_leg, name), check_row_order=False, check_dtypes=False)
        outcomes.update(by_day.set_aside["outcome"])
        return by_day

    monkeypatch.setattr(loading, "resolve", both_ways)
    logs = {
        "utilisation-2024-04-01": untidy_log(random, -40 * (seed % 2), 90),
        "utilisation-2024-05-01": untidy_log(random, 45, 30),
    }
    site.put(utilisation=None, **logs)
    job = plan(site.root, "0")
    with staging.sole_writer(job.site):
        steps.load(job)
    assert {"rejected", "replaced"} <= outcomes
