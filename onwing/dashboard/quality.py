"""The page Data quality: what was loaded, what was rejected, and what is missing."""

from functools import partial

from onwing.dashboard.drawing import draw, tabs
from onwing.pages import quality
from onwing.pages.blocks import Heading
from onwing.pages.snapshot import Snapshot


def quality_page(snapshot: Snapshot) -> None:
    """Draw the loads, rejected rows, checks, missing evidence and notices."""
    draw([Heading("Data quality", level=1), quality.totals(snapshot)])
    sections = {
        "Loads": quality.loads,
        "Rejected rows": quality.rejected,
        "Checks": quality.checks,
        "What is missing": quality.missing,
        "Notices": quality.every_notice,
    }
    tabs(snapshot, "section", {name: partial(section, snapshot) for name, section in sections.items()})
