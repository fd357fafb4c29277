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
