"""One unit's failure rate and pattern: as stated, or from its part's fit."""

from dataclasses import dataclass, replace

import numpy as np

from schemas.codes import Blocks, Model, Status
from schemas.notices import on_lives
from schemas.settings import Settings
from schemas.wording import amount, counted
from transforms.intervals.evidence import Evidence, at_upper_bound
from transforms.models.weibull import hazard_by, mean_life, time_served, with_renewals

#: The rate at the present ages is that over this many FH to come.
_AHEAD = 1000.0
_STEPS = 60


@dataclass(frozen=True)
class Life:
    """How one unit fails, in FH."""

    #: None if it is not known, and `basis` then says what is missing.
    rate: float | None
    basis: str
    #: The rate's upper confidence bound, over the rate.
    caution: float = 1.0
    shape: float | None = None
    scale: float | None = None
    #: The shape's bounds. A stated shape is its own.
    shapes: tuple[float, float] | None = None
    evidence: Evidence | None = None
    #: The gravest blocking notice on the data behind the rate, and what it blocks.
    notice: str | None = None
    blocks: Blocks | None = None

    def wears_out(self, settings: Settings) -> bool | None:
        """Return whether the shape's bounds show wear-out, or None if they do not settle it."""
        if self.shapes is None:
            return None
        return True if self.shapes[0] > 1 else False if self.shapes[1] < settings.policy.no_wear_out_shape else None

    @property
    def cells(self) -> dict[str, object]:
        """Return the columns that describe this rate in a study's rows."""
        own = self.evidence
        part = {"part_number": own.family, "aircraft_type": own.aircraft_type, "failures": own.failures} if own else {}
        return part | {"rate": self.rate, "rate_basis": self.basis}


def stated_life(rate: float | None) -> Life | None:
    """Return the life with a stated constant rate, or None if there is none."""
    return Life(rate, "stated") if rate else None


def stated_weibull(shape: float, scale: float, horizon: float) -> Life:
    """Return a life with the rate 1 / mean life, or for a shape below 1, the renewals per FH over `horizon`."""
    rate = 1 / float(mean_life(np.array(shape), np.array(scale)))
    if shape < 1:
        life = (np.linspace(0, horizon, _STEPS + 1)[None], np.array(shape), scale)
        renewals = with_renewals(-np.expm1(-hazard_by(*life)), time_served(*life), np.array([horizon / _STEPS]))
        rate = max(rate, float(renewals[0, -1]) / horizon)
    return Life(min(rate, 1), "stated", 1, shape, scale, (shape, shape))


def _fitted(evidence: Evidence, confidence: float) -> Life:
    """Return a fit as a constant rate: the highest of that in the long run, so far, and at the present ages."""
    assert evidence.shape and evidence.scale
    rates, count = {}, evidence.failures
    if evidence.model == Model.WEIBULL:
        rates["in the long run"] = 1 / float(mean_life(np.array(evidence.shape), np.array(evidence.scale)))
    if evidence.exposure:
        rates["so far"] = count / evidence.exposure
    if (ahead := evidence.rate_ahead(_AHEAD)) is not None:
        rates["at the present ages"] = ahead
    if np.isnan([evidence.shape, evidence.scale, *rates.values()]).any():
        return Life(None, f"the fit of {evidence.family} did not converge")
    when = max(rates, key=rates.__getitem__, default="")
    if not rates.get(when):
        return Life(None, f"{evidence.family} is repaired in place, and the age of no position is known in FH")
    stated = evidence.status == Status.STATED
    caution = 1 if stated else at_upper_bound(1, count, confidence)
    source = "the stated model" if stated else f"the fit to {counted(count, 'failure')}"
    shapes = (evidence.shape_lower or 0, evidence.shape_upper or np.inf) if evidence.fitted else (evidence.shape,) * 2
    return Life(min(rates[when], 1), f"{source}, {when}", caution, evidence.shape, evidence.scale, shapes)


def _unfitted(evidence: Evidence, stated: Life | None, settings: Settings) -> Life:
    """Return the stated life, or the observed rate if that is worse. With none stated, say what is missing."""
    if unknown := evidence.noticed(on_lives.SURVIVORS_UNKNOWN):
        if stated is None:
            return Life(None, f"for {evidence.family}, {unknown.message}; or state a rate to use until then")
        return replace(stated, basis=f"stated, as the survivors of {evidence.family} are not accounted for")
    count, service = evidence.failures, amount(evidence.exposure, "FH")
    seen = f"{counted(count, 'usable failure')} in {service}"
    if stated is None:
        more = settings.policy.min_failures - count
        needs = f"a fit needs {more} more" if more > 0 else "they give no estimate"
        return Life(None, f"{evidence.family} has {seen}, and {needs}; state a rate to use until then")
    if evidence.exposure and count and count / evidence.exposure > (stated.rate or 0):
        caution = at_upper_bound(1, count, settings.policy.confidence)
        return Life(min(count / evidence.exposure, 1), f"{seen}, which is worse than stated", caution)
    return replace(stated, basis=f"stated, as {evidence.family} has no fit from {seen}")


def life_from(evidence: Evidence, stated: Life | None, settings: Settings) -> Life:
    """Return a part's life from its fit, or else from what is stated, with its gravest blocking notice."""
    life = _fitted(evidence, settings.policy.confidence) if evidence.scale else _unfitted(evidence, stated, settings)
    blocking = sorted((each for each in evidence.notices if each.blocks), key=lambda each: each.blocks or "")
    notice = f"for {evidence.family}, {blocking[0].message}" if blocking else None
    blocks = (Blocks.EXTENSION if life.basis.startswith("stated") else blocking[0].blocks) if blocking else None
    return replace(life, evidence=evidence, notice=notice, blocks=blocks)
