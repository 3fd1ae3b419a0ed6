"""Egret's tight model on HiGHS: python -m benchmarks.egret_side FILE GAP SECONDS

It prints a line of JSON, [event, seconds, best cost, bound], at each step. HiGHS reads an LP file.
"""

import json
import math
import sys
import tempfile
import time
from typing import Any

from uccuts import machine


def _as_pglib_defines_it(model: Any) -> None:
    """Egret lets supply exceed demand, and lets load and reserve go short at a price. pglib-uc does not."""
    for block in model.TransmissionBlock.values():
        balance = block.eq_p_balance
        balance.set_value(balance.body == (balance.upper if balance.lower is None else balance.lower))
    for slack in (model.posLoadGenerateMismatch, model.negLoadGenerateMismatch, model.ReserveShortfall):
        if slack.ctype.__name__ == "Var":
            slack.fix(0)


def main(path: str, gap: float, seconds: float) -> None:
    began, last = time.monotonic(), [(math.inf, -math.inf)]

    def say(event: str, cost: float = math.inf, bound: float = -math.inf) -> None:
        figures = [value if math.isfinite(value) else None for value in (cost, bound)]
        print(json.dumps([event, time.monotonic() - began, *figures]), flush=True)

    def progress(event: Any) -> None:
        if (now := (event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)) != last[0]:
            last[0] = now
            say("progress", *now)

    import highspy
    from egret.models.unit_commitment import create_tight_unit_commitment_model
    from egret.parsers.pglib_uc_parser import create_ModelData

    say("imported")
    model = create_tight_unit_commitment_model(
        create_ModelData(path), network_constraints="copperplate_power_flow"
    )
    _as_pglib_defines_it(model)
    say("built")
    highs = highspy.Highs()
    highs.silent()
    with tempfile.TemporaryDirectory() as folder:
        model.write(f"{folder}/model.lp")
        highs.readModel(f"{folder}/model.lp")
    say("loaded")
    if (left := seconds - (time.monotonic() - began)) <= 0:
        return
    for option, value in (("mip_rel_gap", gap), ("time_limit", left), ("threads", machine.cores())):
        highs.setOptionValue(option, value)
    highs.cbMipInterrupt.subscribe(progress)
    highs.cbMipImprovingSolution.subscribe(progress)
    highs.run()
    say("ended", highs.getInfo().objective_function_value, highs.getInfo().mip_dual_bound)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
