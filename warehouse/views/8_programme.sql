-- One row is a task's threshold on one clock, in one run.
create or replace view threshold_history as
select
    run_id, task, clock, mpd_interval as mpd_threshold, optimal_interval as optimal_threshold,
    optimal_lower, optimal_upper, sequential_lower, recommended_interval as recommended_threshold,
    method, verdict, safety_review, reason, notes, governs,
    task_type, fec, description, threshold, part_number, aircraft_type, model, failures, age_reached, sample_age,
    coalesce(unit, clock) as unit, recommended_text, in_force_since, evidence_needed, evidence_due,
    coalesce(amp_interval, mpd_interval) as current_threshold, amp_interval as amp_threshold
from store.thresholds;

-- The same, in the latest run.
create or replace view thresholds as
select limits.* exclude (run_id), task_verdict
from threshold_history as limits
left join (select distinct task, task_verdict from recommendations) using (task)
where run_id = (select max(run_id) from store.runs)
order by task, clock;

-- One row is a method's answer for a task's interval or threshold on one clock, part and type, in one run.
create or replace view interval_method_history as
select
    run_id, task, applies_to, clock, part_number, aircraft_type, method, variant, competes, governs,
    optimal_interval, optimal_lower, optimal_upper, sequential_lower, first_due, remark,
    shape, scale, required_reliability, allowed_failures, allowed_probability, expected_failures,
    test_accuracy, tests, pf_interval, onset_age, required_availability, protected_part, demand_rate,
    planned_cost, failure_cost
from store.interval_methods;

-- The same, in the latest run.
create or replace view interval_methods as
select * exclude (run_id)
from interval_method_history
where run_id = (select max(run_id) from store.runs)
order by task, applies_to, clock, part_number, aircraft_type, method, variant;

-- One row is what a part would do with no task, or with the task at one of three intervals.
create or replace view task_effects as
select task, clock, part_number, aircraft_type, policy, "interval", mean_life, reliability, availability, cost_rate
from store.task_effects
order by task, clock, part_number, aircraft_type, policy;

-- One row is a time in service, with the chance that a position gets there without a failure under a hard time.
create or replace view reliability_curves as
with tasks as (
    select
        task, clock, part_number, aircraft_type, shape, scale,
        max("interval") filter (policy = 'mpd') as mpd, max("interval") filter (policy = 'advised') as advised
    from store.task_effects
    where role = 'hard_time'
    group by all
),
points as (select *, mpd * step / 20 as age from tasks, range(61) as steps(step)),
renewed as (select *, floor(age / mpd) as mpd_cycles, floor(age / advised) as advised_cycles from points)
select
    task, clock, part_number, aircraft_type, age,
    exp(-pow(age / scale, shape)) as without_task,
    pow(exp(-pow(mpd / scale, shape)), mpd_cycles)
        * exp(-pow(abs(age - mpd_cycles * mpd) / scale, shape)) as at_mpd,
    pow(exp(-pow(advised / scale, shape)), advised_cycles)
        * exp(-pow(abs(age - advised_cycles * advised) / scale, shape)) as as_advised
from renewed
order by task, clock, part_number, aircraft_type, age;

-- One row is an interval of a hard time, with its cost for each hour, cycle or day of one position.
create or replace view cost_curves as
select task, clock, part_number, aircraft_type, "interval", cost_rate, block_cost_rate
from store.cost_curves
order by task, clock, part_number, aircraft_type, "interval";

-- One row is a task, with what the four steps make of it.
create or replace view programme_review as
select
    task, outcome, step, verdict, reason, task_type, fec, description,
    yearly_man_hours, yearly_man_hours_saved, yearly_labour_saving, yearly_saving,
    task in (
        select task from recommendations where safety_review union select task from thresholds where safety_review
    ) as safety_review
from store.programme_review
order by task;

-- One row is a change to a task, with what it saves and what it adds in a year. A task that may be cancelled can also
-- have an advised interval. Those are alternatives, and only the cancelling is `counted` in any total.
-- The costs of replacements and failures include labour, so the two kinds of money are never added.
create or replace view task_savings as
with changes as (
    select
        task, case verdict when 'extend' then 'extend' else 'shorten' end as change, outcome <> 'cancel' as counted,
        interval_man_hours_saved as hours, interval_labour_saving as labour, interval_replacement_saving as replacements
    from store.programme_review
    where verdict in ('extend', 'shorten')
    union all
    select task, 'cancel', true, cancelling_man_hours_saved, cancelling_labour_saving, cancelling_replacement_saving
    from store.programme_review
    where outcome = 'cancel'
)
select
    task, change, counted,
    (abs(hours) + hours) / 2 as man_hours_saved, (abs(hours) - hours) / 2 as man_hours_added,
    (abs(labour) + labour) / 2 as labour_saved, (abs(labour) - labour) / 2 as labour_added,
    (abs(replacements) + replacements) / 2 as replacements_saved,
    (abs(replacements) - replacements) / 2 as replacements_added
from changes
order by task, counted;

-- One row is all the tasks to extend, to shorten or to cancel.
create or replace view savings_totals as
select
    change, count(*) as tasks, count(*) - count(labour_saved) as tasks_not_costed,
    count(replacements_saved) as tasks_with_replacement_costs,
    sum(man_hours_saved) as man_hours_saved, sum(man_hours_added) as man_hours_added,
    sum(labour_saved) as labour_saved, sum(labour_added) as labour_added,
    sum(replacements_saved) as replacements_saved, sum(replacements_added) as replacements_added
from task_savings
where counted
group by change
order by list_position(['extend', 'shorten', 'cancel'], change);

-- One row is an outcome of the review, and the last is the whole programme.
-- Its `yearly_` savings are net, and `yearly_saving` mixes two kinds of money. The columns after them do neither.
create or replace view programme_totals as
select
    coalesce(outcome, 'total') as outcome, count(*) as tasks,
    count(*) / nullif((select count(*) from store.programme_review), 0) as share,
    count(*) filter (verdict in ('insufficient_data', 'not_analysed')) as tasks_without_evidence,
    count(*) filter (yearly_man_hours_saved is null) as tasks_not_costed,
    sum(yearly_man_hours) as yearly_man_hours, sum(yearly_man_hours_saved) as yearly_man_hours_saved,
    sum(yearly_labour_saving) as yearly_labour_saving, sum(yearly_saving) as yearly_saving,
    sum(man_hours_saved) as man_hours_saved, sum(man_hours_added) as man_hours_added,
    sum(labour_saved) as labour_saved, sum(labour_added) as labour_added,
    sum(replacements_saved) as replacements_saved, sum(replacements_added) as replacements_added
from store.programme_review as review
left join (from task_savings where counted) using (task)
group by rollup (review.outcome)
order by list_position(
    ['cancel', 'change', 'adjust', 'redesign', 'investigate', 'keep', 'not_assessed'], review.outcome
) nulls last;

-- One row is a part that wears out and has no task, or a task that early failures follow.
create or replace view programme_findings as
select kind, task, family as part_number, aircraft_type, message
from store.programme_findings
order by kind, task, family, aircraft_type;
