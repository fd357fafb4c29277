-- Private. One row is a stored sheet. `label` is how messages name it, and `latest` passes over withdrawn versions.
create or replace view store.sources as
select
    files.*,
    name || coalesce(' [' || sheet || ']', '') as label,
    coalesce(run_id = max(run_id) filter (not withdrawn and not forgotten) over (partition by name), false) as latest
from store.files as files;

-- One row is a file, in its latest version. The three counts after rows_read add up to it.
create or replace view loads as
with skipped as (select file_id, count(*) as rows_skipped from store.skipped_rows group by file_id)
select
    files.name as file, files.kind, sum(files.rows_read)::bigint as rows_read,
    sum(loads.rows_loaded)::bigint as rows_loaded, sum(loads.rows_duplicate)::bigint as rows_duplicate,
    sum(loads.rows_rejected)::bigint as rows_rejected, sum(loads.rows_replaced)::bigint as rows_replaced,
    loads.in_inbox, files.digest, files.run_id as first_run_id,
    coalesce(sum(skipped.rows_skipped), 0)::bigint as rows_skipped
from store.loads as loads
join store.files as files on files.file_id = loads.file_id
left join skipped on skipped.file_id = loads.file_id
where loads.run_id = (select max(run_id) from store.runs)
group by files.name, files.kind, loads.in_inbox, files.digest, files.run_id
order by files.name;

-- One row is a version of a file that a run has read.
create or replace view load_history as
select name as file, kind, run_id, digest, sum(rows_read)::bigint as rows_read, latest, withdrawn, forgotten
from store.sources
group by name, kind, run_id, digest, latest, withdrawn, forgotten
order by name, run_id;

-- One row is a line of any version of any file, with what became of it.
create or replace view file_rows as
with lines as (
    select file_id, line, coalesce(outcome, 'loaded') as outcome, reason, raw
    from store.every_row left join store.set_aside using (file_id, line)
    union all
    select file_id, line, 'skipped', reason, raw from store.skipped_rows
)
select files.name as file, files.kind, files.sheet, line, outcome, reason, raw, files.run_id, files.latest
from lines
join store.sources as files using (file_id);

-- One row is a row that was not loaded, from any version of any file.
create or replace view rejected_row_history as
select files.name as file, files.kind, line, aside.reason, every_row.raw, files.run_id, files.latest, files.sheet
from store.set_aside as aside
join store.every_row as every_row using (file_id, line)
join store.sources as files using (file_id)
where aside.outcome = 'rejected';

-- The same, for the files in `loads`.
create or replace view rejected_rows as
select file, kind, line, reason, raw, sheet
from rejected_row_history
where latest
order by file, sheet, line;

-- One row is a row that a later one has corrected, beside the one that counts now.
create or replace view corrections as
select
    old_file.kind, old_file.name as file, old_file.sheet, aside.line, old_row.raw, old_row.since_run as run_id,
    new_file.name as new_file, new_file.sheet as new_sheet, aside.by_line as new_line, new_row.raw as new_raw,
    new_row.since_run as new_run_id, aside.reason
from store.set_aside as aside
join store.every_row as old_row on old_row.file_id = aside.file_id and old_row.line = aside.line
join store.files as old_file on old_file.file_id = aside.file_id
left join store.every_row as new_row on new_row.file_id = aside.by_file_id and new_row.line = aside.by_line
left join store.files as new_file on new_file.file_id = aside.by_file_id
where aside.outcome = 'replaced' or aside.rule = 'edited'
order by new_run_id, file, old_file.sheet, run_id, aside.line;
