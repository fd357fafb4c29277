"""A part's model beside its failures, and the reliability that follows from it."""

from collections.abc import Mapping
from dataclasses import replace
from math import log1p
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from onwing.pages.charts.common import TARGET, UNITS, Drawing, across, chart, marks_at, of, round_values, series, tips
from onwing.pages.columns import share
from onwing.pages.palette import BLUE, INK, PALE_BLUE
from schemas.wording import amount, figure, in_unit
from transforms.models.curves import Curve

_SHARES_FAILED = (1e-6, 1e-5, 1e-4, 0.001, 0.003, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.632, 0.8, 0.9, 0.99, 0.9999)


def _model(curve: Curve | None, least: float, most: float, up: np.ndarray | None = None) -> list[alt.Chart]:
    """Return the line and band of the cumulative hazard, or of `up`. An unlimited bound is cut off."""
    if curve is None:
        return []
    up = curve.hazard if up is None else up
    line = series(x=curve.time.clip(least / 1e3, most * 1e3), y=up).mark_line(
        color=BLUE, strokeWidth=2, clip=True, aria=False
    )
    layers = [line.encode(x=alt.X("x:Q"), y=alt.Y("y:Q"))]
    if curve.lower is not None and curve.upper is not None:
        lower, upper = (bound.clip(least / 10, most * 10) for bound in (curve.lower, curve.upper))
        band = series(x=lower, to=upper, y=up).mark_area(
            color=PALE_BLUE, opacity=0.8, orient="horizontal", clip=True, aria=False
        )
        layers.insert(0, band.encode(x=alt.X("x:Q"), x2=alt.X2("to:Q"), y=alt.Y("y:Q")))
    return layers


def _in_unit(curve: Curve, unit: str) -> Curve:
    """Return the curve with its ages in a unit of their clock."""
    per = in_unit(1, unit)
    lower, upper = (None if bound is None else bound * per for bound in (curve.lower, curve.upper))
    return replace(curve, time=curve.time * per, lower=lower, upper=upper)


def _points(rows: list[dict[str, object]], x: alt.X, y: alt.Y, *labels: str) -> Any:
    size = 26 if len(rows) < 150 else 12
    dots = of(rows).mark_point(color=INK, size=size, strokeWidth=1, opacity=0.8, clip=True, aria=False)
    return dots.encode(x=x, y=y, tooltip=tips(*labels))


@chart
def probability_plot(ranks: pl.DataFrame, curve: Curve | None, clock: str) -> Drawing:
    """Draw the failures on Weibull paper: -ln(1 - F) against age on log scales, labelled with F."""
    rows: list[dict[str, object]] = [
        {"x": age, "y": -log1p(-failed), "Age": amount(age, clock), "Failed": share(failed)}
        for age, failed in ranks.select("age", "probability").iter_rows()
    ]
    ages, shares = ranks["age"].to_numpy(), ranks["probability"].to_numpy()
    if curve:  # a stated model may lie far from the points, and must still be seen
        shares = np.append(shares, -np.expm1(-np.interp(np.median(ages), curve.time, curve.hazard)))
    ticks = round_values(ages.min() / 1.3, ages.max() * 1.5)
    lowest = max([_SHARES_FAILED[0], *(each for each in _SHARES_FAILED if each <= shares.min() / 1.3)])
    top = max(1 - (1 - shares.max()) ** 2, 0.1)
    highest = min([_SHARES_FAILED[-1], *(each for each in _SHARES_FAILED if each >= top)])
    hazards = [-log1p(-each) for each in _SHARES_FAILED if lowest <= each <= highest and each != 0.632]
    x = alt.X(
        "x:Q",
        scale=alt.Scale(type="log", domain=[ticks[0], ticks[-1]], nice=False),
        axis=alt.Axis(title=f"Age ({UNITS[clock]}, log scale)", values=ticks, format=",~r", labelOverlap=True),
    )
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(type="log", domain=[-log1p(-lowest), -log1p(-highest)], nice=False),
        axis=alt.Axis(
            title="Units failed (%, Weibull scale)",
            values=hazards,
            labelExpr="format(100 * (1 - exp(-datum.value)), '.4~r')",
            labelOverlap="greedy",
        ),
    )
    return alt.layer(*_model(curve, ticks[0], ticks[-1]), _points(rows, x, y, "Age", "Failed"))


@chart
def cumulative_failures(counts: pl.DataFrame, curve: Curve | None, clock: str) -> Drawing:
    """Draw the `mean` count of failures in a position against `age`, among the `positions` observed then."""
    rows: list[dict[str, object]] = [
        {"x": age, "y": mean, "Age": amount(age, clock), "Failures": figure(mean), "Positions": f"{positions:,}"}
        for age, mean, positions in counts.select("age", "mean", "positions").iter_rows()
    ]
    most, top = (1.06 * counts[name].to_numpy().max() for name in ("age", "mean"))
    y = alt.Y("y:Q", scale=alt.Scale(domain=[0, 1.1 * top]), axis=alt.Axis(title="Failures in each position (count)"))
    x = across(f"Age of the position ({UNITS[clock]})", most)
    curve = curve and curve.from_zero()
    return alt.layer(*_model(curve, 0, most), _points(rows, x, y, "Age", "Failures", "Positions"))


@chart
def reliability(
    curve: Curve, unit: str, marks: Mapping[str, float | None], target: float | None, most: float, from_new: bool
) -> Drawing:
    """Draw the chance of no failure up to the age `most`, with its band, the target and the marked intervals."""
    curve = curve.from_zero()
    percent = 100 * np.exp(-curve.hazard)
    worst = 100 * np.exp(-np.interp(most, curve.time if curve.lower is None else curve.lower, curve.hazard))
    drop = 1.25 * (100 - min(worst, 100 * (target or 1), 100 - 1e-6))
    floor = 100 - min(round_values(drop, 2 * drop)[1], 100)
    y = alt.Y(
        "y:Q",
        scale=alt.Scale(domain=[floor, 100], nice=False),
        axis=alt.Axis(title="Chance of no failure (%)", format="~r", tickCount=6),
    )
    end = in_unit(most, unit)
    x = across(f"{'Age' if from_new else 'Time from the present ages'} ({UNITS[unit]})", end)
    axes = of([{"x": 0, "y": 100}]).mark_point(opacity=0, aria=False).encode(x=x, y=y)
    layers = [axes, *_model(_in_unit(curve, unit), 0, end, percent)]
    if target:
        line = of([{"x": end, "y": 100 * target, "label": f"Required {100 * target:g}%"}]).encode(y=alt.Y("y:Q"))
        text = line.mark_text(align="right", dy=-8, color=TARGET, fontWeight="bold").encode(
            x=alt.X("x:Q"), text=alt.Text("label:N")
        )
        layers += [line.mark_rule(color=TARGET, strokeWidth=1.2), text]
    return alt.layer(*layers, *marks_at(marks, unit, most))
