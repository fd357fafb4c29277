-- One row is a published run whose results are kept.
create or replace view runs as
select run_id, started_at, as_of, records_start, version, synthetic, settings, input_digests, looked_back, compared_with
from store.runs
where not pruned
order by run_id;

-- One row is any published run.
create or replace view run_history as
select run_id, started_at, as_of, version, looked_back, compared_with, pruned
from store.runs
order by run_id;

-- One row is something that the run assumed or left out. A blank part, type or clock means all.
create or replace view notices as
select topic, part_number, aircraft_type, clock, blocks, message, remedy
from store.notices
where run_id = (select max(run_id) from store.runs)
order by part_number nulls first, aircraft_type nulls first, clock nulls first, topic, message;
