-- One row is something a person should hear once, from whichever run raised it.
create or replace view alerts as
select alert_id, run_id, kind, task, part_number, message, delivered_at, raised_at, safety
from store.alerts
order by alert_id;

-- One row is an alert offered to a channel. A refusal stands once, however often it is repeated.
create or replace view deliveries as
select alerts.alert_id, tried_at, channel, service, problem is null as sent, problem
from store.deliveries as deliveries
join store.alerts as alerts on alerts.key = deliveries.alert
order by tried_at, channel, alert_id;

-- One row is a person's decision on a task.
create or replace view decisions as
select
    decision_id, task, decision, "interval", threshold, snoozed_until, decided_by, decided_at, why, run_id,
    coalesce(ending, case when decided_at < max(decided_at) over (partition by task) then 'replaced' end, 'standing')
        as status,
    ended_in as ended_in_run_id, chosen, nullif(cautions, '') as cautions
from store.decisions
order by decided_at, decision_id;

-- One row is a limit of a decided task, as the decider saw it.
create or replace view decision_evidence as
select
    decision_id, task, applies_to, clock, chosen_interval, verdict, safety_review, failures, mpd_interval,
    optimal_interval, optimal_lower, optimal_upper, recommended_interval,
    coalesce(amp_interval, mpd_interval) as current_interval
from store.decided_limits
join store.decisions using (key)
order by decision_id, applies_to, clock;
