"""Runs that the first release saved, which kept no account of work and dissipation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .contents import Contents

#: Where the first release's record has the energy at the start.
_FIRST_ENERGY = 16
#: A method that keeps the energy changes it by more than this only through dissipation.
_KEPT = 1e-9


def completed(run: Contents) -> Contents:
    """The run as it would be saved today. Only its energy tells whether it dissipates."""
    if "balance_error" in run.stats or "energy_error" not in run.stats:
        return run
    keeps_energy = run.layout.method not in ("midpoint", "heun")
    return fitted(run, keeps_energy and bool(np.any(run.stats["relative_energy_error"] > _KEPT)))


def fitted(run: Contents, dissipative: bool) -> Contents:
    """A run without time or forces, with the columns of the balance if and only if it is `dissipative`."""
    if "balance_error" in run.stats and bool(run.layout.balance) == dissipative:
        return run
    first: Any = run.energy[..., :1]
    if run.record is not None and run.record.fields is None and run.record.numbers.size > _FIRST_ENERGY:
        first = run.record.numbers.flat[_FIRST_ENERGY]
    layout = replace(run.layout, balance="dissipative" if dissipative else "")

    def each(part: Contents) -> Contents:
        own = part.arrays[: len(part.arrays) - 2 * bool(run.layout.balance)]
        more = [0 * part.energy + 0.0, first - part.energy] if dissipative else []
        return replace(part, layout=layout, arrays=own + more)

    stats = run.stats | {"balance_error": run.stats["energy_error"] * (not dissipative)}
    return replace(each(run), stats=stats, events={name: each(event) for name, event in run.events.items()})
