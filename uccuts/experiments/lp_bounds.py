"""The LP bound of each method of a batch, for its table. Runs that differ only in their search share one."""

import json
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from uccuts.errors import InputError
from uccuts.experiments.runs import Run
from uccuts.experiments.sources import digest_of
from uccuts.formats.output import write_text
from uccuts.options import Options

if TYPE_CHECKING:
    from uccuts.problem import Instance

LONGEST = 120.0  # seconds that a run spends on it: well within the margin of a Slurm job


class StoredBound(NamedTuple):
    bound: float | None
    finished: bool  # if not, the true LP bound may be higher
    time_limit: float


def stored(folder: Path, run: Run) -> StoredBound | None:
    with suppress(OSError, ValueError, TypeError):
        return StoredBound(**json.loads(_file(folder, run).read_bytes()))
    return None


def compute(folder: Path, run: Run, instance: "Instance", seconds: float, stop: Event) -> StoredBound:
    """Or take the stored one, unless more time could improve on that."""
    from uccuts.search import lp_bound

    if (known := stored(folder, run)) and (known.finished or known.time_limit >= seconds):
        return known
    found = lp_bound(instance, _options(run.options, seconds), stop=stop)
    answer = StoredBound(found.bound, found.status in ("optimal", "infeasible"), seconds)
    if found.status != "interrupted":
        with suppress(OSError, InputError):  # the folder may be somebody else's
            _file(folder, run).parent.mkdir(exist_ok=True)
            write_text(_file(folder, run), json.dumps(answer._asdict()))
    return answer


def _options(options: Options, seconds: float | None = None) -> Options:
    """Cuts give the same LP bound at the root as in a callback, and on any solver."""
    cuts = options.cuts if options.cuts in ("pool", "none") else None
    if options.formulation == "auto" and options.cuts is None:
        cuts = "none"
    return Options(
        options.formulation,
        "highs",
        cuts,
        seconds,
        threads=1,
        families=options.families,
        separators=options.separators,
    )


def _file(folder: Path, run: Run) -> Path:
    key = digest_of([run.source.digest, run.periods, run.code, _options(run.options).to_document()])
    return folder / "work" / "lp" / f"{key[:16]}.json"
