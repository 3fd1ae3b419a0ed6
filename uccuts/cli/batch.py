"""`ucsolve batch`, and the flags and the running that `ucsolve reproduce` shares with it."""

import argparse
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from uccuts.cli import display, flags, signals, streams
from uccuts.cli.status import Exit
from uccuts.errors import InputError
from uccuts.options import Options, listed_separators
from uccuts.report.wording import counted, duration, money, percent

if TYPE_CHECKING:
    from uccuts.experiments.folder import Folder
    from uccuts.experiments.local import Share
    from uccuts.experiments.records import Row
    from uccuts.experiments.runs import Run
    from uccuts.experiments.slurm import Cluster

MOST_DRAWS = 100_000
_REPEATABLE = ("formulation", "solver", "cuts", "families", "seed")
_NEED_SLURM = ("partition", "account", "cores", "memory", "time", "array_size", "wait")


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "batch",
        run,
        "solve many instances in many ways, here or on Slurm",
        "fleets/ --output results --time-limit 60",
        "ostrowski-01 --formulation F1 --formulation F1-X --seed 1 --seed 2 --output results",
        "year.json --outages --draws 100 --gap 0.01 --output adequacy",
        "fleets/ --output results --slurm --partition short --cores 4 --memory 8G --time-limit 3600",
    )
    parser.add_argument("instances", nargs="+", metavar="INSTANCE", help="names, files and folders of files")
    parser.add_argument("--output", required=True, metavar="FOLDER", help="for results and summary.csv")
    repeatable = [f"--{field}" for field in _REPEATABLE]
    flags.add(parser, *repeatable, repeatable=repeatable)
    flags.add(
        parser,
        "--separator",
        "--time-limit",
        "--gap",
        "--threads",
        "--traditional",
        "--bare",
        "--prices",
        "--no-prices",
        "--quiet",
    )
    flags.add(parser, "--periods", repeatable=["--periods"])
    simulations = parser.add_argument_group(
        "simulations (with any of these flags; the limits are then for each window)"
    )
    flags.add(simulations, "--step", "--lookahead", "--outages")
    simulations.add_argument(
        "--draws",
        type=_positive,
        metavar="N",
        help="simulate the outages of N seeds, from --seed on (default 1)",
    )
    parser.add_argument("--status", action="store_true", help="show the state of each run, and start none")
    add_running_flags(parser, "default: as many as the cores allow")


def add_running_flags(parser: argparse.ArgumentParser, default_jobs: str) -> None:
    parser.add_argument("--jobs", type=_positive, metavar="N", help=f"runs at once ({default_jobs})")
    group = parser.add_argument_group("on a cluster")
    group.add_argument("--slurm", action="store_true", help="submit what is neither done nor queued")
    group.add_argument("--wait", action="store_true", help="stay until the jobs have ended")
    group.add_argument("--partition", metavar="NAME", help="default: the cluster's")
    group.add_argument("--account", metavar="NAME", help="default: yours")
    group.add_argument(
        "--cores",
        "--cpus-per-task",
        type=_positive,
        metavar="N",
        help="for each job (default: --threads, or 1)",
    )
    group.add_argument("--memory", "--mem", metavar="SIZE", help="for each job, such as 4G")
    group.add_argument(
        "--time", help="for each job: minutes or H:MM:SS (default: --time-limit and 5 minutes)"
    )
    group.add_argument("--array-size", type=_positive, metavar="N", help="default: the cluster's limit")


def run(args: argparse.Namespace) -> int:
    from uccuts.experiments import runs, sources
    from uccuts.experiments.folder import Folder
    from uccuts.experiments.local import Share
    from uccuts.separation import loading

    cluster = cluster_of(args)
    base = flags.options(args, **dict.fromkeys(_REPEATABLE), separators=None)
    choices = {field: getattr(args, field) for field in _REPEATABLE if getattr(args, field)}
    if args.draws:
        choices["seed"] = _seeds(args)
    if args.separators:
        choices["separators"] = [tuple(map(loading.pinned, listed_separators(args.separators)))]
    wanted = runs.combine(sources.find(args.instances, Path(args.output)), base, **choices)
    is_simulation = args.outages or (args.step, args.lookahead) != (None, None)
    rolling = flags.rolling(args) if is_simulation else None
    if rolling and any(each.options.formulation != "auto" for each in wanted):
        raise InputError("a simulation takes only formulation auto")
    spans = args.periods or [None]
    wanted = runs.distinct(
        [
            replace(each, periods=span, rolling=rolling, outages=args.outages)
            for each in wanted
            for span in spans
        ]
    )
    folder = Folder(args.output)
    where = cluster or Share.fit(args.jobs, args.threads, len(wanted))
    interrupted = not args.status and execute(folder, wanted, where, args)
    rows = states(folder, wanted, cluster)
    show_states(wanted, rows)
    _show_reliability(rows)
    status = conclude(wanted, rows, idle_is_fine=args.status)
    if folder.summary.exists():
        streams.show(streams.printable(f"{tally(rows)}; see {Path(args.output) / folder.summary.name}"))
    return Exit.INTERRUPTED if interrupted else status


def _seeds(args: argparse.Namespace) -> list[int]:
    if not args.outages:
        raise InputError("--draws needs --outages")
    if args.draws > MOST_DRAWS:
        raise InputError(f"--draws must be at most {MOST_DRAWS:,}")
    return [first + draw for first in args.seed or [Options.seed] for draw in range(args.draws)]


def _show_reliability(rows: Sequence["Row"]) -> None:
    from uccuts.experiments.reliability import reliabilities
    from uccuts.report.reliability import facts

    for found in reliabilities(rows):
        streams.show(display.fact_table(facts(found), sys.stdout))


def cluster_of(args: argparse.Namespace) -> "Cluster | None":
    if args.output == "":
        raise InputError("the name of the output folder is empty")
    if not args.slurm:
        for field in _NEED_SLURM:
            if getattr(args, field):
                raise InputError(f"--{field.replace('_', '-')} needs --slurm")
        return None
    from uccuts.experiments.slurm import Cluster

    cores = args.cores or args.threads or 1
    if (args.threads or 1) > cores:
        raise InputError(f"--threads {args.threads} does not fit --cores {cores}")
    return Cluster(cores, args.partition, args.account, args.memory, args.time, args.array_size, args.jobs)


def execute(
    folder: "Folder", runs: Sequence["Run"], where: "Cluster | Share", args: argparse.Namespace
) -> bool:
    """Do or submit what is missing. True if a signal cut that short."""
    from uccuts.experiments import local, slurm

    with signals.stopping() as stop:
        if isinstance(where, slurm.Cluster):
            submitted = slurm.submit(folder, runs, where)
            if not args.quiet:
                streams.tell(
                    f"submitted {counted(submitted, 'run')}; Slurm's logs go to {slurm.home(folder)}"
                )
            if args.wait:
                with display.batch_progress(args.quiet) as report:
                    slurm.wait(folder, runs, stop, report)
        else:
            with display.batch_progress(args.quiet) as report:
                local.run_here(folder, runs, where, stop, report)
        folder.update(runs)
    if stop.is_set():
        streams.tell("interrupted" + ": the jobs go on" * args.slurm)
    return stop.is_set()


def states(folder: "Folder", runs: Sequence["Run"], cluster: "Cluster | None") -> list["Row"]:
    """Each run's row, with its state in the queue under 'queued'."""
    from uccuts.experiments import slurm
    from uccuts.experiments.records import FINISHED

    queued = slurm.queued(folder) if cluster else {}
    known = folder.rows()
    rows = [known.get(each.name, {"status": "missing", "run": each.name}) for each in runs]
    return [
        row | {"queued": row["status"] not in (*FINISHED, "failed") and queued.get(row["run"])}
        for row in rows
    ]


def show_states(runs: Sequence["Run"], rows: Sequence["Row"]) -> None:
    lines = (f"{each.label}: {_outcome(row)}" for each, row in zip(runs, rows, strict=True))
    streams.show("\n".join(map(streams.printable, lines)))


def conclude(runs: Sequence["Run"], rows: Sequence["Row"], idle_is_fine: bool = False) -> Exit:
    """Tell of warnings and failures. A run that is neither finished nor queued makes the status FAILED."""
    from uccuts.experiments.records import FINISHED

    for warning in dict.fromkeys(row["warnings"] for row in rows if row.get("warnings")):
        streams.tell(streams.printable(f"warning: {warning}"))
    failures: dict[str, list[str]] = {}
    for each, row in zip(runs, rows, strict=True):
        if row["status"] == "failed":
            failures.setdefault(row["error"], []).append(each.label)
    for cause, (first, *others) in failures.items():
        more = f" and {counted(len(others), 'more run')}" if others else ""
        streams.tell(streams.printable(f"error: {first}{more} failed: {cause}"))
    idle = any(row["status"] not in FINISHED and not row["queued"] for row in rows)
    return Exit.FAILED if failures or (idle and not idle_is_fine) else Exit.OK


def tally(rows: Sequence["Row"]) -> str:
    counts = Counter((row["queued"] or row["status"]).split()[0].replace("_", " ") for row in rows)
    return f"{counted(len(rows), 'run')}: " + ", ".join(
        f"{count:,} {state}" for state, count in counts.items()
    )


def _outcome(row: "Row") -> str:
    if row["queued"]:
        return str(row["queued"])
    if row["status"] == "interrupted":
        return f"interrupted; its {'windows are' if row['step'] else 'best schedule is'} in {row['file']}"
    forms = (("objective", "cost ", money), ("gap", "gap ", percent), ("seconds", "", duration))
    figures = [label + form(row[column]) for column, label, form in forms if row.get(column) is not None]
    return ", ".join([row["status"].replace("_", " "), *figures])


def _positive(word: str) -> int:
    if not word.isdecimal() or not int(word):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, found {word!r}")
    return int(word)
