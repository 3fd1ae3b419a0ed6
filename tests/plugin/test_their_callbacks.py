"""Neither the user's callbacks nor ours are lost, whichever came first."""

import pyscipopt
import pytest

import uccuts
from tests.support.user_models import Docplex, Scip, build

callbacks = pytest.importorskip("cplex.callbacks")
progress = pytest.importorskip("docplex.mp.progress")


def generic(model, calls):
    class Theirs:
        def invoke(self, context):
            calls.append(context.get_id())
            assert context.in_candidate()

    model.get_cplex().set_callback(Theirs(), callbacks.Context.id.candidate)


def legacy(model, calls, base=callbacks.LazyConstraintCallback):
    class Theirs(base):
        def __call__(self):
            calls.append(self)

    model.register_callback(Theirs)


def listener(model, calls):
    class Theirs(progress.ProgressListener):
        def notify_progress(self, data):
            calls.append(data)

    model.add_progress_listener(Theirs(progress.ProgressClock.All))


def separator(model, calls):
    class Theirs(pyscipopt.Sepa):
        def sepaexeclp(self):
            calls.append(self)
            return {"result": pyscipopt.SCIP_RESULT.DIDNOTFIND}

        def sepainitsol(self):
            self.model.setParam("separating/uccuts_of_theirs/freq", 1)

    model.includeSepa(Theirs(), "uccuts_of_theirs", "")


@pytest.mark.parametrize("theirs_first", [True, False])
@pytest.mark.parametrize(
    ("kind", "install"), [(Docplex, generic), (Docplex, legacy), (Docplex, listener), (Scip, separator)]
)
def test_both_callbacks_run_in_every_solve(kind, install, theirs_first):
    built, calls = build(kind), []
    if theirs_first:
        install(built.host.model, calls)
    cuts = uccuts.attach(*built.arguments)
    if not theirs_first:
        install(built.host.model, calls)
    for _ in range(2):
        calls.clear()
        before = sum(cuts.counts.values())
        built.host.reopen()
        built.host.solve()
        assert calls
        assert sum(cuts.counts.values()) > before


def test_a_legacy_cut_callback_is_refused_before_the_model_changes():
    built = build(Docplex)
    model, rows = built.host.model, built.host.model.number_of_constraints
    legacy(model, [], callbacks.UserCutCallback)
    with pytest.raises(uccuts.InputError, match="UserCutCallback"):
        uccuts.attach(*built.arguments)
    assert model.number_of_constraints == rows


def test_a_later_legacy_cut_callback_is_refused_by_the_solve():
    built = build(Docplex)
    uccuts.attach(*built.arguments)
    legacy(built.host.model, [], callbacks.UserCutCallback)
    with pytest.raises(uccuts.InputError, match="UserCutCallback"):
        built.host.solve()


def test_the_engines_own_solve_uses_the_cuts():
    built = build(Docplex)
    cuts = uccuts.attach(*built.arguments)
    built.host.model.apply_parameters()
    built.host.model.get_cplex().solve()
    assert sum(cuts.counts.values()) > 0
