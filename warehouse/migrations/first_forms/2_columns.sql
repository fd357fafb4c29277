alter table store.files add column if not exists first_day date;
alter table store.stays add column if not exists since_run integer default 1;
