"""Which tasks count, as revisions of the MPD come night after night."""

from itertools import pairwise

import polars as pl
import pytest

from schemas.inputs import MPD
from schemas.settings.file import parse_settings
from tests.support import workbook
from transforms.ingest.reading.reader import read_file
from transforms.ingest.records.keys import ROW, carry_over
from transforms.ingest.records.outcomes import STANDING, with_outcomes
from transforms.ingest.records.revision_names import revision_in
from transforms.ingest.records.whole_mpd import WholeMpd, ranked_mpd

col = pl.col
HEAD = ["task", "task_type", "interval", "source", "revision"]
MANY = [f"T{number:02}" for number in range(60)]


def rows(revision, tasks, interval="100 FH", source="MRB"):
    """A list of revisions gives each task its own."""
    each = revision if isinstance(revision, list) else [revision] * len(tasks)
    return [HEAD, *([task, "DET", interval, source, own or ""] for task, own in zip(tasks, each, strict=True))]


def sheet(*about, **more):
    return "".join(",".join(row) + "\n" for row in rows(*about, **more)).encode()


class Nights:
    """Stores each night's files as a run does, with a new version taking over the rows that have not changed."""

    def __init__(self, *nights, whole=()):
        stored, files = [], []
        for run_id, night in enumerate(nights, 1):
            for name, data in night.items():
                name, new = f"{name}.{'xlsx' if data[:2] == b'PK' else 'csv'}", []
                for reading in read_file(data, name, MPD, parse_settings({})):
                    files.append((len(files), name, name + f" [{reading.sheet}]" * bool(reading.sheet), run_id))
                    new.append(
                        reading.rows.with_columns(file_id=files[-1][0], since_run=run_id, file_name=pl.lit(name))
                    )
                new = pl.concat(new)
                if earlier := [place for place, each in enumerate(stored) if name in each["file_name"]]:
                    new, taken = carry_over(new, stored[earlier[-1]], MPD)
                    stored[earlier[-1]] = stored[earlier[-1]].join(taken, on=ROW, how="anti")
                stored.append(new)
        self.files = pl.DataFrame(files, ["file_id", "name", "file", "run_id"], orient="row").with_columns(
            latest=col("run_id") == col("run_id").max().over("name"), withdrawn=False, name_date=pl.lit(None, pl.Date)
        )
        about = self.files.with_columns(in_inbox="latest").drop("name")
        self.stored = with_outcomes(pl.concat(stored).cast({"file_id": pl.Int64}).join(about, on="file_id"))
        self.rows, notices = ranked_mpd(self.stored, self.files, whole)
        self.notices = " ".join(each["message"].item() for each in notices)
        self.standing = dict(self.rows.filter(STANDING).select("task", "interval").sort("task").rows())
        self.tasks = "".join(self.standing)


def test_revisions_sort_as_people_read_them():
    for names in (["9", "Rev 10", "R41", "Rev. 41A", "41b", "Revision 42 Mar 2024"], ["B", "Rev Z", "AA"]):
        assert all(revision_in(one).order < revision_in(other).order for one, other in pairwise(names))
    assert len({revision_in(name).key for name in ("41", "041", "41.0", "MPD Rev. No. 41", "rev41")}) == 1


#: The files of each night, and the tasks that then count.
CASES = {
    "same file": ([{"mpd": sheet("9", "abc")}, {"mpd": sheet("10", "abd")}], "abd"),
    "together": ([{"mpd1": sheet("9", "abc"), "mpd2": sheet("10", "ab")}], "ab"),
    "older later": ([{"mpd2": sheet("41A", "ab")}, {"mpd1": sheet("Rev 41", "abc")}], "ab"),
    "older over it": ([{"mpd": sheet("10", "ab")}, {"mpd": sheet("9", "abc")}], "ab"),
    "dates": ([{"mpd": sheet("15/12/2023", "abc")}, {"mpd2": sheet("01/03/2024", "ab")}], "ab"),
    "letters": ([{"mpd": sheet("C", "abc")}, {"mpd": sheet("D", "ab")}], "ab"),
    "first named": ([{"mpd": sheet(None, "abc")}, {"mpd": sheet("1", "a")}], "a"),
    "first named, elsewhere": ([{"mpd0": sheet(None, "abc")}, {"mpd": sheet("1", "ab")}], "ab"),
    "saved again": ([{"mpd": sheet("1", "abc")}, {"mpd": sheet("1", "ab")}], "ab"),
    "back": ([{"mpd": sheet(*each)} for each in (("1", "ab"), ("2", "a"), ("3", "ab"))], "ab"),
    "merged": ([{"mpd": sheet(["1", None, None], "abc")}, {"mpd": sheet(["2", None], "ab")}], "ab"),
    "split": ([{"mpd": sheet("1", "abcde")}, {"mpd1": sheet("2", "ab"), "mpd2": sheet("2", "cd")}], "abcd"),
    "a part": ([{"mpd1": sheet("1", "ab"), "mpd2": sheet("1", "cd")}, {"mpd1": sheet("2", "a")}], "acd"),
    "two types": ([{"mpd1": sheet("48", "abc"), "mpd2": sheet("11", "xyz")}, {"mpd3": sheet("12", "xy")}], "abcxy"),
    "no revision": ([{"mpd": sheet(None, "abc")}, {"mpd": sheet(None, "a")}], "abc"),
    "temporary": ([{"mpd": sheet("1", "abc")}, {"mpd2": sheet("TR 1-2", "a")}], "abc"),
    "each task's own": ([{"mpd": sheet(["1", "2", "3"], "abc")}], "abc"),
    "one revised": ([{"mpd": sheet(["1", "2", "3"], "abc")}, {"mpd": sheet(["1", "2", "4"], "abc")}], "abc"),
    "alike at first": ([{"mpd": sheet("1", "abc")}, {"mpd": sheet(["1", "1", "2"], "abc")}], "abc"),
    "change codes": ([{"mpd": sheet(["N", "R", "D"], "abc")}, {"mpd": sheet("R", "a")}], "abc"),
    "one marked": ([{"mpd": sheet("1", "abc")}, {"mpd": sheet([None, "2"], "ab")}], "abc"),
}


@pytest.mark.parametrize(("nights", "tasks"), CASES.values(), ids=CASES)
def test_which_tasks_count(nights, tasks):
    assert Nights(*nights).tasks == tasks


def test_a_workbook_is_one_revision_beside_the_operators_own_sheet():
    books = (
        workbook(systems=rows(name, systems), zonal=rows(name, "yz"), own=[row[:-1] for row in rows(None, "o")])
        for name, systems in (("1", "abc"), ("2", "ab"))
    )
    assert Nights(*({"mpd": book} for book in books)).tasks == "aboyz"


@pytest.mark.parametrize("own_revision", [None, "3"])
def test_a_new_revision_does_not_outdate_a_separate_list(own_revision):
    first = {"mpd": sheet("8", MANY[:20]), "mpd-own": sheet(own_revision, ["AD", "OWN"], source="AD")}
    assert Nights(first, {"mpd": sheet("9", MANY[:19])}).standing.keys() == {"AD", "OWN", *MANY[:19]}


def test_a_list_of_mandatory_tasks_holds_against_a_later_revision():
    found = Nights({"mpd-cmr": sheet(None, "ax", "50 FH", "CMR")}, {"mpd": sheet("2", "abc")})
    assert found.standing == {"a": "50 FH", "b": "100 FH", "c": "100 FH", "x": "50 FH"}


def test_an_older_revision_that_comes_later_changes_nothing_and_is_noticed():
    found = Nights({"mpd": sheet("10", "ab")}, {"mpd9": sheet("9", "ab", "500 FH")})
    assert set(found.standing.values()) == {"100 FH"}
    assert found.notices.startswith("mpd9.csv is revision 9 of the MPD, and does not count since revision 10 is")


def test_a_rejected_row_is_no_deletion_and_ends_with_its_revision():
    old = {"mpd1": sheet("1", "abcd").replace(b"a,DET", b"a,")}
    found = Nights(old, {"mpd2": sheet("2", "abc").replace(b"b,DET", b"b,")})
    assert found.rows.filter(outcome="rejected").select("file", "task").rows() == [("mpd2.csv", "b")]
    assert found.rows.filter(rule="deleted_task")["task"].to_list() == ["d"]
    found = Nights(old, {"mpd2": sheet("2", "abc").replace(b"b,DET", b",DET")})
    assert found.tasks == "abcd" and "because mpd2.csv line 3 cannot be read" in found.notices


@pytest.mark.parametrize(("left", "count"), [(MANY[:50], 60), (MANY[::2], 60), (MANY[10:], 50), (MANY[:51], 51)])
def test_a_file_that_may_be_cut_short_deletes_nothing_until_it_is_vouched_for(left, count):
    nights = {"mpd": sheet("1", MANY)}, {"mpd": sheet("Rev 2", left)}
    found = Nights(*nights)
    assert len(found.standing) == count
    assert ('whole_revisions = ["Rev 2"]' in found.notices) == (count == 60)
    assert list(Nights(*nights, whole=["2"]).standing) == left


def test_a_revision_is_set_against_the_one_that_counted_when_it_came():
    def before(*nights):
        found = Nights(*({f"mpd{name}": sheet(name, "ab") for name in night} for night in nights))
        editions = WholeMpd(found.stored, found.files, ()).editions
        return [each.revision.name for each in editions.before(*editions.in_force())]

    assert before("1", "23") == before("1", "3", "2") == ["1"]
    assert before("123") == before("1", "2", "3") == ["2"]
