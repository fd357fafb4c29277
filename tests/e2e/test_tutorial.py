"""The tutorial's commands, from a built wheel and outside the checkout."""

import subprocess
import sys
import zipfile

import httpx

import onwing
from tests.browser import dashboard
from tests.manual import DOCS, assert_shows, commands_of
from tests.support import ROOT, environment

FROM_THE_WHEEL = ("-c", "import onwing.__main__ as command; assert 'installed' in command.__file__; command.main()")


def install_a_wheel(folder):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "installed")
    return environment(PYTHONPATH=str(folder / "installed"), COLUMNS="100")


def assert_is_one_screen_that_starts_with_today(output, site):
    lines = output.splitlines()
    assert lines[2:3] == ["To do today"]
    assert len(lines) <= 40
    assert max(map(len, lines)) <= 100
    starts = [line.split()[0] for line in lines if line[:1].strip()]
    order = ["Review", "Shorten", "Extend", "Tasks", "Waiting", "Why:"]
    assert [word for word in starts if word in order] == order
    reviews = onwing.query(site, "select task from task_verdicts where safety_review")["task"]
    assert {line.split()[0] for line in lines[4 : 4 + reviews.len()]} == set(reviews)


def test_the_tutorial_leads_from_a_wheel_to_an_approved_change(tmp_path):
    where, site = {"cwd": tmp_path, "env": install_a_wheel(tmp_path)}, tmp_path / "demo-site"
    for words, shown in commands_of(DOCS / "tutorial.md"):
        if words[0] == "dashboard":
            with dashboard(words[1], FROM_THE_WHEEL, words[2:], **where) as (address, _):
                assert httpx.get(address, trust_env=False, timeout=60).is_success
            continue
        done = subprocess.run([sys.executable, *FROM_THE_WHEEL, *words], capture_output=True, text=True, **where)
        assert done.returncode == 0, (words, done.stderr)
        assert_shows(done.stdout, shown)
        if words[0] == "demo":
            assert_is_one_screen_that_starts_with_today(done.stdout, site)
    listed = (site / "reports" / "changes-approved.csv").read_text(encoding="utf-8")
    assert (
        "32-10-00-01-01,General visual inspection of the main landing gear and its doors,approved,1A,900 FH" in listed
    )
