create table store.findings_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    task varchar, tail varchar, "date" date, significance varchar, reference varchar, description varchar
);
create table store.findings_changes (
    run_id integer, copies integer, file_id integer, line bigint,
    task varchar, tail varchar, "date" date, significance varchar, reference varchar, description varchar
);

-- A method may rest on task cards, and so on no part.
alter table store.interval_methods alter column part_number drop not null;
alter table store.recommendations add column evidence_needed varchar;
alter table store.recommendations add column evidence_due date;
alter table store.recommendations add column awaited_interval double;
alter table store.thresholds add column evidence_needed varchar;
alter table store.thresholds add column evidence_due date;
alter table store.thresholds add column awaited_interval double;

-- These hold the latest run only.
create table store.accomplishments (
    task varchar not null, tail varchar not null, outcome varchar not null, "date" date not null, began date,
    hours double, cycles double, aircraft_age double, too_long boolean not null
);
create table store.task_evidence (
    task varchar not null, clock varchar not null, age_clock varchar not null, types_without varchar,
    accomplishments bigint, trials bigint, clean bigint, spoilt bigint, too_long bigint, unconfirmed bigint,
    open_findings bigint, aircraft bigint, aircraft_sampled bigint, aircraft_needed bigint,
    aircraft_without_card bigint, mean_yield double, demonstrated_interval double, rate double, least_rate double,
    review_rate double, age_trend double, time_trend double, daily_use double,
    oldest_quarter boolean, comes_first boolean, log_exposure double[]
);
