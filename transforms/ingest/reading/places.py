"""Decides which of a file's columns is which of ours. A header that could mean anything is judged by its values."""

import re
from collections.abc import Callable

import polars as pl

from schemas.inputs import REMOVALS, ROW_ID
from schemas.inputs.columns import Kind, Type
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.cells.values import share_that_fits
from transforms.ingest.reading.header_faults import OR, header_error
from transforms.ingest.reading.headers import Header
from transforms.ingest.reading.vocabulary import FALLBACK, MAPPED, VAGUE

#: Columns that are known by these values under any header: to miss one would turn every row into a failure.
_TELLING_VALUES = {"removal_type": (r"(?i)^(un\W?)?sch", 0.5), "event": (r"(?i)^(inst|rem|(on|off|in|out|i|r)$)", 0.9)}
_COUNTER_AT_REMOVAL = r"^(hours|cycles) (removed|off)$|^removed (hours|cycles)$"


def missing_from(names: set[str], kind: Kind) -> list[str]:
    """Return the columns that a kind needs and that are not among `names`."""
    stand_ins = dict(kind.stand_ins)
    missing = [
        column.name
        for column in kind.columns
        if (column.required or column.name in stand_ins) and not names & {column.name, *stand_ins.get(column.name, ())}
    ]
    return missing + ([OR.join(kind.one_of)] if kind.one_of and not names & set(kind.one_of) else [])


def place_columns(
    header: Header, values_at: Callable[[int], pl.Series], kind: Kind, rules: FileSettings, file: str
) -> tuple[dict[str, int], list[str]]:
    """Return the index in the file of each of our columns, and remarks on the choices made."""
    labels = [heading.label for heading in header.headings]

    def fits(name: str, place: int) -> bool:
        column = kind.readable[name]
        enough = 0.1 if column.type == Type.DATE else 0.5  # a text may look like a code by chance, but not like a date
        return share_that_fits(values_at(place), column, labels[place], rules) >= enough

    claims = []
    for place, meanings in enumerate(header.meanings):
        judged = len(meanings) > 1 and meanings[0].rank != MAPPED
        fitting = [
            meaning for meaning in meanings if (meaning.rank < VAGUE and not judged) or fits(meaning.name, place)
        ]
        claims += [(*meaning, place) for meaning in fitting or (each for each in meanings if each.rank < VAGUE)]

    # Boeing's `Task` holds the type, beside another column with the number.
    typed = {place for _, name, place in claims if name == "task_type"}
    if any(name == "task" and place not in typed for _, name, place in claims):
        claims = [claim for claim in claims if claim[1] != "task" or claim[2] not in typed]

    places: dict[str, int] = {}
    ranks: dict[str, int] = {}
    rivals: dict[str, list[int]] = {}
    remarks = []
    for rank, name, place in sorted(claims):
        if place in places.values() and rank != MAPPED:
            continue
        if name not in places:
            places[name], ranks[name] = place, rank
        elif rank == ranks[name] and not values_at(place).equals(values_at(places[name])):
            rivals.setdefault(name, [places[name]]).append(place)
        elif ranks[name] >= FALLBACK:
            remarks.append(f"has {name} in '{labels[places[name]]}', and '{labels[place]}' was passed over")

    # In other layouts these are the airframe's counters: `Total time`, and `Hours installed` beside `Hours removed`.
    in_its_layout = {"origin", "destination"} <= places.keys() or (
        "event_date" in places and not any(re.search(_COUNTER_AT_REMOVAL, each.words) for each in header.headings)
    )
    for name in ("hours", "hours_since_install", "cycles_since_install"):
        if ranks.get(name, 0) >= VAGUE and not in_its_layout:
            del places[name]
    for name, column in kind.readable.items():
        if column.minutes_of and column.minutes_of not in places and ranks.get(name, MAPPED) != MAPPED:
            del places[name]
    if kind is REMOVALS and ROW_ID not in places:
        dated = "removed_date" in places
        if "event" in places and (dated or "event_date" not in places):
            # A status beside a removal date is the unit's today, and may be "installed" on another aircraft.
            status = dated and ranks["event"] >= VAGUE
            if status or not fits("event", places["event"]):
                del places["event"]
        if dated and "event" not in places:
            places.pop("event_date", None)
        sought = {"removal_type", *(["event"] if "event_date" in places else [])} - places.keys()
        for name in sorted(sought):
            for place in sorted(set(range(len(labels))) - set(places.values())):
                pattern, share = _TELLING_VALUES[name]
                telling = values_at(place).drop_nulls().str.contains(pattern)
                ignored = any(map(header.headings[place].is_called, rules.ignore))
                if not ignored and int(telling.sum()) >= share * telling.len() > 0:
                    places[name] = place
                    remarks.append(f"has {name} in '{labels[place]}', to judge by its values")
                    break
    if (missing := missing_from(set(places), kind)) or rivals:
        raise header_error(header, kind, file, missing, rivals)
    return places, remarks
