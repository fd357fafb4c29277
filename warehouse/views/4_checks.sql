-- One row is a batch check in one run.
create or replace view check_history as
select run_id, check_name, status, effect, examined, failures, most_allowed, message
from store.checks;

-- One row is a batch check in the latest run.
create or replace view checks as
select check_name, status, effect, examined, failures, most_allowed, message
from check_history
where run_id = (select max(run_id) from store.runs)
order by check_name;

-- One row is a file, aircraft, type or part that failed a check in the latest run.
create or replace view check_failures as
select
    check_name, subject, value, detail as message,
    nullif(array_to_string(aircraft_types, '; '), '') as aircraft_types, part_number, clock
from store.check_failures
order by check_name, subject, clock;
