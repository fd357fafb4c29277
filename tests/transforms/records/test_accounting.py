"""Every row is accounted for, whatever the files and whatever their order."""

import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import TestSite, lives_of

LENIENT = "records_start = 2024-01-01\nchecks.hold_rejected_share = 1"
DAY = st.sampled_from(["2024-01-10", "10 Jan 2024", "2024-02-01", "2024-03-01", "soon"])
TYPE = st.sampled_from(["U", "unscheduled", "ROB", "S", ""])
UNIT = (st.sampled_from(["P", "P", "Q", ""]), st.sampled_from(["A", "A", "B", "C"]), st.sampled_from(["", "1", "2"]))
LAYOUTS = {
    "removals P/N,A/C,S/N,installed_date,removed_date,removal_type": (
        *UNIT,
        st.sampled_from(["", "", "2024-01-01", "2024-01-10", "2024-02-20"]),
        DAY | st.just(""),
        TYPE,
    ),
    "removals P/N,A/C,S/N,event,event_date,removal_type": (*UNIT, st.sampled_from(["INSTALL", "REMOVE"]), DAY, TYPE),
    "removals P/N off,A/C,S/N off,S/N on,date,removal_type": (*UNIT, UNIT[2], DAY, TYPE),
    "utilisation A/C,date,FH,TSN": (
        UNIT[1],
        DAY | st.just("Feb-2024"),
        st.sampled_from(["7:30", "13", "", "x"]),
        st.sampled_from(["", "", "100", "90"]),
    ),
}
JUNK = st.sampled_from(["P,A", 'P,A,2" hose,,,,,,', '"P'])
#: Up to four rows, so that no file is refused as a whole.
FILE = st.sampled_from(list(LAYOUTS)).flatmap(
    lambda layout: st.tuples(st.just(layout), st.lists(st.tuples(*LAYOUTS[layout]).map(",".join) | JUNK, max_size=4))
)


def put(site, name, file):
    kind, header = file[0].split(" ", 1)
    site.write(f"{kind}-{name}.csv", "\n".join([header, *file[1], ""]).encode())
    return f"{kind}-{name}.csv"


@settings(max_examples=15)
@given(
    st.lists(st.lists(st.tuples(st.sampled_from("abc"), FILE), min_size=1, max_size=4), min_size=2, max_size=2),
    st.integers(1, 2),
)
def test_rows_read_are_loaded_duplicate_or_rejected(tmp_path_factory, nights, quantity):
    site, written = TestSite(tmp_path_factory.mktemp("site")), {}
    site.settings(LENIENT)
    for files in nights:
        written |= {put(site, name, file): len(file[1]) for name, file in files}
        results = site.run(parts=f"part_number,quantity_per_aircraft\nP,{quantity}")
        loads = results.loads
        assert dict(loads.filter(pl.col("file").is_in(written)).select("file", "rows_read").rows()) == written
        assert (loads["rows_read"] == loads["rows_loaded"] + loads["rows_duplicate"] + loads["rows_rejected"]).all()
        assert loads["rows_rejected"].sum() == results.rejected_rows.height
        assert site.ask("select count(*) from file_rows where latest") == [(loads["rows_read"].sum(),)]
        assert results.exposure["unexplained"].abs().max() == 0
        assert results.lives.select((pl.col("entry_age") <= pl.col("exit_age")).all()).item()


@settings(max_examples=10)
@given(st.lists(FILE, min_size=3, max_size=3))
def test_the_order_of_files_and_a_copy_of_one_change_nothing(tmp_path_factory, files):
    seen = []
    for names, extra in (("abc", []), ("cba", files[:1])):
        site = TestSite(tmp_path_factory.mktemp("site"))
        site.settings(LENIENT)
        for name, file in zip(names + "d" * len(extra), files + extra, strict=True):
            put(site, name, file)
        results = site.run()
        seen.append((lives_of(results), site.ask("select * exclude (file, line) from utilisation order by all")))
    assert seen[0] == seen[1]
