"""Lists of families of cuts, such as 13-16,19,hull. Importing this is cheap."""

import re
from collections.abc import Iterable

from uccuts.errors import InputError, suggestion

HULL = "hull"
PAPERS = tuple(f"({number})" for number in range(13, 23))
Families = str | Iterable[int | str]


def parse(given: Families) -> tuple[str, ...]:
    """The families by the names that results count them under, in order."""
    if not isinstance(given, Iterable):
        raise InputError(f"families: expected a list such as '13-16,19,hull', found {given!r}")
    text = given if isinstance(given, str) else ",".join(map(str, given)) or "none"
    chosen: set[str] = set()
    for word in re.sub(r"[()\s]", "", text.lower()).split(","):
        span = re.fullmatch(r"(\d{1,2})(?:-(\d{1,2}))?", word)
        names = {f"({n})" for n in range(int(span[1]), int(span[2] or span[1]) + 1)} if span else {word}
        if word != "none" and not (names and names <= {*PAPERS, HULL}):
            hint = "; rows (5)-(10) belong to the formulation" if span else suggestion(word, [HULL, "none"])
            raise InputError(f"families: unknown family {word!r}{hint}; choose from 13 to 22, hull and none")
        chosen |= names
    return tuple(name for name in (*PAPERS, HULL) if name in chosen)


def spelt(families: Iterable[str]) -> str:
    """The shortest list that `parse` reads as these."""
    chosen, spans = set(families), list[list[int]]()
    for number in (int(name[1:-1]) for name in PAPERS if name in chosen):
        if spans and spans[-1][-1] == number - 1:
            spans[-1][1:] = [number]
        else:
            spans.append([number])
    words = ["-".join(map(str, span)) for span in spans]
    return ",".join([*words, HULL] if HULL in chosen else words) or "none"
