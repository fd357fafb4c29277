"""What a run is asked to do."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

from schemas.alerts import new_key
from schemas.errors import OnwingError, SetUpError, refusal
from schemas.journal import now
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.site import Site
from schemas.toml_files import as_text, line_of
from transforms.programme.packages import mistyped_checks

#: Hears what the run is turning to.
Progress = Callable[[str], None]
#: Writes the reports on a site's published run. They are for people, so they are made above this package.
Reporter = Callable[[Site], object]


@dataclass(frozen=True)
class Job:
    """One run of one site, with its settings and options."""

    site: Site
    settings: Settings
    version: str
    as_of: date | None = None
    #: Forget the stored rows, and read the inbox as if for the first time.
    reload: bool = False
    #: The site was made for this run and goes with it: no file is waited for, no run held, no report written and
    #: no alert raised.
    throwaway: bool = False
    reporter: Reporter | None = None
    started_at: datetime = field(default_factory=lambda: now().replace(microsecond=0))
    #: The key of its attempt in the journal.
    attempt: str = field(default_factory=new_key)
    #: Keeps the staged warehouse open from step to step.
    hold: ExitStack = field(default_factory=ExitStack)

    @property
    def today(self) -> date:
        """Return the day on which the run began, in UTC."""
        return self.started_at.date()


def not_a_site(site: Site) -> OnwingError:
    """Return the error for a folder that is no site."""
    return OnwingError(
        f"{site.root} is not a site: it has no inbox folder. Make one with `onwing init`, or try `onwing demo`."
    )


def _check_letter_checks(site: Site, settings: Settings) -> None:
    for name, unread in mistyped_checks(settings):
        line = line_of(["letter_checks", name], as_text(site.settings.read_bytes(), site.settings.name))
        cause = f"'{unread}' in letter_checks.{name} is no limit in FH, FC or days, nor a multiple of another check"
        raise SetUpError(str(refusal(site.settings.name, cause, 'Write it as "750 FH OR 4 MO"', line)))


def plan(folder: Path, version: str, as_of: date | None = None, reload: bool = False) -> Job:
    """Check the site and its settings before anything slow is started, and return the job."""
    site = Site(folder.resolve())
    settings = load_settings(site.settings)
    if not (site.inbox.is_dir() or settings.sources):
        raise not_a_site(site)
    _check_letter_checks(site, settings)
    return Job(site, settings, version, as_of, reload)
