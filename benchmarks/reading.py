"""How long it takes to read, or to refuse, input that is large or hostile: python -m benchmarks.reading"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import uccuts
from benchmarks.harness import ROOT, figure, table


def seconds(path: Path) -> float:
    began = time.monotonic()
    with suppress(uccuts.InputError):
        uccuts.read(path)
    return time.monotonic() - began


def rows(folder: Path) -> Iterator[tuple[str, str, str]]:
    case, path = (ROOT / "examples" / "three_buses.m").read_text(), folder / "case.m"
    for name, line in (("statements", "mpc.baseMVA = 100;\n"), ("open block comments", "%{\n")):
        times = []
        for count in (40_000, 400_000):
            path.write_text(case + line * count)
            times.append(seconds(path))
        yield f"MATPOWER, 40,000 {name}", figure(times[0], ".2f"), figure(times[1] / times[0])
    seconds(ROOT / "examples" / "pypsa")  # importing PyPSA is not counted
    (folder / "buses.csv").write_text("name\n" + "\n".join(f"b{k}" for k in range(7000)))
    (folder / "snapshots.csv").write_text("snapshot\n" + "\n".join(map(str, range(15_000))))
    yield "PyPSA, 105 million part-periods", figure(seconds(folder), ".2f"), ""


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as place:
        table(("Input", "Seconds", "Times as long for ten times as many"), rows(Path(place)))
