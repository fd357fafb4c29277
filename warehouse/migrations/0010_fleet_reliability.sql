create table store.defects_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    tail varchar, "date" date, ata varchar, reported_by varchar, description varchar, mel_category varchar,
    closed_date date, task varchar, reference varchar
);
create table store.defects_changes (
    run_id integer, copies integer, file_id integer, line bigint,
    tail varchar, "date" date, ata varchar, reported_by varchar, description varchar, mel_category varchar,
    closed_date date, task varchar, reference varchar
);
create table store.interruptions_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    tail varchar, "date" date, kind varchar, ata varchar, minutes double, description varchar, reference varchar
);
create table store.interruptions_changes (
    run_id integer, copies integer, file_id integer, line bigint,
    tail varchar, "date" date, kind varchar, ata varchar, minutes double, description varchar, reference varchar
);

create table store.defect_findings (file_id integer not null, line bigint not null);
create table store.reliability_months (
    aircraft_type varchar not null, ata varchar, chapter varchar, clock varchar, interruption_clock varchar,
    month date not null, hours double, cycles double, departures double, delay_minutes double,
    pilot_reports bigint, maintenance_reports bigint, repeat_defects bigint,
    deferred bigint, deferred_open bigint, deferred_overdue bigint,
    interruptions bigint, delays bigint, cancellations bigint, diversions bigint, turnbacks bigint,
    defects_rejected bigint, interruptions_rejected bigint, defects_covered boolean, interruptions_covered boolean,
    incomplete_because varchar
);
create table store.reliability_levels (
    aircraft_type varchar not null, ata varchar, measure varchar not null, clock varchar, month date not null,
    events bigint, baseline_months bigint, rate double, baseline_rate double, dispersion double, alert_level double,
    exceeded boolean
);
create table store.repeat_defects (
    aircraft_type varchar not null, tail varchar not null, ata_code varchar not null, description varchar,
    first_date date, repeat_date date, last_date date, reports bigint, file_id integer, line bigint
);

alter table store.monthly_flying add column logged boolean;
alter table store.alert_levels add column clock varchar default 'FH';
alter table store.alert_levels add column unit_cycles double;
alter table store.alert_levels add column removal_rate_fc double;
alter table store.before_and_after add column ata varchar;
