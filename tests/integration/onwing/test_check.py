"""`onwing check`."""

import pytest
from typer.testing import CliRunner

from onwing.cli.commands import app
from tests.support import command, csv

LOG = "Flying\nA/C Reg;Month;FH;FC\nA;Jan-2024;232:30;124\nA;Feb-2024;lots;116\nZ;Jan-2024;1.234;5\nZ;Mar-2024;10;5\n"


def check(*words):
    return CliRunner().invoke(app, ["check", *map(str, words)])


def test_clean_csv_on_stdout_and_remarks_on_stderr(tmp_path):
    (tmp_path / "export.txt").write_text(LOG)
    done = command("check", "export.txt", "--as", "utilisation", cwd=tmp_path)
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (0, ["export.txt"])
    assert done.stdout == "tail,date,hours,cycles,total_hours,total_cycles\nA,2024-01,232.5,124,,\nZ,2024-03,10,5,,\n"
    assert "export.txt, line 4: rejected: hours 'lots' is not a number" in done.stderr
    assert done.stderr.endswith("4 rows read: 2 loaded, 0 duplicate, 2 rejected.\n")


@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_site_lends_its_settings_and_fleet(site, tmp_path, after_a_run):
    if after_a_run:
        site.run()
        site.put(fleet=None)
    site.settings('[files."utilisation-*"]\ncolumns.tail = "Ship"')
    (file := tmp_path / "utilisation-1.csv").write_text(LOG.replace("A/C Reg", "Ship"))
    done = check(file, "--site", site.root)
    assert done.stdout.splitlines()[1:] == ["A,2024-01,232.5,124,,"]
    assert "line 6: rejected: tail 'Z' is not in the fleet" in done.stderr


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("removals", "P/N,A/C,S/N,event,date\nP,A,=1,ON,2024-01-10\nP,A,=1,OFF,2024-01-20\nP,A,007,ON,2024-01-20"),
        ("fleet", "reg,model,EIS\nA,T,2013\nB,T,3 Mar 2015"),
        ("parts", "P/N;QPA;beta\nP;2;1,7\nQ;1;1,234"),
        ("mpd", 'Task No,Type,Interval\n1,DET,"6600 FC\n3 YR"\n2,DIS,2C'),
    ],
)
def test_what_it_prints_reads_back_the_same(tmp_path, kind, text):
    (tmp_path / "a").write_text(csv(text))
    first = check(tmp_path / "a", "--as", kind)
    (tmp_path / "b").write_text(first.stdout)
    second = check(tmp_path / "b", "--as", kind)
    assert (first.exit_code, second.stdout) == (0, first.stdout)
    assert "2 rows read: 2 loaded" in second.stderr
    assert ",=1" not in first.stdout


def test_refusals_and_wrong_calls(tmp_path):
    (file := tmp_path / "x.csv").write_text("tail,date,hours\nA,2024-01-01,1\n" + "A,2024-01-02,-1\n" * 5)
    for words, code, message in (
        (["--as", "utilisation"], 1, "would hold the run"),
        (["--as", "fleet"], 1, "x.csv, line 1: no column for aircraft_type"),
        (["--as", "fleet", "--site", tmp_path], 1, "is not a site"),
        (["--as", "engines"], 2, "--as"),
        ([], 2, "--as"),
    ):
        done = check(file, *words)
        assert (done.exit_code, message in done.stderr) == (code, True), done.stderr


def test_it_says_what_the_rows_would_become(tmp_path):
    removals = "P/N,A/C,S/N,removal date,TTY,FFC\nP,A,1,2024-01-05,U,\nP,A,2,2024-01-06,U,NT\nP,A,3,9999-12-31,,"
    for name, text, said in (
        ("removals.csv", removals, "1 failure, 1 suspension (1 no fault found), 1 still installed"),
        ("mpd.csv", "task,type,interval\n1,DET,2C", "No interval in hours, cycles or days for 1 task: '2C'"),
    ):
        (tmp_path / name).write_text(text)
        assert said in check(tmp_path / name).stderr
