"""The cards and findings of the demo's whole programme, and the truth about each task."""

from datetime import date
from math import log
from typing import NamedTuple

import numpy as np
import polars as pl

from onwing.demo.a_check import A_CHECK
from onwing.demo.cards import Done, FleetCounters, Process, cards_and_findings, planned
from onwing.demo.flying import Aircraft
from onwing.demo.partless import Truth
from onwing.demo.programme import PARTLESS
from onwing.demo.showcases import Task
from onwing.demo.simulator import Part, checks_of
from schemas.settings import PolicySettings

col = pl.col
_TARGETS = PolicySettings().required_reliability
_DAYS_A_MONTH = 365.25 / 12
_CHOSEN = {
    # The check valve has one card for each aircraft on file, so that its removals alone judge it, as in Sun and Li.
    "36-10-00-01-01": Truth(1.5, 2.0, {"on_file_since": date(2020, 1, 1)}),
    # Little but the brake's own wear is ever found.
    "32-40-00-01-01": Truth(8.0, 3.0),
}
_WORDS = {
    "servicing": ("Level below the minimum", "Leak beyond limits", "Dry joint, with wear beyond limits"),
    "structure": ("Crack at a fastener hole", "Corrosion beyond limits"),
    "significant": ("Wiring chafed through", "Bracket cracked", "Corrosion beyond limits", "Attachment loose"),
    "minor": ("Placard worn", "Paint chipped", "Dirt cleaned off", "Light wear, within limits"),
    "unrelated": ("Access panel dented by ground equipment", "Work light left in the bay"),
    "hidden": ("Did not operate when checked; unit replaced",),
}
_SIGNIFICANT_WORDS = {"SVC": "servicing", "LUB": "servicing", "STR": "structure"}


class TaskRecords(NamedTuple):
    """The rows of an inspections file and a findings file, and each task's truth."""

    cards: pl.DataFrame
    findings: pl.DataFrame
    truth: pl.DataFrame


def _limit(text: str) -> tuple[float, str]:
    """Return an interval and its clock. Of several, the demo lists last the one that comes first."""
    if text.removesuffix("A").isdigit():
        return float(text[:-1]) * A_CHECK, "FH"
    number, unit = text.split()[-2:]
    return (float(number) * _DAYS_A_MONTH, "DY") if unit == "MO" else (float(number), unit)


def _target(task: Task) -> float:
    return task.required_reliability or _TARGETS.get(task.fec or 0, max(_TARGETS.values()))


def _truth_beside(task: Task, part: Part, random: np.random.Generator) -> Truth:
    """Return the truth about a linked task's findings. Where the part hardly ever fails, little else is found."""
    interval, clock = _limit(task.interval)
    own = part.scale * (-log(_target(task))) ** (1 / part.shape) / interval if clock == part.clock else 1
    return Truth(float(np.clip(own, 1.5, 8) * random.uniform(1, 1.3)), round(random.uniform(1.5, 3), 2))


def _process(task: Task, truth: Truth) -> Process:
    interval, clock = _limit(task.interval)
    scale = round(truth.optimum * interval / (-log(_target(task))) ** (1 / truth.shape))
    return Process(clock, interval, truth.shape, scale, **truth.more)


class _Records:
    def __init__(self, fleet: list[Aircraft], installations: pl.DataFrame) -> None:
        self.fleet, self.counters = fleet, FleetCounters(fleet)
        self.scheduled = installations.filter(removal_type="scheduled")

    def days_of(self, rows: pl.DataFrame) -> Done:
        """Return the accomplishments that rows with a tail and a date stand for."""
        aircraft = rows["tail"].cast(pl.Enum(self.counters.tails)).to_physical().to_numpy().astype(np.intp)
        return Done.of(aircraft, (rows["date"].to_numpy() - self.counters.eve).astype(np.intp))

    def with_the_part(self, task: Task, part: Part | None) -> pl.DataFrame | None:
        """Return the checks of a hidden function, whose days and results its removals have fixed, if there are any."""
        if part and part.checked_every and task.task_type == "OPC":
            checks = checks_of(task.task, part, part.checked_every, self.fleet, self.scheduled)
            return checks.drop("task") if checks.height else None
        return None

    def of(
        self, task: Task, part: Part | None, process: Process, random: np.random.Generator
    ) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Return one task's cards and findings."""
        counters, fixed = self.counters, self.with_the_part(task, part)
        aircraft = np.flatnonzero([not part or one.aircraft_type in part.types for one in self.fleet])
        aircraft = aircraft[np.argsort(counters.birth[aircraft], kind="stable")][slice(*process.on_file_for)]
        threshold = _limit(task.threshold)[0] if task.threshold else None
        done = planned(counters, aircraft, process, threshold, random) if fixed is None else self.days_of(fixed)
        if not threshold:  # signed off at delivery, which starts the first interval
            done = Done.of(np.append(done.aircraft, aircraft), np.append(done.day, counters.birth[aircraft] + 1))
        cards, findings = cards_and_findings(counters, done, process, part is not None, random)
        result = pl.when("failed").then(pl.lit("failed")).otherwise(pl.lit("passed"))
        words = col("significance").replace("significant", _SIGNIFICANT_WORDS.get(task.task_type, "significant"))
        findings = findings.with_columns(words=words)
        if fixed is None:
            cards = cards.filter(~col("lost")).select("tail", "date", result=result)
        else:
            delivered = cards.join(fixed, on=["tail", "date"], how="anti", maintain_order="left")
            cards = pl.concat([delivered.select("tail", "date", result=result), fixed], how="diagonal")
            faults = fixed.filter(result="failed").select(
                "tail", "date", significance=pl.lit("significant"), words=pl.lit("hidden")
            )
            findings = pl.concat([findings, faults])
        if process.on_file_since:
            cards, findings = (rows.filter(col("date") >= process.on_file_since) for rows in (cards, findings))
        return cards.with_columns(task=pl.lit(task.task)), findings.with_columns(task=pl.lit(task.task))


def _written_up(findings: pl.DataFrame) -> pl.DataFrame:
    """Return the findings in the order of their days, each with a reference and a description."""
    choices = col("words").replace_strict({name: list(words) for name, words in _WORDS.items()})
    return findings.sort("date", maintain_order=True).select(
        "task",
        "tail",
        "date",
        "significance",
        reference="NRC-" + pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(5),
        description=choices.list.get(pl.int_range(pl.len()) % choices.list.len()),
    )


def task_records(
    tasks: list[Task], parts: list[Part], fleet: list[Aircraft], installations: pl.DataFrame, seed: int
) -> TaskRecords:
    """Return the cards, findings and truth of every task with an interval, but a hard time: its record is a removal.

    Each task has a random stream of its own, so a change to one leaves the others, and the removals, as they are.
    """
    records, by_number = _Records(fleet, installations), {part.number: part for part in parts}
    oldest = max(one.last_day - one.birth for one in fleet) / 365.25
    cards, findings, truths = [], [], []
    for task in tasks:
        part, random = by_number.get(task.part_number or ""), np.random.default_rng([seed, *task.task.encode()])
        truth = PARTLESS.get(task) or _CHOSEN.get(task.task) or (part and _truth_beside(task, part, random))
        if not truth or (part and part.hard_time):
            continue
        process = _process(task, truth)
        own_cards, own_findings = records.of(task, part, process, random)
        cards.append(own_cards)
        findings.append(own_findings)
        figures = {name: getattr(process, name) for name in ("clock", "interval", "shape", "scale", "doubling_years")}
        optimum = round(process.optimum(_target(task), oldest))
        truths.append({"task": task.task, **figures, "required_reliability": _target(task), "optimum": optimum})
    return TaskRecords(
        pl.concat(cards, how="diagonal")
        .select("task", "tail", "date", "position", "result")
        .sort("date", maintain_order=True),
        _written_up(pl.concat(findings)),
        pl.DataFrame(truths, infer_schema_length=None),
    )
