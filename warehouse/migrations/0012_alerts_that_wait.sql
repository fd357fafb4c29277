alter table store.reported add column unit varchar;
