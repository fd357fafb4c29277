"""The alerts that have been raised, and whether they reached anyone."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from flows.delivery.outbox import refusals_at
from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import RUN, Column, Kind
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.wording import counted
from warehouse import journal

ALERTS = "select *, coalesce(task, part_number) as subject, delivered_at is not null as sent from alerts"
_COLUMNS = (
    Column("raised_at", "Raised (UTC)", Kind.MOMENT),
    RUN,
    Column("kind", "Kind", Kind.ALERT),
    Column("subject", "Task or part", Kind.SUBJECT),
    Column("message", "Alert"),
    Column("sent", "Sent", Kind.FLAG),
)
_FAILURES = (
    Column("started_at", "Begun (UTC)", Kind.MOMENT),
    Column("ending", "Ending", Kind.CODE),
    Column("cause", "Cause"),
)


def table(rows: pl.DataFrame, empty: str, with_subject: bool = True, most: int = 25) -> Table:
    """Return the table of these rows of the query ALERTS."""
    columns = [column for column in _COLUMNS if with_subject or column.name != "subject"]
    return Table(rows, columns, empty, "alerts", most, download="alerts")


def refusals(snapshot: Snapshot) -> list[Block]:
    """Return a warning for each channel that has refused alerts."""
    # Until there is a channel, the outbox holds every alert ever raised, and is slow to read.
    if not journal.read(snapshot.site).deliveries and not snapshot.first("from deliveries where not sent limit 1"):
        return []
    return [
        Note(f"{counted(len(offer.alerts), 'alert')} not yet sent to {offer.service}: {offer.problem}.", Tone.WARNING)
        for offer in refusals_at(snapshot.site)
    ]


def listing(snapshot: Snapshot, kinds: Sequence[str] = (), words: str = "") -> list[Block]:
    """Return the alerts of these kinds that hold these words, after any warning about delivery."""
    rows = snapshot.ask(f"{ALERTS} order by run_id desc, alert_id")
    waiting = refusals(snapshot)
    empty = "No alert matches. Clear the search or the kinds." if rows.height else "No alert has been raised."
    unsent = rows.height and not rows["sent"].any() and not waiting
    rows = rows.filter(pl.col("kind").is_in(kinds) if kinds else True, holding(words, "message"))
    hint = [Note("None has been sent. Alerts go to the channels in alerts.urls of onwing.toml.", Tone.QUIET)]
    found = replace(table(rows, empty), chosen_by=in_words({"the words": words, "kind": kinds}))
    return [*waiting, *(hint if unsent else ()), found]


def failed_runs(snapshot: Snapshot) -> list[Block]:
    """Return the table of the runs that published nothing."""
    rows = snapshot.ask("from failed_runs order by started_at desc")
    return [
        Heading("Runs that published nothing", "A run comes into this list with the next one that is published."),
        Table(rows, _FAILURES, "There has been none.", "failed_runs", 10, download="failed runs"),
    ]
