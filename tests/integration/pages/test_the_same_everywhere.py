"""Every page, report and terminal gives a task one verdict, in its own unit, and in plain words."""

import re
from collections import Counter
from html import unescape
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

from onwing.pages import alerts, batch, costs, model, packages, parts, programme, quality, studies, task, task_list
from onwing.pages.blocks import Ruling
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.today import today
from onwing.pages.what_if import what_if
from onwing.reports import evidence_pack, monthly
from onwing.reports.study import study_named
from onwing.reports.workbook import HEADER_LINE
from schemas.codes import CALENDAR_UNITS, Verdict
from schemas.inputs import KINDS
from schemas.settings import Settings
from schemas.site import Site
from tests.support import call
from transforms.alerts.causes import flattened

CALENDAR, MIXED, BRAKE = "25-60-00-01-01", "21-50-00-01-01", "32-40-00-01-01"
CODE = re.compile(r"(?<![\w/])[a-z]+(?:_[a-z0-9]+)+\b")


@pytest.fixture(scope="module")
def snapshot(demo):
    with snapshot_of(Site(demo)) as opened:
        yield opened


@pytest.fixture(scope="module")
def sheets(demo):
    book = openpyxl.load_workbook(demo / "reports" / "recommendations.xlsx", read_only=True)
    found = {sheet.title: list(sheet.values)[HEADER_LINE:] for sheet in book}
    book.close()
    return found


@pytest.fixture(scope="module")
def terminal(demo):
    return call("show", demo, "--all").stdout


def rows_of(sheet):
    return [dict(zip(sheet[0], row, strict=False)) for row in sheet[1:]]


def plain(html):
    return " ".join(unescape(re.sub(r"(?s)<style.*?</style>|<[^>]*>", " ", html)).split())


def words_of(*blocks):
    return plain(str(as_html(blocks, picture=lambda _: "")))


def test_every_view_and_sheet_gives_a_task_the_same_verdict(snapshot, sheets):
    overall = sorted(snapshot.ask("select task, verdict from task_verdicts").rows())
    assert len(overall) == 200
    assert dict(overall)[MIXED] == "shorten"
    for query in (
        "select task, verdict from programme_review",
        "select distinct task, task_verdict from task_limits",
        "select task, task_verdict from recommendations union select task, task_verdict from thresholds",
    ):
        assert sorted(snapshot.ask(query).rows()) == overall, query
    in_words = [(name, verdict.replace("_", " ").capitalize()) for name, verdict in overall]
    assert list(sheets)[:2] == ["Recommendations", "Tasks"]
    assert sorted((row["Task"], row["Verdict"]) for row in rows_of(sheets["Tasks"])) == in_words
    assert sorted({(row["Task"], row["Overall verdict"]) for row in rows_of(sheets["Recommendations"])}) == in_words


def test_the_tiles_add_up_to_the_tasks_and_each_link_lists_its_count(snapshot):
    counts, tasks = Counter(snapshot.ask("from task_verdicts")["verdict"]), task_list.every_task(snapshot)
    _answer, tiles, _heading, beside, *_ = today(snapshot)
    safety, *by_verdict = (tile for tile in tiles.tiles if tile.link != "programme")
    assert sum(int(tile.value) for tile in by_verdict) == tasks.height == 200
    assert [int(tile.value) for tile in by_verdict[:2]] == [counts["shorten"], counts["extend"]]
    for tile in (safety, *by_verdict[:-1]):
        verdicts = parse_qs(urlsplit(tile.link).query)["verdict"]
        assert task_list.table(task_list.Filters(verdicts=verdicts).apply(tasks), "").rows.height == int(tile.value)
    assert quality.missing(snapshot)[-1].rows.height == int(by_verdict[-1].value)
    listing = beside.left[-1].rows
    assert listing["task"].is_unique().all()
    assert listing.filter(task=CALENDAR)["advice"].item() == "39 MO; 5,500 FC"


def test_the_terminal_lists_and_counts_each_task_once(snapshot, terminal):
    tasks = snapshot.ask("from task_verdicts")
    listing, rest = terminal.split("Tasks by verdict: ")
    assert sorted(re.findall(r"^\w\w-\S+\d(?= )", listing, re.MULTILINE)) == sorted(tasks["task"])
    counts = Counter(tasks["verdict"])
    assert rest.splitlines()[0] == ", ".join(f"{counts[each]} {each.replace('_', ' ')}" for each in Verdict)
    assert re.search(rf"{CALENDAR} +shorten +72 MO +39.5 +37.7-41.3 +39 MO .*\n +and +8,000 FC .* 5,500 FC", listing)


def test_a_task_opens_with_its_overall_verdict_and_then_gives_each_limit(snapshot):
    rulings = [each for each in task.verdicts(snapshot, task.limits_of(snapshot, MIXED)) if isinstance(each, Ruling)]
    assert [(each.title, each.verdict.text) for each in rulings] == [
        ("The task as a whole", "Shorten"),
        ("Threshold in FH", "Shorten"),
        ("Interval in FH", "Watch"),
    ]
    assert rulings[0].reason.startswith("Shorten the threshold of 12,000 FH to 10,500 FH.")


def test_a_limit_in_months_reads_in_months(snapshot, sheets):
    limits = task.limits_of(snapshot, CALENDAR)
    [subject] = subjects_of(snapshot, limits[0])
    blocks = [*task.verdicts(snapshot, limits), *model.methods(subject), *costs.of(subject)]
    words = words_of(*blocks, *what_if(subject, limits[0], 30 * CALENDAR_UNITS["MO"], 0.7))
    for said in ("MPD interval 72 MO", "Optimum 39.5 MO bounds 37.7 to 41.3", "Advised 39 MO", "Survive 30 MO"):
        assert said in words
    assert not re.search(r"\d DY|/DY", words)
    assert "Advised 39 MO" in str(chart := model.reliability(subject).spec)
    assert "Age (months)" in str(chart)
    [row] = (row for row in rows_of(sheets["Recommendations"]) if (row["Task"], row["Clock"]) == (CALENDAR, "DY"))
    assert (row["Unit"], row["MPD"], row["Advised"], round(row["Optimum"], 1)) == ("MO", 72, 39, 39.5)


def test_both_readings_stand_side_by_side_and_what_if_gives_the_same(snapshot):
    [limit] = task.limits_of(snapshot, BRAKE)
    both = "New 89.4% 70.0% 2,527 FC yes Installed, from their present ages 50.0% 70.0% 889 FC no"
    for blocks in (task.key_figures(snapshot, limit), what_if(subjects_of(snapshot, limit)[0], limit, 1800, 0.7)):
        assert both in words_of(*blocks)
        assert "policy.reliability_basis" in words_of(*blocks)


def test_a_step_not_yet_earned_says_what_it_waits_for(snapshot):
    [limit] = task.limits_of(snapshot, BRAKE)
    waiting = {
        "verdict": "sample",
        "recommended_interval": None,
        "advised_change": None,
        "in_force_since": "2025-12-01",
    }
    words = words_of(*task.key_figures(snapshot, limit | waiting))
    assert "1,500 FC in force since 2025-12-01" in words
    assert "Advised none until the present interval has been flown" in words


def test_a_task_without_evidence_is_never_called_effective(snapshot):
    name = snapshot.first("from programme_review where verdict = 'insufficient_data' and step is null")["task"]
    words = words_of(*task.review(snapshot, task.limits_of(snapshot, name)))
    assert "Not assessed" in words
    assert not re.search("effective|None", words)


def test_nothing_that_people_read_holds_a_code_or_an_exponent(demo, snapshot, sheets, terminal, monkeypatch):
    """What a user types is no code: a view, a setting or its value, an input column, or a name in a study."""
    for report in (evidence_pack, monthly):  # without the pictures, which take long
        monkeypatch.setattr(report, "document", lambda _run, _kind, _title, blocks, **_: words_of(*blocks))
    sample = snapshot.ask("select min(task) from task_verdicts where method <> 'reliability_target' group by method")
    pages = [*programme.review(snapshot), *packages.totals(snapshot), alerts.listing(snapshot)[1]]
    pages += [parts.listing(parts.every_part(snapshot)), task_list.table(task_list.every_task(snapshot), "", most=200)]
    for section in (batch.loads, batch.checks, quality.missing, quality.every_notice):
        pages += section(snapshot)
    texts = {
        "pages": words_of(*pages),
        "terminal": terminal,
        "workbook": " ".join(cell for rows in sheets.values() for row in rows for cell in row if isinstance(cell, str)),
        "summary": plain((demo / "reports" / "summary.html").read_text(encoding="utf-8")),
        "monthly": monthly.monthly(snapshot, monthly.months_of(snapshot)[0]),
        "history": call("history", demo, "--task", "33-40-00-01-01").stdout,
        **{name: evidence_pack.evidence_pack(snapshot, name) for name in (*sample.to_series(), CALENDAR)},
    }
    for name in snapshot.ask("from studies")["study"]:
        sections = studies.sections(study_named(snapshot, name), snapshot.currency)
        texts[name] = words_of(*(block for blocks in sections.values() for block in blocks))
    typed = [*snapshot.ask("select view_name from duckdb_views() where not internal")["view_name"]]
    typed += [
        *flattened(Settings().model_dump(mode="json")),
        *(name for kind in KINDS.values() for name in kind.schema),
    ]
    typed += [
        "first_term",
        "redesign_cost",
        "redesign_effect",
        *Settings.model_fields,
        *(path.read_text(encoding="utf-8") for path in (demo / "studies").iterdir()),
    ]
    allowed = set(CODE.findall(" ".join(typed)))
    assert {
        (where, code) for where, text in texts.items() for code in CODE.findall(text) if code not in allowed
    } == set()
    # The probability of a failure condition is written as the regulations write it, so a study may have 1e-9.
    odd = re.compile(r"\b\d[\d.]*e[+-]0\d\b|\b(?:0|100)% below|\b(?:nan|inf)\b")
    assert {(where, each) for where, text in texts.items() for each in odd.findall(text)} == set()
