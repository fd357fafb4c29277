"""The settings in onwing.toml. Every key has a default, and an unknown key is an error."""

import tomllib
from collections.abc import Mapping
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator
from pydantic.fields import FieldInfo

from schemas.catalogue import KINDS
from schemas.codes import FECS, MANDATORY_SOURCES
from schemas.columns import plain
from schemas.errors import OnwingError, refusal


def _not_a_number(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError("write a date such as 2020-01-31")
    return value


Share = Annotated[float, Field(ge=0, lt=1)]
Reliability = Annotated[float, Field(gt=0, lt=1)]
Positive = Annotated[float, Field(gt=0)]
Day = Annotated[date, BeforeValidator(_not_a_number)]

_RELIABILITY_BY_FEC = {5: 0.9, 6: 0.8, 7: 0.7, 8: 0.9, 9: 0.7}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class UtilisationSettings(Section):
    period: Literal["auto", "day", "month"] = Field(
        "auto", description='What hours and cycles cover: "day" (or leg), "month", or "auto" to tell by file.'
    )
    gap_days: int = Field(
        31, ge=0, le=3650, description="Days before or after an aircraft's log that count as days without flying."
    )
    delivery_allowance: float = Field(
        200, ge=0, description="Hours or cycles an aircraft may have at entry into service and still be new."
    )


class LivesSettings(Section):
    unknown_age_share: Share = Field(
        0.05, description="If more of a part's first occupants have no known age, all of them are left out."
    )
    tolerated_share: Share = Field(
        0.05, description="If more of a part's evidence is in doubt, the doubt blocks a change of interval."
    )
    disagreement_share: Share = Field(
        0.1, description="A stated age that differs from the log by more than this is reported."
    )
    vacancy_days: int = Field(
        10, ge=0, description="A position that flies empty for longer is taken to lack a removal record."
    )
    complete_from_new: bool = Field(
        False, description="Vouches that removals without a flight log list every unit since the fleet was new."
    )


class PolicySettings(Section):
    required_reliability: dict[int, Reliability] = Field(
        _RELIABILITY_BY_FEC, description="The share of units that must survive an interval, by FEC."
    )
    confidence: float = Field(0.95, gt=0.5, lt=1, description="Two-sided for a shape, one-sided for an interval.")
    divergence: Share = Field(0.1, description="An optimum within this share of the MPD interval is `keep`.")
    max_step: Positive = Field(0.2, description="The largest extension advised at one time.")
    margin: Share = Field(0, description="Taken off before rounding, for accidental and environmental damage.")
    min_failures: int = Field(3, ge=2, description="Fewer failures than this are `insufficient_data`.")
    experience_units: int = Field(5, ge=1, description="Units that must have reached an age before it is advised.")
    no_wear_out_shape: Positive = Field(1.2, description="A shape whose upper bound is below this shows no wear-out.")
    past_limit_factor: float = Field(
        1.5, gt=1, description="How far past a hard time units must run before `change_task`."
    )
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


class CostSettings(Section):
    labour_rate: float = Field(55, ge=0, description="Cost of one man-hour.")
    currency: str = Field("USD", description="The name shown beside costs.")


class AlertSettings(Section):
    # Such URLs hold passwords, so they stay out of every dump and message.
    urls: list[str] = Field(
        [], exclude=True, repr=False, description="Apprise URLs. Accepted and never stored; nothing is sent to them."
    )


class Settings(Section):
    records_start: Day | None = Field(
        None,
        description="The day from which removal records are complete. Default: the earliest removal on file.",
        examples=[date(2020, 1, 1)],
    )
    synthetic: bool = Field(False, description="Marks every result as made-up data.")
    utilisation: UtilisationSettings = UtilisationSettings()
    lives: LivesSettings = LivesSettings()
    policy: PolicySettings = PolicySettings()
    costs: CostSettings = CostSettings()
    alerts: AlertSettings = AlertSettings()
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

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, mappings: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for kind, mapping in mappings.items():
            if kind not in KINDS:
                raise ValueError(f"'{kind}' is no kind of file; the kinds are {', '.join(KINDS)}")
            names = [column.name for column in KINDS[kind].columns]
            if unknown := [name for name in mapping if name not in names]:
                raise ValueError(f"'{unknown[0]}' is no column of {kind}; its columns are {', '.join(names)}")
            if blank := [name for name, header in mapping.items() if not plain(header)]:
                raise ValueError(f"the header for {blank[0]} has no letter or digit")
        return mappings


def setting_fields() -> dict[str, FieldInfo]:
    """Every setting by its full key, such as `policy.margin`."""
    fields: dict[str, FieldInfo] = {}
    for name, field in Settings.model_fields.items():
        if isinstance(field.default, Section):
            fields |= {f"{name}.{key}": inner for key, inner in type(field.default).model_fields.items()}
        else:
            fields[name] = field
    return fields


def _unknown_key_remedy(name: str) -> str:
    by_name = {key.rpartition(".")[2]: key for key in (*Settings.model_fields, *setting_fields())}
    for match in get_close_matches(name, by_name, n=1):
        section, _, key = by_name[match].rpartition(".")
        return f"Did you mean {key}, " + (f"under [{section}]?" if section else "above the first [section]?")
    return f"Remove it. The sections and top-level keys are {', '.join(Settings.model_fields)}."


def _line_of(path: list[str], text: str) -> int | None:
    for name in reversed(path):
        for number, line in enumerate(text.splitlines(), start=1):
            if name in line.partition("=")[0].strip(" \t[]").split("."):
                return number
    return None


def parse_settings(values: Mapping[str, Any], origin: str = "settings", text: str = "") -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as errors:
        error = errors.errors(include_input=False)[0]
        path = [str(part) for part in error["loc"]]
        line = _line_of(path, text)
        if error["type"] == "extra_forbidden":
            place = origin if line is None else f"{origin}, line {line}"
            raise OnwingError(f"{place}: unknown setting {'.'.join(path)}. {_unknown_key_remedy(path[-1])}") from None
        cause = f"{'.'.join(path)} is not valid ({error['msg'].removeprefix('Value error, ')})"
        raise refusal(origin, cause, "Correct it, or remove the line to use the default", line) from None


def load_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return parse_settings(tomllib.loads(text), path.name, text)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise refusal(path.name, "the text is not UTF-8", "Save the file as UTF-8", line) from None
    except tomllib.TOMLDecodeError as error:
        remedy = 'Write each setting as key = value, with text in "quotes" and dates as 2020-01-31'
        raise refusal(path.name, f"not valid TOML: {error}", remedy) from None
