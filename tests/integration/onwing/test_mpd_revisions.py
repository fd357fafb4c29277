"""A new revision of the MPD, from the inbox to its assessment, its alert and a later night."""

import onwing
from tests.steps import PARTS, amp, mpd
from tests.support import call

OLD = [("1", "200 FH", "CMR"), ("2", "400 FH"), ("3", "2000 FH"), ("4", "200 FH"), ("5", "200 FH"), ("6", "200 FH")]
OLD += [("7", "200 FH"), ("8", "200 FH"), ("9", "200 FH")]
NEW = [("1", "150 FH", "CMR"), ("2", "300 FH"), ("3", "1500 FH"), ("4", "500 FH"), ("6", "250 FH"), ("7", "200FH")]
NEW += [("8", "100 FH"), ("9", "200 FH"), ("10", "200 FH")]
AMP = amp(*((task, interval, "2023-01-01") for task, interval, *_ in OLD[:5]))
CARDS = "task,tail,date,result\n5,A,2024-01-10,passed\n5,A,2024-01-30,passed"
#: The first is rejected for its date. Were its task unknown, it would block those one edit away.
FINDINGS = "task,tail,date,reference\n5,A,2099-01-01,\n" + "".join(f"5,A,2024-01-30,{n}\n" for n in range(200))


def revised(name, tasks):
    head, *rows = mpd(*tasks).splitlines()
    return "\n".join([f"{head},revision", *(f"{row},{name}" for row in rows)])


def test_a_revision_is_assessed_once_and_stays_readable(site):
    site.run(parts=PARTS, mpd=revised(9, OLD), amp=AMP, inspections=CARDS, findings=FINDINGS)
    assert site.ask("from mpd_revisions") == []
    onwing.decide(site.root, "8", "accept", by="Ann", why="Board")

    site.write("mpd-new.csv", revised("Rev 10", NEW).replace("9,200 FH,MRB,FNC,7", "9,200 FH,MRB,FNC,77"))
    printed = " ".join(call("run", site.root, "--direct").stdout.split())
    assert "Against revision 9, it adds 1 task, deletes 1 and changes 6." in printed
    found = {task: rest for task, *rest in site.ask("select task, effect, meaning from mpd_assessment")}
    assert {task: effect for task, (effect, _) in found.items()} == {
        "1": "must_follow",
        "2": "longer_with_evidence",
        "3": "longer_without_evidence",
        "4": "may_follow",
        "5": "still_has_task",
        "6": "mpd_is_judged",
        "8": "mpd_is_judged",
        "9": "not_read",
        "10": "lacks_task",
    }
    assert found["1"][1] == "The AMP's interval of 200 FH exceeds the mandatory 150 FH, and must follow it."
    assert found["3"][1].endswith("does not carry that: its lower bound is 1,000 FH.")
    assert found["8"][1].endswith("A change that was accepted rests on the old limit: review it.")
    verdicts = dict(site.ask("select task, verdict from recommendations"))
    assert "5" not in verdicts and (verdicts["7"], verdicts["9"]) == ("extend", "not_analysed")
    assert site.ask("select kind, line from rejected_rows order by all") == [("findings", 2), ("mpd", 9)]

    # The AMP follows, and the revision's file leaves the inbox with the older one still there.
    site.write("mpd-new.csv", None)
    site.run(amp=AMP + "1,150 FH,2024-04-01,,,rev 6\n")
    assert site.ask("select effect from mpd_assessment where task = '1'") == [("agrees",)]
    assert call("reproduce", site.root, "--run", 1).exit_code == call("reproduce", site.root, "--run", 2).exit_code == 0

    site.run(mpd=revised(11, [*NEW[:-1], OLD[4]]))
    revisions = "select revision, previous, in_force, added, deleted, changed from mpd_revisions"
    assert site.ask(revisions) == [("11", "Rev 10", True, 1, 1, 0), ("Rev 10", "9", False, 1, 1, 6)]
    alerts = site.ask("select run_id, subject from store.alerts where kind = 'mpd_revision' order by 1")
    assert alerts == [(2, "MPD Rev 10"), (4, "MPD revision 11")]
    assert "MPD revision Rev 10" not in call("show", site.root, "--task", "1").stdout


def test_a_new_revision_is_no_change_to_a_task_that_it_leaves_alone(site):
    site.run(parts=PARTS, mpd=revised(1, [("1", "200 FH"), ("2", "200 FH")]))
    site.write("mpd.csv", revised(2, [("1", "200 FH"), ("2", "300 FH")]))
    printed = " ".join(call("run", site.root, "--direct").stdout.split())
    assert "1 task revised, new or gone in the MPD: 2." in printed
    assert "Why: in the MPD, its interval went from 200 FH to 300 FH." in printed


def test_the_cards_of_a_deleted_task_are_not_taken_for_those_of_an_unknown_one(site):
    cards = f"{CARDS}\nMISTYPED,A,2024-01-10,passed"
    site.run(parts=PARTS, mpd=revised(1, OLD), inspections=cards)
    results = site.run(mpd=revised(2, [task for task in OLD if task[0] != "5"]))
    assert results.notices.filter(topic="unknown_task")["message"].item().endswith("not in the MPD: MISTYPED")


def test_a_longer_limit_that_no_amp_holds_back_is_set_against_the_fleets_records(site):
    site.run(parts=PARTS, mpd=revised(1, [("1", "200 FH"), ("2", "200 FH"), ("3", "3000 FH")]))
    site.run(mpd=revised(2, [("1", "2000 FH"), ("2", "300 FH"), ("3", "2000 FH")]))
    meanings = dict(site.ask("select task, meaning from mpd_assessment"))
    assert meanings["1"].endswith("It is longer, but this fleet's records speak against that (optimum 1,000 FH).")
    assert meanings["2"].endswith("is what is judged.") and meanings["3"].endswith("is what is judged.")


def test_the_tasks_that_a_cut_file_lacks_count_and_are_not_extended(site):
    tasks = [(f"T{number:02}", "200 FH") for number in range(14)]
    site.write("mpd-1.csv", revised(1, tasks))
    site.write("mpd-2.csv", revised(2, tasks[:4]))
    results = site.run(parts=PARTS)
    assert results.recommendations["verdict"].to_list() == ["extend"] * 4 + ["watch"] * 10
    assert site.ask("select deleted, caveat[:25] from mpd_revisions") == [(0, "It lacks 10 earlier tasks")]
