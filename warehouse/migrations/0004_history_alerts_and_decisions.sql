-- The key of the run's attempt in the journal. The runs that have one can be reproduced.
alter table store.runs add column attempt varchar;
-- Its --as-of lay before that of an earlier run, so it raised no alert and is not compared with.
alter table store.runs add column looked_back boolean default false;
alter table store.runs add column compared_with integer;

alter table store.alerts add column key varchar;
alter table store.alerts add column raised_at timestamp;
alter table store.alerts add column subject varchar;
alter table store.alerts add column state varchar;
alter table store.alerts add column safety boolean;
update store.alerts set
    key = md5(alert_id || message),
    raised_at = (select started_at from store.runs where runs.run_id = alerts.run_id),
    subject = task,
    state = split_part(substr(message, length(task) + 3), '): ', 1),
    safety = kind = 'safety_review';

-- Earlier formats took no alert back. One that the last run no longer bears out must not be sent as news.
alter table store.alerts add column outdated boolean;
create temporary table limits as
select '' as of_which, * from store.recommendations
union all by name
select ' the threshold' as of_which, * from store.thresholds;
update store.alerts set outdated = not exists (
    from limits as earlier
    join limits as latest using (task, of_which, clock)
    where task = alerts.task and earlier.run_id = alerts.run_id and latest.run_id = (select max(run_id) from store.runs)
        and case
            when alerts.safety then latest.safety_review
            else alerts.state = latest.verdict || of_which
                and (latest.verdict <> 'extend' or latest.recommended_interval >= earlier.recommended_interval)
        end
);
drop table limits;

-- In the next seven tables, one row is a record that came to count in a run, or ceased to if `copies` is negative.
-- Undoing them, from the records of the latest run, gives those of any earlier one. The first run has no rows.
create table store.fleet_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.fleet_rows limit 0;
create table store.utilisation_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.utilisation_rows limit 0;
create table store.removals_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, installed_file_id, installed_line) from store.stays limit 0;
create table store.parts_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.parts_rows limit 0;
create table store.mpd_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.mpd_rows limit 0;
create table store.task_parts_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.task_parts_rows limit 0;
create table store.inspections_changes as
select since_run as run_id, 0 as copies, * exclude (since_run, raw, reason) from store.inspections_rows limit 0;

-- One row is a task whose own row a run could not load, as far as that was read.
create table store.rejected_tasks as
select since_run as run_id, reason as rejected, * exclude (file_id, line, since_run, raw, reason)
from store.mpd_rows limit 0;

-- One row is a doubt that a row outside the MPD cast on a task in one run.
create table store.task_doubts (run_id integer not null, task varchar not null, doubt varchar not null);

-- One row is all that an aircraft type had flown in one run's records.
create table store.flown (run_id integer not null, aircraft_type varchar not null, hours double, cycles double);
insert into store.flown
select (select max(run_id) from store.runs), aircraft_type, sum(hours), sum(cycles) from store.monthly_flying group by all;

-- One row is something in which a run's inputs differ from those of the run that it is compared with.
create table store.input_changes (run_id integer not null, cause varchar not null, message varchar not null);

-- One row is a limit whose result differs from that of the run compared with.
create table store.changes (
    run_id integer not null, task varchar not null, applies_to varchar not null, clock varchar,
    causes varchar not null, why varchar not null
);

-- One row is what people were last told of a limit. Fields are described in transforms/drift/tracking.py.
create table store.reported (
    task varchar not null, applies_to varchar not null, clock varchar,
    mpd_interval double, fec varchar, safety_review boolean not null, call varchar, advised double,
    adopted double, extended_from double, withdrawn varchar, withdrawn_on date,
    optimum double, failures bigint, optimum_on date, decision varchar
);

-- One row is a removal rate or a staleness that has been reported and is not over.
create table store.standing_alerts (kind varchar not null, subject varchar not null);

-- The remaining tables come from the journal.
create table store.failed_runs (
    key varchar not null, started_at timestamp not null, ending varchar not null, cause varchar
);

-- One row is an alert offered to a channel.
create table store.deliveries (
    key varchar not null, alert varchar not null, tried_at timestamp not null,
    channel varchar not null, service varchar not null, problem varchar
);

-- `entry` is the journal's JSON. A run sets ended_in and `ending` when the task may alert again.
create table store.decisions (
    key varchar not null, decision_id integer not null, decided_at timestamp not null, task varchar not null,
    decision varchar not null, decided_by varchar not null, why varchar not null, run_id integer,
    "interval" varchar, threshold varchar, snoozed_until date, entry varchar not null,
    ended_in integer, ending varchar
);

create table store.decided_limits (
    key varchar not null, applies_to varchar not null, clock varchar, chosen_interval double,
    verdict varchar not null, safety_review boolean not null, failures bigint, mpd_interval double,
    optimal_interval double, optimal_lower double, optimal_upper double, recommended_interval double
);
