"""Every notice is declared once, is used, and reads the same however it is made."""

import re

import polars as pl
import pytest

from schemas.codes import Blocks
from schemas.notices import TOPICS, Notice, Topic, how_many
from tests.support import ROOT

SOURCE = {
    path: path.read_text(encoding="utf-8")
    for package in ("flows", "onwing", "schemas", "transforms", "warehouse")
    for path in (ROOT / package).rglob("*.py")
}
EXAMPLE = Topic("example", "{found} of {family} lack {what}", "add {what}", Blocks.EXTENSION)


def test_a_notice_that_blocks_says_what_to_do():
    blocking = [topic for topics in TOPICS.values() for topic in topics if topic.blocks]
    assert len(blocking) > 50
    assert [topic.name for topic in blocking if not topic.remedy] == []


def test_no_notice_is_made_outside_the_registry():
    made = [path for path, text in SOURCE.items() if re.search(r"\b(Topic|Notice)\(", text)]
    assert made and [path.name for path in made if path.relative_to(ROOT).parts[0] != "schemas"] == []


@pytest.mark.parametrize("module", ["on_files", "on_lives", "on_models", "on_tasks", "on_cards", "on_verdicts"])
def test_every_declared_notice_is_used(module):
    declared = re.findall(r"^(\w+) = Topic\(", SOURCE[ROOT / "schemas" / "notices" / f"{module}.py"], re.MULTILINE)
    used = set(re.findall(rf"\b{module}\.(\w+)", "\n".join(SOURCE.values())))
    assert declared and set(declared) <= used


def test_a_notice_on_rows_reads_as_one_made_singly_and_users_braces_stay_text():
    rows = pl.DataFrame({"family": ["{what}", "Q"], "aircraft_type": "T", "count": [1, 9]})
    made = EXAMPLE.about_rows(rows, pl.col("count") > 1, found=how_many("count", "unit"), what=pl.lit("{0}"))
    assert made.select("part_number", "aircraft_type", "clock").rows() == [("{what}", "T", None), ("Q", "T", None)]
    assert made["message"][0] == "1 unit of {what} lack {0}; add {0}"
    assert [Notice.stored(*row) for row in made.select("topic", "message", "remedy", "blocks").rows()] == [
        EXAMPLE.notice(blocking=False, found="1 unit", family="{what}", what="{0}"),
        EXAMPLE.notice(found="9 units", family="Q", what="{0}"),
    ]
