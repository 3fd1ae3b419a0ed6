"""The flags that commands share."""

import argparse
import dataclasses
from collections.abc import Callable, Collection, Sequence
from typing import Any, NoReturn

from uccuts.cli import streams
from uccuts.cli.status import Exit
from uccuts.errors import suggestion
from uccuts.options import CUT_MODES, FORMULATIONS, PRICES, SOLVERS, Options, Rolling
from uccuts.report import wording

Commands = Any  # what `add_subparsers` returns; argparse keeps its type private


class Parser(argparse.ArgumentParser):
    """A parser whose errors are short and suggest the nearest flag or command."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, unknown = super().parse_known_args(args, namespace)
        for word in unknown:
            if word.startswith("-"):
                known = self._option_string_actions
                self.error(f"unknown flag {word}{suggestion(word.partition('=')[0], known)}")
            self.error(f"unexpected argument {word!r}")
        return parsed, unknown

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            known = list(map(str, action.choices))
            hint = suggestion(str(value), known)
            raise argparse.ArgumentError(action, f"unknown {value!r}{hint}; choose from {', '.join(known)}")

    def error(self, message: str) -> NoReturn:
        streams.tell(f"error: {message}\nSee '{self.prog} --help' for usage.")
        raise SystemExit(Exit.BAD_INPUT)


class _Sources(argparse.Action):
    """`instance` is the first, and `sources` has them all."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, flag: Any = None) -> None:
        namespace.instance, namespace.sources = values[0], values


def _one_of(known: Sequence[str]) -> dict[str, Any]:
    """A choice in any letter case."""
    spelling = {name.lower(): name for name in known}
    return {"choices": known, "type": lambda word: spelling.get(word.lower(), word), "metavar": "NAME"}


def _switch(text: str) -> dict[str, Any]:
    return {"action": "store_true", "help": text}


_FLAGS: dict[str, dict[str, Any]] = {
    "instance": {
        "metavar": "INSTANCE",
        "nargs": "+",
        "action": _Sources,
        "help": "a JSON, .xlsx, PyPSA or MATPOWER file, a folder of tables, a name from 'ucsolve list', "
        "or several UnitCommitment.jl files as scenarios",
    },
    "--formulation": {
        **_one_of(FORMULATIONS),
        "help": "auto (the default and the fastest), or one of the paper's: "
        f"{', '.join(map(wording.formulation, FORMULATIONS[1:]))}",
    },
    "--solver": {
        **_one_of(SOLVERS),
        "help": "cplex, scip, highs or auto (the default: CPLEX if its licence allows, else a free one)",
    },
    "--cuts": {
        **_one_of(CUT_MODES),
        "help": "callback (at each node), root, pool (the paper's list) or none",
    },
    "--families": {
        "metavar": "LIST",
        "help": "which of our cuts to separate, such as 13-16,19,hull or none (default for F1-X: 13-22)",
    },
    "--separator": {
        "dest": "separators",
        "action": "append",
        "metavar": "FILE.py:FUNCTION",
        "help": "a separator of your own, also as MODULE:FUNCTION; may be repeated",
    },
    "--time-limit": {"type": float, "metavar": "SECONDS", "help": "wall time from reading to writing"},
    "--gap": {"type": float, "help": f"the relative gap at which to stop (default {Options.gap:g})"},
    "--threads": {"type": int, "metavar": "N", "help": "default: the cores that this process may use"},
    "--seed": {"type": int, "metavar": "N", "help": f"the seed of random choices (default {Options.seed})"},
    "--traditional": _switch("use CPLEX's traditional branch-and-cut search"),
    "--bare": _switch("switch off the solver's presolve, heuristics and own cuts"),
    "--prices": {
        **_one_of(PRICES),
        "default": True,
        "help": "fixed (the default: with the commitment fixed) or convex-hull",
    },
    "--step": {"type": int, "metavar": "N", "help": f"periods kept of each window (default {Rolling.step})"},
    "--lookahead": {
        "type": int,
        "metavar": "N",
        "help": f"further periods in view (default {Rolling.lookahead})",
    },
    "--no-prices": {"dest": "prices", "action": "store_false", "help": "do not compute prices"},
    "--tangents": {
        "type": int,
        "metavar": "N",
        "help": "tangents to each quadratic cost (default: the instance's, or 9)",
    },
    "--periods": {
        "metavar": "FIRST:LAST",
        "help": "only these, by number from 1 or by date; both ends count",
    },
    "--response-times": _switch("limit an RTS-GMLC folder's reserves by their Timeframe"),
    "--after": {"metavar": "RESULT", "help": "take history and storage levels from the end of this result"},
    "--actual": {
        "metavar": "OTHER",
        "help": "what happens, with INSTANCE as the forecast; or real-time, for RTS-GMLC's own series",
    },
    "--outages": _switch("add breakdowns that no plan foresees, drawn from --seed"),
    "--json": _switch("print the result as JSON, and nothing else, on standard output"),
    "--quiet": _switch("show no progress or notes"),
    "--verbose": _switch("show the solver's own log"),
}


def command(
    commands: Commands, name: str, run: Callable[[argparse.Namespace], int], summary: str, *examples: str
) -> argparse.ArgumentParser:
    """Add a command. `summary` is one line in lower case; each example is what follows the command's name."""
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="examples:\n" + "\n".join(f"  ucsolve {name} {example}".rstrip() for example in examples),
    )
    parser.set_defaults(run=run)
    return parser


def add(parser: argparse._ActionsContainer, *names: str, repeatable: Collection[str] = ()) -> None:
    """Add shared flags by name. One that takes a value is None unless given, and a list if `repeatable`."""
    for name in names:
        settings = _FLAGS[name]
        if name in repeatable:
            settings = settings | {"action": "append", "help": f"{settings['help']}; may be repeated"}
        parser.add_argument(name, **settings)


def options(args: argparse.Namespace, **overrides: Any) -> Options:
    """The Options that the flags ask for. Raises InputError for a value out of range."""
    given = {field.name: getattr(args, field.name, None) for field in dataclasses.fields(Options)} | overrides
    return Options(**{field: value for field, value in given.items() if value is not None})


def rolling(args: argparse.Namespace) -> Rolling:
    given = {"step": args.step, "lookahead": args.lookahead}
    return Rolling(**{field: value for field, value in given.items() if value is not None})
