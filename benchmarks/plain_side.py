"""HiGHS with its own settings on an exported model: python -m benchmarks.plain_side FILE GAP SECONDS THREADS

It prints one JSON object. Its clock starts before the file is read, and after Python has started.
"""

import json
import math
import sys
import time
from typing import Any

import highspy


def main(path: str, gap: float, seconds: float, threads: int) -> None:
    began, highs = time.monotonic(), highspy.Highs()
    trace: list[tuple[float, float | None, float | None]] = []

    def record(cost: float, bound: float) -> None:
        figures = cost if math.isfinite(cost) else None, bound if math.isfinite(bound) else None
        if not trace or trace[-1][1:] != figures:
            trace.append((time.monotonic() - began, *figures))

    def listen(event: Any) -> None:
        record(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

    highs.silent()
    highs.readModel(path)
    for name, value in {"mip_rel_gap": gap, "time_limit": seconds, "threads": threads}.items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt.subscribe(listen)
    highs.run()
    info = highs.getInfo()
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    record(info.objective_function_value if solved else math.inf, info.mip_dual_bound)
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    print(json.dumps({"status": "optimal" if proved else "time_limit", "trace": trace}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
