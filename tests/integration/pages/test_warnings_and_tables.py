from datetime import date, datetime, timedelta

import polars as pl
import pytest

import onwing
from flows.attempts import attempt_at
from flows.commands import standing
from onwing.pages import changes
from onwing.pages.columns import share
from onwing.pages.snapshot import snapshot_of, warnings_about
from onwing.pages.task_list import Filters
from schemas.settings.file import parse_settings
from schemas.site import Site
from tests.support import VALVE

RUN = {
    "started_at": datetime(2024, 1, 1, 3),
    "as_of": date(2023, 12, 31),
    "looked_back": False,
    "records_stale": False,
    "version": onwing.__version__,
}


@pytest.mark.parametrize(
    ("cron", "moment", "run", "said"),
    [
        ("0 3 * * *", datetime(2024, 1, 2, 14), {}, None),
        ("0 3 * * *", datetime(2024, 1, 2, 16), {}, "37 hours old, and another was due at 2024-01-02 03:00 UTC"),
        ("0 3 * * *", datetime(2024, 1, 2, 14), {"started_at": datetime(2024, 1, 1, 2, 59, 59)}, None),
        ("0 3 * * *", datetime(2024, 1, 1, 16), {"started_at": datetime(2024, 1, 1, 2, 50)}, "due at 2024-01-01 03:00"),
        ("0 3 * * 1", datetime(2024, 1, 7), {}, None),
        ("0 3 * * 1", datetime(2024, 1, 10), {}, "8 days old"),
        ("0 3 * * *", datetime(2024, 1, 2), {"looked_back": True}, "is not today's advice"),
        ("0 3 * * *", datetime(2024, 1, 2), {"records_stale": True}, "as of 2023-12-31, 2 days before"),
    ],
)
def test_a_run_is_old_by_its_own_schedule(cron, moment, run, said):
    settings = parse_settings({"schedule": {"cron": cron, "timezone": "UTC"}})
    assert [said in each for each in warnings_about(RUN | run, settings, moment)] == [True] * bool(said)


@pytest.mark.parametrize(
    ("filters", "tasks"),
    [
        (Filters(), "abc"),
        (Filters("PUMP (l"), "a"),
        (Filters("p-2"), "b"),
        (Filters("."), ""),
        (Filters(categories=["8"]), "a"),
        (Filters(categories=["none", "6"]), "abc"),
        (Filters(chapters=["none"]), "c"),
        (Filters(verdicts=["safety_review", "extend"]), "ab"),
        (Filters(types=["DET"], verdicts=["watch"]), "a"),
    ],
)
def test_filters(filters, tasks):
    limits = pl.DataFrame(
        [
            ("a", "Pump (left)", "P-1", "DET", "29", "6, 8", "watch", True),
            ("b", None, "P-2", "DET", "36", "6", "extend", False),
            ("c", "Zone", None, "ZON", None, None, "watch", False),
        ],
        ["task", "description", "parts", "task_type", "ata", "fec", "verdict", "safety_review"],
        orient="row",
    )
    assert "".join(filters.apply(limits)["task"]) == tasks


def test_a_chance_is_never_rounded_to_certainty():
    chances = (0, 1e-9, 0.0004, 0.8, 0.9996, 1 - 1e-9, 1)
    assert " ".join(map(share, chances)) == "0.0% under 0.0001% 0.04% 80.0% 99.96% over 99.9999% 100.0%"


def test_a_change_stays_in_sight_after_a_quiet_run(site):
    mpd = "task,task_type,interval,fec,source,part_number\n1,DET,{} FH,6,MRB,P"
    site.run(parts=VALVE, mpd=mpd.format(28_000))
    site.run(mpd=mpd.format(50_000))
    site.run()
    with snapshot_of(Site(site.root)) as snapshot:
        assert changes.lately(snapshot)[1].rows.select("run_id", "verdict").rows() == [(2, "watch")]
        assert changes.in_a_line(snapshot).text == "1 task"


def test_a_reader_who_cannot_try_the_lock_hears_of_a_run_that_does_not_end(site, monkeypatch):
    def refused(*_):
        raise PermissionError

    with attempt_at(site.root, onwing.__version__) as job:
        monkeypatch.setattr(standing, "is_held", refused)
        assert standing.last_failure(job.site) is None
        monkeypatch.setattr(standing, "now", lambda: job.started_at + timedelta(hours=2))
        assert "has not finished" in standing.last_failure(job.site)
