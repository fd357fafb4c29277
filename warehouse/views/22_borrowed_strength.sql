-- One row is a part's model on a type and clock, with strength borrowed from the other parts. No verdict rests on it.
create or replace view pooled_fits as
select
    family as part_number, aircraft_type, clock, failures, shape, scale, model, b20, shape_spread, b20_spread,
    parts, chapter, stated_mtbf, stated_shape, prior_shape, prior_b20, prior_slope, prior_shape_spread, prior_b20_spread
from store.pooled_fits
order by family, aircraft_type, clock;

-- One row is a part with few failures or no model: its next twelve months by its pooled model, and by its own records.
create or replace view pooled_forecasts as
select
    family as part_number, aircraft_type, clock, in_use, expected_removals,
    removals_lower::bigint as removals_lower, removals_upper::bigint as removals_upper, expected_failures,
    own_basis, own_expected_removals,
    own_removals_lower::bigint as own_removals_lower, own_removals_upper::bigint as own_removals_upper
from store.pooled_forecasts
order by family, aircraft_type;

-- One row is a way to forecast, on those of the backtest's parts and days that had a pooled forecast and no blocking
-- notice. `score` is the mean ranked probability score, of which less is better.
create or replace view backtest_pooling as
with scored as (from backtest_forecasts where pooled_score is not null and doubt is null),
methods as (
    select 1 as place, 'pooled' as method, removals, pooled_removals as expected, pooled_score as score,
        removals between pooled_lower and pooled_upper as inside
    from scored
    union all
    select 2, 'own_records', removals, expected_removals, own_score, outcome = 'inside' from scored
    union all
    select 3, 'constant_rate', removals, baseline_removals, baseline_score, removals between baseline_lower and baseline_upper
    from scored
)
select
    method, count(*) as forecasts, sum(removals)::bigint as removals, sum(expected) as expected_removals,
    avg(score) as score, avg(abs(removals - expected)) as mean_error, avg(inside::integer) as share_inside
from methods
group by place, method
order by place;
