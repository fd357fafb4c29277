"""The month's task cards, and what they found."""

from datetime import date

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import TASK
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.section import MOST_LISTED, Section, count, last_day, total, without_data
from schemas.wording import counted

_COUNTS = (
    count("done", "Done"),
    count("spoilt", "Spoilt trials"),
    count("findings", "Findings"),
    count("significant", "Significant"),
)
_BY_TASK = """
    with done as (
        select task, count(*) as done, count(began) as trials, count(*) filter (outcome = 'spoilt') as spoilt
        from accomplishments
        where "date" between $1 and $2
        group by task
    ),
    found as (
        select
            task, count(*) as findings,
            count(*) filter (coalesce(significance, 'significant') = 'significant') as significant
        from task_findings
        where "date" between $1 and $2
        group by task
    )
    from done full join found using (task)
    left join (select task, max(description) as description from mpd group by task) using (task)
    order by spoilt desc nulls last, significant desc nulls last, task
"""
_LOAD_THEM = "Put the task cards in the inbox as inspections.csv, and what they found as findings.csv."


def findings(snapshot: Snapshot, month: date) -> Section:
    """Return the counts of accomplishments and findings, and the tasks that found anything."""
    title = "Findings of scheduled tasks"
    rows = snapshot.ask(_BY_TASK, month, min(last_day(month), snapshot.run["as_of"]))
    if rows.is_empty():
        return without_data(title, "No task card or finding is on record for this month.", _LOAD_THEM)
    done, spoilt, found, significant = (total(rows, column.name) for column in _COUNTS)
    cards = (
        f"{counted(done, 'accomplishment')} of {counted(rows['done'].count(), 'task')}, "
        f"with {spoilt:,} of {counted(total(rows, 'trials'), 'trial')} spoilt."
    )
    answer = f"{counted(found, 'finding')}, {significant:,} of them significant. {cards if done else ''}".strip()
    telling = rows.with_columns(pl.selectors.integer().fill_null(0)).filter(pl.col("spoilt") + pl.col("findings") > 0)
    note = "A trial is the time between two cards. A significant finding spoils it, in the month that it ends."
    blocks: list[Block] = [
        *([] if done else [Note(f"No task card is on record for this month. {_LOAD_THEM}", Tone.EMPTY)]),
        Heading("The tasks that found anything", note, 3),
        Table(telling, (TASK, *_COUNTS), "None did.", "task_findings", MOST_LISTED, download="Findings"),
    ]
    return Section(title, answer, blocks)
