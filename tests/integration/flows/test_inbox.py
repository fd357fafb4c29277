"""Files that are still being copied in, and files that are not exports."""

import gzip
import os
import threading
from datetime import date, timedelta
from pathlib import Path

import pytest

import onwing
from flows.sources import inbox
from tests.support import FLEET, REMOVALS, blocks, counts, csv, daily, failures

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


def test_a_half_copied_file_puts_the_advice_on_hold_with_one_alert(site):
    def told():
        return site.ask("select kind, message from alerts where run_id = (select max(run_id) from runs)")

    def extended(results):
        return results.recommendations.filter(verdict="extend")["task"].to_list()

    tasks = "task,task_type,interval,fec,source,part_number\n1,DET,100 FH,6,MRB,P\n2,DET,100 FH,6,MRB,P"
    site.settings("records_start = 2022-01-01\nalerts.stale_days = 99999\ninbox.settle_seconds = 0")
    days = [date(2022, 1, 1) + timedelta(18 * step + step % 3) for step in range(1, 40)]
    whole = "part_number,tail,removed_date,removal_type\n" + "".join(
        f"P,{t},{day},unscheduled\n" for day in days for t in "AB"
    )
    files = {"fleet": FLEET.replace("2024", "2022"), "utilisation": daily(first="2022-01-01", last="2023-12-10")}
    assert extended(site.run(**files, removals=whole, mpd=tasks)) == ["1", "2"]
    onwing.decide(site.root, "1", "accept", by="Ann", why="Board.")

    (archive := site.root / "inbox" / "removals-2.csv.gz").touch()
    assert extended(site.run(removals=whole.encode()[:-16])) == []
    [(kind, message)] = told()
    assert kind == "not_judged"
    assert ("removals.csv ends in the middle of a row" in message, "removals-2.csv.gz is incomplete" in message) == (
        True,
        True,
    )
    site.run()
    assert told() == []

    archive.unlink()
    assert extended(site.run(removals=whole)) == ["1", "2"]
    assert [message.partition(":")[0] for _, message in told()] == ["Inbox (whole again)"]
    assert site.ask("select status from decisions") == [("standing",)]
