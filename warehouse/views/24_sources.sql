-- One row is a source in a run.
create or replace view source_reads as
select run_id, source, kind, outcome, problem, rows_fetched, rows_kept, read_at, whole_read_at, digest
from store.source_reads
order by run_id, source;
