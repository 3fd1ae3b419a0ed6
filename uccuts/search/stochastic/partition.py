"""Clusters of scenarios, which are split where that can raise the bound (Song and Luedtke 2015)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from uccuts.linear import Floats, Ints
from uccuts.search.parameters import SCENARIOS
from uccuts.search.stochastic.averages import Averages


@dataclass(frozen=True, eq=False)
class Cluster:
    """Scenarios that differ only in their right-hand sides."""

    members: Ints
    is_single: bool  # whether they are all the same
    has_dispatch: bool  # whether the master holds the dispatch of their mean, or only cuts on their cost

    @property
    def is_exact(self) -> bool:
        return self.is_single and self.has_dispatch


def first_partition(averages: Averages, probabilities: Floats, cells: int) -> list[Cluster]:
    """A cluster for each class, of which the likeliest has a dispatch. A small problem is one whole model."""
    classes = [np.flatnonzero(averages.classes == label) for label in range(averages.classes.max() + 1)]
    if cells * len(probabilities) <= SCENARIOS.whole_model_cells or len(probabilities) <= SCENARIOS.handful:
        return _exact(classes, averages)
    classes.sort(key=lambda members: -probabilities[members].sum())
    return [Cluster(members, averages.are_equal(members), k == 0) for k, members in enumerate(classes)]


def _exact(classes: Sequence[Ints], averages: Averages) -> list[Cluster]:
    """A cluster with a dispatch for each distinct scenario."""
    clusters = []
    for members in classes:
        labels = np.unique(averages.features(members), axis=0, return_inverse=True)[1]
        clusters += [Cluster(members[labels == label], True, True) for label in np.unique(labels)]
    return clusters


def refined(
    clusters: Sequence[Cluster],
    averages: Averages,
    errors: Floats,
    allowed: float,
    shocks: Floats,
    prices: Floats,
) -> list[Cluster] | None:
    """With those split whose `errors` [cluster] exceed their share of the `allowed`. None if all are exact.

    A cluster without a dispatch gets one. Otherwise a scenario that `shocks` [scenario] singles out leaves
    it, or else it is halved between the scenarios whose `prices` [scenario, any] differ most.
    """
    open_ones = [k for k, cluster in enumerate(clusters) if not cluster.is_exact]
    if not open_ones:
        return None
    with_dispatch = sum(cluster.has_dispatch for cluster in clusters)
    if SCENARIOS.least_saving * with_dispatch >= len(averages.classes):
        return _exact([cluster.members for cluster in clusters], averages)
    open_ones.sort(key=lambda k: -errors[k])
    chosen = [k for k in open_ones[:with_dispatch] if errors[k] > allowed / len(open_ones)] or open_ones[:1]
    finer = [cluster for k, cluster in enumerate(clusters) if k not in chosen]
    for cluster in (clusters[k] for k in chosen):
        if not cluster.has_dispatch:
            finer.append(replace(cluster, has_dispatch=True))
            continue
        members = cluster.members
        if shocks[members].max() > 0:
            leaves = np.arange(len(members)) == shocks[members].argmax()
        else:
            leaves = _halves(prices[members], averages.features(members))
        finer += [Cluster(own, averages.are_equal(own), True) for own in (members[leaves], members[~leaves])]
    return finer


def _halves(*tables: Floats) -> np.ndarray:
    """The two sides of the mean, along the direction in which the first table that varies does so most."""
    for table in tables:
        centred = table - table.mean(axis=0)
        side = np.linalg.svd(centred, full_matrices=False)[0][:, 0] > 0
        if np.abs(centred).max() > 1e-9 and 0 < side.sum() < len(side):
            return side
    return np.arange(len(tables[0])) == 0


def by_rank(net_loads: Floats, probabilities: Floats, groups: int) -> Floats:
    """[group, member, period]: each one's probability in its group. Each period sorts them afresh.

    The highest net loads decide how much must be committed, and the lowest how much may be. So the groups
    at both ends have a single member, and grow towards the middle.
    """
    count = len(net_loads)
    if count <= groups:
        return np.eye(count)[..., None] * probabilities[:, None] * np.ones(net_loads.shape[1])
    top = [count - 2**k for k in range(groups // 3) if 2**k < count / groups * 1.5]
    inner = np.linspace(1, min(top), groups - len(top)).round().astype(int)
    edges = np.unique([*inner, *top])
    rank = np.argsort(np.argsort(net_loads, axis=0, kind="stable"), axis=0)
    group = np.searchsorted(edges, rank, side="right")
    return (group == np.arange(len(edges) + 1)[:, None, None]) * probabilities[:, None]
