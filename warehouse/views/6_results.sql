-- One row is a model of a part (or family) on a type and clock, in one run.
create or replace view fit_history as
select
    run_id, family as part_number, aircraft_type, clock, model, chosen, status,
    failures, suspensions, zero_age_failures, exposure, shape, scale, shape_lower, shape_upper, log_likelihood,
    between_checks, rank_shape, rank_scale, usable
from store.fits;

-- The same, in the latest run.
create or replace view fits as
select
    part_number, aircraft_type, clock, model, chosen, status,
    failures, suspensions, zero_age_failures, exposure, shape, scale, shape_lower, shape_upper, log_likelihood,
    between_checks, rank_shape, rank_scale, usable
from fit_history
where run_id = (select max(run_id) from store.runs)
order by part_number, aircraft_type, clock, model;

-- One row is a task's limit on one clock, in one run.
create or replace view recommendation_history as
select
    run_id, task, clock, mpd_interval, optimal_interval, optimal_lower, optimal_upper, recommended_interval,
    method, verdict, safety_review, reason, notes, governs,
    task_type, fec, description, source, mpd_text, threshold,
    part_number, aircraft_type, model, failures, required_reliability,
    age_reached, sample_age, next_interval_survival, man_hours, cost_at_mpd, cost_at_recommended, sequential_lower,
    coalesce(unit, clock) as unit, recommended_text, in_force_since,
    reliability_basis, new_unit_survival, installed_optimum, evidence_needed, evidence_due, awaited_interval,
    coalesce(amp_interval, mpd_interval) as current_interval, amp_interval, amp_text, effective_date,
    mandatory, coalesce(exceeds_mandatory, false) as exceeds_mandatory
from store.recommendations;

-- The same, in the latest run, with the task's overall verdict: the gravest of its intervals' and thresholds'.
create or replace view recommendations as
with overall as (
    select
        task,
        arg_min(verdict, list_position(
            ['shorten', 'extend', 'change_task', 'sample', 'watch', 'locked', 'keep', 'insufficient_data', 'not_analysed'],
            verdict
        )) as task_verdict
    from (select run_id, task, verdict from store.recommendations union all select run_id, task, verdict from store.thresholds)
    where run_id = (select max(run_id) from store.runs)
    group by task
)
select limits.* exclude (run_id), task_verdict
from recommendation_history as limits
join overall using (task)
where run_id = (select max(run_id) from store.runs)
order by task, clock;

-- One row is one thing that blocks or qualifies the verdict on a task's limit. It `decides` if the reason rests on it.
create or replace view task_notices as
select task, topic, blocks, message, remedy, decides, applies_to, clock, part_number, aircraft_type
from store.task_notices
order by task, applies_to, clock, decides desc, blocks nulls last, topic, part_number, aircraft_type, message;
