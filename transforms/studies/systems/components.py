"""The rows of a system's components: each one's check or rectification interval, and its classification."""

from collections import defaultdict
from collections.abc import Iterator

from schemas.studies.common import StudyOutcome
from schemas.wording import Row, amount, chance, listed, sentence, words
from transforms.studies.systems import mmel
from transforms.studies.systems.classification import CODES, Place, categories_of, classify, probability_class
from transforms.studies.systems.formula import probability
from transforms.studies.systems.solution import UNLIMITED, Solution


def _checked(solution: Solution, name: str) -> Row:
    own = solution.conditions_of[name]
    row: Row = {"mpd_interval": solution.mpd.get(name), "man_hours": solution.man_hours[name]}
    row["programme"] = "AMP" if name in solution.in_amp else None
    unmet = [each for each in own if each not in solution.met]
    if (interval := solution.optimum.intervals.get(name)) is None:
        why = f"the limit of {listed(unmet)} is not shown to be met" if unmet else "no limit depends on its check"
        return row | {"reason": f"It has no interval, since {why}."}
    check, packaged = solution.letter_checks[name], solution.packaged[name]
    binding = [each for each in own if solution.optimum.multipliers.get(each)]
    by = f"the limit of {listed(binding)}" if binding else "its limits"
    if interval >= (solution.study.components[name].max_interval or UNLIMITED):
        by = "its max_interval" if interval < UNLIMITED else "nothing in an aircraft's life"
    reason, every = f"The optimum is {amount(interval, 'FH')}, set by {by}", amount(packaged, "FH")
    if check:
        reason += f", so it goes to the {check} check at {every}."
    elif solution.checks:
        reason += f". No letter check comes that often: check it on its own every {every}, or redesign."
    else:
        reason += f", and rounds down to {every}."
    if (cautious := solution.cautious.get(name, 0)) < packaged:
        holds = f"only {amount(cautious, 'FH')} holds" if cautious else "no interval holds"
        reason += f" With the rates at their upper bounds {holds}, so extend no task{' beyond that' * bool(cautious)}."
    if unmet:
        reason += f" That leaves out {listed(unmet)}, whose limit is not shown to be met."
    return row | {
        "optimal_interval": interval,
        "cautious_interval": solution.cautious.get(name),
        "letter_check": check,
        "packaged_interval": packaged,
        "given_up": interval - packaged,
        "reason": reason,
    }


def _deferred(solution: Solution, name: str) -> Row:
    stated, against = solution.study.components[name].rectification, solution.against_deferral(name)
    hours, by = solution.deferrals.get(name, (stated or 0.0, None))
    if not hours or against:
        no_room = f"the checks leave no room under the limit of {by}; state a rectification to reserve some"
        why = against or ("its rectification is stated as 0" if stated == 0 else no_room)
        counted = f" The study counts the {amount(stated, 'FH')} that it states." if stated else ""
        return {"mmel_interval": 0.0, "reason": f"No dispatch with it failed, since {why}.{counted}"}
    while_down = {
        each: probability(solution.logic[each].with_down(name), solution.deferring, solution.in_force)
        for each in solution.conditions_of[name]
    }
    worst = max(while_down, key=lambda each: while_down[each] / solution.study.conditions[each].limit)
    basis = "as stated" if stated else f"within the limit of {by}" if by else "the longest that is given"
    held = "" if stated else ", if each check is done as packaged or as its task is advised"
    return {
        "mmel_interval": hours,
        "mmel_category": mmel.category_of(hours, solution.daily_hours),
        "deferred_probability": while_down[worst],
        "reason": f"It may be flown failed for {amount(hours, 'FH')}, {basis}{held}. "
        f"Meanwhile {worst} has a probability of {chance(while_down[worst])} for each FH.",
    }


def _places(solution: Solution) -> dict[str, list[Place]]:
    """Return each component's cut sets. One whose limit is not shown to be met is given a probability of 1."""
    places = defaultdict(list)
    for name, logic in solution.logic.items():
        categories = categories_of(solution.study.conditions[name])
        chances = solution.by_cut_set(name, solution.complete(solution.packaged)) if name in solution.met else {}
        for members in logic.cut_sets:
            for member in members:
                places[member].append(Place(name, categories, len(members), chances.get(members, 1.0)))
    return places


def _classified(solution: Solution, name: str, places: list[Place]) -> tuple[Row, tuple[str, ...]]:
    life = solution.lives[name]
    if not life.rate or not places:
        return {"classification": f"Not classified: it {'is in no cut set' if life.rate else 'has no rate'}."}, ()
    found = classify(solution.study.components[name], life.rate, life.wears_out(solution.site.settings), places)
    place = found.place
    redundancy = "alone" if place.order == 1 else f"one of {place.order}"
    text = f"It is {redundancy} in a cut set of {place.condition}, of category {place.categories[0]}."
    text += "".join(f" Redesign ({code}): {CODES[code]}." for code in found.certain)
    if found.unstated:
        worst = [f"the code {code}" for code in found.codes if code not in found.certain]
        text += f" State {listed(found.unstated)} to settle it; "
        text += f"at worst it has {listed(worst)}." if worst else "this is the most severe reading."
    row = {
        "probability_class": probability_class(life.rate),
        "significance": found.significance if found.significance.isdigit() else None,
        "process": found.process,
        "tasks": ", ".join(map(words, found.tasks)) or None,
        "redesign_code": ", ".join(found.certain) or None,
        "classification": text,
    }
    return row, found.certain


def component_rows(solution: Solution) -> Iterator[Row]:
    """Yield the rows of `study_components`."""
    places, blamed = _places(solution), solution.blamed
    for name, unit in solution.study.components.items():
        life, row = solution.lives[name], (_checked if unit.hidden else _deferred)(solution, name)
        classes, codes = _classified(solution, name, places[name])
        leads = [f"redesign: it is in a cut set that keeps {blamed[name]} above its limit"] if name in blamed else []
        leads += (f"redesign ({code}): {CODES[code]}" for code in codes)
        outcome = StudyOutcome.REDESIGN if leads else StudyOutcome.SOLVED
        if not leads and not (life.rate and set(solution.conditions_of[name]) <= set(solution.met)):
            waits = not life.rate or set(solution.conditions_of[name]) - set(solution.met) - solution.responsible.keys()
            outcome = StudyOutcome.INSUFFICIENT_DATA if waits else StudyOutcome.REDESIGN
        stated = {"component": name, "hidden": unit.hidden, "task": unit.task, "part_number": unit.part_number}
        row |= {"outcome": outcome.value, "upper_rate": life.rate and life.rate * life.caution}
        yield stated | life.cells | classes | row | {"reason": " ".join([*map(sentence, leads), row["reason"]])}
