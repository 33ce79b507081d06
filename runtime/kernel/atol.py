"""The option `atol`: as the user gives it, as a saved run stores it, and as a kernel reads it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.arguments import plain_name, unknown
from ..._base.arrays import Floats
from ..._base.errors import ProblemError


def checked(name: str, value: Any) -> float | dict[str, Any]:
    """One number, or plain numbers and lists by variable."""
    if isinstance(value, Mapping):
        return {plain_name(key): _sizes(f"{name}: {key}", one).tolist() for key, one in value.items()}
    if (found := _sizes(name, value)).ndim:
        raise ProblemError(
            f"{name}: the value is a list; give one number, or values by variable: {{'q': [...]}}"
        )
    return float(found)


def _sizes(place: str, value: Any) -> Floats:
    try:
        if np.asarray(value).dtype.kind not in "iufO":
            raise TypeError
        sizes = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise ProblemError(f"{place}: expected a number, not {value!r:.60}") from None
    if len(wrong := sizes[~(np.isfinite(sizes) & (sizes >= 0))]):
        raise ProblemError(f"{place}: the value is {wrong[0]:g}; give a finite number that is not negative")
    return sizes


def by_entry(
    atol: float | Mapping[str, Any], variables: Mapping[str, tuple[tuple[int, ...], bool]]
) -> Floats:
    """One for each stored number, given each variable's shape and whether it is complex.

    It is infinite where the default applies.
    """
    given = atol if isinstance(atol, Mapping) else dict.fromkeys(variables, atol)
    for name in given:
        if name not in variables:
            raise ProblemError(f"atol: {unknown('variable', name, variables)}")
    parts = []
    for name, (shape, is_complex) in variables.items():
        value = np.array(given.get(name, math.inf))
        if value.shape != shape[len(shape) - value.ndim :]:
            remedy = f"give one number, or the variable's shape {shape}" if shape else "give one number"
            raise ProblemError(f"atol: {name}: the shape is {value.shape}; {remedy}")
        parts.append(np.repeat(np.broadcast_to(value, shape), 1 + is_complex))
    return np.concatenate(parts)
