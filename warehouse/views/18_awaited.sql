-- One row is a task that waits for evidence, with the limit that falls due first among those that wait.
-- The saving is that of all its limits at their awaited intervals, and the greatest comes first.
create or replace view awaited_evidence as
select
    task, description, task_verdict as verdict, clock, unit, mpd_interval, awaited_interval, evidence_needed, evidence_due,
    man_hours_saved as yearly_man_hours_saved, labour_saving as yearly_labour_saving, current_interval, amp_interval
from recommendations as limits
left join store.awaited_savings using (task)
anti join (from store.programme_review where outcome = 'cancel') using (task)
where task_verdict in ('sample', 'insufficient_data', 'not_analysed')
    or task_verdict in ('keep', 'watch') and awaited_interval is not null
qualify row_number() over (partition by task order by awaited_interval is null, governs desc nulls last, clock) = 1
order by yearly_labour_saving desc nulls last, evidence_due nulls last, task;

-- One row is a task that cannot be judged, and what it lacks.
create or replace view missing_evidence as
with deciding as (
    select task, clock, min(topic) as topic, min(remedy) as remedy
    from store.task_notices
    where decides and applies_to = 'interval'
    group by task, clock
),
unjudged as (
    select
        limits.task, description, limits.part_number, limits.aircraft_type, limits.clock, verdict, reason,
        fits.failures, evidence_needed, evidence_due, current_interval, amp_interval,
        case
            when topic = 'task_rejected' then 'mpd_row'
            when topic = 'task_type_unknown' then 'task_type'
            when topic = 'whichever_later' or remedy = 'keep to the life limit' then 'nothing'
            when topic = 'no_numeric_interval' then 'numeric_interval'
            when topic = 'no_part_linked' then 'part_link'
            when topic in ('part_unknown', 'no_own_lives') then 'part_record'
            when topic = 'no_ages' then 'ages'
            when topic = 'survivors_unknown' then 'survivors'
            when topic = 'never_checked' then 'checks'
            when topic in ('task_without_failures', 'no_trial', 'cards_lost', 'results_blank', 'no_removal_on_record')
                then 'cards'
            when topic = 'not_demonstrated' then 'service'
            when topic is not null then 'failures'
            -- The runs of the first releases stored no deciding notice.
            when reason like 'Not analysed: its row in the MPD was rejected%' then 'mpd_row'
            when reason like 'Not analysed: task type %' then 'task_type'
            when reason like 'Not analysed: no part is linked%' then 'part_link'
            when reason like 'Not analysed: ''%' then 'numeric_interval'
            when verdict = 'not_analysed' then 'nothing'
            when fits.status is null then 'part_record'
            when fits.status = 'no_exposure' then if(fits.exposure > 0, 'checks', 'ages')
            else 'failures'
        end as lacks
    from recommendations as limits
    left join deciding on deciding.task = limits.task and deciding.clock is not distinct from limits.clock
    left join fits on fits.chosen and fits.part_number = limits.part_number
        and fits.aircraft_type = limits.aircraft_type and fits.clock = limits.clock
    where task_verdict in ('insufficient_data', 'not_analysed')
    qualify row_number() over (partition by limits.task order by governs desc nulls last, limits.clock) = 1
)
select
    task, description, lacks, verdict, part_number, aircraft_type, clock, failures, reason, evidence_needed, evidence_due,
    man_hours_saved as yearly_man_hours_saved, labour_saving as yearly_labour_saving, current_interval, amp_interval
from unjudged
left join store.awaited_savings using (task)
order by
    list_position(
        [
            'mpd_row', 'task_type', 'numeric_interval', 'part_link', 'part_record', 'cards', 'ages', 'survivors', 'checks',
            'service', 'failures'
        ],
        lacks
    ) nulls last,
    yearly_labour_saving desc nulls last, failures desc nulls last, task;
