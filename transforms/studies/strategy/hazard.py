"""The hazard risk table: five bands of probability against four severities."""

from collections.abc import Sequence

from schemas.studies.strategy import SEVERITIES

_INDEX = {"A": (1, 3, 7, 13), "B": (2, 5, 9, 16), "C": (4, 6, 11, 18), "D": (8, 10, 14, 19), "E": (12, 15, 17, 20)}
#: The highest index that is unacceptable, and the highest that needs review.
UNACCEPTABLE, NEEDS_REVIEW = 5, 10


def band_of(probability: float, bands: Sequence[float]) -> str:
    return "ABCDE"[sum(probability <= least for least in bands)]


def risk_index(probability: float, severity: str, bands: Sequence[float]) -> int:
    return _INDEX[band_of(probability, bands)][SEVERITIES.index(severity)]


def risk_of(index: int) -> str:
    return "unacceptable" if index <= UNACCEPTABLE else "needs_review" if index <= NEEDS_REVIEW else "acceptable"
