-- The part types. None is `dated` at a site that has task cards in place of removals, so none has a rate of zero.
create or replace view store.rated_parts as
select * replace (
    dated and not exists (
        from notices where topic = 'no_removals' and blocks is not null and exists (from store.task_evidence)
    ) as dated
)
from store.part_types;

-- One row is a part on a type over the 1, 3 or 12 calendar months that end with `month`.
create or replace view removal_rates as
with monthly as (
    select
        family, aircraft_type, month, complete, hours * quantity as unit_hours, cycles * quantity as unit_cycles,
        coalesce(removals, 0) as removals, coalesce(unscheduled, 0) as unscheduled,
        coalesce(failures, 0) as failures, coalesce(no_fault_found, 0) as no_fault_found
    from store.rated_parts
    join store.monthly_flying using (aircraft_type)
    left join store.monthly_removals using (family, aircraft_type, month)
    where dated
),
rolling as (
    select
        family as part_number, aircraft_type, month, months,
        count(*) filter (complete) over span = months as complete,
        round(sum(unit_hours) over span, 3) as unit_hours, round(sum(unit_cycles) over span, 3) as unit_cycles,
        (sum(removals) over span)::bigint as removals, (sum(unscheduled) over span)::bigint as unscheduled,
        (sum(failures) over span)::bigint as failures, (sum(no_fault_found) over span)::bigint as no_fault_found
    from monthly, (values (1), (3), (12)) as spans(months)
    window span as (partition by family, aircraft_type, months order by month rows months - 1 preceding)
)
select
    part_number, aircraft_type, month, months, complete, unit_hours, unit_cycles,
    removals, unscheduled, failures, no_fault_found,
    unit_hours / nullif(unscheduled, 0) as mtbur, unit_hours / nullif(failures, 0) as mtbf,
    no_fault_found / nullif(unscheduled, 0) as no_fault_found_rate,
    1000 * unscheduled / nullif(unit_hours, 0) as removal_rate,
    1000 * unscheduled / nullif(unit_cycles, 0) as removal_rate_fc,
    unit_cycles / nullif(unscheduled, 0) as mcbur, unit_cycles / nullif(failures, 0) as mcbf
from rolling;

-- One row is a part's three months that end with `month`, against the alert levels from the months before.
-- The levels are on its `clock`. Three months that are not all complete are tested against no level, whichever release stored them.
create or replace view alert_levels as
with windows as (
    select
        aircraft_type, month,
        count(*) filter (complete) over (partition by aircraft_type order by month rows 2 preceding) = 3 as complete
    from store.monthly_flying
)
select
    family as part_number, aircraft_type, month, unscheduled, unit_hours, removal_rate,
    case when complete then alert_level end as alert_level, case when complete then exceeded end as exceeded,
    baseline_months, baseline_rate, case when complete then poisson_limit end as poisson_limit,
    case when complete then poisson_level end as poisson_level,
    case when complete then deviation_level end as deviation_level, complete, clock, unit_cycles, removal_rate_fc
from store.alert_levels
join windows using (aircraft_type, month)
order by family, aircraft_type, month;

-- One row is a serial number, with its longest run of short installations.
create or replace view short_life_units as
select
    part_number, serial_number, family, aircraft_type, clock, short_lives, no_fault_found, aircraft,
    mean_life, mtbur, chance, last_removed, file, line
from store.short_life_units
order by short_lives desc, part_number, serial_number;

-- One row is a part on a type, over the twelve months after one run's as-of day.
create or replace view forecast_history as
select
    run_id, family as part_number, aircraft_type, expected_removals,
    removals_lower::bigint as removals_lower, removals_upper::bigint as removals_upper,
    expected_failures, expected_no_fault, expected_scheduled,
    basis, clock, positions, positions_by_age, yearly_use, hard_time
from store.forecasts;

-- The same, in the latest run.
create or replace view forecasts as
select * exclude (run_id)
from forecast_history
where run_id = (select max(run_id) from store.runs)
order by part_number, aircraft_type;
