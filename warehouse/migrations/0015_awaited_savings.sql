-- This holds the latest run only.
create table store.awaited_savings (task varchar not null, man_hours_saved double, labour_saving double);

-- Drift is measured between two optimums of a task's cards, or two of its parts.
alter table store.reported add column from_cards boolean;

-- A call that rests on a demonstration has a lower bound, and may have no optimum.
alter table store.backtest_verdicts add column method varchar;
alter table store.backtest_verdicts add column optimal_lower double;
alter table store.backtest_verdicts add column later_optimal_lower double;
