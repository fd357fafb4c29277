-- Why a month is not complete: the `removals`, the `log`, or the `period` from records_start to the as-of day.
alter table store.monthly_flying add column cut_short_by varchar;
