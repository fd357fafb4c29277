"""A synthetic airline of any size, written as the exports that it would put in its inbox."""

from dataclasses import astuple, dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from schemas.ata import CHAPTERS

FIRST_DAY, LAST_DAY = date(2016, 1, 1), date(2025, 12, 31)
_DAYS = (LAST_DAY - FIRST_DAY).days + 2  # the last is the day that a night adds
_CHECKS = '{ A = "750 FH", 4A = "3000 FH", C = "6000 FH OR 24 MO", 2C = "12000 FH OR 48 MO" }'
_STATIONS = pl.Series(["AAA", "BBB", "CCC", "DDD", "EEE", "FFF", "GGG", "HHH"])
#: The share of the cards that are on the parts' own tasks. The rest are on routine tasks, at these intervals in turn.
_ON_OWN_TASKS, _ROUTINE_HOURS = 0.25, (750, 750, 300, 1500, 3000)
#: A task is done at between these shares of its interval.
_YIELDS = (0.8, 1.0)


@dataclass(frozen=True)
class Size:
    aircraft: int = 1000
    legs: int = 10_000_000
    removals: int = 2_000_000
    parts: int = 20_000
    #: 0 gives an airline without task cards, findings or routine tasks.
    cards: int = 10_000_000
    #: Technical log entries, with an interruption for every fiftieth.
    entries: int = 0

    def share(self, share: float) -> "Size":
        return Size(*(round(share * count) for count in astuple(self)))


def _dates(day: np.ndarray) -> pl.Series:
    return pl.Series(np.datetime64(FIRST_DAY) + day.astype("timedelta64[D]"))


def _flying(size: Size, born: np.ndarray, random: np.random.Generator) -> tuple[pl.DataFrame, np.ndarray]:
    """The legs in order of their days, and each aircraft's hours at the end of each day."""
    in_service = np.arange(_DAYS)[:, None] >= born
    busy = in_service * random.uniform(0.7, 1.3, size.aircraft)
    legs = random.binomial(8, busy * size.legs / busy[:-1].sum() / 8)
    day, aircraft = (np.repeat(each.ravel(), legs.ravel()) for each in np.indices(legs.shape))
    hours = (random.uniform(1.2, 2.2, size.aircraft)[aircraft] * random.uniform(0.7, 1.3, day.size)).round(2)
    daily = np.bincount(aircraft * _DAYS + day, hours, size.aircraft * _DAYS).reshape(size.aircraft, _DAYS)
    origin, destination = (_STATIONS[random.integers(len(_STATIONS), size=day.size)] for _ in range(2))
    log = {"aircraft": aircraft, "date": _dates(day), "origin": origin, "destination": destination, "hours": hours}
    return pl.DataFrame(log).with_columns(cycles=1), daily.cumsum(axis=1)


def _removals(parts: pl.DataFrame, born: np.ndarray, counters: np.ndarray, random: np.random.Generator) -> pl.DataFrame:
    """Every position is followed from new, each unit for a Weibull life in hours."""
    shape, scale, quantity = (parts[name].to_numpy() for name in ("shape", "scale", "quantity_per_aircraft"))
    owner = np.repeat(np.arange(parts.height), quantity)
    position = np.arange(owner.size) - np.repeat(quantity.cumsum() - quantity, quantity) + 1
    installations = []
    for aircraft, counter in enumerate(counters):
        slot, on, start = np.arange(owner.size), np.full(owner.size, born[aircraft]), np.zeros(owner.size)
        while slot.size:
            life = scale[owner[slot]] * random.weibull(shape[owner[slot]])
            off = np.maximum(counter.searchsorted(start + life), on + 1)
            slot, on, off = (each[off < _DAYS] for each in (slot, on, off))
            installations.append(np.array([np.full(slot.size, aircraft), slot, on, off]))
            on, start = off, counter[off]
    aircraft, slot, on, off = np.concatenate(installations, axis=1)
    luck = pl.Series(random.random(slot.size))
    return pl.select(
        part_number=parts["part_number"][owner[slot]],
        aircraft=aircraft,
        position=position[slot],
        serial_number=pl.format("S{}", random.permutation(slot.size)),
        installed_date=_dates(on),
        removed_date=_dates(off),
        removal_type=pl.when(luck < 0.05).then(pl.lit("modification")).otherwise(pl.lit("unscheduled")),
        finding=pl.when(luck > 0.9).then(pl.lit("no_fault_found")).when(luck >= 0.05).then(pl.lit("confirmed")),
    ).sort("removed_date", "aircraft", "part_number", "position")


def _parts(size: Size, hours: np.ndarray, random: np.random.Generator) -> pl.DataFrame:
    """A tenth are carried twice. Scales are set so that the removals come to about the number asked for."""
    shape, quantity = random.uniform(0.8, 3, size.parts), 1 + (random.random(size.parts) < 0.1)
    failures = random.lognormal(0, 0.8, size.parts)
    failures *= size.removals / failures.sum()
    oldest = hours.max()
    exposure = np.array([((hours / oldest) ** each).sum() for each in shape]) * quantity
    # A renewed unit of shape above 1 fails less than the one that it replaces would have.
    hazard = failures / exposure * (1 + failures / exposure * (shape - 1) / 5)
    return pl.DataFrame(
        {"shape": shape, "scale": oldest / hazard ** (1 / shape), "quantity_per_aircraft": quantity}
    ).with_columns(part_number=pl.format("P{}", pl.int_range(pl.len()).cast(pl.String).str.zfill(5)))


def _tasks(parts: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """An inspection for each part, between a third and twice the age by which a fifth fail."""
    interval = pl.col("scale") * 0.223 ** (1 / pl.col("shape")) * random.uniform(0.33, 2, parts.height)
    return parts.select(
        task=pl.format("T-{}", "part_number"),
        task_type=pl.lit("DET"),
        interval=pl.format("{} FH", (interval / 500).ceil().cast(pl.Int64) * 500),
        fec=pl.Series(random.integers(5, 10, parts.height)),
        part_number="part_number",
        source=pl.lit("MRB"),
        man_hours=pl.Series(random.integers(1, 9, parts.height) / 2),
    )


def _hours(tasks: pl.DataFrame) -> np.ndarray:
    return tasks["interval"].str.strip_suffix(" FH").cast(pl.Float64).to_numpy()


def _due(tasks: pl.DataFrame, counters: np.ndarray, first_day: int, random: np.random.Generator) -> np.ndarray:
    """Return rows of the task, aircraft and day of each accomplishment from a day on. Every aircraft starts new."""
    hours, done = _hours(tasks), []
    for aircraft, counter in enumerate(counters):
        task, last = np.arange(hours.size), np.zeros(hours.size)
        while task.size:
            day = counter.searchsorted(last + hours[task] * random.uniform(*_YIELDS, task.size))
            task, day = task[day < _DAYS], day[day < _DAYS]
            done.append(np.array([task, np.full(task.size, aircraft), day], np.int32)[:, day >= first_day])
            last = counter[day]
    return np.concatenate(done, axis=1)


def _routine_tasks(own: pl.DataFrame, cards: float, flown: float, random: np.random.Generator) -> pl.DataFrame:
    """Return enough short tasks for so many cards in the hours flown. One in seven looks at a part."""
    count = max(round(cards * np.mean(_YIELDS) / flown / np.mean(1 / np.array(_ROUTINE_HOURS))), 1)
    number = pl.int_range(count)
    return pl.select(
        task=pl.format("R-{}", number.cast(pl.String).str.zfill(5)),
        task_type=pl.lit("GVI"),
        interval=pl.format("{} FH", pl.Series(np.resize(_ROUTINE_HOURS, count))),
        fec=pl.Series(random.integers(5, 10, count)),
        part_number=pl.when(number % 7 == 0).then(own["part_number"][random.integers(own.height, size=count)]),
        source=pl.lit("MRB"),
        man_hours=pl.Series(random.integers(1, 5, count) / 4),
    )


def _found_by_tasks(removals: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    """Return failed cards for a fifth of the failures of every tenth part, each on the day of its removal."""
    found = pl.col("part_number").str.ends_with("0") & pl.Series(random.random(removals.height) < 0.2)
    return removals.filter(found, finding="confirmed").select(
        task=pl.format("T-{}", "part_number"), aircraft="aircraft", date="removed_date", failed=True, significant=True
    )


def _with_cards(
    own: pl.DataFrame, removals: pl.DataFrame, size: Size, counters: np.ndarray, random: np.random.Generator
) -> dict[str, pl.DataFrame]:
    """Return the MPD with its routine tasks, the cards and their findings.

    The cards go back as far as gives the parts' own tasks their share. About 2% fail, and each of those has a finding.
    On a task with a part that is minor, unless it is a failure among the removals.
    """
    of_own = _due(own, counters, 0, random)
    first_day = int(np.quantile(of_own[2], max(1 - _ON_OWN_TASKS * size.cards / of_own.shape[1], 0)))
    of_own = of_own[:, of_own[2] >= first_day]
    flown = (counters[:, -1] - counters[:, first_day]).sum()
    routine = _routine_tasks(own, size.cards - of_own.shape[1], flown, random)
    of_routine = _due(routine, counters, first_day, random)
    of_routine[0] += own.height
    mpd, (task, aircraft, day) = pl.concat([own, routine]), np.concatenate([of_own, of_routine], axis=1)
    cards = pl.select(
        task=mpd["task"][task],
        aircraft=aircraft,
        date=_dates(day),
        failed=random.random(task.size) < 0.012 * random.lognormal(0, 1, mpd.height)[task],
        significant=mpd["part_number"].is_null()[task] & pl.Series(random.random(task.size) < 0.5),
    )
    found = _found_by_tasks(removals.filter(pl.col("removed_date") >= _dates(np.array([first_day]))[0]), random)
    cards = pl.concat([found, cards], how="vertical_relaxed")
    cards = cards.unique(["task", "aircraft", "date"], keep="first").sort("date", "aircraft", "task")
    card = ("task", "aircraft", "date")
    return {
        "mpd": mpd,
        "inspections": cards.select(*card, result=pl.when("failed").then(pl.lit("failed")).otherwise(pl.lit("passed"))),
        "findings": cards.filter("failed").select(
            *card,
            significance=pl.when("significant").then(pl.lit("significant")).otherwise(pl.lit("minor")),
            reference=pl.format("WO{}", pl.int_range(pl.len())),
        ),
    }


def _technical_log(count: int, log: pl.DataFrame, random: np.random.Generator) -> dict[str, pl.DataFrame]:
    """Return the defects and interruptions of some legs. A tenth of the defects are deferred, and none names a task."""
    codes = pl.Series(f"{chapter}-{section}0" for chapter in CHAPTERS if chapter > "20" for section in range(1, 6))
    number, luck = pl.int_range(pl.len()), pl.lit(pl.Series(random.random(count)))
    entries = log[np.sort(random.integers(log.height, size=count))].select(
        "aircraft",
        "date",
        ata=codes[(len(codes) * random.random(count) ** 2).astype(int)],
        reported_by=pl.when(luck > 0.4).then(pl.lit("pilot")).otherwise(pl.lit("maintenance")),
        description=pl.format("Fault message {} shown in the cruise and cleared by a reset", number),
        mel_category=pl.when(luck < 0.1).then(pl.lit("C")),
        closed_date=pl.col("date") + pl.duration(days=(luck < 0.1) * (number % 12)),
        reference=pl.format("TL{}", number),
    )
    late = entries.gather_every(50).select(
        "aircraft", "date", "ata", "reference", kind=pl.lit("delay"), minutes=number % 90
    )
    return {"defects": entries, "interruptions": late}


def write_airline(site: Path, night: Path, size: Size, seed: int = 1) -> dict[str, int]:
    """Ten years go to the site's inbox, and the day after them to `night`. Gives the inbox's rows by kind."""
    random = np.random.default_rng(seed)
    born = np.sort(random.integers(0, _DAYS // 2, size.aircraft))
    tails = pl.Series([f"X-{number:04}" for number in range(size.aircraft)])
    log, counters = _flying(size, born, random)
    parts = _parts(size, counters[:, -1], random)
    files = {
        "fleet": pl.DataFrame({"tail": tails, "aircraft_type": "T", "in_service_date": _dates(born)}),
        "utilisation": log,
        "removals": _removals(parts, born, counters, random),
        "parts": parts.select("part_number", "quantity_per_aircraft"),
        "mpd": _tasks(parts, random),
    }
    if size.cards:
        files |= _with_cards(files["mpd"], files["removals"], size, counters, random)
    if size.entries:
        files |= _technical_log(size.entries, log, random)
    for folder in (site / "inbox", night):
        folder.mkdir(parents=True)
    (site / "onwing.toml").write_text(f"records_start = {FIRST_DAY}\nsynthetic = true\nletter_checks = {_CHECKS}\n")
    for kind in [kind for kind, rows in files.items() if "aircraft" in rows.columns]:
        day = "removed_date" if kind == "removals" else "date"
        rows = files[kind].select(tails[files[kind]["aircraft"]].alias("tail"), pl.exclude("aircraft"))
        rows.filter(pl.col(day) > LAST_DAY).write_csv(night / f"{kind}-{LAST_DAY + timedelta(days=1)}.csv")
        files[kind] = rows.filter(pl.col(day) <= LAST_DAY)
    for kind, rows in files.items():
        rows.write_csv(site / "inbox" / f"{kind}.csv")
    return {kind: rows.height for kind, rows in files.items()}
