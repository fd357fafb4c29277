"""A pool's workbook in a real run: its views, pages and replays."""

from io import BytesIO

import polars as pl
import pytest

import onwing
from flows.commands.reproducing import reproduce
from flows.commands.what_if import rejudge
from onwing.pages import task
from onwing.pages.snapshot import snapshot_of
from onwing.reports.evidence_pack import evidence_pack
from schemas.site import Site
from tests.operators import mpd, own_fleet, pool, removals
from tests.support import counts


def test_a_run_what_if_and_reproduce_agree_on_a_verdict_by_other_operators(site):
    own, book = removals(5, 1, 2.5, 7000), BytesIO()
    others = removals(1, 40, 2.5, 6000, "<QQ>")
    ageless = others.head(1).with_columns(serial_number=pl.lit("X"), hours_since_install=None)
    rows = pool(others, own.with_columns(operator=pl.lit("xy")), ageless).drop("tail")
    rows.rename({"operator": "Customer", "hours_since_install": "TSI"}).write_excel(book)
    site.write("removals-pool.xlsx", book.getvalue())
    site.settings("records_start = 2020-01-01")
    files = {name: rows.write_csv() for name, rows in (own_fleet(1) | {"removals": own}).items()}
    results = site.run(mpd=mpd(("RST", 6000, 6, "P")), **files)

    assert counts(results)["removals-pool.xlsx"] == (others.height, own.height, 1)
    assert "rejected_removals" not in results.notices["topic"]  # the rejected row is another operator's
    assert results.removal_rates.filter(months=1)["removals"].sum() == own["removed_date"].count()
    advice = results.recommendations.row(0, named=True)
    assert (advice["verdict"], advice["method"]) == ("shorten", "other_operators")
    assert reproduce(Site(site.root), 1, onwing.__version__).differences == []
    with snapshot_of(Site(site.root)) as snapshot:
        again = rejudge(snapshot.warehouse, snapshot.settings, task.limits_of(snapshot, "0")[0]).row
        pack = evidence_pack(snapshot, "0").decode()
    assert (again["reason"], again["optimal_upper"]) == (advice["reason"], pytest.approx(advice["optimal_upper"]))
    assert "The own fleet is not shown to differ from the others" in pack
    assert "&lt;QQ&gt;" in pack
    assert "Weibull probability plot of other operators" in pack
