"""Are the exported models those of the last release? python -m benchmarks.models

Two models count as the same if they differ only in the order and names of rows and columns. The instances mix
every field under every rule set, and the paper's formulations take the paper's kinds of instance.
"""

import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import highspy
import numpy as np

import uccuts
from benchmarks.harness import RELEASE, ROOT, python, released, table
from tests.support.mixed_instances import mixed
from tests.support.random_instances import papers
from uccuts.formulation.named import RECIPES

EXPORT = """
import sys, warnings
from pathlib import Path
import uccuts
from uccuts.options import Options
from uccuts.search import export
warnings.simplefilter("ignore")
for path in Path(sys.argv[1]).glob("*.json"):
    export(uccuts.read(path), Options(path.stem.split("_")[0]), path.with_suffix(f".{sys.argv[2]}.mps"))
"""


def cases() -> Iterator[tuple[str, uccuts.Instance]]:
    for seed in range(200):
        yield "auto", mixed(seed, features=())
    for name in ("auto", *RECIPES):
        yield name, uccuts.read("ostrowski-01")
        for seed in range(10):
            yield name, papers(seed)
    for name in ("F1+", "F1+-X"):
        yield name, uccuts.read("case118-01")


def fingerprint(path: Path) -> tuple[object, ...]:
    """By colour refinement: each row and column is hashed with its neighbours, three times over."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    lp = highs.getLp()

    def hashed(*arrays: object) -> np.ndarray:
        parts = (np.asarray(array, float).round(7).tolist() for array in arrays)
        return np.array([hash(entry) for entry in zip(*parts, strict=True)], np.int64)

    integer = [int(kind) for kind in lp.integrality_] or np.zeros(lp.num_col_)
    columns, rows = (
        hashed(lp.col_cost_, lp.col_lower_, lp.col_upper_, integer),
        hashed(lp.row_lower_, lp.row_upper_),
    )
    row, column = (
        np.array(lp.a_matrix_.index_, int),
        np.repeat(np.arange(lp.num_col_), np.diff(lp.a_matrix_.start_)),
    )
    entries = hashed(lp.a_matrix_.value_)
    for _ in range(3):
        np.add.at(rows, row, (entries ^ columns[column]) * (columns[column] >> 17))
        np.add.at(columns, column, (entries ^ rows[row]) * (rows[row] >> 17))
    return round(lp.offset_, 7), sorted(rows.tolist()), sorted(columns.tolist())


def main() -> None:
    total, same = Counter[str](), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        paths = {}
        for number, (name, instance) in enumerate(cases()):
            uccuts.write(instance, path := Path(folder, f"{name}_{number}.json"))
            paths[path] = name
        for side, code in (("old", released()), ("new", ROOT)):
            python("-c", EXPORT, folder, side, folder=code)
        for path, name in paths.items():
            old, new = (path.with_suffix(f".{side}.mps") for side in ("old", "new"))
            total[name] += 1
            if old.exists() and new.exists() and fingerprint(old) == fingerprint(new):
                same[name] += 1
            else:
                print(f"{path.stem} differs")
    table(
        ("Formulation", "Models", f"The same as at {RELEASE}"),
        ((name, total[name], same[name]) for name in total),
    )


if __name__ == "__main__":
    main()
