"""A three-binary docplex model, solved without and with our cuts. It fits the free edition of CPLEX."""

from docplex.mp.model import Model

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
        on, start, stop = (model.binary_var_list(periods) for _ in range(3))
        above_min = model.continuous_var_list(periods)
        output = [unit["min_output"] * on[t] + above_min[t] for t in range(periods)]
        for t in range(periods):
            model.add(output[t] <= unit["max_output"] * on[t])
            costs.append(unit["fixed_cost"] * on[t] + unit["linear_cost"] * output[t] + START_COST * start[t])
        for t in range(1, periods):
            model.add(on[t] - on[t - 1] == start[t] - stop[t])
            model.add(start[t] + stop[t] <= 1)
            model.add(model.sum(start[max(1, t - unit["min_up"] + 1) : t + 1]) <= on[t])
            model.add(output[t] - output[t - 1] <= unit["ramp"] * on[t - 1] + unit["startup_ramp"] * start[t])
            model.add(output[t - 1] - output[t] <= unit["ramp"] * on[t] + unit["startup_ramp"] * stop[t])
        x.append(output)
        y.append(on)
    for t, demand in enumerate(DEMAND):
        model.add(model.sum(output[t] for output in x) == demand)
    model.minimize(model.sum(costs))
    return model, x, y


def solve(model):
    """CPLEX's own presolve, heuristics and cuts would finish so small a model at the root."""
    parameters = model.parameters
    parameters.threads = 1
    parameters.mip.tolerances.mipgap = 0
    parameters.preprocessing.presolve = 0
    parameters.mip.strategy.heuristicfreq = -1
    parameters.mip.limits.eachcutlimit = 0
    parameters.mip.cuts.gomory = -1
    model.solve()
    return f"cost {model.objective_value:.2f}, {model.solve_details.nb_nodes_processed} nodes"


if __name__ == "__main__":
    model, x, y = build()
    print("without cuts:", solve(model))

    model, x, y = build()
    cuts = uccuts.attach(model, UNITS, x, y)
    print("with cuts:   ", solve(model))
    print("cuts by family:", cuts.counts)
