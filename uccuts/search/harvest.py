"""From a model's solution to a verified schedule on the board."""

from uccuts.formulation import Formulation
from uccuts.linear import Floats
from uccuts.search import twins
from uccuts.search.dispatch import dispatch
from uccuts.search.job import Job


def harvest(job: Job, formulation: Formulation, point: Floats) -> None:
    """Take the point as it is if that verifies. If not, keep only its commitment, and dispatch that."""
    schedule = formulation.schedule(point)
    if not (schedule and job.board.offer(schedule)):
        dispatch(job, twins.assign(formulation, point))
