-- Which of a unit's removals or installations on one day a row is. Null for the first.
alter table store.removals_rows add column nth_that_day double;
