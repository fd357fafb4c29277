"""Owners, actions and closures on alerts."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import onwing
from flows.commands.acting import Response, respond
from schemas.errors import OnwingError
from schemas.site import Site
from tests.steps import PARTS, mpd
from tests.support import TestSite, call
from warehouse.staging import sole_writer

HANDLED = "select alert_id, status, owner, action, closed_by from alerts where task is not null"


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("acting") / "site")
    site.run(as_of="2024-02-10", parts=PARTS, mpd=mpd(("1", "200 FH"), ("2", "200 FH")))
    return site.root


@pytest.fixture
def alerted(site, first_run):
    shutil.copytree(first_run, site.root, dirs_exist_ok=True)
    return site


def act(site, *words):
    return call("act", site.root, *words)


def test_an_alert_is_owned_acted_on_closed_and_opened_again(alerted):
    said = act(alerted, "--alert", 2, "--owner", "[b]Powerplant", "--by", "Ann").stdout
    assert said == "Recorded by Ann on 1 alert: owner [b]Powerplant.\nAlert 2: 2 (extend)\n"
    act(alerted, "--alert", 2, "--action", "=1+1", "--by", "Bob")
    act(alerted, "--alert", 2, "--close", "--by", "Cy")
    act(alerted, "--alert", 2, "--close", "--by", "Too late")
    assert alerted.ask(HANDLED) == [(1, "open", None, None, None), (2, "closed", "[b]Powerplant", "=1+1", "Cy")]
    listed = call("alerts", alerted.root).stdout
    assert all(each in listed for each in ("Owner: [b]Powerplant", "Action: =1+1", ", by Cy"))
    assert "Powerplant" not in call("alerts", alerted.root, "--open").stdout

    call("report", alerted.root)
    sheet = openpyxl.load_workbook(alerted.root / "reports" / "recommendations.xlsx")["Alerts"]
    assert [cell.data_type for row in sheet.rows for cell in row if cell.value == "=1+1"] == ["s"]

    act(alerted, "--alert", 2, "--reopen", "--by", "Di")
    assert alerted.ask(HANDLED)[1] == (2, "open", "[b]Powerplant", "=1+1", None)
    act(alerted, "--alert", 1, "--alert", 2, "--close", "--action", "Done", "--by", "Ed")
    assert alerted.ask(HANDLED) == [(1, "closed", None, "Done", "Ed"), (2, "closed", "[b]Powerplant", "Done", "Ed")]
    trail = alerted.ask("select taken_by from alert_actions where alert_id = 2")
    assert [by for (by,) in trail] == ["Ann", "Bob", "Cy", "Too late", "Di", "Ed"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--alert", 99, "--owner", "A"), "There is no alert 99"),
        (("--owner", " "), "nothing to record"),
        (("--owner", "A", "--by", ""), "Give the name"),
        (("--close",), "No action is on record for alert 1"),
        (("--close", "--reopen"), "choose one of"),
    ],
)
def test_a_refusal_records_nothing(alerted, words, said):
    result = act(alerted, "--alert", 1, *words)
    assert result.exit_code and said in result.stderr
    assert not list((alerted.root / "journal").glob("action-*"))


def test_two_people_at_once_during_a_run_lose_nothing(alerted):
    site, responses = Site(alerted.root), [Response("Ann", owner="Structures"), Response("Bob", action="Inspect")]
    with sole_writer(site), ThreadPoolExecutor() as pool:
        list(pool.map(lambda response: respond(site, onwing.__version__, [1], response), responses))
        assert "shows once the next run has ended" in act(alerted, "--alert", 1, "--close", "--by", "Cy").stdout
    alerted.run(as_of="2024-02-10")
    assert alerted.ask(HANDLED)[0] == (1, "closed", "Structures", "Inspect", "Cy")
    assert "shows once" not in call("alerts", alerted.root).stdout


def test_an_action_stays_with_its_alert_when_an_older_warehouse_gives_its_number_to_another(alerted, first_run):
    alerted.run(as_of="2024-03-10", mpd=mpd(("1", "200 FH"), ("2", "200 FH"), ("3", "5000 FH")))
    about = "select alert_id, alert_key, raised_at, alert_date, message from alerts where task = '3'"
    [(number, *known_by)] = alerted.ask(about)
    with sole_writer(Site(alerted.root)):
        act(alerted, "--alert", number, "--owner", "Avionics")
    shutil.move(alerted.root / "journal", alerted.root / "set aside")
    shutil.copy(first_run / "warehouse.duckdb", alerted.root)
    alerted.run(as_of="2024-04-01", mpd=mpd(("1", "200 FH"), ("2", "200 FH"), ("0", "5000 FH")))
    with pytest.raises(OnwingError, match="has been replaced"):
        respond(Site(alerted.root), onwing.__version__, known_by[:1], Response("Ann", "Cabin"))

    shutil.copytree(alerted.root / "set aside", alerted.root / "journal", dirs_exist_ok=True)
    alerted.run(as_of="2024-04-01")
    assert alerted.ask(f"select task, owner from alerts where alert_id = {number}") == [("0", None)]
    assert alerted.ask("select task from alerts where owner = 'Avionics'") == [("3",)]
    assert [list(row[1:]) for row in alerted.ask(about)] == [known_by]
    assert alerted.ask("select outdated from store.alerts where task = '3'") == [(True,)]


def test_a_query_that_dates_an_alert_by_its_run_keeps_working(alerted):
    """Released programs name the columns of `runs` without saying which view they are from."""
    sql = "select distinct as_of::varchar, version from alerts join runs using (run_id) where task = '1'"
    assert alerted.ask(sql) == [("2024-02-10", onwing.__version__)]
