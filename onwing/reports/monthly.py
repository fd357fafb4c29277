"""The reliability report on one calendar month."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import polars as pl

from onwing.pages import amp, awaited, changes, parts, quality, removals, studies, task, task_list
from onwing.pages.blocks import Block, Figure, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.columns import (
    AIRCRAFT_TYPE,
    FAILURES,
    INCOMPLETE,
    TASK,
    Column,
    Kind,
    marked_if_incomplete,
    share,
    whole,
)
from onwing.pages.snapshot import Snapshot
from onwing.phrases import part_on_type
from onwing.reports.document import document
from schemas.errors import OnwingError
from schemas.wording import amount, counted, listed

col = pl.col
_MOST_ROWS, _MOST_REMOVED, _MOST_CHARTS, _MOST_AWAITED = 100, 20, 6, 10
#: The report waits for one type's late records only while they are among this many last months.
_MOST_WAITED = 3
_UNSCHEDULED = Column("unscheduled", "Unscheduled (count)", Kind.WHOLE)
_FLEET = (
    replace(AIRCRAFT_TYPE, under=(INCOMPLETE,)),
    Column("hours", "Flown (FH)", Kind.WHOLE),
    Column("cycles", "Flown (FC)", Kind.WHOLE),
    Column("removals", "Removals (count)", Kind.WHOLE),
    _UNSCHEDULED,
    FAILURES,
    Column("removal_rate", "Unscheduled (for 1,000 FH)", Kind.FIGURE),
    Column("usual_rate", "In the 12 months before (for 1,000 FH)", Kind.FIGURE),
)
_REMOVED = (
    parts.PART,
    replace(AIRCRAFT_TYPE, under=(INCOMPLETE,)),
    Column("in_month", "This month (count)", Kind.WHOLE),
    Column("in_quarter", "3 months (count)", Kind.WHOLE),
    Column("in_year", "12 months (count)", Kind.WHOLE),
    parts.MTBUR,
    Column("mtbf", "MTBF, 12 months (FH)", Kind.WHOLE),
    Column("no_fault_found_rate", "No fault found, 12 months (%)", Kind.SHARE),
)
_CARD_COUNTS = (
    Column("done", "Done (count)", Kind.WHOLE),
    Column("spoilt", "Spoilt trials (count)", Kind.WHOLE),
    Column("findings", "Findings (count)", Kind.WHOLE),
    Column("significant", "Significant (count)", Kind.WHOLE),
)
_CARDS_OF_THE_MONTH = """
    with done as (
        select task, count(*) as done, count(began) as trials, count(*) filter (outcome = 'spoilt') as spoilt
        from accomplishments
        where "date" >= $1 and "date" < $1 + interval 1 month
        group by task
    ),
    found as (
        select
            task, count(*) as findings,
            count(*) filter (coalesce(significance, 'significant') = 'significant') as significant
        from findings
        where "date" >= $1 and "date" < $1 + interval 1 month
        group by task
    )
    from done full join found using (task) left join (select task, description from mpd) using (task)
    order by spoilt desc nulls last, significant desc nulls last, task
"""
_NAMES = "(select part_number, aircraft_type, name from part_overview) using (part_number, aircraft_type)"
_MOST_REMOVED_PARTS = f"""
    with rates as (
        select
            part_number, aircraft_type, max(unscheduled) filter (months = 1) as in_month,
            max(unscheduled) filter (months = 3) as in_quarter, max(unscheduled) filter (months = 12) as in_year,
            max(mtbur) filter (months = 12) as mtbur, max(mtbf) filter (months = 12) as mtbf,
            max(no_fault_found_rate) filter (months = 12) as no_fault_found_rate,
            case min(months) filter (not complete)
                when 1 then 'incomplete' when 3 then '3 and 12 months incomplete' when 12 then '12 months incomplete'
            end as incomplete
        from removal_rates
        where month = $1 and part_number in $2
        group by all
    )
    from rates join {_NAMES}
    where in_month > 0
    order by in_month desc, in_year desc, part_number, aircraft_type
    limit {_MOST_REMOVED}
"""
#: The rolling rates of every part would take long, so those that may be at the top are found first.
_CANDIDATES = f"""
    select distinct family from (
        from store.monthly_removals semi join (from store.part_types where dated) using (family, aircraft_type)
        where month = ? and unscheduled > 0
        qualify rank() over (order by unscheduled desc) <= {_MOST_REMOVED}
    )
"""
_UNTESTED = "select distinct aircraft_type from alert_levels where month = ? and not complete order by 1"
_OF_THE_MONTH = "run_id in (select run_id from runs where not looked_back and date_trunc('month', as_of) = ?)"


def months_of(snapshot: Snapshot) -> list[date]:
    """Return the months on record, newest first, but led by the usual one to report on.

    That is the last that is complete for every type, unless it is long before the last that is complete for any.
    """
    rows = snapshot.ask(
        "select month, bool_and(complete) as every, bool_or(complete) as some_type from monthly_totals "
        "group by month order by month desc"
    )
    recent = rows.filter("some_type").head(_MOST_WAITED)
    usual = [*recent.filter("every")["month"], *recent["month"]][:1]
    return list(dict.fromkeys([*usual, *rows["month"]]))


def _fleet(snapshot: Snapshot, month: date) -> Iterator[Block]:
    past = snapshot.ask("from monthly_totals where month <= $1 and month > $1 - interval 24 month", month)
    year = past.filter(col("month") < month, col("month") >= month.replace(year=month.year - 1), col("hours") > 0)
    year = year.filter("complete")
    usual = year.group_by("aircraft_type").agg(usual_rate=1000 * col("unscheduled").sum() / col("hours").sum())
    own = past.filter(month=month).join(usual, on="aircraft_type", how="left", maintain_order="left")
    hours, unscheduled, no_fault = (float(own[name].sum()) for name in ("hours", "unscheduled", "no_fault_found"))
    if (short := own.filter(~col("complete"))).height:
        yield Note(
            f"The figures of {listed(short['aircraft_type'])} are incomplete for {removals.incomplete(short)}. "
            "The counts may be too low, and are tested against no alert level.",
            Tone.WARNING,
        )
    undated = snapshot.ask("select count(*) from store.part_types where dated is not true").item()
    if undated:
        yield Note(f"This report leaves out {counted(undated, 'part')} with undated removals.", Tone.WARNING)
    yield from removals.unlogged(snapshot, "month = ?", month)
    logged = float(own.filter(col("hours") > 0)["unscheduled"].sum())
    yield Tiles(
        [
            Tile(
                "Flown",
                f"{whole(hours)} FH" if own["hours"].count() else "no log",
                f"{whole(float(own['cycles'].sum()))} FC" if own["cycles"].count() else None,
            ),
            Tile(
                "Unscheduled removals",
                whole(unscheduled),
                f"{amount(1000 * logged / hours)} for 1,000 FH" if hours else None,
            ),
            Tile("Failures", whole(float(own["failures"].sum())), "those found at checks included"),
            Tile(
                "No fault found",
                share(no_fault / unscheduled) if unscheduled else "none",
                "of the unscheduled removals",
            ),
        ]
    )
    yield from (Heading("The fleet"), Table(marked_if_incomplete(own), _FLEET, view="monthly_totals", most=_MOST_ROWS))
    flown = past.drop_nulls("removal_rate")
    largest = flown.group_by("aircraft_type").agg(col("hours").sum()).sort("hours", "aircraft_type", descending=True)
    drawn = flown.join(largest.head(trends.MOST_TYPES), on="aircraft_type", how="semi")
    if drawn["month"].n_unique() > 1:
        some = f", on the {trends.MOST_TYPES} types that flew most" if largest.height > trends.MOST_TYPES else ""
        hollow = "" if drawn["complete"].all() else " A hollow diamond marks a month with incomplete records."
        yield Figure(
            "Unscheduled removal rate",
            trends.fleet_rates(drawn.to_dicts()),
            f"All parts together, month by month{some}.{hollow}",
        )


def _flying_alone(snapshot: Snapshot, month: date) -> Iterator[Block]:
    """Yield the month's flying on a site with no removals, where a count of none would mislead."""
    own = marked_if_incomplete(snapshot.ask("from monthly_totals where month = ?", month))
    yield from (Heading("The fleet"), Table(own, _FLEET[:3], view="monthly_totals", most=_MOST_ROWS))
    yield Note("No removal is on record, so this report has no removal rates or alert levels.", Tone.EMPTY)


def _task_cards(snapshot: Snapshot, month: date) -> Iterator[Block]:
    """Yield the month's accomplishments and findings, and the tasks that found most, if the site has cards."""
    if snapshot.first("from task_evidence limit 1") is None:
        return
    rows = snapshot.ask(_CARDS_OF_THE_MONTH, month)
    done, spoilt, found, significant = (int(rows[column.name].sum()) for column in _CARD_COUNTS)
    yield Heading("Task cards", "A trial is spoilt by a significant finding, and counts in the month that it ends.")
    yield Tiles(
        [
            Tile("Accomplishments", f"{done:,}", f"of {counted(rows['done'].count(), 'task')}"),
            Tile("Spoilt trials", f"{spoilt:,}", f"of {counted(int(rows['trials'].sum()), 'trial')}"),
            Tile("Findings", f"{found:,}", f"{significant:,} of them significant"),
        ]
    )
    telling = rows.with_columns(pl.selectors.integer().fill_null(0)).filter(col("spoilt") + col("significant") > 0)
    empty = "No significant finding is on record for this month."
    yield Table(amp.flagged(snapshot, telling), (TASK, *_CARD_COUNTS), empty, "accomplishments", _MOST_REMOVED)


def _parts(snapshot: Snapshot, month: date) -> Iterator[Block]:
    levels = snapshot.ask(f"from alert_levels join {_NAMES} where month = ? and alert_level is not null", month)
    high = levels.filter("exceeded").sort(col("alert_level") / col("removal_rate"), "part_number", "aircraft_type")
    empty = f"None is, of the {levels.height:,} that have a level."
    if levels.is_empty():
        empty = "No part has a level for this month. Levels take 15 complete months, and are kept for the last 12."
    yield Heading(
        "Parts above their alert level",
        "Over the three months that end with this one. A steady part is above its level now and then.",
    )
    if untested := snapshot.ask(_UNTESTED, month)["aircraft_type"].to_list():
        yield Note(f"No part of {listed(untested)} is tested, since the three months are incomplete.", Tone.WARNING)
    yield Table(
        high, (parts.PART, AIRCRAFT_TYPE, _UNSCHEDULED, parts.RATE, parts.LEVEL), empty, "alert_levels", _MOST_ROWS
    )
    for part in high.head(_MOST_CHARTS).select("part_number", "aircraft_type").iter_rows():
        yield removals.rate(snapshot, part, month, part_on_type(*part))
    candidates = snapshot.ask(_CANDIDATES, month)["family"].to_list()
    yield Heading("The parts removed most", "Unscheduled removals.")
    if candidates:
        yield Table(snapshot.ask(_MOST_REMOVED_PARTS, month, candidates), _REMOVED, view="removal_rates")
    else:
        yield Note("No unscheduled removal is on record.", Tone.EMPTY)
    rogues = snapshot.ask("from short_life_units where date_trunc('month', last_removed) = ?", month)
    yield Heading("Units with repeated short lives", "Those whose last such life ended in this month.")
    yield Table(rogues, removals.SHORT_LIVES, "There were none.", "short_life_units", _MOST_ROWS)


def _events(snapshot: Snapshot, month: date) -> Iterator[Block]:
    changed = snapshot.ask(f"{changes.NOTABLE} and {_OF_THE_MONTH} order by run_id, task, applies_to, clock", month)
    raised = snapshot.ask(
        f"select kind, false as safety, count(*) as alerts from alerts where {_OF_THE_MONTH} "
        "group by kind order by min(alert_id)",
        month,
    )
    decided = snapshot.ask(f"{task.DECISIONS} where date_trunc('month', decided_at) = ? order by decided_at", month)
    yield Heading(
        "Alerts, changes and decisions", "From the runs as of a day in this month, and the decisions made in it."
    )
    yield Table(
        raised,
        (Column("kind", "Kind of alert", Kind.ALERT), Column("alerts", "Raised (count)", Kind.WHOLE)),
        "No alert was raised.",
        "alerts",
    )
    yield changes.table(changed, "No verdict or advice changed.", most=_MOST_ROWS)
    yield task.decisions_table(decided, "No decision was recorded.", with_task=True, most=_MOST_ROWS)


def _latest_run(snapshot: Snapshot) -> Iterator[Block]:
    latest = f"As of {snapshot.run['as_of']}, in run {snapshot.run['run_id']}."
    yield Heading("Tasks that need attention", latest)
    yield from amp.first_of_all(snapshot)
    yield task_list.needing_attention(task_list.every_task(snapshot, "needs_attention"), _MOST_ROWS)
    if (waiting := awaited.table(snapshot, _MOST_AWAITED)).rows.height:
        yield from (Heading(awaited.TITLE, f"{latest} {awaited.BASIS}"), waiting)
    yield from studies.in_a_report(snapshot, latest)
    yield from (
        Heading("Data quality", latest),
        quality.totals(snapshot),
        quality.lacking(snapshot.ask("from missing_evidence")),
    )


def monthly(snapshot: Snapshot, month: date) -> bytes:
    """Return the HTML report on the month that begins on this day."""
    months = months_of(snapshot)
    if month not in months:
        span = (
            f"Give one from {min(months):%Y-%m} to {max(months):%Y-%m}."
            if months
            else "That takes a fleet file and dated records."
        )
        raise OnwingError(f"The month {month:%Y-%m} is not on record. {span}")
    complete = snapshot.ask("select bool_and(complete) from monthly_totals where month = ?", month).item()
    title = f"Reliability in {month:%B %Y}" + ("" if complete else " (incomplete)")
    of_parts = (
        (_fleet, _parts) if snapshot.first("from removals where own and tail is not null limit 1") else (_flying_alone,)
    )
    blocks = [
        Heading(title, level=1),
        *(block for section in (*of_parts, _task_cards) for block in section(snapshot, month)),
        *_events(snapshot, month),
        *_latest_run(snapshot),
    ]
    return document(snapshot, "Monthly report", title, blocks)
