"""A column that can be read in two ways."""

from dataclasses import dataclass


@dataclass
class UnclearError(Exception):
    """Raised for a column whose reading only a setting can settle."""

    #: A cell that shows the trouble.
    text: str
    cause: str
    #: The setting that settles it, as a user would write it.
    setting: str
