"""The keys of a study of a redundant system."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.settings.sections import Section
from schemas.studies.common import Effort, Hours, Money, Name, Rate, Study

Severity = Literal["catastrophic", "hazardous", "major", "minor", "none"]
Work = Literal["operational_check", "functional_check", "restoration", "servicing"]


class Component(Section):
    """One unit of a system, or an outside event."""

    hidden: bool = Field(description="Only a check shows that it has failed")
    rate: Rate | None = Field(
        None, description="Failures of one unit for each FH; with a part, used until it has a fit"
    )
    part_number: Name | None = Field(None, description="Takes the rate from this part's or family's latest fit")
    check_hours: Effort = Field(0, description="Hidden: man-hours for one check")
    replace_hours: Effort = Field(0, description="Hidden: man-hours for replacement, charged at every check")
    task: Name | None = Field(None, description="Hidden: the MPD task that checks it, which the study then caps")
    max_interval: Hours | None = Field(None, description="Hidden: its check is never further apart")
    rectification: Effort | None = Field(
        None, description="Evident: the FH that it may be flown failed, or 0 for none. Default: what the limits leave"
    )
    mechanical: bool | None = Field(None, description="It fails by damage or jamming, and not electrically")
    age_related: bool | None = Field(None, description="Its failures depend on hours flown. Default: by its fit")
    delays_dispatch: bool | None = Field(None, description="Its failure delays or cancels a flight")
    needs_servicing: bool = Field(False, description="It needs lubrication or servicing")
    cannot: list[Work] = Field([], description="The tasks that its design or installation does not allow")


class Condition(Section):
    """A failure condition: its cut sets, and the limit on its probability."""

    limit: Rate = Field(description="The most that its mean probability for each FH may be")
    cut_sets: list[Annotated[list[Name], Field(min_length=1)]] = Field(
        min_length=1, description="Each is a list of components whose failure together brings it about"
    )
    evident: bool = Field(False, description="The crew notices it even when every member of a cut set is hidden")
    severity: Severity | None = Field(None, description="Its worst effect. Default: the worst that its limit suggests")
    interrupts_flight: bool | None = Field(None, description="It causes an aborted take-off or a diversion")
    recorded: bool = Field(False, description="The flight recorder or maintenance computer shows it")
    checkable: bool = Field(True, description="An operational check of the system can find it")


class SystemStudy(Study):
    """A study file of kind `system`."""

    kind: Literal["system"] = Field(description="The kind of study")
    labour_rate: Money | None = Field(None, description="Cost of one man-hour. Default: the site's")
    flight_hours: Annotated[Hours, Field(le=24)] | None = Field(None, description="The length of a flight")
    daily_hours: Annotated[Hours, Field(le=24)] | None = Field(
        None, description="FH a day, for MMEL categories. Default: the fleet's"
    )
    min_interval: Hours | None = Field(
        None,
        description="The shortest workable interval. Default: `policy.shortest_days` of flying, a flight, or 1 FH",
    )
    components: dict[Name, Component] = Field(
        min_length=1, max_length=300, description="A table for each unit, or outside event"
    )
    conditions: dict[Name, Condition] = Field(min_length=1, description="A table for each failure condition")
