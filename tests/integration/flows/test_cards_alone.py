"""A site with task cards, an MPD, a fleet and a log, and no removals."""

import pytest

import onwing
from flows.commands.reproducing import reproduce
from schemas.site import Site
from tests.cards import cards, failed, files, finding, judged
from tests.in_memory import analysed

TASKS = {
    "holds": {"man_hours": 6},
    "few": {"man_hours": 12},
    "mandatory": {"man_hours": 50, "source": "AD"},
    "uncosted": {},
    "no card": {"man_hours": 1},
    "extended": {"man_hours": 9},
}


@pytest.fixture(scope="module")
def results():
    done = [*cards("holds", 31, every=90), *cards("extended", 40)]
    done += [row for task in ("few", "mandatory", "uncosted") for row in cards(task, 12)]
    return onwing.analyse(**files(TASKS, done), settings={"costs": {"labour_rate": 100}})


def test_the_tasks_that_wait_are_ranked_by_the_saving_that_waits_on_them(results):
    # Eight aircraft fly 29,220 FH a year, which is 4.87 fewer checks at 1,200 FH than at 1,000.
    assert results.awaited_evidence.select("task", "verdict", "awaited_interval", "yearly_labour_saving").rows() == [
        ("few", "insufficient_data", 1200, pytest.approx(4.87 * 1200)),
        ("holds", "keep", 1200, pytest.approx(4.87 * 600)),
        ("mandatory", "insufficient_data", 1000, 0),
        ("uncosted", "insufficient_data", 1200, None),
        ("no card", "not_analysed", None, None),
    ]
    assert results.task_evidence.filter(task="holds")["trials"].item() == 31


def test_no_notice_asks_for_parts_or_removals(results):
    assert results.notices.is_empty()


def test_parts_have_no_forecast_of_zero_unless_that_is_vouched_for():
    site = files({"1": {}}, cards("1", 5)) | {"parts": "part_number,aircraft_type,quantity_per_aircraft\nP,T,1"}
    for vouched in (False, True):
        found = analysed(settings={"records_start": None, "lives": {"removals_complete": vouched}}, **site)
        assert found.forecasts.height == vouched


def test_without_a_log_only_calendar_tasks_are_judged():
    done = [*cards("hours", 40), *cards("days", 40)]
    rows = judged({"hours": {}, "days": {"interval": "100 DY"}}, done, utilisation=None).recommendations
    assert rows["verdict"].to_list() == ["extend", "insufficient_data"]
    assert "the log gives no FH for any of its 40 trials" in rows["reason"][1]


def test_a_finding_counts_as_significant_if_any_row_says_so():
    done = failed(cards("1", 10), 5)
    rows = [finding(done[5], each) | {"reference": "WO1"} for each in ("significant", "minor")]
    found = judged({"1": {}, "2": {}}, done, [*rows, rows[1] | {"task": "2", "reference": None}])
    assert found.task_evidence["spoilt"].item() == 1
    assert found.notices["topic"].to_list() == ["findings_without_cards", "significance_differs"]


def test_a_finding_for_an_unknown_task_blocks_what_it_might_concern_until_the_mpd_has_it(site):
    def run(**more):
        tasks = {"21-100": {}, "32-400": {}, "49-777": {"fec": "eleven"}} | more
        site.put(**{kind: rows.write_csv() for kind, rows in files(tasks, done, found).items() if rows is not None})
        return dict(site.run().recommendations.select("task", "verdict").rows())

    site.settings("")
    site.put(removals=None, parts=None)
    done = [*cards("21-100", 40), *cards("32-400", 40)]
    found = [finding(done[9]) | {"task": task} for task in ("21-101", "49-777")]
    assert run() == {"21-100": "watch", "32-400": "extend", "49-777": "not_analysed"}
    assert site.ask("select line from rejected_rows where file = 'findings.csv'") == [(2,)]
    assert len(list(Site(site.root).rejected.glob("findings-rejected-*.xlsx"))) == 1

    found += [finding(done[place]) | {"task": "32-400"} for place in (9, 10)]
    assert list(run(**{"21-101": {}}).values()) == ["extend", "not_analysed", "insufficient_data", "not_analysed"]
    assert site.ask("select causes, why from changes where task = '32-400'") == [
        ("new_failures", "2 significant findings added (see findings.csv line 4)")
    ]
    assert not reproduce(Site(site.root), 1, onwing.__version__).differences
