"""How often a sound change is said to go badly, and how soon one that doubles the rate is, when looked at monthly.

Each simulated change has 60 months before it and 120 after.
"""

import sys
import time
from datetime import date

import numpy as np
import polars as pl

from schemas.settings import Settings
from schemas.tables.cards import ACCOMPLISHMENTS, TASK_EVIDENCE
from schemas.tables.life_data import AIRCRAFT_USE, MONTHLY_FLYING, MONTHLY_REMOVALS, PART_TYPES
from transforms.arrays.batch import Floats
from transforms.monitoring.rate_change import evidence_of_rise
from transforms.programme.before_and_after import Cards, Parts
from transforms.programme.interval_changes import IntervalChange
from transforms.programme.watching import watch

BEFORE, AFTER, CHANGES, STEP, NEEDED = 60, 120, 1000, 1.2, 20
#: Trials in a month before the change: 30 aircraft that each do the task every five months.
TRIALS = 6
Sums = tuple[Floats, Floats, Floats, Floats]


def _removals(random: np.random.Generator, expected: float, rise: float) -> Sums:
    """Return the counts and exposures before each change, and at each monthly look after it."""
    after = random.poisson(rise * expected / BEFORE, (CHANGES, AFTER)).cumsum(axis=1)
    return random.poisson(expected, (CHANGES, 1)), np.full((1, 1), BEFORE), after, np.arange(1, AFTER + 1)[None]


def _findings(random: np.random.Generator, expected: float, rise: float, shape: float = 1, lucky: bool = False) -> Sums:
    """Return the same for trials that grow by a step. `lucky` keeps the changes with the better half of the records."""
    trials, each_month = TRIALS * BEFORE, round(TRIALS / STEP)
    before = random.binomial(trials, expected / trials, (2 * CHANGES, 1))
    before = (np.sort(before, axis=0) if lucky else before)[:CHANGES]
    chance = 1 - (1 - expected / trials) ** (rise * STEP**shape)
    after = random.binomial(each_month, chance, (CHANGES, AFTER)).cumsum(axis=1)
    return before, trials - before / 2, after, STEP * (each_month * np.arange(1, AFTER + 1) - after / 2)


def _first_alerts(sums: Sums) -> Floats:
    """Return the month of each change's alert, or infinity. The evidence rises only in a month with an event."""
    every = np.broadcast_arrays(*sums)
    looked = np.diff(every[2], prepend=0) > 0
    alerted = np.zeros(looked.shape, bool)
    alerted[looked] = evidence_of_rise(*(each[looked].astype(float) for each in every)) >= NEEDED
    return np.where(alerted.any(axis=1), alerted.argmax(axis=1) + 1, np.inf)


def _delay(months: Floats) -> str:
    median = np.median(months)
    return f"{np.isfinite(months).mean():.0%}, " + (f"month {median:.0f}" if np.isfinite(median) else "over 120")


def _seconds_for(count: int) -> float:
    """Return the CPU seconds that so many changed tasks take, each with 100 cards, in batches as a run takes them."""
    day, names = date(2024, 1, 1), pl.DataFrame({"task": [f"T{number}" for number in range(2000)]})
    ends = pl.date_range(date(2021, 1, 1), date(2025, 10, 1), "3mo", eager=True).to_frame("date")
    done = names.join(ends, how="cross").join(pl.DataFrame({"tail": list("ABCDE")}), how="cross")
    done = done.with_columns(
        began=pl.col("date").dt.offset_by("-3mo"),
        outcome=pl.when(pl.int_range(pl.len()) % 37 == 0).then(pl.lit("spoilt")).otherwise(pl.lit("clean")),
        hours=900.0,
    )
    evidence = names.with_columns(clock=pl.lit("FH"), open_findings=0, aircraft_needed=5)
    done, evidence = (
        pl.concat([table.empty(), rows], how="diagonal_relaxed")
        for table, rows in ((ACCOMPLISHMENTS, done), (TASK_EVIDENCE, evidence))
    )
    tasks = names.with_columns(hard_time=False, safety=False, required_reliability=0.8)
    links = names.with_columns(family="task", aircraft_type="task").clear()
    parts = Parts(links, PART_TYPES.empty(), MONTHLY_FLYING.empty(), MONTHLY_REMOVALS.empty())
    changes = [IntervalChange(task, day, {"FH": 900}, {"FH": 1000}, "amp", {}) for task in names["task"]]
    began = time.process_time()
    for _ in range(count // names.height):
        watch(changes, tasks, Cards(done, evidence, AIRCRAFT_USE.empty()), parts, {}, Settings(), date(2025, 12, 1))
    return time.process_time() - began


def main() -> None:
    random, worst = np.random.default_rng(1), 0.0
    print("| Expected before | Removals, same rate | Findings, same rate | Chosen for a good record | Shape 2 ", end="")
    print("| Removals doubled | Findings doubled | Findings fourfold |")
    for expected in (2, 10, 30, 100):
        sound = _removals(random, expected, 1), _findings(random, expected, 1)
        others = _findings(random, expected, 1, lucky=True), _findings(random, expected, 1, shape=2)
        shares = [np.isfinite(_first_alerts(each)).mean() for each in (*sound, *others)]
        risen = _removals(random, expected, 2), _findings(random, expected, 2), _findings(random, expected, 4)
        cells = [expected, *(f"{share:.1%}" for share in shares), *(_delay(_first_alerts(each)) for each in risen)]
        print(f"| {' | '.join(map(str, cells))} |")
        worst = max(worst, *shares[:2])
    print(f"20,000 changed tasks with 100 cards each took {_seconds_for(20_000):.1f} s of CPU")
    sys.exit("False alerts are over 5%" if worst > 1 / NEEDED else 0)


if __name__ == "__main__":
    main()
