-- The schema `store` is private. The views in `main` are the public contract.
create schema store;

create table store.migrations (version integer not null, name varchar not null);

-- One row is a published run.
create table store.runs (
    run_id integer not null,
    started_at timestamp not null,
    as_of date not null,
    records_start date,
    version varchar not null,
    synthetic boolean not null,
    settings varchar not null,
    input_digests varchar not null
);

-- One row is one version of one inbox file. run_id is the run that read it. A forgotten file has no rows.
create table store.files (
    file_id integer not null,
    name varchar not null,
    kind varchar not null,
    digest varchar not null,
    reading_rules varchar not null,
    name_date date,
    run_id integer not null,
    rows_read bigint not null,
    header varchar not null,
    remarks varchar[] not null,
    forgotten boolean not null default false
);

-- In the next six tables, one row is a row of a file. `reason` says why it could not be read, and
-- since_run is the run in which its content first came.
create table store.fleet_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    tail varchar, aircraft_type varchar, in_service_date date, retired_date date, operator varchar, base varchar
);

create table store.utilisation_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    tail varchar, date date, hours double, cycles double, total_hours double, total_cycles double,
    monthly boolean
);

create table store.removals_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    part_number varchar, tail varchar, serial_number varchar, position varchar,
    installed_date date, removed_date date, removed boolean, removal_type varchar, finding varchar,
    hours_since_install double, cycles_since_install double, aircraft_hours double, aircraft_cycles double,
    type_assumed boolean
);

create table store.parts_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    part_number varchar, aircraft_type varchar, quantity_per_aircraft double, name varchar, ata varchar,
    family varchar, repair varchar, mtbf double, shape double, scale double,
    planned_cost double, failure_cost double
);

create table store.mpd_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    task varchar, task_type varchar, "interval" varchar, fec varchar, threshold varchar, part_number varchar,
    description varchar, man_hours double, source varchar, applicability varchar, required_reliability double,
    allowed_failures double, allowed_probability double, test_accuracy double, pf_interval varchar,
    onset_age varchar, required_availability double, protected_part varchar
);

create table store.task_parts_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    task varchar, part_number varchar
);

-- The next five tables hold the latest run only. Each run works them out again from the rows above.

-- One row is a stored row that does not count: a duplicate, replaced or rejected.
create table store.set_aside (file_id integer not null, line bigint not null, outcome varchar not null, reason varchar);

-- One row is a stay on one clock, or several alike.
create table store.lives (
    family varchar not null, aircraft_type varchar not null, clock varchar not null,
    part_number varchar not null, tail varchar not null, position varchar, serial_number varchar,
    entry_age double, exit_age double, failed boolean not null, count bigint not null,
    origin varchar not null, left_out varchar, aircraft_entry double, aircraft_exit double,
    continued boolean not null, active boolean not null, file varchar, line bigint,
    ended_by varchar, found_at_check boolean not null
);

-- One row is a family on an aircraft type. A part in no family is a family of its own.
create table store.fitments (
    family varchar not null, aircraft_type varchar not null, name varchar, ata varchar,
    quantity bigint not null, repair varchar not null, in_service boolean not null,
    stated_mtbf double, stated_shape double, stated_scale double
);

-- One row is a part number on an aircraft type.
create table store.members (part_number varchar not null, aircraft_type varchar not null, family varchar not null);

-- One row is an aircraft type's mean daily flying on one clock.
create table store.daily_use (aircraft_type varchar not null, clock varchar not null, per_day double);

-- The remaining tables keep every run. Their views say what one row is.
create table store.loads (
    run_id integer not null, file_id integer not null, in_inbox boolean not null,
    rows_loaded bigint not null, rows_duplicate bigint not null, rows_rejected bigint not null,
    rows_replaced bigint not null
);

create table store.notices (
    run_id integer not null, topic varchar not null, part_number varchar, aircraft_type varchar, clock varchar,
    blocks varchar, message varchar not null
);

create table store.exposure (
    run_id integer not null, family varchar not null, aircraft_type varchar not null, clock varchar not null,
    fleet_exposure double, in_lives double, without_log double, stated_difference double, left_out double,
    vacant double, overlapping double, unexplained double
);

create table store.fits (
    run_id integer not null, family varchar not null, aircraft_type varchar not null, clock varchar not null,
    model varchar not null, chosen boolean not null, status varchar not null,
    failures bigint not null, suspensions bigint not null, zero_age_failures bigint not null, exposure double,
    shape double, scale double, shape_lower double, shape_upper double, log_likelihood double
);

create table store.recommendations (
    run_id integer not null, task varchar not null, clock varchar,
    task_type varchar, fec varchar, description varchar, source varchar, mpd_text varchar, threshold varchar,
    part_number varchar, aircraft_type varchar, model varchar, failures bigint,
    mpd_interval double, required_reliability double,
    optimal_interval double, optimal_lower double, optimal_upper double, recommended_interval double,
    method varchar, verdict varchar not null, safety_review boolean not null, governs boolean,
    reason varchar not null, notes varchar,
    age_reached double, sample_age double, next_interval_survival double,
    man_hours double, cost_at_mpd double, cost_at_recommended double
);

create table store.alerts (
    run_id integer not null, alert_id bigint not null, kind varchar not null, task varchar, part_number varchar,
    message varchar not null, delivered_at timestamp
);
