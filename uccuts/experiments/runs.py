"""One run of a batch, and the name that identifies it."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

from uccuts.errors import InputError, warn
from uccuts.experiments.sources import Source, digest_of
from uccuts.options import RECONSTRUCTED, Options, Rolling

WITHOUT_CUTS = ("F1", "F1+", "F2")

# After an interruption "solve" begins from its best schedule, and "timing" afresh, so that its time is true.
Kind = Literal["solve", "timing", "bound"]


@dataclass(frozen=True)
class Run:
    source: Source
    options: Options
    kind: Kind = "solve"
    periods: str | None = None
    rolling: Rolling | None = None  # makes it a simulation

    @cached_property
    def name(self) -> str:
        """Safe in any file system, shell or spreadsheet; different for any change of instance or option."""
        options = self.options
        instance = re.sub(r"[^A-Za-z0-9-]+", "-", self.source.name).strip("-")[:60] or "instance"
        key = digest_of(
            [self.source.name, self.source.digest, self.kind, self._changed_options(), *self._scope().items()]
        )
        what = "bound" if self.kind == "bound" else f"seed{options.seed}"
        parts = (instance, options.formulation, options.solver, options.cuts, what, key[:12])
        return "_".join(filter(None, parts))

    @property
    def label(self) -> str:
        options = self.options
        what = "LP bound" if self.kind == "bound" else f"seed {options.seed}"
        formulation = options.formulation + " reconstructed" * (options.formulation in RECONSTRUCTED)
        parts: tuple[str | None, ...] = (
            formulation,
            options.solver,
            options.cuts,
            "bare" * options.bare,
            what,
        )
        if self.rolling:
            parts += (f"windows of {self.rolling.step} + {self.rolling.lookahead}",)
        parts += (self.periods and f"periods {self.periods}",)
        return f"{self.source.name} ({', '.join(filter(None, parts))})"

    def to_document(self) -> dict[str, Any]:
        return {
            "source": vars(self.source),
            "options": self._changed_options(),
            "kind": self.kind,
        } | self._scope()

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Run":
        source, options = Source(**document["source"]), Options(**document["options"])
        rolling = Rolling(document["step"], document["lookahead"]) if "step" in document else None
        return cls(source, options, document["kind"], document.get("periods"), rolling)

    def _scope(self) -> dict[str, Any]:
        periods = {} if self.periods is None else {"periods": self.periods}
        return periods | (vars(self.rolling) if self.rolling else {})

    def _changed_options(self) -> dict[str, Any]:
        # Leaving defaults out keeps old folders valid when a release adds an option.
        defaults = vars(Options())
        return {field: value for field, value in vars(self.options).items() if value != defaults[field]}


def combine(sources: Sequence[Source], base: Options, **choices: Sequence[Any]) -> list[Run]:
    """A run for each source and each combination of `choices`, which name fields of Options."""
    combinations = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    if not set(choices.get("formulation", [base.formulation])) <= set(WITHOUT_CUTS):
        for combination in combinations:  # comparing F1 with F1-X, the cuts are meant for the second
            if combination.get("formulation") in WITHOUT_CUTS:
                combination["cuts"] = None
    for field, values in choices.items():
        for value in values:
            Options(
                **{field: value}
            )  # a value that is wrong in itself is an error, whatever it is paired with
    valid, refusals = [], []
    for combination in combinations:
        try:
            valid.append(dataclasses.replace(base, **combination))
        except InputError as error:
            refusals.append(str(error))
    if not valid:
        raise InputError(refusals[0])
    for refusal in dict.fromkeys(refusals):
        warn(f"some combinations are left out: {refusal}")
    return distinct([Run(source, options) for source in sources for options in valid])


def distinct(runs: Sequence[Run]) -> list[Run]:
    return list({run.name: run for run in runs}.values())
