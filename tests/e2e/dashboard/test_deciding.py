"""Deciding in Chromium, on a small site and against dashboards that the tests start on loopback."""

import os
import shutil
from contextlib import contextmanager
from getpass import getuser
from pathlib import Path

import pytest
from playwright.sync_api import expect

import onwing
from tests.browser import CHROMIUM, NO_BROWSER, chromium, dashboard, follow, redrawn, settle
from tests.steps import PARTS, mpd
from tests.support import TestSite, environment

pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("ONWING_NEEDS_BROWSER")), reason=NO_BROWSER)
expect.set_options(timeout=30_000)
TASKS = mpd(("1", "200 FH"), ("2", "200 FH"), ("3", "200 FH"))
WATCHED = [str(Path(__file__).with_name("watched.py"))]


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, NO_BROWSER
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("deciding") / "site")
    site.run(as_of="2024-02-10", parts=PARTS, mpd=TASKS)
    return site.root


@pytest.fixture
def advised(site, first_run):
    shutil.copytree(first_run, site.root, dirs_exist_ok=True)
    return site


@contextmanager
def on_the_board(browser, address, headers=None):
    size = {"width": 1440, "height": 1200}
    with browser.new_context(viewport=size, base_url=address, extra_http_headers=headers) as context:
        page = context.new_page()
        page.goto("/board")
        yield settle(page)


def choose(page, word, *tasks):
    with redrawn(page):
        page.get_by_role("radio", name=word).click()
    for task in tasks:
        page.get_by_role("combobox", name="Tasks").click()
        with redrawn(page):
            page.get_by_role("option", name=task, exact=True).click()
        page.keyboard.press("Escape")


def unfold(page, label):
    """Waits until the fold has stopped moving, which would close a list that is opened in it."""
    page.get_by_text(label).click()
    page.wait_for_function(
        """() => [...document.querySelectorAll('details[open]')].some(
            each => !each.getAnimations().length && each.scrollHeight <= each.clientHeight + 1 && !each.style.height)"""
    )


def field(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def record(page, button, fields):
    for name, text in fields.items():
        field(page, name).fill(text)
    with redrawn(page):
        page.get_by_role("button", name=button).click()
    return page.locator(".st-key-outcomes")


def test_a_change_goes_from_advice_into_force(advised, browser):
    site = advised
    with (
        dashboard(site.root, WATCHED, ["--decide"], env=environment()) as (address, _),
        on_the_board(browser, address) as page,
    ):
        choose(page, "Accept", "1", "2")
        expect(field(page, "Your name")).to_have_value(getuser())
        expect(record(page, "Accept 2 tasks", {"Your name": "Ann"})).to_contain_text("Fill in: Why.")

        # A run changes the advice on one of the two, while the reason is half typed.
        field(page, "Why").press_sequentially("Item")
        with redrawn(page):
            site.run(mpd=TASKS.replace("\n2,200", "\n2,300"), as_of="2024-02-10")
        expect(page.get_by_text("run 2,")).to_be_visible()
        page.keyboard.type(" 4")
        page.get_by_role("button", name="Accept 2 tasks").dblclick()
        told = page.locator(".st-key-outcomes")
        expect(told).to_contain_text("Recorded for 1: accept, interval 240 FH, by Ann")
        expect(told).to_contain_text("Not recorded for 2. Run 2 has changed the advice")

        choose(settle(page), "Submit", "1")
        expect(record(page, "Submit 1 task", {"Reference": "Letter 7"})).to_contain_text("submit, interval 240 FH")
        choose(follow(page, "task?task=1"), "Approve")
        refused = record(page, "Approve 1 task", {"Reference": "Rev 12", "Effective date": "20/02/2024"})
        expect(refused).to_contain_text("is not a date")
        expect(record(page, "Approve 1 task", {"Effective date": "2024-02-20"})).to_contain_text("reach 2024-02-20")

        choose(follow(page, "task?task=3"), "Accept")
        record(page, "Accept 1 task", {"Interval": "260 FH", "Why": "To fit the check"})
        with redrawn(page):
            site.run(as_of="2024-02-20")
        expect(page.get_by_text("run 3,")).to_be_visible()
        expect(told).to_contain_text("Caution: 260 FH is longer than the 240 FH")
        expect(page.get_by_role("heading", name="260 FH (chosen), not as advised: accepted")).to_be_visible()

        expect(follow(page, "board?state=in_force").locator("tbody")).to_contain_text(["Rev 12"])
        unfold(page, "Agenda, minutes and change list")
        with page.expect_download() as begun:
            page.get_by_role("button", name="Approved, as CSV").first.click()
        assert "\n1,,in_force,200 FH,240 FH," in Path(begun.value.path()).read_text(encoding="utf-8")
    assert site.ask("select task, decided_by, why from decisions") == [
        ("1", "Ann", "Item 4"),
        ("3", "Ann", "To fit the check"),
    ]
    assert site.ask("select state, current_interval from programme where task = '1'") == [("in_force", 240)]


def test_without_the_flag_nobody_decides_and_with_it_only_a_listed_name(advised, browser):
    site, login = advised, "X-Forwarded-User"
    site.settings(f"[dashboard]\nurl = 'https://onwing.example.com'\nname_header = '{login}'\ndeciders = ['ann']")

    def only_reads(address, headers, why):
        with on_the_board(browser, address, headers) as page:
            expect(page.get_by_text(why)).to_be_visible()
            assert (page.locator("td.task").count(), page.get_by_role("radio").count()) == (3, 0)

    with dashboard(site.root, WATCHED, env=environment()) as (address, _):
        only_reads(address, {login: "ann"}, "This dashboard only reads")
    with dashboard(site.root, WATCHED, ["--decide"], env=environment()) as (address, _):
        only_reads(address, {login: "eve"}, "eve is not among dashboard.deciders")
        only_reads(address, None, "the proxy did not give one name")
        with on_the_board(browser, address, {login: "ann"}) as page:
            choose(page, "Reject", "2")
            assert field(page, "Your name").count() == 0
            expect(record(page, "Reject 1 task", {"Why": "No"})).to_contain_text("Recorded for 2: reject, by ann")
    assert onwing.query(site.root, "select task, decided_by from decisions").rows() == [("2", "ann")]


def test_an_alert_is_given_an_owner_and_closed(browser, advised):
    with dashboard(advised.root, flags=["--decide"]) as (address, _), on_the_board(browser, address) as page:
        follow(page, "alerts")
        unfold(page, "Record an owner or an action")
        page.get_by_role("combobox", name="Alerts").click()
        page.get_by_role("option", name="2: 2 (extend)").click()
        page.keyboard.press("Escape")
        record(page, "Record and close", {"Your name": "Ann", "Owner": "<b>Cabin</b>"})
        expect(page.get_by_text("Not recorded. No action is on record for alert 2.")).to_be_visible()
        record(page, "Record and close", {"Action": "Put to the **board**"})
        expect(page.get_by_role("cell", name="<b>Cabin</b>")).to_be_visible()
    recorded = advised.ask("select alert_id, taken_by, owner, action, closes from alert_actions")
    assert recorded == [(2, "Ann", "<b>Cabin</b>", "Put to the **board**", True)]
