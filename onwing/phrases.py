"""Rows of the views in words, for the terminal and the pages alike."""

import json
from collections.abc import Callable
from decimal import Decimal
from math import isinf

from schemas.alerts import THRESHOLD
from schemas.codes import STATED_SHAPES, STATUS_IN_WORDS, Method, Model, Status
from schemas.notices import on_lives
from schemas.settings import PolicySettings, Settings
from schemas.wording import Row, amount, counted, figure, in_unit, limit_in_words, percent, sentence, words
from transforms.alerts.causes import flattened

MODEL_IN_WORDS = {Model.WEIBULL: "Weibull", Model.POWER_LAW: "Power law"}
CHOSEN = "chosen and not as advised"


def part_on_type(part_number: str | None, aircraft_type: str | None) -> str:
    """Return "part on type", or the part alone if it has no type because it is not on record."""
    return " on ".join(filter(None, [part_number, aircraft_type]))


def unit_of(row: Row) -> str | None:
    """Return the unit in which a row's amounts read: its limit's own if it has one, and else its clock."""
    return row.get("unit") or row.get("clock")


def programme_of(limit: Row) -> str:
    """Return whose limit is in force in a row: `AMP` or `MPD`."""
    return "AMP" if limit["amp_interval"] else "MPD"


def in_full(value: float) -> str:
    """Return a stated figure with all its digits and no exponent: 1e-05 as 0.00001."""
    return f"{Decimal(f'{value:.12g}'):f}"


def range_in_words(lower: float | None, upper: float | None, unit: str | None, between: str = " to ") -> str:
    """Return two bounds in a unit, which is not named; "at least" the lower if it is alone; or "" if there are none."""
    if upper is None:
        return f"at least {bare(lower, unit)}" if lower else ""
    return "" if lower == upper else between.join(bare(each, unit) for each in (lower, upper))


def bounds_in_words(row: Row, between: str = " to ") -> str:
    """Return the bounds of a row's optimum in its unit, which is not named; or "" if it has none."""
    return range_in_words(row["optimal_lower"], row["optimal_upper"], unit_of(row), between)


def demonstrated_in_words(row: Row) -> str | None:
    """Return "at least 1,255 FH" for a row that rests on a demonstration, and so has a lower bound alone."""
    lower = row["optimal_lower"]
    return f"at least {amount(lower, unit_of(row))}" if lower and row["optimal_upper"] is None else None


def shown_in_words(row: Row) -> str:
    """Return a row's optimum with its bounds, or else what it demonstrates."""
    if row["optimal_interval"] is None:
        return f"an optimum of {at_least}" if (at_least := demonstrated_in_words(row)) else "no interval yet"
    bounds = f" ({between})" if (between := bounds_in_words(row)) else ""
    return f"an optimum of {amount(row['optimal_interval'], unit_of(row))}{bounds}"


def rests_on_cards(row: Row) -> bool:
    """Return whether a limit was judged on its task's cards, so that its `failures` are spoilt trials."""
    return row["part_number"] is None and row["failures"] is not None


def bare(value: float | None, unit: str | None) -> str:
    """Return an amount in a unit, without the unit's name."""
    return amount(value and in_unit(value, unit))


def why_no_estimate(fit: Row, policy: PolicySettings) -> str | None:
    """Return why a row of `fits` is not usable, or None if it is."""
    status = Status(fit["status"])
    if fit["usable"]:
        return None
    # Earlier releases gave these two the status `ok`.
    if status in (Status.OK, Status.TOO_FEW_FAILURES) and fit["failures"] < policy.min_failures:
        return f"it takes {counted(policy.min_failures, 'failure')}"
    if status == Status.OK and (not STATED_SHAPES[0] <= fit["shape"] <= STATED_SHAPES[1] or isinf(fit["shape_upper"])):
        status = Status.EXTREME_SHAPE
    return STATUS_IN_WORDS.get(status, on_lives.SURVIVORS_UNKNOWN.sentence)


def model_in_words(fit: Row, policy: PolicySettings) -> str:
    """Return a fit's model, shape, bounds and scale, or why it has no estimate."""
    name, status = MODEL_IN_WORDS[Model(fit["model"])], Status(fit["status"])
    if why := why_no_estimate(fit, policy):
        return f"{name}: no estimate, because {why}"
    basis = {Status.STATED: "stated", Status.WEIBAYES: "stated; the scale is fitted to it"}.get(status)
    basis = basis or f"{policy.confidence:.0%} bounds {amount(fit['shape_lower'])} to {amount(fit['shape_upper'])}"
    return f"{name}, shape {figure(fit['shape'])} ({basis}), scale {amount(fit['scale'], fit['clock'])}"


def exposure_in_words(exposure: Row) -> str | None:
    """Return a row of `exposure`: the fleet's service, and where it went. None if there is no service."""
    if not exposure["fleet_exposure"]:
        return None
    terms = {
        "left_out": "left out",
        "vacant": "with no unit on record",
        "overlapping": "counted twice",
        "stated_difference": "from stated ages that differ from the log",
        "without_log": "on aircraft with no log",
        "unexplained": "unexplained",
    }
    rest = "".join(f", {figure(exposure[name])} {words}" for name, words in terms.items() if abs(exposure[name]) >= 0.5)
    fleet = amount(exposure["fleet_exposure"], exposure["clock"])
    return f"{fleet} by the fleet's positions: {figure(exposure['in_lives'])} in these lives{rest}"


def optimum_in_words(row: Row, confidence: float) -> str | None:
    """Return a limit's optimum with its method and bounds, or else what is demonstrated, or else None."""
    at_least = demonstrated_in_words(row)
    if row["optimal_interval"] is None:
        return at_least and f"{at_least}, demonstrated with {100 * confidence:g}% confidence"
    if at_least:
        return f"{amount(row['optimal_interval'], unit_of(row))}; {at_least} is demonstrated"
    optimum = amount(row["optimal_interval"], unit_of(row))
    by_target = row["method"] == Method.RELIABILITY_TARGET and not row.get("first")
    optimum += f" for a reliability of {row['required_reliability']:g}" if by_target else f" by {words(row['method'])}"
    if bounds := bounds_in_words(row):
        optimum += f"; bounds {bounds} ({100 * confidence:g}% each side)"
        if row.get("sequential_lower") is not None:
            optimum += f"; for repeated looks, at least {bare(row['sequential_lower'], unit_of(row))}"
    return optimum


def inputs_in_words(method: Row, currency: str) -> str:
    """Return the inputs that a row of `interval_methods` states."""
    unit = unit_of(method)
    ways: dict[str, Callable[..., str]] = {
        "required_reliability": lambda value: f"reliability {value:g}",
        "allowed_failures": lambda value: f"{counted(value, 'failure')} allowed",
        "allowed_probability": lambda value: f"allowed probability {in_full(value)}",
        "test_accuracy": lambda value: f"accuracy {value:g}",
        "tests": lambda value: counted(value, "test"),
        "pf_interval": lambda value: f"P-F interval {amount(value, unit)}",
        "onset_age": lambda value: f"onset at {amount(value, unit)}",
        "first_due": lambda value: f"first due at {amount(value, unit)}",
        "required_availability": lambda value: f"availability {value:g}",
        "protected_part": lambda value: f"protects {value}",
        "demand_rate": lambda value: f"which fails every {amount(1 / value, unit)}",
        "planned_cost": lambda value: f"planned {amount(value, currency)}",
        "failure_cost": lambda value: f"failure {amount(value, currency)}",
    }
    return ", ".join(way(method[name]) for name, way in ways.items() if method[name] is not None)


def saving_in_words(row: Row, currency: str) -> str:
    """Return a row of `task_savings` or `savings_totals` as sentences: its labour, then its replacements."""
    verbs = {"saved": "saves", "added": "adds"}
    labour = " and ".join(
        f"{verb} {figure(hours)} man-hours a year ({figure(row[f'labour_{way}'])} {currency} of labour)"
        for way, verb in verbs.items()
        if (hours := row[f"man_hours_{way}"])
    )
    said = [labour or ("its labour is not costed" if row["labour_saved"] is None else "the labour stays the same")]
    money = {verb: row[f"replacements_{way}"] for way, verb in verbs.items()}
    if replacements := " and ".join(f"{verb} {figure(value)} {currency}" for verb, value in money.items() if value):
        said.append(f"in replacements and failures, with their labour included, it {replacements} a year")
    return " ".join(map(sentence, said))


def package_in_words(row: Row, with_type: bool) -> str:
    """Return a row of `task_packages`: the letter check, and how much of the interval it gives up."""
    said = [f"On {row['aircraft_type']}:"] * with_type
    if row["letter_check"]:
        lost = row["given_up"] and f"{amount(row['given_up'], unit_of(row))} ({percent(row['share_given_up'])})"
        packaged = amount(row["packaged_interval"], unit_of(row))
        said.append(f"{row['letter_check']}, at {packaged}, which gives up {lost or 'nothing'}.")
    return " ".join(filter(None, [*said, row["reason"]]))


def choice_in_words(choice: str, interval: object, threshold: object, until: object) -> str:
    """Return a decision and its terms, as "accept, interval 2000 FC"."""
    terms = (interval and f"interval {interval}", threshold and f"threshold {threshold}", until and f"until {until}")
    return ", ".join(map(str, filter(None, (choice, *terms))))


def decision_in_words(row: Row) -> str:
    """Return a row of `decisions`: what was decided, by whom, when and why, and whether it no longer stands."""
    what = choice_in_words(row["decision"].capitalize(), row["interval"], row["threshold"], row["snoozed_until"])
    status = "" if row["status"] == "standing" else f", {row['status']} since"
    what += f", {CHOSEN}" * bool(row["chosen"])
    return f"{what} ({row['decided_by']}, {row['decided_at']:%Y-%m-%d}{status}): {row['why']}{_cautions(row)}"


def _cautions(row: Row) -> str:
    return "".join(f" Caution: {line}" for line in (row["cautions"] or "").splitlines())


def step_in_words(row: Row) -> str:
    """Return a row of `change_steps`: the state that a change reached, by whom and when, and on what terms."""
    day = row["effective_date"] and f"effective {row['effective_date']}"
    what = ", ".join(filter(None, (words(row["state"]).capitalize(), row["reference"], day)))
    why = f": {row['why']}" if row["why"] else "."
    return f"{what} ({row['taken_by']}, {row['taken_at']:%Y-%m-%d}){why}{_cautions(row)}"


def what_changed(change: Row) -> str:
    """Return a row of `changes`: how the verdict, safety review, MPD, optimum and advice moved."""

    def step(name: str, label: str, worded: Callable[[float | None, str | None], str] = limit_in_words) -> str | None:
        old, new = (worded(change[each], change["unit"]) or "none" for each in (f"old_{name}", name))
        unit = new.rpartition(" ")[2]
        return None if old == new else f"{label} {old.removesuffix(f' {unit}')} to {new}"

    old, new = (words(change[name] or "") for name in ("old_verdict", "verdict"))
    if not (old and new):
        parts = [f"new, {new}" if new else f"gone, was {old}"]
    else:
        safety = {(False, True): "needs a safety review", (True, False): "no longer needs a safety review"}
        optional = (
            safety.get((change["old_safety_review"], change["safety_review"])),
            step("mpd_interval", "MPD"),
            step("amp_interval", "AMP"),
            step("optimal_interval", "optimum", amount),
            step("recommended_interval", "advised"),
        )
        parts = [f"still {new}" if old == new else f"{old} to {new}", *filter(None, optional)]
    return ("threshold " if change["applies_to"] == THRESHOLD else "") + ", ".join(parts)


def stated_settings(run: Row) -> list[str]:
    """Return "key = value" for each setting of a row of `runs` that is not the default."""
    defaults, own = flattened(Settings().model_dump(mode="json")), flattened(json.loads(run["settings"]))
    return [
        f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in own.items() if value != defaults.get(key)
    ]
