-- Models and forecasts with borrowed strength, and how a backtest scored them.
create table store.pooled_fits (
    family varchar not null, aircraft_type varchar not null, clock varchar not null, model varchar not null,
    chapter varchar, failures bigint not null, parts bigint not null,
    shape double, scale double, b20 double, shape_spread double, b20_spread double,
    stated_mtbf double, stated_shape double, prior_shape double, prior_b20 double,
    prior_slope double, prior_shape_spread double, prior_b20_spread double
);

create table store.pooled_forecasts (
    family varchar not null, aircraft_type varchar not null, clock varchar not null, own_basis varchar not null,
    in_use boolean not null, expected_failures double, expected_removals double,
    removals_lower double, removals_upper double, removals_mean double, removals_variance double,
    own_expected_removals double, own_removals_lower double, own_removals_upper double,
    own_removals_mean double, own_removals_variance double
);

alter table store.backtest add column pooled_outcome varchar;
alter table store.backtest_forecasts add column pooled_removals double;
alter table store.backtest_forecasts add column pooled_lower double;
alter table store.backtest_forecasts add column pooled_upper double;
alter table store.backtest_forecasts add column pooled_score double;
alter table store.backtest_forecasts add column own_score double;
alter table store.backtest_forecasts add column baseline_score double;
