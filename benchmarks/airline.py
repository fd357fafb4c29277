"""A synthetic airline of any size, written as the exports that it would put in its inbox."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

FIRST_DAY, LAST_DAY = date(2016, 1, 1), date(2025, 12, 31)
_DAYS = (LAST_DAY - FIRST_DAY).days + 2  # the last is the day that a night adds
_CHECKS = '{ A = "750 FH", 4A = "3000 FH", C = "6000 FH OR 24 MO", 2C = "12000 FH OR 48 MO" }'
_STATIONS = pl.Series(["AAA", "BBB", "CCC", "DDD", "EEE", "FFF", "GGG", "HHH"])


@dataclass(frozen=True)
class Size:
    aircraft: int = 1000
    legs: int = 10_000_000
    removals: int = 2_000_000
    parts: int = 20_000

    def share(self, share: float) -> "Size":
        return Size(*(round(share * count) for count in (self.aircraft, self.legs, self.removals, self.parts)))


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
    for folder in (site / "inbox", night):
        folder.mkdir(parents=True)
    (site / "onwing.toml").write_text(f"records_start = {FIRST_DAY}\nsynthetic = true\nletter_checks = {_CHECKS}\n")
    for kind, day in (("utilisation", "date"), ("removals", "removed_date")):
        rows = files[kind].select(tails[files[kind]["aircraft"]].alias("tail"), pl.exclude("aircraft"))
        rows.filter(pl.col(day) > LAST_DAY).write_csv(night / f"{kind}-{LAST_DAY + timedelta(days=1)}.csv")
        files[kind] = rows.filter(pl.col(day) <= LAST_DAY)
    for kind, rows in files.items():
        rows.write_csv(site / "inbox" / f"{kind}.csv")
    return {kind: rows.height for kind, rows in files.items()}
