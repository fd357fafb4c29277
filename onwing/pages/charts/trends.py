"""Figures through time: the optimum over past runs, removal rates, and the year to come."""

from collections.abc import Sequence
from datetime import date
from math import isfinite
from typing import Any

import altair as alt

from onwing.pages.charts.common import (
    ADVISED,
    AMP,
    DEMONSTRATED,
    LINES,
    MPD,
    OPTIMUM,
    UNITS,
    Drawing,
    chart,
    dashed,
    keyed,
    of,
    shapes_on_bars,
    tips,
)
from onwing.pages.columns import Column, Kind, label
from onwing.pages.palette import AMBER, BLUE, GREEN, GREY, INK, PALE_BLUE, PALE_GREY, PURPLE, VERMILION
from schemas.wording import Row, amount, figure, in_unit, printable

_RATE, _LEVEL = "Rate over 3 months", "Alert level"
_KINDS_OF_REMOVAL = {"failures": "Failures", "no_fault": "No fault or induced", "scheduled": "Scheduled"}
_TYPE_LINES = ((BLUE, [1, 0]), (VERMILION, [6, 3]), (GREEN, [2, 2]), (PURPLE, [8, 3, 2, 3]), (AMBER, [12, 3]))
MOST_TYPES = len(_TYPE_LINES)


def _through(days: Sequence[date], title: str, form: str) -> alt.X:
    """Return a time axis with ticks on some of these days. They are UTC, so that no browser shifts one."""
    days = sorted(set(days))
    ticks = [
        alt.DateTime(year=day.year, month=day.month, date=day.day, utc=True) for day in days[:: -(len(days) // 7 + 1)]
    ]
    axis = alt.Axis(
        title=title, format=form, values=ticks[::-1], labelOverlap="greedy", labelSeparation=8, labelFlush=False
    )
    return alt.X("day:T", scale=alt.Scale(type="utc", padding=24), axis=axis)


def _hollow(points: Sequence[Row], **encoding: Any) -> list[alt.Chart]:
    """Return a layer of hollow diamonds, with its legend, on the points that are not `complete`, if there are any."""
    short = [{**each, "records": "Incomplete records"} for each in points if not each["complete"]]
    shape = alt.Shape("records:N", scale=alt.Scale(range=["diamond"]), legend=alt.Legend(orient="bottom"))
    marks = of(short).mark_point(size=110, opacity=1, fill="white", stroke=INK, strokeWidth=1.5)
    return [marks.encode(shape=shape, **encoding)] if short else []


@chart
def optimum_over_runs(runs: Sequence[Row], unit: str) -> Drawing:
    """Draw a limit's MPD, AMP, optimum and advice over time, from its rows of `limit_history` with their `as_of`."""
    stated = {MPD: "mpd_interval", AMP: "amp_interval"}
    names = {line: name for line, name in stated.items() if any(run[name] for run in runs)}
    names |= {OPTIMUM: "optimal_interval", ADVISED: "recommended_interval"}
    runs = [run | {"shown": (run["optimal_upper"] is None and run["optimal_lower"]) or None} for run in runs]
    names |= {DEMONSTRATED: "shown"} if any(run["shown"] for run in runs) else {}
    figures = [run[name] for run in runs for name in names.values() if run[name] and isfinite(run[name])]
    uppers = [run["optimal_upper"] for run in runs if run["optimal_upper"]]
    top = 1.1 * min(max(figures + uppers), 2 * max(figures))
    rows = [
        {
            "day": str(run["as_of"]),
            "series": line,
            "y": None if run[name] is None else in_unit(min(run[name], top), unit),
            "Run": f"{run['run_id']}, as of {run['as_of']}",
            "Verdict": label(run["verdict"]),
            "Value": f"{line} {amount(run[name], unit)}",
        }
        for run in runs
        for line, name in names.items()
    ]
    bounds = [
        {"day": str(run["as_of"])}
        | {
            side: None if run["optimal_upper"] is None else in_unit(min(run[name], top), unit)
            for side, name in (("y", "optimal_lower"), ("to", "optimal_upper"))
        }
        for run in runs
    ]
    x = _through([run["as_of"] for run in runs], "As-of day of the run", "%Y-%m-%d")
    y = alt.Y(
        "y:Q", scale=alt.Scale(zero=False, padding=12), axis=alt.Axis(title=f"Interval ({UNITS[unit]})", format=",~r")
    )
    colour = keyed(list(names), [LINES[name][0] for name in names])
    few = len(runs) < 25
    band = of(bounds).mark_rule(color=PALE_BLUE, strokeWidth=12) if few else of(bounds).mark_area(color=PALE_BLUE)
    dashes = dashed(list(names), [LINES[name][1] for name in names])
    lines = of(rows).encode(x=x, y=y, color=colour)
    return alt.layer(
        band.encode(x=x, y=y, y2=alt.Y2("to:Q")),
        lines.mark_line(strokeWidth=2).encode(strokeDash=dashes),
        lines.mark_circle(size=45, opacity=1 if few else 0).encode(tooltip=tips("Run", "Verdict", "Value")),
        height=280,
    )


@chart
def rate_against_level(months: Sequence[Row], counted: str, unit: str) -> Drawing:
    """Draw each month's three-month `rate` of `events` and `alert_level`. Mark those `exceeded` or not `complete`."""
    rows = [
        {"day": str(each["month"]), "series": line, "y": each[name]}
        for each in months
        for line, name in ((_RATE, "rate"), (_LEVEL, "alert_level"))
    ]
    points = [
        {
            "day": str(each["month"]),
            "y": each["rate"],
            "above": bool(each["exceeded"]),
            "complete": each["complete"],
            "Three months to": f"{each['month']:%Y-%m}" + ("" if each["complete"] else ", incomplete"),
            "Count": f"{each['events']:,}",
            "Rate": amount(each["rate"]),
            "Alert level": amount(each["alert_level"]) or "none",
        }
        for each in months
    ]
    x = _through([each["month"] for each in months], "Last of the three months", "%Y-%m")
    y = alt.Y("y:Q", axis=alt.Axis(title=f"{counted} for {unit}", format="~r", tickCount=6))
    told = tips("Three months to", "Count", "Rate", "Alert level")
    above = [each for each in points if each["above"]]
    flags = of(above).mark_point(shape="triangle-up", filled=True, size=150, opacity=1, color=VERMILION)
    colour, dashes = keyed([_RATE, _LEVEL], [BLUE, VERMILION]), dashed([_RATE, _LEVEL], [[1, 0], [6, 3]])
    return alt.layer(
        of(rows).mark_line(strokeWidth=2).encode(x=x, y=y, color=colour, strokeDash=dashes),
        of(points).mark_circle(size=28, opacity=1, color=BLUE).encode(x=x, y=y, tooltip=told),
        *([flags.encode(x=x, y=y, tooltip=told)] if above else []),
        *_hollow(points, x=x, y=y, tooltip=told),
    )


@chart
def forecast_after_years(years: Sequence[Row], forecast: Row) -> Drawing:
    """Draw rows of `yearly_removals`, oldest first, and then the forecast with its interval."""
    coming = {name: forecast[f"expected_{name}"] or 0 for name in _KINDS_OF_REMOVAL}
    past = {f"{year['year_ending']:%Y-%m}" + ("" if year["complete"] else " incomplete"): year for year in years}
    bars = {**past, "Forecast": coming}
    rows = [
        {"Year": when, "series": kind, "order": order, "y": counts[name], "Removals": f"{kind}: {figure(counts[name])}"}
        for when, counts in bars.items()
        for order, (name, kind) in enumerate(_KINDS_OF_REMOVAL.items())
    ]
    x = alt.X(
        "Year:N",
        scale=alt.Scale(domain=list(bars), paddingInner=0.35, paddingOuter=0.3),
        axis=alt.Axis(title="Twelve months to", labelAngle=0, ticks=False, labelExpr="split(datum.label, ' ')"),
    )
    whole = "datum.value % 1 ? '' : format(datum.value, ',')"
    y = alt.Y("y:Q", axis=alt.Axis(title="Removals (count)", labelExpr=whole, tickMinStep=1, tickCount=6))
    ends = forecast["removals_lower"], forecast["removals_upper"]
    span = of([{"Year": "Forecast", "y": ends[0], "to": ends[1], "label": f"{ends[0]:,} to {ends[1]:,}"}]).encode(x=x)
    kinds = list(_KINDS_OF_REMOVAL.values())
    colour = keyed(kinds, [BLUE, PALE_GREY, GREY], lines=False)
    return alt.layer(
        of(rows)
        .mark_bar(stroke="white", strokeWidth=0.8)
        .encode(
            x=x,
            y=y,
            color=colour,
            order=alt.Order("order:Q"),
            opacity=alt.condition("datum.Year == 'Forecast'", alt.value(0.6), alt.value(1)),
            tooltip=tips("Year", "Removals"),
        ),
        shapes_on_bars(rows, kinds, "Year", x=x, color=colour, tooltip=tips("Year", "Removals")),
        span.mark_rule(color=INK, strokeWidth=2).encode(y=alt.Y("y:Q"), y2=alt.Y2("to:Q")),
        *(span.mark_tick(color=INK, thickness=2, size=14, opacity=1).encode(y=alt.Y(end)) for end in ("y:Q", "to:Q")),
        span.mark_text(dy=-10, color=INK, fontWeight="bold").encode(y=alt.Y("to:Q"), text=alt.Text("label:N")),
    )


@chart
def by_type(months: Sequence[Row], column: Column) -> Drawing:
    """Draw one column of the months of at most MOST_TYPES aircraft types, and mark those not `complete`."""
    rows = [
        {"day": str(each["month"]), "series": printable(each["aircraft_type"]), "y": each[column.name]}
        | {"complete": each["complete"]}
        for each in months
    ]
    names = sorted({row["series"] for row in rows})
    colours, dashes = zip(*_TYPE_LINES[: len(names)], strict=True)
    x = _through([each["month"] for each in months], "Month", "%Y-%m")
    near_one = column.kind == Kind.RELIABILITY
    axis = alt.Axis(title=column.heading, format=".2~%" if near_one else "~r", tickCount=5)
    y = alt.Y("y:Q", scale=alt.Scale(zero=not near_one), axis=axis)
    lines = of(rows).encode(x=x, y=y, color=keyed(names, colours))
    return alt.layer(
        lines.mark_line(strokeWidth=2).encode(strokeDash=dashed(names, dashes)),
        lines.mark_circle(size=20, opacity=1),
        *_hollow(rows, x=x, y=y),
        height=260,
    )
