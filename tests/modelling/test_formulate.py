"""The docplex model that users get, within the limit of pip's CPLEX."""

import pytest

import uccuts
from tests.separation.test_own import FLEET as FIRM
from tests.separation.test_own import start_up
from tests.support import random_instances
from tests.support.jobs import plain_optimum
from uccuts import InputError

Model = pytest.importorskip("docplex.mp.model").Model
FLEET = FIRM.replace(shed_penalty=500, reserve_factor=None)
FIRST = FLEET.unit_names[0]


def solved(model):
    model.parameters.mip.tolerances.mipgap = 0
    model.solve()
    return model.result()


@pytest.mark.parametrize("name", ["auto", "F1", "F1-X", "F2-Y"])
@pytest.mark.parametrize("seed", range(6))
def test_its_solution_is_the_verified_optimum(seed, name):
    instance = random_instances.general(seed, shape=(3, 5))
    model, optimum = uccuts.formulate(instance, name), plain_optimum(instance)
    assert isinstance(model, Model)
    result = solved(model)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        assert result.objective == pytest.approx(optimum, rel=1e-6, abs=1e-4)
        assert uccuts.check(instance, result).ok
        assert (result.notes, bool(result.prices)) == ([], True) or "is not exact" in result.notes[0]
        for unit, outputs in model.output.items():
            assert [x.solution_value for x in outputs] == pytest.approx(
                result.units[unit]["output"], abs=1e-5
            )


def test_the_callback_separates_ours_and_the_users_cuts():
    model = uccuts.formulate(FLEET, "F1", families="13-22,hull", separators=[start_up])
    model.parameters.preprocessing.presolve = 0
    result = solved(model)
    assert result.objective == pytest.approx(plain_optimum(FLEET))
    assert result.cuts["hull"] > len(FLEET.unit_names)
    assert result.cuts["start_up"] > 0


def test_a_row_of_the_users_holds_and_the_result_says_what_its_bound_is_for(tmp_path):
    model = uccuts.formulate(FLEET)
    state = 1 - solved(model).units[FIRST]["on"][3]
    model.add(model.on[FIRST][3] == state)
    result = solved(model)
    fixed = FLEET.units[0].replace(commitment=[None, None, None, bool(state), None, None])
    assert result.objective == pytest.approx(plain_optimum(FLEET.replace(units=[fixed, *FLEET.units[1:]])))
    assert (result.status, result.units[FIRST]["on"][3]) == ("optimal", state)
    assert "hold for it, not for the instance" in result.notes[0]
    uccuts.write(result, tmp_path / "result.json")
    assert uccuts.check(FLEET, uccuts.read_result(tmp_path / "result.json")).ok


def test_a_limit_on_output_is_not_dispatched_away():
    model = uccuts.formulate(FLEET)
    name, unit = max(solved(model).units.items(), key=lambda pair: pair[1]["output"][2])
    model.add([model.output[name][2] <= unit["output"][2] - 3, model.on[name][2] == 1])
    result = solved(model)
    assert result.units[name]["output"][2] <= unit["output"][2] - 3 + 1e-6
    assert result.prices is None


def test_another_objective_gives_no_bound():
    model = uccuts.formulate(FLEET)
    extra = model.continuous_var()
    model.add(extra >= model.sum(model.output[FIRST]))
    model.minimize(extra)
    result = solved(model)
    assert (result.status, result.bound) == ("feasible", None)
    assert uccuts.check(FLEET, result).ok


def test_a_solution_that_breaks_a_rule_is_no_result():
    model = uccuts.formulate(FLEET)
    with pytest.raises(InputError, match="has not been solved"):
        model.result()
    model.remove_constraint(model.get_constraint_by_name("c1j_1_3"))
    with pytest.raises(InputError, match=r"breaks a rule.*period 3"):
        solved(model)


def test_rows_keep_their_names_in_a_file_and_any_size_can_be_built():
    model = uccuts.formulate(uccuts.read("ostrowski-01"), "F1-X")
    text = model.export_as_lp_string()
    assert all(f" {name}:" in text for name in ("c1b_k1_1_2", "c1f_28_24", "c1k_24", "c10_1_1"))


def test_the_result_is_of_the_model_as_it_was_solved():
    model = uccuts.formulate(FLEET)
    plain = solved(model)
    row = model.add(model.on[FIRST][3] == 1 - plain.units[FIRST]["on"][3])
    assert (model.result().objective, model.result().notes) == (plain.objective, [])
    model.solve()
    model.remove_constraint(row)
    assert "the model was changed" in model.result().notes[0]
    assert solved(model).notes == []


@pytest.mark.parametrize(("name", "has_bound"), [("F1", True), ("F1-X", False)])
def test_an_edited_coefficient_is_noticed_and_leaves_no_bound_from_our_cuts(name, has_bound):
    model = uccuts.formulate(FLEET, name)
    model.get_constraint_by_name("c1e_1_2").left_expr.set_coefficient(model.on[FIRST][1], -300)
    result = solved(model)
    assert result.units[FIRST]["output"][1] <= 300 + 1e-6
    assert (result.bound is not None, "changed" in result.notes[0] or "edited" in result.notes[0]) == (
        has_bound,
        True,
    )


def test_a_cutoff_is_no_proof_of_infeasibility():
    model = uccuts.formulate(FLEET)
    model.parameters.mip.tolerances.uppercutoff = 100
    result = solved(model)
    assert (result.status, result.objective, result.bound) == ("interrupted", None, 100)
