"""Loss of load over a batch's draws, in words."""

from collections.abc import Callable, Iterator

from uccuts.experiments.reliability import CONFIDENCE, Estimate, Reliability
from uccuts.report.wording import Fact, counted


def facts(found: Reliability) -> Iterator[Fact]:
    case = found.case
    scope = [f"windows of {case['step']} + {case['lookahead']}", case["solver"]]
    if case["periods"]:
        scope.append(f"periods {case['periods']}")
    yield "Outages", f"{case['instance']} ({', '.join(filter(None, scope))}): {counted(found.draws, 'draw')}"
    if found.unfinished_draws:
        left_out = f"{counted(found.unfinished_draws, 'draw')} that ended without a schedule"
        yield "Left out", f"{left_out}, so the risk is understated; a shed_penalty lets load be shed instead"
    if found.draws:
        yield "Loss-of-load hours", _words(found.loss_of_load_hours, "{:,.2f}".format)
        yield "Unserved energy", _words(found.unserved_energy, "{:,.1f} MWh".format)
        yield "Draws that shed load", _words(found.share_with_loss, "{:.1%}".format)


def _words(estimate: Estimate, form: Callable[[float | None], str]) -> str:
    if estimate.high is None:
        cause = "one draw gives" if estimate.mean else "draws that shed nothing give"
        return f"{form(estimate.mean)} ({cause} no confidence interval)"
    interval = f"{form(estimate.low)} to {form(estimate.high)}"
    return f"{form(estimate.mean)} ({CONFIDENCE:.0%} confidence interval: {interval})"
