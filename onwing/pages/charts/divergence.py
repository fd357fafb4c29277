"""Each task's optimum and bounds against its interval in force."""

from collections.abc import Sequence
from math import inf

import altair as alt

from onwing.pages.charts.common import ON_A_PHONE, Drawing, chart, of, tips
from onwing.pages.columns import label
from onwing.pages.palette import COLOURS, INK, PANEL, SHAPES
from onwing.phrases import bounds_in_words, demonstrated_in_words
from schemas.alerts import THRESHOLD
from schemas.links import limit_key, task_path
from schemas.wording import Row, amount, limit_in_words, printable

_TICKS = (0.1, 0.2, 0.33, 0.5, 0.75, 1, 1.5, 2, 3, 5, 10)
_ROW_HEIGHT, _AXIS_AND_LEGEND = 20, 95
_LONGEST_NAME = 24


def _name(limit: Row) -> str:
    task = printable(limit["task"])
    task = task if len(task) <= _LONGEST_NAME else f"{task[: _LONGEST_NAME - 1]}…"
    return f"{'! ' * limit['safety_review']}{task} {'first ' * (limit['applies_to'] == THRESHOLD)}{limit['unit']}"


def _row(place: int, limit: Row, low: float, high: float) -> Row:
    """Return a limit's point and line. Where only a lower bound is known, the line runs on from it without end."""
    unit, at_least = limit["unit"], demonstrated_in_words(limit)
    point = limit["known_ratio"]
    bounds = limit["optimal_lower"], inf if at_least else limit["optimal_upper"]
    ends = [point, *(point if each is None else each / limit["current_interval"] for each in bounds)]
    return {
        "place": f"{place:03} {_name(limit)}",
        "link": task_path(limit["task"], limit_key(limit)),
        **{name: float(min(max(end, low), high)) for name, end in zip(("x", "lower", "upper"), ends, strict=True)},
        "hollow": limit["optimal_interval"] is None,
        "beyond": [edge for edge, passed in ((low, min(ends) < low), (high, max(ends) > high)) if passed],
        "Task": printable(f"{limit['task']} {limit['description'] or ''}"),
        "Verdict": label(limit["verdict"]),
        "MPD": limit_in_words(limit["mpd_interval"], unit) or "none",
        "AMP": limit_in_words(limit["amp_interval"], unit) or "as the MPD",
        "Optimum": amount(limit["optimal_interval"], unit) or at_least,
        "Bounds": bounds_in_words(limit) or "none",
    }


@chart
def optimum_against_mpd(limits: Sequence[Row], divergence: float, has_amp: bool = False) -> Drawing:
    """Draw each optimum and its bounds over the interval in force, from rows of `every_task` with a `known_ratio`."""
    limits = sorted(limits, key=lambda limit: limit["known_ratio"])
    low = max([_TICKS[0], *(tick for tick in _TICKS if tick <= min(0.5, limits[0]["known_ratio"] / 1.25))])
    high = min([_TICKS[-1], *(tick for tick in _TICKS if tick >= max(2, limits[-1]["known_ratio"] * 1.25))])
    rows = [_row(place, limit, low, high) for place, limit in enumerate(limits)]
    arrows = [
        {"place": row["place"], "x": edge, "arrow": "←" if edge == low else "→", "dx": -13 if edge == low else 13}
        for row in rows
        for edge in row.pop("beyond")
    ]
    verdicts = [verdict for verdict in SHAPES if any(limit["verdict"] == verdict for limit in limits)]
    names = [label(verdict) for verdict in verdicts]
    colour = alt.Color(
        "Verdict:N",
        scale=alt.Scale(domain=names, range=[COLOURS[each] for each in verdicts]),
        legend=alt.Legend(columns=alt.expr(f"{ON_A_PHONE} ? 2 : 3")),
    )
    room = (high / low) ** 0.08  # for the arrows
    x = alt.X(
        "x:Q",
        scale=alt.Scale(type="log", domain=[low / room, high * room], nice=False),
        axis=alt.Axis(
            title=f"Optimum ÷ {'interval in force' if has_amp else 'MPD interval'} (log scale)",
            values=[tick for tick in _TICKS if low <= tick <= high and tick not in (0.33, 0.75, 1.5, 3)],
            labelExpr=f"datum.value == 1 ? '{'In force' if has_amp else 'MPD'}' : datum.value + '\\u00d7'",
        ),
    )
    y = alt.Y(
        "place:N", axis=alt.Axis(title=None, labelExpr="slice(datum.value, 4)", labelLimit=230, ticks=False, grid=True)
    )
    beyond = of(arrows).mark_text(dx=alt.expr("datum.dx"), color=INK).encode(x=x, y=y, text=alt.Text("arrow:N"))
    tasks, told = (
        of(rows).encode(y=y, color=colour),
        tips("Task", "Verdict", "MPD", *["AMP"] * has_amp, "Optimum", "Bounds"),
    )
    shape = alt.Shape("Verdict:N", scale=alt.Scale(domain=names, range=[SHAPES[each] for each in verdicts]))
    hollows = (
        of(row for row in rows if row["hollow"])
        .mark_point(filled=True, size=24, opacity=1, color="white", aria=False)
        .encode(x=x, y=y, shape=shape, tooltip=told, href=alt.Href("link:N"))
    )
    return alt.layer(
        of([{"x": 1 - divergence, "to": 1 + divergence}]).mark_rect(color="#E4E8EC").encode(x=x, x2=alt.X2("to:Q")),
        of([{"x": 1}]).mark_rule(color=INK).encode(x=x),
        tasks.mark_rule(strokeWidth=2).encode(x=alt.X("lower:Q"), x2=alt.X2("upper:Q")),
        tasks.mark_point(filled=True, size=95, opacity=1, stroke=PANEL, strokeWidth=0.6, cursor="pointer").encode(
            x=x,
            shape=shape,
            tooltip=told,
            href=alt.Href("link:N"),
        ),
        *([hollows] if any(row["hollow"] for row in rows) else []),
        *([beyond] if arrows else []),
        height=_ROW_HEIGHT * len(rows) + _AXIS_AND_LEGEND,
    )
