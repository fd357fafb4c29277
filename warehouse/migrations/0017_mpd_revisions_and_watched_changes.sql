alter table store.mpd_rows add column revision varchar;
alter table store.mpd_changes add column revision varchar;
alter table store.rejected_tasks add column revision varchar;

-- A revision's rows in these two are renewed in each run while it is in force, and then stay.
create table store.mpd_revisions (
    run_id integer not null, revision varchar not null, previous varchar, files varchar not null, summary varchar not null, caveat varchar,
    first_run bigint not null, tasks bigint not null, added bigint not null,
    deleted bigint not null, changed bigint not null, to_act_on bigint not null, in_force boolean not null
);
create table store.mpd_assessment (
    run_id integer not null, revision varchar not null, task varchar not null, description varchar, change varchar not null,
    what_changed varchar not null, old_interval varchar, new_interval varchar, amp_interval varchar,
    effect varchar not null, meaning varchar not null, file varchar, line bigint, priority bigint not null,
    needs_action boolean not null, under_way boolean not null
);

-- These hold the latest run only.
create table store.watched_changes (
    task varchar not null, origin varchar not null, reference varchar, old_text varchar not null,
    new_text varchar not null, state varchar not null, summary varchar not null, awaited varchar,
    effective_date date not null, "until" date, extension boolean not null, safety boolean not null
);
create table store.before_and_after (
    task varchar not null, measure varchar not null, part_number varchar, aircraft_type varchar, clock varchar not null,
    state varchar not null, effective_date date not null, allowance double not null, evidence double,
    evidence_needed double not null, more_exposure double, open_findings bigint, left_out bigint,
    before_from date, before_to date, before_count bigint not null, before_periods bigint not null,
    before_exposure double not null, before_yield double, before_rate double, before_lower double, before_upper double,
    after_from date, after_to date, after_count bigint not null, after_periods bigint not null,
    after_exposure double not null, after_yield double, after_rate double, after_lower double, after_upper double
);
