"""Every pglib-uc case and the paper's 20, beside the last release: python -m benchmarks.regression

Finished runs are kept, so that this can be resumed.
"""

import argparse
from functools import partial
from statistics import geometric_mean

from benchmarks.harness import RELEASE, figure, first_schedule, percent, remembered, table, ucsolve
from benchmarks.real_fleets import path_of
from uccuts import machine

LIMIT = 60


def families() -> dict[str, tuple[float, dict[str, object]]]:
    """Each with the gap to prove, and its cases by name."""
    paper: dict[str, object] = {f"ostrowski-{n:02}": f"ostrowski-{n:02}" for n in range(1, 21)}
    return {"The paper's": (1e-4, paper)} | {
        name: (1e-3, {f"{name}/{p.stem}": p for p in sorted(path_of(f"{name}/any").parent.glob("*.json"))})
        for name in ("ca", "ferc", "rts_gmlc")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", choices=(RELEASE, "uccuts", "neither"), help="run only this side")
    only, rows, summary = parser.parse_args().side, [], []
    for family, (gap, cases) in families().items():
        pairs = []
        for case, source in cases.items():
            solve = partial(ucsolve, source, "--solver", "highs", "--gap", gap, "--time-limit", LIMIT)
            old, new = (
                remembered(f"all-{side}-{case}", partial(solve, release=side == RELEASE) if wanted else None)
                for side, wanted in ((RELEASE, only in (None, RELEASE)), ("uccuts", only in (None, "uccuts")))
            )
            if old and new:
                pairs.append((old, new))
                cells = [
                    (figure(first_schedule(r)), figure(r["wall"]), percent(r["gap"])) for r in (old, new)
                ]
                rows.append((case, *map(" / ".join, zip(*cells, strict=True))))
        if pairs:
            sides, ratios = list(zip(*pairs, strict=True)), [old["wall"] / new["wall"] for old, new in pairs]
            proved = (str(sum(run["status"] == "optimal" for run in side)) for side in sides)
            firsts = ([first_schedule(run) for run in side] for side in sides)
            latest = ("never" if None in times else f"{max(filter(None, times)):.1f}" for times in firsts)
            speed = f"{geometric_mean(ratios):.2f}", f"{min(ratios):.2f}"
            summary.append((family, len(pairs), " / ".join(proved), " / ".join(latest), *speed))
    print(f"{machine.describe()}. Each cell is {RELEASE} / now.")
    table(("Case", "First schedule, s", "Seconds", "Gap"), rows)
    table(("Family", "Cases", "Proved", "Latest first schedule, s", "Times as fast", "At worst"), summary)


if __name__ == "__main__":
    main()
