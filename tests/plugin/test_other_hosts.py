"""gurobipy, within the size limit of pip's edition, and Pyomo."""

import pytest

import uccuts
from tests.support.user_models import Scip, build, random_fleet


class Gurobi:
    def __init__(self):
        self.model, self.callback = pytest.importorskip("gurobipy").Model(), None
        for name in ("OutputFlag", "MIPGap", "Cuts", "Heuristics", "Presolve"):
            self.model.setParam(name, 0)
        self.add, self.minimize = self.model.addConstr, self.model.setObjective

    def variable(self, most=None):
        return self.model.addVar() if most is None else self.model.addVar(ub=most, vtype="I")

    def solve(self):
        self.model.optimize(self.callback)
        return self.model.ObjVal


class Pyomo:
    def __init__(self):
        self.pyo = pyo = pytest.importorskip("pyomo.environ")
        self.model = pyo.ConcreteModel()
        self.model.rows, self.model.columns = pyo.ConstraintList(), pyo.VarList(domain=pyo.NonNegativeReals)
        self.add = self.model.rows.add

    def variable(self, most=None):
        variable = self.model.columns.add()
        variable.domain = self.pyo.NonNegativeReals if most is None else self.pyo.Binary
        return variable

    def minimize(self, cost):
        self.model.cost = self.pyo.Objective(expr=cost)

    def solve(self):
        self.pyo.SolverFactory("appsi_highs").solve(self.model, options={"mip_rel_gap": 0})
        return self.model.cost()


@pytest.mark.parametrize("kind", [Gurobi, Pyomo])
@pytest.mark.parametrize(("seed", "binaries"), [(0, 1), (1, 2), (2, 3), (3, 1)])
def test_the_cuts_are_used_and_keep_the_optimum(kind, seed, binaries):
    built = build(kind, binaries, *random_fleet(seed))
    cuts = uccuts.attach(*built.arguments)
    built.host.callback = cuts.callback
    assert built.host.solve() == pytest.approx(build(Scip, binaries, *random_fleet(seed)).host.solve())
    assert sum(cuts.counts.values()) > 0
    assert cuts.error is None


def test_pyomos_variables_are_left_as_they_were_and_its_lp_is_tighter():
    bounds = []
    for attached in (False, True):
        built = build(Pyomo)
        if attached:
            uccuts.attach(*built.arguments, solver="highs")
            assert all(on.is_binary() and on.value is None for row in built.y for on in row)
        built.host.pyo.TransformationFactory("core.relax_integer_vars").apply_to(built.host.model)
        bounds.append(built.host.solve())
    assert bounds[1] > bounds[0] + 1


@pytest.mark.parametrize("kind", [Gurobi, Pyomo])
def test_foreign_and_nonlinear_entries_are_refused(kind):
    built, other = build(kind), build(kind)
    other.host.solve()
    for entry, message in ((other.x[0][0], "another model"), (built.x[0][0] * built.x[0][1], "expected a")):
        with pytest.raises(uccuts.InputError, match=message):
            uccuts.attach(built.host.model, built.units, [[entry, *built.x[0][1:]], *built.x[1:]], built.y)


def pyomo_unit():
    pyo = pytest.importorskip("pyomo.environ")
    built = build(Pyomo, 1, *random_fleet(0))
    return pyo, built, built.host.model


def test_pyomo_takes_a_quadratic_objective():
    _, built, model = pyomo_unit()
    model.cost.expr += 0.01 * model.columns[1] ** 2
    assert uccuts.attach(*built.arguments).two_period_rows > 0


def test_pyomo_takes_a_piecewise_cost_and_keeps_its_sets():
    pyo, built, model = pyomo_unit()
    model.x, model.y = pyo.Var(bounds=(0, 2)), pyo.Var()
    model.curve = pyo.Piecewise(model.y, model.x, pw_pts=[0, 1, 2], f_rule=[0, 2, 3], pw_constr_type="EQ")
    assert sum(uccuts.attach(*built.arguments).counts.values()) > 0
    assert len(list(model.component_data_objects(pyo.SOSConstraint, active=True))) == 1


def test_a_pyomo_model_that_cannot_be_relaxed_is_left_as_it_was():
    pyo, built, model = pyomo_unit()
    model.cost.expr += pyo.exp(model.columns[1])
    with pytest.raises(uccuts.SolverError, match="pass a `solver`"):
        uccuts.attach(*built.arguments)
    assert not hasattr(model, "uccuts")


def test_a_persistent_pyomo_solver_gets_our_rows_and_its_integers_back():
    pytest.importorskip("gurobipy")
    pyo, built, model = pyomo_unit()
    (solver := pyo.SolverFactory("gurobi_persistent")).set_instance(model)
    uccuts.attach(*built.arguments, solver=solver)
    solver.solve()
    assert solver._solver_model.NumConstrs == len(model.rows) + len(model.uccuts)
    assert model.cost() == pytest.approx(build(Scip, 1, *random_fleet(0)).host.solve(), rel=1e-4)


def test_gurobi_forgets_an_error_in_a_solve_that_reaches_no_node(monkeypatch):
    built = build(Gurobi, 1, *random_fleet(0))
    cuts = uccuts.attach(*built.arguments)
    with monkeypatch.context() as patch:
        patch.setattr(cuts.callback.__self__, "_separator", None)
        built.host.model.optimize(cuts.callback)
    assert isinstance(cuts.error, TypeError)
    built.host.minimize(0)
    built.host.model.setParam("Presolve", 2)
    built.host.model.optimize(cuts.callback)
    assert cuts.error is None
