"""Real CPLEX behind `uccuts.solve`: within the free edition's limit, past it, and with a licence."""

import csv
from importlib import resources

import pytest

import uccuts
from uccuts.formulation import formulate
from uccuts.instances import ostrowski
from uccuts.options import CUT_MODES, Options
from uccuts.search import lp_bound

engine = pytest.importorskip("uccuts.solvers.cplex_engine", exc_type=ImportError)

TOO_LARGE = ostrowski.fleet((1, 1, 1), ostrowski.LOAD_PERCENT)


@pytest.fixture
def free_edition():
    if not engine.is_limited():
        pytest.skip("needs CPLEX's free edition")


@pytest.fixture(scope="module")
def example_cost():
    return uccuts.solve(uccuts.read("example"), formulation="F1", solver="highs", gap=0).objective


@pytest.mark.parametrize("cuts", CUT_MODES)
@pytest.mark.parametrize("formulation", ["F1-X", "F2-Z"])
def test_the_example_fits_the_free_edition_in_every_cut_mode(formulation, cuts, example_cost):
    result = uccuts.solve(uccuts.read("example"), formulation=formulation, solver="cplex", cuts=cuts, gap=0)
    assert (result.status, result.solver) == ("optimal", "cplex")
    assert result.objective == pytest.approx(example_cost)
    assert (result.user_cuts > 0) == (cuts != "none")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("traditional", [False, True])
def test_the_callback_adds_cuts_on_the_example(threads, traditional):
    result = uccuts.solve(
        uccuts.read("example"), formulation="F1-X", threads=threads, traditional=traditional
    )
    assert result.solver == "cplex"
    assert result.user_cuts > 0
    assert result.timings["cuts"] > 0


def test_the_refusal_gives_the_size_and_the_ways_on(free_edition):
    size = formulate(TOO_LARGE, "F1-X").model.size
    with pytest.raises(uccuts.SolverError) as refusal:
        uccuts.solve(TOO_LARGE, formulation="F1-X", solver="cplex")
    for words in (f"{size['variables']:,} variables", f"{size['rows']:,} rows", "highs", "scip", "licensed"):
        assert words in str(refusal.value)


def test_auto_moves_to_a_free_solver_and_says_why(free_edition):
    result = uccuts.solve(TOO_LARGE, formulation="F1-X")
    assert (result.status, result.solver) == ("optimal", "highs")
    assert any("CPLEX's licence" in note for note in result.notes)


def test_a_pool_counts_towards_the_limit(free_edition):
    instance = ostrowski.fleet((1, 1, 1, 1), ostrowski.LOAD_PERCENT[:9], tangents=2)
    with pytest.raises(uccuts.SolverError, match="pooled cuts"):
        uccuts.solve(instance, formulation="F1-X", solver="cplex", cuts="pool")
    assert uccuts.solve(instance, formulation="F1-X", cuts="pool").solver != "cplex"


@pytest.mark.licensed
class TestAtFullSize:
    @pytest.fixture(autouse=True)
    def licence(self):
        if engine.is_limited():
            pytest.fail("this CPLEX is the free edition: docs/cplex.md says how to use a licensed one", False)

    @staticmethod
    def reference(number):
        with (resources.files("uccuts.instances") / "ostrowski_reference.csv").open() as file:
            return {
                key: float(value)
                for key, value in list(csv.DictReader(file))[number - 1].items()
                if key.startswith(("lp_", "optimum_"))
            }

    @pytest.mark.parametrize("number", [1, 10, 20])
    def test_the_lp_bound_is_the_reference_value(self, number):
        found = lp_bound(ostrowski.build(number), Options(formulation="F1-X", solver="cplex"))
        assert found.bound == pytest.approx(self.reference(number)["lp_all_cuts"], rel=1e-6)

    @pytest.mark.parametrize(
        ("number", "formulation", "cuts"),
        [
            *((1, "F1-X", cuts) for cuts in CUT_MODES),
            (1, "F2-Z", "pool"),
            (1, "auto", None),
            (20, "F1-X", None),
        ],
    )
    def test_a_solve_agrees_with_the_known_optimum(self, number, formulation, cuts):
        instance, known = ostrowski.build(number), self.reference(number)
        result = uccuts.solve(
            instance, formulation=formulation, solver="cplex", cuts=cuts, traditional=True, time_limit=120
        )
        assert uccuts.check(instance, result).ok
        assert result.objective >= known["optimum_at_least"] * (1 - 1e-6)
        assert result.bound <= known["optimum_at_most"] * (1 + 1e-6)
        assert formulation == "auto" or (result.user_cuts > 0) == (cuts != "none")

    def test_auto_chooses_cplex(self):
        assert uccuts.solve(TOO_LARGE, formulation="F1-X").solver == "cplex"
