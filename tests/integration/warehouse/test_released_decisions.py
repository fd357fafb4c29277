"""The decisions of every released version come through the migration, and can be taken into force.

Each archive in formats/decided/ is the warehouse and the journal that the release of that format wrote, for the site of
tests/steps.py: a run, the five decisions below, and a second run once the MPD had taken up the one that is `done`.
"""

import tarfile

import pytest

import onwing
from tests.aged import move_by_backup
from tests.steps import PARTS, mpd
from tests.support import ROOT

ARCHIVES = sorted((ROOT / "tests" / "formats" / "decided").glob("*.tar.xz"))
DECIDED = [
    ("advised", "accept", "240 FH", False, None),
    ("chosen", "accept", "260 FH", True, "260 FH is longer than the 240 FH that the evidence supports."),
    ("rejected", "reject", None, False, None),
    ("snoozed", "snooze", None, False, None),
    ("done", "accept", "240 FH", False, None),
]


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_its_decisions_stand_and_can_be_approved(site, archive):
    with tarfile.open(archive) as packed:
        packed.extractall(site.root, filter="data")
    move_by_backup(site)
    onwing.decide(site.root, "chosen", "approve", by="Ann", reference="Rev 1", effective="2024-04-09")
    site.run(parts=PARTS, mpd=mpd(*((task, "240 FH" if task == "done" else "200 FH") for task, *_ in DECIDED)))
    assert site.ask('select task, decision, "interval", chosen, cautions from decisions') == DECIDED
    assert site.ask("select task, current_interval, state, verdict from programme") == [
        ("advised", 200, "accepted", "extend"),
        ("chosen", 260, "in_force", "sample"),
        ("done", 240, "in_force", "sample"),
        ("rejected", 200, "rejected", "extend"),
        ("snoozed", 200, "snoozed", "extend"),
    ]
    assert site.ask("select task, state from programme_changes") == [
        ("advised", "accepted"),
        ("chosen", "in_force"),
        ("done", "in_force"),
    ]
    assert site.ask("select message from alerts where run_id = 3 and task not in ('done', 'chosen')") == []
