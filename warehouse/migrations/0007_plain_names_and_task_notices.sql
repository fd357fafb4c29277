-- Tables and columns take the words of the field. schemas/tables/ says what one row of each is.
alter table store.stays rename to installations;
alter table store.fitments rename to part_types;
alter table store.upkeep rename to task_frequencies;
alter table store.listed_stays rename to listed_installations;
alter table store.listed_installations rename column stay to installation;
alter table store.listed_installations rename column fitment to part_type;
alter table store.ages rename column stay to installation;
alter table store.ages rename column fitment to part_type;
alter table store.touched rename column fitment to part_type;
alter table store.series rename column fitment to part_type;
alter table store.series rename column share to "partition";

-- A message ends with its remedy. Those of earlier runs have no remedy apart from it.
alter table store.notices add column remedy varchar;

create table store.lost_task_rows as
select
    run_id, task, if(doubt like 'the row at %', 'rejected_task_row', 'overruled_task_row') as topic,
    doubt as message, null::varchar as remedy, 'extension' as blocks
from store.task_doubts;
drop table store.task_doubts;

-- This holds the latest run only.
create table store.task_notices (
    task varchar not null, applies_to varchar not null, clock varchar, part_number varchar, aircraft_type varchar,
    topic varchar not null, blocks varchar, decides boolean not null, message varchar not null, remedy varchar
);

-- What the stages of a run hand on, and a backtest reads. It holds the latest run only.
create table store.period (records_start date, as_of date not null, last_on_record date not null);
alter table store.forecasts add column aircraft bigint;
alter table store.forecasts add column constant_rate double;
alter table store.recommendations add column least_optimum double;
alter table store.thresholds add column least_optimum double;
