-- One row is a source in a run. `definition` is a digest of the settings that gave the extract, and `claimed` has the
-- files of the inbox that its tables have ever matched.
create table store.source_reads (
    run_id integer not null, source varchar not null, kind varchar not null, outcome varchar not null, problem varchar,
    rows_fetched bigint not null, rows_kept bigint not null, digest varchar not null, definition varchar not null,
    read_at timestamp not null, whole_read_at timestamp not null, claimed varchar[] not null
);

-- One row is a source's latest extract, as a Parquet file.
create table store.extracts (digest varchar not null, data blob not null);
