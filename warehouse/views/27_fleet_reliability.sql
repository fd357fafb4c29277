-- One row is a finding, or a defect that names a task and is not among the findings too.
create or replace view task_findings as
select task, tail, date, significance, reference, description, file, line, sheet, 'findings' as origin from findings
union all
select task, tail, date, null, reference, description, files.name, line, files.sheet, 'defects'
from store.defects_rows
semi join store.defect_findings using (file_id, line)
join store.files as files using (file_id);

-- One row is a technical log entry up to the as-of day, with its type, chapter and month.
create or replace view defect_log as
select
    coalesce(aircraft_type, 'ALL') as aircraft_type, tail, date, date_trunc('month', date)::date as month,
    left(ata, 2) as ata, ata as ata_code, reported_by, description, mel_category, closed_date, task, reference,
    defects.file, defects.line, defects.sheet
from defects
left join fleet using (tail)
where date <= (select as_of from run_status);

-- The same for an interruption. A delay of 15 minutes or less is not `counted`.
create or replace view interruption_log as
select
    coalesce(aircraft_type, 'ALL') as aircraft_type, tail, date, date_trunc('month', date)::date as month,
    left(ata, 2) as ata, ata as ata_code, kind, minutes, kind <> 'delay' or coalesce(minutes > 15, true) as counted,
    description, reference, interruptions.file, interruptions.line, interruptions.sheet
from interruptions
left join fleet using (tail)
where date <= (select as_of from run_status);

-- One row is a run of reports on one tail and four-digit code. It counts in the month of its `repeat_date`.
create or replace view repeat_defects as
select
    aircraft_type, tail, left(ata_code, 2) as ata, ata_code, first_date, repeat_date, last_date, reports, description,
    files.name as file, line, files.sheet
from store.repeat_defects
join store.files as files using (file_id)
order by repeat_date desc, tail, ata_code;

-- One row is a MEL item, as it stood on the as-of day. With no closed_date in a type's whole log, none is known to be open.
create or replace view deferred_defects as
with items as (
    select
        * replace (case when closed_date <= as_of then closed_date end as closed_date),
        date + case mel_category when 'B' then 3 when 'C' then 10 when 'D' then 120 end as due_date,
        case when aircraft_type in (select aircraft_type from store.reliability_months where deferred_open is not null)
            then coalesce(closed_date > as_of, true)
        end as open
    from defect_log, (select as_of from run_status)
    where mel_category is not null
)
select
    aircraft_type, tail, ata, ata_code, mel_category, date, due_date, closed_date,
    if(open, as_of, closed_date) - date as days_open, open, if(open, as_of, closed_date) > due_date as overdue,
    description, reference, file, line, sheet
from items;

-- One row is a measure of a type and chapter, or with no `ata` of all chapters, over the 1, 3 or 12 calendar months
-- that end with `month`. A month with nothing to count adds no flying either.
create or replace view reliability_rates as
with monthly as (
    select
        aircraft_type, ata, chapter, measure, month, events,
        case when events is not null then hours end as hours,
        case when events is not null then cycles end as cycles,
        case when events is not null then departures end as departures,
        if(measure = 'interruptions', interruption_clock, clock) as clock,
        events is not null and if(measure = 'interruptions', interruptions_covered, defects_covered) as covered,
        if(measure = 'interruptions', interruptions_rejected, defects_rejected) as rejected_rows
    from store.reliability_months
    unpivot include nulls (
        events for measure in (pilot_reports, maintenance_reports, interruptions, repeat_defects, deferred)
    )
),
rolling as (
    select
        aircraft_type, ata, chapter, measure, month, months, clock,
        count(*) filter (covered) over span = months as covered, (sum(rejected_rows) over span)::bigint as rejected_rows,
        case when events is not null then (sum(events) over span)::bigint end as events,
        round(sum(hours) over span, 3) as hours, round(sum(cycles) over span, 3) as cycles,
        round(sum(departures) over span, 3) as departures
    from monthly, (values (1), (3), (12)) as spans(months)
    window span as (partition by aircraft_type, ata, measure, months order by month rows months - 1 preceding)
),
rated as (
    select *, nullif(case clock when 'FH' then hours / 1000 when 'FC' then cycles / 100 else departures / 100 end, 0) as service
    from rolling
)
select
    rated.aircraft_type, rated.ata, chapter, rated.measure, rated.month, months,
    covered and rejected_rows = 0 as complete, rejected_rows, rated.events, hours, cycles, departures,
    1000 * rated.events / nullif(hours, 0) as rate_fh, 100 * rated.events / nullif(cycles, 0) as rate_fc,
    rated.events / service as rate,
    case rated.clock when 'FH' then '1,000 FH' when 'FC' then '100 FC' else '100 departures' end as unit,
    alert_level,
    -- A rate is not said to be within its level if the rejected rows could take it above.
    case when exceeded or (rated.events + rejected_rows) / service <= alert_level * (1 + 1e-9) then exceeded end as exceeded,
    baseline_months, baseline_rate, dispersion
from rated
left join store.reliability_levels as levels
    on months = 3 and levels.ata is not distinct from rated.ata
    and (levels.aircraft_type, levels.measure, levels.month) = (rated.aircraft_type, rated.measure, rated.month);

-- Private. One row is a type's month in one chapter, or with no `ata` in all.
create or replace view store.reliability as
with months as (
    select *, case when cycles > 0 and delays is not null then departures end as dispatched, delays + cancellations as late
    from store.reliability_months
),
pilot as (
    select aircraft_type, ata, month, rate as pilot_report_rate_3m, alert_level, exceeded
    from reliability_rates
    where measure = 'pilot_reports' and months = 3
)
select
    months.aircraft_type, months.ata, chapter, months.month, hours, cycles, departures,
    delays, cancellations, diversions, turnbacks, delay_minutes,
    1 - late / dispatched as dispatch_reliability,
    case when late is not null then 1 - sum(late) over three / sum(dispatched) over three end as dispatch_reliability_3m,
    case when late is not null then 1 - sum(late) over twelve / sum(dispatched) over twelve end as dispatch_reliability_12m,
    interruptions, 100 * interruptions / dispatched as interruption_rate,
    pilot_reports, 1000 * pilot_reports / nullif(hours, 0) as pilot_report_rate,
    100 * pilot_reports / nullif(cycles, 0) as pilot_report_rate_fc,
    maintenance_reports, 1000 * maintenance_reports / nullif(hours, 0) as maintenance_report_rate,
    100 * maintenance_reports / nullif(cycles, 0) as maintenance_report_rate_fc,
    repeat_defects, deferred, deferred_open, deferred_overdue, pilot_report_rate_3m, alert_level, exceeded, clock,
    defects_rejected + interruptions_rejected as rejected_rows, incomplete_because is null as complete,
    upper(incomplete_because[1]) || incomplete_because[2:] || '.' as incomplete_because
from months
left join pilot
    on pilot.ata is not distinct from months.ata and (pilot.aircraft_type, pilot.month) = (months.aircraft_type, months.month)
window
    own as (partition by months.aircraft_type, months.ata order by months.month),
    three as (own rows 2 preceding),
    twelve as (own rows 11 preceding);

-- One row is a calendar month of an aircraft type.
create or replace view fleet_reliability as
select * exclude (ata, chapter) from store.reliability where ata is null order by aircraft_type, month;

-- One row is a calendar month of an ATA chapter on a type. Its flying and departures are those of the whole type.
create or replace view chapter_reliability as
from store.reliability where ata is not null order by aircraft_type, ata, month;

-- One row is a task on an aircraft type, with its ATA chapter. The types are those of its parts and cards, or else all.
create or replace view task_chapters as
with chapters as (select task, min(ata) as ata from task_limits where ata is not null group by task),
known as (
    select task, aircraft_type from store.task_frequencies
    union
    select task, aircraft_type from (select distinct task, tail from store.accomplishments) join fleet using (tail)
)
select task, ata, types.aircraft_type
from chapters
left join known using (task)
join (select distinct aircraft_type from store.monthly_flying) as types
    on known.aircraft_type is null or known.aircraft_type = types.aircraft_type;
