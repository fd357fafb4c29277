"""The keys of a study of maintenance strategy. Those of a failure mode are also the columns of its spreadsheet."""

from collections.abc import Callable, Mapping
from enum import StrEnum
from functools import cache
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from schemas.codes import STATED_SHAPES
from schemas.inputs.code_spellings import by_spelling
from schemas.inputs.columns import Column, Kind, Type, plain, spellings
from schemas.settings.sections import Section
from schemas.studies.common import Chance, Count, Effort, Flag, Hours, InSheet, Money, Name, Rate, Study


class Policy(StrEnum):
    """The ways to treat a failure mode, by Adhikari's codes."""

    CBM = "CBM"
    SERVICING = "PM_S"
    LUBRICATION = "PM_L"
    ON_CONDITION = "PM_OC"
    HARD_TIME = "PM_HT"
    FAILURE_FINDING = "PM_FF"
    RUN_TO_FAILURE = "RTF"
    REDESIGN = "REDESIGN"


POLICY_IN_WORDS = {policy.value: policy.name.lower().replace("_", " ") for policy in Policy} | {
    Policy.CBM.value: "condition monitoring"
}
_POLICIES = by_spelling(
    CBM="condition monitoring, condition based maintenance",
    PM_S="servicing, SVC",
    PM_L="lubrication, LUB",
    PM_OC="on condition, OC",
    PM_HT="hard time, HT",
    PM_FF="failure finding, FF",
    RTF="run to failure, run to fail, no PM, no task, no scheduled maintenance",
    REDESIGN="other action, OA",
)
_CONSEQUENCES = by_spelling(safety="environmental, safety/environmental", operational="mission", economic="economical")
_Severity = Literal["catastrophic", "critical", "marginal", "negligible"]
SEVERITIES: tuple[str, ...] = get_args(_Severity)
_SEVERITIES = by_spelling(catastrophic="1, I", critical="2, II, hazardous", marginal="3, III", negligible="4, IV")
CBM_CRITERIA = ("cbm_observable", "cbm_methods", "cbm_sensors", "cbm_performance", "cbm_reduces_risk", "cbm_credit")


def policy_named(name: str) -> Policy | None:
    """Return the policy that a code or name stands for, or None."""
    return Policy(_POLICIES[plain(name)]) if plain(name) in _POLICIES else None


def _spelt(known: Mapping[str, str]) -> Callable[[Any], Any]:
    return lambda value: known.get(plain(str(value)), value)


Consequence = Annotated[Literal["safety", "operational", "economic"], BeforeValidator(_spelt(_CONSEQUENCES))]
Severity = Annotated[_Severity, BeforeValidator(_spelt(_SEVERITIES))]
Shape = Annotated[float, Field(strict=True, ge=STATED_SHAPES[0], le=STATED_SHAPES[1]), InSheet(Type.POSITIVE)]


class FailureMode(Section):
    """One failure mode: its consequence, and either finished costs or the figures to price each policy."""

    description: Name | None = Field(None, description="What fails, and how")
    consequence: Consequence | None = Field(None, description="What its failure affects")
    hidden: Flag | None = Field(None, description="The crew does not notice it")
    severity: Severity | None = Field(None, description="Default: catastrophic for safety, and otherwise marginal")
    mandated: Name | None = Field(None, description="The task that the manufacturer requires, such as `PM_HT`")
    costs: dict[Name, Money] | None = Field(
        None, min_length=1, description="Each feasible task's finished cost, in place of all the keys below"
    )
    mandated_interval: Hours | None = Field(None, description="The longest interval that the manufacturer allows")
    part_number: Name | None = Field(None, description="Takes rate, pattern, quantity and costs from this part")
    share: Chance = Field(1, description="The share of the unit's failures that are of this mode")
    rate: Rate | None = Field(None, description="A unit's constant failure rate; with a part, used until it has a fit")
    shape: Shape | None = Field(None, description="A unit's Weibull shape, in place of `rate`")
    scale: Hours | None = Field(None, description="Its Weibull scale")
    quantity: Count | None = Field(None, description="Units on one aircraft. Default: the part's, or 1")
    demand_rate: Rate | None = Field(None, description="Hidden: how often the function is needed. Default: always")
    allowed_rate: Rate | None = Field(None, description="A limit on its consequence, beside the hazard table")
    failure_cost: Money | None = Field(None, description="Cost of one failure with its consequence")
    planned_cost: Money | None = Field(None, description="Cost of one planned replacement or repair")
    failure_downtime: Effort = Field(0, description="Hours on the ground after a failure")
    planned_downtime: Effort = Field(0, description="The same for a planned replacement, or a task that fits no check")
    cbm_observable: Flag | None = Field(None, description="Monitoring can observe it")
    cbm_methods: Flag | None = Field(None, description="Methods of diagnosis and prognosis exist")
    cbm_sensors: Flag | None = Field(None, description="The sensors are fitted, or can be")
    cbm_performance: Flag | None = Field(None, description="Those methods perform well enough")
    cbm_reduces_risk: Flag | None = Field(None, description="It lowers the risk enough. Default: by the risk check")
    cbm_credit: Flag | None = Field(None, description="Maintenance credit for it is justified")
    cbm_detection: Chance | None = Field(None, description="The share of failures that monitoring foresees")
    cbm_warning: Hours | None = Field(None, description="How long before failure a unit then comes off")
    cbm_cost: Money | None = Field(None, description="Cost of monitoring one unit for one FH")
    cbm_investment: Money | None = Field(None, description="Cost of setting it up, for the whole fleet")
    servicing_interval: Hours | None = Field(None, description="The longest interval at which servicing works")
    servicing_effect: Chance | None = Field(None, description="The share of failures that it prevents")
    servicing_cost: Money | None = Field(None, description="Cost of servicing one unit once")
    lubrication_interval: Hours | None = Field(None, description="The longest interval at which lubrication works")
    lubrication_effect: Chance | None = Field(None, description="The share of failures that it prevents")
    lubrication_cost: Money | None = Field(None, description="Cost of lubricating one unit once")
    pf_interval: Hours | None = Field(None, description="From a detectable fault to the failure")
    test_accuracy: Chance | None = Field(None, description="The chance that one inspection finds that fault")
    inspection_cost: Money | None = Field(None, description="Cost of inspecting one unit once")
    check_cost: Money | None = Field(None, description="Hidden: cost of one check that it works")
    redesign_effect: Chance | None = Field(None, description="The share of failures that a redesign removes")
    redesign_cost: Money | None = Field(None, description="Its cost, for the whole fleet")


#: The keys that may stand beside finished costs.
WITH_COSTS = frozenset({"description", "consequence", "hidden", "severity", "mandated", "costs"})


class Group(Section):
    """Tasks on several failure modes that cost less when done together."""

    saving: Money = Field(description="What doing all its tasks together saves, over the horizon")
    tasks: dict[Name, Name] = Field(min_length=1, description="Each failure mode's task in the group")


class StrategyStudy(Study):
    """A study file of kind `strategy`."""

    kind: Literal["strategy"] = Field(description="The kind of study")
    horizon: Hours = Field(30_000, description="The FH of each aircraft over which costs are counted")
    aircraft: Count | None = Field(None, description="How many aircraft. Default: those of the type in service, or 1")
    downtime_cost: Money = Field(0, description="Cost of an hour on the ground")
    min_interval: Hours = Field(10, description="The shortest interval at which a task can be done")
    probability_bands: tuple[Rate, Rate, Rate, Rate] = Field(
        (1e-3, 1e-4, 1e-5, 1e-6), description="The rates above which the hazard table's rows A to D begin"
    )
    allow_review: bool = Field(True, description="An option whose risk needs review may be chosen")
    failure_modes: dict[Name, FailureMode] = Field(
        min_length=1, description="A table for each failure mode, or the name of a spreadsheet beside the study"
    )
    groups: dict[Name, Group] = Field({}, description="A table for each group of tasks that saves when done together")


MODE_NAME = "failure_mode"
_OTHER_HEADERS = {"part_number": ("P/N", "part no"), "rate": ("failure rate",), "shape": ("beta",), "scale": ("eta",)}


def in_sheet(annotation: Any, *metadata: Any) -> InSheet:
    """Return how a key of this type is read from a spreadsheet: as text, unless the type says otherwise."""
    nested = [*metadata, *(inner for each in get_args(annotation) for inner in getattr(each, "__metadata__", ()))]
    return next((each for each in nested if isinstance(each, InSheet)), InSheet(Type.TEXT))


def _headers(name: str, way: InSheet) -> tuple[str, ...]:
    others = _OTHER_HEADERS.get(name, ())
    return (*others, *(f"{each} {way.unit}" for each in (name, *others) if way.unit == "per FH"))


@cache
def mode_table() -> Kind:
    """Return the columns of a spreadsheet of failure modes. A finished cost's column is named for its task."""
    fields = {name: field for name, field in FailureMode.model_fields.items() if name != "costs"}
    ways = {name: in_sheet(field.annotation, *field.metadata) for name, field in fields.items()}
    columns = (
        Column(MODE_NAME, Type.TEXT, "Its name", required=True, fallbacks=spellings("mode, fault ID, mode ID, ID")),
        *(Column(name, way.type, "", way.unit, aliases=_headers(name, way)) for name, way in ways.items()),
        *(Column(policy.value, Type.NUMBER, "Its finished cost", "money") for policy in Policy),
    )
    return Kind("failure_modes", "a failure mode", columns)
