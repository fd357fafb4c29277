import doctest
import re
import runpy

import pytest

import onwing
from schemas.inputs import KINDS
from tests.support import ROOT, command

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_generated_tables_are_current():
    for path, text in runpy.run_path(str(ROOT / "docs" / "refresh_tables.py"))["refreshed"]().items():
        assert path.read_text(encoding="utf-8") == text, "run: python docs/refresh_tables.py"


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_python_examples_run(page):
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_the_readmes_example_is_what_the_demo_shows(demo):
    quoted = re.search(r"--task (\S+)\n(Verdict.*?)```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    shown = " ".join(command("show", demo, "--task", quoted[1]).stdout.split())
    for entry in re.split(r"\n(?=\S)", quoted[2].replace("...\n", "")):
        assert " ".join(entry.split()) in shown


def test_every_view_is_described(demo):
    page = (ROOT / "docs" / "views.md").read_text(encoding="utf-8")
    names = onwing.query(demo, "show tables")["name"].to_list()
    for view in (
        "recommendations",
        "interval_methods",
        "programme_totals",
        "fits",
        "lives",
        "loads",
        "runs",
        "rejected_rows",
    ):
        names += onwing.query(demo, f"from {view} limit 0").columns
    assert [name for name in names if f"`{name}`" not in page and name not in KINDS] == []


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
