"""The one error that reaches users."""

import errno


class OnwingError(Exception):
    """A refusal whose message names the place, the cause and the remedy."""


class SetUpError(OnwingError):
    """A mistake in onwing.toml or on the command line, which whoever made it can mend."""


class BusyError(OnwingError):
    """Another process is doing the same work."""


class PassingError(OnwingError):
    """A transient failure, which is worth trying again."""


class SourceError(OnwingError):
    """A source gave no result. The message reads `cause; remedy`, and has no password."""


class CutShortError(OnwingError):
    """A file that lacks its end, as one does while it is being copied."""


def cut_short(file: str, cause: str) -> CutShortError:
    """Return the error for a truncated file."""
    return CutShortError(
        f"{file}: {cause}. If it is still being copied, wait; otherwise export it again, or take it out of the inbox."
    )


def refusal(file: str, cause: str, remedy: str, line: int | None = None) -> OnwingError:
    """Return an error that reads `file, line N: cause. Remedy.`"""
    place = file if line is None else f"{file}, line {line}"
    return OnwingError(f"{place}: {cause}. {remedy}.")


def is_full_disk(error: BaseException) -> bool:
    """Return whether the error is that of a full disk or quota."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def in_words(error: BaseException) -> str:
    """Return any failure as one message, with no traceback."""
    if isinstance(error, OnwingError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "Stopped before the end. The last published warehouse is whole."
    if isinstance(error, OSError) and is_full_disk(error):  # which file met it first is chance
        return f"The disk is full ({error.strerror}). Make room: a run needs it for a second copy of the warehouse."
    if isinstance(error, OSError) and error.strerror:
        place = error.filename or "A file"
        return f"{place}: {error.strerror}. Check the path, its permissions and the free disk space."
    return (
        f"Onwing failed unexpectedly ({type(error).__name__}: {error}). "
        "The last published warehouse is whole. Set ONWING_DEBUG=1 and try again to see where."
    )
