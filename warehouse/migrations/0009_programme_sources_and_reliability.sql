create table store.amp_rows (
    file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar,
    task varchar, "interval" varchar, effective_date date, threshold varchar, applicability varchar, reference varchar
);
create table store.amp_changes (
    run_id integer, copies integer, file_id integer, line bigint,
    task varchar, "interval" varchar, effective_date date, threshold varchar, applicability varchar, reference varchar
);
alter table store.recommendations add column amp_interval double;
alter table store.recommendations add column amp_text varchar;
alter table store.recommendations add column effective_date date;
alter table store.recommendations add column mandatory boolean;
alter table store.recommendations add column exceeds_mandatory boolean;
alter table store.thresholds add column amp_interval double;
alter table store.thresholds add column amp_text varchar;
alter table store.thresholds add column effective_date date;
alter table store.thresholds add column mandatory boolean;
alter table store.thresholds add column exceeds_mandatory boolean;
alter table store.backtest_verdicts add column amp_interval double;
create table store.approved_changes (
    run_id integer not null, task varchar not null, decision varchar not null, "interval" varchar, threshold varchar,
    reference varchar not null, effective_date date not null, accepted_as_of date not null
);

-- These hold the latest run only.
alter table store.past_limits add column effective_date date;
alter table store.task_packages add column is_change boolean default false;
alter table store.task_packages add column decision_id bigint;
create table store.accepted_limits (
    decision_id bigint not null, task varchar not null, applies_to varchar not null, clock varchar not null,
    "interval" double not null, chosen boolean
);
create table store.past_checks (setting bigint not null, letter_check varchar not null, stated varchar not null);
create table store.shortest_checks (letter_check varchar not null, stated varchar not null);
create table store.revisions (
    task varchar not null, amp_text varchar, amp_threshold varchar, reference varchar, decision varchar, differ varchar,
    effective_date date not null, extended_on date, threshold_extended_on date, in_force boolean not null
);

alter table store.reported rename column mpd_interval to current_interval;
alter table store.reported add column not_judged boolean;

-- One row is a step of the accepted change whose key is `decision`. Its evidence is in decided_limits, by its own key.
create table store.steps (
    key varchar not null, decision varchar not null, stage varchar not null, taken_at timestamp not null,
    taken_by varchar not null, why varchar, reference varchar, effective_date date, run_id integer not null,
    cautions varchar not null, entry varchar not null
);
alter table store.decided_limits add column amp_interval double;
-- The cautions are one to a line. The next run works out those of earlier decisions from their entries.
alter table store.decisions add column cautions varchar;
alter table store.decisions add column chosen boolean;
update store.decisions as decisions
set chosen = decision = 'accept' and (
    select if(
        count(chosen_interval) = 0,
        coalesce(decisions."interval", decisions.threshold) is not null,
        bool_or(abs(coalesce(chosen_interval, mpd_interval) / coalesce(recommended_interval, mpd_interval) - 1) > 1e-9)
    )
    from store.decided_limits as limits
    where limits.key = decisions.key
);

-- One row is a source in a run. `definition` is a digest of the settings that gave the extract, and `claimed` has the
-- files of the inbox that its tables have ever matched.
create table store.source_reads (
    run_id integer not null, source varchar not null, kind varchar not null, outcome varchar not null, problem varchar,
    rows_fetched bigint not null, rows_kept bigint not null, digest varchar not null, definition varchar not null,
    read_at timestamp not null, whole_read_at timestamp not null, claimed varchar[] not null
);

-- One row is a source's latest extract, as a Parquet file.
create table store.extracts (digest varchar not null, data blob not null);

-- Which of a unit's removals or installations on one day a row is. Null for the first.
alter table store.removals_rows add column nth_that_day double;

-- Removals from a pool, a shop or another operator. `own` is whether the own fleet flew the unit, or null if unknown.
alter table store.removals_rows add column operator varchar;
alter table store.removals_rows add column aircraft_type varchar;
alter table store.removals_rows add column ata varchar;

alter table store.installations alter column tail drop not null;
alter table store.installations add column operator varchar;
alter table store.installations add column aircraft_type varchar;
alter table store.installations add column ata varchar;
alter table store.installations add column own boolean default true;

alter table store.removals_changes add column operator varchar;
alter table store.removals_changes add column aircraft_type varchar;
alter table store.removals_changes add column ata varchar;
alter table store.removals_changes add column own boolean default true;

create table store.outside_lives (
    family varchar, aircraft_type varchar, clock varchar, side varchar, operator varchar, installation bigint,
    line bigint, entry_age double, exit_age double, failed boolean, continued boolean, accounted boolean,
    type_assumed boolean, part_number varchar, tail varchar, serial_number varchar, removal_type varchar,
    finding varchar, ata varchar, file varchar, removed_date date
);

create table store.operator_fits (
    family varchar, aircraft_type varchar, clock varchar, side varchar, operator varchar, status varchar,
    failures bigint, suspensions bigint, exposure double, shape double, scale double, shape_lower double,
    shape_upper double, expected_failures double, p_value double, differs boolean
);

-- One row is an aircraft in service on one clock, with its age and its flying in a day over the last year.
create table store.aircraft_use (
    tail varchar not null, aircraft_type varchar not null, clock varchar not null, age double, recent double
);

-- It is `AMP` where the interval in force of a component's task, which is its mpd_interval, is the AMP's.
alter table store.study_components add column programme varchar;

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

-- One row is an entry of the journal on the alert whose key is `alert`. The fields are those of schemas.journal.Action.
create table store.actions (
    key varchar not null, alert varchar not null, as_of date not null, taken_at timestamp not null,
    taken_by varchar not null, owner varchar, action varchar, closes boolean
);

-- A step has no run_id if it was taken on a run that this warehouse lacks.
alter table store.steps alter column run_id drop not null;

-- Its results have been deleted, by warehouse/pruning.py.
alter table store.runs add column pruned boolean default false;

-- One row is a limit that was in force in some of the pruned runs between two kept ones.
create table store.pruned_limits (
    task varchar not null, applies_to varchar not null, clock varchar, "interval" double,
    in_force_since date, effective_date date, first_run integer not null, last_run integer not null
);

-- One row is one of the view change_history, written out because either of its two runs has been pruned.
create table store.stored_changes (
    run_id integer not null, compared_with integer, task varchar not null, applies_to varchar not null, clock varchar,
    old_verdict varchar, verdict varchar, old_safety_review boolean, safety_review boolean,
    old_mpd_interval double, mpd_interval double, old_optimal_interval double, optimal_interval double,
    old_recommended_interval double, recommended_interval double, old_failures bigint, failures bigint,
    notable boolean, causes varchar not null, why varchar not null, unit varchar,
    old_amp_interval double, amp_interval double
);
