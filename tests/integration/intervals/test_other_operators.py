"""Other operators' lives can support a shorter interval or a forecast, and nothing else."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.stats import CensoredData, weibull_min

from schemas.tables import TABLES
from tests import cards
from tests.in_memory import analysed
from tests.operators import mpd, own_fleet, pool, removals

col = pl.col
START = {"records_start": "2020-01-01"}
ALONE = {"fleet": None, "parts": None, "utilisation": None, "settings": {"records_start": None}}
WORN = pool(removals(1, 30, 2.5, 6000, "QQ"), removals(2, 30, 2.5, 6500, "RR"))
SHOP = pool(removals(3, 40, 3, 2000, "SS")).drop_nulls("removed_date")
#: The only frames that other operators' rows may change.
MAY_CHANGE = {
    *("outside_lives", "operator_fits", "notices", "forecasts", "pooled_forecasts", "recommendations", "task_notices"),
    *("interval_methods", "task_effects", "cost_curves", "programme_review", "awaited_savings", "task_packages"),
}


def of_sides(results):
    return results.operator_fits.filter(clock="FH").rows_by_key(["side", "operator"], named=True, unique=True)


def test_adding_others_rows_never_extends_lengthens_or_removes_a_warning():
    """Each part is a draw of its own: of the own fleet's life and hard time, and of the others' life and number."""
    random, own, others, tasks = np.random.default_rng(24), [], [], []
    for number, part in enumerate(parts := [f"P{number}" for number in range(36)]):
        shape, scale = random.choice([0.7, 1, 2, 3.5]), 3000 * 30 ** random.random()
        own.append(removals(number, 12, shape, scale, part=part, hard_time=random.choice([np.inf, scale / 3])))
        for operator in ("QQ", "RR"):
            life = random.choice([1, 3]), scale * random.choice([0.1, 0.5, 1, 10, 1000])
            rows = removals(100 + number, random.choice([5, 40]), *life, operator, part)
            others.append(rows if random.random() < 0.8 else rows.drop_nulls("removed_date"))
        tasks.append(("RST", int(scale / 3), 6, part))
        for kind, fec in (("RST", 5), ("DET", 7), ("DET", 8), ("OPC", 9)):
            tasks.append((kind, int(scale * 8 ** random.uniform(-1.5, 0.2)), fec, part))
    files = own_fleet(12, parts) | {"mpd": mpd(*tasks), "settings": START}
    before = analysed(removals=pl.concat(own), **files)
    after = analysed(removals=pl.concat([*own, pool(*others[::2]), *others[1::2]]), **files)

    for name in {table.name for table in TABLES} - MAY_CHANGE:
        assert getattr(before, name).equals(getattr(after, name)), name
    assert before.notices.join(after.notices, on=before.notices.columns, how="anti", nulls_equal=True).is_empty()
    both = before.recommendations.join(after.recommendations, on=["task", "clock"], suffix="_after")
    assert {"extend", "shorten", "sample", "watch", "keep", "insufficient_data"} <= set(both["verdict"])
    assert both["safety_review"].any()
    assert both.filter("safety_review")["safety_review_after"].all()
    by_others = col("method_after").eq_missing("other_operators")
    for name in ("verdict", "recommended_interval", "reason", "optimal_interval", "age_reached", "safety_review"):
        assert both.filter(~by_others, col(name).ne_missing(col(f"{name}_after"))).is_empty(), name
    changed = both.filter(by_others)
    assert changed.height >= 5
    assert set(changed["verdict"]) <= {"watch", "keep", "insufficient_data"}
    assert set(changed["verdict_after"]) == {"shorten"}
    assert (changed["recommended_interval_after"] < changed["mpd_interval"]).all()
    assert changed["reason_after"].str.starts_with("By other operators' lives").all()
    grave = col("outcome").is_in(["investigate", "redesign"])
    assert set(before.programme_review.filter(grave)["task"]) <= set(after.programme_review.filter(grave)["task"])


def test_a_pools_workbook_alone_gives_fits_and_only_shortens():
    tasks = mpd(("RST", 6000, 6, "P"), ("RST", 500, 6, "P"), ("DET", 6000, 5, "P"))
    results = analysed(removals=pl.concat([WORN, SHOP]), mpd=tasks, **ALONE)
    ages, failed = WORN["hours_since_install"].to_numpy(), WORN["removal_type"].is_not_null().to_numpy()
    shape, _, scale = weibull_min.fit(CensoredData(ages[failed], right=ages[~failed]), 2, floc=0, scale=6000)
    fit, sides = results.fits.filter("chosen", clock="FH").row(0, named=True), of_sides(results)
    assert (fit["usable"], fit["failures"], fit["suspensions"]) == (True, failed.sum(), 60)
    assert (fit["shape"], fit["scale"]) == pytest.approx((shape, scale), rel=1e-4)
    assert (sides["others", None]["shape"], sides["others", "SS"]["status"]) == (
        pytest.approx(fit["shape"]),
        "survivors_unknown",
    )
    advice = results.recommendations.sort("task")
    assert advice["verdict"].to_list() == ["shorten", "insufficient_data", "shorten"]
    assert advice["optimal_interval"][0] == pytest.approx(scale * (-np.log(0.8)) ** (1 / shape), rel=1e-4)
    assert advice["safety_review"].to_list() == [False, False, True]
    assert "own_operator_unknown" in results.notices["topic"]


def test_a_shops_failures_show_no_wear_out_and_shorten_nothing():
    results = analysed(removals=SHOP, mpd=mpd(("RST", 6000, 6, "P"), ("DET", 6000, 5, "Q")), **ALONE)
    assert not results.fits["usable"].any()
    assert results.operator_fits["shape"].count() == results.programme_findings.height == 0
    assert set(results.recommendations["verdict"]) == {"insufficient_data"}
    assert "the units that have not failed are not listed" in results.recommendations["notes"][0]


def test_the_own_fleet_stands_beside_the_others_and_its_own_evidence_decides():
    twin = WORN.with_columns(part_number=pl.lit("Q"))
    own = removals(5, 10, 2.5, 25_000), removals(6, 1, 2.5, 9000, part="Q", days=600)
    files = own_fleet(10, "PQ") | {"mpd": mpd(("RST", 6000, 6, "P"))}
    results = analysed(removals=pl.concat([*own, WORN, twin]), settings=START, **files)
    sides = results.operator_fits.filter(col("operator").is_null(), clock="FH", family="P", side="own")
    own_fit = results.fits.filter("chosen", clock="FH", family="P")
    assert sides.select("failures", "suspensions").equals(own_fit.select("failures", "suspensions"))
    assert sides["differs"].item()
    assert results.recommendations["verdict"].item() != "shorten"
    assert "by other operators' lives of P" in results.recommendations["notes"].item()
    assert "other_operators" not in results.forecasts["basis"]


def test_a_small_fleet_borrows_a_forecast_as_of_any_day():
    rows = pl.concat([removals(5, 1, 2.5, 7000), WORN])
    results = analysed(removals=rows, settings=START, as_of="2022-01-01", **own_fleet(1))
    assert results.forecasts["basis"].item() == "other_operators"
    then = of_sides(results)["others", None]
    assert then["failures"] == (WORN["removed_date"] <= date(2022, 1, 1)).sum()
    assert then["exposure"] == pytest.approx(60 * 7320, rel=0.002)


def test_a_failure_that_may_be_the_own_fleets_blocks_an_extension():
    own, files = removals(7, 30, 3, 6000), own_fleet(30) | {"mpd": mpd(("RST", 2000, 6, "P")), "settings": START}
    copies = pool(own.with_columns(operator=pl.lit("XY")))
    stray = copies.drop_nulls("removed_date").head(1).with_columns(serial_number=pl.lit("lost"))
    results = analysed("verdicts", removals=pl.concat([own, stray]), **files)
    assert results.recommendations["verdict"].item() == "watch"
    assert "1 failure that may be the own fleet's" in results.recommendations["reason"].item()


def test_the_cards_of_another_operators_aircraft_in_the_fleet_file_carry_nothing():
    rows = cards.cards("T", 80, aircraft=range(8))
    fleet = cards.files({"T": {}}, rows)["fleet"].with_columns(operator=pl.Series(["XY", *["QQ"] * 7]))
    results = cards.judged({"T": {}}, rows, fleet=fleet, settings={"own_operators": ["XY"]})
    assert results.task_evidence["trials"].item() == 10
    assert results.recommendations["verdict"].item() == "insufficient_data"


def test_a_member_of_a_pool_is_fitted_apart_and_is_not_diluted():
    rows = pl.concat([WORN, pool(removals(4, 400, 1, 90_000, "ZZ"))])
    tasks, settings = mpd(("RST", 6000, 6, "P")), {"own_operators": ["qq"], "records_start": None}
    results = analysed(removals=rows, mpd=tasks, **ALONE | {"settings": settings})
    own = of_sides(results)["own", None]
    assert own["differs"]
    assert results.fits.filter("chosen", clock="FH")["shape"].item() == pytest.approx(own["shape"])
    assert results.recommendations["reason"].item().startswith("By the own fleet's lives with no tail")


def test_a_robbed_unit_keeps_its_age_and_a_part_repaired_in_place_has_no_life():
    rows = """
        part_number,operator,serial_number,removed_date,removal_type,hours_since_install
        P,QQ,1,2024-03-01,unscheduled,30
        P,QQ,1,2024-01-01,robbery,100
        P,QQ,2,2024-01-01,unscheduled,0
        M,QQ,3,2024-01-01,unscheduled,70
    """
    parts = "part_number,quantity_per_aircraft,repair\nM,1,minimal"
    lives = analysed(removals=rows, **ALONE | {"parts": parts}).outside_lives
    assert sorted(lives.select("entry_age", "exit_age", "failed").rows()) == [
        (0, 0, True),
        (0, 100, False),
        (100, 130, True),
    ]
    assert analysed(removals=rows.replace("P,", "M,"), **ALONE | {"parts": parts}).fits.is_empty()
