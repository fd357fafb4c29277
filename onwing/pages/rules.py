"""The rules of the verdicts in words, with the run's own settings, for every key and legend."""

from onwing.pages.columns import label
from onwing.pages.snapshot import Snapshot
from schemas.codes import Verdict
from schemas.wording import counted, percent

WHEN_BOTH = (
    "An extension must hold for both on a task of FEC 5, 8 or none, "
    'and on any if the setting policy.reliability_basis is "installed".'
)


def below_for_a_review(snapshot: Snapshot, limit: str) -> str:
    """Return how an optimum must stand to the `limit` in force to call for a safety review."""
    policy = snapshot.settings.policy
    if not snapshot.by_this_version:  # an earlier version may have asked for less
        return f"below {limit}"
    far, surely = percent(policy.divergence), percent(policy.review_confidence)
    return f"over {far} below {limit}, or below it with {surely} confidence"


def review_rule(snapshot: Snapshot) -> str:
    """Return which tasks need a safety review, in one line."""
    return f"FEC 5 or 8, with an optimum {below_for_a_review(snapshot, snapshot.in_force)}"


def _shapes(ends: tuple[float, float]) -> str:
    return f"{min(ends):g} to {max(ends):g}"


def rules(snapshot: Snapshot) -> list[tuple[str, str]]:
    """Return each verdict's rule, and those that bear on all of them, as labelled texts."""
    policy = snapshot.settings.policy
    far, units = percent(policy.divergence), counted(policy.experience_units, "unit")
    now = snapshot.in_force
    verdicts = {
        Verdict.SHORTEN: f"The optimum is over {far} below {now} and its upper bound is below it too, or a study of "
        "its system allows less. The advice is the optimum, or for FEC 5 and 8 its lower bound. A hard time is "
        "shortened only if its part is shown to wear out. Outside FEC 5 and 8, an inspection of a part that fails "
        "young is shortened only if new and installed units both miss the target, and then to the longer optimum.",
        Verdict.EXTEND: f"The optimum is over {far} above {now}, and both its lower bound and the stricter one for "
        f"repeated looks are above it too. The advice is the least of the lower bound, one step of "
        f"{percent(policy.max_step)} and the age that {units} have reached. FEC 5, 8 or none is extended only against "
        "a risk stated on the task. A blocking notice rules it out, as does another limit of the task that must be "
        "shortened or needs a safety review. Without a fit, the demonstrated interval is the lower bound.",
        Verdict.CHANGE_TASK: "A hard time on a part that is shown not to wear out: inspect instead.",
        Verdict.SAMPLE: "A change lacks only experience: units must pass the present limit, or the last extension "
        "must first be flown.",
        Verdict.WATCH: "The optimum diverges, but the evidence does not carry a change, or the change would not help.",
        Verdict.LOCKED: "The evidence is for a change, but the task's source does not allow one.",
        Verdict.KEEP: f"The optimum is within {far} of {now}; or {now} is demonstrated, and no more yet.",
        Verdict.INSUFFICIENT_DATA: "There is too little evidence. The reason says what is missing, and when it is due.",
        Verdict.NOT_ANALYSED: "The task has no numeric interval, or neither task cards nor a part to judge it by.",
    }
    programme = (
        "In force",
        "A task's interval in force is the AMP's or that of an approved change, and else the MPD's. Verdicts, steps "
        "and savings count from it. An AMP that exceeds a mandatory limit is to be shortened, whatever the evidence.",
    )
    return [
        *[programme] * snapshot.has_amp,
        ("Overall verdict", "Each limit of a task gets a verdict. The task's is the first of those in this list."),
        *((label(verdict), rule) for verdict, rule in verdicts.items()),
        (
            "Safety review",
            f"{review_rule(snapshot)}, for any of its parts or limits on risk; or a study asks for less. "
            "It stands beside the verdict, whatever that is.",
        ),
        (
            "Two readings",
            "An inspection renews no unit, so its reliability target is read for new units, and for the installed "
            f'ones from their present ages. {WHEN_BOTH} Here it is "{policy.reliability_basis}".',
        ),
        (
            "Bounds",
            f"Each is a one-sided {100 * policy.confidence:g}% bound on the optimum, from the likelihood ratio and "
            "corrected for few failures. A stated model has none. Advice is always rounded down.",
        ),
        (
            "Demonstration",
            "Service with few failures or none gives no optimum, but shows that it is at least some interval. That "
            f"holds with {100 * policy.confidence:g}% confidence however often one looks, for every shape from "
            f"{_shapes(policy.part_shapes)} on a part that states none, and from {_shapes(policy.card_shapes)} on "
            "task cards. A part with no removal on record is not extended on that alone.",
        ),
        (
            "Task cards",
            "An aircraft's flying from one card to the next is a trial, which a significant finding spoils. Cards "
            f"carry an extension only from {policy.experience_units} aircraft or more (all, in a smaller fleet), with "
            "one of each type and one of the oldest quarter, and if the findings rise with neither age nor time. Where "
            "a task has cards and parts, one must carry the extension and the other not speak against it. Lubrication "
            "and servicing need their parts to agree, and a structural task is never extended. No trial need outlast "
            "the interval. Cards with enough findings also give an optimum, at a constant rate, whose bounds both hold "
            "for repeated looks.",
        ),
    ]
