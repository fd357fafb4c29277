-- One row, once `onwing backtest` has been used: the run whose records it took, and the days that it replayed.
create or replace view backtest as
select run_id, made_at, version, as_of, days, probability, undated_parts, unforeseen_removals, settings, pooled_outcome
from store.backtest;

-- One row is a part on a type, over the twelve months after a past day, on the aircraft then in service.
create or replace view backtest_forecasts as
select
    as_of, family as part_number, aircraft_type, removals,
    expected_removals, removals_lower::bigint as removals_lower, removals_upper::bigint as removals_upper,
    case when removals > removals_upper then 'above' when removals < removals_lower then 'below' else 'inside' end
        as outcome,
    baseline_removals, baseline_lower::bigint as baseline_lower, baseline_upper::bigint as baseline_upper,
    last_year_removals, basis, clock, use_ratio, doubt,
    pooled_removals, pooled_lower::bigint as pooled_lower, pooled_upper::bigint as pooled_upper,
    pooled_score, own_score, baseline_score
from store.backtest_forecasts
order by as_of, family, aircraft_type;

-- One row is a past day's forecasts together. The last, without a day, is those of all the days.
create or replace view backtest_summary as
select
    as_of, count(*) as forecasts, sum(removals)::bigint as removals,
    sum(expected_removals) as expected_removals, sum(baseline_removals) as baseline_removals,
    avg(abs(removals - expected_removals)) as mean_error, avg(abs(removals - baseline_removals)) as baseline_mean_error,
    avg(abs(removals - last_year_removals)) as last_year_mean_error,
    avg((outcome = 'inside')::integer) as share_inside,
    count(*) filter (outcome = 'above') as above, count(*) filter (outcome = 'below') as below,
    avg((removals between baseline_lower and baseline_upper)::integer) as baseline_share_inside,
    avg(use_ratio) as use_ratio, count(doubt) as in_doubt
from backtest_forecasts
group by rollup (as_of)
having count(*) > 0
order by as_of nulls last;

-- One row is a past day's call to change or keep a limit, beside the first later day that contradicts it, or the latest.
create or replace view backtest_verdicts as
select
    as_of, task, applies_to, clock, verdict, outcome, mpd_interval, recommended_interval, optimal_interval, failures,
    later_as_of, later_verdict, later_optimal_interval, later_failures, description, part_number, aircraft_type, doubt,
    coalesce(unit, clock) as unit, method, optimal_lower, later_optimal_lower,
    coalesce(amp_interval, mpd_interval) as current_interval, amp_interval
from store.backtest_verdicts
left join (
    select task, applies_to, clock, unit from limit_history where run_id = (select max(run_id) from store.backtest)
) using (task, applies_to, clock)
order by as_of, task, applies_to, clock;

-- One row is a verdict, with the limits that ever had it. Each counts once, under the worst that became of it.
create or replace view backtest_reversals as
with limits as (
    select verdict, arg_max(outcome, list_position(['held', 'superseded', 'unchecked', 'reversed'], outcome)) as outcome
    from store.backtest_verdicts
    group by task, applies_to, clock, verdict
)
select
    verdict, count(*) as limits, count(*) filter (outcome = 'held') as held,
    count(*) filter (outcome = 'superseded') as superseded, count(*) filter (outcome = 'unchecked') as unchecked,
    count(*) filter (outcome = 'reversed') as reversed
from limits
group by verdict
order by list_position(['extend', 'shorten', 'change_task', 'keep'], verdict);
