"""What an emission cap or downward reserve adds to the time to 0.1%: python -m benchmarks.wider"""

import numpy as np

import uccuts
from benchmarks.harness import percent, table, ucsolve
from benchmarks.real_fleets import path_of
from uccuts import machine

CUT = 0.03  # the share by which the cap is below what the free schedule emits


def with_cap(instance: uccuts.Instance) -> uccuts.Instance:
    """Each unit emits 0.3 to 1 t for a MWh."""
    rates = dict(
        zip(instance.unit_names, np.random.default_rng(0).uniform(0.3, 1, len(instance.units)), strict=True)
    )
    free = uccuts.solve(instance, solver="highs", gap=0.01, prices=False)
    emitted = sum(rates[name] * sum(unit["output"]) for name, unit in free.units.items())
    terms = [{"unit": name, "output": rate} for name, rate in rates.items()]
    return instance.replace(
        constraints=[{"name": "co2", "terms": terms, "max": (1 - CUT) * emitted, "over": "horizon"}]
    )


def with_downward_reserve(instance: uccuts.Instance) -> uccuts.Instance:
    """As much as the upward one."""
    return instance.replace(
        reserves=[*instance.reserves, instance.reserves[0].replace(name="down", direction="down")]
    )


CASES = [
    ("ferc/2015-01-01_hw", with_cap),
    ("ferc/2015-07-01_lw", with_cap),
    ("rts_gmlc/2020-07-06", with_downward_reserve),
    ("rts_gmlc/2020-10-27", with_downward_reserve),
]

if __name__ == "__main__":
    rows = []
    for case, widen in CASES:
        instance = uccuts.read(path_of(case))
        plain, wide = (
            ucsolve(each, "--solver", "highs", "--gap", 1e-3, "--time-limit", 60)
            for each in (instance, widen(instance))
        )
        dearer = percent(wide["objective"] / plain["objective"] - 1)
        times = f"{plain['wall']:.1f}", f"{wide['wall']:.1f}", f"{wide['wall'] / plain['wall']:.1f}"
        rows.append(
            (
                case,
                widen.__name__.removeprefix("with_").replace("_", " "),
                dearer,
                percent(wide["gap"]),
                *times,
            )
        )
    print(machine.describe())
    table(("Case", "Added", "Dearer by", "Gap", "Without, s", "With, s", "Ratio"), rows)
