"""Writes the synthetic airline as a site."""

import os
import time
from dataclasses import asdict
from datetime import date

import numpy as np
import polars as pl

from onwing.demo.a_check import A_CHECK
from onwing.demo.changes import amp
from onwing.demo.flying import daily_log, fleet_table, fly
from onwing.demo.programme import programme
from onwing.demo.showcases import TYPES
from onwing.demo.simulator import simulate
from onwing.demo.studies import studies
from onwing.demo.task_records import task_records
from onwing.demo.technical_log import technical_log
from schemas.errors import OnwingError
from schemas.inputs import REMOVALS
from schemas.settings.reading import InboxSettings
from schemas.site import Site

SEED = 1
FIRST_DAY, LAST_DAY = date(2016, 1, 1), date(2025, 12, 31)
TRUTH, TRUTH_OF_TASKS, TRUTH_OF_CHAPTERS = "true_parameters.csv", "true_findings.csv", "true_reports.csv"
_SETTINGS = f"""\
# A synthetic airline made by `onwing demo`. No aircraft, part or record in it is real.
synthetic = true
records_start = {FIRST_DAY}

[letter_checks]
A = "{A_CHECK} FH"
2A = "1500 FH"
4A = "3000 FH"
C = "6000 FH OR 24 MO"
2C = "12000 FH OR 48 MO"
4C = "24000 FH OR 96 MO"
"""


def airline(seed: int = SEED) -> tuple[dict[str, pl.DataFrame], dict[str, pl.DataFrame]]:
    """Return the input files by kind, and the true parameters of the parts, tasks and chapters, by file name."""
    random = np.random.default_rng(seed)
    fleet = fly(TYPES, FIRST_DAY, LAST_DAY, random)
    parts, tasks = programme(random)
    installations = pl.concat(simulate(part, fleet, random) for part in parts)
    # As in most exports, installed units are not listed, except those whose robbery left a record.
    on_file = installations.filter(pl.col("removed_date").is_not_null() | (pl.col("carried_DY") > 0))
    truth = pl.DataFrame([asdict(part) for part in parts], infer_schema_length=None).rename({"number": "part_number"})
    records = task_records(tasks, parts, fleet, installations, seed)
    log = technical_log(fleet, records.findings, seed)
    files = {
        "fleet": fleet_table(fleet),
        "utilisation": daily_log(fleet),
        "removals": on_file.select(name for name in REMOVALS.schema if name in installations.columns).sort(
            "removed_date", nulls_last=True, maintain_order=True
        ),
        "parts": truth.explode("types").select(
            "part_number",
            aircraft_type="types",
            quantity_per_aircraft="quantity",
            name="name",
            ata=pl.col("part_number").str.head(2),
            repair="repair",
            planned_cost="planned_cost",
            failure_cost="failure_cost",
        ),
        "mpd": pl.DataFrame([asdict(task) for task in tasks], infer_schema_length=None),
        "amp": amp(),
        "inspections": records.cards,
        "findings": records.findings,
        "defects": log.defects,
        "interruptions": log.interruptions,
    }
    of_parts = truth.select("part_number", "name", "repair", "clock", "shape", "scale", "at_the_coast")
    return files, {TRUTH: of_parts, TRUTH_OF_TASKS: records.truth, TRUTH_OF_CHAPTERS: log.truth}


def write_demo(site: Site) -> None:
    """Write the demo's settings, inputs and studies. Leave an earlier demo as it is, and refuse any other site."""
    if (site.root / TRUTH).exists() and site.settings.exists() and site.inbox.is_dir():
        return
    if site.settings.exists() or site.warehouse.exists() or any([*site.inbox.glob("*"), *site.studies.glob("*")]):
        raise OnwingError(
            f"{site.root} is already a site, and the demo would mix with its data. "
            "Name a new folder: `onwing demo my-demo`."
        )
    files, truths = airline()
    settled = time.time() - InboxSettings().settle_seconds  # they are whole, so the run need not wait for them
    site.inbox.mkdir(parents=True, exist_ok=True)
    site.settings.write_text(_SETTINGS, encoding="utf-8")
    for kind, frame in files.items():
        (file := site.inbox / f"{kind}.csv").write_bytes(frame.write_csv().encode())
        os.utime(file, (settled, settled))
    site.studies.mkdir(exist_ok=True)
    for name, text in studies().items():
        (site.studies / name).write_bytes(text.encode())
    for name, truth in truths.items():
        (site.root / name).write_bytes(truth.write_csv().encode())
