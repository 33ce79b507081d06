"""Why the samples of an `interp` or a `spline` cannot be used."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._base.arrays import Floats


def faults(about: Sequence[Any], knots: Floats, values: Floats) -> Iterator[tuple[str, int | None, str]]:
    """For each: the table to blame, the member if it is not all, and the cause with its remedy.

    `knots` and `values` are flat, with a last axis of members or of 1.
    """
    _, function, xs, ys, width = about
    if len(knots) < 2:
        yield (
            xs,
            None,
            f"the table {xs} is too short: {function} needs at least 2 samples, and it has {len(knots)}",
        )
        return
    if len(values) != width * len(knots):
        cause = f"the table {ys} has {len(values) // width} rows, and {xs} has {len(knots)}"
        yield ys, None, f"{cause}; give {function} one row for each knot"
        return
    for name, table in ((xs, knots), (ys, values)):
        for member in np.flatnonzero(~np.isfinite(table).all(axis=0)).tolist():
            cause = f"the table {name} is not finite: it holds NaN or an infinity; give finite numbers"
            yield name, member if table.shape[1] > 1 else None, cause
    falls = knots[1:] <= knots[:-1]
    for member in np.flatnonzero(falls.any(axis=0)).tolist():
        k = int(falls[:, member].argmax())
        pair = f"entry {k + 1} is {knots[k + 1, member]:.15g}, after {knots[k, member]:.15g}"
        cause = f"the table {xs} is not sorted: {pair}; {function} needs strictly increasing knots"
        yield xs, member if knots.shape[1] > 1 else None, cause
