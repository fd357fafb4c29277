"""The settings that say when and where runs happen, what is worth an alert, and where alerts and their links go."""

import re
from datetime import UTC, datetime, timedelta
from difflib import get_close_matches
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, field_validator

from schemas.links import Links
from schemas.settings.sections import Positive, Section, Share

#: The `history.keep_runs` that a new site is given.
NEW_SITE_KEEPS = 90
#: Prefect may start a run a little before its time, and two machines' clocks may differ.
_EARLY = timedelta(minutes=1)


def known_zone(name: str) -> str:
    """Return the name of a time zone, or raise ValueError with a likely one."""
    if name not in (zones := available_timezones()):
        like = [zone for zone in sorted(zones) if zone.casefold().endswith(name.casefold())]
        example = [*like, *get_close_matches(name, zones, n=1), "Europe/Dublin"][0]
        raise ValueError(f"'{name}' is no time zone; use a name such as {example}")
    return name


class ScheduleSettings(Section):
    """[schedule]: when runs start, and how steps are retried."""

    cron: str = Field("0 2 * * *", description="When `onwing serve` runs: minute, hour, day, month and weekday.")
    timezone: Annotated[str, AfterValidator(known_zone)] = Field(
        "UTC", description='The time zone of that schedule, such as "Europe/Dublin".'
    )
    retry_seconds: list[Annotated[float, Field(ge=0, le=3600)]] = Field(
        [5, 20], max_length=20, description="The waits before Prefect tries a step again, where that can help."
    )

    @field_validator("cron")
    @classmethod
    def _comes_due(cls, cron: str) -> str:
        try:
            if len(cron.split()) == 5 and next(CronSim(cron, datetime.now()), None):
                return " ".join(cron.split())
        except CronSimError:
            pass
        raise ValueError('write minute, hour, day, month and weekday, such as "30 2 * * *" for 02:30 every day')

    def next_after(self, moment: datetime) -> datetime:
        """Return the first scheduled time after a moment, in the schedule's time zone."""
        return next(CronSim(self.cron, moment.astimezone(ZoneInfo(self.timezone))))

    def due_after_run(self, started_at: datetime) -> datetime:
        """Return when the run after this one is due. Both times are UTC, without a time zone."""
        return self.next_after(started_at.replace(tzinfo=UTC) + _EARLY).astimezone(UTC).replace(tzinfo=None)


class AlertSettings(Section):
    """[alerts]: what is worth an alert, and where alerts go."""

    # Such URLs hold passwords, so they stay out of every dump and message.
    urls: list[str] = Field(
        [],
        exclude=True,
        repr=False,
        description="Apprise URLs for the digest. ${NAME} is taken from the environment. Never stored or shown.",
    )
    hysteresis: Share = Field(
        0.1, description="How far past its line, as a share of the MPD, a figure must go to end what was reported."
    )
    rest_days: int = Field(180, ge=0, le=3650, description="After an extension is withdrawn, the next waits this long.")
    wait_days: int = Field(
        120,
        ge=0,
        le=3650,
        description="A marginal `shorten` or safety review is reported once it has stood this long. 0 reports at once.",
    )
    drift: Positive = Field(0.2, description="An optimum has drifted once it is this share from the one last reported.")
    rate_chance: float = Field(
        0.0005,
        gt=0,
        le=1,
        description="A rate above its level alerts only if chance explains it less often than this. 1 alerts on all.",
    )
    stale_days: int = Field(
        14, ge=0, description="The data are stale when the next entry in the log is overdue by more days than this."
    )
    longest_run_hours: Positive = Field(12, description="A run that is still at work after this long is reported.")
    resend_minutes: Positive = Field(10, description="How often `onwing serve` tries a channel that is down.")


class DashboardSettings(Section):
    """[dashboard]: where it listens, its address from outside, and who may decide there."""

    port: int = Field(8501, ge=1, le=65535, description="Where `onwing dashboard` listens, on 127.0.0.1.")
    url: str | None = Field(
        None,
        description="The address of a proxy in front of it, for the links in alerts and reports. Default: that port.",
        examples=["https://onwing.example.com"],
    )
    name_header: str | None = Field(
        None,
        exclude=True,
        description="With url and --decide: the header in which that proxy gives the visitor's login.",
        examples=["X-Forwarded-User"],
    )
    deciders: list[str] = Field(
        [],
        exclude=True,
        description="With url and --decide: the logins that may decide, spelt as the proxy gives them.",
        examples=[["ann", "bob"]],
    )

    @field_validator("name_header")
    @classmethod
    def _only_a_name(cls, header: str | None) -> str | None:
        if header is not None and not re.fullmatch(r"[A-Za-z0-9_-]+", header):
            raise ValueError('write the name of a header alone, such as "X-Forwarded-User"')
        return header

    @field_validator("url")
    @classmethod
    def _only_a_host(cls, url: str | None) -> str | None:
        if url is not None and not re.fullmatch(r"https?://[a-z0-9][a-z0-9.-]*(:\d{1,5})?/?", url := url.lower()):
            raise ValueError("write http or https and a host, with a port if need be, and no login or path")
        return url and url.rstrip("/")

    def links(self, site: str) -> Links:
        """Return the maker of links to this site's dashboard."""
        return Links(self.url or f"http://127.0.0.1:{self.port}", site)


class HistorySettings(Section):
    """[history]: which runs keep their results."""

    keep_runs: int | None = Field(
        None,
        ge=2,
        le=100_000,
        description="This many runs are kept, and before them only the month ends and those that decisions rest on. "
        "`onwing init` sets it. Without it, every run is kept.",
        examples=[NEW_SITE_KEEPS],
    )


class ClusterSettings(Section):
    """[cluster]: the Dask scheduler, if one is used."""

    scheduler: str | None = Field(
        None,
        description="A Dask scheduler whose workers do the fits and backtests. Default: this machine does.",
        examples=["tcp://dask.example.com:8786"],
    )
    wait_seconds: Positive = Field(30, description="How long to wait for that scheduler, and for it to have a worker.")

    @field_validator("scheduler")
    @classmethod
    def _host_and_port(cls, address: str | None) -> str | None:
        if address is not None and not re.fullmatch(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):\d{1,5}", address):
            raise ValueError("write tcp or tls, a host and a port, such as tcp://dask.example.com:8786")
        return address
