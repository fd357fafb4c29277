"""The review, the savings, the removal rates and the forecast: of one task, and of the whole programme."""

import json

from rich.console import Console

from onwing.cli.terminal import Facts, text
from onwing.phrases import package_in_words, saving_in_words
from schemas.studies.common import StudyOutcome
from schemas.wording import Row, amount, counted, figure, listed
from warehouse.queries import Published

_PART = "part_number = ? and aircraft_type = ?"
_ABOVE_THEIR_LEVEL = """
    select distinct part_number from alert_levels
    where exceeded and month = (select max(month) from alert_levels)
        and month >= (select date_trunc('month', as_of) - interval 2 month from runs order by run_id desc limit 1)
    order by part_number
"""
_BY_DIRECTION = """
    select coalesce(yearly_man_hours_saved < 0, outcome = 'adjust' and verdict = 'shorten') as shorter,
        sum(yearly_man_hours_saved) as yearly_man_hours_saved, sum(yearly_saving) as yearly_saving
    from programme_review group by all order by shorter
"""
_PACKAGED = "select count(distinct task), sum(yearly_man_hours_added) from task_packages where letter_check is not null"
_FINDINGS_SHOWN = 5


def run_settings(warehouse: Published) -> Row:
    settings: Row = json.loads(warehouse.run()["settings"])
    return settings


def _rates(row: Row) -> str:
    figures = {
        "MTBUR": amount(row["mtbur"], "FH"),
        "MTBF": amount(row["mtbf"], "FH"),
        "no fault found": "" if row["no_fault_found_rate"] is None else f"{row['no_fault_found_rate']:.0%}",
    }
    counts = f"{counted(row['unscheduled'], 'unscheduled removal')} in {amount(row['unit_hours'])} unit hours"
    counts += f" in the 12 months to {row['month']:%Y-%m}" + ("" if row["complete"] else ", not all of them on record")
    return "; ".join([counts, *(f"{name} {value}" for name, value in figures.items() if value)])


def _about_part(warehouse: Published, part: list[str], probability: float) -> Facts:
    def rows(sql: str) -> list[Row]:
        return warehouse.ask(sql, part).to_dicts()

    year = rows(f"from removal_rates where {_PART} and months = 12 and unit_hours > 0 order by month desc limit 1")
    levels = rows(f"from alert_levels where {_PART} and alert_level is not null order by month desc limit 1")
    serials = [row["serial_number"] for row in rows("from short_life_units where family = ? and aircraft_type = ?")]
    return [
        *(("Removals", _rates(row)) for row in year),
        *(
            (
                "Removal rate",
                f"{figure(row['removal_rate'])} for 1,000 unit hours in the 3 months to {row['month']:%Y-%m}, "
                f"{'above' if row['exceeded'] else 'within'} the alert level of {figure(row['alert_level'])}",
            )
            for row in levels
        ),
        *(
            (
                "Next 12 months",
                f"{figure(row['expected_removals'])} removals expected, {figure(row['expected_failures'])} of them "
                f"failures ({100 * probability:g}% interval {row['removals_lower']:,} to {row['removals_upper']:,})",
            )
            for row in rows(f"from forecasts where {_PART}")
        ),
        ("Short lives", f"serial {listed(serials)} (view `short_life_units`)" if serials else None),
    ]


def about_task(warehouse: Published, row: Row, settings: Row) -> Facts:
    review = warehouse.ask("from programme_review where task = ?", [row["task"]]).row(0, named=True)
    findings = warehouse.ask("select message from programme_findings where task = ?", [row["task"]])["message"]
    said = warehouse.ask(
        "select reason from recommendations where task = $1 union select reason from thresholds where task = $1",
        [row["task"]],
    )["reason"]
    packaged = (
        warehouse.ask("from task_packages where task = ?", [row["task"]]).to_dicts()
        if warehouse.has("task_packages")
        else []
    )
    why = "" if review["reason"] in said else f": {review['reason']}"
    pending = ", pending its safety review" if review["safety_review"] else ""
    return [
        ("Review", f"{review['outcome']}, at the step '{review['step']}'{pending}{why}"),
        ("Saving", saving_in_words(review, settings["costs"]["currency"])),
        *(("Finding", f"{message}.") for message in findings),
        *(("Letter check", package_in_words(each, len(packaged) > 1)) for each in packaged),
        *_about_part(warehouse, [row["part_number"], row["aircraft_type"]], settings["rates"]["forecast_probability"]),
    ]


def print_studies(out: Console, warehouse: Published) -> None:
    rows = warehouse.ask("select study, outcome, summary from studies").rows() if warehouse.has("studies") else []
    if rows:
        out.print(text("\nStudies", "bold"))
    for study, outcome, summary in rows:
        out.print(text(f"- {study}: {summary}", "" if outcome == StudyOutcome.SOLVED else "yellow"))


def print_programme(out: Console, warehouse: Published) -> None:
    if not warehouse.has("programme_totals"):
        return
    if outcomes := warehouse.ask("select tasks, outcome from programme_totals where outcome <> 'total'").rows():
        out.print(text(f"\nProgramme review: {', '.join(f'{count:,} {name}' for count, name in outcomes)}", "bold"))
    for row in warehouse.ask(_BY_DIRECTION).iter_rows(named=True):
        if saving := saving_in_words(row, run_settings(warehouse)["costs"]["currency"]):
            out.print(text(f"{'Shortening' if row['shorter'] else 'Cancelling and extending'} as advised {saving}."))
    if warehouse.has("task_packages") and (packaged := warehouse.ask(_PACKAGED).row(0))[0]:
        added = f", which adds {figure(packaged[1])} man-hours a year" if packaged[1] else ""
        out.print(text(f"{counted(packaged[0], 'task')} fit a letter check{added} (view `check_packages`)."))
    findings = warehouse.ask("select coalesce(task, part_number), message from programme_findings")
    for subject, message in findings.head(_FINDINGS_SHOWN).iter_rows():
        out.print(text(f"- {subject}: {message}."))
    if findings.height > _FINDINGS_SHOWN:
        out.print(text(f"... and {findings.height - _FINDINGS_SHOWN:,} more in the view `programme_findings`"))
    high = warehouse.ask(_ABOVE_THEIR_LEVEL)
    if high.height:
        out.print(text(f"Above their alert level: {listed(high['part_number'])} (view `alert_levels`)", "yellow"))
    rogues = warehouse.ask("select part_number || ' serial ' || serial_number from short_life_units").to_series()
    if rogues.len():
        out.print(text(f"Repeated short lives: {listed(rogues, 3)} (view `short_life_units`)"))
