-- One row is a published run.
create or replace view runs as
select run_id, started_at, as_of, records_start, version, synthetic, settings, input_digests
from store.runs
order by run_id;

-- One row is a file, in its latest version. The three counts after rows_read add up to it.
create or replace view loads as
select
    files.name as file, files.kind, files.rows_read,
    loads.rows_loaded, loads.rows_duplicate, loads.rows_rejected, loads.rows_replaced,
    loads.in_inbox, files.digest, files.run_id as first_run_id
from store.loads as loads
join store.files as files on files.file_id = loads.file_id
where loads.run_id = (select max(run_id) from store.runs)
order by files.name;

-- One row is a row that was not loaded, from any version of any file.
create or replace view rejected_row_history as
with every_row as (
    select file_id, line, raw from store.fleet_rows
    union all select file_id, line, raw from store.utilisation_rows
    union all select file_id, line, raw from store.removals_rows
    union all select file_id, line, raw from store.parts_rows
    union all select file_id, line, raw from store.mpd_rows
    union all select file_id, line, raw from store.task_parts_rows
)
select
    files.name as file, files.kind, aside.line, aside.reason, every_row.raw, files.run_id,
    aside.file_id in (select file_id from store.loads where run_id = (select max(run_id) from store.runs)) as latest
from store.set_aside as aside
join store.files as files on files.file_id = aside.file_id
join every_row on every_row.file_id = aside.file_id and every_row.line = aside.line
where aside.outcome = 'rejected';

-- The same, for the files in `loads`.
create or replace view rejected_rows as
select file, kind, line, reason, raw
from rejected_row_history
where latest
order by file, line;

-- One row is something that the run assumed, left out or doubts. A blank part, type or clock means all.
create or replace view notices as
select topic, part_number, aircraft_type, clock, blocks, message
from store.notices
where run_id = (select max(run_id) from store.runs)
order by part_number nulls first, aircraft_type nulls first, clock nulls first, topic, message;
