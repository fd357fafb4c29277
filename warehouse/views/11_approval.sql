-- One row is a change that someone accepted, with how far it has come.
create or replace view programme_changes as
with latest_run as (select run_id, as_of from store.runs order by run_id desc limit 1),
steps as (
    select
        decision as key, arg_max(stage, taken_at) as stage,
        max(taken_at) filter (stage = 'submit') as submitted_at,
        arg_max(taken_by, taken_at) filter (stage = 'submit') as submitted_by,
        max(taken_at) filter (stage = 'approve') as approved_at,
        arg_max(taken_by, taken_at) filter (stage = 'approve') as approved_by,
        arg_max(reference, taken_at) filter (stage <> 'withdraw') as reference,
        arg_max(effective_date, taken_at) as effective_date,
        flatten(list(string_split(cautions, chr(10)) order by taken_at)) as later_cautions
    from store.steps
    group by decision
),
-- A rejected row leaves a task's limits unknown.
limits as (
    select task, applies_to, clock, current_interval
    from limit_history
    semi join latest_run using (run_id)
    anti join store.rejected_tasks using (run_id, task)
),
progress as (
    select
        key,
        bool_and(abs(current_interval / chosen_interval - 1) < 1e-9) as carried_out,
        bool_or(current_interval <> coalesce(seen.amp_interval, seen.mpd_interval)) as revised
    from store.decided_limits as seen
    join store.decisions using (key)
    join limits using (task, applies_to, clock)
    where chosen_interval is not null
    group by key
),
applied as (
    select decision as key, effective_date, true as applied
    from store.approved_changes join latest_run using (run_id)
    where effective_date <= as_of
),
decided as (
    select
        *, decided_at < max(decided_at) over own as followed,
        decided_at < max(decided_at) filter (decision = 'accept') over own as followed_by_a_change
    from store.decisions
    window own as (partition by task)
)
select
    decision_id, task,
    case
        when stage = 'withdraw' then 'withdrawn'
        when stage = 'approve' and applied is null then 'approved'
        when stage = 'approve' then if(carried_out is false, 'overtaken', 'in_force')
        when carried_out and not followed_by_a_change then 'in_force'
        when followed then 'replaced'
        when revised then 'overtaken'
        when stage = 'submit' then 'submitted'
        when ending = 'reopened' then 'reopened'
        else 'accepted'
    end as state,
    "interval", threshold, chosen, reference, effective_date,
    nullif(
        array_to_string(
            list_filter(
                every_caution, lambda caution, place: caution <> '' and list_position(every_caution, caution) = place
            ),
            chr(10)
        ),
        ''
    ) as cautions,
    ending is not distinct from 'reopened' as reopened, why, run_id,
    decided_by as accepted_by, decided_at as accepted_at, submitted_by, submitted_at, approved_by, approved_at,
    key as decision_key
from (
    select *, list_concat(string_split(cautions, chr(10)), later_cautions) as every_caution
    from decided left join steps using (key)
)
left join progress using (key)
left join applied using (key, effective_date)
where decision = 'accept'
order by decided_at, decision_id;

-- One row is a step of a change. Onwing is the one who proposes it, in the run whose advice was accepted.
create or replace view change_steps as
with accepted as (from store.decisions where decision = 'accept'),
steps as (
    select
        decision_id, task, 'proposed' as state, 'Onwing' as taken_by, started_at as taken_at, run_id,
        null::varchar as reference, null::date as effective_date, null::varchar as why, null::varchar as cautions
    from accepted join store.runs using (run_id)
    where not chosen
    union all
    select decision_id, task, 'accepted', decided_by, decided_at, run_id, null, null, why, cautions from accepted
    union all
    select
        decision_id, task,
        case stage when 'submit' then 'submitted' when 'approve' then 'approved' else 'withdrawn' end,
        taken_by, taken_at, steps.run_id, reference, effective_date, steps.why, steps.cautions
    from store.steps as steps join accepted on accepted.key = steps.decision
    union all
    select
        decision_id, accepted.task, 'in_force', 'Onwing', min(started_at), min(runs.run_id), reference, effective_date,
        null, null
    from store.approved_changes as approved
    join store.runs as runs using (run_id)
    join accepted on accepted.key = approved.decision
    where effective_date <= as_of
    group by decision_id, accepted.task, reference, effective_date
),
-- A run may have begun just before the approval that it puts in force.
in_order as (
    select * replace (
        case
            when state = 'in_force' then greatest(
                taken_at,
                min(taken_at) filter (state = 'approved') over (partition by decision_id, reference, effective_date)
            )
            else taken_at
        end as taken_at
    )
    from steps
)
select * replace (nullif(cautions, '') as cautions) from in_order
order by decision_id, state <> 'proposed', taken_at, state = 'in_force';

-- One row is a limit of a task, as it stood when its change was submitted, approved or withdrawn.
create or replace view step_evidence as
select
    decision_id, task, case stage when 'submit' then 'submitted' when 'approve' then 'approved' else 'withdrawn' end as state,
    taken_at, steps.run_id, applies_to, clock, chosen_interval, verdict, safety_review, failures, mpd_interval,
    coalesce(amp_interval, mpd_interval) as current_interval,
    optimal_interval, optimal_lower, optimal_upper, recommended_interval
from store.steps as steps
join store.decided_limits using (key)
join store.decisions as decisions on decisions.key = steps.decision
order by decision_id, taken_at, applies_to, clock;

-- One row is a task's repeat interval on one clock: the MPD's, the one in force, and any change that is under way.
create or replace view programme as
with under_way as (
    from programme_changes
    where state in ('accepted', 'submitted', 'approved')
    qualify row_number() over (partition by task order by accepted_at desc) = 1
),
standing as (select task, max(decision) as decision from decisions where status = 'standing' group by task),
revised as (
    select revisions.*, decision_id, chosen
    from store.revisions as revisions
    left join store.decisions as decisions on decisions.key = revisions.decision
    where in_force
),
coming as (
    select task, min(effective_date) as next_date, arg_min_null(amp_text, effective_date) as next_text
    from store.revisions
    where effective_date > (select as_of from store.period)
    group by task
)
select
    task, limits.clock, mpd_interval, current_interval,
    case
        when under_way.state is not null then under_way.state
        when task_verdict not in ('extend', 'shorten', 'change_task') or standing.decision = 'accept' then 'in_force'
        when standing.decision = 'reject' then 'rejected'
        when standing.decision = 'snooze' then 'snoozed'
        else 'proposed'
    end as state,
    if(under_way.state = 'approved', under_way.effective_date, revised.effective_date) as effective_date,
    if(under_way.state in ('submitted', 'approved'), under_way.reference, revised.reference) as reference,
    unit, description, amp_interval, verdict, recommended_interval, decided.chosen_interval as decided_interval,
    coalesce(under_way.chosen, revised.chosen, false) as chosen, under_way.cautions,
    coalesce(under_way.decision_id, revised.decision_id) as decision_id, mandatory, exceeds_mandatory,
    mpd_text, limits.amp_text, threshold_text, revised.differ as amp_by_aircraft,
    revised.effective_date as amp_date, revised.reference as amp_reference, coalesce(revised.chosen, false) as amp_chosen,
    next_text, next_date
from (select * rename (threshold as threshold_text) from recommendations) as limits
left join under_way using (task)
left join standing using (task)
left join revised using (task)
left join coming using (task)
left join (
    select key as decision_key, clock, chosen_interval from store.decided_limits where applies_to = 'interval'
) as decided using (decision_key, clock)
order by task, limits.clock;
