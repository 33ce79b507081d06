"""`interp` and `spline` for the interpreter. templates/c/samples.h has the same for a kernel.

A table is (cells, entries, batch). Cell i follows i knots, so the first and the last lie outside them. Its
entries are an origin, then for each column the coefficients of a polynomial about that, from the constant up.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .numerics import Values

#: In a sample's data, the column is counted in steps of this, and the order of the derivative added.
ORDERS = 4


def table(data: list[Any], knots: Values, values: Values) -> Values:
    """One of that degree and width. That of degree 0 serves only to find cells."""
    degree, width, _ = data
    batch, n = max(knots.shape[2], values.shape[2]), knots.shape[1]
    if n < 2 or values.shape[1] != n * width:
        return np.full((1, 1 + width * (degree + 1), 1), np.nan)
    x, y = knots[0][:, None], values[0].reshape(n, width, -1)
    pieces = np.zeros((n + 1, width, degree + 1, batch))
    pieces[1:, :, 0], pieces[0, :, 0] = y, y[0]
    gaps = np.diff(x, axis=0)
    if degree:
        pieces[1:-1, :, 1] = slopes = np.diff(y, axis=0) / gaps
    if degree == 3 and n > 2:
        bends = _bends(gaps, slopes)
        pieces[1:-1, :, 1] -= gaps * (2 * bends[:-1] + bends[1:]) / 6
        pieces[1:-1, :, 2], pieces[1:-1, :, 3] = bends[:-1] / 2, np.diff(bends, axis=0) / (6 * gaps)
    origins = np.broadcast_to(np.concatenate([x[:1], x]), (n + 1, 1, batch))
    return np.concatenate([origins, pieces.reshape(n + 1, -1, batch)], axis=1)


def _bends(gaps: Values, slopes: Values) -> Values:
    """The second derivatives at the knots, with not-a-knot ends."""
    below, above, side = gaps[:-1].copy(), gaps[1:].copy(), 6 * np.diff(slopes, axis=0)
    middle = 2 * (below + above)
    if len(side) == 1:
        return np.repeat(side / (1.5 * middle), 3, axis=0)
    for end, outer, inner in ((0, below, above), (-1, above, below)):
        a, b = outer[end].copy(), inner[end].copy()
        outer[end], middle[end], inner[end], side[end] = 0, a + 2 * b, b - a, side[end] * b / (a + b)
    below, above, side = below / middle, above / middle, side / middle
    # Cyclic reduction: each round about squares what ties an equation to its neighbours.
    for reach in (2**k for k in range(8) if 2**k < len(side)):
        pairs = [np.pad(part, ((reach, reach), (0, 0), (0, 0))) for part in (below, above, side)]
        before, after = [part[: -2 * reach] for part in pairs], [part[2 * reach :] for part in pairs]
        middle = 1 - below * before[1] - above * after[0]
        side = (side - below * before[2] - above * after[2]) / middle
        below, above = -below * before[0] / middle, -above * after[1] / middle
    first = side[0] + gaps[0] / gaps[1] * (side[0] - side[1])
    last = side[-1] + gaps[-1] / gaps[-2] * (side[-1] - side[-2])
    return np.concatenate([first[None], side, last[None]])


def cell(knots: Values, x: Values) -> Values:
    """How many knots lie at or below x."""
    if knots.shape[2] == 1:
        return np.searchsorted(knots[1:, 0, 0], x, side="right").astype(np.float64)
    x = np.broadcast_to(x, (len(x), knots.shape[2]))
    return np.hstack([cell(knots[..., k : k + 1], x[:, k : k + 1]) for k in range(x.shape[1])])


def sample(data: list[int], pieces: Values, cells: Values, x: Values) -> Values:
    """A column of a table at x, or a derivative of it."""
    which, degree = data
    column, order = divmod(which, ORDERS)
    rows, members = np.minimum(cells.astype(np.int64), len(pieces) - 1), np.arange(pieces.shape[2])
    offset, total = x - pieces[rows, 0, members], np.zeros((1, 1))
    for k in range(degree, order - 1, -1):
        total = total * offset + math.perm(k, order) * pieces[rows, 1 + column * (degree + 1) + k, members]
    return total
