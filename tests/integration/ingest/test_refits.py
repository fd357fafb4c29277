"""A unit that is removed and refitted on one day keeps each of its rows, and no repeat or correction counts twice."""

import pytest

from tests.integration.ingest.histories import Histories
from tests.integration.ingest.test_events import installations
from tests.support import lives_of

CASES = Histories()


def file(header):
    return lambda *rows: f"P/N,A/C,Pos,{header}\n" + "".join(f"P,A,1,{row.replace('@', '2024-01-')}\n" for row in rows)


listed, undated = file("S/N,Date on,Date off,TTY"), file("S/N,Date off,TTY,TSI")
events, changes = file("S/N,Transaction Type,Date,TTY"), file("S/N off,S/N on,Date,TTY")
FIRST, SECOND, THIRD, OPEN = "1,@02,@10,U", "1,@10,@10,U", "1,@10,@20,U", "1,@10,,"
ON, OFF, AGAIN, LAST = "1,I,@02,", "1,R,@10,U", "1,I,@10,", "1,R,@20,U"
THREE = [("1", 2, 10), ("1", 10, 10), ("1", 10, 20)]
TWO, STILL_ON = THREE[::2], [*THREE[:2], ("1", 10, None)]
UNDATED = [("1", None, 10), ("1", 10, 10)]
HISTORIES = {
    "a list": (CASES.add(listed(FIRST, SECOND, THIRD, SECOND)), THREE),
    "a list with the unit still on": (CASES.add(listed(FIRST, SECOND, OPEN)), STILL_ON),
    "a growing export": (CASES.add(listed(FIRST, OPEN), listed(FIRST, SECOND, OPEN)), STILL_ON),
    "a growing export under two names": (
        CASES.add(listed(FIRST, OPEN), {"removals-2.csv": listed(FIRST, SECOND, OPEN)}),
        STILL_ON,
    ),
    "a rolling export": (CASES.add(listed(SECOND, OPEN), listed(OPEN), listed(THIRD)), THREE[1:]),
    "each night's removals": (CASES.add(listed(FIRST, SECOND), listed(THIRD)), THREE),
    "a date corrected from that day": (CASES.add(listed(FIRST, SECOND), listed(FIRST, THIRD), listed(THIRD)), TWO),
    "a date corrected to that day": (CASES.add(listed(FIRST, THIRD), listed(FIRST, SECOND)), THREE[:2]),
    "a correction on its own": (CASES.add(listed(SECOND), {"removals-2.csv": listed(THIRD)}), THREE[2:]),
    "a unit that came off after all": (CASES.add(listed(OPEN), listed(SECOND)), THREE[1:2]),
    "a list with times": (CASES.add(undated("1,@10 2:00 PM,U,", "1,@10 8:00 AM,U,", "1,@10 14:00,U,")), UNDATED),
    "a list with ages": (CASES.add(undated("1,@10,U,0", "1,@10,U,100")), UNDATED),
    "a list with a repeat": (CASES.add(undated("1,@10 08:00,U,", "1,@10,U,")), UNDATED[:1]),
    "a log": (CASES.add(events(ON, OFF, AGAIN, OFF, OFF, AGAIN, LAST)), THREE),
    "a log, newest first": (CASES.add(events(LAST, AGAIN, OFF, AGAIN, OFF, ON)), THREE),
    "a log in any order, with times": (
        CASES.add(events("1,R,@10 11:00,U", ON, "1,R,@10 08:00,U", "1,I,@10 12:00,", LAST, "1,I,@10 09:00,")),
        THREE,
    ),
    "a log that ends with the unit off": (CASES.add(events(ON, OFF, AGAIN, OFF)), THREE[:2]),
    "a log of a new unit": (CASES.add(events(AGAIN, OFF, AGAIN, LAST)), THREE[1:]),
    "a growing log": (
        CASES.add(events(ON, OFF, AGAIN), {"removals-2.csv": events(ON, OFF, AGAIN, OFF, AGAIN)}),
        STILL_ON,
    ),
    "a log with repeats": (CASES.add(events(ON, OFF, OFF, AGAIN, AGAIN, LAST)), TWO),
    "a log twice over": (CASES.add(events(*[ON, OFF, AGAIN, LAST] * 2)), TWO),
    "a log beside a list": (
        CASES.add(listed(FIRST, SECOND, THIRD), {"removals-2.csv": events(ON, OFF, AGAIN, OFF, AGAIN, LAST)}),
        THREE,
    ),
    "changes": (CASES.add(changes(",1,@02,", "1,1,@10 08:00,U", "1,1,@10 11:00,U")), STILL_ON),
    "changes with a repeat": (CASES.add(changes(",1,@02,", "1,1,@10,U", "1,1,@10,U")), STILL_ON[::2]),
    "changes there and back": (
        CASES.add(changes(",1,@02,", "1,2,@10,U", "2,1,@10,U", "1,3,@10,U")),
        [*THREE[:2], ("2", 10, 10), ("3", 10, None)],
    ),
}


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    return CASES.run(tmp_path_factory.mktemp("refits"))


@pytest.mark.parametrize("name", HISTORIES)
def test_each_removal_counts_once(nights, name):
    case, expected = HISTORIES[name]
    last = nights[case][-1]
    assert sorted(installations(last), key=str) == sorted(expected, key=str)
    assert last.rejected_rows.is_empty()


@pytest.mark.parametrize("name", ["a list", "a log"])
def test_the_second_is_at_age_zero(nights, name):
    results = nights[HISTORIES[name][0]][-1]
    assert [age for _, age, failed in lives_of(results, tail="A") if failed] == [80, 100]
    assert results.notices.filter(topic="failures_at_age_zero")["message"].str.contains("1 failure at").any()
