"""MATPOWER's DC optimal power flow in bus angles, for plainly written cases. It shares no code with ours."""

import re

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def dc_opf(path, tangents=400):
    """Every generator is on. A cost is the highest of its pieces, or of many tangents."""
    text = re.sub("%.*", "", path.read_text())
    base = float(re.search(r"baseMVA\s*=\s*([\d.]+)", text)[1])
    bus, gen, branch, cost = (
        np.loadtxt(re.search(rf"(?s)mpc\.{name} = \[(.*?)\]", text)[1].replace(";", "").splitlines(), ndmin=2)
        for name in ("bus", "gen", "branch", "gencost")
    )
    gen, cost, branch = gen[gen[:, 7] > 0], cost[gen[:, 7] > 0], branch[branch[:, 10] > 0]
    place, eye = {number: k for k, number in enumerate(bus[:, 0])}, sparse.eye_array(len(bus), format="csr")
    first, second, at = (
        eye[[place[n] for n in column]] for column in (branch[:, 0], branch[:, 1], gen[:, 0])
    )
    across, b = first - second, base / branch[:, 3] / np.where(branch[:, 8] == 0, 1, branch[:, 8])
    flow, pushed = sparse.diags_array(b) @ across, b * np.radians(branch[:, 9])
    rating = np.where(branch[:, 5] > 0, branch[:, 5], 1e7)
    pieces = []
    for g, row in enumerate(cost):
        if row[0] == 1:
            x, y = row[4 : 4 + 2 * int(row[3])].reshape(-1, 2).T
            slopes = np.diff(y) / np.diff(x)
        else:
            terms = row[4 : 4 + int(row[3])]
            x = np.linspace(gen[g, 9], gen[g, 8], tangents if terms[:-2].any() else 1)
            y, slopes = np.polyval(terms, x), np.polyval(np.polyder(terms), x)
        pieces += [(g, slope, slope * at_x - at_y) for slope, at_x, at_y in zip(slopes, x, y, strict=False)]
    owner, slopes, sides = map(np.array, zip(*pieces, strict=True))
    own = sparse.eye_array(len(gen), format="csr")[owner]
    blocks = [
        [sparse.vstack([flow, -flow, across, -across]), None, None],
        [None, sparse.diags_array(slopes) @ own, -own],
    ]
    limits = [rating + pushed, rating - pushed, np.radians(branch[:, 12]), -np.radians(branch[:, 11]), sides]
    balance = sparse.hstack([-across.T @ flow, at.T, 0 * at.T])
    bounds = [(0, 0), *[(None, None)] * (len(bus) - 1), *gen[:, [9, 8]], *[(None, None)] * len(gen)]
    objective = np.repeat([0, 1], [len(bus) + len(gen), len(gen)])
    loads = bus[:, 2] + bus[:, 4] - across.T @ pushed
    return linprog(objective, sparse.block_array(blocks), np.concatenate(limits), balance, loads, bounds).fun
