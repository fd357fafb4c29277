"""The monthly report. Two aircraft fly 10 hours and 4 cycles a day: 580 FH and 232 FC in February 2024."""

from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest

import onwing
from onwing.pages.blocks import Facts, Heading, Table
from onwing.pages.columns import text_of
from onwing.pages.snapshot import snapshot_of
from onwing.reports.monthly import monthly_workbook, report_on
from onwing.reports.workbook import HEADER_LINE
from schemas.alerts import Alert
from schemas.journal import Action
from schemas.site import Site
from tests.steps import PARTS, amp, mpd
from tests.support import REMOVALS, TestSite, daily, frame
from warehouse import journal, ledger

FEBRUARY, MARCH, APRIL = (date(2024, month, 1) for month in (2, 3, 4))
FORMULA = "=HYPERLINK(1)"
DEFECTS = f"""
    tail,date,ata,reported_by,mel_category,closed_date,description
    A,2024-01-02,32-40,pilot,D,,Old
    A,2024-02-20,21-50,pilot,,2024-02-20,Warm
    A,2024-02-22,21-50,maintenance,,2024-02-22,Warm
    A,2024-02-28,21-50,pilot,,2024-02-28,{FORMULA}
    B,2024-02-02,33-10,pilot,C,2024-03-04,Dark
    A,2024-03-02,21-50,pilot,B,2024-03-03,Later
    Z,2024-03-11,32,pilot,,,Unknown tail
    A,2024-04-09,32,pilot,,2024-04-09,Later
"""
INTERRUPTIONS = """
    tail,date,kind,ata,minutes
    A,2024-01-02,delay,21,20
    A,2024-02-03,delay,21,15
    A,2024-02-04,delay,21,44
    B,2024-02-29,cancellation,32,
    A,2024-03-08,diversion,32,20
    A,2024-04-09,delay,32,20
"""
FILES = {
    "parts": PARTS,
    "mpd": mpd(("1", "5000 FH"), ("2", "6000 FH"), ("3", "900 FH"), ("4", "200 FH")),
    "amp": amp(("3", "1000 FH", "2024-03-05")),
    "removals": REMOVALS + "    P,B,2,2024-02-10,unscheduled\n",
    "findings": "task,tail,date\n1,A,2024-02-11\n1,A,2024-03-11",
    "defects": DEFECTS,
    "interruptions": INTERRUPTIONS,
}


def report(site, month):
    with snapshot_of(Site(site.root)) as snapshot:
        return report_on(snapshot, month)[1]


def answers(blocks):
    summary = next(block for block in blocks if isinstance(block, Facts))
    return {int(title[0]): answer for title, answer in summary.rows}


def tables(blocks):
    """Each table's rows as they read, by its name."""
    return {
        table.download: [
            [text_of(column, row) for column in filter(None, (*table.columns, table.detail))]
            for row in table.rows.to_dicts()
        ]
        for table in blocks
        if isinstance(table, Table)
    }


def act_as_of_then(site):
    """Alert 1 gets its owner in February and is closed in March."""
    stored = onwing.query(
        site.root, "select kind, subject, state, '' as detail, key from store.alerts where task = '1'"
    )
    about = {"alert": Alert(**stored.row(0, named=True)), "as_of": date(2024, 2, 29), "by": "Ann"}
    journal.write(Site(site.root), Action(at=datetime(2024, 2, 29, 23), owner="Systems", **about))
    journal.write(Site(site.root), Action(at=datetime(2024, 3, 1), action="Seals changed", closes=True, **about))
    ledger.amend(Site(site.root))


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """February's report as made on its last day, and each month's as made in April."""
    site = TestSite(tmp_path_factory.mktemp("monthly") / "site")
    site.run(as_of="2024-02-29", **FILES)
    made = {"site": site, "at the time": report(site, FEBRUARY)}
    site.run(removals=FILES["removals"] + "    P,B,3,2024-03-10,mystery\n")
    act_as_of_then(site)
    onwing.decide(site.root, "2", "reject", why="Not yet", by="Board")
    return made | {month: report(site, month) for month in (FEBRUARY, MARCH, APRIL)}


def test_the_summary_agrees_with_the_month_worked_by_hand(reports):
    said = answers(reports[FEBRUARY])
    assert reports[FEBRUARY][0] == Heading("Reliability in February 2024", level=1)
    assert said[1] == "2 aircraft flew 580 FH and 232 FC."
    assert said[2].startswith(f"{1 - 2 / 233:.2%}: 2 of 233 departures")
    assert said[3].startswith("1 delay, 1 cancellation, 0 diversions, 0 turnbacks.")
    assert said[4].startswith(f"3 pilot reports, {3 / 0.58:.2f} for 1,000 FH. No rate of pilot reports is tested")
    assert said[5] == "1 repeat defect. 1 item deferred; 2 open on 2024-02-29, 1 of them overdue."
    assert said[6].startswith(f"1 unscheduled removal, {1 / 0.58:.2f} for 1,000 FH.")
    assert said[7] == "1 finding, 1 of them significant."
    assert tables(reports[FEBRUARY])["Utilisation"] == [["T", "2", "58", "580", "232", "10", "4", "2.5"]]


def test_later_records_change_nothing_in_a_past_month(reports):
    then, later = tables(reports["at the time"]), tables(reports[FEBRUARY])
    assert [name for name in then if then[name] != later.get(name)] == ["Alerts"]
    assert [row[3][:10] for row in later["Extensions not taken up"]] == ["4 (extend)"]
    assert later["Repeat defects"] == [["A", "T", "21-50", "2024-02-20", "2024-02-28", "3", FORMULA]]
    assert later["Changes in force"] == later["Decisions"] == []


def test_an_alert_is_listed_until_the_month_in_which_it_is_closed(reports):
    def alerts(month, name):
        return {row[3][0]: row[4:] for row in tables(reports[month])[name]}

    trail = "2024-02-29, Ann: Owner: Systems.\n2024-03-01{}, Ann: Seals changed. Closed."
    assert alerts(FEBRUARY, "Alerts")["1"] == ["Systems", "open", trail.format(" (after the month)")]
    assert alerts(MARCH, "Earlier alerts")["1"] == ["Systems", "closed", trail.format("")]
    assert "1" not in alerts(APRIL, "Earlier alerts")
    assert alerts(APRIL, "Earlier alerts")["2"][2].endswith("(after the month), Board: Decided to reject. Not yet.")
    assert "1 closed since" in answers(reports[FEBRUARY])[8]
    assert answers(reports[MARCH])[8].startswith("No run was made as of a day in this month. 0 alerts raised")


def test_a_change_is_listed_from_its_month_and_says_when_it_was_judged(reports):
    assert tables(reports[MARCH])["Changes in force"][0][:4] == ["3", "900 FH", "1,000 FH", "2024-03-05"]
    assert "1 of them new (as of 2024-04-09, after the month: " in answers(reports[MARCH])[9]
    assert "0 of them new (as of 2024-04-09: " in answers(reports[APRIL])[9]


def test_a_month_says_that_it_is_short_of_rows_or_of_days(reports):
    for month, gaps in (
        (MARCH, ["1 rejected row of defects", "1 rejected row of removals"]),
        (APRIL, ["the records begin or end within the month"]),
    ):
        assert reports[month][0].text.endswith("(incomplete)")
        assert [gap for gap in gaps if gap not in str(reports[month])] == []


def test_the_workbook_has_every_table_with_numbers_dates_and_no_formula(reports):
    with snapshot_of(Site(reports["site"].root)) as snapshot:
        book = openpyxl.load_workbook(BytesIO(monthly_workbook(snapshot, FEBRUARY)))
    rows = {sheet.title: list(sheet.values)[HEADER_LINE + 1 :] for sheet in book}
    for name, printed in tables(reports[FEBRUARY]).items():
        assert len(rows.get(name, [])) == len(printed), name
    assert rows["Dispatch reliability"][0][2:6] == (233, 1, 1, pytest.approx(1 - 2 / 233))
    assert rows["Repeat defects"][0][3:] == (datetime(2024, 2, 20), datetime(2024, 2, 28), 3, FORMULA)
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "d"}
    assert set(answers(reports[FEBRUARY]).values()) <= {text for _, text in rows["Summary"]}


def test_a_log_in_cycles_gets_its_rates_and_a_section_without_data_says_what_to_load(site):
    site.run(utilisation=frame(daily()).drop("hours").write_csv(), defects=DEFECTS, removals=FILES["removals"])
    blocks = report(site, FEBRUARY)
    said = answers(blocks)
    assert said[1] == "2 aircraft flew 232 FC."
    assert said[2] == said[3] == "No record of interruptions covers this month."
    assert said[4].startswith(f"3 pilot reports, {3 / 2.32:.2f} for 100 FC.")
    assert said[6].startswith(f"1 unscheduled removal, {1 / 0.232:.2f} for 1,000 FC.")
    headings = [column.heading for table in blocks if isinstance(table, Table) for column in table.columns]
    assert [heading for heading in headings if "FH" in heading] == []
    assert all(name in str(blocks) for name in ("interruptions.csv", "inspections.csv"))
