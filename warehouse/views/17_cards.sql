-- One row is a task's cards on one clock.
create or replace view task_evidence as
select
    task, clock, trials, spoilt, aircraft, mean_yield, demonstrated_interval,
    accomplishments, clean, too_long, unconfirmed, open_findings,
    aircraft_sampled, aircraft_needed, oldest_quarter, types_without, age_trend, time_trend, age_clock
from store.task_evidence
order by task, clock;

-- One row is a task done on an aircraft on one day, with the flying since the time before and what that showed.
create or replace view accomplishments as
select task, tail, "date", began, hours, cycles, "date" - began as days, outcome, too_long, aircraft_age
from store.accomplishments;
