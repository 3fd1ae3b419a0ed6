"""Classes of units that are alike but not equal, and integer counts for them.

A search that forbids one such unit only finds its neighbour in its place. A branch on how many of them run
leaves no such way out. The counts cut off nothing, so a poor choice of classes costs only time.
"""

import numpy as np
from scipy import sparse

from uccuts.components.thermal.commitment import Commitment
from uccuts.components.thermal.fleet import Fleet
from uccuts.components.thermal.groups import labelled
from uccuts.linear import ABSENT, Builder, Ints

SPREAD = 0.1  # by which the limits within a class may differ, as a share of its largest unit's


def classes(fleet: Fleet) -> Ints:
    """The largest group in each one's class, which has the same minimum times and about the same limits."""
    most, least = fleet.most.max(axis=1), fleet.least.max(axis=1)
    times, labels = labelled(fleet.min_up, fleet.min_down), np.full(len(fleet), ABSENT)
    for leader in np.argsort(-most, kind="stable"):
        if labels[leader] == ABSENT:
            apart = np.maximum(np.abs(most - most[leader]), np.abs(least - least[leader]))
            alike = (times == times[leader]) & (apart <= SPREAD * abs(most[leader]))
            labels[alike & (labels == ABSENT)] = leader
    return labels


def add_counts(builder: Builder, fleet: Fleet, commitment: Commitment) -> Ints:
    """[on, start or stop; group; period]: the count of the group's class, if several groups are open."""
    labels, undecided = classes(fleet), ~fleet.must_on & ~fleet.must_off
    changing = undecided | np.roll(undecided, 1, axis=1)
    parts = np.where(
        [undecided, changing, changing], [commitment.on, commitment.start, commitment.stop], ABSENT
    )
    members = sparse.csr_array((np.ones(len(fleet)), (labels, np.arange(len(fleet)))), (len(fleet),) * 2)
    several = np.array([members @ (columns != ABSENT) > 1 for columns in parts])
    counts = builder.columns("class_count", several, 0, (members @ fleet.count)[:, None], integer=True)
    builder.add(builder.rows(several, [(-1, counts)], 0, 0)[:, labels], [(1, parts)])
    return counts[:, labels]
