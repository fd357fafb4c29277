"""Everything that is wrong with a file's headers, in one refusal."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from schemas.errors import OnwingError, refusal
from schemas.inputs import KINDS
from schemas.inputs.columns import Kind
from schemas.inputs.samples import SAMPLE_KINDS
from schemas.wording import listed
from transforms.ingest.reading.headers import Header

#: What joins the columns of which a header needs only one.
OR = " or "
_Item = TypeVar("_Item")
_Done = TypeVar("_Done")


class HeaderError(OnwingError):
    """A header that lacks columns, or has several for one of ours."""

    def __init__(
        self, message: str, missing: Sequence[str] = (), rivals: Mapping[str, list[int]] | None = None
    ) -> None:
        super().__init__(message)
        self.missing = missing
        #: For one of our columns, the indexes of those in the file that have an equal claim to it.
        self.rivals = rivals or {}


def header_error(
    header: Header, kind: Kind, file: str, missing: Sequence[str], rivals: Mapping[str, list[int]] | None = None
) -> HeaderError:
    """Return the error that names each missing column, and each that the header has twice."""
    labels, causes, remedies = [heading.label[:40] for heading in header.headings], [], []
    if missing:
        found = listed((f"'{label}'" for label in labels if label), 12)
        causes.append(f"no column for {', nor for '.join(missing)}" + (f" among {found}" if found else ""))
        remedies.append("add or rename what is missing")
    for name, places in (rivals or {}).items():
        *others, last = (f"'{labels[place]}'" for place in places)
        causes.append(f"the columns {', '.join(others)} and {last} {'all' if others[1:] else 'both'} mean {name}")
    remedies += ["delete or rename what is there twice"] * bool(rivals)
    elsewhere = f"name your headers in onwing.toml under [columns.{kind.name}]; `onwing import` asks and writes that"
    if kind.name not in KINDS:
        elsewhere = f"see `onwing {'fit' if kind in SAMPLE_KINDS else 'study'} --help` for the layout"
    remedy = f"In the header, {' and '.join(remedies)}, or {elsewhere}"
    return HeaderError(str(refusal(file, "; ".join(causes), remedy, header.line)), missing, rivals)


def each_or_all_faults(work: Callable[[_Item], _Done], items: Iterable[_Item]) -> list[_Done]:
    """Return the work done on each item. If any header is refused, raise one error with a line for each."""
    done, faults = [], []
    for item in items:
        try:
            done.append(work(item))
        except HeaderError as fault:
            faults.append(fault)
    if faults:
        raise HeaderError("\n".join(map(str, faults))) if faults[1:] else faults[0]
    return done
