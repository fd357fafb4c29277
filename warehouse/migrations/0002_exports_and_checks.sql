-- A workbook with several sheets of data has a row in store.files for each. They share name, digest and run_id.
alter table store.files add column sheet varchar;
alter table store.files add column size bigint;
-- Of a log of several days. A rolling export may have only the last legs of that day.
alter table store.files add column first_day date;
alter table store.files add column withdrawn boolean default false;

alter table store.fleet_rows add column year_only boolean default false;
alter table store.removals_rows add column from_event boolean default false;
alter table store.removals_rows add column part_number_on varchar;
alter table store.removals_rows add column serial_number_on varchar;

-- Fillers are blanks and 1.0 is position 1, so that the next export's rows still have the keys of these.
update store.removals_rows set
    serial_number = if(regexp_full_match(serial_number, '(?i)n/a|null|none|nan|\\n|-+|unk|unknown|nsn|tb[ad]'), null, serial_number),
    position = if(
        regexp_full_match(position, '(?i)n/a|null|none|nan|\\n|-+|unk|unknown|nsn|tb[ad]'),
        null,
        regexp_replace(position, '^([0-9]+)\.0+$', '\1')
    )
where serial_number is not null or position is not null;

-- One row adds to a stored row: its texts that were not understood, as JSON; or the rejected row that it corrects.
create table store.row_notes (
    file_id integer not null, line bigint not null, unread varchar, corrects varchar, discarded boolean not null
);

-- One row is a line that is not data, such as a title or a total, in the latest version of a file.
create table store.skipped_rows (file_id integer not null, line bigint not null, reason varchar not null, raw varchar);

-- `rule` names the causes that a later step looks for. The other two point to the row that counts instead.
alter table store.set_aside add column rule varchar;
alter table store.set_aside add column by_file_id integer;
alter table store.set_aside add column by_line bigint;

-- The next three tables hold the latest run only.

-- One row is a unit's stay, from one row of a file or from two events.
create table store.stays (
    part_number varchar not null, tail varchar not null, serial_number varchar, position varchar,
    installed_date date, removed_date date, removed boolean not null, removal_type varchar, finding varchar,
    hours_since_install double, cycles_since_install double, aircraft_hours double, aircraft_cycles double,
    type_assumed boolean not null, file_id integer not null, line bigint not null, since_run integer not null,
    installed_file_id integer, installed_line bigint
);

-- One row is what a batch check measured of one aircraft, type or part. With no subject, `detail` says why it could not run.
create table store.measurements (
    check_name varchar not null, subject varchar, value double, detail varchar,
    aircraft_types varchar[], part_number varchar, clock varchar
);

-- One row is a subject that failed a batch check.
create table store.check_failures (
    check_name varchar not null, subject varchar not null, value double not null, detail varchar,
    aircraft_types varchar[], part_number varchar, clock varchar
);

-- One row is a batch check in one run. `batch` is a digest of all that the checks were given.
create table store.checks (
    run_id integer not null, check_name varchar not null, status varchar not null, effect varchar not null,
    examined bigint not null, failures bigint not null, most_allowed double not null, message varchar not null,
    batch varchar not null
);
