"""Whether a mechanical system has accelerations at a state."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._evaluation.interpreter import Inputs, Program, TooLargeError
from ..._evaluation.numerics import Values

#: A smallest singular value below this share of the largest is rounding.
_SINGULAR = 1e-13
#: Steps collapse only well after it has fallen to this share of what it was at the start.
_DEGENERATE = 1e-3
CAUSES = (
    "",
    "constraints: they are dependent at the start, so their forces are not determined; leave out one that "
    "follows from the others, or start away from a singular position",
    "lagrangian: the mass matrix is singular at the start, in a direction that no constraint holds; give "
    "each velocity an inertia, or start away from a singular position",
)


def _least(matrices: Values) -> Values:
    """The smallest singular value of each matrix, and the largest."""
    values = np.linalg.svd(np.nan_to_num(matrices, nan=0.0, posinf=0.0, neginf=0.0), compute_uv=False)
    return np.stack([values[..., -1], values[..., 0]])


def _without_units(count: int, results: list[Values]) -> Iterator[tuple[int, Values, Values]]:
    """Each matrix that must be regular: its cause, itself by site and state, and the size of its entries."""
    normals, *systems = (np.moveaxis(result, 1, 2) for result in results)
    for system in systems:
        size = math.isqrt(system.shape[2])
        system = system.reshape(*system.shape[:2], size, size)
        # Units drop out if a coordinate is measured by its inertia, or else by what ties it to others.
        sizes = np.sqrt(np.abs(np.einsum("...ii->...i", system)))
        while True:
            ties = (np.abs(system) / np.where(sizes > 0, sizes, np.inf)[..., None, :]).max(axis=-1)
            if not (ties[~(sizes > 0)] > 0).any():
                break
            sizes = np.where(sizes > 0, sizes, ties)
        sizes = np.where(sizes > 0, sizes, 1)
        yield 2, system, sizes[..., None] * sizes[..., None, :]
    if count:
        normals = normals.reshape(*normals.shape[:2], count, -1)
        sizes = np.abs(normals).max(axis=-1, keepdims=True)
        yield 1, normals, np.where(sizes > 0, sizes, 1)


def cause(count: int, results: list[Values]) -> Values:
    """For each state, which of `CAUSES` applies, given the `count` normals and any bordered mass matrix."""
    found = np.zeros(max(result.shape[2] for result in results), dtype=int)
    for number, matrices, sizes in _without_units(count, results):
        least, largest = _least(matrices / sizes)
        is_wide = matrices.shape[-2] <= matrices.shape[-1]
        found = np.where((least > _SINGULAR * largest).all(axis=0) & is_wide, found, number)
    return found


def has_degenerated(checks: Mapping[str, Any], inputs: Inputs) -> bool:
    """Whether the second of two states is close to a singular position, in the units of the first."""
    program = Program(checks["program"])
    for k, count in enumerate(checks.get("inertias", ())):
        with suppress(TooLargeError):
            for _, matrices, sizes in _without_units(count, program.evaluate(f"inertia {k}", inputs)):
                least = _least(matrices / sizes[:, :1])[0]
                if np.isfinite(matrices).all() and (least[:, -1] < _DEGENERATE * least[:, 0]).any():
                    return True
    return False
