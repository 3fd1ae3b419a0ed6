"""Building instance 20 (F1-X) and loading it, against writing it row by row: python -m benchmarks.building"""



from uccuts.formulation import formulate
from uccuts.problem import Instance
from uccuts.solvers.base import Settings

INSTANCE = 20


def into_cplex(instance: Instance) -> int:
    from uccuts.solvers.cplex_engine import load

    loaded = load(formulate(instance, "F1-X").model, Settings())
    return int(loaded.get_cplex().linear_constraints.get_num())


def into_scip(instance: Instance) -> int:
    from pyscipopt import Model

    from uccuts.solvers.scip_engine import load

    load(scip := Model(), formulate(instance, "F1-X").model, Settings())
    return int(scip.getNConss())


def into_highs(instance: Instance) -> int:
    from uccuts.solvers.highs import Highs

    Highs().relax(model := formulate(instance, "F1-X").model, Settings())
    return len(model.rows)
