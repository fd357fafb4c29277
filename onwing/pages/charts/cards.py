"""Counts of a task's cards and findings, and the reliability that service demonstrates."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np

from onwing.pages.charts.common import (
    TARGET,
    UNITS,
    Drawing,
    across,
    chart,
    keyed,
    marks_at,
    of,
    series,
    shapes_on_bars,
    tips,
)
from onwing.pages.palette import BLUE, VERMILION
from schemas.wording import in_unit, printable
from transforms.arrays.batch import Floats

#: More bars than these leave no room for level labels, and then none for a figure over each.
_MOST_LEVEL, MOST_MARKED = 16, 45


@chart
def stacked_counts(
    bars: Mapping[str, Mapping[str, int]], colours: Mapping[str, str], titles: tuple[str, str], marked: Sequence[str]
) -> Drawing:
    """Draw each bar's count of each series, the first at the foot. Over a bar stands its count of those `marked`."""
    names = [name for name in colours if any(counts.get(name) for counts in bars.values())]
    bars = {printable(bar): counts for bar, counts in bars.items()}
    rows = [
        {"bar": bar, "series": name, "order": order, "y": count, "Count": f"{bar}: {count:,} {name.lower()}"}
        for bar, counts in bars.items()
        for order, name in enumerate(names)
        if (count := counts.get(name))
    ]
    tops = [
        {"bar": bar, "y": sum(counts.values()), "label": f"{count:,}"}
        for bar, counts in bars.items()
        if (count := sum(counts.get(name, 0) for name in marked)) and len(bars) <= MOST_MARKED
    ]
    upright = len(bars) > _MOST_LEVEL or len(bars) * max(map(len, bars)) > 75
    x = alt.X(
        "bar:N",
        scale=alt.Scale(domain=list(bars), paddingInner=0.2, paddingOuter=0.2),
        axis=alt.Axis(title=titles[0], labelAngle=-90 * upright, ticks=False, labelOverlap=True, labelLimit=90),
    )
    whole = "datum.value % 1 ? '' : format(datum.value, ',')"
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domainMax=1.1 * max(sum(counts.values()) for counts in bars.values()), nice=False),
        axis=alt.Axis(title=titles[1], labelExpr=whole, tickMinStep=1, tickCount=6),
    )
    colour = keyed(names, [colours[name] for name in names], lines=False)
    stacks = of(rows).mark_bar(stroke="white", strokeWidth=0.8 * (len(bars) <= MOST_MARKED))
    figures = of(tops).mark_text(dy=-10, color=VERMILION, fontWeight="bold")
    return alt.layer(
        stacks.encode(x=x, y=y, color=colour, order=alt.Order("order:Q"), tooltip=tips("Count")),
        shapes_on_bars(rows, names, "bar", x=x, color=colour, tooltip=tips("Count")),
        *([figures.encode(x=x, y=alt.Y("y:Q"), text=alt.Text("label:N"))] if tops else []),
        height=270,
    )


@chart
def demonstrated_reliability(
    intervals: Floats, reliability: Floats, unit: str, marks: Mapping[str, float | None], target: float
) -> Drawing:
    """Draw the reliability that is demonstrated at each interval, with the target and the marked intervals."""
    end, floor = in_unit(intervals[-1], unit), max(100 * float(reliability.min()), 100 - 300 * (1 - target), 0)
    floor = min(floor, max(100 - 150 * (1 - target), 0))
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[floor, 100], nice=False),
        axis=alt.Axis(title="Reliability, at least (%)", format="~r", tickCount=6),
    )
    curve = series(x=np.asarray(intervals) * in_unit(1, unit), y=100 * reliability)
    line = of([{"x": end, "y": 100 * target, "label": f"Required {100 * target:g}%"}]).encode(y=alt.Y("y:Q"))
    return alt.layer(
        curve.mark_line(color=BLUE, strokeWidth=2.2, clip=True).encode(x=across(f"Interval ({UNITS[unit]})", end), y=y),
        line.mark_rule(color=TARGET, strokeWidth=1.2),
        line.mark_text(align="right", dy=-8, color=TARGET, fontWeight="bold").encode(
            x=alt.X("x:Q"), text=alt.Text("label:N")
        ),
        *marks_at(marks, unit, intervals[-1]),
    )
