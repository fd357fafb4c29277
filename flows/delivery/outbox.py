"""Sends each channel, as one digest, the alerts that it has not had.

An alert is sent only after it is on record, and is marked only after it is sent. So a kill between the
two sends it twice, and nothing loses it.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from flows.delivery.channels import Channel, channels_of
from schemas.alerts import Alert, AlertKind
from schemas.errors import OnwingError
from schemas.journal import Completion, Delivery
from schemas.settings import Settings
from schemas.settings.file import load_settings, settings_for_alerting
from schemas.site import Site
from transforms.alerts.digest import Digest, digest, one_line
from warehouse import journal, ledger
from warehouse.advice import WITH_JOURNAL
from warehouse.locks import Lock, holding
from warehouse.queries import published

_SECONDS_TO_WAIT = 600
_UNDELIVERED = """
    select kind, subject, state, substr(message, length(subject) + length(state) + 6) as detail,
        task, part_number, safety, key, raised_at
    from store.alerts where delivered_at is null and outdated is not true order by alert_id
"""
_OFFERS = """
    select channel, service, problem, tried_at as at, list(alert) as alerts, deliveries.key
    from store.deliveries as deliveries join store.alerts as alerts on alerts.key = deliveries.alert
    where delivered_at is null group by all
"""


@dataclass(frozen=True)
class _Outbox:
    #: Those that some channel may still be owed, oldest first.
    alerts: list[Alert]
    deliveries: list[Delivery]

    def owed(self, channel: str) -> list[Alert]:
        had = {key for each in self.deliveries if each.channel == channel and not each.problem for key in each.alerts}
        return [alert for alert in self.alerts if alert.key not in had]

    def last_offer(self, channel: str) -> Delivery | None:
        return max(
            (each for each in self.deliveries if each.channel == channel), key=lambda each: each.at, default=None
        )

    @property
    def refusals(self) -> list[Delivery]:
        """Return each channel's last offer, if it was refused and its alerts still wait."""
        waiting = {alert.key for alert in self.alerts}
        offers = map(self.last_offer, dict.fromkeys(each.channel for each in self.deliveries))
        return [offer for offer in offers if offer and offer.problem and waiting.intersection(offer.alerts)]


@dataclass
class Sent:
    """What was sent, by the channel's name: the number of alerts that it took, or why it did not."""

    taken: dict[str, int] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)


def _read_outbox(site: Site) -> _Outbox:
    # The journal is read first, since an entry leaves it only after it is in the warehouse.
    entries = journal.read(site)
    alerts = {alert.key: alert for attempt in entries.attempts for alert in attempt.alerts}
    deliveries = list(entries.deliveries)
    # A warehouse that cannot be read is one reason for a run to fail, and must not keep that from being told.
    with suppress(OnwingError), published(site) as warehouse:
        if warehouse.format >= WITH_JOURNAL:
            stored = {row["key"]: Alert(**row) for row in warehouse.ask(_UNDELIVERED).iter_rows(named=True)}
            deliveries += [Delivery(**row) for row in warehouse.ask(_OFFERS).iter_rows(named=True)]
            if alerts:
                known = warehouse.ask("select key from store.alerts where key in ?", [list(alerts)])["key"]
                alerts = {key: alert for key, alert in alerts.items() if key not in known}
            alerts = stored | alerts
    done = {key for completion in entries.completions for key in completion.alerts}
    return _Outbox([alert for key, alert in alerts.items() if key not in done], deliveries)


def refusals_at(site: Site) -> list[Delivery]:
    """Return the refusals whose alerts still wait. Alerts can pile up, so they are read only after a refusal."""
    problems = [each.problem for each in journal.read(site).deliveries]
    with suppress(OnwingError), published(site) as warehouse:
        if warehouse.format >= WITH_JOURNAL:
            problems += warehouse.ask(_OFFERS)["problem"].to_list()
    return _read_outbox(site).refusals if any(problems) else []


def _offer(site: Site, channel: Channel, alerts: Sequence[Alert], settings: Settings) -> str | None:
    links = settings.dashboard.links(site.root.name)
    return channel.send(partial(digest, alerts, site.root.name, settings.synthetic, links=links))


def send(site: Site, settings: Settings, salvaged: bool = False) -> Sent:
    """Send each channel what it is owed. Channels `salvaged` from broken settings get only failures."""
    sent = Sent()
    if not settings.alerts.urls:
        return sent
    with holding(site, Lock.SENDING, _SECONDS_TO_WAIT) as alone:
        if not alone:
            return Sent(problems={"any channel": "another Onwing process is still sending, and may hang"})
        outbox = _read_outbox(site)
        refused: set[str] = set()
        for channel in channels_of(settings.alerts.urls) if outbox.alerts else ():
            owed = [each for each in outbox.owed(channel.key) if each.kind == AlertKind.RUN_FAILED or not salvaged]
            if not owed:
                continue
            problem, keys = _offer(site, channel, owed, settings), tuple(alert.key for alert in owed)
            if problem:
                sent.problems[channel.name] = problem
                refused.update(keys)
            else:
                sent.taken[channel.name] = len(owed)
            last = outbox.last_offer(channel.key)
            if not (last and problem and last.problem == problem and set(last.alerts) == set(keys)):
                journal.write(site, Delivery(channel=channel.key, service=channel.name, alerts=keys, problem=problem))
        complete = tuple(alert.key for alert in outbox.alerts if alert.key not in refused)
        if complete and not salvaged:
            journal.write(site, Completion(alerts=complete))
    return sent


def check_readable(site: Site) -> None:
    """Raise an error if the warehouse's alerts cannot be read, which `send` passes over in silence."""
    if site.warehouse.exists():
        with published(site) as warehouse:
            if warehouse.format < WITH_JOURNAL:
                raise OnwingError("An earlier Onwing wrote this warehouse. Its alerts go out with the next run.")


def send_quietly(site: Site) -> Sent:
    """Send what is owed, and raise no error of the site or the system. What is not sent stays owed."""
    with suppress(OnwingError, OSError):
        try:
            settings = load_settings(site.settings)
        except OnwingError:
            return send(site, settings_for_alerting(site.settings), salvaged=True)
        return send(site, settings)
    return Sent()


def amend_quietly(site: Site) -> None:
    """Copy the journal into the warehouse if that can be done now. The journal keeps whatever cannot."""
    with suppress(OnwingError, OSError):
        ledger.amend(site)


def send_unrecorded(site: Site, alerts: Sequence[Alert]) -> None:
    """Send alerts that could not be written to the journal, once and with no record."""
    settings = settings_for_alerting(site.settings)
    for channel in channels_of(settings.alerts.urls) if alerts else ():
        _offer(site, channel, alerts, settings)


def send_test(site: Site, settings: Settings) -> Sent:
    """Send each channel a test message."""
    message = Digest(
        one_line(f"Onwing, {site.root.name}: a test"), "This channel works. Alerts will come here as one digest.", False
    )
    sent = Sent()
    for channel in channels_of(settings.alerts.urls):
        if problem := channel.send(lambda _: message):
            sent.problems[channel.name] = problem
        else:
            sent.taken[channel.name] = 0
    return sent
