"""The demo's studies. Rates, patterns and some costs come from the fits; every other figure is invented."""

import polars as pl

_HYDRAULICS = """\
# Synthetic. Two engine-driven pumps, backed by a standby pump and a ram-air turbine.
kind = "system"
title = "Hydraulic power of the JET-180"
aircraft_type = "JET-180"
flight_hours = 2.2

[components]
left_pump = { part_number = "2910-01", hidden = false, mechanical = true }
right_pump = { part_number = "2910-01", hidden = false, mechanical = true }

[components.standby_pump]
part_number = "2930-01"       # its rate is refitted every night
hidden = true
mechanical = true
check_hours = 0.5
replace_hours = 0.5
task = "29-30-00-01-01"       # which the study therefore caps

[components.changeover_valve]
part_number = "2990-06"
rate = 4e-6                   # until the part has enough failures for a fit
hidden = true
mechanical = true
check_hours = 2.0

[components.ram_air_turbine]
rate = 1e-5
hidden = true
mechanical = true
check_hours = 6.0

[conditions.loss_of_one_system]
severity = "major"
limit = 9e-6
cut_sets = [
    ["left_pump", "standby_pump"], ["left_pump", "changeover_valve"],
    ["right_pump", "standby_pump"], ["right_pump", "changeover_valve"],
]

[conditions.loss_of_all_power]
severity = "catastrophic"
limit = 1e-9
cut_sets = [
    ["left_pump", "right_pump", "standby_pump", "ram_air_turbine"],
    ["left_pump", "right_pump", "changeover_valve", "ram_air_turbine"],
]

[conditions.no_emergency_power]
severity = "minor"
interrupts_flight = false
limit = 6e-3
cut_sets = [["standby_pump", "ram_air_turbine"]]
"""
_ENGINE = """\
# Synthetic. The failure modes are in the table beside this file.
kind = "strategy"
title = "Engine accessories of the JET-180"
aircraft_type = "JET-180"
horizon = 30000
downtime_cost = 4000
failure_modes = "engine-accessories.csv"

[groups.one_vibration_sensor]
saving = 400000
tasks = { generator_bearing = "CBM", starter_wear = "CBM" }

[groups.cowl_open_once]
saving = 60000
tasks = { generator_seal = "PM_S", starter_wear = "PM_HT" }
"""
_MONITORED = dict.fromkeys(("cbm_observable", "cbm_methods", "cbm_sensors", "cbm_performance", "cbm_credit"), "yes")
_GENERATOR = {"part_number": "2420-01", "consequence": "operational", "planned_cost": 18_000, "failure_cost": 45_000}
_MODES: dict[str, dict[str, object]] = {
    "generator_bearing": {"description": "Generator bearing wears", **_GENERATOR, "share": 0.7, "failure_downtime": 6}
    | _MONITORED
    | {"cbm_detection": 0.9, "cbm_warning": 300, "cbm_cost": 0.2, "cbm_investment": 600_000}
    | {"pf_interval": 1500, "test_accuracy": 0.5, "inspection_cost": 400},
    "generator_seal": {"description": "Generator loses its oil", **_GENERATOR, "share": 0.3, "failure_downtime": 6}
    | {"servicing_interval": 800, "servicing_effect": 0.6, "servicing_cost": 150},
    "starter_wear": {"description": "Starter clutch wears", "part_number": "8010-01", "consequence": "operational"}
    | _MONITORED
    | {"cbm_detection": 0.85, "cbm_warning": 200, "cbm_cost": 0.1, "cbm_investment": 900_000, "failure_downtime": 4},
    "pump_seizure": {"description": "Pump seizes and shears its drive", "part_number": "2910-01", "share": 0.4}
    | {"consequence": "safety", "severity": "critical", "planned_cost": 9000, "failure_cost": 60_000}
    | _MONITORED
    | {"cbm_credit": "no", "pf_interval": 3000, "test_accuracy": 0.8, "inspection_cost": 250},
    "overpressure_valve_stuck": {"description": "Overpressure valve sticks shut", "part_number": "3620-01"}
    | {"consequence": "safety", "severity": "critical", "hidden": "yes", "demand_rate": 6e-5}
    | {"planned_cost": 2500, "failure_cost": 250_000, "check_cost": 110},
    "fan_air_valve_binds": {"description": "Fan air valve linkage binds", "part_number": "3610-05"}
    | {"consequence": "economic", "planned_cost": 5000, "failure_cost": 7000}
    | {"lubrication_interval": 3000, "lubrication_effect": 0.4, "lubrication_cost": 60},
    "pressure_sensor_drift": {"description": "Bleed pressure sensor drifts", "part_number": "3610-03"}
    | {"consequence": "economic", "severity": "negligible", "planned_cost": 900, "failure_cost": 1300},
    "mount_bolt_fatigue": {"description": "Accessory mount bolt cracks", "shape": 4, "scale": 90_000, "quantity": 8}
    | {"consequence": "safety", "severity": "critical", "planned_cost": 120, "failure_cost": 150_000}
    | {"mandated": "PM_HT", "mandated_interval": 20_000},
}


def studies() -> dict[str, str]:
    """Return the text of each file in studies/, by name."""
    usual = {"description": None, "part_number": None, "consequence": None, "severity": "marginal", "hidden": "no"}
    rows = [{"failure_mode": name} | usual | cells for name, cells in _MODES.items()]
    texts = ({key: None if value is None else str(value) for key, value in row.items()} for row in rows)
    table = pl.DataFrame(texts, infer_schema_length=None).write_csv()
    return {"hydraulics.toml": _HYDRAULICS, "engine-accessories.toml": _ENGINE, "engine-accessories.csv": table}
