"""Times `onwing.study` on large invented studies.

python -m benchmarks.studies
"""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import onwing
from schemas.studies.strategy import CBM_CRITERIA
from tests.studies import evident, hidden, toml

CHECKS = {"A": 750, "2A": 1500, "4A": 3000, "C": 6000, "2C": 12_000}


def strategy(random: np.random.Generator, modes: int, groups: int, size: int, finished: bool) -> str:
    def mode() -> dict[str, object]:
        if finished:
            return {"costs": {task: random.uniform(2000, 3000) for task in ("CBM", "PM_OC", "PM_HT")}}
        life = {"shape": random.uniform(0.8, 4), "scale": random.uniform(8000, 40_000)}
        costs = {"failure_cost": random.uniform(2e4, 9e4), "planned_cost": random.uniform(1000, 5000)}
        monitored = dict.fromkeys(CBM_CRITERIA, True) | {"cbm_detection": 0.8, "cbm_cost": 0.1, "cbm_investment": 9000}
        inspected = {"pf_interval": 3000, "test_accuracy": 0.7, "inspection_cost": 300}
        return {"consequence": "operational", "hidden": False} | life | costs | monitored | inspected

    def group() -> dict[str, object]:
        tasks = {f"m{n}": str(random.choice(["CBM", "PM_OC"])) for n in random.choice(modes, size, replace=False)}
        return {"saving": size * random.uniform(0.8, 1.2) * (1000 if finished else 15_000), "tasks": tasks}

    every = {f"m{n}": mode() for n in range(modes)}
    return toml(kind="strategy", checks=CHECKS, failure_modes=every, groups={f"g{n}": group() for n in range(groups)})


def system(random: np.random.Generator, units: int, conditions: int, cut_sets: int) -> str:
    components = {f"h{n}": hidden(10 ** random.uniform(-6, -4), random.uniform(0.5, 8)) for n in range(units)}
    components |= {f"e{n}": evident(10 ** random.uniform(-5, -4)) for n in range(units // 4)}

    def cut_set() -> list[str]:
        return [f"e{random.integers(units // 4)}", *(f"h{n}" for n in random.choice(units, 2, replace=False))]

    every = {
        f"c{n}": {"limit": 1e-8 * cut_sets, "cut_sets": [cut_set() for _ in range(cut_sets)]} for n in range(conditions)
    }
    return toml(kind="system", checks=CHECKS, components=components, conditions=every)


def studies() -> Iterator[tuple[str, str]]:
    random = np.random.default_rng(1)
    yield "500 modes with finished costs, 100 groups of 5", strategy(random, 500, 100, 5, finished=True)
    yield "The same with groups of 12, which overlap heavily", strategy(random, 500, 100, 12, finished=True)
    yield "500 modes from their lives, 100 groups of 5", strategy(random, 500, 100, 5, finished=False)
    yield "20 components, 10 conditions of 5 cut sets", system(random, 16, 10, 5)
    yield "100 components, 30 conditions of 10 cut sets", system(random, 80, 30, 10)
    yield "40 components, one condition of 100 cut sets", system(random, 32, 1, 100)


def main() -> None:
    with TemporaryDirectory() as folder:
        file, solve = Path(folder) / "study.toml", onwing.study
        for name, text in studies():
            file.write_text(text, encoding="utf-8")
            began = time.perf_counter()
            outcome = solve(file)["outcome"]
            print(f"{time.perf_counter() - began:5.1f} s  {name} ({outcome})", flush=True)


if __name__ == "__main__":
    main()
