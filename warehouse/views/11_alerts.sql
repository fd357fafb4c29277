-- One row is something a person should hear once, from whichever run raised it.
-- One that only tells that something is over needs no action, unless someone takes it up.
create or replace view alerts as
with actions as (
    select *, max(taken_at) filter (not closes) over (partition by alert) as reopened_at from store.actions
),
handled as (
    select
        alert as key, min(as_of) as as_of, arg_max(owner, taken_at) as owner, arg_max(action, taken_at) as action,
        min(taken_at) filter (closes and (taken_at > reopened_at) is not false) as closed_at,
        arg_min(taken_by, taken_at) filter (closes and (taken_at > reopened_at) is not false) as closed_by
    from actions
    group by alert
)
select
    alert_id, run_id, kind, task, part_number, message, delivered_at, raised_at, safety,
    case
        when handled.key is not null then handled.as_of
        when kind in ('stale_data', 'run_failed', 'run_recovered', 'history_lost', 'snooze_ended') then raised_at::date
        else least(runs.as_of, raised_at::date)
    end as alert_date,
    case
        when closed_at is not null then 'closed'
        when handled.key is null and kind in ('divergence_ended', 'safety_review_ended', 'run_recovered')
            then 'for_information'
        else 'open'
    end as status,
    owner, action, closed_by, closed_at, alerts.key as alert_key
from store.alerts as alerts
left join handled using (key)
left join store.runs as runs using (run_id)
order by alert_id;

-- One row is what a person recorded on an alert at one time.
create or replace view alert_actions as
select alert_id, taken_at, taken_by, owner, action, closes
from store.actions as actions
join store.alerts as alerts on alerts.key = actions.alert
order by taken_at, actions.key;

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
