"""Small programs with known answers, for testing solvers without any generator."""

import itertools

import numpy as np
from scipy import sparse

from uccuts.linear import Model, Rows


def rows(matrix, lower=-np.inf, upper=np.inf):
    return Rows.of(sparse.csr_array(np.array(matrix, dtype=float, ndmin=2)), lower, upper)


def model(cost, constraints, lower=0.0, upper=1.0, integer=True, offset=0.0):
    def each(values, kind=float):
        return np.broadcast_to(values, len(cost)).astype(kind)

    return Model(each(cost), each(lower), each(upper), each(integer, bool), constraints, offset)


def knapsack(items=14, sacks=4, seed=0, offset=0.0):
    """Binary, with values that follow the weights, so that a solver has to branch."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 100, (sacks, items))
    cost = -(weights.mean(axis=0) + rng.uniform(0, 10, items))
    return model(cost, rows(weights, upper=weights.sum(axis=1) // 2), offset=offset)


def endless():
    """A knapsack that is easy to fill and takes hours to prove."""
    return knapsack(items=250, sacks=30)


def optimum(binary):
    """The least cost and its point, by enumeration."""
    points = np.array(list(itertools.product((0.0, 1.0), repeat=len(binary.cost))))
    activity = points @ binary.rows.matrix(len(binary.cost)).T
    feasible = points[((activity <= binary.rows.upper) & (activity >= binary.rows.lower)).all(axis=1)]
    best = feasible[np.argmin(feasible @ binary.cost)]
    return best @ binary.cost + binary.offset, best


def triangles(count=6):
    """A stable set in disjoint triangles, and the cuts (one corner at most) that close its gap."""
    edges = np.kron(np.eye(count), [[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    cost = -1 - np.arange(3 * count) / 1000
    return model(cost, rows(edges, upper=1)), rows(np.kron(np.eye(count), [1, 1, 1]), upper=1)


def finder(listed):
    return lambda point: listed.take(listed.violation(point) > 1e-6)


def mixed():
    """Every kind of column and row. The optimum is 93.5 at (4, -2, 0.5, 1, 7), and the relaxation's is 93."""
    matrix = [
        [2, 0, 0, 0, 0],
        [0, 0, 0, 0, 0],
        [0, 1, 0, 1, 0],
        [0, 1, 2, 0, 0],
        [1, 1, 1, 1, 1],
        [0, 1, 0, 0, 0],
    ]
    lower, upper = [3, -1, -1, -1, -np.inf, -np.inf], [9, 1, -1, 6, np.inf, 5]
    return model(
        [-1, 1, 1, -1, 0],
        rows(matrix, lower, upper),
        lower=[0, -np.inf, -np.inf, 0, 7],
        upper=[np.inf, np.inf, 3, 1, 7],
        integer=[True, False, False, True, False],
        offset=100,
    )
