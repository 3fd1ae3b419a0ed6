"""The paper's tables of results, and its figures in them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

from uccuts.errors import InputError

INSTANCES = range(1, 21)


@dataclass(frozen=True)
class Experiment:
    title: str
    formulations: tuple[str, ...]  # the first has no cuts
    demand: str | None = None  # a demand setting of the 118-bus study; None for Ostrowski's instances


@dataclass(frozen=True)
class Table:
    number: str
    experiment: Experiment
    gaps: bool  # the strength of LP relaxations, or else the performance of the search
    bare: bool = False  # Appendix D.2

    @property
    def title(self) -> str:
        subject = "Strength of the LP relaxations" if self.gaps else "Performance of the formulations"
        bare = ", without presolve, heuristics or the solver's own cuts" * self.bare
        return f"Table {self.number}. {subject} in the {self.experiment.title}{bare}"

    def paper(self) -> dict[int, dict[str, str]]:
        """The paper's figures as it prints them, by instance and column. Gaps are in percent."""
        text = files(__package__).joinpath("paper", f"table-{self.number}.csv").read_text("utf-8")
        return {int(row.pop("instance")): row for row in csv.DictReader(text.splitlines())}


_FIRST = Experiment("first experiment", ("F1", "F1-X"))
_SECOND = Experiment("second experiment", ("F2", "F2-X", "F2-Y", "F2-Z"))
_THIRD = Experiment("third experiment", ("F1+", "F1+-X"), "base")
_LOW = Experiment("third experiment with 10% less demand", _THIRD.formulations, "low")
_HIGH = Experiment("third experiment with 10% more demand", _THIRD.formulations, "high")

TABLES = {
    number: Table(number, experiment, gaps, bare)
    for numbers, experiment, bare in (
        (("4", "5"), _FIRST, False),
        (("6", "7"), _SECOND, False),
        (("8", "9"), _THIRD, False),
        (("EC.11", "EC.12"), _LOW, False),
        (("EC.13", "EC.14"), _HIGH, False),
        (("EC.15", "EC.16"), _FIRST, True),
        (("EC.17", "EC.18"), _SECOND, True),
        (("EC.19", "EC.20"), _THIRD, True),
    )
    for number, gaps in zip(numbers, (False, True), strict=True)
}


def choose_tables(words: Sequence[str]) -> list[Table]:
    """The tables that words such as '5', 'EC.11', 'ec11', '4-9' and 'all' name."""
    known, chosen = list(TABLES), []
    for word in words:
        ends = re.sub(r"EC\.?", "EC.", word.upper().replace("ALL", "4-EC.20")).split("-")
        if len(ends) > 2 or not set(ends) <= set(known) or known.index(ends[0]) > known.index(ends[-1]):
            raise InputError(f"unknown table {word!r}: choose from 4 to 9, EC.11 to EC.20, or all")
        chosen += known[known.index(ends[0]) : known.index(ends[-1]) + 1]
    return [TABLES[number] for number in dict.fromkeys(chosen)]


def choose_instances(text: str) -> list[int]:
    """The numbers in a list such as '1-3,11'."""
    chosen: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,2})(?:-(\d{1,2}))?\s*", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span or not set(span) <= set(INSTANCES):
            raise InputError(f"--instances: expected numbers from 1 to 20, such as 1-3,11; found {text!r}")
        chosen.update(span)
    return sorted(chosen)
