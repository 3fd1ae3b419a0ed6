"""Stand-ins for the inequalities of Pan and Guan (2016), which F2-Y and F2-Z add to F2.

Their own equations were not available. The two-period rows, A1 and A2 follow Egret and Knueven, Ostrowski
and Watson (2020). The B, C and M families are reconstructed; tests prove each row valid by enumeration.

x is output, y on and u start-up, and n[t] = y[t] - u[t] is on in both t - 1 and t. Offsets count from t.
Each row is yielded as its left side minus its right.
"""

from collections.abc import Iterator
from math import ceil

import numpy as np

from uccuts.cuts import Columns, Envelope, Pool
from uccuts.cuts.stencil import Stencil, U, X, Y, alike, lay
from uccuts.linear import Floats, Ints

Named = Iterator[tuple[str, Floats]]


def two_period_rows(envelope: Envelope, columns: Columns, starts: Ints) -> Pool:
    """Four rows for each unit and pair of periods. They hold for any limits.

    (2d)  x[t-1] <= SD y[t-1] + (Cmax - SD) n[t]
    (2e)  x[t] <= Cmax y[t] - (Cmax - SU) u[t]
    (2f)  x[t] - x[t-1] <= (Cmin + RU) y[t] - Cmin y[t-1] - (Cmin + RU - SU) u[t]
    (2g)  x[t-1] - x[t] <= SD y[t-1] - (SD - RD) y[t] - (Cmin + RD - SD) u[t]
    """
    e, units = envelope, np.arange(len(envelope.low))
    rows: dict[str, tuple[Floats | int, ...]] = {
        "(2d)": (1, 0, -e.stop, e.stop - e.high, e.high - e.stop),
        "(2e)": (0, 1, 0, -e.high, e.high - e.start),
        "(2f)": (-1, 1, e.low, -e.low - e.up, e.low + e.up - e.start),
        "(2g)": (1, -1, -e.stop, e.stop - e.down, e.low + e.down - e.stop),
    }
    stencils = (
        Stencil(
            name, units, (X, X, Y, Y, U), (-1, 0, -1, 0, 0), np.stack(np.broadcast_arrays(*row), -1)[:, None]
        )
        for name, row in rows.items()
    )
    return lay(stencils, columns, starts)


def pool(envelope: Envelope, columns: Columns, starts: Ints) -> Pool:
    """The other families, for the least symmetric unit with Vbar <= Cmin + V and Vbar + V <= Cmax."""
    startup = np.maximum(envelope.start, envelope.stop)
    ramp = np.maximum.reduce([envelope.up, envelope.down, startup - envelope.low])
    table = np.column_stack(
        [envelope.low, np.maximum(envelope.high, startup + ramp), ramp, startup, envelope.min_up]
    )
    stencils = (
        _stencil(name, units, row)
        for units in alike(table)
        for name, row in _Unit(table[units[0]], columns.y.shape[1]).rows()
    )
    return lay(stencils, columns, starts)


def _stencil(name: str, units: Ints, row: Floats) -> Stencil:
    blocks, places = row.nonzero()
    offsets = places - row.shape[1] // 2
    # A start-up is defined by the period before it, which a term of weight 0 keeps in the horizon.
    before = (offsets - (blocks == U)).min()
    return Stencil(name, units, [*blocks, Y], [*offsets, before], [*row[blocks, places], 0])


class _Unit:
    """Writes one unit's rows as arrays by [block, offset]."""

    def __init__(self, limits: Floats, periods: int) -> None:
        self.Cmin, self.Cmax, self.V, self.Vbar = limits[:4]
        self.G, self.D, self.L = self.Cmax - self.Vbar, self.Cmin + self.V - self.Vbar, int(limits[4])
        self.K = int(min(self.G / self.V, periods)) if self.V else periods
        self.span = min(ceil((self.Cmax - self.Cmin) / self.V - 1e-9) if self.V else periods, periods) - 1
        # x[offset] is the row that holds only that variable; a negative offset counts from the end.
        radius = max(self.K, self.span) + 2
        single = np.eye(3 * (2 * radius + 1)).reshape(3, 2 * radius + 1, 3, -1)
        self.x, self.y, self.u = np.roll(single, -radius, axis=1)
        self.n = self.y - self.u

    def rows(self) -> Named:
        yield from self._three_periods() if self.L >= 2 else self._three_periods_without_min_up()
        yield from self._output_bounds()
        yield from self._ramp_bounds()

    def _three_periods(self) -> Named:
        x, y, u, n = self.x, self.y, self.u, self.n
        Cmin, Cmax, V, Vbar, G, D = self.Cmin, self.Cmax, self.V, self.Vbar, self.G, self.D
        q = n[1] - u[0]  # on in all three
        yield "B1", x[-1] - (Vbar * y[-1] + V * n[0] + (G - V) * q)
        yield "B2", x[0] - (Vbar * y[0] + G * q)
        yield "B3", x[1] - (Cmax * y[1] - G * u[1] - (G - V) * u[0])
        yield "B4", x[0] - x[-1] - (Vbar * y[0] - Cmin * y[-1] + D * q)
        yield "B5", x[0] - x[1] - (Vbar * y[0] - Cmin * y[1] + D * q)
        yield "B6", x[1] - x[-1] - ((Cmin + 2 * V) * y[1] - Cmin * y[-1] - (D + V) * u[1] - D * u[0])
        yield "B7", x[-1] - x[1] - (Vbar * y[-1] - Cmin * y[1] + V * n[0] + D * q)
        yield "B8", x[-1] - x[0] + x[1] - (Vbar * y[-1] - (Vbar - V) * y[0] + Vbar * y[1] + G * q)

    def _three_periods_without_min_up(self) -> Named:
        x, y, u, n = self.x, self.y, self.u, self.n
        Cmin, V, Vbar, G, D = self.Cmin, self.V, self.Vbar, self.G, self.D
        yield "C1", x[-1] - (Vbar * y[-1] + V * n[0] + (G - V) * n[1])
        yield "C2", x[1] - (Vbar * y[1] + V * n[1] + (G - V) * n[0])
        yield "C3", x[0] - x[-1] - (Vbar * y[0] - Cmin * y[-1] + D * n[1])
        yield "C4", x[0] - x[1] - ((Cmin + V) * y[0] - Cmin * y[1] - D * u[0])
        yield "C5", x[1] - x[-1] - ((Cmin + 2 * V) * y[1] - Cmin * y[-1] - (D + V) * u[1])
        yield "C6", x[1] - x[-1] - (Vbar * y[1] - Cmin * y[-1] + V * n[1] + D * n[0])
        yield "C7", x[-1] - x[1] - (Vbar * y[-1] - Cmin * y[1] + (D + V) * n[0])
        yield "C8", x[-1] - x[1] - (Vbar * y[-1] - Cmin * y[1] + V * n[0] + D * n[1])

    def _output_bounds(self) -> Named:
        x, y, u, n = self.x, self.y, self.u, self.n
        Cmax, V, Vbar, G, L, K = self.Cmax, self.V, self.Vbar, self.G, self.L, self.K
        for k in range(min(L - 1, K) + 1):
            if k <= L - 2:
                yield "A1", x[0] - (Vbar * y[0] + G * n[1] - self._starts(G, k))
            yield "A2", x[0] - (Cmax * y[0] - self._starts(G, k))
            yield "M1", x[0] - ((Cmax - k * V) * y[0] + k * V * n[1] - self._starts(G, k))
        for k in range(1, K + 2):
            yield "M2", x[0] - (Vbar * y[0] + self._stays(k, G - (k - 1) * V))
        for k in range(-1, min(L - 3, K) + 1):
            ends = Vbar * y[0] - (Vbar - V) * y[1] + Vbar * y[2]
            yield "M7", x[0] - x[1] + x[2] - (ends + G * (n[2] - u[1]) - self._starts(G, k))

    def _ramp_bounds(self) -> Named:
        x, y, n = self.x, self.y, self.n
        Cmin, V, Vbar, L = self.Cmin, self.V, self.Vbar, self.L
        for k in range(1, self.span + 1):
            H = Cmin + k * V - Vbar
            head = Vbar * y[0] + H * n[1] - self._starts(H, min(k - 1, L - 2))
            yield "M3", x[0] - x[-k] - ((Vbar + H) * y[0] - Cmin * y[-k] - self._starts(H, min(k, L) - 1))
            yield "M4", x[0] - x[-k] - (head - Cmin * y[-k])
            yield "M5", x[0] - x[k] - (head - Cmin * y[k])
            yield "M6", x[0] - x[k] - (Vbar * y[0] - Cmin * y[k] + self._stays(k, self.D))

    def _starts(self, weight: float, last: int) -> Floats | int:
        """The sum of (weight - s V) u[t-s] for s from 0 to `last`."""
        return sum((weight - s * self.V) * self.u[-s] for s in range(last + 1))

    def _stays(self, k: int, weight: float) -> Floats:
        """V z[1] + ... + V z[k-1] + weight z[k], where z[s] is y[t+s] less its recent starts after t."""
        z = [self.y[s] - self.u[max(1, s - self.L + 1) : s + 1].sum(axis=0) for s in range(1, k + 1)]
        return self.V * sum(z[:-1]) + weight * z[-1]
