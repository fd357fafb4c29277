import gzip
import re
from base64 import b64decode
from hashlib import sha256
from html.parser import HTMLParser
from xml.etree import ElementTree

import polars as pl
import pytest

import onwing
from onwing.pages.blocks import Table
from onwing.pages.snapshot import snapshot_of
from onwing.reports.monthly import months_of, report_on
from onwing.reports.writing import safe_name
from schemas.site import Site
from tests import awkward as texts
from tests.support import ROOT, SAFETY_TASK, VALVE, call

OUR_TAGS = (
    "html head meta title style body div span header footer h1 h2 h3 p b i a small code ul li dl dt dd "
    "table thead tbody tr th td figure figcaption img"
)


class Report(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.charts, self._words = [], [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.words = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        for name, value in attributes:
            if name == "src":
                svg = ElementTree.fromstring(b64decode(value.removeprefix("data:image/svg+xml;base64,"), validate=True))
                self.charts.append(" ".join(svg.itertext()))
            elif name == "href":
                self.links.append(value)

    def handle_data(self, data):
        self._words.append(data)


def test_an_evidence_pack_has_all_that_a_board_asks_for(demo, tmp_path):
    done = call("report", demo, "--task", "36-10-00-01-01", "--out", tmp_path)
    assert done.stdout == f"{tmp_path / 'evidence-36-10-00-01-01-run-1.html'}\n"
    pack = Report(*tmp_path.iterdir())
    assert re.findall(
        r" \d+\. (Recommendation|Data|Task cards|Exclusions|Model|Checks|Optimum and bounds|Policy|Run identity) ",
        pack.words,
    ) == [
        "Recommendation",
        "Data",
        "Task cards",
        "Exclusions",
        "Model",
        "Checks",
        "Optimum and bounds",
        "Policy",
        "Run identity",
    ]
    reason = onwing.query(demo, "select reason from recommendations where task = '36-10-00-01-01'").item()
    digest = sha256((demo / "inbox" / "removals.csv").read_bytes()).hexdigest()
    for words in (reason, digest, "Synthetic data", "18 failures and 90 suspensions", "no regulatory approval"):
        assert words in pack.words
    lines = [int(line) for line in re.findall(r"removals\.csv (\d+)\b", pack.words.partition("Each failure of")[2])]
    exported = (demo / "inbox" / "removals.csv").read_text().splitlines()
    assert [exported[line - 1].startswith("3610-01,") for line in set(lines)] == [True] * 18
    removed = onwing.query(demo, "from removals where removed and part_number = '3610-01'")
    assert f"Each removal, the latest first {removed.height} removals on record" in pack.words
    assert (len(pack.charts), pack.links) == (11, [])


def test_every_kind_of_task_has_its_pack(demo, tmp_path):
    kind = "coalesce(method, verdict)"
    kinds = f"select distinct min(task) as task from task_limits group by {kind}"
    tasks = [*onwing.query(demo, kinds)["task"], "25-60-00-01-01"]
    for path in onwing.report(demo, task=tasks, out=tmp_path):
        pack = Report(path)
        assert "Run identity" in pack.words
        assert not re.search(
            r"\b(None(?! (was|has|is))|nan|NaN|inf|undefined)\b", " ".join([pack.words, *pack.charts])
        ), path.name


def test_a_study_is_written_whole_and_the_summary_has_every_study_and_check(demo, tmp_path):
    assert "Its studies are engine-accessories, hydraulics" in call("report", demo, "--study", "x").stderr
    (path,) = onwing.report(demo, study="engine-accessories", out=tmp_path)
    assert Report(path).words.count("mount_bolt_fatigue") >= 8 and "Rows 1 to" not in Report(path).words
    summary = Report(demo / "reports" / "summary.html").words
    assert all(each in summary for each in (*onwing.query(demo, "from studies")["summary"], "6000 FH OR 24 MO"))


def test_the_monthly_report_counts_what_the_files_hold(demo, tmp_path):
    def of_june(kind, day):
        rows = pl.read_csv(demo / "inbox" / f"{kind}.csv", infer_schema_length=None)
        return rows.filter(pl.col(day).str.starts_with("2025-06"))

    report = Report(*onwing.report(demo, month="2025-06", out=tmp_path))
    assert (tmp_path / "monthly-2025-06.xlsx").exists()
    removed = of_june("removals", "removed_date").filter(removal_type="unscheduled")
    assert f"Flown {of_june('utilisation', 'date')['hours'].sum():,.0f} FH" in report.words
    assert f"Unscheduled removals {removed.height} " in report.words
    part, count = removed["part_number"].value_counts(sort=True).row(0)
    assert re.search(rf"The parts removed most .*?\(%\) {part} [a-z -]+ JET-\d+ {count} ", report.words)


def test_the_demos_month_has_every_section_and_alerts_that_were_acted_on(demo):
    with snapshot_of(Site(demo)) as snapshot:
        blocks = report_on(snapshot, months_of(snapshot)[0])[1]
    tables = {block.download: block.rows for block in blocks if isinstance(block, Table)}
    assert "have no data" not in str(blocks) and tables["Changes in force"].height
    assert (tables["Alerts"]["owner"].count(), tables["Alerts"]["since"].drop_nulls().to_list()) == (
        3,
        ["closed since"],
    )


def test_users_words_stay_text_in_every_report(awkward, tmp_path):
    paths = [*onwing.report(awkward.root, task=texts.TASK, out=tmp_path), *onwing.report(awkward.root, out=tmp_path)]
    assert {path.parent for path in paths} == {tmp_path}
    pack, summary, monthly = (Report(path) for path in paths if path.suffix == ".html")
    for report in (pack, summary, monthly):
        assert set(report.tags) <= set(OUR_TAGS.split())
        assert report.tags.count("style") == 1
        assert texts.MARKUP in report.words
        assert [link for link in report.links if not re.fullmatch(r"http://127\.0\.0\.1:8501/[\w%?&=.-]+", link)] == []
    assert any(texts.CURRENCY in chart for chart in pack.charts)
    assert all(each in pack.words for each in (texts.BY, "<b>soon</b>"))


def test_no_two_tasks_share_a_file_and_none_leaves_the_folder():
    names = [
        safe_name(task) for task in ("A-1", "a-1", "A/1", "A_1", "A 1", "../A", "..", "X" * 300, "X" * 301, "Ä", "Ö")
    ]
    assert len({name.lower() for name in names}) == len(names)
    assert all(re.fullmatch(r"[\w.-]{1,70}", name, re.ASCII) for name in names)


def test_a_mistake_is_refused_before_anything_is_written(site):
    assert "onwing run" in call("report", site.root).stderr
    site.run(parts=VALVE, mpd=SAFETY_TASK)
    for options, words in (
        (["--task", "1", "--task", "11"], "no task '11'"),
        (["--month", "2023-12"], "Give one from 2024-01 to 2024-04"),
    ):
        refused = call("report", site.root, *options, "--out", site.root / "out")
        assert (refused.exit_code, words in refused.stderr) == (1, True), refused.stderr
    assert not (site.root / "out").exists()


def test_a_report_that_cannot_be_written_holds_up_neither_the_run_nor_the_other(site):
    (site.root / "reports" / "summary.html").mkdir(parents=True)
    done = call("run", site.root, "--direct")
    assert done.exit_code == 0
    assert re.search(r"is published, but .*summary\.html: cannot be written", " ".join(done.stderr.split()))
    assert sorted(path.name for path in (site.root / "reports").iterdir()) == [
        "data_docs",
        "recommendations.xlsx",
        "summary.html",
    ]
    assert site.ask("select count(*) from runs") == [(1,)]


def test_removals_alone_are_enough_for_the_nightly_reports(site):
    ages = "".join(f"P,A,{age},unscheduled,{age}\n" for age in (100, 300, 400, 800, 900))
    site.settings("")
    site.run(
        fleet=None,
        parts=None,
        utilisation=None,
        removals=f"part_number,tail,serial_number,removal_type,hours_since_install\n{ages}",
    )
    summary, *_ = onwing.report(site.root)
    assert "There are no tasks. Put the MPD in the inbox" in Report(summary).words


@pytest.mark.parametrize("packed", sorted((ROOT / "tests" / "formats").glob("*.gz")), ids=lambda path: path.name)
def test_a_warehouse_of_any_release_is_reported_on_and_left_as_it_is(site, packed):
    (warehouse := site.root / "warehouse.duckdb").write_bytes(data := gzip.decompress(packed.read_bytes()))
    pack, summary, *_ = *onwing.report(site.root, task="1"), *onwing.report(site.root)
    for words in (Report(pack).words, Report(summary).words):
        assert "18,474 FH" in words
        assert ("made this run" in words) == (site.ask("select version from runs") != [(onwing.__version__,)])
    assert warehouse.read_bytes() == data


def test_a_failed_run_leaves_its_banner_on_the_last_reports(site):
    onwing.run(site.root)
    site.settings("nonsense = 1")
    assert call("run", site.root, "--direct").exit_code == 1
    assert "published nothing. onwing.toml" in Report(site.root / "reports" / "summary.html").words
