"""Who may decide in the browser. It is settled when the dashboard starts, and checked again for each decision."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from schemas.errors import OnwingError, SetUpError
from schemas.settings.unattended import DashboardSettings


@dataclass(frozen=True)
class Access:
    """Whether a dashboard takes decisions, and if it has a shared address, from whom."""

    decide: bool = False
    #: Blank where the name is typed.
    name_header: str = ""
    deciders: list[str] = field(default_factory=list)

    def decider(self, values_of: Callable[[str], Sequence[str]]) -> str | None:
        """Return the visitor's name, or None if it is to be typed. Refuse a visitor who may not decide.

        `values_of` gives the values that the visitor's request has for a header.
        """
        if not self.decide:
            raise OnwingError("This dashboard only reads. To decide here, start it with onwing dashboard --decide.")
        if not self.name_header:
            return None
        # Of two, one may be the browser's own.
        if len(names := values_of(self.name_header)) != 1 or not (name := names[0].strip()):
            raise OnwingError(
                f"You can read and not decide: the proxy did not give one name in the header {self.name_header}. "
                "Log in at the dashboard's shared address."
            )
        with suppress(UnicodeError):  # a header is read as Latin-1, and most proxies write UTF-8
            name = name.encode("latin-1").decode()
        if name not in self.deciders:
            raise OnwingError(f"You can read and not decide: {name} is not among dashboard.deciders in onwing.toml.")
        return name


def access_for(settings: DashboardSettings, decide: bool) -> Access:
    """Return who may decide. Refuse a dashboard with a shared address that could not tell."""
    if not (decide and settings.url):
        return Access(decide)
    if not (settings.name_header and settings.deciders):
        raise SetUpError(
            f"onwing.toml: the dashboard is shared at {settings.url}, so --decide must know who is who. "
            'Under [dashboard], set name_header to the header that holds the login, as "X-Forwarded-User", '
            'and deciders to those who may decide, as ["ann", "bob"]. Or start it without --decide.'
        )
    return Access(decide, settings.name_header, list(settings.deciders))
