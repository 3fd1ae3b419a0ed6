"""How soon a real fleet is loaded, and whether a time limit holds: python -m benchmarks.promptness"""

from concurrent.futures import ThreadPoolExecutor

from benchmarks.harness import percent, python, table, ucsolve
from benchmarks.real_fleets import CHOSEN, HELD_OUT, egret, path_of
from uccuts import machine

LIMIT = 30
BUILD = """
import sys, time, uccuts.formats.reading as reading, uccuts.formulation as formulation
began = time.monotonic()
formulation.formulate(reading.read(sys.argv[1]), "auto")
print(time.monotonic() - began)
"""


def building() -> tuple[str, ...]:
    """Reading the file and building the whole model, without imports."""
    largest = max(path_of("ferc/any").parent.glob("*.json"), key=lambda path: path.stat().st_size)
    theirs, ours = egret(f"ferc/{largest.stem}", seconds=0), python("-c", BUILD, largest)
    slow, fast = theirs["steps"]["built"] - theirs["steps"]["imported"], float(ours.output)
    return f"ferc/{largest.stem}", f"{slow:.1f}", f"{fast:.2f}", f"{slow / fast:.0f}", f"{ours.megabytes:.0f}"


def within_limit(case: str) -> tuple[str, ...]:
    run = ucsolve(path_of(case), "--solver", "highs", "--time-limit", LIMIT, "--threads", 1)
    return case, f"{run['wall']:.1f}", percent(run["gap"])


if __name__ == "__main__":
    print(machine.describe())
    table(("Case", "Egret, s", "uccuts, s", "Ratio", "Our MB"), [building()])
    with ThreadPoolExecutor(machine.cores()) as pool:
        table(
            ("Case", f"Seconds with a limit of {LIMIT}", "Gap"), pool.map(within_limit, (*CHOSEN, *HELD_OUT))
        )
