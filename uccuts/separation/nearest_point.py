"""The point of least norm in the convex hull of some vertices, by the minor cycles of Wolfe (1976).

It keeps a few vertices v, with weights that are positive and sum to 1. After a new vertex, it finds the point
of least norm in their affine hull, from (V Vᵀ + 1 1ᵀ) a = 1. If some a is not positive, it moves towards that
point until a weight vanishes, drops that vertex, and repeats.
"""

from typing import NamedTuple

import numpy as np

from uccuts.jit import inlined, kernel
from uccuts.linear import Floats, Ints


class Simplices(NamedTuple):
    """One set of vertices for each of several problems."""

    vertices: Floats  # [problem, vertex, coordinate]
    products: Floats  # [problem, vertex, vertex]
    weights: Floats  # [problem, vertex]
    sizes: Ints

    @classmethod
    def empty(cls, problems: int, most: int, coordinates: int) -> "Simplices":
        vertices, products = np.empty((problems, most, coordinates)), np.empty((problems, most, most))
        return cls(vertices, products, np.empty((problems, most)), np.zeros(problems, np.int64))


@inlined
def _affine_minimum(products: Floats, size: int, factor: Floats, weights: Floats) -> None:
    """Solve by Cholesky's method. A tiny ridge keeps vertices that are nearly dependent from breaking it."""
    for i in range(size):
        for j in range(i + 1):
            entry = products[i, j] + 1
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = np.sqrt(max(entry, 0.0) + 1e-13) if i == j else entry / factor[j, j]
    for i in range(size):
        entry = 1.0
        for k in range(i):
            entry -= factor[i, k] * weights[k]
        weights[i] = entry / factor[i, i]
    total = 0.0
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            weights[i] -= factor[k, i] * weights[k]
        weights[i] /= factor[i, i]
        total += weights[i]
    for i in range(size):
        weights[i] /= total


@inlined
def _drop_lightest(vertices: Floats, products: Floats, weights: Floats, size: int) -> None:
    """The last vertex takes its place."""
    dropped, last = 0, size - 1
    for i in range(size):
        if weights[i] < weights[dropped]:
            dropped = i
    weights[dropped] = weights[last]
    for c in range(vertices.shape[1]):
        vertices[dropped, c] = vertices[last, c]
    for i in range(size):
        products[dropped, i] = products[last, i]
    for i in range(size):
        products[i, dropped] = products[i, last]


@kernel
def add_vertices(simplices: Simplices, problems: Ints, new: Floats, nearest: Floats) -> None:
    """Give each of these problems its new vertex, and write its point of least norm into nearest[problem]."""
    most, coordinates = simplices.vertices.shape[1], new.shape[1]
    factor, affine = np.empty((most, most)), np.empty(most)
    for row, p in enumerate(problems):
        vertices, products, weights = simplices.vertices[p], simplices.products[p], simplices.weights[p]
        size = simplices.sizes[p]
        if size == most:
            _drop_lightest(vertices, products, weights, size)
            size -= 1
        for c in range(coordinates):
            vertices[size, c] = new[row, c]
        for i in range(size + 1):
            product = 0.0
            for c in range(coordinates):
                product += vertices[i, c] * new[row, c]
            products[size, i] = products[i, size] = product
        weights[size] = 0.0
        size += 1

        while True:
            _affine_minimum(products, size, factor, affine)
            step = 1.0
            for i in range(size):
                if affine[i] < 0:
                    step = min(step, weights[i] / (weights[i] - affine[i]))
            for i in range(size):
                weights[i] += step * (affine[i] - weights[i])
            if not step < 1 or size == 1:
                break
            _drop_lightest(vertices, products, weights, size)
            size -= 1

        simplices.sizes[p] = size
        for c in range(coordinates):
            nearest[p, c] = 0.0
        for i in range(size):
            for c in range(coordinates):
                nearest[p, c] += weights[i] * vertices[i, c]
