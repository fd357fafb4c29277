"""A shape from too few failures, an extreme one, or one without its survivors is never presented as an estimate."""

import polars as pl
import pytest

import onwing
from onwing.pages import model
from onwing.pages.blocks import Note
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import Subject
from schemas.notices import on_lives
from schemas.settings import Settings
from schemas.site import Site
from tests.in_memory import analysed
from tests.support import call
from transforms.intervals.evidence import Evidence
from transforms.studies.rates import life_from, stated_life
from warehouse.connections import writing
from warehouse.migrate import MIGRATIONS

AGES = range(2000, 3200, 100)
MPD = "task,task_type,interval,fec,source,part_number\nT,DIS,9000 FH,5,MRB,P"
HEADER = "part_number,tail,removal_type,hours_since_install"
NO_OTHER_FILES = dict.fromkeys(("fleet", "utilisation", "parts"))


def failures(part="P", ages=AGES):
    return "".join(f"\n{part},A{number},unscheduled,{age}" for number, age in enumerate(ages))


@pytest.mark.parametrize(
    ("lives", "status"),
    [
        ("1000,1000\n1030,", "too_few_failures"),
        ("400,400\n1000,1000\n1500,", "too_few_failures"),
        ("1000,1000\n1004,1004\n1010,1010\n500,", "extreme_shape"),
        ("1e-9,1e-9\n1,1\n1e9,1e9\n2e9,", "extreme_shape"),
        ("400,400\n700,700\n1000,1000\n1500,", "ok"),
    ],
)
def test_one_data_set_keeps_its_figures_but_prints_only_an_estimate(tmp_path, lives, status):
    (file := tmp_path / "lives.csv").write_text(f"lower,upper\n{lives}")
    fit, printed = onwing.fit(file), call("fit", file).output
    assert (fit.status, fit.shape > 0) == (status, True)
    assert ("Shape" in printed, "ranks" in printed, "No estimate" not in printed) == (status == "ok",) * 3
    assert "no survivors" not in printed
    assert onwing.fit(file, shape=2).status == "weibayes"


def test_a_file_of_failures_alone_is_fitted_with_a_caution(tmp_path):
    (file := tmp_path / "lives.csv").write_text("lower,upper\n400,400\n700,700\n1000,1000")
    assert "overstates wear-out" in call("fit", file).output


@pytest.mark.parametrize(
    "files",
    [
        {"removals": HEADER + failures() + failures("UNTENDED") + "\nP,Z,scheduled,50"},
        {
            "removals": HEADER + failures() + failures("UNTENDED"),
            "fleet": "tail,aircraft_type,in_service_date" + "".join(f"\nA{n},T,2020-01-01" for n in range(30)),
            "parts": "part_number,quantity_per_aircraft\nP,1\nUNTENDED,1",
        },
    ],
    ids=["one_suspension", "fleet_without_a_log"],
)
def test_failures_without_their_survivors_support_no_claim(files):
    found = analysed("verdicts", settings={"records_start": None}, **NO_OTHER_FILES | files, mpd=MPD)
    fit = found.fits.filter("chosen", family="P", clock="FH").row(0, named=True)
    assert (fit["status"], fit["usable"], fit["shape_lower"] > 1) == ("ok", False, True)
    advice = found.recommendations.select("verdict", "optimal_interval", "safety_review")
    assert advice.rows() == [("insufficient_data", None, False)]
    assert found.task_notices.filter("decides")["topic"].to_list() == ["survivors_unknown"]
    assert found.programme_findings.is_empty() and found.model_checks.is_empty()
    assert found.forecasts.filter(pl.col("basis") != "constant_rate").is_empty()


def test_without_survivors_only_a_wholly_stated_model_is_usable():
    files = {"parts": "part_number,shape,scale\nP,2,5000\nQ,2,", "removals": HEADER + failures(ages=[900])}
    files["removals"] += failures("Q", [1000, 1004, 1010])
    fits = analysed("models", settings={"records_start": None}, **NO_OTHER_FILES | files).fits
    assert fits.filter("chosen", clock="FH")["status", "usable"].rows() == [("stated", True), ("weibayes", False)]


def test_a_study_takes_no_rate_from_failures_without_their_survivors():
    notice = on_lives.SURVIVORS_UNKNOWN.notice(what_to_add="add the fleet")
    evidence = Evidence("P", "T", "FH", status="ok", failures=12, exposure=30_000, notices=(notice,))
    unstated, stated = (life_from(evidence, stated_life(rate), Settings()) for rate in (None, 1e-5))
    assert unstated.rate is None and notice.message in unstated.basis
    assert (stated.rate, stated.blocks) == (1e-5, "extension")


def test_pages_say_why_there_is_no_estimate_and_an_earlier_run_is_held_to_the_same_rule(site):
    parts = {"P": AGES, "FEW": [700, 900], "TIED": [1000, 1004, 1010], "SOUND": AGES}
    removals = HEADER + "".join(failures(part, ages) for part, ages in parts.items())
    site.settings("lives.complete_from_new = true")
    site.run(**NO_OTHER_FILES, mpd=MPD, removals=removals + "\nSOUND,Z,,2500\nFEW,Z,,2500\nTIED,Z,,500")
    assert site.ask("select lacks from missing_evidence") == [("survivors",)]
    reasons = {"P": "not accounted for", "FEW": "it takes 3 failures", "TIED": "outside 0.1 to 50", "SOUND": "bounds"}
    for earlier in (False, True):
        if earlier:
            with writing(Site(site.root).warehouse) as connection:
                connection.execute("update store.fits set usable = null, status = if(shape > 0, 'ok', status)")
                script = next(text for each in MIGRATIONS.glob("*.sql") if "set usable" in (text := each.read_text()))
                connection.execute(next(each for each in script.split(";") if "set usable" in each))
        with snapshot_of(Site(site.root)) as snapshot:
            for part, why in reasons.items():
                subject = Subject(snapshot, part, "ALL", "FH")
                said = repr(model.figures(subject))
                assert why in said and ("scale" in said) == subject.fitted == (part == "SOUND")
            assert isinstance(model.failures_plot(Subject(snapshot, "P", "ALL", "FH")), Note)
