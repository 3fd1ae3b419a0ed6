"""Every member of (13), (15), (17), (19) and (21), written out as the paper states them.

A row is (family, t, coefficients of x and y) and says `... <= 0`. Periods count from 1 here.
"""

from itertools import combinations

import numpy as np


def subsets(first, last):
    lags = range(first, last + 1)
    return [lags for size in range(len(lags) + 1) for lags in combinations(range(first, last + 1), size)]


def intervals(first, last, L):
    """The sets of Propositions 2, 4 and 6."""
    return [
        (*range(first, alpha + 1), *range(beta, s_max + 1))
        for s_max in range(L + first, last + 1)
        for alpha in range(first, s_max)
        for beta in range(alpha + 1, s_max + 1)
        if beta == alpha + 1 or s_max <= L + alpha
    ]


def row(T, x, y):
    dense = np.zeros(2 * T)
    for period, weight in x:
        dense[period - 1] += weight
    for period, weight in y:
        dense[T + period - 1] -= weight
    return dense


def starts(t, S, top, Vbar, V):
    return [term for s in S for term in ((t - s, -(top - Vbar - s * V)), (t - s - 1, top - Vbar - s * V))]


def output_members(unit, T, long=True):
    _, Cmax, V, _, Vbar, _, L = unit
    K = (Cmax - Vbar) // V
    for family, first, last in ((13, 0, T - 2), (15, 0, T - 3), (17, 1, T - 2)):
        sets = subsets(first, min(L - 1 + first, last, K)) + long * intervals(first, min(last, K), L)
        most = 0 if family == 13 else min(L - 1 + first, (Cmax - Vbar) / V)
        for t in range(1 + (family == 17), T + 1 - (family == 15)):
            for eta in {0, most / 2, most}:
                head = {
                    13: [(t, Cmax)],
                    15: [(t, Cmax - eta * V), (t + 1, eta * V)],
                    17: [(t, Vbar + eta * V), (t - 1, Cmax - Vbar - eta * V)],
                }[family]
                for S in sets:
                    if all(t >= s + 2 for s in S):
                        yield family, t, row(T, [(t, 1)], head + starts(t, S, Cmax, Vbar, V))


def ramp_members(unit, T):
    Cmin, Cmax, V, _, Vbar, _, L = unit
    for k in (k for k in range(1, T) if Cmax - Cmin - k * V > 0):
        for m in range(k):
            for family, late in ((19, 0), (21, 1)):
                for t in range(k + 1, T - m - late + 1):
                    head = {
                        19: [(t, Cmin + (k - m) * V)],
                        21: [(t + m + 1, Cmin + (k - m) * V - Vbar), (t, Vbar)],
                    }[family] + [(t - k, -Cmin), *((t + i, V) for i in range(1, m + 1))]
                    for S in subsets(0, min(k - 1, L - m - 1 - late)):
                        y = head + starts(t, S, Cmin + k * V, Vbar, V)
                        yield family, t, row(T, [(t, 1), (t - k, -1)], y)


def members(unit, T):
    return [*output_members(unit, T), *ramp_members(unit, T)]


def mirror(dense):
    """Lemma 2."""
    return dense.reshape(*dense.shape[:-1], 2, -1)[..., ::-1].reshape(dense.shape)


def all_rows(unit, T):
    forwards = np.array([dense for *_, dense in members(unit, T)])
    return np.vstack([forwards, mirror(forwards)])
