"""A database's URL. It is a secret: nothing here gives it out, and messages are cleared of its passwords."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from flows.variables import first_unset, with_variables
from schemas.errors import SourceError
from schemas.settings.sources import without_passwords

#: For each database that has an extra: the extra, and the driver that it installs.
_EXTRAS = {"postgresql": ("postgresql", "psycopg"), "mssql": ("sqlserver", "pyodbc"), "oracle": ("oracle", "oracledb")}
_SECRET_KEY = re.compile("(?i)pass|pwd|secret|token|key|odbc_connect")
_IN_ODBC = re.compile(r"(?i)(?:pwd|password)\s*=\s*(?:\{((?:[^}]|\}\})*)\}|([^;]*))")
_ESCAPE = "write @ in a login as %40, or give the password as ${NAME}, which may have any characters"
_LONGEST_MESSAGE = 300


@dataclass(frozen=True)
class Address:
    """Where a database is, and how to log in."""

    url: URL = field(repr=False)

    @classmethod
    def of(cls, stated: str) -> "Address":
        """Return the address in a URL of the settings. One that names no driver gets that of Onwing's extra."""
        if unset := first_unset(stated):
            raise SourceError(f"the environment variable {unset} is not set; set it where Onwing runs")
        text, url = with_variables(stated).strip(), None
        # The end of such a password would be taken for the host.
        if text.count("@") > 1 and not text.startswith("sqlite"):
            raise SourceError(f"its url has more than one @; {_ESCAPE}")
        with suppress(ArgumentError, ValueError):  # such an error may quote the URL
            url = make_url(re.sub(r"^postgres\b", "postgresql", text))
        if url is None:
            raise SourceError("its url is no SQLAlchemy URL; write it as postgresql://user:${PASSWORD}@host/database")
        if url.drivername in _EXTRAS:
            url = url.set(drivername=f"{url.drivername}+{_EXTRAS[url.drivername][1]}")
        return cls(url)

    @property
    def place(self) -> list[object]:
        """Return what tells the database from others, whatever the password."""
        url = self.url
        options = {key: value for key, value in url.query.items() if not _SECRET_KEY.search(key)}
        return [url.get_backend_name(), url.username, url.host, url.port, url.database, options]

    def missing_driver(self, error: Exception) -> str:
        """Return the cause and remedy for a driver that cannot be loaded."""
        extra, driver = _EXTRAS.get(self.url.get_backend_name(), (None, None))
        if driver and self.url.drivername.endswith(f"+{driver}"):
            remedy = f'use pip install ".[{extra}]" in the clone'
        else:
            remedy = "install it, or begin the url with postgresql, mssql, oracle or sqlite alone"
        return f"the driver for {self.url.drivername} is not installed ({self.said(error)}); {remedy}"

    def said(self, error: BaseException) -> str:
        """Return the first line of what a driver said, without any password."""
        options = self.url.normalized_query.items()
        secrets = [self.url.password, *(each for key, values in options if _SECRET_KEY.search(key) for each in values)]
        secrets += [each for secret in secrets for found in _IN_ODBC.findall(secret or "") for each in found]
        forms = {
            form
            for each in secrets
            if each
            for form in (each, quote(each, safe=""), quote_plus(each), repr(each)[1:-1])
        }
        message = str(getattr(error, "orig", None) or error)
        for form in sorted(forms, key=len, reverse=True):
            message = message.replace(form, "***")
        first = " ".join(without_passwords(message).strip().partition("\n")[0].split())
        return first[:_LONGEST_MESSAGE].rstrip(".") or type(error).__name__
