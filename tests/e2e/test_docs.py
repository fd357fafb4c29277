import doctest
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import onwing
from docs.scripts.tables import refreshed
from schemas.inputs import KINDS
from schemas.settings.file import parse_settings
from tests.manual import DOCS, assert_shows, commands_of, files_of
from tests.support import ROOT, call

README = ROOT / "README.md"


def test_the_generated_tables_are_current():
    for path, text in refreshed().items():
        assert path.read_text(encoding="utf-8") == text, "run: make docs"


def test_the_site_builds_with_no_dead_link_and_needs_no_other_host(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(build, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "hard time" in (tmp_path / "search" / "search_index.json").read_text(encoding="utf-8")
    for page in tmp_path.rglob("*.html"):
        assert not re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="https?:', page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", ["README.md", "docs/reference/api.md"])
def test_the_python_examples_run(page):
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_the_commands_of_the_guides_give_what_they_show(demo, tmp_path, monkeypatch):
    """A `console` block is run, and an `sh` block is not. The tutorial is followed in test_tutorial.py."""
    shutil.copytree(demo, tmp_path / "demo-site")
    monkeypatch.chdir(tmp_path)
    first = DOCS / "guides" / "load-exports.md"  # it makes the site that others use
    others = sorted({*DOCS.glob("*/*.md")} - {first})
    for page in (README, first, *others):
        for name, text in files_of(page).items():
            Path(name).write_text(text, encoding="utf-8")
        for words, shown in commands_of(page):
            done = call(*(words[: words.index(">")] if ">" in words else words))
            assert done.exit_code == 0, (page.name, words, done.output)
            assert_shows(done.stdout, shown)
    assert onwing.query("restored", "from removals").height == 4
    states = onwing.query("demo-site", "select state from programme where task = '52-10-00-01-01'")
    assert states["state"].to_list() == ["approved"]


def test_the_settings_of_the_guides_are_valid():
    for page in DOCS.glob("guides/*.md"):
        for text in re.findall(r"(?s)```toml\n(.*?)```", page.read_text(encoding="utf-8")):
            assert parse_settings(tomllib.loads(text)) != parse_settings({}), page.name


def test_every_view_is_described_and_every_column_that_is_explained_exists(demo):
    explained, _, listed = (DOCS / "reference" / "views.md").read_text(encoding="utf-8").partition("<!-- generated")
    views = onwing.query(demo, "show tables")["name"]
    assert [view for view in views if f"| `{view}` |" not in listed and view not in KINDS] == []
    columns = re.findall(r"`(\w+)`", " ".join(re.findall(r"(?m)^\| (`.*?) \|", explained)))
    assert columns and [column for column in columns if f"`{column}`" not in listed] == []


def test_the_pages_that_the_rest_of_the_repository_names_exist():
    for page in (README, ROOT / "CONTRIBUTING.md"):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (ROOT / target).exists(), (page.name, target)
    for package in ("onwing", "flows", "warehouse", "transforms", "schemas", "benchmarks"):
        for module in (ROOT / package).rglob("*.py"):
            for target in re.findall(r"docs/[\w/-]+\.md", module.read_text(encoding="utf-8")):
                assert (ROOT / target).exists(), (module, target)
