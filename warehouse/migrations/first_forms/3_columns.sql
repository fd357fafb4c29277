alter table store.lives add column if not exists logged boolean;
alter table store.fitments add column if not exists dated boolean;
alter table store.upkeep add column if not exists tails varchar[];
alter table store.upkeep drop column if exists whole_type;
