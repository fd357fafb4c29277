"""`onwing import`, from a new user's exports to a first verdict."""

import shlex
import tomllib
from datetime import date, timedelta

import pytest

import onwing
from flows.commands.importing.exports import opened
from onwing.cli import asking
from onwing.cli.set_flags import as_flags, settings_in
from schemas.inputs import KINDS
from schemas.settings import Settings
from schemas.settings.file import load_settings
from tests.support import FLEET, SHARED, call, csv, lives_of, needs_shared, workbook
from transforms.ingest.reading.names import kind_of
from transforms.ingest.reading.reader import read_file
from transforms.ingest.reading.written import as_written

HEADER = "Ship;Item;Serial No;Fitted;Removal Date;Reason code\n"
MINUTES = "tail,date,air time\n" + "".join(f"A,2024-03-{day},90\n" for day in range(10, 15))
CARDS = "task,tail,date,description\n1,A,2024-02-01,Look at it\n"


class Desk:
    """A folder of exports, and a site that need not exist."""

    def __init__(self, root):
        self.root, self.site = root, root / "site"

    def file(self, name, data):
        (self.root / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return self.root / name

    def take(self, name, data, *flags, code=0):
        """Import one file with no terminal, and return all that is printed, on one line."""
        done = call("import", self.file(name, data), "--site", self.site, *flags)
        assert done.exit_code == code, done.output
        return " ".join(done.output.split())

    def answer(self, files, picks, monkeypatch):
        """Import at a terminal. Each pick is the start of an answer, or else is typed as it is."""
        picks, choose = list(picks), asking.choose

        def picking(out, question, answers, otherwise=""):
            def typed(_prompt):
                if not picks:
                    raise EOFError
                pick = picks.pop(0)
                return next((str(n) for n, each in enumerate(answers, 1) if pick and each.startswith(pick)), pick)

            patch.setattr("builtins.input", typed)
            return choose(out, question, answers, otherwise)

        with monkeypatch.context() as patch:
            patch.setattr(asking, "at_a_terminal", lambda: True)
            patch.setattr(asking, "choose", picking)
            done = call("import", *files, "--site", self.site)
        assert not picks, done.output
        return done

    @property
    def inbox(self):
        inbox = self.site / "inbox"
        return sorted(path.relative_to(inbox).as_posix() for path in inbox.rglob("*") if path.is_file())

    def read(self, name):
        """The clean CSV of the one file in the inbox whose path ends so."""
        (path,) = (each for each in self.inbox if each.endswith(name))
        kind, settings = kind_of(path), load_settings(self.site / "onwing.toml")
        (sheet,) = read_file((self.site / "inbox" / path).read_bytes(), path, kind, settings)
        return as_written(sheet.rows, kind).write_csv()


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def removal_log(exported):
    """Twelve aircraft whose valves each fail after about 60 days. The units still on have the export's day."""
    lines = []
    for tail in range(12):
        on = date(2024, 1, 1)
        for unit in range(9):
            off = min(on + timedelta(52 + (7 * tail + 5 * unit) % 17), exported)
            why = "" if off == exported else "SWP" if (tail, unit) in ((0, 0), (1, 0)) else "DEF"
            lines.append(f"XX-A{tail:02};00417;{tail}-{unit};{on:%d.%m.%Y};{off:%d.%m.%Y};{why}")
            if (on := off) == exported:
                break
    return HEADER + "\n".join(lines)


def test_from_awkward_exports_to_a_first_verdict(desk, monkeypatch):
    tails = [f"XX-A{tail:02}" for tail in range(12)]
    book = workbook(
        Notes=[["Kept by planning"]],
        Aircraft=[["Fleet list"], ["Reg", "Model", "Joined"], *([tail, "N100", date(2024, 1, 1)] for tail in tails)],
        Tasks=[["Task No", "Type", "Interval", "FEC", "Source", "P/N"], ["29-1", "SCRAP", "900 FH", 6, "MRB", "00417"]],
    )
    days = [date(2024, 1, 1) + timedelta(day) for day in range(182)]
    log = "A/C,Flight date,Air time,Ldgs\n" + "".join(f"{tail[3:]},{day},480,4\n" for tail in tails for day in days)
    june = removal_log(date(2024, 6, 30))
    files = [desk.file("June changes.csv", june), desk.file("ops.csv", log), desk.file("planning.xlsx", book)]
    picks = ["fleet", "'Joined'", "DIS", "'Item'", "'Ship'", "read it as removal_type", "they are still installed"]
    picks += ["unscheduled", "robbery", "it is in minutes", "they are the same aircraft"]
    done = desk.answer(files, picks, monkeypatch)
    assert done.exit_code == 0, done.output
    failures = june.count("DEF")
    assert f"{failures} failures, 2 suspensions (2 robbery), 12 still installed" in done.output

    desk.file("site/inbox/December removals.csv", removal_log(date(2024, 7, 31)))
    ran = call("run", desk.site, "--direct").stdout
    assert "December removals.csv" in ran.splitlines()[1] and "onwing import" in ran.split("To do today")[0]
    assert onwing.query(desk.site, "select task, verdict from task_verdicts").rows() == [("29-1", "shorten")]
    assert onwing.query(desk.site, "select failures from fits where clock = 'FH' and chosen").item() == failures
    assert "December removals.csv" in next((desk.site / "reports").glob("summary*.html")).read_text(encoding="utf-8")

    # The same layout asks nothing, though its placeholder is another day.
    done = desk.answer([desk.site / "inbox" / "December removals.csv", files[2]], [], monkeypatch)
    assert (done.exit_code, "12 still installed" in done.output) == (0, True), done.output
    assert len(desk.inbox) == 5 and "December removals.csv" not in desk.inbox


@needs_shared
def test_the_shared_exports_give_their_five_lives(desk, site):
    site.put(fleet=None, parts=None, utilisation=None, removals=None)
    site.settings("records_start = 2024-01-01\ninbox.settle_seconds = 0")
    exports = SHARED / "exports"
    files = [exports / name for name in ("removals-on-off.csv", "utilisation-monthly.csv", "fleet.csv", "parts.csv")]
    done = call("import", *files, "--site", desk.site)
    assert (done.exit_code, "--set date_origin=1971-12-31" in done.stdout, desk.inbox) == (1, True, [])
    assert call("import", *files[1:], "--site", desk.site).exit_code == 0
    desk.take("changes.csv", files[0].read_bytes(), "--set", "date_origin=1971-12-31")
    said = desk.take("other.csv", (exports / "removals-with-ages.csv").read_bytes())
    assert "2 failures, 1 suspension (1 scheduled), 2 still installed" in said and "1 rejected (line 7)" in said
    lives = sorted(life[1:] for life in lives_of(site.load()))
    assert lives == [(600, True), (727.5, False), (1245, False), (1417.5, True), (1500, False)]


def test_all_that_is_open_is_told_at_once_and_nothing_is_written(desk):
    text = "Ship,P/N,S/N,Serial no,Removal date,Removal type,Deleted\nA,P,1,2,03/04/2024,DEF,N\nA,P,3,4,05/04/2024,U,Y"
    flags = [
        "columns.tail=Ship",
        "columns.serial_number=S/N",
        "date_order=day_first",
        "codes.removal_type.DEF=unscheduled",
    ]
    said = desk.take("x.csv", text, "--yes", code=1)
    checked = " ".join(call("check", desk.root / "x.csv", "--as", "removals").stderr.split())
    assert [flag for flag in flags if f"--set {flag}" not in said or f"--set {flag}" not in checked] == []
    assert "'03/04/2024' is 3 April 2024" in said and "Ship not read A" in said
    flags = [word for flag in flags for word in ("--set", flag)]
    assert "--set read_as.Deleted=left_out" in desk.take("x.csv", text, *flags, code=1)
    assert not desk.site.exists()
    assert "1 failure, 0 suspensions" in desk.take("x.csv", text, *flags, "--set", "read_as.Deleted=left_out")
    assert "P,A,1,,,2024-04-03,yes,unscheduled" in desk.read("x.csv")


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("export.csv", CARDS, None),
        ("inspections 2024.csv", CARDS, "inspections"),
        ("export.csv", "task,tail,date,result\n1,A,2024-02-01,OK", "inspections"),
        ("fleet hours.csv", "A/C,date,FH,FC\nA,2024-02-01,3,1", "utilisation"),
        ("parts removed.csv", "P/N,A/C,S/N,removal date\nP,A,1,2024-02-01", "removals"),
        ("x.csv", "task,type,interval,P/N\n1,DET,2C,P", "mpd"),
        ("x.csv", "task,interval,effective date,threshold", "amp"),
        ("x.csv", "task,type,interval,in force since", None),
        ("x.csv", "MPD item,Task,Interval", "mpd"),
        ("x.csv", "task,P/N\n1,P", "task_parts"),
        ("x.csv", "P/N,price\nP,3", None),
        *((f"{name}.csv", ",".join(column.name for column in kind.columns), name) for name, kind in KINDS.items()),
    ],
)
def test_a_kind_is_taken_only_where_no_other_can_be_meant(desk, name, text, kind):
    (guess,) = opened(desk.file(name, text), name, Settings(), None, [], {}).guesses
    assert (guess.chosen and guess.chosen.kind.name) == kind


def test_headers_that_two_kinds_share_are_remembered_by_name(desk):
    desk.take("cards May.csv", CARDS, "--as", "inspections")
    assert "inspections, in a layout" in desk.take("cards June.csv", CARDS.replace("02-01", "06-01"))
    assert "--as findings" in desk.take("snags.csv", CARDS.replace("Look at it", "Leak"), code=1)


def test_settings_for_one_file_change_no_other(desk):
    desk.take("legs-1.csv", MINUTES, "--set", "units.air time=minutes")
    in_hours = MINUTES.replace(",90", ",2")
    assert "reads either way" in desk.take("oslo.csv", in_hours, code=1)
    desk.take("oslo.csv", in_hours, "--set", "units.air time=hours")
    desk.take("legs-3.csv", MINUTES.replace(",90", ",12"))
    desk.take("wide.csv", in_hours.replace("\n", ",x\n"))
    hours = [desk.read(f"{name}.csv").split(",")[7] for name in ("legs-1", "legs-3", "oslo", "wide")]
    assert hours == ["1.5", "0.2", "2", "2"]


def test_an_order_of_dates_that_one_file_proves_holds_until_another_disproves_it(desk):
    for name, day in (("log-1.csv", "13/04/2024"), ("log-2.csv", "03/05/2024")):
        desk.take(name, f"tail,date,hours\nA,{day},1")
    american = "tail,date,hours\nA,06/13/2024,1\nA,06/02/2024,1"
    assert "--set date_order=month_first" in desk.take("log-3.csv", american, code=1)
    desk.take("log-3.csv", american, "--set", "date_order=month_first")
    assert ("2024-05-03" in desk.read("log-2.csv"), "2024-06-02" in desk.read("log-3.csv")) == (True, True)


@pytest.mark.parametrize(
    ("own", "encoding"),
    [
        ("# Ours\r\n[policy]  # agreed in May\r\nmargin = 0.1\r\n# the end", "utf-8-sig"),
        (
            'files."/utilisation.csv".units."air time" = "seconds"\n\n# Costs\n[costs]  # ours\n',
            "utf-16",
        ),
        ('# Ours\nfiles = { "old*" = { period = "day" } }  # inline\n', "utf-8"),
    ],
)
def test_the_users_comments_stay(desk, own, encoding):
    (desk.site / "inbox").mkdir(parents=True)
    (settings := desk.file("site/onwing.toml", own.encode(encoding))).chmod(0o600)
    path = desk.file("site/inbox/utilisation.csv", MINUTES)
    assert call("import", path, "--set", "units.air time=minutes").exit_code == 0
    text = settings.read_bytes().decode(encoding)
    assert all(f"#{line.partition('#')[2]}" in text for line in own.splitlines())
    assert tomllib.loads(text)["files"]["/utilisation.csv"] == {"units": {"air time": "minutes"}}
    assert (desk.inbox, settings.stat().st_mode & 0o777) == (["utilisation.csv"], 0o600)


def test_a_different_file_of_the_same_name_is_kept_unless_replaced(desk):
    fleet = csv(FLEET)
    desk.take("fleet.csv", fleet)
    assert "is in the inbox already" in desk.take("fleet.csv", fleet)
    assert "also keeps a different fleet.csv" in desk.take("fleet.csv", fleet + "C,T,2024-02-01")
    assert (desk.inbox, (desk.site / "inbox/fleet.csv").read_text()) == (["fleet (2).csv", "fleet.csv"], fleet)
    assert "takes the place of fleet.csv" in desk.take("fleet.csv", fleet + "D,T,2024-02-01", "--replace")
    assert (desk.site / "inbox/fleet.csv").read_text().endswith("D,T,2024-02-01")


def test_a_file_that_replaces_its_last_version_whole_keeps_its_name(desk):
    desk.take("amp.csv", "task,interval,effective_date\n1,900 FH,2042-01-13")
    mended = "task,interval,effective_date\n1,900 FH,02/01/2024"
    assert "Add --replace" in desk.take("amp.csv", mended, "--set", "date_order=day_first", code=1)
    desk.take("amp.csv", mended, "--set", "date_order=day_first", "--replace")
    assert (desk.inbox, "2024-01-02" in desk.read("amp.csv")) == (["amp.csv"], True)


def test_two_layouts_in_a_workbook_are_read_apart(desk):
    old = [["P/N", "A/C", "removal date"], ["P", "A", date(2024, 1, 5)]]
    book = workbook(
        Notes=[["Ask Kim"]], Old=old, New=[["part", "tail", "date off", "Pos"], ["Q", "B", date(2024, 2, 5), 1]]
    )
    for _ in range(2):
        desk.take("removals.xlsx", book)
        assert sorted(desk.read(name).count("\n") for name in desk.inbox) == [2, 2]


def test_a_sheet_that_was_left_out_is_not_asked_about_again(desk, monkeypatch):
    def book(tail, **more):
        fleet = [["Reg", "Model", "EIS", "Parked at"], [tail, "T", date(2024, 1, 1), "OSL"]]
        return workbook(Aircraft=fleet, Crew=[["Name", "Rank", "Since"], ["Kim", "1", "2020"]], **more)

    picks = ["leave it out", "read a header", "'Parked at'", "base"]
    assert desk.answer([desk.file("May.xlsx", book("A"))], picks, monkeypatch).exit_code == 0
    assert "Parked at base OSL" in desk.take("June.xlsx", book("B"))
    assert "--sheet More --as KIND" in desk.take("July.xlsx", book("C", More=[["C", "T", "2024"]]), code=1)


def test_numbers_that_read_in_two_ways_are_asked_about(desk):
    for count in (1, 5):
        text = "tail;date;TSN\n" + "".join(f"A;2024-03-1{day};1,23{day}\n" for day in range(count))
        assert "--set decimal_mark=. '1,230' is 1230" in desk.take("x.csv", text, code=1)


def test_excels_swapped_dates_are_asked_about(desk):
    days = [date(2024, 3, 1) + timedelta(day) for day in range(20)]
    cells = [date(2024, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    book = workbook(Log=[["tail", "date", "hours"], *(["A", cell, 5] for cell in cells)])
    assert "--set swapped_dates=true swap them back" in desk.take("log.xlsx", book, code=1)
    assert "date from 2024-03-01 to 2024-03-20" in desk.take("log.xlsx", book, "--set", "swapped_dates=true")


def test_refusals_and_wrong_calls_write_nothing(desk, monkeypatch):
    fleet = csv(FLEET)
    for data, flags, code, said in (
        (b"%PDF-1.4", [], 1, "this is a PDF"),
        (b"", [], 1, "the file is empty"),
        (fleet, ["--sheet", "Active"], 1, "no sheet 'Active'"),
        (fleet + "C,T,never\n" * 9, [], 1, "would hold the run"),
        (fleet, ["--as", "engines"], 2, "--as takes one of"),
        (fleet, ["--set", "date_order=sideways"], 2, "day_first"),
        (fleet, ["--set", "colour=red"], 2, "a key begins with"),
    ):
        assert said in desk.take("x.csv", data, *flags, code=code)
    stopped = desk.answer([desk.file("fleet.csv", fleet), desk.file("legs.csv", MINUTES)], ["9", "what?"], monkeypatch)
    assert (stopped.exit_code, "Nothing was written" in stopped.output, desk.site.exists()) == (1, True, False)


def test_a_file_that_is_withdrawn_or_queried_gets_no_copy(desk):
    (desk.site / "inbox").mkdir(parents=True)
    source = '[sources.own]\nkind = "fleet"\ntables.a = "inbox/list.csv"\nquery = "select * from a"'
    desk.file("site/onwing.toml", f'inbox.withdrawn = ["fleet.csv"]\n{source}')
    assert "withdrawn in onwing.toml" in desk.take("site/inbox/fleet.csv", csv(FLEET), code=1)
    assert "the source own reads it" in desk.take("site/inbox/list.csv", csv(FLEET), code=1)
    assert desk.inbox == ["fleet.csv", "list.csv"]


def test_a_failed_write_leaves_the_site_as_it_was(desk):
    (desk.site / "inbox").mkdir(parents=True)
    desk.file("site/inbox/utilisation", "a file where the folder would be")
    desk.take("legs.csv", MINUTES, "--set", "units.air time=minutes", code=1)
    assert [path.name for path in desk.site.rglob("*")] == ["inbox", "utilisation"]


@pytest.mark.parametrize(
    "settings",
    [
        {"codes": {"removal_type": {'a."b"=c ': ""}}},
        {"codes": {"hours": {"NA": "0"}}},
        {"columns": {"tail": "[Reg.] = 'x'"}},
        {"ignore": ["Qty. (ea)"]},
        {"date_origin": date(1971, 12, 31)},
    ],
)
def test_a_printed_flag_states_its_setting(settings):
    assert settings_in(shlex.split(as_flags(settings))[1::2]) == settings
