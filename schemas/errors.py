"""The one error that reaches users."""


class OnwingError(Exception):
    """A refusal whose message names the place, the cause and the remedy."""


class CutShortError(OnwingError):
    """A file that lacks its end, as one does while it is being copied."""


def cut_short(file: str, cause: str) -> CutShortError:
    return CutShortError(
        f"{file}: {cause}. If it is still being copied, wait; otherwise export it again, or take it out of the inbox."
    )


def refusal(file: str, cause: str, remedy: str, line: int | None = None) -> OnwingError:
    place = file if line is None else f"{file}, line {line}"
    return OnwingError(f"{place}: {cause}. {remedy}.")
