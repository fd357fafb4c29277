"""Helper processes change no result, and a run needs none of them."""

import os
import re
import subprocess
import sys
from contextlib import closing
from datetime import date
from functools import partial
from operator import methodcaller

import polars as pl
import psutil
import pytest
from polars.testing import assert_frame_equal

from flows import executors, helpers
from onwing.reports.writing import SUMMARY, write_nightly
from schemas.site import Site
from tests.changing import changing_fleet
from tests.support import ROOT, call
from transforms.life_data import partitions


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(executors.os, "cpu_count", lambda: 2)


@pytest.fixture
def helping():
    (started := helpers.Helpers()).start()
    yield started
    started.close()


def test_a_run_with_a_helper_has_the_same_results_and_leaves_no_process(tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "PARTITION_SIZE", 1)
    alone = changing_fleet(tmp_path / "alone").run()
    answered, do = set(), helpers._Helper.do

    def noted(helper, asked):
        answer = do(helper, asked)
        answered.add((asked.func.__name__, helper._process.pid, helper._process.poll()))
        return answer

    monkeypatch.setattr(helpers._Helper, "do", noted)
    monkeypatch.setattr(helpers, "WORTH_FROM", 0)
    monkeypatch.setattr(helpers, "_MANY_ROWS", 1)
    helped = changing_fleet(tmp_path / "helped").run()
    work, (pid, *others), endings = map(set, zip(*answered, strict=True))
    assert (work, others, endings) == ({"judged", "fit_share", "judge_share"}, [], {None})
    assert not psutil.pid_exists(pid)
    for view in ("fits", "forecasts", "model_checks", "checks", "notices", "recommendations", "programme_review"):
        assert getattr(alone, view).height, view
        assert_frame_equal(getattr(alone, view), getattr(helped, view), rel_tol=1e-12)


def test_a_command_that_is_refused_leaves_none_of_the_helpers_that_it_started_early(site, monkeypatch):
    site.run()
    site.settings("no such setting")
    started, make = [], helpers._Helper
    monkeypatch.setattr(helpers, "WORTH_FROM", 0)
    monkeypatch.setattr(helpers, "_Helper", lambda: started.append(make()) or started[-1])
    assert "onwing.toml" in call("run", site.root, "--direct").stderr
    assert [each._process.poll() is None for each in started] == [False]


def test_a_helper_makes_the_same_summary(site, helping):
    site.run()

    def summary(by):
        write_nightly(Site(site.root), by)
        return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "", (site.root / "reports" / SUMMARY).read_text("utf-8"))

    alone = summary(helpers.Helpers())
    with pytest.MonkeyPatch.context() as here:
        here.setattr("onwing.reports.summary.document", lambda *_: b"made here")
        assert summary(helping) == alone
        psutil.Process(helping.do(os.getpid)).kill()
        assert summary(helping) == "made here"


def is_loaded(module):
    return partial(eval, f"{module!r} in __import__('sys').modules")


def test_a_helper_gets_ready_for_the_reports_and_one_that_has_ended_is_told_in_vain():
    with closing(helpers.Helpers("onwing.reports.writing:get_ready")) as helping:
        helping.start()
        assert not helping.do(is_loaded("vl_convert"))
        helping.get_ready_for_reports()
        assert helping.do(is_loaded("vl_convert"))
        pid = helping.do(os.getpid)
        assert pid != os.getpid()
        psutil.Process(pid).kill()
        for _ in ("before its end is known", "after"):
            helping.get_ready_for_reports()
            assert helping.do(os.getpid) == os.getpid()


def test_a_large_frame_goes_there_and_back_as_it_is(helping):
    nth = pl.int_range(helpers._MANY_ROWS)
    last = nth == nth.max()
    rows = pl.select(
        small=nth.cast(pl.UInt16),
        one_gap=pl.when(~last).then(1.5),
        one_value=pl.when(last).then(7),
        one_nan=pl.when(last).then(float("nan")).otherwise(nth),
        nan=float("nan"),
        nothing=pl.lit(None, pl.String),
        untyped=None,
        text=pl.when(last).then(pl.lit("b")).otherwise(pl.lit("a")),
        code=pl.lit("b", pl.Enum(["a", "b"])),
        day=date(2024, 1, 1),
        flag=last,
        lists=pl.concat_list(nth // 5000, 1),
        same_list=pl.lit(["a"]),
    )
    assert_frame_equal(helping.do(partial(methodcaller("clone"), rows)), rows, check_exact=True)
    assert helping.do(os.getpid) != os.getpid()


def test_what_a_helper_fails_at_is_done_here(helping):
    psutil.Process(helping.do(os.getpid)).kill()
    assert list(helping(abs, range(0, -6, -1))) == [*range(6)]
    assert helping.do(os.getpid) == os.getpid()
    helping.close()
    helping.start()
    with pytest.raises(ValueError, match="soon"):
        helping.do(partial(int, "soon"))


def test_a_helper_does_not_outlive_a_run_that_is_killed():
    program = (
        "import os; from flows import helpers; os.cpu_count = lambda: 2; started = helpers.Helpers(); "
        "started.start(); print(started.do(os.getpid), flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdin=-1, stdout=-1) as run:
        helper = psutil.Process(int(run.stdout.readline()))
        assert helper.ppid() == run.pid
        run.kill()
    for _ in range(300):
        if psutil.wait_procs([helper], 0.1)[0] or helper.status() == psutil.STATUS_ZOMBIE:
            return
    pytest.fail("the helper is still there")
