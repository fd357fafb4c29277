"""The month's alerts and those still open from before it, each with its owner and what was done."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from flows.commands.acting import actions_not_yet_shown
from onwing.pages.alerts import KIND, NUMBER
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tone
from onwing.pages.columns import Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.section import MOST_ROWS, Section, last_day
from schemas.wording import Row, counted

col = pl.col
_INFORMS = "for_information"
#: A decision on a task answers the last alert on it before then.
_RECORDED = """
    select alert_id, taken_at, taken_by, owner, action, closes from alert_actions
    union all
    select
        alert_id, decided_at, decided_by, null,
        format('decided to {}{}. {}', decision, coalesce(' ' || "interval", ''), why), null
    from decisions
    asof join (from alerts where kind in ('divergence', 'safety_review', 'drift', 'advice_withdrawn', 'snooze_ended'))
        as alerts on alerts.task = decisions.task and raised_at <= decided_at
    order by taken_at
"""
_STATUS = Column("status", "At the month's end", Kind.CODE)
_COLUMNS = (
    NUMBER,
    replace(KIND, under=(Column("as_of", "Records as of", Kind.DAY),)),
    Column("message", "Alert"),
    Column("owner", "Owner"),
    _STATUS,
)
_ADDED = {"owner": pl.String, "status": pl.String, "done": pl.String, "carried": pl.Boolean, "still": pl.Boolean}


def _in_words(step: Row, end: date) -> str:
    day, closure = step["taken_at"].date(), {True: "Closed.", False: "Opened again.", None: None}[step["closes"]]
    action = step["action"] and step["action"][0].upper() + step["action"][1:] + "." * step["action"][-1].isalnum()
    said = " ".join(filter(None, [step["owner"] and f"Owner: {step['owner']}.", action, closure]))
    return f"{day}{' (after the month)' * (day > end)}, {step['taken_by']}: {said}"


def _last(steps: Sequence[Row], name: str) -> object:
    return next((step[name] for step in reversed(steps) if step[name] is not None), None)


def _handling(alert: Row, steps: Sequence[Row], month: date) -> Row:
    """Return how an alert stood at the month's end, and all that has been recorded on it, each with its day."""
    end = last_day(month)
    before, by_then = (
        [step for step in steps if step["taken_at"].date() <= day] for day in (month - timedelta(days=1), end)
    )
    status = "closed" if _last(by_then, "closes") else _INFORMS if alert["status"] == _INFORMS else "open"
    owner = _last(by_then, "owner") or (_last(steps, "owner") and f"{_last(steps, 'owner')} (after the month)")
    nothing = None if status == _INFORMS else "No action is on record."
    return {
        "owner": owner,
        "status": status,
        "done": "\n".join(_in_words(step, end) for step in steps) or nothing,
        "carried": status == "open" or (status == "closed" and (not _last(before, "closes") or before != by_then)),
        "still": status == "open" and alert["status"] == "open",
    }


def _table(rows: pl.DataFrame, empty: str, name: str) -> Table:
    return Table(rows, _COLUMNS, empty, "alerts", MOST_ROWS, Column("done", "Action taken"), name)


def alerts(snapshot: Snapshot, month: date) -> Section:
    """Return the alerts on the month's records, and those from earlier that were open at some time in it."""
    title, end = "Alerts and the action taken", last_day(month)
    raised = snapshot.ask("from alerts where as_of <= ? order by safety desc, alert_id", end)
    steps = snapshot.ask(_RECORDED).rows_by_key("alert_id", named=True)
    handling = [_handling(row, steps.get(row["alert_id"], []), month) for row in raised.iter_rows(named=True)]
    rows = raised.drop("owner", "status").hstack(pl.DataFrame(handling, _ADDED))
    new, earlier = rows.filter(col("as_of") >= month), rows.filter(col("as_of") < month, "carried")
    waiting = actions_not_yet_shown(snapshot.site, snapshot.warehouse)
    blocks: list[Block] = [
        *([Note(waiting, Tone.WARNING)] if waiting else []),
        Heading("Raised on this month's records", "By the runs as of a day in this month, safety first.", 3),
        _table(new, "No alert was raised.", "Alerts"),
        Heading("Open from earlier months", "Those closed in this month are listed for the last time.", 3),
        _table(earlier, "There was none.", "Earlier alerts"),
    ]
    left = rows.filter(status="open")
    since, unowned = left.height - left["still"].sum(), left.filter("still")["owner"].null_count()
    standing = f"{counted(left.height, 'alert')} stood open at the month's end"
    standing += f", {left['safety'].sum():,} on safety" * left["safety"].any()
    standing += f"; {since:,} closed since" * bool(since) + f"; {unowned:,} still with no owner" * bool(unowned) + "."
    answer = f"{counted(new.height, 'alert')} raised, and {earlier.height:,} carried over. {standing}"
    if not snapshot.first("from runs where not looked_back and as_of between ? and ? limit 1", month, end):
        answer = f"No run was made as of a day in this month. {answer}"
    tile = Tile("Open alerts", f"{left.height:,}", "at the month's end", "safety" if left["safety"].any() else None)
    return Section(title, answer, blocks, [tile], [standing] * bool(left.height))
