"""Fills in the environment variables that a URL in the settings names as ${NAME}."""

import os
import re
from urllib.parse import quote

_VARIABLE = re.compile(r"\$\{(\w+)\}")


def first_unset(url: str) -> str | None:
    """Return the first of a URL's variables that has no value, or None."""
    return next((name for name in _VARIABLE.findall(url) if not os.environ.get(name)), None)


def with_variables(url: str) -> str:
    """Return a URL with the values of its variables. One that is the password may have any characters."""

    def value(found: re.Match[str]) -> str:
        text = os.environ[found[1]].strip()
        is_password = url[: found.start()].endswith(":") and url[found.end() :].startswith("@")
        return quote(text, safe="") if is_password else text

    return _VARIABLE.sub(value, url)
