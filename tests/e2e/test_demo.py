import json

import polars as pl

import onwing
from onwing.demo.site import TRUTH, airline
from schemas.codes import Method, Verdict
from tests.support import call
from transforms.intervals.methods import CARD_METHODS, METHODS, installed_units


def with_truth(demo, sql):
    truth = pl.read_csv(demo / TRUTH).select("part_number", "clock", true_shape="shape", true_scale="scale")
    return onwing.query(demo, sql).join(truth, on=["part_number", "clock"])


def test_it_is_the_airline_described(demo):
    sizes = (
        "select count(distinct tail), count(distinct parts.part_number), count(distinct task) from fleet, parts, mpd"
    )
    assert onwing.query(demo, sizes).row(0) == (60, 150, 200)
    assert onwing.query(demo, "from rejected_rows").is_empty()
    assert onwing.query(demo, "from notices where blocks is not null and topic not like 'model_%'").is_empty()
    assert onwing.query(demo, "from exposure where abs(in_lives - fleet_exposure) > 0.01").is_empty()
    verdicts = onwing.query(demo, "select verdict from recommendations")["verdict"]
    assert set(verdicts) == set(Verdict)


def test_every_method_governs_a_task_and_each_planted_fault_is_found(demo):
    governing = "select method from interval_methods where governs or variant = 'cap'"
    methods = {*(method.name for method in (*METHODS, *CARD_METHODS)), Method.DEMONSTRATION, Method.SYSTEM_STUDY}
    # The reading for installed units only caps an extension.
    assert set(onwing.query(demo, governing)["method"]) == methods - {installed_units.METHOD.name}
    warned = onwing.query(demo, "select part_number, test from model_checks where warns").rows()
    assert {("3030-01", "base"), ("2560-01", "clock")} <= set(warned)
    assert len(warned) <= 6  # some 250 tests at 1% raise a few by chance
    assert onwing.query(demo, "select serial_number from short_life_units").rows() == [("R0001",)]


def test_it_has_an_amp_a_change_in_each_state_and_a_case_for_a_longer_a_check(demo):
    states = onwing.query(demo, "select state from programme where reference is not null or verdict = 'extend'")
    assert set(states["state"]) == {"proposed", "rejected", "accepted", "submitted", "approved", "in_force"}
    case = json.loads(call("escalate", demo, "--check", "A", "--to", "850 FH", "--json").stdout)
    outcomes = {each["task"]: each["outcome"] for each in case["tasks"]}
    named = [outcomes[f"{ata}-00-01-01"] for ata in ("32-10", "27-20", "44-20")]
    assert named == ["supported", "drops_out", "needs_evidence"]


def test_it_is_seeded(demo):
    for kind, rows in airline()[0].items():
        assert (rows.write_csv() == (demo / "inbox" / f"{kind}.csv").read_text()) is True, kind


def test_the_fits_recover_the_true_shapes(demo):
    fits = with_truth(demo, "from fits where chosen and failures >= 10")
    assert fits.height > 30
    assert fits["true_shape"].is_between(fits["shape_lower"], fits["shape_upper"]).mean() > 0.85


def test_no_extension_passes_the_true_optimum_and_most_shortenings_are_right(demo):
    advice = with_truth(
        demo, "from recommendations where model = 'weibull' and method = 'reliability_target'"
    ).with_columns(true=pl.col("true_scale") * (-pl.col("required_reliability").log()) ** (1 / pl.col("true_shape")))
    extended, shortened = advice.filter(verdict="extend"), advice.filter(verdict="shorten")
    assert min(extended.height, shortened.height) >= 2
    assert (extended["recommended_interval"] <= extended["true"]).all()
    # A 95% bound misses now and then, among the forty or so tasks that have one.
    assert (shortened["true"] >= shortened["mpd_interval"]).sum() <= 1
