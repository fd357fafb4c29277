"""Which removal counts, night after night. All the cases share one site's runs."""

import pytest

from tests.integration.ingest.histories import Histories
from tests.support import REMOVALS, blocks, counts, failures, lives_of

HEAD = "part_number,tail,serial_number,installed_date,removed_date,removal_type\n"
FAILED, SCHEDULED = REMOVALS, REMOVALS.replace("unscheduled", "scheduled")
WITH_ANOTHER = FAILED + "    P,B,7,2024-01-10,scheduled"
CASES = Histories()


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    return CASES.run(tmp_path_factory.mktemp("histories"))


def corrections(results):
    return results.corrections.select("raw", "new_raw").rows()


CORRECTED = CASES.add(FAILED, {"removals-fix.csv": SCHEDULED}, {"removals-copy.csv": FAILED}, WITH_ANOTHER)


def test_a_later_runs_record_replaces_an_earlier_runs_and_can_be_traced(nights):
    before, after, *_ = nights[CORRECTED]
    assert (failures(before), failures(after)) == (1, 0)
    old, new = "P,A,1,2024-01-10,unscheduled", "P,A,1,2024-01-10,scheduled"
    assert corrections(after) == [(old, new)]
    assert after.corrections.select("file", "line", "run_id", "new_file", "new_line", "new_run_id").rows() == [
        ("removals.csv", 2, 1, "removals-fix.csv", 2, 2)
    ]
    assert after.file_rows.sort("run_id").select("file", "outcome").rows() == [
        ("removals.csv", "replaced"),
        ("removals-fix.csv", "loaded"),
    ]


def test_neither_a_copy_nor_a_resaving_of_an_old_file_undoes_a_correction(nights):
    *_, copied, resaved = nights[CORRECTED]
    assert failures(copied) == 0
    assert (failures(resaved), len(lives_of(resaved))) == (0, 4)


ROLLING = "P,B,7,,2024-01-05,S\n", "P,A,1,,2024-01-22,U\n", "P,B,8,,2024-03-01,S\n"
#: Each case, and its count of failures after each night.
FAILURES = {
    "an edit can be undone": (CASES.add(FAILED, SCHEDULED, FAILED), [1, 0, 1]),
    "within a run, dates in names rank files": (
        CASES.add(
            {"removals-b-2024-04-01.csv": FAILED, "removals-a-2024-04-02.csv": SCHEDULED},
            {"removals-a-2024-04-02.csv": None},
        ),
        [0, 0],
    ),
    "a serial that returns to its position has two records": (
        CASES.add(REMOVALS + "    P,A,1,2024-02-10,unscheduled"),
        [2],
    ),
    **{
        f"older history loaded later, of {older}, erases no removal": (
            CASES.add(
                HEAD + "P,B,7,,2024-03-01,S\nP,A,1,,2024-03-20,U",
                {"removals-older.csv": f"{HEAD}P,A,1,,{older},U\nP,B,7,,2024-03-01,S"},
            ),
            [1, 2],
        )
        for older in ("2024-01-10", "2024-02-25")
    },
    "a corrected date stays corrected when the export rolls past it": (
        CASES.add(
            HEAD + "".join(ROLLING).replace("01-22", "01-10"), HEAD + "".join(ROLLING), HEAD + "".join(ROLLING[1:])
        ),
        [1, 1, 1],
    ),
}


@pytest.mark.parametrize(("case", "expected"), FAILURES.values(), ids=FAILURES)
def test_the_failures_that_count_each_night(nights, case, expected):
    assert list(map(failures, nights[case])) == expected


TIED = CASES.add({"removals.csv": WITH_ANOTHER, "removals-other.csv": SCHEDULED}, {"removals-other.csv": None})


def test_records_that_cannot_be_ranked_are_rejected_together_until_one_goes(nights):
    both, one = nights[TIED]
    assert counts(both) == {"removals.csv": (1, 0, 1), "removals-other.csv": (0, 0, 1)}
    assert "removals-other.csv line 2 and removals.csv line 2" in both.rejected_rows["reason"][0]
    assert (failures(one), one.rejected_rows.height) == (1, 0)


INSTALLED = {
    unit: CASES.add(f"{HEAD}P,A,{unit},,", {"removals-new.csv": f"{HEAD}P,A,{unit},2024-01-10,unscheduled"})
    for unit in ("1,2024-01-01", "1,", ",2024-01-01")
}


@pytest.mark.parametrize("unit", INSTALLED)
def test_an_installed_unit_gives_way_to_its_removal(nights, unit):
    results = nights[INSTALLED[unit]][-1]
    assert lives_of(results, tail="A") == [(0, 100, True), (0, 900, False)]
    assert results.removals.height == 1


OTHERS = HEAD + "P,B,7,,2024-01-20,scheduled\nP,B,8,,2024-03-01,scheduled\n"
REDATED = {
    (name, before, after, life): CASES.add(OTHERS + before, {name: OTHERS + after})
    for name in ("removals.csv", "removals-2.csv")
    for before, after, life in (
        ("P,A,1,2024-01-05,2024-02-10,unscheduled", "P,A,1,2024-01-06,2024-02-10,unscheduled", 350),
        ("P,A,1,,2024-02-10,unscheduled", "P,A,1,2024-01-06,2024-02-10,unscheduled", 350),
        ("P,A,1,,2024-02-10,unscheduled", "P,A,1,,2024-02-11,unscheduled", 420),
    )
}


@pytest.mark.parametrize(("name", "before", "after", "life"), list(REDATED))
def test_a_corrected_date_does_not_make_a_second_removal(nights, name, before, after, life):
    results = nights[REDATED[name, before, after, life]][-1]
    assert [exit for _, exit, failed in lives_of(results) if failed] == [life]
    assert corrections(results) == [(before, after)]


TWICE = CASES.add(
    HEAD + "P,A,1,,2024-01-10,unscheduled\nP,B,7,,2024-01-12,scheduled",
    HEAD + "P,B,7,,2024-01-12,scheduled\nP,A,1,,2024-01-15,unscheduled",
)


def test_a_unit_that_fails_again_after_the_export_has_rolled_on_fails_twice(nights):
    results = nights[TWICE][-1]
    assert failures(results) == 2
    assert "removed_twice" in blocks(results)


KEPT = HEAD + "P,B,5,,2024-02-05,U\n"
REJECTED = {
    (bad, next_version, blocked): CASES.add(KEPT + bad, KEPT + next_version)
    for bad, next_version, blocked in (
        ("P,A,2,,2024-01-05,DEF", "P,B,6,,2024-02-20,U", True),
        ("P,A,,,2024-01-05,DEF", "P,A,,,2024-02-20,U", True),
        ("P,A,2,,2024-01-05,DEF", "", True),
        ("P,A,2,,2024-01-05,DEF", "P,A,2,,2024-01-05,U", False),
        ("P,AA,2,,2024-01-05,U", "P,A,2,,2024-01-05,U", False),
        ("P,A,2,,soon,U", "P,A,2,,2024-01-05,U", False),
        ("P,A,2,,,2024-01-05,U", "P,A,2,,2024-01-05,U", False),
    )
}


@pytest.mark.parametrize(("bad", "next_version", "blocked"), list(REJECTED))
def test_a_rejected_removal_blocks_until_it_is_corrected_and_not_merely_gone(nights, bad, next_version, blocked):
    results = nights[REJECTED[bad, next_version, blocked]][-1]
    assert ("rejected_removals" in blocks(results)) == blocked
    assert [raw for raw, _ in corrections(results)] == ([] if blocked else [bad])


GROWING = CASES.add(
    KEPT + "P,AA,2,,2024-01-05,U", KEPT + "P,A,2,,2024-01-05,U", KEPT + "P,A,2,,2024-01-05,U\nP,B,6,,2024-03-05,U"
)


def test_a_corrected_row_stays_corrected_as_its_file_grows(nights):
    assert ["rejected_removals" in blocks(results) for results in nights[GROWING]] == [True, False, False]


UNNAMED = CASES.add(
    HEAD + "P,A,,2024-01-01,2024-01-20,odd", {"removals-2.csv": HEAD + "P,A,,2024-01-01,2024-02-25,U"}, quantity=2
)


def test_another_unnamed_units_removal_makes_no_rejected_one_good(nights):
    assert "rejected_removals" in blocks(nights[UNNAMED][-1])
