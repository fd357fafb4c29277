-- The next seven tables hold the lives of the latest run, which the view store.lives puts together.

-- One row is a family on a type and clock. A fitment is the number of a family on a type, and a share that of the parts
-- which are worked on together. Each aircraft has `quantity` units with the cohort's life, less those in store.touched.
create table store.series (
    fitment integer not null, family varchar not null, aircraft_type varchar not null, clock varchar not null,
    share integer not null, cohort bigint, quantity bigint not null
);

-- One row is an aircraft, with its number within its type.
create table store.places (aircraft_type varchar not null, place integer not null, tail varchar not null);

-- One row is the life, on one aircraft, of a unit that no record mentions. Series for which it is the same share it.
create table store.originals (
    cohort bigint not null, place integer not null, active boolean not null, logged boolean not null,
    entry_age double, exit_age double, aircraft_entry double, aircraft_exit double, unseen double not null,
    left_out varchar
);

-- One row is the number of a fitment's positions on one aircraft that have listed stays.
create table store.touched (fitment integer not null, place integer not null, touched integer not null);

-- It has one row. A code's number is its place in the list, from 1.
create table store.codes as
select [
    'record', 'inferred_original', 'inferred_replacement', 'unscheduled', 'scheduled', 'robbery', 'modification',
    'confirmed', 'no_fault_found', 'induced'
] as codes;

-- One row is a listed stay, or several alike. `stay` rises with time in a slot. No part_number is the family's name.
-- origin, removal_type and finding are numbers in store.codes, since text takes the longest to write and read.
-- Its last columns stand for its rows of store.ages, on each clock on which it has an exit age here. Such a row was
-- watched from age zero to its end, in the log, and has nothing else to note. Most are, and this is far less to write.
create table store.listed_stays (
    fitment integer not null, stay bigint not null, place integer not null, slot bigint, count bigint not null,
    origin utinyint not null, active boolean not null, continued boolean not null, began date,
    part_number varchar, position varchar, serial_number varchar using compression uncompressed,
    removal_type utinyint, finding utinyint, file varchar, line bigint, ended date, failed boolean,
    exit_age_fh double, aircraft_entry_fh double, aircraft_exit_fh double,
    exit_age_fc double, aircraft_entry_fc double, aircraft_exit_fc double,
    exit_age_dy double, aircraft_entry_dy double, aircraft_exit_dy double
);

-- One row is a listed stay on one clock: 0 for FH, 1 for FC and 2 for DY. It is `cut` if the log ends before it does.
-- `unseen` and `deferred` are distances back from its end: to when the unit was last known to be sound, and to when
-- its fault was found.
create table store.ages (
    fitment integer not null, stay bigint not null, clock utinyint not null,
    entry_age double, exit_age double, aircraft_entry double, aircraft_exit double,
    unseen double not null, deferred double not null, restorations integer not null, ended date, left_out varchar,
    failed boolean not null, found_at_check boolean not null, logged boolean not null, cut boolean not null
);

-- Every life of an earlier format becomes a stay of its own. The first two took each failure to be at its recorded age.
create temporary table numbered as
select
    * exclude (stay),
    dense_rank() over (order by family, aircraft_type) as fitment,
    dense_rank() over (partition by aircraft_type order by tail) - 1 as place,
    row_number() over (order by family, aircraft_type, clock, stay, rowid) as stay
from store.lives;
insert into store.series select distinct fitment, family, aircraft_type, clock, 0, null, 0 from numbered;
insert into store.places select distinct aircraft_type, place, tail from numbered;
insert into store.listed_stays by name
select
    fitment, stay, place, slot, count, active, continued, began, part_number, position, serial_number, file, line,
    list_position(codes, origin) as origin, list_position(codes, ended_by) as removal_type,
    list_position(codes, finding) as finding
from numbered, store.codes
order by stay;
insert into store.ages
select
    fitment, stay, list_position(['FH', 'FC', 'DY'], clock) - 1, entry_age, exit_age, aircraft_entry, aircraft_exit,
    coalesce(unseen, 0), coalesce(deferred, 0), coalesce(restorations, 0), ended, left_out,
    failed, found_at_check, coalesce(logged, true), false
from numbered
order by stay;
drop table numbered;
drop table store.lives;

-- One row sums up a file's rows of store.utilisation_rows for one tail and day. warehouse/log.py keeps it up.
create table store.utilisation_days (
    file_id integer not null, line bigint not null, since_run integer not null, tail varchar, date date,
    hours double, cycles double, total_hours double, total_cycles double, legs integer not null,
    flights integer, timed integer not null, longest double, last_line bigint not null, alike boolean not null
);

-- One row is a file in the inbox, with the digest of its bytes. While its stamp is the same, it is not opened again.
create table store.file_stamps (stamp varchar not null, digest varchar not null);

-- The last three tables hold the latest backtest, and runs leave them alone. Their views say what one row is.
create table store.backtest (
    run_id integer not null, made_at timestamp not null, version varchar not null, as_of date not null,
    days date[] not null, probability double not null, settings varchar not null,
    undated_parts bigint not null, unforeseen_removals bigint not null
);

create table store.backtest_forecasts (
    as_of date not null, family varchar not null, aircraft_type varchar not null, basis varchar not null,
    clock varchar not null, removals bigint not null, last_year_removals bigint not null,
    expected_removals double, removals_lower double, removals_upper double,
    baseline_removals double, baseline_lower double, baseline_upper double, use_ratio double, doubt varchar
);

create table store.backtest_verdicts (
    as_of date not null, task varchar not null, applies_to varchar not null, clock varchar,
    description varchar, part_number varchar, aircraft_type varchar, verdict varchar not null, failures bigint,
    mpd_interval double, optimal_interval double, recommended_interval double, outcome varchar not null,
    later_as_of date not null, later_verdict varchar not null, later_failures bigint, later_optimal_interval double,
    doubt varchar
);
