"""Past forecasts against the removals that followed."""

from collections.abc import Sequence
from typing import Any

import altair as alt

from onwing.pages.charts.common import Drawing, chart, keyed, of, shapes_on_bars, tips
from onwing.pages.palette import AMBER, BLUE, GREY, INK, PALE_GREY, VERMILION
from schemas.wording import Row, figure, printable

_OUTCOMES = {"inside": "Inside its interval", "above": "Above it", "below": "Below it"}
_TICKS = (0, 1, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)


@chart
def against_what_followed(forecasts: Sequence[Row]) -> Drawing:
    """Draw the removals that came against those forecast, from rows of `backtest_forecasts`."""
    most = 1.05 * max(1, *(max(row["removals"], row["expected_removals"]) for row in forecasts))
    rows = [
        {
            "x": round(row["expected_removals"], 3),
            "y": row["removals"],
            "series": _OUTCOMES[row["outcome"]],
            "Part": printable(f"{row['part_number']} on {row['aircraft_type']}"),
            "As of": str(row["as_of"]),
            "Forecast": f"{figure(row['expected_removals'])} ({row['removals_lower']:,} to {row['removals_upper']:,})",
            "Came": f"{row['removals']:,}",
        }
        for row in sorted(forecasts, key=lambda row: row["outcome"] != "inside")
    ]
    scale, names = alt.Scale(type="sqrt", domain=[0, most], nice=False), list(_OUTCOMES.values())
    ticks = [each for each in _TICKS if each <= most and (not each or each > most / 250)]
    x = alt.X("x:Q", scale=scale, axis=alt.Axis(title="Forecast (removals in 12 months)", values=ticks, format=",d"))
    y = alt.Y("y:Q", scale=scale, axis=alt.Axis(title="Removals that came (count)", values=ticks, format=",d"))
    exact = of({"x": end, "y": end} for end in (0, most)).mark_line(color=INK, strokeWidth=1, aria=False)
    marks = of(rows).mark_point(filled=True, size=36, opacity=0.65, aria=False)
    shape = alt.Shape("series:N", scale=alt.Scale(domain=names, range=["circle", "triangle-up", "triangle-down"]))
    colour = keyed(names, [BLUE, VERMILION, AMBER], lines=False)
    return alt.layer(
        exact.encode(x=x, y=y),
        marks.encode(x=x, y=y, color=colour, shape=shape, tooltip=tips("Part", "As of", "Forecast", "Came")),
    )


@chart
def errors_by_day(days: Sequence[Row]) -> Drawing:
    """Draw each day's mean error beside those of the two baselines, from rows of `backtest_summary`."""
    errors = {
        "Onwing": "mean_error",
        "Constant MTBUR": "baseline_mean_error",
        "The year before": "last_year_mean_error",
    }
    rows = [
        {"As of": str(day["as_of"]), "series": name, "y": day[column], "Mean error": figure(day[column])}
        for day in days
        for name, column in errors.items()
    ]
    encoding: dict[str, Any] = {
        "x": alt.X("As of:N", axis=alt.Axis(title="As-of day", labelAngle=0, labelOverlap=True)),
        "xOffset": alt.XOffset("series:N", sort=list(errors)),
        "color": keyed(list(errors), [BLUE, GREY, PALE_GREY], lines=False),
        "tooltip": tips("As of", "Mean error"),
    }
    y = alt.Y("y:Q", axis=alt.Axis(title="Mean error for a part (count)", tickCount=6))
    return alt.layer(
        of(rows).mark_bar(aria=False).encode(y=y, **encoding),
        shapes_on_bars(rows, list(errors), None, **encoding),
    )
