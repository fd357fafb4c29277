"""Logs in several files or with rejected rows, and the aircraft's ages in the view `position_histories`."""

from tests.support import FLEET, SHARED, UP_TO_LIVES, daily, lives_of, needs_shared

EXPECTED = [(0, 100, True), (0, 900, False), (0, 1000, False)]
OLD_FLEET = "tail,aircraft_type,in_service_date\nA,T,2020-01-01\nB,T,2020-01-01"
MINIMAL = "part_number,quantity_per_aircraft,repair\nP,1,minimal"


def for_both(header, *rows):
    return "\n".join([header, *(f"{tail},{row}" for tail in "AB" for row in rows)])


def test_a_months_total_holds_its_days(site):
    site.write("utilisation-monthly.csv", for_both("tail,date,hours,cycles", "2024-01,310,124"))
    results = site.run(
        steps=UP_TO_LIVES,
    )
    assert lives_of(results) == EXPECTED
    assert results.loads["rows_duplicate"].sum() == 62


def test_a_counter_on_a_removal_ties_a_late_log_down(site):
    rows = "part_number,tail,removed_date,removal_type,aircraft_hours\nP,A,2024-01-10,unscheduled,9100"
    assert lives_of(site.run(steps=UP_TO_LIVES, fleet=OLD_FLEET, parts=MINIMAL, removals=rows)) == [(0, 900, False)]
    assert site.ask("select entry_age, exit_age from position_histories where clock = 'FH' order by 1") == [
        (9000, 9100),
        (9100, 10000),
    ]


def test_only_the_impossible_reading_is_rejected(site):
    wrong = ["A,2024-02-09,40", "B,2024-02-09,4000", "C,2024-04-10,10100"]
    sound = ("2024-01-05,50", "2024-01-20,200", "2024-03-10,700", "2024-04-09,1000")
    log = "\n".join(["tail,date,total_hours", *(f"{tail},{row}" for tail in "ABC" for row in sound), *wrong])
    results = site.run(steps=UP_TO_LIVES, fleet=FLEET + "    C,T,2024-01-01", utilisation=log)
    assert sorted(results.rejected_rows["raw"]) == wrong
    assert lives_of(results) == [*EXPECTED, (0, 1000, False)]


def test_an_impossible_first_reading_is_not_taken_for_hours_flown(site):
    results = site.run(steps=UP_TO_LIVES, utilisation=for_both("tail,date,total_hours", "2024-04-09,10000"))
    assert lives_of(results) == []


@needs_shared
def test_the_lives_of_the_example_exports(site):
    exports = SHARED / "exports"
    log = daily(["XX-AAA", "XX-AAB"], last="2024-12-31").replace(",10,4", ",7.5,4")
    removals = (
        (exports / "removals-on-off.csv")
        .read_text()
        .replace("19073", "2024-03-20")
        .replace("19159", "2024-06-14")
        .replace("19262", "2024-09-25")
    )
    site.settings("""
        records_start = 2024-01-01
        [columns.removals]
        tail = "ac_registr"
        removed_date = "event_date"
        part_number = "partno_off"
        serial_number = "serialno_off"
    """)
    results = site.run(
        steps=UP_TO_LIVES,
        fleet=(exports / "fleet.csv").read_bytes(),
        parts=(exports / "parts.csv").read_bytes(),
        utilisation=log,
        removals=removals,
    )
    assert lives_of(results) == [
        (0, 600, True),
        (0, 727.5, False),
        (0, 1245, False),
        (0, 1417.5, True),
        (0, 1500, False),
    ]
    assert [exit for _, exit, _ in lives_of(results, "FC")] == [320, 388, 664, 756, 800]
