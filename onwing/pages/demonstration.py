"""The working of a demonstrated interval, from task cards or from a part's service, to be redone by hand."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite, log

import numpy as np
import polars as pl

from onwing.pages.blocks import Beside, Block, Facts, Figure, Heading, Note, Table, Tone
from onwing.pages.charts.cards import demonstrated_reliability
from onwing.pages.charts.common import DEMONSTRATED
from onwing.pages.columns import Column, Kind, precise
from onwing.pages.subject import Subject
from schemas.codes import Method
from schemas.wording import amount, counted, figure, in_unit, limit_in_words, percent, sentence, words
from transforms.arrays.batch import Floats
from transforms.intervals.demonstrate import Demonstration
from transforms.intervals.methods.reliability_target import AGED
from transforms.models.demonstration import failures_to_expect, least_scales

_SHAPE = Column("shape", "Shape b", Kind.PRECISE)
_EXPOSURE = Column("exposure", "Exposure E", Kind.PRECISE)
_SCALE = Column("scale", "Least scale", Kind.AMOUNT)
_SHOWN = (Column("interval", "Demonstrated", Kind.AMOUNT), Column("least", "Least", Kind.NAME))


@dataclass(frozen=True)
class Working:
    """What some service demonstrates of one limit, shape by shape."""

    by_shape: Demonstration
    failures: int
    limit: float
    unit: str
    confidence: float
    #: The target for new units, or None if the intervals are those of another requirement.
    reliability: float | None
    #: Whose the limit is.
    programme: str = "MPD"

    @property
    def longest(self) -> float:
        """The interval that holds at every shape."""
        return float(self.by_shape.intervals.min())

    @property
    def needed(self) -> float:
        """The failures to expect, m*, that so few rule out."""
        return failures_to_expect(self.failures, self.confidence)

    @property
    def exposure(self) -> Floats:
        """The exposure at each shape, with ages counted in intervals in force."""
        return np.asarray(np.exp(self.by_shape.log_exposure - self.by_shape.shapes * log(self.limit)))

    def reliability_at(self, intervals: Floats) -> Floats:
        """Return the highest reliability of new units that is demonstrated at each interval."""
        hazards = self.needed * (intervals[:, None] / self.limit) ** self.by_shape.shapes / self.exposure
        return np.asarray(np.exp(-hazards.max(axis=1)))

    def steps(self, failures: str, exposure: str) -> list[tuple[str, str | None]]:
        """Return the labelled steps, given the words for what counts as a failure and for the exposure's sum."""
        shapes, least, target = self.by_shape.shapes, int(self.by_shape.intervals.argmin()), self.reliability
        span = f"Every shape b from {figure(shapes[0])} to {figure(shapes[-1])}; the least interval counts."
        odds, count = f"{1 / (1 - self.confidence):.6g}", self.failures + 1
        root = f"GAMMA.DIST(m,{count},1,TRUE)/GAMMA.DIST(m,{count},1,FALSE)/m"
        ratio = f"{precise(self.exposure[least])} ÷ {self.needed:.6g})^(1/{shapes[least]:.5g})"
        limit = f"{in_unit(self.limit, self.unit):,.6g} {self.unit}"
        result = f"The least scale is {self.programme} x (E ÷ m*)^(1/b), and the method is put to that Weibull."
        if target:
            worked = f"{limit} x ({-log(target):.6g} x {ratio}"
            result = f"{self.programme} x (h x E ÷ m*)^(1/b) = {worked} = {amount(self.longest, self.unit)}."
        return [
            ("Target", f"A reliability of {target:g}, so h = -ln {target:g} = {-log(target):.6g}." if target else None),
            ("Confidence", f"{100 * self.confidence:g}%, however often the question is asked."),
            ("Failures", failures),
            (
                "Failures to expect",
                f"An interval is demonstrated if just meeting the target there would have given m* = {self.needed:.6g} "
                f"or more. In Excel, m* is the m at which {root} is {odds}.",
            ),
            ("Shapes", span if shapes[0] < shapes[-1] else f"The stated shape b of {figure(shapes[0])} alone."),
            ("Exposure", exposure),
            ("Demonstrated" if target else "Scale", result),
        ]

    def table(self) -> Table:
        """Return the table of the exposure and the interval at each shape."""
        shapes, log_exposure, intervals = self.by_shape
        rows = pl.DataFrame(
            {
                "shape": shapes,
                "exposure": self.exposure,
                "expected": -log(self.reliability or 1) * self.exposure,
                "scale": least_scales(log_exposure, shapes, self.failures, self.confidence),
                "interval": intervals,
                "least": ["the least" if place == intervals.argmin() else None for place in range(shapes.size)],
                "unit": self.unit,
            }
        ).unique("shape", keep="first", maintain_order=True)
        expected = Column("expected", f"Failures to expect at the {self.programme} (h x E)", Kind.PRECISE)
        columns = (_SHAPE, _EXPOSURE, expected if self.reliability else _SCALE, *_SHOWN[: 1 + (rows.height > 1)])
        return Table(rows, columns, download="working")

    def chart(self, marks: Mapping[str, float | None]) -> list[Block]:
        """Return the chart of the reliability that is demonstrated at each interval, if the target is one of that."""
        if not self.reliability:
            return []
        marks = {**marks, DEMONSTRATED: self.longest}
        intervals = np.linspace(0, 1, 200) ** 2 * 1.4 * max(each for each in marks.values() if each and isfinite(each))
        spec = demonstrated_reliability(intervals, self.reliability_at(intervals), self.unit, marks, self.reliability)
        caption = (
            f"The line is a lower bound at {100 * self.confidence:g}% confidence, and no estimate: the true "
            "reliability may be far higher. It meets the target at the demonstrated interval."
        )
        return [Figure("Reliability that is demonstrated", spec, caption)]


def is_demonstrated(subject: Subject) -> bool:
    """Return whether the limit was put to the part by demonstration, for want of a fit."""
    return Method.DEMONSTRATION.value in subject.methods["method"]


def of_a_part(subject: Subject, in_short: bool = False) -> list[Block]:
    """Return the working of what a part's service demonstrates. `in_short` leaves out the chart and the table."""
    if subject.limit is None or not is_demonstrated(subject):
        return []
    heading = Heading("What its service demonstrates", "It has too few failures for a fit.", 3)
    if not subject.snapshot.by_this_version:
        return [heading, Note("The working is shown after the next run.", Tone.EMPTY)]
    from transforms.verdicts.awaited import awaited_by  # slow to import, as the case is to work out

    case = subject.case
    if not (case.working and (shown := case.as_demonstrated) and shown.optimum):
        return []
    evidence, governing, own = case.evidence, shown.optimum.governing, case.programme
    plain = governing.method.name == Method.RELIABILITY_TARGET and governing.plan.variant != AGED
    failures, confidence = evidence.failures + evidence.zero_age_failures, case.settings.policy.confidence
    working = Working(
        case.working, failures, case.limit, case.unit, confidence, case.task.reliability if plain else None, own
    )
    at_zero = f", {evidence.zero_age_failures:,} of them at age zero" * bool(evidence.zero_age_failures)
    steps = working.steps(
        f"{counted(failures, 'failure')}{at_zero}, in {amount(evidence.exposure, subject.clock)} of service.",
        f"E is the sum of units x ((last known sound ÷ {own})^b - (observed from ÷ {own})^b), where the {own} is "
        f"{precise(case.limit)} {subject.clock}. The dashboard's tab Lives downloads those columns for every life.",
    )
    if not plain:
        aged = f"a reliability of {percent(case.task.reliability)} from the present ages"
        purpose = governing.method.purpose or f"for {aged}"
        steps.append(("Demonstrated", f"{case.amount(case.proven or 0)} {purpose}, by {words(governing.method.name)}."))
    if (installed := shown.installed) and installed is not governing and installed.answer:
        steps.append(("Installed units", f"{case.amount(installed.answer.optimum)}, from their present ages."))
    stands = "covers" if (case.proven or 0) >= case.limit else "falls short of"
    steps.append((f"Against the {own}", f"It {stands} the {own}'s {limit_in_words(case.limit, case.unit)}."))
    if not subject.decides and (awaited := awaited_by(case)):  # the verdict's own is among the key figures
        steps.append(("Waits for", sentence(awaited.what)))
    if in_short:
        return [heading, Facts(steps)]
    return [heading, Beside([Facts(steps), *working.chart(subject.marks)], [working.table()], 0.56)]
