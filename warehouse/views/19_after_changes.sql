-- One row is a revision of the MPD that followed another, the latest first.
create or replace view mpd_revisions as
select
    revision, previous, in_force, started_at as loaded_at, first_run, revisions.run_id as assessed_in_run, files, tasks,
    added, deleted, changed, to_act_on, summary, caveat
from store.mpd_revisions as revisions
left join store.runs as runs on runs.run_id = first_run
order by in_force desc, first_run desc, revision;

-- One row is a task that a revision added, deleted or changed, the gravest first.
create or replace view mpd_assessment as
select
    revision, task, description, change, what_changed, old_interval, new_interval, amp_interval, effect, meaning,
    needs_action, under_way, in_force, file, line
from store.mpd_assessment
join (select revision, in_force, first_run from store.mpd_revisions) using (revision)
order by in_force desc, first_run desc, revision, needs_action desc, priority, task;

-- One row is a change of a task's interval that has come into force. Those still in force come first, the gravest leading.
create or replace view watched_changes as
select
    task, description, effective_date, "until", old_text, new_text, extension, origin, reference, state, summary, awaited,
    task || '/' || effective_date in (select subject from store.standing_alerts where kind = 'going_badly') as alerted
from store.watched_changes
left join (
    select task, max(description) as description
    from store.recommendations
    where run_id = (select max(run_id) from store.runs)
    group by task
) using (task)
order by
    "until" is not null, list_position(['going_badly', 'rising', 'too_early', 'holding', 'nothing_to_compare'], state),
    effective_date desc, task;

-- One row is the findings of such a change's task, the unscheduled removals of one of its parts, or the reports or
-- interruptions of its chapter on one type, on both sides of it.
create or replace view before_and_after as
select
    task, effective_date, measure, part_number, aircraft_type, clock, state,
    before_from, before_to, before_count, before_periods, before_exposure, before_yield,
    before_rate, before_lower, before_upper,
    after_from, after_to, after_count, after_periods, after_exposure, after_yield, after_rate, after_lower, after_upper,
    open_findings, left_out, allowance, evidence, evidence_needed, more_exposure, ata
from store.before_and_after
order by task, effective_date, measure, part_number, aircraft_type;
