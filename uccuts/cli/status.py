"""Exit statuses."""

from enum import IntEnum


class Exit(IntEnum):
    OK = 0
    FAILED = 1  # `check` found a violation, or a batch has a failed run
    BAD_INPUT = 2  # or an unusable solver
    INFEASIBLE = 3
    NO_SCHEDULE = 4
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def of_search(status: str, answered: bool) -> Exit:
    """The exit status of a search that ended in `status`, with or without an answer."""
    if status == "interrupted":
        return Exit.INTERRUPTED
    if status == "infeasible":
        return Exit.INFEASIBLE
    return Exit.OK if answered else Exit.NO_SCHEDULE
