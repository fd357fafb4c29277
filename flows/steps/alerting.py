"""Raises a run's alerts in the staged warehouse, so that they exist if and only if the run is published."""

from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date

import polars as pl

from flows.attempts import NIGHTLY_RUN
from flows.delivery.channels import channels_of
from flows.job import Job
from flows.run_tables import RunTables
from flows.sources.alerts import source_alerts
from flows.steps.comparing import compare
from flows.steps.lost_history import lost_history_alerts
from schemas.alerts import Alert, AlertKind, Limit, LimitName
from schemas.codes import Verdict
from schemas.journal import Attempt, Ending, now
from schemas.notices import ON_RECORDS, gathered, on_files, on_tasks
from schemas.wording import counted, listed
from transforms.alerts.after_changes import going_badly_alerts, revision_alerts
from transforms.alerts.changes import beyond_routine
from transforms.alerts.choices import cautions
from transforms.alerts.digest import in_order
from transforms.alerts.incomplete_files import incomplete_file_alerts
from transforms.alerts.mandatory import mandatory_alerts
from transforms.alerts.rate_alerts import rate_alerts, reliability_alerts, steady_parts
from transforms.alerts.staleness import DAYS_TO_COMPARE, stale_alerts
from transforms.alerts.study_alerts import study_alerts
from transforms.alerts.task_alerts import Night, task_alerts
from transforms.alerts.tracking import Reported
from transforms.life_data.scope import PART_TYPE
from warehouse import decisions, journal, ledger
from warehouse.advice import limits_in
from warehouse.store import Store
from warehouse.studies import studies_in

_LAST_DAYS = "select distinct {0} from {1} where {0} <= ? order by 1 desc limit ?"
_OVER_MANDATORY = "select distinct task, message, remedy from store.task_notices where topic = ? order by all"


def _reported(store: Store, runs: pl.DataFrame, job: Job) -> list[Reported]:
    """Return what people were last told of each limit. Before format 4, that was every state of the last run."""
    if runs.height > 1 and runs["attempt"][-2] is None:
        run_id, as_of = runs.select("run_id", "as_of").row(-2)
        return task_alerts(limits_in(store, run_id), [], Night(as_of, as_of, job.settings)).reported
    return [Reported(**row) for row in store.table("reported").iter_rows(named=True)]


def _keep(store: Store, reported: list[Reported]) -> None:
    names = [field.name for field in fields(Reported)]
    store.replace("reported", pl.DataFrame({name: [getattr(each, name) for each in reported] for name in names}))


def _last_days(store: Store, as_of: date) -> list[date]:
    """Return the last days of the log, or without one, of the removals or else the task cards."""
    removals = "(from store.installations where own and tail is not null)"
    for column, view in (("date", "utilisation"), ("removed_date", removals), ("date", "inspections")):
        if days := sorted(store.ask(_LAST_DAYS.format(column, view), [as_of, DAYS_TO_COMPARE])[column]):
            return days
    return []


def _on_rates_and_data(store: Store, as_of: date, incomplete: set[str], job: Job) -> list[Alert]:
    standing, settings = store.table("standing_alerts"), job.settings
    before = {kind: set(standing.filter(kind=kind.value)["subject"]) for kind in AlertKind}
    high = store.ask("from store.alert_levels where exceeded")
    over = store.ask(_OVER_MANDATORY, [on_tasks.OVER_MANDATORY.name])
    found = {
        AlertKind.MANDATORY_LIMIT: mandatory_alerts(over, before[AlertKind.MANDATORY_LIMIT]),
        AlertKind.GOING_BADLY: going_badly_alerts(store.table("watched_changes"), before[AlertKind.GOING_BADLY]),
        AlertKind.MPD_REVISION: revision_alerts(store.table("mpd_revisions"), before[AlertKind.MPD_REVISION]),
        AlertKind.NOT_JUDGED: incomplete_file_alerts(incomplete, before[AlertKind.NOT_JUDGED]),
        AlertKind.REMOVAL_RATE: rate_alerts(
            high,
            store.table("monthly_flying"),
            store.among("from store.monthly_removals", high.select(PART_TYPE).unique()),
            before[AlertKind.REMOVAL_RATE],
            settings,
        ),
        AlertKind.RELIABILITY_RATE: reliability_alerts(
            store.table("reliability_levels"),
            store.table("reliability_months"),
            before[AlertKind.RELIABILITY_RATE],
            settings,
        ),
        AlertKind.STALE_DATA: stale_alerts(
            _last_days(store, as_of),
            store.table("check_failures"),
            before[AlertKind.STALE_DATA],
            job.as_of or job.today,
            settings.alerts.stale_days,
        ),
    }
    # With --as-of, lateness is measured from that day, which is no sign that the data have come again.
    if job.as_of and store.ask("select count(*) > 1 from store.runs where as_of >= ?", [as_of]).item():
        found[AlertKind.STALE_DATA][1].update(before[AlertKind.STALE_DATA])
    after = [(kind.value, subject) for kind, (_, subjects) in found.items() for subject in sorted(subjects)]
    store.replace("standing_alerts", pl.DataFrame(after, standing.schema, orient="row"))
    return [alert for alerts, _ in found.values() for alert in alerts]


def _steady(store: Store, run_id: int, limits: list[Limit], job: Job) -> set[LimitName]:
    """Return the limits that call for more maintenance on further service alone, with their part's removals not up."""
    parts = {
        limit.name: (limit.part_number, limit.aircraft_type)
        for limit in limits
        if limit.part_number and limit.aircraft_type and (limit.safety_review or limit.verdict == Verdict.SHORTEN)
    }
    own = pl.DataFrame(list(set(parts.values())), dict.fromkeys(PART_TYPE, pl.String), orient="row")
    removals = store.among("from store.monthly_removals", own)
    steady = steady_parts(set(parts.values()), store.table("monthly_flying"), removals, job.settings)
    return {name for name, part in parts.items() if part in steady} - beyond_routine(store.table("changes", run_id))


def _of_decided_tasks(store: Store) -> tuple[set[LimitName], dict[str, str]]:
    """Return the limits that a fault in the records holds back, and a sentence on each change that is under way."""
    sql = "select task, applies_to, clock from store.task_notices where decides and topic in ?"
    under_way = {
        task: f"Its change is approved to come into force on {day}; `onwing decide` can withdraw it."
        if day
        else "Its change has been submitted to the authority."
        for task, day in store.ask(
            "select task, effective_date from programme_changes where state in ('submitted', 'approved')"
        ).iter_rows()
    }
    return set(store.ask(sql, [sorted(ON_RECORDS)]).iter_rows()), under_way


def _recovery(attempts: list[Attempt], run_id: int) -> Iterator[Alert]:
    attempts = [attempt for attempt in attempts if not attempt.published]
    if any(attempt.alerts for attempt in attempts):
        failed = sum(attempt.ending in (Ending.FAILED, Ending.KILLED) for attempt in attempts)
        after = f", after {counted(failed, 'failed run')}" if failed else ""
        yield Alert(AlertKind.RUN_RECOVERED, NIGHTLY_RUN, "working again", f"Run {run_id} is published{after}.")


def _notices(damaged: list[str], looked_back: bool, job: Job) -> Iterator[pl.DataFrame]:
    for channel in channels_of(job.settings.alerts.urls):
        if channel.fault:
            yield on_files.ALERTS_NOT_SENT.about_site(channel=channel.name, fault=channel.fault)
    if damaged:
        yield on_files.JOURNAL.about_site(files=listed(damaged))
    if looked_back:
        yield on_files.LOOKED_BACK.about_site()


def raise_alerts(tables: RunTables, job: Job) -> None:
    """Compare the run with the last, and store its alerts with all that the journal has to tell."""
    if job.throwaway:
        return
    store, run_id = tables.store, tables.run_id
    entries, runs, limits = journal.read(job.site), store.table("runs").sort("run_id"), limits_in(store, run_id)
    run = runs.row(-1, named=True)
    ledger.add_attempts(store, entries.attempts, run_id)
    ledger.add_journal(store, entries)
    decisions.add_missing_cautions(store, cautions)
    causes = compare(store, run_id, run["compared_with"], limits) if run["compared_with"] else {}

    alerts, reported = list(_recovery(entries.attempts, run_id)), _reported(store, runs, job)
    if not run["looked_back"]:
        standing = decisions.standing_decisions(store)
        steady = _steady(store, run_id, limits, job)
        night = Night(run["as_of"], job.today, job.settings, standing, causes, steady, *_of_decided_tasks(store))
        incomplete = set(store.table("notices", run_id).filter(topic=on_files.FILE_INCOMPLETE.name)["message"])
        outcome = task_alerts(limits, reported, replace(night, file_incomplete=bool(incomplete)))
        decisions.end_decisions(store, outcome.ended_decisions, run_id)
        on_studies, told = study_alerts(studies_in(store), store.table("study_reported"), job.settings.alerts)
        store.replace("study_reported", told)
        alerts = [*outcome.alerts, *on_studies, *_on_rates_and_data(store, run["as_of"], incomplete, job), *alerts]
        reported = outcome.reported
    _keep(store, reported)
    alerts += source_alerts(store, run_id)
    alerts += lost_history_alerts(store, run_id, job.site, entries.damaged)
    ledger.add_alerts(store, in_order(alerts), run_id, now())
    store.append("notices", gathered(_notices(entries.damaged, run["looked_back"], job)), run_id)
