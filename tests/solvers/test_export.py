import pyscipopt
import pytest

from tests.support import milps
from uccuts.errors import InputError
from uccuts.solvers.export import write_model


def scip_optimum(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path), path.suffix.lower()[1:])
    scip.optimize()
    return scip.getObjVal()


def cplex_optimum(path):
    with pytest.importorskip("cplex").Cplex(str(path), path.suffix.lower()[1:]) as engine:
        engine.solve()
        return engine.solution.get_objective_value()


@pytest.mark.parametrize("optimum", [scip_optimum, cplex_optimum])
@pytest.mark.parametrize("name", ["model.lp", "model.mps", "módel.MPS"])
def test_other_solvers_read_the_same_model(tmp_path, name, optimum):
    write_model(milps.mixed(), tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert optimum(tmp_path / name) == pytest.approx(93.5)


def test_size_is_no_limit_and_nothing_is_printed(tmp_path, capfd):
    write_model(milps.triangles(400)[0], tmp_path / "model.lp")
    assert "z_1200" in (tmp_path / "model.lp").read_text()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "cause"), [("model.txt", r"\.lp or \.mps"), ("none/model.lp", "no folder")])
def test_a_bad_path_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_model(milps.mixed(), tmp_path / name)
