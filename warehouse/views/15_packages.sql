-- Of the ways in which a task was packaged, the one that the decisions on it now call for.
create or replace view store.packaged as
with decided as (
    select distinct task, state, decision_id, chosen, state in ('accepted', 'submitted', 'approved') as under_way
    from programme
)
select packages.* replace (
    if(
        under_way and chosen and packages.decision_id is distinct from decided.decision_id,
        concat_ws(' ', 'The next run packages the interval that has been chosen for it.', reason), reason
    ) as reason
)
from store.task_packages as packages
left join decided using (task)
qualify 1 = row_number() over (
    partition by task, aircraft_type
    order by case
        when not is_change then 3
        when under_way and packages.decision_id = decided.decision_id then 1
        when packages.decision_id is null and (state = 'proposed' or under_way and not chosen) then 2
        else 4
    end
);

-- One row is a task on an aircraft type, with the letter check that it goes to.
create or replace view task_packages as
select
    task, description, aircraft_type, basis, clock, "interval", letter_check, packaged_interval,
    "interval" - packaged_interval as given_up, 1 - packaged_interval / "interval" as share_given_up,
    by_utilisation, man_hours, yearly_man_hours_added, safety_review, packages.reason, coalesce(unit, clock) as unit
from store.packaged as packages
join programme_review using (task)
left join (
    select task, clock, unit from store.recommendations where run_id = (select max(run_id) from store.runs)
) using (task, clock)
order by task, aircraft_type;

-- One row is a letter check on an aircraft type, the shortest first.
create or replace view check_packages as
with own as (
    select
        aircraft_type, letter_check, count(*) as tasks, count(*) - count(man_hours) as tasks_without_man_hours,
        sum(man_hours) as man_hours, avg(1 - packaged_interval / "interval") as mean_share_given_up,
        sum(yearly_man_hours_added) as yearly_man_hours_added
    from store.packaged
    group by aircraft_type, letter_check
)
select
    aircraft_type, letter_check, stated, hours, cycles, days,
    coalesce(tasks, 0) as tasks, coalesce(tasks_without_man_hours, 0) as tasks_without_man_hours,
    coalesce(man_hours, 0) as man_hours,
    sum(coalesce(man_hours, 0)) over (partition by aircraft_type order by days, hours, cycles) as man_hours_with_shorter,
    mean_share_given_up, yearly_man_hours_added
from store.letter_checks
left join own using (aircraft_type, letter_check)
order by aircraft_type, days, hours, cycles, letter_check;
