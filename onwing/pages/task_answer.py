"""What to do about a task, in the sentence or two with which its page opens."""

from onwing.pages import amp
from onwing.pages.blocks import Block, Note, Tone
from onwing.pages.snapshot import Snapshot
from onwing.phrases import decision_in_words
from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import Verdict
from schemas.wording import Row, limit_in_words, sentence

#: The advice of each verdict that gives no new interval. The braces stand for the limits in force.
_WITHOUT_A_CHANGE = {
    Verdict.CHANGE_TASK: "the advice is to replace the hard time with an inspection",
    Verdict.SAMPLE: "no change is advised yet; until the fleet has more experience, it stays at {}",
    Verdict.WATCH: "no new interval is advised, and the task needs watching; it is now at {}",
    Verdict.LOCKED: "the task may not be extended or changed here, so it stays at {}",
    Verdict.KEEP: "the advice is to keep the task at {}",
    Verdict.INSUFFICIENT_DATA: "there is not yet enough evidence to judge the task, which is now at {}",
    Verdict.NOT_ANALYSED: "Onwing has not analysed this task, and gives no advice on it",
}


def _in_force(limit: Row) -> str:
    return limit_in_words(limit["current_interval"], limit["unit"])


def changes_advised(limits: list[Row]) -> list[str]:
    """Return a clause for each of a task's limits that is to be shortened or extended."""
    return [
        f"{limit['verdict']} the {limit['applies_to']} of {_in_force(limit)} "
        f"to {limit_in_words(limit['recommended_interval'], limit['unit'])}"
        for limit in limits
        if limit["recommended_interval"] and limit["verdict"] in (Verdict.SHORTEN, Verdict.EXTEND)
    ]


def _advice(limits: list[Row]) -> str:
    """Return the changes that are advised. Without any, a task whose limit may be unsafe is never told to keep it."""
    stated = [limit for limit in limits if limit["current_interval"]]
    to_review = "This task needs a safety review. " * any(limit["safety_review"] for limit in limits)
    if changes := changes_advised(limits):
        rest = "; any other limit stays as it is" * (len(changes) < len(stated))
        return to_review + f"The advice is to {', and '.join(changes)}{rest}."
    if limits[0]["exceeds_mandatory"]:
        return f"{to_review}Bring the AMP within the mandatory limit, or correct the MPD's row."
    interval, threshold = (
        " or ".join(_in_force(each) for each in stated if each["applies_to"] == which)
        for which in (INTERVAL, THRESHOLD)
    )
    now = (interval or "its present interval") + f", with a threshold of {threshold}" * bool(threshold)
    if to_review:
        return f"{to_review}Onwing advises no new interval, so the review must decide whether it can stay at {now}."
    return sentence(_WITHOUT_A_CHANGE[Verdict(limits[0]["verdict"])].format(now))


def answer(snapshot: Snapshot, limits: list[Row]) -> list[Block]:
    """Return a task's advice in plain words, with any safety review and standing decision.

    A warning comes first if the AMP exceeds a mandatory limit.
    """
    standing = snapshot.first(
        "from decisions where task = ? and status = 'standing' order by decided_at desc", limits[0]["task"]
    )
    decided = [Note(f"Decided: {decision_in_words(standing)}")] if standing else []
    return [*over_a_limit(limits), Note(_advice(limits), Tone.ANSWER), *decided]


def over_a_limit(limits: list[Row]) -> list[Block]:
    """Return the warning that the AMP exceeds a mandatory limit of the task, if it does."""
    return [Note(f"{amp.OVER_A_LIMIT} on this task.", Tone.DANGER)] if limits[0]["exceeds_mandatory"] else []


def is_settled(limit: Row) -> bool:
    """Return whether a limit neither gives its task's verdict nor asks anything of the reader."""
    return not (limit["leads"] or limit["needs_attention"] or limit["verdict"] == Verdict.WATCH)
