-- One row is the latest run, with what a reader of its results must know of it.
create or replace view run_status as
select
    run_id, started_at, as_of, version, synthetic, looked_back,
    exists (from store.standing_alerts where kind = 'stale_data' and subject = 'Records/') as records_stale,
    (select count(*) from checks where status = 'failed') as failed_checks,
    (select coalesce(sum(rows_rejected), 0)::bigint from loads) as rejected_rows
from store.runs
where run_id = (select max(run_id) from store.runs);

-- One row is a task's interval or threshold on one clock. The gravest task has the least `task_priority`.
create or replace view task_limits as
with limits as (
    select *, 'interval' as applies_to from store.recommendations where run_id = (select max(run_id) from store.runs)
    union all by name
    select *, 'threshold' as applies_to from store.thresholds where run_id = (select max(run_id) from store.runs)
),
from_new as (
    select task, applies_to, clock, part_number, aircraft_type, optimal_interval as new_unit_optimum
    from store.interval_methods
    where run_id = (select max(run_id) from store.runs) and method = 'reliability_target' and variant = 'from_new'
),
described as (
    select
        limits.*, decisions.decision, new_unit_optimum, change_state, chosen, amp_chosen,
        coalesce(amp_interval, mpd_interval) as current_interval,
        coalesce(
            nullif(regexp_extract(task, '^(\d\d)([-. ]\d|\d{4}-)', 1), ''),
            lpad(nullif(regexp_extract(part_types.ata, '^\D*(\d\d?)', 1), ''), 2, '0')
        ) as ata,
        safety_review or exceeds_mandatory is true or verdict in ('shorten', 'extend', 'change_task', 'sample')
            as needs_attention,
        list_position(
            ['shorten', 'extend', 'change_task', 'sample', 'watch', 'locked', 'keep', 'insufficient_data', 'not_analysed'],
            verdict
        ) as verdict_place
    from limits
    left join from_new using (task, applies_to, clock, part_number, aircraft_type)
    left join store.part_types as part_types
        on part_types.family = limits.part_number and part_types.aircraft_type = limits.aircraft_type
    left join (select task, max(decision) as decision from decisions where status = 'standing' group by task) as decisions
        using (task)
    left join (select distinct task, state as change_state, chosen, amp_chosen from programme) using (task)
),
weighed as (
    select
        *,
        1000 * (not safety_review and exceeds_mandatory is not true)::integer
            + 100 * (not needs_attention)::integer
            + 10 * (needs_attention and decision is not null)::integer + verdict_place as priority
    from described
)
select
    task, description, task_type, ata, fec, source, applies_to, clock, governs,
    verdict, safety_review, needs_attention, decision,
    mpd_interval, optimal_interval, optimal_lower, optimal_upper, sequential_lower, recommended_interval,
    optimal_interval / current_interval as optimum_ratio, recommended_interval / current_interval - 1 as advised_change,
    method, required_reliability, part_number, aircraft_type, model, failures, age_reached, sample_age, reason, notes,
    priority, min(priority) over (partition by task) as task_priority,
    first(verdict) over gravest as task_verdict, bool_or(safety_review) over (partition by task) as task_safety_review,
    row_number() over gravest = 1 as leads,
    coalesce(unit, clock) as unit, recommended_text, in_force_since,
    reliability_basis, new_unit_survival, next_interval_survival, installed_optimum, new_unit_optimum,
    evidence_needed, evidence_due, awaited_interval,
    current_interval, amp_interval, amp_text, effective_date, mandatory, exceeds_mandatory is true as exceeds_mandatory,
    change_state, chosen, amp_chosen
from weighed
window gravest as (
    partition by task order by verdict_place, applies_to = 'interval' and governs is not false desc, applies_to, clock
)
order by task_priority, task, priority, applies_to, clock;

-- One row is a task, with its one overall verdict and the limit that gives it. Every count of tasks comes from here.
create or replace view task_verdicts as
with advice as (
    select
        task,
        string_agg(
            concat(
                if(applies_to = 'threshold', 'threshold ', ''),
                coalesce(recommended_text, format('{:,} {}', round(recommended_interval)::bigint, clock))
            ),
            '; ' order by applies_to, clock
        ) as advice
    from task_limits
    where verdict in ('shorten', 'extend') and recommended_interval is not null
    group by task
)
select
    task, verdict, task_safety_review as safety_review, advice, reason,
    task_safety_review or needs_attention as needs_attention, outcome,
    limits.* exclude (
        task, verdict, safety_review, reason, needs_attention, task_verdict, task_safety_review, leads, priority
    )
from task_limits as limits
left join advice using (task)
left join (select task, outcome from store.programme_review) using (task)
where leads
order by task_priority, task;

-- One row is the tasks that would be done less often or not at all, or those that would be done more often.
-- Its `yearly_` savings are net, and `yearly_saving` mixes two kinds of money. The columns after them do neither.
create or replace view programme_savings as
select
    case
        when coalesce(nullif(yearly_man_hours_saved, 0) < 0, outcome = 'adjust' and verdict = 'shorten') then 'more_often'
        else 'less_often'
    end as direction,
    count(*) as tasks, count(*) filter (yearly_saving is null) as tasks_not_costed,
    sum(yearly_man_hours_saved) as yearly_man_hours_saved, sum(yearly_saving) as yearly_saving,
    sum(man_hours_saved) as man_hours_saved, sum(man_hours_added) as man_hours_added,
    sum(labour_saved) as labour_saved, sum(labour_added) as labour_added,
    sum(replacements_saved) as replacements_saved, sum(replacements_added) as replacements_added
from store.programme_review
left join (from task_savings where counted) using (task)
where outcome in ('cancel', 'adjust')
group by direction
order by direction;

-- One row is a part (or family) on a type. Its year is the 12 months to the type's last complete month with flying, or
-- failing that its last with flying. Its rate is that of the type's last three complete months, if they are recent.
create or replace view part_overview as
with months as (
    select
        aircraft_type, month, hours, cycles, complete, clock,
        coalesce(max(month) filter (flew and complete) over own, max(month) filter (flew) over own) as last_month
    from (
        select
            *, if(sum(hours) over (partition by aircraft_type) > 0, 'FH', 'FC') as clock,
            if(clock = 'FH', hours, cycles) > 0 as flew
        from store.monthly_flying
    )
    window own as (partition by aircraft_type)
    qualify month <= last_month and month > last_month - interval 12 month
),
flown as (
    select
        aircraft_type, max(last_month) as month, sum(hours) as hours, sum(cycles) as cycles, any_value(clock) as clock,
        count(*) filter (complete) = 12 as complete
    from months
    group by aircraft_type
),
removed as (
    select family, aircraft_type, sum(unscheduled)::bigint as unscheduled, sum(no_fault_found) as no_fault_found
    from store.monthly_removals semi join months using (aircraft_type, month)
    group by family, aircraft_type
),
levels as (
    select part_number as family, aircraft_type, removal_rate, removal_rate_fc, alert_level, exceeded, month as rate_month
    from alert_levels
    where complete and month >= (select date_trunc('month', as_of) - interval 2 month from run_status)
    qualify month = max(month) over (partition by aircraft_type)
),
linked as (select family, aircraft_type, count(distinct task) as tasks from store.task_frequencies group by family, aircraft_type),
numbers as (
    select family, aircraft_type, string_agg(part_number, '; ' order by part_number) as part_numbers
    from store.members
    where part_number <> family
    group by family, aircraft_type
),
expected as (select part_number as family, aircraft_type, expected_removals from forecasts)
select
    family as part_number, aircraft_type, name, ata, part_numbers, quantity, repair, coalesce(tasks, 0) as tasks,
    case when dated then month end as month,
    case when dated and month is not null then coalesce(unscheduled, 0) end as unscheduled,
    case when dated then hours * quantity / nullif(unscheduled, 0) end as mtbur,
    case when dated then no_fault_found / nullif(unscheduled, 0) end as no_fault_found_rate,
    removal_rate, alert_level, coalesce(exceeded, false) as exceeded, expected_removals,
    case when dated then complete end as complete, rate_month, clock, removal_rate_fc,
    case when dated then cycles * quantity / nullif(unscheduled, 0) end as mcbur
from store.rated_parts
left join flown using (aircraft_type)
left join removed using (family, aircraft_type)
left join levels using (family, aircraft_type)
left join linked using (family, aircraft_type)
left join numbers using (family, aircraft_type)
left join expected using (family, aircraft_type)
order by coalesce(exceeded, false) desc, coalesce(unscheduled, 0) desc, family, aircraft_type;
