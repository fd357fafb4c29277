"""Every row is accounted for, whatever the files and whatever their order."""

from random import Random

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.commands.preview import preview
from schemas.inputs import KINDS
from tests.support import TestSite, lives_of

LENIENT = "records_start = 2024-01-01\nchecks.hold_rejected_share = 1"
DAYS = ["2024-01-10", "10 Jan 2024", "2024-02-01", "2024-03-01", "2024-03-01", "soon"]
TYPES = ["U", "unscheduled", "ROB", "S", "S", ""]
PART, TAIL, SERIAL = ["P", "P", "P", "Q", ""], ["A", "A", "A", "B", "C"], ["", "1", "2"]
#: For each kind and header, the cells to choose from. The first of each make a sound row.
LAYOUTS = {
    ("removals", "P/N,A/C,S/N,installed_date,removed_date,removal_type"): (
        *(PART, TAIL, SERIAL),
        *(["", "", "2024-01-01", "2024-01-10", "2024-02-20"], [*DAYS, ""], TYPES),
    ),
    ("removals", "P/N,A/C,S/N,event,event_date,removal_type"): (PART, TAIL, SERIAL, ["REMOVE", "INSTALL"], DAYS, TYPES),
    ("removals", "P/N off,A/C,S/N off,S/N on,date,removal_type"): (PART, TAIL, SERIAL, SERIAL, DAYS, TYPES),
    ("utilisation", "A/C,date,FH,TSN"): (TAIL, [*DAYS, "Feb-2024"], ["7:30", "13", "", "x"], ["", "", "100", "90"]),
}
JUNK = ["P,A", 'P,A,2" hose,,,,,,', '"P']


def some_file(random):
    """Its kind, and its lines. One row is sound, so that the file is not refused as a whole."""
    (kind, header), cells = random.choice(list(LAYOUTS.items()))
    rows = [
        random.choice(JUNK) if random.random() < 0.1 else ",".join(map(random.choice, cells))
        for _ in range(random.randint(0, 4))
    ]
    return kind, [header, ",".join(cell[0] for cell in cells), *rows, *rows[: random.randint(0, 1)]]


def put(site, name, file):
    site.write(f"{file[0]}-{name}.csv", "\n".join([*file[1], ""]).encode())
    return f"{file[0]}-{name}.csv"


@settings(max_examples=20)
@given(st.randoms(use_true_random=False))
def test_in_one_file(tmp_path_factory, random):
    kind, lines = some_file(random)
    (path := tmp_path_factory.mktemp("file") / "export").write_text("\n".join([*lines, ""]))
    seen = preview(path, KINDS[kind], None)
    read = seen.counts.pop("rows_read")
    assert read == len(lines) - 1 == sum(seen.counts.values())
    assert seen.counts["rows_rejected"] == seen.rejected["line"].n_unique()


@pytest.mark.parametrize("seed", range(4))
def test_night_after_night(site, seed):
    random, written = Random(seed), {}
    site.settings(LENIENT)
    site.put(parts=f"part_number,quantity_per_aircraft\nP,{1 + seed % 2}")
    for _ in range(3):
        for file in [some_file(random) for _ in range(5)]:
            written[put(site, random.choice("abcd"), file)] = len(file[1]) - 1
        results = site.load()
        loads = results.loads
        assert dict(loads.filter(pl.col("file").is_in(written)).select("file", "rows_read").rows()) == written
        assert (loads["rows_read"] == loads["rows_loaded"] + loads["rows_duplicate"] + loads["rows_rejected"]).all()
        assert loads["rows_rejected"].sum() == results.rejected_rows.height
        assert site.ask("select count(*) from file_rows where latest") == [(loads["rows_read"].sum(),)]
        assert results.exposure["unexplained"].abs().max() == 0
        assert results.lives.select((pl.col("entry_age") <= pl.col("exit_age")).all()).item()


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_files_and_a_copy_of_one_change_nothing(tmp_path, seed):
    random, seen = Random(seed), []
    files = [some_file(random) for _ in range(5)]
    for names in ("abcde", "edcbaf"):
        site = TestSite(tmp_path / names)
        site.settings(LENIENT)
        for name, file in zip(names, files * 2, strict=False):
            put(site, name, file)
        results = site.load()
        seen.append((lives_of(results), site.ask("select * exclude (file, line) from utilisation order by all")))
    assert seen[0] == seen[1]
