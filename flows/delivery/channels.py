"""The places that digests go to, through Apprise.

A channel's URL is a secret. Nothing here gives out the URL, or any text that Apprise or a server made from it.
"""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from hashlib import sha256
from typing import Any

from flows.variables import first_unset, with_variables
from transforms.alerts.digest import Digest

_PASSWORD = re.compile(r"(?<=://)([^:/@?]*):[^@/?]*@|([?&]pass(?:word)?=)[^&]*")
_STATUS = re.compile(r"error=(\d{3})\b")
#: Apprise waits 4 s, and a channel that took longer would be sent the same digest at every try. A mail server's
#: every answer is timed as a connection is.
_SECONDS_TO_WAIT = {"socket_connect_timeout": 30.0, "socket_read_timeout": 60.0}
_NO_ANSWER = "it could not be reached, or refused the login or the recipient"
_MAIL = "NotifyEmail"
#: Escaping lengthens a text, and a service counts the title too.
_SHARE_OF_LIMIT = 0.75
#: Apprise holds Teams to 1,000 characters, though a card may have 28 kB.
_TEAMS, _TEAMS_CHARACTERS = "NotifyWorkflows", 16_000
#: Apprise lets Slack have far more, and puts the text in an attachment, which Slack cuts at this length.
_SLACK, _SLACK_CHARACTERS = "NotifySlack", 8_000
#: A service that takes less, such as SMS, gets the title alone.
_SHORTEST_DIGEST = 700


@dataclass(frozen=True)
class Channel:
    """One place that digests go to: a service, or one recipient of a mail."""

    #: Tells it from the others from night to night, wherever it stands in the list and whatever its password.
    key: str
    #: Such as `channel 2 (Slack)`.
    name: str
    #: Why nothing can be sent to it.
    fault: str | None = None
    service: Any = field(default=None, repr=False)

    def send(self, write: Callable[[int], Digest]) -> str | None:
        """Send the digest that `write` gives for a number of characters. Return the problem, if it was not taken."""
        if self.fault:
            return self.fault
        from apprise import Apprise, NotifyFormat, NotifyType

        digest = write(room := int(_most_characters(self.service) * _SHARE_OF_LIMIT))
        title, body = (digest.title, digest.body) if room >= _SHORTEST_DIGEST else ("", digest.title)
        if self.service.resolve_format(NotifyFormat.TEXT) == NotifyFormat.MARKDOWN:
            body = re.sub("\n+", "\n\n", body)  # one line break is none there
        kind = NotifyType.WARNING if digest.grave else NotifyType.INFO
        in_all = sum(self.service.request_timeout)
        result = Apprise(self.service).notify(body, title, kind, NotifyFormat.TEXT, timeout=in_all)
        if result:
            return None
        status = _STATUS.search(" ".join(entry.message for entry in result.logs()))
        return f"it answered with HTTP status {status[1]}" if status else _NO_ANSWER


def _most_characters(service: Any) -> int:
    name, most = type(service).__name__, int(service.body_maxlen)
    return {_TEAMS: _TEAMS_CHARACTERS, _SLACK: min(most, _SLACK_CHARACTERS)}.get(name, most)


def _keep_only_status(record: logging.LogRecord) -> bool:
    """Cut a log record down to its HTTP status. Apprise logs a URL that it cannot parse, password and all."""
    status = _STATUS.search(record.getMessage())
    record.msg, record.args, record.exc_info = status[0] if status else "", (), None
    return bool(status)


def _service(url: str) -> tuple[Any, str | None]:
    """Return Apprise's service for a URL and None, or None and why there is no service."""
    from apprise import Apprise, AppriseAsset

    (log := logging.getLogger("apprise")).addFilter(_keep_only_status)
    log.propagate = False
    if unset := first_unset(url):
        return None, f"the environment variable {unset} is not set"
    # With no image, a message makes its reader fetch nothing.
    asset = AppriseAsset(app_id="Onwing", app_desc="Onwing", app_url="", image_url_mask="", image_url_logo="")
    with suppress(Exception):
        if (service := Apprise.instantiate(with_variables(url).strip(), asset=asset)) is not None:
            for name, seconds in _SECONDS_TO_WAIT.items():
                vars(service).setdefault(name, seconds)  # unless the URL has its own `cto` or `rto`
            return service, None
    return None, "Apprise does not understand its URL; docs/guides/run-every-night.md has examples"


def _each_recipient(place: int, url: str) -> Iterator[Channel]:
    """Yield a URL's channels, keyed by address: one for each recipient, or a wrong one would repeat mail to all."""
    address, (service, fault) = _PASSWORD.sub(r"\1\2", url), _service(url)
    if fault:
        yield Channel(address, f"channel {place}", fault)
    elif type(service).__name__ != _MAIL:
        yield Channel(address, f"channel {place} ({service.service_name})", service=service)
    else:
        copies = sorted((service.cc | service.bcc) - {each for _, each in service.targets})
        recipients = [*service.targets, *((False, each) for each in copies)]
        for number, recipient in enumerate(recipients, start=1):
            own, which = copy(service), f", recipient {number}" if recipients[1:] else ""
            own.targets, own.cc, own.bcc = [recipient], set(), set()
            yield Channel(recipient[1].lower(), f"channel {place} ({service.service_name}{which})", service=own)
        if service.invalid_targets or not service.targets:
            yield Channel(address, f"channel {place} ({service.service_name})", "a recipient is no mail address")


def channels_of(urls: Sequence[str]) -> Iterator[Channel]:
    """Yield the channels of these URLs, each with a key that reveals nothing of its URL."""
    seen = Counter[str]()
    for place, url in enumerate(dict.fromkeys(urls), start=1):
        for channel in _each_recipient(place, url):
            seen[channel.key] += 1
            yield replace(channel, key=sha256(f"{seen[channel.key]} {channel.key}".encode()).hexdigest()[:8])
