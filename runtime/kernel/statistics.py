"""The statistics of a run, from its record."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.arrays import Floats
from .contract import HEAD, Field

_COUNTS = {
    "steps": Field.STEPS,
    "iterations": Field.ITERATIONS,
    "rejected": Field.REJECTED,
    "newton_steps": Field.NEWTON_STEPS,
    "projected_steps": Field.PROJECTED_STEPS,
}


def statistics(heads: Floats, distance: Any, seconds: Any) -> dict[str, Any]:
    """The statistics of one record as numbers, or of one record for each member as arrays."""
    one = heads.ndim == 1
    fields: Any = heads[:HEAD].tolist() if one else heads.T
    stats: dict[str, Any] = {
        name: int(fields[field]) if one else fields[field].astype(np.int64) for name, field in _COUNTS.items()
    }
    steps, error, first = stats["steps"], fields[Field.ENERGY_ERROR], abs(fields[Field.FIRST_ENERGY])
    # A divisor of zero counts as one.
    return stats | {
        "iterations_per_step": stats["iterations"] / (steps + (steps == 0)),
        "energy_error": error,
        "relative_energy_error": error / (first + (first == 0)),
        "balance_error": fields[Field.BALANCE_ERROR],
        "distance": distance,
        "seconds": seconds,
    }
