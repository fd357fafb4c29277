"""What Onwing infers from an operator's files must be what the simulator knows to be true."""

from copy import copy
from datetime import date

import numpy as np
import polars as pl
import pytest

import onwing
from onwing.demo.flying import AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate
from schemas.codes import CLOCKS, Model
from tests.in_memory import analysed
from transforms.arrays.batch import Samples
from transforms.models.single import fit_one

FIRST, LATE, LAST = date(2012, 1, 1), date(2016, 7, 1), date(2021, 12, 31)
PARTS = [
    Part("wears", "", ("T",), 2, 2.5, 9000, robberies=0.3),
    Part("lasts", "", ("T",), 3, 1.4, 60_000, robberies=0.3),
    Part("hard-time", "", ("T",), 2, 2.0, 3000, clock="FC", hard_time=2000),
    Part("dies-young", "", ("T",), 1, 0.8, 400, clock="DY", robberies=0),
    Part("patched", "", ("T",), 2, 1.6, 7000, repair="minimal"),
]
COLUMNS = [
    "part_number",
    "tail",
    "position",
    "serial_number",
    "installed_date",
    "removed_date",
    "removal_type",
    "finding",
]


class World:
    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.fleet = fly([AircraftType("T", 16, 9, 2, delivery_years=7)], FIRST, LAST, random)
        self.installations = pl.concat(simulate(part, self.fleet, random) for part in PARTS)
        self.log = daily_log(self.fleet)

    def inputs(self, removals, start, log=None):
        parts = [(part.number, part.quantity, part.repair) for part in PARTS]
        return {
            "fleet": fleet_table(self.fleet),
            "utilisation": self.log if log is None else log,
            "removals": removals,
            "parts": pl.DataFrame(parts, ["part_number", "quantity_per_aircraft", "repair"], orient="row"),
            "settings": {"records_start": start},
        }

    def analyse(self, removals, start, log=None, **how):
        return analysed("models", **self.inputs(removals, start, log), **how)

    def on_file(self, start, installed):
        """Removals from `start` on, and the installed units: all, or only those whose robbery left a record."""
        listed = pl.col("removed_date").is_null() & (installed | (pl.col("carried_DY") > 0))
        return self.installations.filter((pl.col("removed_date") >= start) | listed).select(COLUMNS)

    def true_lives(self, part, clock, start, from_the_start=True, as_of=LAST):
        aircraft = {one.tail: one for one in self.fleet}
        for installation in self.installations.filter(part_number=part.number).iter_rows(named=True):
            one = aircraft[installation["tail"]]
            counter, opens, closes = one.counters[clock], (start - one.eve).days - 1, (as_of - one.eve).days
            off = one.last_day if installation["off"] is None else installation["off"]
            if off <= opens or installation["on"] > closes or (installation["on"] < opens and not from_the_start):
                continue
            zero = 0 if part.repair == "minimal" else counter[installation["on"]] - installation[f"carried_{clock}"]
            failed = installation["finding"] == "confirmed" and off <= closes
            entry, exit = (round(counter[day] - zero, 6) for day in (max(installation["on"], opens), min(off, closes)))
            if exit > entry or (failed and exit > 0):
                yield entry, exit, failed

    def check(self, results, start, parts=PARTS, **how):
        assert results.exposure["unexplained"].abs().max() < 0.01
        for part in parts:
            for clock in CLOCKS:
                minimal = part.repair == "minimal"
                lives = self.true_lives(part, clock, start, **(how | {"from_the_start": True} if minimal else how))
                entry, exit, failed = zip(*lives, strict=True)
                true = fit_one(Samples.single(exit, failed, entry), Model.POWER_LAW if minimal else Model.WEIBULL)
                found = results.fits.filter("chosen", part_number=part.number, clock=clock).row(0, named=True)
                where = (part.number, clock)
                assert (found["status"], found["failures"], found["suspensions"]) == (
                    "ok" if true.failures >= 3 else "too_few_failures",
                    true.failures,
                    true.suspensions,
                ), where
                assert (found["shape"], found["scale"]) == pytest.approx((true.shape, true.scale), rel=1e-8), where


@pytest.fixture(scope="module", params=[1, 2, 3])
def world(request):
    return World(request.param)


@pytest.mark.parametrize("installed", [True, False], ids=["survivors listed", "survivors inferred"])
def test_records_from_delivery(world, installed):
    results = world.analyse(world.on_file(FIRST, installed), FIRST, batch_checks=True)
    world.check(results, FIRST)
    assert results.notices["blocks"].count() == 0


def test_blank_installation_dates_follow_the_previous_removal(world):
    world.check(world.analyse(world.on_file(FIRST, False).drop("installed_date"), FIRST), FIRST)


def test_positions_can_be_told_from_installation_dates(world):
    world.check(world.analyse(world.on_file(FIRST, False).drop("position"), FIRST), FIRST)


def test_a_real_run_finds_the_same_whatever_the_order_of_rows():
    world = World(1)
    removals = world.on_file(FIRST, False)
    in_order = onwing.analyse(**world.inputs(removals, FIRST))
    assert in_order.rejected_rows.is_empty()
    world.check(in_order, FIRST)
    shuffled = world.inputs(removals.sample(fraction=1, shuffle=True, seed=1), FIRST, world.log.reverse())
    assert onwing.analyse(**shuffled).fits.equals(in_order.fits)


def test_an_earlier_as_of_day_sees_later_removals_as_installed(world):
    as_of = date(2019, 5, 17)
    world.check(world.analyse(world.on_file(FIRST, False), FIRST, as_of=as_of), FIRST, as_of=as_of)


def without_early_robberies(world):
    """The age that a unit brought from a robbery before the records is on no file, so it cannot be expected."""
    early = pl.col("installed_date") < LATE
    installations = world.installations
    for clock in CLOCKS:
        carried = pl.col(f"carried_{clock}")
        lost = pl.when(early).then(carried).max().over("part_number", "serial_number").fill_null(0)
        installations = installations.with_columns((carried - lost).clip(0))
    known = copy(world)
    known.installations = installations
    return known


def test_late_records_truncate_units_whose_installation_is_known(world):
    results = world.analyse(world.on_file(LATE, True), LATE)
    without_early_robberies(world).check(results, LATE)
    assert results.lives.filter(pl.col("entry_age") > 0).height > 50


def test_late_records_with_a_late_log_that_carries_the_counters(world):
    totals = {f"total_{name}": pl.col(name).cum_sum().over("tail").round(1) for name in ("hours", "cycles")}
    log = world.log.with_columns(**totals).filter(pl.col("date") >= LATE)
    results = world.analyse(world.on_file(LATE, False).drop("installed_date"), LATE, log)
    no_robberies = [part for part in PARTS if part.number in ("dies-young", "patched")]
    world.check(results, LATE, no_robberies, from_the_start=False)


def test_late_records_leave_out_units_installed_at_the_start_and_known_only_by_coming_off(world):
    results = world.analyse(world.on_file(LATE, False), LATE)
    left_out = results.notices.filter(topic="first_occupants_left_out")["part_number"].unique().to_list()
    assert "lasts" in left_out
    assert "hard-time" not in left_out  # every unit installed at the start came off, so all their ages are known
    known = without_early_robberies(world)
    known.check(results, LATE, [part for part in PARTS if part.number in left_out], from_the_start=False)
    known.check(results, LATE, [part for part in PARTS if part.number in ("hard-time", "patched")])
