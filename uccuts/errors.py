"""The errors and warnings that users see."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Invalid data or options. The message names the place and the cause."""


class SolverError(RuntimeError):
    """A solver is missing, its licence refuses the model, or it failed."""


class LicenceError(SolverError):
    """The solver's licence refuses a model of this size."""


class InputWarning(UserWarning):
    """Data that is valid but probably not meant, or that a format's rules made us change."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` (a file, a unit, a cell) before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """' (did you mean ...?)' with the nearest known word, or nothing if none is near."""
    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word[:100].lower(), by_lower, n=1)
    return f" (did you mean {by_lower[nearest[0]]!r}?)" if nearest else ""
