"""Files that are still being copied in, and files that are not exports."""

import gzip
import os
import threading
from pathlib import Path

import pytest

import onwing
from flows.sources import inbox
from tests.support import REMOVALS, blocks, counts, csv, failures

MORE = csv(REMOVALS + "    P,B,2,2024-02-21,unscheduled").encode()


def test_lock_files_and_unfinished_downloads_are_passed_over(site):
    for name in ("~$removals.xlsx", "removals/~$march.xlsx", ".~lock.removals.csv#", "removals-2.csv.filepart"):
        site.write(name, b"\x07someone\0\0")
    results = site.run()
    assert (list(counts(results)), list(blocks(results))) == (["removals.csv"], ["no_mpd"])


def test_a_file_that_is_growing_waits_for_the_next_run(site):
    site.load()
    stop = threading.Event()
    with (site.root / "inbox" / "removals-2.csv").open("wb", buffering=0) as file:

        def copy():
            while not stop.wait(0.05):
                file.write(b"\n")

        file.write(MORE)
        (copying := threading.Thread(target=copy)).start()
        try:
            results = site.load()
        finally:
            stop.set()
            copying.join()
    assert (failures(results), blocks(results)["file_incomplete"]) == (1, "extension")
    results = site.load()
    assert (failures(results), "file_incomplete" in blocks(results)) == (2, False)


def test_an_archive_cut_short_waits_while_it_is_fresh_and_is_refused_after(site):
    site.settings("records_start = 2024-01-01\ninbox.settle_seconds = 0")
    site.write("removals-2.csv.gz", gzip.compress(MORE)[:-12])
    with pytest.raises(onwing.OnwingError, match=r"removals-2.csv.gz: the gzip archive is incomplete"):
        site.load()
    os.utime(site.root / "inbox" / "removals-2.csv.gz")
    assert blocks(site.load())["file_incomplete"] == "extension"


def test_half_a_row_from_a_stalled_copy_is_forgotten_once_the_rest_comes(site):
    whole = b"part_number,tail,serial_number,removal_type,removed_date\nP,A,1,U,2024-02-21\n"
    site.load(removals=whole[:-2])
    results = site.load(removals=whole)
    assert site.ask("select day(removed_date) from removals") == [(21,)]
    assert "earlier_records_kept" not in blocks(results)


def test_an_unchanged_file_is_not_opened_again_and_one_changed_in_secret_is(site, monkeypatch):
    monkeypatch.setattr(inbox, "_SECONDS_IN_A_TICK", 0)
    site.load()
    opened, really_open = set(), Path.open
    monkeypatch.setattr(
        Path, "open", lambda path, *more, **named: opened.add(path) or really_open(path, *more, **named)
    )
    # The same size, the same time of change, and the same place on the disk.
    site.put(removals=REMOVALS.replace("01-10", "01-20"))
    opened.clear()
    site.load()
    assert [path.name for path in opened if path.parent.name == "inbox"] == ["removals.csv"]
    assert site.ask("select max(removed_date)::varchar from removals") == [("2024-01-20",)]
