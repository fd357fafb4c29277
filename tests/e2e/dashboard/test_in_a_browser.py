"""Every page and report in Chromium. Each test also fails on an error in the page, or on a request to elsewhere."""

import gzip
import os
import re
import shutil
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile

import openpyxl
import pytest
from playwright.sync_api import expect

import onwing
from onwing.reports.workbook import HEADER_LINE
from schemas.links import part_path, study_path, task_path
from tests import awkward as texts
from tests.browser import CHROMIUM, NO_BROWSER, beyond_the_edge, chromium, dashboard, follow, redrawn, settle
from tests.support import REMOVALS, ROOT, SAFETY_TASK, VALVE, environment

# .ci/run installs a browser, and sets ONWING_NEEDS_BROWSER so that the lack of one cannot pass unseen.
pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("ONWING_NEEDS_BROWSER")), reason=NO_BROWSER)
expect.set_options(timeout=30_000)
VALVE_TASK = "36-10-00-01-01"
DESKTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 844}
MENU = {
    "Today": ("Today", "Alerts", "Board", "Reports"),
    "Programme": (
        *("Tasks", "Programme review", "Check packages", "Escalation", "MPD revisions", "After a change", "Studies"),
    ),
    "Fleet": ("Fleet", "Parts"),
    "Data": ("Data quality", "Backtest"),
}


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, NO_BROWSER
    with chromium() as started:
        yield started


@contextmanager
def watched_page(browser, address):
    faults = []

    def only_there(route):
        faults.append(route.request.url)
        route.abort()

    def logged(message):
        """Streamlit finds its own address by trial, so a link to a page begins with two that are not found."""
        if message.type == "error" and "/_stcore/" not in message.location["url"]:
            faults.append(message.text)

    with browser.new_context(viewport=DESKTOP, base_url=address, color_scheme="dark") as context:
        context.route(re.compile(f"^(?!{re.escape(address)})"), only_there)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", logged)
        page.on("websocket", lambda socket: address[len("http") :] in socket.url or faults.append(socket.url))
        yield page
        assert page.evaluate("window.hacked") is None
    assert faults == []


@contextmanager
def served(folder):
    with TemporaryFile("w+") as log:
        with dashboard(
            folder, [str(Path(__file__).with_name("watched.py"))], stderr=log, env=environment(), cwd=folder
        ) as (at, _):
            yield at
        log.seek(0)
        assert [line for line in log if not line.startswith(("Links in alerts", "Ctrl-C"))] == []


@pytest.fixture(scope="module")
def of_the_demo(demo, browser):
    with served(demo) as address, watched_page(browser, address) as page:
        page.goto("/")
        yield settle(page)


@pytest.fixture
def on_a_phone(of_the_demo):
    of_the_demo.set_viewport_size(PHONE)
    yield of_the_demo
    of_the_demo.set_viewport_size(DESKTOP)


def words_on(page):
    return " ".join(page.get_by_test_id("stMain").inner_text().split())


def charts_on(page):
    return page.get_by_test_id("stVegaLiteChart").filter(visible=True)


def first_column(page):
    return page.locator("td:first-child .main").filter(visible=True).all_inner_texts()


def click(page, role, name):
    with redrawn(page):
        page.get_by_role(role, name=name, exact=True).first.click()


def each_page(page):
    """Gives the name of each once it is opened from the menu. The first page comes last, as it may be open."""
    for group, names in reversed(MENU.items()):
        for name in reversed(names):
            on_a_phone = page.viewport_size == PHONE
            menu = (
                page.get_by_test_id("stExpandSidebarButton") if on_a_phone else page.get_by_role("button", name=group)
            )
            menu.first.click()
            with redrawn(page):
                links = page.get_by_test_id("stSidebarNavLink") if on_a_phone else page.get_by_role("menuitem")
                links.get_by_text(name, exact=True).click()
            expect(page.locator("h1")).to_have_text(name)
            yield name


def each_tab(page):
    """Gives the name of each once it is open, and None on a page that has none. On a phone, each must fit."""
    for name in page.get_by_role("tab").all_inner_texts() or [None]:
        if name and name != page.get_by_role("tab", selected=True).inner_text():
            click(page, "tab", name)
        assert page.locator(".danger, [data-testid=stException]").all_inner_texts() == []
        assert page.viewport_size != PHONE or beyond_the_edge(page) == [], name
        yield name


def download(page, name):
    with page.expect_download() as begun:
        page.get_by_role("button", name=name).filter(visible=True).first.click()
    return begun.value.suggested_filename, Path(begun.value.path()).read_bytes()


def test_today_puts_safety_first_and_its_counts_lead_to_their_tasks(of_the_demo, demo):
    page = follow(of_the_demo, "")
    safety = onwing.query(demo, "select distinct task from recommendations where safety_review")["task"]
    assert set(first_column(page)[: safety.len()]) == set(safety) != set()
    assert "Synthetic data" in words_on(page)
    expect(charts_on(page)).to_contain_text("Optimum ÷ interval in force")
    for name, where in {
        "Safety review": "safety_review",
        "Extend": "verdict = 'extend'",
        "Change or sample": "verdict in ('change_task', 'sample')",
    }.items():
        count = page.locator(".tile", has_text=name).locator("b").first.inner_text()
        click(page, "link", name)
        expected = onwing.query(demo, f"from task_verdicts where {where}")
        assert (first_column(page), int(count)) == (expected["task"].head(40).to_list(), expected.height)
        assert f"{count} of 200 tasks" in words_on(page)
        with redrawn(page):
            page.go_back()


def test_the_way_back_leads_to_the_tab_that_was_left(of_the_demo):
    page = follow(of_the_demo, "")
    click(page, "link", "Cannot be judged")
    click(page, "link", page.locator("td.task a").first.inner_text())
    with redrawn(page):
        page.go_back()
    expect(page.get_by_role("tab", selected=True)).to_have_text("What is missing")


def test_a_chapter_is_reached_from_the_fleet_and_opens_with_its_answer(of_the_demo):
    page = follow(of_the_demo, "fleet?detail=Chapters")
    click(page, "link", "36 Pneumatic")
    expect(page.locator(".answer")).to_contain_text("above the alert level")
    expect(page.get_by_role("tab", selected=True)).to_have_text("Trends")
    click(page, "tab", "Aircraft")
    click(page, "link", first_column(page)[0])
    expect(page.get_by_role("heading", name="Log entries")).to_be_visible()


def test_every_page_in_the_menu_and_each_of_its_tabs_fits_a_phone(on_a_phone):
    page, seen = on_a_phone, {}
    for name in each_page(page):
        assert page.locator(".answer, .empty").count(), name
        seen[name] = {tab: words_on(page) for tab in each_tab(page)}
    for name, tabs in {
        "Today": {
            "Needs attention": "tasks need a safety review",
            "What changed": "no earlier run",
            "Savings and added costs": "Shortening",
        },
        "Alerts": {
            "Alerts": "(safety review)",
            "Actions": "Powerplant engineering",
            "Decisions": "Reliability board",
            "Failed runs": "There has been none",
        },
        "Board": {None: "Accepted 1 Submitted 1 Approved 1 In force 2"},
        "Reports": {None: "Monthly reliability report"},
        "Tasks": {None: "of 200 tasks"},
        "Programme review": {
            "Tasks that would not stay as they are": "pending its safety review",
            "Savings and added costs": "Cancelling",
            "Findings": "Parts that wear out",
        },
        "Check packages": {"Tasks": "man-hours a year", "Letter checks": "6000 FH OR 24 MO"},
        "Escalation": {
            "Tasks": "drops out",
            "Savings": "Net man-hours saved",
            "Longest interval": "Nothing beyond one step is tried",
            "Trial plan": "Lead aircraft",
            "Putting it in force": "27-20-00-01-01",
        },
        "MPD revisions": {None: "revision"},
        "After a change": {None: "AMP rev 12"},
        "Studies": {None: "No study forces a task to be shortened"},
        "Fleet": {
            "Trends": "ATA 36 Pneumatic on JET-180",
            "Chapters": "36 Pneumatic",
            "Repeat defects and MEL items": "Overdue is past",
            "Month by month": "2025-11",
        },
        "Parts": {None: "auxiliary power unit"},
        "Data quality": {
            "Loads": "removals.csv",
            "Rejected rows": "No row was rejected",
            "Checks": "Passed",
            "What is missing": "clean checks of",
            "Notices": "From the view",
        },
        "Backtest": {None: "No backtest has been made"},
    }.items():
        own = seen.pop(name)
        assert (list(own), [tab for tab, words in tabs.items() if words not in own.get(tab, "")]) == (list(tabs), [])
    assert seen == {}


def test_a_card_on_a_phone_names_each_of_its_figures(on_a_phone):
    figure = follow(on_a_phone, "parts?find=auxiliary").locator("td.number").nth(3)
    assert figure.evaluate("each => getComputedStyle(each, '::before').content") == '"MTBUR, 12 months (FH)"'


def test_tasks_are_searched_filtered_paged_and_downloaded(of_the_demo, demo):
    page = follow(of_the_demo, "tasks")
    first = first_column(page)
    with redrawn(page):
        page.get_by_test_id("stPagination").get_by_text("2", exact=True).click()
    assert "Rows 41 to 80" in words_on(page)
    second = first_column(page)
    assert second != first
    expect(page.locator("th").first).to_be_in_viewport()
    click(page, "link", second[0])
    with redrawn(page):
        page.go_back()
    assert first_column(page) == second
    for name, choice in (("Type", "DET"), ("ATA chapter", "36"), ("FEC", "6"), ("Verdict", "Watch")):
        with redrawn(page):
            page.get_by_role("combobox", name=name).click()
            page.keyboard.type(choice)
            page.get_by_role("option", name=choice, exact=True).click()
            page.keyboard.press("Escape")
    asked = "task_type = 'DET' and task like '36-%' and fec = '6' and verdict = 'watch'"
    expected = onwing.query(demo, f"select task from recommendations where {asked} order by 1")["task"].to_list()
    assert sorted(first_column(page)) == expected
    name, data = download(page, "Download for Excel")
    *_, remark, _ = (sheet := list(openpyxl.load_workbook(BytesIO(data)).active.values))[: HEADER_LINE + 1]
    assert remark[0].startswith("Only rows with type DET; ATA chapter 36; FEC 6; verdict watch.")
    rows = sheet[HEADER_LINE + 1 :]
    assert (name, sorted(row[0] for row in rows)) == ("tasks-run-1.xlsx", expected)
    search = page.get_by_placeholder("Task, description or part")
    search.fill("VALVE intermediate")
    expect(page.locator("td:first-child .main")).to_have_text([VALVE_TASK])
    search.fill(".*")
    expect(page.locator(".empty")).to_contain_text("No task matches")


def test_a_task_shows_its_evidence_tab_by_tab_on_a_phone(on_a_phone, demo):
    page = follow(on_a_phone, task_path(VALVE_TASK))
    assert onwing.query(demo, f"select reason from recommendations where task = '{VALVE_TASK}'").item() in words_on(
        page
    )
    seen = {tab: (charts_on(page).count(), words_on(page)) for tab in each_tab(page)}
    for tab, (charts, *phrases) in {
        "Model": (2, "Weibull probability plot", "Age (flight hours", "MPD 25,000 FH", "Optimum 29,438 FH"),
        "Cost": (1, "Cost (USD for each flight hour)"),
        "What if": (1, "What if 25,000 FH", "As the task stands"),
        "History": (0, "once there are runs as of two days", "No decision is on record"),
        "Removals": (2, "Alert level", "prediction interval", "Each removal", "removals.csv"),
        "Lives": (0, "removals.csv", "inferred original"),
    }.items():
        assert (seen[tab][0], [each for each in phrases if each not in seen[tab][1]]) == (charts, []), tab
    name, data = download(page, "Evidence pack")
    assert (name, b"Run identity" in data) == (f"evidence-{VALVE_TASK}-run-1.html", True)


def test_a_what_if_warns_of_an_extension_that_the_evidence_does_not_carry(of_the_demo, demo):
    def state(name, value):
        with redrawn(page):
            page.get_by_role("textbox", name=name).fill(value)
            page.keyboard.press("Enter")

    before, page = (demo / "warehouse.duckdb").stat(), follow(of_the_demo, f"{task_path(VALVE_TASK)}&tab=What+if")
    state("Interval (FH)", "28000")
    expect(page.locator(".danger")).to_contain_text("28,000 FH")
    state("Required reliability", "0.9")
    shape, scale = onwing.query(
        demo, "select shape, scale from fits where part_number = '3610-01' and chosen and clock = 'FH'"
    ).row(0)
    expect(charts_on(page)).to_contain_text(f"Optimum {onwing.optimal_interval(shape, scale, 0.9):,.0f} FH")
    for tab in ("History", "What if"):
        click(page, "tab", tab)
    expect(page.get_by_role("textbox", name="Interval (FH)")).to_have_value("28000")
    shown = words_on(page)
    page.reload()
    assert ("interval=28000" in page.url, words_on(settle(page))) == (True, shown)
    state("Required reliability", "90")
    expect(page.locator(".danger")).to_contain_text("such as 0.9 or 90%")
    assert charts_on(page).count() == 0
    assert (demo / "warehouse.duckdb").stat().st_mtime_ns == before.st_mtime_ns


def test_the_limit_part_type_and_clock_that_are_chosen_are_in_the_address(of_the_demo):
    def choose(name, choice):
        with redrawn(page):
            menu = page.get_by_role("combobox", name=name)
            menu.click()
            menu.fill(choice)  # typing opens the list again if a late scroll has closed it
            page.get_by_role("option", name=choice).click()

    page = follow(of_the_demo, "tasks?search=25-60-00-01-01&verdict=SHORTEN&type=FNC")
    click(page, "link", "25-60-00-01-01")
    assert "MPD interval 72 MO" in words_on(page)
    choose("Limit", "Interval in FC")
    click(page, "link", "2560-01 on JET-180")
    expect(charts_on(page).first).to_contain_text("flight cycles")
    for limit in ("8,000 FC", "72 MO"):
        with redrawn(page):
            page.go_back()
        assert f"MPD interval {limit}" in words_on(page)
    follow(page, task_path("27-90-00-04-01"))
    choose("Part", "2790-04 on JET-90")
    assert "rest on 2790-04 on JET-180, the most restrictive case. Below is 2790-04 on JET-90" in words_on(page)
    follow(page, part_path("2790-04", "JET-180"))
    choose("Aircraft type", "JET-90")
    choose("Clock", "DY")
    page.reload()
    assert "JET-90 · " in words_on(settle(page))
    expect(charts_on(page).first).to_contain_text("Age (days")


def test_a_capped_task_leads_to_its_study_and_to_its_check(of_the_demo):
    page = follow(of_the_demo, task_path("29-30-00-01-01"))
    page.get_by_text("Savings, programme review, studies and letter check").click()
    expect(page.get_by_text("A, at 750 FH")).to_be_visible()
    click(page, "link", "hydraulics")
    seen = {tab: words_on(page) for tab in each_tab(page)}
    assert list(seen) == ["Tasks", "Intervals", "Limits", "MMEL", "Classification", "Rates"]
    assert "left_pump + standby_pump" in seen["Limits"] and "the fit to 98 failures" in seen["Rates"]
    name, data = download(page, "Study report")
    assert name.startswith("study-hydraulics") and b"Markov chain" in data
    click(page, "link", "All studies")
    click(page, "link", "engine-accessories")
    expect(page.locator(".answer")).to_contain_text("8 failure modes, but the risk of pump_seizure")
    seen = {tab: words_on(page) for tab in each_tab(page)}
    assert list(seen) == ["Strategy", "Options", "Groups", "Costs", "Rates"]
    assert (
        "is its task in group one_vibration_sensor" in seen["Strategy"] and "the fit to 207 failures" in seen["Rates"]
    )
    assert "does not meet the criteria for monitoring" in seen["Options"] and "Over-maintenance (USD)" in seen["Costs"]
    assert "shares a failure mode with one_vibration_sensor" in seen["Groups"]
    assert first_column(follow(page, "packages?check=A&match=standby"))[-1] == "29-30-00-01-01"


def test_parts_other_models_and_links_that_lead_nowhere(of_the_demo):
    page = follow(of_the_demo, "parts?find=auxiliary")
    click(page, "link", "4910-01")
    expect(charts_on(page).first).to_contain_text("Failures in each position (count)")
    assert list(each_tab(page)) == ["Model", "Removals", "Lives"]
    expect(charts_on(follow(page, f"{task_path('80-10-00-01-01')}&tab=Cost"))).to_contain_text("Run to failure")
    for path, words in {
        task_path("72-00-00-01-01"): "Not analysed",
        task_path("36-10-00-01"): VALVE_TASK,
        part_path("nothing"): "There is no part 'nothing'",
        part_path("2790-04", "JET-999"): "'JET-999', is not in this run",
        "studies?study=nothing": "There is no study 'nothing'",
        "tasks?ata=99": "No task matches",
        "task": "This link names no task",
        f"{task_path(VALVE_TASK)}&site=another": "That link is for the site 'another'",
    }.items():
        assert words in words_on(follow(page, path))


def test_the_reports_are_downloaded_and_print_with_nothing_from_outside(of_the_demo, demo, browser, tmp_path):
    page = follow(of_the_demo, "reports")
    files = dict(download(page, name) for name in ("Summary", "Monthly report", "For Excel", "Workbook"))
    assert openpyxl.load_workbook(BytesIO(files.pop("monthly-2025-12.xlsx"))).sheetnames[0] == "Summary"
    assert openpyxl.load_workbook(BytesIO(files.pop("recommendations.xlsx"))).sheetnames[0] == "Recommendations"
    assert list(files) == ["summary.html", "monthly-2025-12.html"]
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    for path in (*map(tmp_path.joinpath, files), *onwing.report(demo, task=VALVE_TASK, out=tmp_path)):
        with watched_page(browser, tmp_path.as_uri()) as report:
            report.set_viewport_size({"width": 680, "height": 900})  # A4 within its margins
            report.emulate_media(media="print")
            report.goto(path.as_uri())
            assert report.evaluate("document.images.length && [...document.images].every(each => each.naturalWidth)")
            assert report.evaluate("document.documentElement.scrollWidth") <= 680
            expect(report.locator(".synthetic")).to_be_visible()
            expect(report.locator(".wide th").first).to_be_visible()
            report.emulate_media(media="screen")
            report.set_viewport_size(PHONE)
            assert beyond_the_edge(report) == []


def test_users_words_stay_text_on_every_page(awkward, browser):
    def installations_text():
        assert (
            page.get_by_test_id("stMain").locator("img, u, q, s, em, r, .katex, a[href$='/y'], a[href='y']").count()
            == 0
        )
        return words_on(page)

    with served(awkward.root) as address, watched_page(browser, address) as page:
        [message] = onwing.query(awkward.root, "select distinct task from alerts where safety")["task"]
        page.goto(f"/{task_path(message)}")
        expect(settle(page).locator("h1")).to_have_text(f"{texts.TASK} — {texts.MARKUP}")
        seen = {tab: installations_text() for tab in each_tab(page)}
        assert f"Cost ({texts.CURRENCY} for each" in seen["Cost"]
        assert all(each in seen["History"] for each in (texts.BY, "As-of day of the run"))
        assert "<b>soon</b>" in seen["Lives"]
        click(page, "tab", "Model")
        click(page, "link", f"{texts.PART} on {texts.TYPE}")
        assert f"Part {texts.PART} — {texts.MARKUP}" in installations_text()
        seen = {tab: installations_text() for tab in each_tab(follow(page, study_path(texts.STUDY)))}
        assert texts.MARKUP in seen["Limits"] and texts.MARKUP in seen["MMEL"]
        seen = {name: [installations_text() for _ in each_tab(page)] for name in each_page(page)}
        for name in ("Today", "Tasks", "Parts", "Alerts", "Programme review", "Check packages", "Studies"):
            assert texts.MARKUP in " ".join(seen[name]), name
        click(page, "tab", "Needs attention")
        mark = charts_on(page).locator(".mark-symbol.role-mark path").first
        mark.hover()
        expect(page.locator("#vg-tooltip-element")).to_contain_text(f"{texts.TASK} {texts.MARKUP}")
        mark.click()
        expect(page.locator("h1")).to_contain_text(texts.TASK)
        assert "<s>x</s>" in words_on(follow(settle(page), task_path("<s>x</s>")))
        installations_text()


def test_an_open_page_follows_the_runs_and_says_when_one_is_old_or_has_failed(site, browser):
    def publish(data):
        (draft := site.root / "draft").write_bytes(data)
        shutil.move(draft, site.root / "warehouse.duckdb")

    (site.root / ".streamlit").mkdir()
    (site.root / ".streamlit" / "config.toml").write_text("[theme.dark]\nbackgroundColor = '#0e1117'")
    with served(site.root) as address, watched_page(browser, address) as page:
        page.goto("/")
        main = settle(page).get_by_test_id("stMain")
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(255, 255, 255)")
        expect(main).to_contain_text("No run has been published")
        publish(gzip.decompress((ROOT / "tests" / "formats" / "1.duckdb.gz").read_bytes()))
        expect(main).to_contain_text("Onwing 0.1.0 made this run")
        expect(main).to_contain_text("25,000 FH")
        site.put(removals="what,is,this\n1,2,3")
        with pytest.raises(onwing.OnwingError):
            site.run()
        expect(page.locator(".danger")).to_contain_text("published nothing. removals.csv, line 1")
        site.run(removals=REMOVALS, parts=VALVE, mpd=SAFETY_TASK.replace("25000", "26000"))
        expect(main).to_contain_text("run 2,")
        expect(main).to_contain_text("26,000 FH")
        expect(page.locator(".danger")).to_have_count(0)
        expect(page.locator(".warning")).to_contain_text(["The records are stale"])
        with pytest.raises(onwing.OnwingError, match="held"):
            site.run(removals_new=REMOVALS + "".join(f"    P,X{n},1,2024-02-01,scheduled\n" for n in range(5)))
        expect(page.locator(".danger")).to_contain_text("held and published nothing")
        expect(follow(settle(page), "quality").locator(".answer")).to_contain_text(
            "5 of the 6 rows of removals_new.csv"
        )
        name, data = download(page, "Rejected rows of removals")
        assert data == (site.root / "reports" / "rejected" / name).read_bytes()
        assert "Run 2 rejected no row" in words_on(follow(page, "quality?run=published"))
        publish(b"not a database")
        expect(page.locator(".danger")).to_contain_text("warehouse.duckdb")


def test_the_backtest_and_each_of_its_tabs(browser, backtested):
    with served(backtested.root) as address, watched_page(browser, address) as page:
        page.goto("/backtest")
        expect(settle(page).locator(".danger")).to_contain_text("Of 2 extensions, 1 went beyond a later optimum")
        assert charts_on(page).count() == 2
        assert "By constant MTBUR (count)" in words_on(page)
        for tab in ("By part", "Verdicts"):
            click(page, "tab", tab)
            assert texts.MARKUP in words_on(page)
        assert first_column(follow(page, "backtest?compare=By+part&forecast=steady"))[0].startswith("STEADY")
