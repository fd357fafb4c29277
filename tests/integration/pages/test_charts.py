import re
from itertools import combinations

import altair as alt
import pytest

from onwing.pages import backtest, costs, model, removals, task
from onwing.pages.blocks import Beside, Figure
from onwing.pages.palette import COLOURS, SHAPES, SIGNS
from onwing.pages.snapshot import snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.today import today
from onwing.reports import monthly
from onwing.reports.document import as_svg
from schemas.site import Site

UNIT = re.compile(r"flight (hours?|cycles?)|days?|\(%|\(count\)|unit hours|for (1,000 FH|100 departures)|÷|[Mm]onths?")


def figures_in(blocks):
    for block in blocks:
        if isinstance(block, Beside):
            yield from figures_in([*block.left, *block.right])
        elif isinstance(block, Figure):
            yield block


@pytest.fixture(scope="module")
def figures(demo, awkward, backtested):
    with snapshot_of(Site(demo)) as snapshot:
        blocks = [*today(snapshot), *monthly.report_on(snapshot, monthly.months_of(snapshot)[0])[1]]
        for name in ("80-10-00-01-01", "49-10-00-01-01"):
            [subject] = subjects_of(snapshot, task.limits_of(snapshot, name)[0])
            part = subject.part_number, subject.aircraft_type
            blocks += [model.plots(subject), *costs.of(subject), *removals.of(snapshot, part)]
    with snapshot_of(Site(awkward.root)) as snapshot:
        blocks.append(task.past_runs(snapshot, task.limits_of(snapshot, "00417")[0]))
    with snapshot_of(Site(backtested.root)) as snapshot:
        blocks += backtest.forecasts(snapshot)
    return {figure.title: figure for figure in figures_in(blocks)}


def test_every_chart_is_valid_has_units_on_its_axes_and_draws_no_gap(figures):
    assert len(figures) >= 16
    for title, figure in figures.items():
        alt.LayerChart.validate(figure.spec)
        svg = as_svg(figure)
        axes = re.findall(r"[XY]-axis titled '(.*?)' for", svg)
        assert len(axes) == (1 if title.startswith("Optimum against") else 2), title
        assert [axis for axis in axes if not UNIT.search(axis)] == []
        assert not re.search("NaN|undefined|Infinity", svg), title


def test_no_verdict_is_told_by_its_colour_alone_and_each_colour_can_be_read_on_white():
    assert all(one != other for marks in (SHAPES, SIGNS) for one, other in combinations(marks.values(), 2))
    for colour in COLOURS.values():
        channels = [((value / 255 + 0.055) / 1.055) ** 2.4 for value in bytes.fromhex(colour[1:])]
        luminance = sum(weight * each for weight, each in zip((0.2126, 0.7152, 0.0722), channels, strict=True))
        assert 1.05 / (luminance + 0.05) >= 4.5, colour
