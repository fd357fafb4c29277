-- This holds the latest run only.
create table store.awaited_savings (task varchar not null, man_hours_saved double, labour_saving double);
