-- One row is a calendar month of an aircraft type, with the removals of all its parts whose removals are dated.
create or replace view monthly_totals as
with removed as (
    select
        aircraft_type, month, sum(removals) as removals, sum(unscheduled) as unscheduled,
        sum(failures) as failures, sum(no_fault_found) as no_fault_found
    from store.monthly_removals
    join store.part_types using (family, aircraft_type)
    where dated
    group by aircraft_type, month
)
select
    aircraft_type, month, complete, hours, cycles,
    coalesce(removals, 0)::bigint as removals, coalesce(unscheduled, 0)::bigint as unscheduled,
    coalesce(failures, 0)::bigint as failures, coalesce(no_fault_found, 0)::bigint as no_fault_found,
    1000 * coalesce(unscheduled, 0) / nullif(hours, 0) as removal_rate, cut_short_by,
    1000 * coalesce(unscheduled, 0) / nullif(cycles, 0) as removal_rate_fc
from store.monthly_flying
left join removed using (aircraft_type, month)
order by aircraft_type, month;

-- One row is a part's unscheduled removals in a month that no rate counts, since no flight log covers them.
create or replace view unlogged_removals as
with removed as (
    select family, aircraft_type, date_trunc('month', ended)::date as month, sum(count) as on_record
    from store.listed_lives
    where clock = 'DY' and ended_by = 'unscheduled'
    group by all
)
select family as part_number, aircraft_type, month, (on_record - coalesce(unscheduled, 0))::bigint as unscheduled
from removed
left join store.monthly_removals as counted using (family, aircraft_type, month)
semi join (from store.part_types where dated) using (family, aircraft_type)
where on_record > coalesce(counted.unscheduled, 0);

-- One row is a part on a type in one of the last ten whole years up to the as-of day, counted as a forecast counts.
-- It needs no log, so it is `complete` unless the removals end before it does.
create or replace view yearly_removals as
with years as (
    select (as_of - to_years(back::integer + 1))::date as eve, (as_of - to_years(back::integer))::date as year_ending
    from store.runs, range(10) as years(back)
    where run_id = (select max(run_id) from store.runs) and eve + 1 >= records_start
),
removed as (
    select
        family, aircraft_type, year_ending,
        sum(count) filter (failed) as failures,
        sum(count) filter (not failed and ended_by = 'unscheduled') as no_fault,
        sum(count) filter (not failed and ended_by = 'scheduled') as scheduled
    from store.listed_lives
    join years on ended > eve and ended <= year_ending
    where clock = 'DY' and ended_by is not null
    group by family, aircraft_type, year_ending
),
cut_short as (
    select aircraft_type, min(month) as since from store.monthly_flying where cut_short_by = 'removals' group by all
)
select
    family as part_number, aircraft_type, year_ending, coalesce(failures, 0)::bigint as failures,
    coalesce(no_fault, 0)::bigint as no_fault, coalesce(scheduled, 0)::bigint as scheduled,
    coalesce(year_ending < since, true) as complete
from store.rated_parts
cross join years
left join cut_short using (aircraft_type)
left join removed using (family, aircraft_type, year_ending)
where dated;

-- One row is an age at which a position failed, with the mean count of failures in a position by then (Nelson).
-- No count can include the ages at which no position was observed, so the power law's figure for those stands beside it.
create or replace view cumulative_failures as
with changes as (
    select family, aircraft_type, clock, entry_age as age, count as joining, 0 as failures from position_histories
    union all
    select family, aircraft_type, clock, exit_age, -count, count * failed::integer from position_histories
),
ages as (
    select family, aircraft_type, clock, age, sum(joining) as joining, sum(failures)::bigint as failures
    from changes
    group by family, aircraft_type, clock, age
),
at_risk as (
    select *, (sum(joining) over by_age - joining)::bigint as positions, lag(age, 1, 0) over by_age as age_before
    from ages
    window by_age as (partition by family, aircraft_type, clock order by age)
),
models as (select part_number as family, aircraft_type, clock, shape, scale from fits where model = 'power_law')
select
    family as part_number, aircraft_type, clock, age, positions, failures,
    sum(failures / greatest(positions, 1)) over by_age as cumulative_failures,
    sum(case when positions = 0 then pow(age / scale, shape) - pow(age_before / scale, shape) else 0 end) over by_age
        as unwatched_failures
from at_risk
left join models using (family, aircraft_type, clock)
window by_age as (partition by family, aircraft_type, clock order by age)
qualify failures > 0;
