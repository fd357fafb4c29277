-- One row is a task's interval or threshold on one clock, in one run.
create or replace view limit_history as
select
    run_id, task, 'interval' as applies_to, clock, verdict, safety_review, mpd_interval,
    optimal_interval, optimal_lower, optimal_upper, recommended_interval,
    method, fec, part_number, aircraft_type, failures, required_reliability, governs, reason,
    coalesce(unit, clock) as unit, in_force_since,
    coalesce(amp_interval, mpd_interval) as current_interval, amp_interval, amp_text, effective_date
from store.recommendations
union all
select
    run_id, task, 'threshold', clock, verdict, safety_review, mpd_interval,
    optimal_interval, optimal_lower, optimal_upper, recommended_interval,
    method, fec, part_number, aircraft_type, failures, required_reliability, governs, reason,
    coalesce(unit, clock) as unit, in_force_since,
    coalesce(amp_interval, mpd_interval) as current_interval, amp_interval, amp_text, effective_date
from store.thresholds;

-- Private. The rows of change_history for which both runs are kept.
create or replace view store.compared_changes as
select
    changes.run_id, runs.compared_with, changes.task, changes.applies_to, changes.clock,
    earlier.verdict as old_verdict, later.verdict,
    earlier.safety_review as old_safety_review, later.safety_review,
    earlier.mpd_interval as old_mpd_interval, later.mpd_interval,
    earlier.optimal_interval as old_optimal_interval, later.optimal_interval,
    earlier.recommended_interval as old_recommended_interval, later.recommended_interval,
    earlier.failures as old_failures, later.failures,
    earlier.verdict is distinct from later.verdict
        or earlier.safety_review is distinct from later.safety_review
        or earlier.mpd_interval is distinct from later.mpd_interval
        or earlier.current_interval is distinct from later.current_interval
        or earlier.recommended_interval is distinct from later.recommended_interval as notable,
    changes.causes, changes.why, coalesce(later.unit, earlier.unit) as unit,
    earlier.amp_interval as old_amp_interval, later.amp_interval
from store.changes as changes
join store.runs as runs on runs.run_id = changes.run_id
left join limit_history as earlier on earlier.run_id = runs.compared_with and earlier.task = changes.task
    and earlier.applies_to = changes.applies_to and earlier.clock is not distinct from changes.clock
left join limit_history as later on later.run_id = changes.run_id and later.task = changes.task
    and later.applies_to = changes.applies_to and later.clock is not distinct from changes.clock;

-- One row is a limit whose result changed in a run. It is `notable` unless only its figures moved.
create or replace view change_history as
from store.compared_changes union all by name from store.stored_changes;

-- The same, in the latest run.
create or replace view changes as
select * exclude (run_id)
from change_history
where run_id = (select max(run_id) from store.runs)
order by task, applies_to, clock;

-- One row is something in which a run's inputs differ from those of the run that it is compared with.
create or replace view input_changes as
select run_id, cause, message
from store.input_changes
order by run_id, cause, message;

-- One row is a run that published nothing, or not all of its reports.
create or replace view failed_runs as
select started_at, ending, cause
from store.failed_runs
order by started_at;
