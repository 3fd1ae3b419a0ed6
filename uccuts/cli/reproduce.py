"""`ucsolve reproduce`."""

import argparse
import math
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from uccuts.cli import batch, flags, streams
from uccuts.cli.status import Exit
from uccuts.errors import InputError
from uccuts.report.wording import counted, duration

if TYPE_CHECKING:
    from uccuts.experiments.records import Row
    from uccuts.experiments.slurm import Cluster
    from uccuts.experiments.study import Study
    from uccuts.experiments.tables import Table


def add_parser(commands: flags.Commands) -> None:
    parser = flags.command(
        commands,
        "reproduce",
        run,
        "compute the paper's tables, beside its own figures",
        "5 --instances 1-3 --time-limit 30",
        "4 EC.15 --solver scip --cuts callback --output study",
        "all --solver cplex --output study --slurm --cores 16 --memory 32G --wait",
    )
    parser.description = (
        "Compute the paper's tables. The defaults are its own: one hour a run, 0.01%, the pool."
    )
    parser.add_argument("tables", nargs="+", metavar="TABLE", help="4 to 9, EC.11 to EC.20, or all")
    parser.add_argument(
        "--instances", default="1-20", metavar="LIST", help="such as 1-3,11 (default: all 20)"
    )
    parser.add_argument(
        "--system", metavar="DIR", help="your copy of IIT's 118-bus tables, for the stand-ins"
    )
    parser.add_argument("--output", metavar="FOLDER", help="for Markdown, CSV, LaTeX and the runs, to reuse")
    flags.add(parser, "--solver", "--cuts", "--time-limit", "--gap", "--threads", "--seed", "--quiet")
    batch.add_running_flags(parser, "default: 1, with every core")


def run(args: argparse.Namespace) -> int:
    from uccuts.experiments.study import PAPER, Study
    from uccuts.experiments.system import read_system
    from uccuts.experiments.tables import choose_instances, choose_tables

    tables, numbers = choose_tables(args.tables), choose_instances(args.instances)
    unset = {field: getattr(PAPER, field) for field in ("cuts", "time_limit") if getattr(args, field) is None}
    options = flags.options(args, **unset)
    if args.slurm and args.output is None:
        raise InputError("--slurm needs --output: a folder that the compute nodes can write to")
    if args.system is not None and not any(table.experiment.demand for table in tables):
        raise InputError("--system is for the 118-bus tables: 8, 9, EC.11 to EC.14, EC.19 and EC.20")
    cluster = batch.cluster_of(args)
    system = None if args.system is None else read_system(Path(args.system))
    with nullcontext(args.output) if args.output else tempfile.TemporaryDirectory(prefix="uccuts-") as place:
        return _reproduce(Study(options, numbers, Path(place), system), tables, cluster, args)


def _reproduce(
    study: "Study", tables: Sequence["Table"], cluster: "Cluster | None", args: argparse.Namespace
) -> int:
    from uccuts.experiments import render
    from uccuts.experiments.folder import Folder
    from uccuts.experiments.local import Share
    from uccuts.experiments.sheet import Sheet

    folder, runs = Folder(study.folder / "runs"), study.runs(tables)
    known = folder.update(runs)
    where = cluster or Share.fit(args.jobs or 1, args.threads, len(runs))
    if not args.quiet:
        rows = [known[each.name] for each in runs]
        streams.tell(
            _forecast(rows, study.options.time_limit or 0, where.jobs if isinstance(where, Share) else None)
        )
        if not args.output:
            streams.tell("without --output, no run is kept for later")
    interrupted = batch.execute(folder, runs, where, args)
    rows = batch.states(folder, runs, cluster)
    if any(row["queued"] for row in rows):
        batch.show_states(runs, rows)
        streams.tell(f"{batch.tally(rows)}; the same command makes the tables once the jobs have ended")
    else:
        for table in tables:
            sheet = Sheet.of(study, table, {row["run"]: row for row in rows})
            if args.output:
                render.write_all(sheet, study.folder)
            streams.show(
                render.terminal(render.Layout.of(sheet), shutil.get_terminal_size((120, 24)).columns)
            )
    status = batch.conclude(runs, rows)
    return Exit.INTERRUPTED if interrupted else status


def _forecast(rows: Sequence["Row"], limit: float, jobs: int | None) -> str:
    """How long the runs may take, `jobs` at a time. None is for a cluster, where that is not known."""
    from uccuts.experiments.records import FINISHED

    left = sum(row["status"] not in FINISHED for row in rows)
    text = f"{counted(len(rows), 'run')}, {len(rows) - left:,} already done"
    if not left:
        return text
    if math.isinf(limit):
        return f"{text}; without a time limit the rest may take days"
    longest = duration(math.ceil(left / (jobs or 1)) * limit) + ("" if jobs else " of job time")
    return f"{text}; the rest may take up to {longest} (--instances and --time-limit scale it down)"
