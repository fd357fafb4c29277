"""A small site with nine runs, some of which pruning lets go, though later runs depend on what happened in them."""

import shutil
import sys
from contextlib import contextmanager
from hashlib import sha256

import onwing
from flows.commands.backups.backing_up import back_up
from flows.commands.backups.restoring import restore
from flows.steps import STEPS
from tests.steps import PARTS, mpd
from tests.support import REMOVALS, TestSite

#: The first; the one that was decided on; the one that brought that change into force; a month end; the last two.
KEPT, PRUNED = [1, 3, 5, 6, 8, 9], [2, 4, 7]
SETTINGS = 'records_start = 2024-01-01\nalerts.stale_days = 99999\nletter_checks.A = "200 FH"\n'
#: The batch checks take half of a small run's time.
QUICKLY = [step.run.__name__ for step in STEPS if step.run.__name__ != "check_batch"]
_CHANGING_FILES = {"open", "write", "sendfile", "fsync", "replace", "rename", "unlink", "rmdir", "mkdir", "execute"}


def aged_site(root, channel):
    site, others = TestSite(root), (("approved", "200 FH"), ("in_a_check", "1A"))

    def night(as_of, check="200 FH", **files):
        site.settings(SETTINGS.replace("200 FH", check) + f'alerts.urls = ["{channel}"]')
        site.run(as_of=f"2024-{as_of}", steps=QUICKLY, **files)

    night("02-05", parts=PARTS, mpd=mpd(*others, ("revised", "180 FH")))
    night("02-10", check="150 FH", mpd=mpd(*others, ("revised", "200 FH"), ("added", "200 FH")))
    night("02-15", mpd=mpd(*others, ("revised", "220 FH"), ("added", "200 FH")))
    onwing.decide(root, "approved", "accept", by="Ann", why="Board")
    onwing.decide(root, "approved", "approve", by="Ann", reference="Rev 1", effective="2024-02-22")
    night("02-20", removals=REMOVALS + "    P,B,2,2024-02-18,unscheduled")
    night("02-25")
    night("02-29")
    night("03-05", mpd=mpd(*others, ("revised", "250 FH"), ("added", "200 FH")))
    night("03-10")
    night("03-15")
    site.settings(SETTINGS)
    return site


def digests(path):
    """Each file of a site by its name, without the working files; or the digest of one file; or None."""
    if not path.is_dir():
        return sha256(path.read_bytes()).hexdigest() if path.exists() else None
    files = (each for each in path.rglob("*") if each.is_file() and ".onwing" not in each.relative_to(path).parts)
    return {each.relative_to(path).as_posix(): digests(each) for each in files}


@contextmanager
def at_every_step(look):
    """Yield a list of what `look` finds after each call that may change a file, which is what a kill would leave."""
    found = []

    def profile(_frame, event, function):
        if event == "c_return" and function.__name__ in _CHANGING_FILES:
            found.append(look())

    sys.setprofile(profile)
    try:
        yield found
    finally:
        sys.setprofile(None)


def copy_of(site, root):
    other = TestSite(root)
    shutil.copytree(site.root, root, dirs_exist_ok=True)
    return other


def move_by_backup(site):
    """Make the site the one that is restored from its backup, on another path."""
    back_up(site.root, file := site.root.with_name("site.zip"), "0")
    restore(file, again := site.root.with_name("restored"))
    assert digests(again) == digests(site.root)
    site.root = again
