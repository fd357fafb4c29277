"""The rows of a system's failure conditions and of their cut sets."""

from collections.abc import Iterator

from schemas.studies.common import StudyOutcome
from schemas.wording import Row, amount, at_present, chance, figure, listed, words
from transforms.studies.systems.chain import markov_probability
from transforms.studies.systems.classification import CODE_OF_CATEGORY, CODES, categories_of, system_task
from transforms.studies.systems.formula import CutSet, probability
from transforms.studies.systems.optimiser import tidy
from transforms.studies.systems.solution import Solution


def cut_set_name(members: CutSet) -> str:
    """Return a cut set as `a + b`."""
    return " + ".join(members)


def _unmet(solution: Solution, name: str) -> Row:
    responsible, limit = solution.responsible[name], solution.study.conditions[name].limit
    least = sum(solution.by_cut_set(name, solution.complete({})).values())
    members = {member for each in responsible for member in each}
    how = "no check bears on it" if len(responsible) == 1 else "no check bears on them"
    if solution.hidden & members:
        how = f"that is with checks every {amount(solution.shortest, 'FH')}"
    if deferred := sorted(members & solution.units.deferrals.keys()):
        how += f"; a shorter rectification of {listed(deferred)} would lower it"
    which = f"the cut set{'s' * (len(responsible) > 1)} {listed(map(cut_set_name, responsible))}"
    reason = f"Redesign: no interval meets the limit of {chance(limit)}. "
    reason += f"It is at least {chance(least)} because of {which}, and {how}."
    return {"outcome": StudyOutcome.REDESIGN.value, "probability": tidy(least, 9), "reason": reason}


def _met(solution: Solution, name: str) -> Row:
    logic, limit, units = solution.logic[name], solution.study.conditions[name].limit, solution.units
    packaged, checked = solution.complete(solution.packaged), solution.hidden.intersection(logic.members)
    deferred = any(solution.deferrals.get(member, (0,))[0] for member in logic.members)
    figures = {
        "probability": probability(logic, units, solution.complete(solution.optimum.intervals)),
        "packaged_probability": probability(logic, units, packaged),
        "markov_probability": markov_probability(logic, units, packaged),
    }
    figures["mmel_probability"] = (
        markov_probability(logic, solution.deferring, solution.in_force) if deferred else figures["markov_probability"]
    )
    if checked and checked <= solution.mpd.keys():
        figures["mpd_probability"] = markov_probability(logic, units, solution.mpd)
    row: Row = {key: tidy(value, 9) for key, value in figures.items()}
    multiplier = solution.optimum.multipliers[name]
    verified = max(row["markov_probability"], row["mmel_probability"]) <= limit * (1 + 1e-8)
    reason = f"Its limit does not bind: the optimum uses {100 * row['probability'] / limit:.3g}% of it."
    if multiplier:
        price = f"{figure(10 * multiplier * solution.labour_rate * limit)} {solution.site.settings.costs.currency}"
        reason = f"Its limit binds: each 1% more of it would save about {price} in 1,000 FH."
    reason += f" As packaged, the Markov chain gives {chance(row['markov_probability'])}"
    reason += f", {'within' if verified else 'and does not verify'} the limit of {chance(limit)}."
    if (at_mpd := row.get("mpd_probability")) is not None:
        side = "above" if at_mpd > limit else "within"
        reason += f" {at_present(solution.in_amp)} it is {chance(at_mpd)}, {side} the limit."
    return row | {
        "outcome": (StudyOutcome.SOLVED if verified else StudyOutcome.INSUFFICIENT_DATA).value,
        "binds": bool(multiplier),
        "multiplier": tidy(multiplier * solution.labour_rate, 8),
        "verified": verified,
        "reason": reason,
    }


def _classified(solution: Solution, name: str, row: Row) -> Row:
    condition = solution.study.conditions[name]
    category, *milder = categories_of(condition)
    task, code = system_task(condition, not solution.logic[name].latent)
    basis = f"its severity is {condition.severity}"
    if condition.severity is None:
        basis = "its severity is not stated, and its limit allows no worse"
    elif category == "III":
        basis += " and it interrupts a flight" if not milder else " and interrupts_flight is not stated"
    how = {"none": "The crew notices it", "read_recorded_data": "It is hidden, and recorded data show it"}
    text = f"Category {category}: {basis}. {how.get(task, f'It is hidden, so the system needs an {words(task)}')}."
    codes = [CODE_OF_CATEGORY[category]] * (row["outcome"] == StudyOutcome.REDESIGN) + [code] * bool(code)
    if code:
        row |= {"outcome": StudyOutcome.REDESIGN.value, "reason": f"{row['reason']} Redesign ({code}): {CODES[code]}."}
    return row | {
        "effect_category": category,
        "system_task": task,
        "redesign_code": ", ".join(filter(None, codes)) or None,
        "classification": text,
    }


def condition_rows(solution: Solution) -> Iterator[Row]:
    """Yield the rows of `study_conditions`."""
    for name, condition in solution.study.conditions.items():
        if name in solution.met:
            row = _met(solution, name)
        elif name in solution.responsible:
            row = _unmet(solution, name)
        else:
            lacks = (f"For {unit}, {solution.lives[unit].basis}." for unit in solution.unrated(name))
            row = {"outcome": StudyOutcome.INSUFFICIENT_DATA.value, "reason": " ".join(["A rate is missing.", *lacks])}
        yield {"condition": name, "limit": condition.limit} | _classified(solution, name, row)


def cut_set_rows(solution: Solution) -> Iterator[Row]:
    """Yield the rows of `study_cut_sets`, at the packaged intervals, or the shortest if the limit is not met."""
    for name, logic in solution.logic.items():
        chances = solution.by_cut_set(name, solution.complete(solution.packaged if name in solution.met else {}))
        total = 0 if solution.unrated(name) else sum(chances.values())
        for members in sorted(logic.cut_sets, key=lambda each: -chances.get(each, 0)):
            yield {
                "condition": name,
                "cut_set": cut_set_name(members),
                "members": len(members),
                "probability": tidy(chances[members], 9) if members in chances else None,
                "share": chances[members] / total if total else None,
                "responsible": members in solution.responsible.get(name, ()),
            }
