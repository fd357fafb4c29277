"""Changes in force, watched through runs of a site: the view, the alert, the task's page and its pack."""

import onwing
from onwing.pages.markup import as_html
from onwing.pages.snapshot import snapshot_of
from onwing.pages.today import today
from onwing.reports.evidence_pack import evidence_pack
from schemas.site import Site
from tests.cards import cards, day, failed, files
from tests.support import call

FLEET = range(8)
STATES = "select task, old_text, new_text, effective_date, origin, state from watched_changes"


def test_a_change_that_goes_badly_is_told_once_whatever_is_decided(site):
    def own(task, *places):
        later = cards(task, 48, 120, FLEET, first=900)[8:]
        return failed(cards(task, 72, 100, FLEET), 20, 50) + failed(later, *places)

    done = own("bad", *range(0, 48, 2)) + own("good", 7) + cards("revised", 72, 100, FLEET)
    given = files({task: {} for task in ("bad", "good", "revised", "bare")}, done)
    given = {name: rows if rows is None else rows.write_csv() for name, rows in given.items() if name != "findings"}
    amp = "task,interval,effective_date\n" + "".join(f"{task},1200 FH,{day(910)}\n" for task in ("bad", "good", "bare"))
    site.settings("")
    site.run(as_of=day(950), amp=amp, **given)
    assert dict(site.ask("select task, state from watched_changes")) == {
        "bad": "too_early",
        "good": "too_early",
        "bare": "nothing_to_compare",
    }
    onwing.decide(site.root, "bad", "accept", interval="1300 FH", by="Ann", why="Board")

    site.run(mpd=given["mpd"].replace("revised,DET,1000 FH", "revised,DET,900 FH"))
    now = site.ask(STATES)
    assert now[:3] == [
        ("bad", "1,000 FH", "1,200 FH", day(910), "amp", "going_badly"),
        ("revised", "1,000 FH", "900 FH", day(1800), "mpd_as_seen", "too_early"),
        ("good", "1,000 FH", "1,200 FH", day(910), "amp", "holding"),
    ]
    site.run()
    assert site.ask(STATES) == now
    [(run_id, detail)] = site.ask("select run_id, message from alerts where kind = 'going_badly'")
    assert run_id == 2 and "2 of 72 before (0.0282 for 1,000 FH) and 24 of 48 since (0.556)" in detail
    assert "Changes in force: 1 going badly, 1 too early" in call("show", site.root).stdout
    assert "Going badly" in call("show", site.root, "--task", "bad").stdout
    with snapshot_of(Site(site.root)) as snapshot:
        assert ">1 change going badly:</a> bad." in as_html(today(snapshot), picture=lambda _: "")
        assert b"From 1,000 FH to 1,200 FH on" in evidence_pack(snapshot, "good")
