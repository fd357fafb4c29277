"""The settings in onwing.toml. Every key has a default, and an unknown key is an error."""

from datetime import date
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import Field, field_validator
from pydantic.fields import FieldInfo

from schemas.codes import FECS, MANDATORY_SOURCES, STATED_SHAPES
from schemas.inputs import KINDS, UTILISATION
from schemas.inputs.columns import Kind
from schemas.settings.reading import FileSettings, InboxSettings, Period, ReadingSettings, check_mapping
from schemas.settings.sections import Day, Positive, Reliability, Section, Share
from schemas.settings.sources import Name, SourceSettings
from schemas.settings.unattended import (
    AlertSettings,
    ClusterSettings,
    DashboardSettings,
    HistorySettings,
    ScheduleSettings,
)

_RELIABILITY_BY_FEC = {5: 0.9, 6: 0.8, 7: 0.7, 8: 0.9, 9: 0.7}
_Shape = Annotated[float, Field(ge=STATED_SHAPES[0], le=STATED_SHAPES[1])]
_Shapes = tuple[_Shape, _Shape]


class _Utilisation(Section):
    period: Period = Field(
        "auto",
        description='What a row covers: "leg" (one cycle, if none is given), "day", "month", or "auto" (by file).',
    )
    gap_days: int = Field(
        31, ge=0, le=3650, description="Days before or after an aircraft's log that count as days without flying."
    )
    delivery_allowance: float = Field(
        200, ge=0, description="Hours or cycles an aircraft may have at entry into service and still be new."
    )


class _Lives(Section):
    unknown_age_share: Share = Field(
        0.05, description="If more of a part's units installed at the start of records have no age, all are left out."
    )
    tolerated_share: Share = Field(
        0.05, description="A notice that affects more of a part's evidence blocks a change of interval."
    )
    disagreement_share: Share = Field(
        0.1, description="A stated age that differs from the log by more than this is reported."
    )
    vacancy_days: int = Field(
        10, ge=0, description="A position that flies empty for longer is taken to lack a removal record."
    )
    finding_days: int = Field(30, ge=0, description="A removal this soon after a check can be the result of it.")
    trust_overruns: bool = Field(
        False, description="Vouches that units which seem to have run past a hard time did, and lack no removal."
    )
    removals_complete: bool = Field(
        False, description="Vouches that a part with no removal on record has had none, so that it can be extended."
    )
    complete_from_new: bool = Field(
        False, description="Vouches that removals without a flight log list every unit since the fleet was new."
    )


class _Checks(Section):
    log_gap_days: int = Field(27, ge=0, description="More days than this without an entry are a gap in a log.")
    stale_days: int = Field(45, ge=0, description="A log that ends longer than this before the as-of day is stale.")
    hold_rejected_share: float = Field(
        0.5, gt=0, le=1, description="A new file with more of its rows rejected holds the run. 1 never holds."
    )


class ModelSettings(Section):
    """[models]: ranks, model checks and borrowed strength."""

    ranks: Literal["median", "mean"] = Field("median", description='The plotting positions: "median" or "mean".')
    warning_level: float = Field(0.01, gt=0, lt=0.5, description="A model check warns below this p-value.")
    clear_ratio: float = Field(
        1.5, ge=1, description="Groups, or young and old units, differ clearly if rates or shapes are this far apart."
    )
    min_failures_to_test: int = Field(10, ge=3, description="Failures needed for a trend, fit or clock test.")
    min_parts_to_pool: int = Field(
        10, ge=5, description="Parts needed to borrow strength, and for an ATA chapter to have a mean of its own."
    )
    pool_below_failures: int = Field(
        10, ge=0, description="A part with fewer failures, or with no model, has a pooled forecast."
    )


class RateSettings(Section):
    """[rates]: alert levels, short installations and forecasts."""

    alert_method: Literal["poisson", "standard_deviation"] = Field(
        "poisson", description='Which alert level counts: "poisson" or "standard_deviation".'
    )
    alert_probability: Reliability = Field(0.99, description="A steady part stays within its Poisson limit this often.")
    alert_deviations: Positive = Field(2, description="The k of mean + k standard deviations.")
    baseline_months: int = Field(24, ge=12, le=240, description="The most months that an alert level rests on.")
    watch_months: int = Field(60, ge=12, le=240, description="The most months before a change that it is set against.")
    short_life_share: Share = Field(0.2, description="An installation is short below this share of the MTBUR.")
    short_lives: int = Field(2, ge=2, description="This many short installations in a row list a serial number.")
    forecast_probability: Reliability = Field(0.9, description="The chance that a prediction interval holds the count.")


class PolicySettings(Section):
    """[policy]: what an interval must achieve, and what evidence a change needs."""

    required_reliability: dict[int, Reliability] = Field(
        _RELIABILITY_BY_FEC, description="The share of units that must survive an interval, by FEC."
    )
    reliability_basis: Literal["new", "installed"] = Field(
        "new", description='With "installed", an extension must also hold for the installed units at their ages.'
    )
    confidence: float = Field(0.95, gt=0.5, lt=1, description="Two-sided for a shape, one-sided for an interval.")
    review_confidence: float = Field(
        0.8, gt=0.5, lt=1, description="FEC 5 or 8 needs a safety review once its optimum is this surely below the MPD."
    )
    easiest_look: float = Field(
        50, ge=5, description="The count of failures near which the rule for repeated looks is least strict."
    )
    allowed_failures_formula: Literal["poisson", "first_term"] = Field(
        "poisson", description='The exact "poisson" sum, or Cui\'s "first_term", which errs short.'
    )
    divergence: Share = Field(0.1, description="An optimum within this share of the MPD interval is `keep`.")
    max_step: Positive = Field(0.2, description="The largest extension advised at one time.")
    margin: Share = Field(0, description="Taken off before rounding, for accidental and environmental damage.")
    min_failures: int = Field(3, ge=2, description="Fewer failures or spoilt trials than this give no optimum.")
    experience_units: int = Field(
        5, ge=1, description="Units that must have reached an age, and aircraft that must have flown a step."
    )
    part_shapes: _Shapes = Field(
        (0.5, 5), description="The shapes for all of which a part must demonstrate an interval."
    )
    card_shapes: _Shapes = Field((1, 3), description="The same for task cards.")
    earned_share: Share = Field(0.9, description="An accomplishment earns a step if it ran this share of the interval.")
    lost_card_factor: float = Field(
        1.5, gt=1, description="A trial that is this many times the interval, or the usual trial, has lost a card."
    )
    no_wear_out_shape: Positive = Field(1.2, description="A shape whose upper bound is below this shows no wear-out.")
    past_limit_factor: float = Field(
        1.5, gt=1, description="How far past a hard time units must run before `change_task`."
    )
    shortest_days: Positive = Field(1, description="A task needed more often than this calls for a redesign.")
    rounding: list[tuple[Annotated[float, Field(ge=0)], Positive]] = Field(
        [(4000, 500), (1000, 100), (400, 50), (100, 10), (10, 1)],
        description="Pairs of [above, step] for rounding down. Smaller values keep two digits.",
    )
    open_sources: list[str] = Field(
        ["MRB", "MPD", "VENDOR", "OPERATOR"], description="Sources whose tasks may be extended or changed."
    )
    trust_blank_source: bool = Field(False, description="Vouches that no task with a blank source is mandatory.")

    @field_validator("required_reliability")
    @classmethod
    def _every_fec(cls, stated: dict[int, float]) -> dict[int, float]:
        if not set(stated) <= set(FECS):
            raise ValueError("the categories are 5, 6, 7, 8 and 9")
        return _RELIABILITY_BY_FEC | stated

    @field_validator("open_sources")
    @classmethod
    def _none_mandatory(cls, sources: list[str]) -> list[str]:
        sources = [source.strip().upper() for source in sources]
        if mandatory := MANDATORY_SOURCES.intersection(sources):
            raise ValueError(f"{min(mandatory)} is mandatory and cannot be opened to extension")
        return sources


class _Costs(Section):
    labour_rate: float = Field(55, ge=0, description="Cost of one man-hour.")
    currency: str = Field("USD", description="The name shown beside costs.")


class Settings(Section):
    """All of onwing.toml."""

    records_start: Day | None = Field(
        None,
        description="The day from which removal records are complete. Default: the earliest removal on file.",
        examples=[date(2020, 1, 1)],
    )
    own_operators: list[str] = Field(
        [],
        description="Your own names in the column `operator`. Default: those of the aircraft in the fleet file.",
        examples=[["XYZ"]],
    )
    synthetic: bool = Field(False, description="Marks every result as made-up data.")
    inbox: InboxSettings = InboxSettings()
    reading: ReadingSettings = ReadingSettings()
    checks: _Checks = _Checks()
    utilisation: _Utilisation = _Utilisation()
    lives: _Lives = _Lives()
    models: ModelSettings = ModelSettings()
    policy: PolicySettings = PolicySettings()
    rates: RateSettings = RateSettings()
    costs: _Costs = _Costs()
    schedule: ScheduleSettings = ScheduleSettings()
    history: HistorySettings = HistorySettings()
    alerts: AlertSettings = AlertSettings()
    dashboard: DashboardSettings = DashboardSettings()
    cluster: ClusterSettings = ClusterSettings()
    letter_checks: dict[str, str] = Field(
        {},
        description="The interval of each letter check; an MPD interval of `2C` is twice that of C.",
        examples=[{"C": "7500 FH OR 24 MO"}],
    )
    columns: dict[str, dict[str, str]] = Field(
        {},
        description="For each kind of file, our column name = the file's header.",
        examples=[{"removals": {"tail": "ACFT"}}],
    )
    files: dict[str, FileSettings] = Field(
        {},
        description="For the files that a name or pattern matches: any key of [reading], and columns and period.",
        examples=[{"removals-amos*": {"date_origin": date(1971, 12, 31)}}],
    )
    sources: dict[Name, SourceSettings] = Field(
        {},
        description="Queries of databases or of the site's files, each read as a file of a kind.",
        examples=[{"changes": {"kind": "removals", "url": "${MAINTENANCE_DB}", "query": "select * from changes"}}],
    )

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, mappings: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for kind, mapping in mappings.items():
            if kind not in KINDS:
                raise ValueError(f"'{kind}' is no kind of file; the kinds are {', '.join(KINDS)}")
            check_mapping(mapping, KINDS[kind].readable, kind)
        return mappings

    def without_secrets(self) -> "Settings":
        """Return a copy without the alert URLs and the sources, for work that may go to another machine."""
        return self.model_copy(update={"alerts": self.alerts.model_copy(update={"urls": []}), "sources": {}})

    def for_file(self, name: str, kind: Kind) -> FileSettings:
        """Return how one file is read. Of the patterns that match its inbox path or its name, a later one wins.

        A pattern that begins with / matches only the whole path.
        """
        rules = self.reading.model_dump() | {"columns": self.columns.get(kind.name, {})}
        if kind is UTILISATION:
            rules["period"] = self.utilisation.period
        path = name.casefold()
        for pattern, own in self.files.items():
            names = (f"/{path}",) if pattern.startswith("/") else (path, path.rpartition("/")[2])
            if pattern.casefold() in names or any(fnmatchcase(name, pattern.casefold()) for name in names):
                for key, value in own.model_dump(exclude_unset=True).items():
                    rules[key] = rules[key] | value if isinstance(value, dict) else value
        return FileSettings(**rules)


def setting_fields() -> dict[str, FieldInfo]:
    """Return every setting's field by its full key, such as `policy.margin`."""
    fields: dict[str, FieldInfo] = {}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, Section):
            fields |= {f"{name}.{key}": inner for key, inner in type(field.default).model_fields.items()}
        else:
            fields[name] = field
    return fields
