"""A three-binary PySCIPOpt model, solved without and with our cuts."""

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

import uccuts

FIELDS = ("name", "min_output", "max_output", "ramp", "startup_ramp", "min_up", "fixed_cost", "linear_cost")
UNITS = [
    dict(zip(FIELDS, row, strict=True))
    for row in [
        ("coal", 150, 455, 91, 180, 8, 1000, 16.2),
        ("lignite", 150, 455, 91, 180, 8, 970, 17.3),
        ("gas 1", 20, 130, 26, 35, 5, 700, 16.6),
        ("gas 2", 20, 130, 26, 35, 5, 680, 16.5),
        ("gas 3", 25, 162, 32, 40, 6, 450, 19.7),
        ("oil 1", 20, 80, 16, 28, 3, 370, 22.3),
        ("oil 2", 25, 85, 17, 33, 3, 480, 27.7),
    ]
]
DEMAND = [870, 900, 960, 1090, 1230, 1320, 1200, 1050, 930, 900]
START_COST = 300


def build():
    """The model, with each unit's total output x[g][t] and its state y[g][t]."""
    model, periods = Model(), len(DEMAND)
    x, y, costs = [], [], []
    for unit in UNITS:
        on, start, stop = ([model.addVar(vtype="B") for _ in DEMAND] for _ in range(3))
        output = [unit["min_output"] * on[t] + model.addVar() for t in range(periods)]
        for t in range(periods):
            model.addCons(output[t] <= unit["max_output"] * on[t])
            costs.append(unit["fixed_cost"] * on[t] + unit["linear_cost"] * output[t] + START_COST * start[t])
        for t in range(1, periods):
            rise = output[t] - output[t - 1]
            model.addCons(on[t] - on[t - 1] == start[t] - stop[t])
            model.addCons(start[t] + stop[t] <= 1)
            model.addCons(quicksum(start[max(1, t - unit["min_up"] + 1) : t + 1]) <= on[t])
            model.addCons(rise <= unit["ramp"] * on[t - 1] + unit["startup_ramp"] * start[t])
            model.addCons(-rise <= unit["ramp"] * on[t] + unit["startup_ramp"] * stop[t])
        x.append(output)
        y.append(on)
    for t, demand in enumerate(DEMAND):
        model.addCons(quicksum(output[t] for output in x) == demand)
    model.setObjective(quicksum(costs))
    return model, x, y


def solve(model):
    """SCIP's own presolve, heuristics and cuts would finish so small a model at the root."""
    for switch in (model.setPresolve, model.setHeuristics, model.setSeparating):
        switch(SCIP_PARAMSETTING.OFF)
    model.hideOutput()
    model.optimize()
    return f"cost {model.getObjVal():.2f}, {model.getNTotalNodes()} nodes"


if __name__ == "__main__":
    model, x, y = build()
    print("without cuts:", solve(model))

    model, x, y = build()
    cuts = uccuts.attach(model, UNITS, x, y)
    print("with cuts:   ", solve(model))
    print("cuts by family:", cuts.counts)
