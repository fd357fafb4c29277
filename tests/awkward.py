"""A site in which every text that a user can write would do harm if it were taken for anything but text."""

import numpy as np
import polars as pl

import onwing
from tests.studies import evident, hidden, toml
from tests.support import TestSite

MARKUP = "<script>hacked=1</script><img src=x onerror=hacked=1> [x](y) **b** :red[r] $a$ {{7*7}} &amp; '\" datum.x"
TASK, PART, TYPE = "=1+1 <b>&task=2#/../?%41", "<i>P</i>&type=[x](y)", "<u>T</u>'"
CURRENCY, BY = "</style><s>'\"$", "<r><t>Ann</t></r>"
STUDY = "=a&study=[x](y) #%41"
DESCRIPTIONS = {TASK: MARKUP, "00417": "=1+1", "3": "<r>x</r>", "4": "@SUM(1)\u202e\x1b[31m"}


def awkward_site(folder):
    """Two runs, a decision, a rejected row and 24 failures of one part, whose first task needs a safety review."""
    site, tails = TestSite(folder / "o'hare & [x](y)"), ["<a>A", "=B"]
    site.settings(f"records_start = 2024-01-01\nletter_checks.'<i>A' = '200 FH'\ncosts.currency = '''{CURRENCY}'''")
    days = pl.date_range(pl.date(2024, 1, 1), pl.date(2025, 6, 30), eager=True)
    ends = (np.random.default_rng(1).weibull(4, (2, 12)) * 42).round().cumsum(axis=1).astype(int)
    removals = [
        (PART, tail, f"+{tail}<q>{end}", str(days[int(end)]), "unscheduled")
        for tail, own in zip(tails, ends, strict=True)
        for end in own
    ]
    files = {
        "fleet": {"tail": tails, "aircraft_type": TYPE, "in_service_date": "2024-01-01"},
        "utilisation": pl.DataFrame({"tail": tails}).join(pl.DataFrame({"date": days, "hours": 10}), how="cross"),
        "parts": {"part_number": [PART], "aircraft_type": TYPE, "quantity_per_aircraft": 1, "name": MARKUP},
        "removals": pl.DataFrame(
            [*removals, (PART, tails[0], MARKUP, "<b>soon</b>", "scheduled")],
            ["part_number", "tail", "serial_number", "removed_date", "removal_type"],
            orient="row",
        ),
        "mpd": {
            "task": list(DESCRIPTIONS),
            "description": list(DESCRIPTIONS.values()),
            "task_type": ["DET", "DET", "<em>type</em>", "GVI"],
            "interval": ["500 FH", "260 FH", "100 FH", "<em>often</em>"],
            "fec": ["5", "6", "6", None],
            "source": "MRB",
            "part_number": PART,
            "man_hours": 2,
        },
    }
    units = {MARKUP: evident(1e-5), "=B": hidden(None, part_number=PART, task=TASK)}
    together = {"<b>c</b>": {"limit": 1e-3, "cut_sets": [list(units)]}}
    modes, groups = {MARKUP: {"costs": {"<s>x": 2}}}, {"@g": {"saving": 1, "tasks": {MARKUP: "<s>x"}}}
    (site.root / "studies").mkdir()
    for name, text in {
        STUDY: toml(kind="system", title=MARKUP, components=units, conditions=together),
        "modes": toml(kind="strategy", failure_modes=modes, groups=groups),
    }.items():
        (site.root / "studies" / f"{name}.toml").write_text(text, encoding="utf-8")
    site.run(as_of="2025-03-31", **{kind: pl.DataFrame(rows).write_csv().encode() for kind, rows in files.items()})
    onwing.run(site.root)
    onwing.decide(site.root, TASK, "reject", by=BY, why=MARKUP)
    return site
