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
from uccuts.options import RECONSTRUCTED, WITHOUT_CUTS, Options, Rolling, separator_name
from uccuts.separation import loading

# After an interruption "solve" begins from its best schedule, and "timing" afresh, so that its time is true.
Kind = Literal["solve", "timing", "bound"]


@dataclass(frozen=True)
class Run:
    source: Source
    options: Options
    kind: Kind = "solve"
    periods: str | None = None
    rolling: Rolling | None = None  # makes it a simulation
    code: tuple[str, ...] = ()  # a digest of each separator's file
    outages: bool = False  # makes a simulation one draw of breakdowns, from its seed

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
            options.families and f"families {options.families}",
            *map(separator_name, options.separators),
            "bare" * options.bare,
            what,
        )
        if self.rolling:
            parts += (f"windows of {self.rolling.step} + {self.rolling.lookahead}",)
        if self.outages:
            parts += ("outages",)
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
        return cls(
            source,
            options,
            document["kind"],
            document.get("periods"),
            rolling,
            tuple(document.get("code", ())),
            document.get("outages", False),
        )

    def check_unchanged(self) -> None:
        self.source.check_unchanged()
        for separator, digest in zip(self.options.separators, self.code, strict=True):
            if loading.digest(str(separator)) != digest:
                raise InputError(f"{separator}: it has changed since the batch began: run the command again")

    def _scope(self) -> dict[str, Any]:
        periods = {} if self.periods is None else {"periods": self.periods}
        code = {"code": self.code} if self.code else {}
        outages = {"outages": True} if self.outages else {}
        return periods | (vars(self.rolling) if self.rolling else {}) | code | outages

    def _changed_options(self) -> dict[str, Any]:
        # Leaving defaults out keeps old folders valid when a release adds an option.
        defaults = vars(Options())
        return {field: value for field, value in vars(self.options).items() if value != defaults[field]}


def combine(sources: Sequence[Source], base: Options, **choices: Sequence[Any]) -> list[Run]:
    """A run for each source and each combination of `choices`, which name fields of Options."""
    combinations = [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]
    for field, values in choices.items():
        for value in values:  # one that is wrong in itself is an error, whatever it is paired with
            Options(**{"formulation": "F1-X", field: value})
    for combination in combinations:
        _spare_the_baseline(combination, set(choices.get("formulation", ())))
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
    code = {options: tuple(loading.digest(str(each)) for each in options.separators) for options in valid}
    return distinct([Run(source, options, code=code[options]) for source in sources for options in valid])


def _spare_the_baseline(combination: dict[str, Any], formulations: set[str]) -> None:
    """In a comparison of F1 or auto with F1-X, the choices about cuts are meant for the last."""
    formulation = combination.get("formulation")
    if formulation in WITHOUT_CUTS and not formulations <= {*WITHOUT_CUTS, "auto"}:
        combination |= {"cuts": None, "families": None, "separators": ()}
    elif (
        formulation in WITHOUT_CUTS
        and "auto" in formulations
        and not combination.keys() & {"families", "separators"}
    ):
        combination["cuts"] = None
    elif formulation == "auto" and len(formulations) > 1:
        combination |= {"families": None, "separators": ()}


def distinct(runs: Sequence[Run]) -> list[Run]:
    return list({run.name: run for run in runs}.values())
