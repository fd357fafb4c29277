-- One row is a task on an aircraft type, with the letter check that it goes to.
create or replace view task_packages as
select
    task, description, aircraft_type, basis, clock, "interval", letter_check, packaged_interval,
    "interval" - packaged_interval as given_up, 1 - packaged_interval / "interval" as share_given_up,
    by_utilisation, man_hours, yearly_man_hours_added, safety_review, packages.reason, coalesce(unit, clock) as unit
from store.task_packages as packages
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
    from store.task_packages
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
