"""The one error that reaches users."""


class OnwingError(Exception):
    """A refusal whose message names the place, the cause and the remedy."""


def refusal(file: str, cause: str, remedy: str, line: int | None = None) -> OnwingError:
    place = file if line is None else f"{file}, line {line}"
    return OnwingError(f"{place}: {cause}. {remedy}.")
