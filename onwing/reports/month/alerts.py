"""The month's alerts and those still open from before it, each with its owner and what was done."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from flows.commands.acting import actions_not_yet_shown
from onwing.pages.alerts import KIND, NUMBER
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tone
from onwing.pages.columns import Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.section import MOST_ROWS, Section, last_day, total
from schemas.wording import Row, counted

col = pl.col
_INFORMS, _NO_ACTION = "for_information", "No action is on record."
_MOST_EXTENSIONS = 5
_RAISED = """
    select
        shown.*, shown.raised_at::date as raised_on,
        shown.kind = 'divergence' and starts_with(state, 'extend') and not shown.safety as extension
    from alerts as shown join store.alerts using (alert_id)
    where alert_date <= ?
    order by shown.safety desc, alert_id in (select alert_id from alert_actions) desc, alert_id
"""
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
_COLUMNS = (
    NUMBER,
    Column("raised_on", "Raised", Kind.DAY),
    KIND,
    Column("message", "Alert"),
    Column("owner", "Owner"),
    Column("status", "By the month's end", Kind.CODE, (Column("since", "Since then"),)),
)
_ADDED = {"owner": pl.String, "status": pl.String, "done": pl.String, "carried": pl.Boolean, "since": pl.String}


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
    by_then = [step for step in steps if step["taken_at"].date() <= end]
    before = [step for step in by_then if step["taken_at"].date() < month]
    status = "closed" if _last(by_then, "closes") else _INFORMS if alert["status"] == _INFORMS else "open"
    owner = _last(by_then, "owner") or (_last(steps, "owner") and f"{_last(steps, 'owner')} (after the month)")
    nothing = None if status == _INFORMS else _NO_ACTION
    return {
        "owner": owner,
        "status": status,
        "done": "\n".join(_in_words(step, end) for step in steps) or nothing,
        "carried": status == "open" or by_then != before,
        "since": f"{alert['status']} since" if alert["status"] != status else None,
    }


def _table(rows: pl.DataFrame, name: str) -> Table:
    return Table(
        rows, _COLUMNS, "There is none to list here.", "alerts", MOST_ROWS, Column("done", "Action taken"), name
    )


def _standing(rows: pl.DataFrame) -> str:
    """Return a sentence on the alerts that were not closed by the month's end."""
    if rows.is_empty():
        return "None was left open."
    since, unowned = rows["since"].count(), rows.filter(col("since").is_null())["owner"].null_count()
    of_them = {"on safety": rows["safety"].sum(), "closed since": since, "still with no owner": unowned}
    detail = ", ".join(f"{number:,} {which}" for which, number in of_them.items() if number)
    return f"{counted(rows.height, 'alert')} not closed by the month's end{f': {detail}' * bool(detail)}."


def alerts(snapshot: Snapshot, month: date) -> Section:
    """Return the alerts on the month's records, and those from earlier that were open or acted on in it."""
    title, end = "Alerts and the action taken", last_day(month)
    raised, steps = snapshot.ask(_RAISED, end), snapshot.ask(_RECORDED).rows_by_key("alert_id", named=True)
    handling = [_handling(row, steps.get(row["alert_id"], []), month) for row in raised.iter_rows(named=True)]
    rows = raised.drop("owner", "status").hstack(pl.DataFrame(handling, _ADDED))
    rows = rows.with_columns(new=col("alert_date") >= month).filter(col("new") | col("carried"))
    apart = col("extension") & (col("done") == _NO_ACTION).fill_null(False)
    waiting = actions_not_yet_shown(snapshot.site, snapshot.warehouse)
    blocks: list[Block] = [
        *([Note(waiting, Tone.WARNING)] if waiting else []),
        Heading("Raised on this month's records", "By the runs as of a day in this month, safety first.", 3),
        _table(rows.filter("new", ~apart), "Alerts"),
        Heading("Carried over from earlier months", "Those that were open, or were acted on in this month.", 3),
        _table(rows.filter(~col("new"), ~apart), "Earlier alerts"),
    ]
    if (extensions := rows.filter(apart)).height:
        blocks += [
            Heading("Advice to extend that nobody has taken up", "Each is open, with no owner or action.", 3),
            Table(extensions, _COLUMNS[:4], None, "alerts", _MOST_EXTENSIONS, download="Extensions not taken up"),
        ]
    left, new = rows.filter(status="open"), total(rows, "new")
    answer = f"{counted(new, 'alert')} raised, and {rows.height - new:,} carried over. {_standing(left)}"
    if not snapshot.first("from run_history where not looked_back and as_of between ? and ? limit 1", month, end):
        answer = f"No run was made as of a day in this month. {answer}"
    tile = Tile("Open alerts", f"{left.height:,}", "by the month's end", "safety" if left["safety"].any() else None)
    return Section(title, answer, blocks, [tile], [_standing(left)] * bool(left.height))
