"""`onwing escalate` on a real run, and its rows taken back into the site."""

import json
from copy import copy
from shutil import copytree

import pytest

from tests.cards import cards, day, files
from tests.support import TestSite, call

TASKS = {
    "proven": {"interval": "600 FH", "man_hours": 2, "description": "<b>Look</b>"},
    "=waits": {"interval": "1A", "man_hours": 1},
    "cmr": {"interval": "2A", "man_hours": 1, "source": "CMR"},
}
ASKED = ("--check", "A", "--to", "700 FH")


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("escalate") / "site")
    site.settings('letter_checks.A = "600 FH"')
    given = files(TASKS, [*cards("proven", 33, 60), *cards("=waits", 20, 60)])
    site.put(**{kind: rows.write_csv() for kind, rows in given.items() if rows is not None}, parts=None, removals=None)
    site.run()
    return site


def outcomes(site, *asked):
    return {task["task"]: task for task in json.loads(call("escalate", site.root, *asked, "--json").stdout)["tasks"]}


def test_the_answer_in_words_and_as_json(ran):
    assert {name: task["outcome"] for name, task in outcomes(ran, *ASKED).items()} == {
        "=waits": "needs_evidence",
        "cmr": "drops_out",
        "proven": "supported",
    }
    said = " ".join(call("escalate", ran.root, *ASKED).stdout.split())
    for words in ("Not yet: 1 task of 3 needs evidence", "20 clean checks of 33", "Lead aircraft", 'A = "700 FH"'):
        assert words in said


def test_a_long_move_is_split(ran):
    proven = outcomes(ran, "--check", "a", "--to", "800 FH")["proven"]
    assert (proven["outcome"], proven["first_step_outcome"]) == ("needs_evidence", "supported")
    assert "Two steps do not suffice" in call("escalate", ran.root, "--check", "A", "--to", "1000 FH").stdout


def test_an_unknown_check_is_refused(ran):
    refused = call("escalate", ran.root, "--check", "Z", "--to", "700 FH", "--json")
    assert (refused.exit_code, refused.stdout, "A (600 FH)" in refused.stderr) == (1, "", True)


def test_the_pack_stands_alone_and_its_rows_put_the_check_in_force(ran, tmp_path):
    site = copy(ran)
    site.root = copytree(ran.root, tmp_path / "site")
    assert call("escalate", site.root, *ASKED, "--out", tmp_path, "--effective", day(1800)).exit_code == 0
    pack = (tmp_path / "escalation-A-700FH-run-1.html").read_text(encoding="utf-8")
    for words in ("Method and assumptions", "SHA-256", "Yield", "Guards", "Trial plan", "&lt;b&gt;Look"):
        assert words in pack
    assert "<b>Look" not in pack
    assert "href=" not in pack.partition("<body")[2]

    assert call("decide", site.root, "proven", "reject", "--why", "Not now").exit_code == 0
    assert "was rejected" in outcomes(site, *ASKED)["proven"]["cautions"][0]

    rows = (tmp_path / "amp-escalation-A-700FH-run-1.csv").read_bytes()
    assert b"'=waits,600 FH" in rows
    site.settings('letter_checks.A = "700 FH"')
    in_force = site.run(amp=rows).recommendations.select("task", "current_interval")
    assert dict(in_force.rows()) == {"=waits": 600, "cmr": 1200, "proven": 700}
