"""What a task costs at each interval."""

from collections.abc import Mapping, Sequence

import altair as alt

from onwing.pages.charts.common import UNITS, Drawing, across, chart, dashed, keyed, marks_at, of
from onwing.pages.palette import AMBER, BLUE, GREY
from schemas.wording import in_unit

Points = Sequence[tuple[float, float]]


@chart
def cost_curve(
    curves: Mapping[str, Points], unit: str, currency: str, marks: Mapping[str, float | None], top: float
) -> Drawing:
    """Draw up to three named cost curves, cut off at `top` since they climb without end at short intervals."""
    per = in_unit(1, unit)
    rows = [
        {"series": name, "x": x * per, "y": min(y, 100 * top) / per}
        for name, points in curves.items()
        for x, y in points
    ]
    most, names = max(x for points in curves.values() for x, _ in points), list(curves)
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[0, top / per], nice=False),
        axis=alt.Axis(title=f"Cost ({currency} for each {UNITS[unit][:-1]})", format=",~r", tickCount=6),
    )
    lines = of(rows).mark_line(strokeWidth=2, clip=True, aria=False)
    return alt.layer(
        lines.encode(
            x=across(f"Interval ({UNITS[unit]})", most * per),
            y=y,
            color=keyed(names, [BLUE, AMBER, GREY][: len(names)]),
            strokeDash=dashed(names, [[1, 0], [6, 3], [2, 2]][: len(names)]),
        ),
        *marks_at(marks, unit, most),
    )
