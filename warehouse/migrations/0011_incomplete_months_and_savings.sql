-- Why a month is not complete: the `removals`, the `log`, or the `period` from records_start to the as-of day.
alter table store.monthly_flying add column cut_short_by varchar;

-- What a task's advised interval saves, apart from what cancelling it does.
alter table store.programme_review add column interval_man_hours_saved double;
alter table store.programme_review add column interval_labour_saving double;
alter table store.programme_review add column interval_replacement_saving double;
alter table store.programme_review add column cancelling_man_hours_saved double;
alter table store.programme_review add column cancelling_labour_saving double;
alter table store.programme_review add column cancelling_replacement_saving double;
-- `yearly_saving` is in replacements and failures wherever it is not the labour. A threshold's change was stored as 0.
update store.programme_review
set interval_man_hours_saved = nullif(yearly_man_hours_saved, 0), interval_labour_saving = nullif(yearly_labour_saving, 0),
    interval_replacement_saving = nullif(nullif(yearly_saving, yearly_labour_saving), 0)
where outcome = 'adjust';
update store.programme_review
set cancelling_man_hours_saved = yearly_man_hours_saved, cancelling_labour_saving = yearly_labour_saving,
    cancelling_replacement_saving = nullif(yearly_saving, yearly_labour_saving)
where outcome = 'cancel';
