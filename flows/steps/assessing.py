"""Assesses each revision of the MPD that is in force, and keeps the last assessment of those that no longer are."""

from collections.abc import Iterator

import polars as pl

from schemas.codes import Rule
from schemas.inputs import MPD
from schemas.notices import TOPICS, Notice, on_cards, on_tasks, on_verdicts
from schemas.settings import Settings
from schemas.tables.watch import MPD_ASSESSMENT, MPD_REVISIONS
from schemas.wording import Row, counted
from transforms.ingest.records.editions import Edition
from transforms.ingest.records.revision_names import revision_in, titled
from transforms.ingest.records.whole_mpd import WholeMpd
from transforms.programme.mpd_assessment import Standing, assessment, differing, revision_row
from warehouse.store import Store, record_columns

#: A row that a rejected-rows file corrects is left out, and its correction stands for it.
_ROWS = f"""
    select
        file_id, line, since_run, {record_columns(MPD, "stored.")},
        files.name as file_name, files.label as file, name_date,
        file_id in (select file_id from store.loads where in_inbox and run_id = ?) as in_inbox,
        if(aside.outcome = 'rejected', 'rejected', null) as outcome,
        if(aside.outcome = 'rejected', aside.reason, stored.reason) as reason
    from store.mpd_rows as stored
    left join store.set_aside as aside using (file_id, line)
    join store.sources as files using (file_id)
    where aside.outcome is distinct from 'withdrawn'
        and coalesce(by_file_id, 0) not in (select file_id from store.row_notes where corrects is not null)
"""
_FILES = (
    "select file_id, name, label as file, run_id, latest, withdrawn from store.sources "
    "where kind = 'mpd' and not forgotten"
)
#: A deleted task has no revisions, so its last row of the AMP or approved change stands for it.
_APPROVED = """
    with stated as (
        select task, "interval", effective_date from amp
        union all
        select task, "interval", effective_date from store.approved_changes where run_id = ?
    )
    select task, amp_text, amp_threshold from store.revisions where in_force
    union all
    select task, arg_max("interval", effective_date), null
    from stated
    where task not in (select task from store.revisions)
    group by task
"""
_COMING = """
    select task, min(effective_date) as effective_date, arg_min_null(amp_text, effective_date) as amp_text
    from store.revisions
    where effective_date > (select as_of from store.period)
    group by task
"""
_LIMITS = """
    with limits as (
        select *, 'interval' as applies_to from store.recommendations where run_id = $1
        union all by name
        select *, 'threshold' as applies_to from store.thresholds where run_id = $1
    ),
    objections as (
        select task, applies_to, clock, min(message) as objection
        from store.task_notices
        where blocks is not null and topic not in $2
        group by all
    )
    select
        task, applies_to, clock, unit, verdict, safety_review, optimal_interval, optimal_lower, sequential_lower,
        objection
    from limits left join objections using (task, applies_to, clock)
"""
_UNDER_WAY = """
    select task, if(approved_at is not null, 'approved', if(submitted_at is not null, 'submitted', 'accepted'))
    from (from programme_changes qualify accepted_at = max(accepted_at) over (partition by task))
    where coalesce(run_id, 0) < $1 and (
        state in ('accepted', 'submitted', 'approved', 'reopened')
        or state = 'overtaken' and approved_at is null
            and run_id >= (select coalesce(max(first_run), 0) from store.mpd_revisions where first_run < $1)
    )
"""
_AGAINST_THE_LIMIT = (
    on_verdicts.PART_UNKNOWN,
    on_verdicts.NO_AGES,
    on_verdicts.NEVER_CHECKED,
    on_verdicts.MODEL_STATED,
    on_verdicts.INSTALLED_UNITS_AT_RISK,
    on_verdicts.INSTALLED_AGES_UNKNOWN,
    on_verdicts.UNPROVEN_WITHOUT_MODEL,
    on_verdicts.STUDY_REDESIGN,
    on_verdicts.STUDY_UNSURE,
)
#: These notices hold back a further step, and say nothing against the limit in force.
_ONLY_AGAINST_A_STEP = sorted(
    {topic.name for topic in (*TOPICS[on_verdicts], on_cards.NOT_DEMONSTRATED)}
    - {topic.name for topic in _AGAINST_THE_LIMIT}
)


def whole_mpd(store: Store, run_id: int, settings: Settings) -> WholeMpd | None:
    """Return the MPD's revisions as the run has loaded them, or None if no row names one."""
    if not store.ask("select count(revision) from store.mpd_rows").item():
        return None
    return WholeMpd(store.ask(_ROWS, [run_id]), store.ask(_FILES), settings.inbox.whole_revisions)


def deleted_tasks(store: Store) -> set[str]:
    """Return the tasks that any revision has deleted."""
    sql = (
        "select task from store.mpd_rows join store.set_aside using (file_id, line) where rule = ? and task is not null"
    )
    return set(store.ask(sql, [Rule.DELETED_TASK.value])["task"])


def kept_tasks(mpd: WholeMpd | None) -> Iterator[tuple[str, Notice]]:
    """Yield each task that counts only because the revision that lacks it may not be whole."""
    for edition, tasks, _, blocking in mpd.still_kept() if mpd else ():
        notice = on_tasks.NOT_IN_REVISION.notice(revision=titled(edition.revision.name))
        yield from ((task, notice) for task in sorted(tasks) if blocking)


def _standing(store: Store, run_id: int, edition: Edition, tasks: pl.DataFrame) -> Standing:
    def by_task(sql: str, *parameters: object) -> dict[str, Row]:
        return {row["task"]: row for row in store.ask(sql, parameters).join(tasks, on="task").iter_rows(named=True)}

    limits = store.ask(_LIMITS, [run_id, _ONLY_AGAINST_A_STEP]).join(tasks, on="task")
    return Standing(
        set(store.ask("select task from store.recommendations where run_id = ?", [run_id])["task"]),
        store.ask("select count(*) > 0 from amp").item(),
        by_task(_APPROVED, run_id),
        by_task(_COMING),
        limits.rows_by_key("task", named=True, include_key=True),
        dict(store.ask(_UNDER_WAY, [edition.first_run]).iter_rows()),
    )


def assess_revisions(store: Store, run_id: int, mpd: WholeMpd | None, settings: Settings) -> None:
    """Store the assessment of each revision in force that follows another, in place of any earlier one of it."""
    store.connection.execute("update store.mpd_revisions set in_force = false")
    if mpd is None:
        return
    stored = {revision_in(row["revision"]).key: row for row in store.table("mpd_revisions").iter_rows(named=True)}
    for edition in mpd.editions.in_force():
        known, before = stored.get(edition.revision.key), mpd.editions.before(edition)
        name = known["revision"] if known else edition.revision.name
        # After --reload, the files may no longer show what it first followed.
        if not before or (known and known["first_run"] < edition.first_run):
            store.connection.execute("update store.mpd_revisions set in_force = true where revision = ?", [name])
            continue
        old, new = differing(edition, before)
        tasks = pl.concat([old["task"], new["task"]]).unique().to_frame()
        rows = assessment(old, new, _standing(store, run_id, edition, tasks), settings)
        caveats = (
            f"it lacks {counted(len(each.tasks), 'earlier task')} that Onwing still counts, because {each.why}"
            for each in mpd.still_kept()
            if each.edition is edition
        )
        about = revision_row(edition, before, rows, "; ".join(caveats) or None)
        for table, own in ((MPD_REVISIONS, about), (MPD_ASSESSMENT, rows)):
            store.connection.execute(f"delete from store.{table.name} where revision = ?", [name])
            store.append(table.name, own.with_columns(revision=pl.lit(name)), run_id)
