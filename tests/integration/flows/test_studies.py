"""Studies in a run: their rates, caps and alerts. Two aircraft fly 10 hours and 4 cycles a day."""

import json
import shutil
from math import gamma

import polars as pl
import pytest
from scipy.stats import chi2

import onwing
from flows.commands.what_if import rejudge
from onwing.pages import studies, study_tasks
from onwing.pages.snapshot import snapshot_of
from onwing.reports.study import study_named
from schemas.site import Site
from tests.studies import condition, evident, hidden, toml
from tests.support import VALVE, TestSite, call, daily

#: By its own P-F interval it would go from 1,000 to 1,200 FH.
EXTENDS = {"task_type": "FNC", "interval": "1000 FH", "pf_interval": "6000 FH", "test_accuracy": 0.9}
EXTENDS |= {"allowed_probability": 0.001, "fec": "6", "source": "MRB", "part_number": "P"}
PLAIN = EXTENDS | dict.fromkeys(("pf_interval", "test_accuracy", "allowed_probability"))
#: Each task's cells and its study's optimum; then the verdict, the advice and words of the reason.
TASKS = {
    "free": (EXTENDS, 5000, "extend", 1200, "one step"),
    "held": (EXTENDS, 1150, "extend", 1100, "limited by the 1,150 FH that the study s allows"),
    "no room": (EXTENDS, 1050, "watch", None, "leaves nothing"),
    "exact": (EXTENDS | {"pf_interval": "3000 FH"}, 1000, "keep", 1000, "within 10%"),
    "within the band": (EXTENDS | {"pf_interval": "3000 FH"}, 990, "shorten", 950, "The study s allows"),
    "shorter still": (EXTENDS | {"pf_interval": "900 FH"}, 800, "shorten", 300, "P-F interval"),
    "no evidence": (PLAIN, 800, "shorten", 800, "less than the MPD's 1,000 FH"),
    "no part": (PLAIN | {"part_number": None}, 800, "shorten", 800, "The study s"),
    "no part, no harm": (
        PLAIN | {"part_number": None},
        8000,
        "not_analysed",
        None,
        "the study s allows no part, no harm 8,000 FH",
    ),
    "mandatory": (EXTENDS | {"source": "CMR", "fec": "8"}, 800, "shorten", 800, "The study s"),
    "calendar": (PLAIN | {"interval": "100 DY"}, 800, "shorten", 80, "800 FH (about 80 DY)"),
    "cycles": (EXTENDS | {"interval": "200 FC", "pf_interval": "6000 FC"}, 560, "extend", 220, "224 FC that the study"),
    "not needed": (PLAIN | {"consequence": "non_significant"}, 5000, "insufficient_data", None, ""),
    "threshold": (PLAIN | {"threshold": "9000 FH"}, 5000, "insufficient_data", None, ""),
    "later": (PLAIN | {"interval": "9000 FH WHICHEVER COMES LATER"}, 800, "shorten", 800, "The study s"),
    "hopeless": (EXTENDS | {"fec": "8"}, 9, "watch", None, "no check interval of hopeless meets its limit: redesign"),
}


def experienced(folder):
    """Return a site whose one part has run long enough for an extension."""
    site = TestSite(folder / "site")
    site.settings("records_start = 2024-01-01\npolicy.experience_units = 1")
    site.put(utilisation=daily(last="2024-07-18"))
    return site


@pytest.fixture
def site(tmp_path):
    return experienced(tmp_path)


def study(optima, **more):
    """Each task has a condition to itself, and a component of the same name."""
    units = {task: hidden(1e-5, task=task) for task in optima}
    conditions = {task: {"limit": 5e-11 * hours, "cut_sets": [["e", task]]} for task, hours in optima.items()}
    return toml(kind="system", components=units | {"e": evident(1e-5, rectification=0)}, conditions=conditions, **more)


def write(site, text, name="s.toml"):
    (path := site.root / "studies" / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8") if text else path.unlink()


def mpd(tasks):
    return pl.DataFrame([{"task": task} | cells for task, cells in tasks.items()]).write_csv().encode()


def advice(results, task="1"):
    return results.recommendations.filter(task=task).select("verdict", "recommended_interval").row(0)


def news(site):
    sql = "select message from alerts where run_id = (select max(run_id) from runs) and message like 'Study %'"
    return " ".join(message for (message,) in site.ask(sql))


def test_a_study_caps_its_tasks_and_every_command_agrees(site, tmp_path):
    write(site, study({task: hours for task, (_, hours, *_) in TASKS.items()}))
    results = site.run(mpd=mpd({task: cells for task, (cells, *_) in TASKS.items()}))
    for task, (_, _, verdict, interval, words) in TASKS.items():
        assert advice(results, task) == (verdict, interval), task
        assert words in results.recommendations.filter(task=task)["reason"].item()
    assert set(results.recommendations.filter("safety_review")["task"]) == {"mandatory", "hopeless"}
    assert results.thresholds.select("verdict", "recommended_threshold", "method").rows() == [
        ("shorten", 5000, "system_study")
    ]
    review = dict(results.programme_review.select("task", "outcome").rows())
    assert [review[task] for task in ("no part", "not needed", "hopeless")] == ["adjust", "not_assessed", "redesign"]

    assert call("reproduce", site.root, "--run", 1).exit_code == 0
    with snapshot_of(Site(site.root)) as snapshot:
        for limit in snapshot.ask("from task_limits where verdict <> 'not_analysed'").iter_rows(named=True):
            assert rejudge(snapshot.warehouse, snapshot.settings, limit).row["reason"] == limit["reason"]
        solved = study_named(snapshot, "s")
        shortened = set(snapshot.ask("from task_verdicts where verdict = 'shorten'")["task"])
        for run in (snapshot, None):
            assert set(study_tasks.caps_of(solved, run).filter("forces")["task"]) == shortened
        said = studies.headline(solved, snapshot)[0].text
        assert said.startswith("The study forces 8 tasks (calendar, later, mandatory and 5 more) to be shortened.")
        assert "No interval of task hopeless is short enough" in said
        assert (listed := studies.listing(snapshot).rows)["effect"].item() == said
        assert studies.answer(listed).text.startswith("A task must be shortened because of the study s.")
        tasks = studies.sections(solved, "USD", snapshot)["Tasks"][0].rows
        assert tasks.filter(task="calendar").select("verdict", "advice").row(0) == ("shorten", "80 DY")
    assert "The study forces 8 tasks" in call("study", site.root / "studies" / "s.toml").stdout
    assert "The study forces 8 tasks" in onwing.report(site.root, study="s", out=tmp_path)[0].read_text(
        encoding="utf-8"
    )
    for task in ("no part", "hopeless", "held"):
        assert call("show", site.root, "--task", task).exit_code == 0
        (pack,) = onwing.report(site.root, task=task, out=tmp_path)
        assert "studies/s.toml" in pack.read_text(encoding="utf-8")
    assert (
        "longer than the 800 FH" in onwing.decide(site.root, "no part", "accept", by="A", why="B", interval="900 FH")[0]
    )


def test_an_extension_waits_for_the_other_tasks_of_its_condition(site):
    units = {"e": evident(1e-5), "a": hidden(1e-5, task="1"), "b": hidden(1e-5, task="2")}
    write(site, toml(kind="system", components=units, conditions={"c": condition(2e-7, "e a", "e b")}))
    results = site.run(mpd=mpd({"1": EXTENDS, "2": PLAIN | {"interval": "2500 FH"}}))
    assert (advice(results), advice(results, "2")) == (("watch", None), ("shorten", 2000))
    reasons = results.recommendations["reason"]
    assert "also needs task 2 shortened" in reasons[0] and "the MPD's intervals meet the limits too" in reasons[1]
    assert not news(site)
    site.run(mpd=mpd({"1": EXTENDS, "2": PLAIN | {"interval": "4000 FH"}}))
    assert site.ask("select outcome, needs_review from studies") == [("solved", True)]
    assert "(above its limit): c: At the MPD's intervals it is 2.46e-7" in news(site)
    assert advice(site.run(mpd=mpd({"1": EXTENDS, "2": PLAIN | {"interval": "2000 FH"}}))) == ("extend", 1200)
    assert "no longer above its limit" in news(site)


def test_a_slip_in_a_study_fails_no_run_and_frees_no_task(site):
    write(site, text := study({"1": 800, "2": 5000}))
    write(site, "notes", "notes.txt")
    site.run(mpd=mpd({"1": EXTENDS, "2": EXTENDS, "3": EXTENDS, "4": EXTENDS}))
    assert "notes.txt" in site.ask("select message from notices where topic = 'studies'")[0][0]
    write(site, text.replace("limit", "limt"))
    write(site, "kind = system\nrate = 4\nunit = {mpd_task=3}", "new/one.toml")
    for night in range(2):
        results = site.run()
        with snapshot_of(Site(site.root)) as snapshot:
            said = studies.headline(study_named(snapshot, "s"), snapshot)[0].text
        assert said == "The study forces task 1 to be shortened. The study lets task 2 be extended no further."
        assert [advice(results, task) for task in "1234"] == [
            ("shorten", 800),
            *[("watch", None)] * 2,
            ("extend", 1200),
        ]
        assert ("studies/s.toml, line 3: unknown key" in news(site)) == (night == 0)
    assert site.ask("select study, outcome from studies") == [("new/one", "refused"), ("s", "refused")]
    write(site, text)
    write(site, None, "new/one.toml")
    assert advice(site.run(), "2") == ("extend", 1200)
    assert "Study s (read again)" in news(site) and "Study new/one (removed)" in news(site)


#: Ways in which the other task of a condition is not known to be short enough.
UNKNOWN = {"unread": {"interval": "4Z"}, "threshold": {"threshold": "9000 FH"}, "absent": {"task": "elsewhere"}}


@pytest.fixture(scope="module")
def several(tmp_path_factory):
    """One run of several studies that have no task in common."""
    site, tasks = experienced(tmp_path_factory.mktemp("studies")), {"deferred": EXTENDS, "AB-1": EXTENDS}
    for case, cells in UNKNOWN.items():
        units = {"e": evident(1e-5), "a": hidden(1e-5, task=f"{case} 1"), "b": hidden(1e-5, task=f"{case} 2")}
        write(
            site, toml(kind="system", components=units, conditions={"c": condition(2e-7, "e a", "e b")}), f"{case}.toml"
        )
        tasks |= {f"{case} 1": EXTENDS, f"{case} 2": PLAIN | cells}
    units, limit = {"e": evident(1e-4), "a": hidden(1e-4, task="deferred")}, condition(7.001e-6, "e a")
    write(site, toml(kind="system", checks={"A": 1000}, components=units, conditions={"c": limit}), "deferral.toml")
    write(site, study({"ab 1": 800}), "misspelt.toml")
    return site, site.run(mpd=mpd(tasks))


@pytest.mark.parametrize("case", UNKNOWN)
def test_another_task_that_is_not_known_to_be_short_enough_holds_an_extension_back(several, case):
    assert advice(several[1], f"{case} 1") == ("watch", None)


def test_a_deferral_leaves_room_for_the_extension_that_is_advised_with_it(several):
    site, results = several
    assert advice(results, "deferred") == ("extend", 1200)
    deferrals = site.ask("select mmel_interval from study_components where study = 'deferral' and not hidden")
    assert deferrals == [(100,)]  # 700 - 1,200 / 2


def test_a_misspelt_link_is_told_and_holds_back_the_task_it_may_mean(several):
    site, results = several
    assert advice(results, "AB-1") == ("watch", None)
    assert "Its task 'ab 1' is not in the MPD" in news(site)


def test_a_calendar_task_is_capped_at_the_busier_utilisation(site):
    slow = daily(first="2024-01-01", last="2024-12-31").replace(",10,4", ",2,1")
    write(site, study({"1": 600}))
    log = slow + daily(first="2025-01-01", last="2025-12-31").partition("\n")[2]
    assert advice(site.run(utilisation=log, mpd=mpd({"1": PLAIN | {"interval": "80 DY"}}))) == ("shorten", 60)


def test_a_cap_outlasts_a_lost_rate_a_broken_file_under_a_new_name_and_a_lost_folder(site, tmp_path):
    write(site, text := study({"1": 900}))
    site.run(mpd=mpd({"1": EXTENDS}))
    write(site, text := study({"1": 800}))
    site.run()
    assert site.ask("select causes, why from changes") == [
        ("study", "in the study s, its cap went from 900 FH to 800 FH")
    ]
    write(site, text.replace('"rate" = 1e-05, "rect', '"part_number" = "Q", "rect'))
    assert (advice(site.run()), site.ask("select outcome from studies")) == (("shorten", 800), [("insufficient_data",)])
    assert "so an earlier run's cap stands" in site.ask("select notes from recommendations")[0][0]
    write(site, None)
    write(site, text + "oops", "renamed.toml")
    assert advice(site.run()) == ("shorten", 800)
    shutil.rmtree(site.root / "studies")
    (site.root / "studies").symlink_to(tmp_path / "share")
    with pytest.raises((OSError, onwing.OnwingError), match="studies"):
        site.run()


def test_a_part_without_a_fit_says_what_is_missing_or_uses_the_stated_rate(site):
    units = {
        "e": evident(1e-5),
        "bare": hidden(None, part_number="P", task="1"),
        "hopeful": hidden(1e-6, part_number="P"),
        "wary": hidden(1e-3, part_number="P"),
        "stray": hidden(None, part_number="Q"),
    }
    write(
        site,
        toml(
            kind="system", components=units, conditions={name: condition(1e-6, f"e {name}") for name in list(units)[1:]}
        ),
    )
    assert advice(site.run(mpd=mpd({"1": EXTENDS}))) == ("watch", None)
    assert site.ask("select rate from study_components where hidden") == [(None,), (1 / 4000,), (1e-3,), (None,)]
    assert "P has 1 usable failure in 4,000 FH, and a fit needs 2 more" in news(site)
    assert "part Q is in neither the parts file nor the removals" in news(site)
    site.run(parts=VALVE.replace("1.71,68881.6", "2,500"))
    assert site.ask("select rate from study_components where component = 'bare'")[0][0] >= 1 / (500 * gamma(1.5))


def test_the_demos_studies_rest_on_its_fits_and_the_command_gives_the_runs_figures(demo):
    assert onwing.query(demo, "select kind, outcome from studies").rows() == [
        ("strategy", "solved"),
        ("system", "solved"),
    ]
    shape, scale, count = onwing.query(
        demo, "select shape, scale, failures from fits where chosen and part_number = '2910-01' and clock = 'FH'"
    ).row(0)
    found = json.loads(call("study", demo / "studies" / "hydraulics.toml", "--json").stdout)
    pump = found["components"]["left_pump"]
    assert pump["rate"] == pytest.approx(1 / (scale * gamma(1 + 1 / shape)))
    assert pump["upper_rate"] / pump["rate"] == pytest.approx(chi2.ppf(0.95, 2 * count + 2) / (2 * count))
    stored = onwing.query(demo, "select component, optimal_interval from study_components where hidden")
    assert dict(stored.rows()) == found["intervals"] and "synthetic" in found["fits"]
    capped = onwing.query(demo, "from recommendations join task_caps using (task)").row(0, named=True)
    assert capped["mpd_interval"] < capped["recommended_interval"] <= capped["cautious_interval"] < capped["interval"]
    modes = onwing.study(demo / "studies" / "engine-accessories.toml")["failure_modes"].values()
    assert len({mode["policy"] for mode in modes}) == 7
    assert sum(bool(mode["failures"]) for mode in modes) == 7


def test_a_study_alone_finds_its_site_or_is_given_one(demo, tmp_path, monkeypatch):
    shutil.copy(demo / "studies" / "hydraulics.toml", file := tmp_path / "trial.toml")
    given = onwing.study(file, site=demo)
    monkeypatch.chdir(demo)
    assert onwing.study(file) == given and given["outcome"] == "solved"
