"""What a reader has to tell the user, gathered so that 900 alike units make one warning."""

from collections.abc import Sequence

from uccuts.errors import warn

SHOWN = 3
MAX_WARNINGS = 20


def some(names: Sequence[str]) -> str:
    """The first few names, and how many are left out."""
    rest = len(names) - SHOWN
    return ", ".join(names[:SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")


class Notes:
    def __init__(self) -> None:
        self._cases: dict[str, dict[str, None]] = {}

    def add(self, message: str, case: str | None = None) -> None:
        """Note `message`, and one more `case` of it, such as a unit's name."""
        cases = self._cases.setdefault(message, {})
        if case is not None:
            cases[case] = None

    def warn(self, place: object) -> None:
        for message, cases in list(self._cases.items())[:MAX_WARNINGS]:
            warn(f"{place}: {message}" + (f": {some(list(cases))}" if cases else ""))
        if len(self._cases) > MAX_WARNINGS:
            warn(f"{place}: {len(self._cases) - MAX_WARNINGS:,} more warnings are not shown")
