"""What is stored in a shorter form for speed must read as the long one would."""

import duckdb
import polars as pl
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from schemas.inputs import REMOVALS, UTILISATION
from tests.support import daily
from warehouse import life_tables, log
from warehouse.store import Store, counting

_AGES = {
    "part_type": pl.Int32,
    "installation": pl.Int64,
    "clock": pl.UInt8,
    **dict.fromkeys(("entry_age", "exit_age", "aircraft_entry", "aircraft_exit", "unseen", "deferred"), pl.Float64),
    **{"restorations": pl.Int32, "ended": pl.Date, "left_out": pl.String},
    **dict.fromkeys(("failed", "found_at_check", "logged", "cut"), pl.Boolean),
}
_ODDITIES = [
    *({} for _ in range(8)),
    *({name: None} for name in ("entry_age", "exit_age", "aircraft_entry", "ended")),
    *({name: 2} for name in ("entry_age", "unseen", "deferred", "restorations", "ended")),
    *({name: True} for name in ("failed", "found_at_check", "cut")),
    *({"logged": False}, {"left_out": "why"}),
]


@given(st.dictionaries(st.tuples(st.integers(0, 2), st.integers(3, 7)), st.sampled_from(_ODDITIES), min_size=1))
def test_ages_that_are_kept_with_their_installations_come_back_as_they_were(oddities):
    usual = {**life_tables._USUAL, "part_type": 1, "ended": 1, "failed": False, "aircraft_entry": 1}
    ages = pl.DataFrame(
        [
            usual
            | {
                "clock": clock,
                "installation": installation,
                "exit_age": installation + clock / 4,
                "aircraft_exit": installation + 9,
            }
            | odd
            for (clock, installation), odd in sorted(oddities.items())
        ],
        _AGES,
    )
    installations, others = life_tables._folded(
        ages.select("part_type", "installation").unique().sort("installation"), ages
    )
    assert others.is_empty() or any(oddities.values())
    assert_frame_equal(life_tables._unfolded(installations, others, range(3)), ages)


def test_every_code_of_a_removal_is_stored_and_read(site):
    types, findings = (REMOVALS.readable[name].codes for name in ("removal_type", "finding"))
    codes = [(kind, None) for kind in types] + [("unscheduled", finding) for finding in findings]
    rows = (f"P,A,{day},2024-01-{day},{kind},{finding or ''}\n" for day, (kind, finding) in enumerate(codes, 10))
    site.load(removals="part_number,tail,serial_number,removed_date,removal_type,finding\n" + "".join(rows))
    assert site.ask("select ended_by, finding from lives where clock = 'FH' and line > 0 order by line") == codes


def _days_and_legs(site, lacking):
    """The totals of each tail and day: from the stored days, and from the rows that count."""
    with duckdb.connect(site.root / "warehouse.duckdb") as connection:
        connection.begin()
        connection.execute(f"delete from store.utilisation_days where {lacking}")
        store = Store(connection)
        both = log.counting_days(store), store.ask(log.BY_DAY.format(counting(UTILISATION)))
        connection.rollback()
    totals = pl.col("hours", "cycles", "rows").cast(pl.Float64).sum()
    return [rows.group_by("tail", "date").agg(totals).sort("tail", "date") for rows in both]


def test_the_stored_days_follow_the_rows_that_count(site):
    legs = "tail,date,origin,hours,cycles\nA,2024-04-10,X,2,1\nA,2024-04-10,Y,3,1\nB,2024-04-10,X,soon,1\n"
    site.load(utilisation_legs=legs)
    site.load(utilisation=daily().replace("A,2024-01-05,10", "A,2024-01-05,7"), utilisation_again=daily("B"))
    for lacking in ("false", "tail = 'A'", "true"):  # the last is a warehouse just migrated
        days, rows = _days_and_legs(site, lacking)
        assert_frame_equal(days, rows)
        assert days["hours"].sum() == 2000 - 3 + 5
    site.settings('records_start = 2024-01-01\ninbox.withdrawn = ["utilisation_legs.csv"]')
    site.load(utilisation_legs=None)
    assert site.ask("select sum(exit_age) from lives where clock = 'FH'") == [(2000 - 3,)]
