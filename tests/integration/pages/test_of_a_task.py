"""What the pages of a task work out for themselves must be what the run found."""

import math
from html import unescape

import numpy as np
import polars as pl
import pytest
from scipy import stats

import onwing
from flows.commands.what_if import rejudge
from onwing.pages import costs, model, task
from onwing.pages.blocks import Note, Tone
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.what_if import standing_of, what_if
from schemas.alerts import Limit
from schemas.site import Site
from tests.support import SAFETY_TASK, VALVE
from transforms.alerts.choices import caution

FIGURES = ("optimal_interval", "optimal_lower", "optimal_upper", "sequential_lower", "recommended_interval")
SAMPLE = """
    from task_limits where verdict <> 'not_analysed'
    qualify row_number() over (partition by verdict, method, model, applies_to, clock order by task) = 1
"""


@pytest.fixture(scope="module")
def snapshot(demo):
    with snapshot_of(Site(demo)) as opened:
        yield opened


@pytest.fixture(scope="module")
def rejudged(snapshot):
    return [(limit, rejudge(snapshot.warehouse, snapshot.settings, limit)) for limit in snapshot.ask(SAMPLE).to_dicts()]


def subject_of(snapshot, name):
    limit = snapshot.first("from task_limits where task = ?", name)
    return subjects_of(snapshot, limit)[0]


def words_of(blocks):
    return unescape(as_html(blocks, picture=lambda _: ""))


def test_a_task_judged_again_gets_the_verdict_of_the_run(rejudged):
    assert len(rejudged) > 20
    for limit, again in rejudged:
        row = again.row
        for name in ("verdict", "safety_review", "reason", "notes"):
            assert row[name] == limit[name], (limit["task"], name)
        assert [row[name] for name in FIGURES] == pytest.approx([limit[name] for name in FIGURES]), limit["task"]


def test_another_reliability_gives_what_a_run_does_with_that_in_the_mpd(awkward):
    files = {
        kind: onwing.query(awkward.root, f"select * exclude (file, sheet, line) from {kind}")
        for kind in ("fleet", "utilisation", "parts", "removals", "mpd")
    }
    files["mpd"] = files["mpd"].with_columns(required_reliability=0.99)
    [real] = (
        onwing.analyse(**files, settings={"records_start": "2024-01-01"})
        .recommendations.filter(task="00417")
        .to_dicts()
    )
    with snapshot_of(Site(awkward.root)) as own:
        limit = own.first("from task_limits where task = '00417'")
        row = rejudge(own.warehouse, own.settings, limit, 0.99).row
    assert row["verdict"] == real["verdict"] == "shorten" != limit["verdict"]
    assert [row[name] for name in FIGURES] == pytest.approx([real[name] for name in FIGURES], rel=1e-6)


def test_the_band_meets_the_required_reliability_at_the_bounds_of_the_verdict(snapshot):
    limits = snapshot.ask(f"from ({SAMPLE}) where method = 'reliability_target' and optimal_lower < optimal_upper")
    assert set(limits["model"]) == {"weibull", "power_law"}
    for limit in limits.iter_rows(named=True):
        curve, hazard = subjects_of(snapshot, limit)[0].own_survival, -math.log(limit["required_reliability"])
        drawn = [np.interp(hazard, curve.hazard, line) for line in (curve.time, curve.lower, curve.upper)]
        assert drawn == pytest.approx([limit[name] for name in FIGURES[:3]], rel=1e-4), limit["task"]


def test_the_probability_plot_has_a_point_for_each_failure_about_the_fitted_line(snapshot):
    subject = subject_of(snapshot, "24-20-00-01-01")
    spec = model.failures_plot(subject).spec
    *_, line, points = (pl.DataFrame(spec["datasets"][layer["data"]["name"]]) for layer in spec["layer"])
    life = stats.weibull_min(subject.fit["shape"], scale=subject.fit["scale"])
    failed = snapshot.ask("select exit_age from lives where failed and family = '2420-01' and clock = 'FH' order by 1")
    assert points["x"].to_list() == pytest.approx(failed["exit_age"].to_list())
    assert line["y"].to_numpy() == pytest.approx(-life.logsf(line["x"]), rel=1e-5)
    assert np.abs(1 - np.exp(-points["y"].to_numpy()) - life.cdf(points["x"])).max() < 0.06


def test_a_what_if_on_a_stated_model_gives_its_chance_and_its_labour(site):
    site.run(parts=VALVE, mpd=SAFETY_TASK.replace("number", "number,man_hours") + ",2")
    with snapshot_of(Site(site.root)) as own:
        subject = subject_of(own, "1")
        words = words_of(what_if(subject, subject.limit, 11_000, 0.9))
        assert f"{stats.weibull_min.sf(11_000, 1.71, scale=68_881.6):.1%}</dd>" in words
        assert "0.01 USD/FH, against 0.0044 at the MPD's" in words
        assert "What follows is no advice" in words_of(what_if(subject, subject.limit, 30_000, 0.5))


def test_no_interval_beyond_the_advice_is_ever_shown_as_supported(rejudged):
    for limit, again in rejudged:
        most = limit["recommended_interval"] if limit["verdict"] in ("extend", "shorten") else limit["mpd_interval"]
        assert standing_of(most * 1.001, again).tone == Tone.DANGER, limit["task"]
        assert standing_of(most, again).tone != Tone.DANGER or limit["safety_review"], limit["task"]


def test_an_extension_that_takes_a_lower_reliability_is_no_plain_yes(snapshot):
    subject = subject_of(snapshot, "36-10-00-01-01")
    beside, *_ = what_if(subject, subject.limit, 26_000, 0.5)
    notes = [block for block in beside.left if isinstance(block, Note)]
    assert [note.tone for note in notes] == [Tone.WARNING] * 2
    assert notes[1].text.endswith("not as the task stands.")


def test_a_part_that_does_not_decide_the_verdict_still_counts_against_an_interval(site):
    """P has too few failures and so decides. V's optimum is 18,474 FH at FEC 5, and 28,652 FH at FEC 6."""
    site.run(
        parts=VALVE.replace("P,T", "V,T") + "\nP,T,1,,",
        mpd=SAFETY_TASK.replace("25000", "20000") + ";V\n2,DET,30000 FH,6,MRB,P;V",
    )
    with snapshot_of(Site(site.root)) as own:
        safety, other = (subjects_of(own, task.limits_of(own, name)[0])[1] for name in "12")
        flagged = safety.limit | {"safety_review": True}
        assert "another of its parts or methods" in words_of(task.rulings(own, [flagged]))
        words = words_of(what_if(safety, safety.limit, 20_000, 0.9))
        assert "longer than the optimum for V on T" in words
        assert "18,474 FH for V on T; the verdict rests on P on T" in words
        assert "longer than the optimum for V on T" in words_of(what_if(other, other.limit, 29_000, 0.8))
        assert "is not yet demonstrated for P on T" in words_of(what_if(other, other.limit, 9000, 0.8))
    seen = Limit(**{name: flagged[name] for name in Limit.__dataclass_fields__ if name in flagged})
    assert "needs a safety review for another part" in caution(seen, 20_000)


def test_a_task_judged_from_the_present_ages_shows_no_chance_from_new(snapshot):
    assert "New units" not in words_of(costs.of(subject_of(snapshot, "49-10-00-01-01")))
    assert "New units" in words_of(costs.of(subject_of(snapshot, "80-10-00-01-01")))
