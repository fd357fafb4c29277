"""The list of parts, and the head of one part's page."""

from dataclasses import replace

import polars as pl

from onwing.pages import task_list
from onwing.pages.blocks import Block, Heading, Table
from onwing.pages.columns import AIRCRAFT_TYPE, INCOMPLETE, TASKS, Column, Kind, marked_if_incomplete
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.codes import CLOCKS
from schemas.errors import OnwingError
from schemas.wording import Row

PART = Column("part_number", "Part", Kind.PART, (Column("name", "Name"),))
RATE = Column("removal_rate", "Rate, 3 months (for 1,000 unit hours)", Kind.FIGURE)
LEVEL = Column("alert_level", "Alert level (for 1,000 unit hours)", Kind.FIGURE)
MTBUR = Column("mtbur", "MTBUR, 12 months (FH)", Kind.WHOLE)
_IN_CYCLES = (
    Column("mtbur_in_cycles", "MTBUR, 12 months (FC)", Kind.WHOLE),
    Column("rate_in_cycles", "Rate, 3 months (for 1,000 unit cycles)", Kind.FIGURE),
    Column("level_in_cycles", "Alert level (for 1,000 unit cycles)", Kind.FIGURE),
)
#: A type with no hours in its log has its figures in the columns for cycles.
_OVERVIEW = """
    select
        * replace (if(clock = 'FC', null, alert_level) as alert_level), strftime(month, 'to %Y-%m') as until,
        if(clock = 'FC', mcbur, null) as mtbur_in_cycles, if(clock = 'FC', removal_rate_fc, null) as rate_in_cycles,
        if(clock = 'FC', part_overview.alert_level, null) as level_in_cycles
    from part_overview
"""
_COLUMNS = (
    PART,
    AIRCRAFT_TYPE,
    Column("quantity", "On each aircraft (count)", Kind.WHOLE),
    TASKS,
    Column("unscheduled", "Unscheduled, 12 months (count)", Kind.WHOLE, (Column("until", "Period"), INCOMPLETE)),
    *(replace(each, optional=True) for each in (MTBUR, RATE, LEVEL, *_IN_CYCLES)),
    Column("exceeded", "Above its level", Kind.FLAG),
    Column("expected_removals", "Next 12 months (removals)", Kind.FIGURE),
)


def every_part(snapshot: Snapshot) -> pl.DataFrame:
    """Return the rows of `part_overview`, with the columns that their table needs."""
    return marked_if_incomplete(snapshot.ask(_OVERVIEW))


def listing(rows: pl.DataFrame, words: str = "") -> Table:
    """Return the table of those rows of `every_part` that match the words."""
    none = "There are no parts. They come from the removals and parts files."
    empty = "No part matches. Clear the search." if rows.height else none
    found = rows.filter(holding(words, "part_number", "part_numbers", "name", "aircraft_type"))
    chosen_by = in_words({"the words": words})
    return Table(found, _COLUMNS, empty, "part_overview", 40, download="parts", chosen_by=chosen_by)


def part_types_of(snapshot: Snapshot, part_number: str) -> list[Row]:
    """Return a part's row of `part_overview` on each type. A part number also finds the family that pools it."""
    rows = snapshot.ask(
        "from part_overview where part_number = $1 or list_contains(string_split(part_numbers, '; '), $1)", part_number
    )
    if rows.is_empty():
        raise OnwingError(f"There is no part '{part_number}' in the latest run. The page Parts lists them.")
    return rows.to_dicts()


def clocks_of(snapshot: Snapshot, part: Row) -> list[str]:
    """Return the clocks on which a part is fitted: first those that a task uses, then by most failures."""
    rows = snapshot.ask(
        "select clock from fits where part_number = $1 and aircraft_type = $2 and chosen order by "
        "clock not in (select clock from interval_methods where part_number = $1 and aircraft_type = $2), "
        "failures desc, status = 'no_exposure', list_position($3, clock)",
        part["part_number"],
        part["aircraft_type"],
        list(CLOCKS),
    )
    return rows["clock"].to_list()


def heading(part: Row) -> Block:
    """Return the title of a part's page."""
    repair = "repaired in place" if part["repair"] == "minimal" else "replaced when it fails"
    terms = [part["aircraft_type"], f"{part['quantity']:,} on each aircraft", repair]
    terms += [f"{term} {part[name]}" for term, name in (("ATA", "ata"), ("pools", "part_numbers")) if part[name]]
    return Heading(" — ".join(filter(None, [f"Part {part['part_number']}", part["name"]])), " · ".join(terms), 1)


def tasks_on(snapshot: Snapshot, part: Row) -> Table:
    """Return the table of the tasks linked to a part."""
    # At a site with only a pool's lives, no task is judged on a type.
    own = "part_number = $1 and coalesce(aircraft_type = $2, not exists (from store.members))"
    where = (
        f"task in (select task from interval_methods where {own} union select task from recommendations where {own})"
    )
    rows = task_list.every_task(snapshot, where, part["part_number"], part["aircraft_type"])
    empty = "No task that Onwing can judge is linked to this part."
    return Table(rows, task_list.BRIEFLY, empty, most=10, detail=task_list.REASONS)
