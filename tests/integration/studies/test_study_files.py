"""Study files on disk, and `onwing study` on them."""

import json
import re

import pytest

from flows.commands.one_study import solve_file
from schemas.errors import OnwingError
from tests.studies import SYSTEM, condition, evident, solved, toml
from tests.support import ROOT, SHARED, call, needs_shared


@needs_shared
def test_the_shared_study_gives_the_values_in_its_comments():
    found = json.loads(call("study", SHARED / "studies" / "redundant-system.toml", "--json").stdout)
    assert found["intervals"] == {"standby_pump": 2000, "shutoff_valve": 6000}
    assert found["packaged_intervals"] == {"standby_pump": 1500, "shutoff_valve": 6000}
    loss = found["conditions"]["loss_of_pressure"]
    assert (found["cost_per_hour"], loss["probability"], loss["binds"], loss["multiplier"]) == (
        0.075,
        1e-6,
        True,
        75_000,
    )


@needs_shared
def test_adhikaris_generator():
    found = json.loads(call("study", SHARED / "studies" / "generator-strategy.toml", "--json").stdout)
    assert [found[key] for key in ("ungrouped_cost", "best_single_group_cost", "cost")] == [26_600, 25_500, 24_600]
    assert (found["groups"], found["best_single_group"]) == (["G1", "G3"], "G1")
    assert [each["net_saving"] for each in found["all_groups"].values()] == [1100, 600, 900]
    assert list(found["tasks"].values()) == [*["CBM"] * 5, *["PM_OC"] * 3, "PM_HT", "PM_OC"]


def test_the_manuals_examples():
    one, other = re.findall(r"(?s)```toml\n(.*?)```", (ROOT / "docs/reference/studies.md").read_text(encoding="utf-8"))
    assert solved(one)["intervals"] == {"battery": 2000, "relay": 10_000}
    assert solved(other)["outcome"] == "solved"


def test_the_command_refuses_in_one_line_and_answers_redesign_with_success(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "s.toml").write_text(SYSTEM.replace("rate = 4e-5", 'part_number = "P"'))
    refused = call("study", file, "--json")
    assert (refused.exit_code, refused.stdout) == (1, "") and "Give the site with --site" in refused.stderr
    assert "No such file" in call("study", "none.toml").stderr
    assert "is not a site" in call("study", file, "--site", tmp_path).stderr
    file.write_text(SYSTEM.replace("1e-6", "1e-12"))
    done = call("study", file)
    assert (
        done.exit_code == 0
        and "Redesign: no interval meets the limit of loss, because of main + stand by" in done.stdout
    )


def test_a_search_that_does_not_converge_is_refused_in_one_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    units, conditions = {name: evident(1e-4) for name in "abc"}, {"x": condition(1e-8, "a b c")}
    (file := tmp_path / "s.toml").write_text(toml(kind="system", components=units, conditions=conditions))
    assert solve_file(file, None, "1")[0].about["outcome"] == "solved"
    with pytest.raises(OnwingError, match=r"^s.toml: it could not be solved \(the search .* did not converge\)"):
        solve_file(file, None, "1", most_steps=1)
