"""What all charts share: their look, their axes, and the lines that mark intervals.

Users' text is only ever a value in a chart's data or a title, and never part of an expression. A channel is
written alt.X("x:Q"), since Altair takes 10 ms over each that is a bare string.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from math import ceil, floor, inf, isfinite, log10
from typing import Any, ParamSpec

import altair as alt
from altair.utils.schemapi import debug_mode

from onwing.pages.palette import AMBER, BLUE, GREEN, INK, PURPLE, QUIET, RULE, VERMILION
from schemas.wording import Row, amount, in_unit, limit_in_words

Spec = dict[str, Any]
Drawing = alt.LayerChart | alt.FacetChart
_P = ParamSpec("_P")

HEIGHT = 330
UNITS = {"FH": "flight hours", "FC": "flight cycles", "DY": "days"}
UNITS |= {"HR": "elapsed hours", "WK": "weeks", "MO": "months", "YR": "years"}
MPD, OPTIMUM, ADVISED, WHAT_IF = "MPD", "Optimum", "Advised", "What if"
AMP, DEMONSTRATED = "AMP", "Demonstrated"
#: Each line's colour and dashes.
LINES = {MPD: (INK, [1, 0]), OPTIMUM: (BLUE, [6, 3]), ADVISED: (VERMILION, [2, 2]), WHAT_IF: (PURPLE, [8, 3, 2, 3])}
LINES |= {AMP: (QUIET, [10, 2]), DEMONSTRATED: (AMBER, [4, 2])}
TARGET = GREEN
_TEXT = {"labelColor": QUIET, "titleColor": INK, "labelFontSize": 11.5, "titleFontSize": 12, "titleFontWeight": 400}
#: On a phone a legend has two columns.
ON_A_PHONE = "windowSize()[0] <= 640"
_LEGEND: Spec = {"orient": "top", "title": None, "labelColor": INK, "columnPadding": 12, "labelLimit": 260}
_LEGEND |= {"columns": {"expr": f"{ON_A_PHONE} ? 2 : 0"}}
#: The shape on each series of bars. The first series has none, and a plain square in the legend.
_BAR_SHAPES = ("square", "triangle-up", "diamond", "circle", "cross")
#: A shape would hide a bar below this share of the tallest, or one among more bars than these.
_LEAST_SHAPED, _MOST_SHAPED = 0.04, 30
_LOOK = {
    "font": "Arial, Helvetica, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "axis": _TEXT | {"gridColor": "#E9ECEF", "domainColor": "#AAB3BD", "tickColor": RULE, "titlePadding": 8},
    "legend": _TEXT | _LEGEND,
    "text": {"fontSize": 11.5},
}


def chart(draw: Callable[_P, Drawing]) -> Callable[_P, Spec]:
    """Make a function that draws a chart return its Vega-Lite specification, in Onwing's look.

    Altair's check of each step against its schema takes longer than all else on a page, so only the tests make it.
    """

    @wraps(draw)
    def spec(*arguments: _P.args, **named: _P.kwargs) -> Spec:
        with debug_mode(False):
            drawn = draw(*arguments, **named).to_dict(validate=False)
        return {"height": HEIGHT, **drawn, "config": _LOOK}

    return spec


def of(rows: Iterable[Row]) -> alt.Chart:
    """Return a chart of these rows."""
    return alt.Chart({"values": list(rows)})


def series(**columns: Iterable[float]) -> alt.Chart:
    """Return a chart of these columns of figures, rounded to seven digits."""
    rows = zip(*columns.values(), strict=True)
    return of({name: float(f"{value:.7g}") for name, value in zip(columns, row, strict=True)} for row in rows)


def round_values(low: float, high: float) -> list[float]:
    """Return ticks for a log scale that span `low` to `high`, and are few enough to be read."""
    decades = log10(high / low)
    steps = (1, 1.5, 2, 3, 5, 7) if decades < 1 else (1, 2, 5) if decades < 2.4 else (1, 3) if decades < 3.6 else (1,)
    values = [step * 10.0**power for power in range(floor(log10(low)), ceil(log10(high)) + 1) for step in steps]
    first, last = max(each for each in values if each <= low), min(each for each in values if each >= high)
    return [each for each in values if first <= each <= last]


def across(title: str, most: float) -> alt.X:
    """Return a linear x axis from 0 to `most`."""
    axis = alt.Axis(title=title, format=",~r", tickCount=7, labelOverlap=True, labelFlush=20)
    return alt.X("x:Q", scale=alt.Scale(domain=[0, most], nice=False), axis=axis)


def tips(*labels: str) -> list[alt.Tooltip]:
    """Return a tooltip for each of these fields."""
    return [alt.Tooltip(f"{label}:N") for label in labels]


def marks_of(limit: Row) -> dict[str, float | None]:
    """Return the intervals to mark on a chart: the MPD's, any AMP's, and the advice if it is not the one in force."""
    mpd, amp, advised = limit["mpd_interval"], limit["amp_interval"], limit["recommended_interval"]
    return {MPD: mpd, AMP: amp, ADVISED: None if advised == (amp or mpd) else advised}


def marks_at(marks: Mapping[str, float | None], unit: str, most: float, from_foot: bool = True) -> list[alt.Chart]:
    """Return an upright line for each interval, on an axis in `unit`. Each label has a row of its own."""
    layers = []
    shown = [(name, value) for name, value in marks.items() if value and isfinite(value) and value <= most]
    for row, (name, value) in enumerate(sorted(shown, key=lambda each: each[1], reverse=not from_foot)):
        (colour, dashes), left = LINES[name], value > 0.55 * most
        in_words = amount if name in (OPTIMUM, DEMONSTRATED) else limit_in_words
        point = of([{"x": in_unit(value, unit), "label": f"{name} {in_words(value, unit)}"}]).encode(x=alt.X("x:Q"))
        layers.append(point.mark_rule(color=colour, strokeDash=dashes, strokeWidth=1.6))
        place: dict[str, Any] = {
            "align": "right" if left else "left",
            "dx": -5 if left else 5,
            "y": "height" if from_foot else 0,
            "dy": -10 - 16 * row if from_foot else 10 + 16 * row,
            "fontWeight": "bold",
        }
        halo = point.mark_text(stroke="white", strokeWidth=4, strokeJoin="round", aria=False, **place)
        layers += [each.encode(text=alt.Text("label:N")) for each in (halo, point.mark_text(color=colour, **place))]
    return [*layers[::3], *(each for place, each in enumerate(layers) if place % 3)]


def keyed(names: Sequence[str], colours: Sequence[str], lines: bool = True) -> alt.Color:
    """Return the colour of each named series, with a legend."""
    scale = alt.Scale(domain=list(names), range=list(colours))
    legend = alt.Legend(symbolType="stroke", symbolSize=400) if lines else alt.Legend()
    return alt.Color("series:N", scale=scale, legend=legend)


def dashed(names: Sequence[str], dashes: Sequence[list[int]]) -> alt.StrokeDash:
    """Return the dashes of each named series."""
    return alt.StrokeDash("series:N", scale=alt.Scale(domain=list(names), range=list(dashes)))


def shapes_on_bars(rows: Sequence[Row], names: Sequence[str], stacks: str | None, **encoding: Any) -> alt.Chart:
    """Return a shape on each bar that has room for one, so that series are not told apart by their colours alone.

    Rows with the same value of the field `stacks` stand on one another, in their order.
    """
    tops: dict[object, float] = {}
    middles = []
    for place, row in enumerate(rows):
        stack = row[stacks] if stacks else place
        tops[stack] = tops.get(stack, 0) + (row["y"] or 0)
        middles.append(row | {"middle": tops[stack] - (row["y"] or 0) / 2})
    least = _LEAST_SHAPED * max(tops.values(), default=0) if len(tops) <= _MOST_SHAPED else inf
    shaped = of(row for row in middles if (row["y"] or 0) > least and row["series"] != names[0])
    marks: alt.Chart = shaped.mark_point(filled=True, size=55, opacity=1, stroke="white", strokeWidth=1.2, aria=False)
    shape = alt.Shape("series:N", scale=alt.Scale(domain=list(names), range=list(_BAR_SHAPES[: len(names)])))
    return marks.encode(y=alt.Y("middle:Q"), shape=shape, **encoding)
