alter table store.reported add column unit varchar;
alter table store.reported add column days_over bigint;
alter table store.reported add column over_on date;
