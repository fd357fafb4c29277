"""The alerts that have been raised, whether they reached anyone, and what was done about them."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from flows.commands.acting import actions_not_yet_shown
from flows.delivery.outbox import refusals_at
from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import RUN, Column, Kind
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.wording import counted
from warehouse import journal

ALERTS = "select *, coalesce(task, part_number) as subject, delivered_at is not null as sent from alerts"
STATUSES = ("open", "closed", "for_information")
NUMBER, KIND = Column("alert_id", "No.", Kind.NUMBER), Column("kind", "Kind", Kind.ALERT)
_CLOSED = (Column("closed_at", "Closed (UTC)", Kind.MOMENT), Column("closed_by", "Closed by"))
_COLUMNS = (
    NUMBER,
    Column("raised_at", "Raised (UTC)", Kind.MOMENT),
    RUN,
    KIND,
    Column("subject", "Task or part", Kind.SUBJECT),
    Column("message", "Alert"),
    Column("sent", "Sent", Kind.FLAG),
    Column("status", "Status", Kind.CODE, _CLOSED),
    Column("owner", "Owner", optional=True),
    Column("action", "Latest action", optional=True),
)
_ACTIONS = (
    Column("taken_at", "Recorded (UTC)", Kind.MOMENT),
    Column("taken_by", "By"),
    Column("alert_id", "Alert no.", Kind.NUMBER),
    Column("message", "Alert"),
    Column("owner", "Owner"),
    Column("action", "Action"),
    Column("became", "Became"),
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


def listing(
    snapshot: Snapshot, kinds: Sequence[str] = (), words: str = "", statuses: Sequence[str] = ()
) -> tuple[list[Block], Table]:
    """Return any warnings, and the table of the alerts that are of these kinds and statuses and hold these words."""
    rows = snapshot.ask(f"{ALERTS} order by run_id desc, alert_id")
    waiting = refusals(snapshot)
    empty = "No alert matches. Clear the search or a filter." if rows.height else "No alert has been raised."
    unsent = rows.height and not rows["sent"].any() and not waiting
    chosen = {"kind": kinds, "status": statuses}
    filters = (pl.col(name).is_in(values) for name, values in chosen.items() if values)
    rows = rows.filter(holding(words, "message", "owner", "action"), *filters)
    hint = [Note("None has been sent. Alerts go to the channels in alerts.urls of onwing.toml.", Tone.QUIET)]
    found = replace(table(rows, empty), chosen_by=in_words({"the words": words, **chosen}))
    unshown = [Note(it, Tone.WARNING) for it in [actions_not_yet_shown(snapshot.site, snapshot.warehouse)] if it]
    return [*waiting, *unshown, *(hint if unsent else ())], found


def actions(snapshot: Snapshot) -> Table:
    """Return the table of all that people have recorded on alerts, the latest first."""
    rows = snapshot.ask(
        "select *, case closes when true then 'closed' when false then 'open' end as became "
        "from alert_actions join (select alert_id, message from alerts) using (alert_id) order by taken_at desc"
    )
    return Table(rows, _ACTIONS, "Nothing has been recorded on an alert.", "alert_actions", download="actions")


def failed_runs(snapshot: Snapshot) -> list[Block]:
    """Return the table of the runs that failed."""
    rows = snapshot.ask("from failed_runs order by started_at desc")
    return [
        Heading("Runs that failed", "One that published nothing comes into this list with the next that does."),
        Table(rows, _FAILURES, "There has been none.", "failed_runs", 10, download="failed runs"),
    ]
