"""A run's numbers, thinned to what a picture can show, as arrays of (members, rows, ...)."""

from __future__ import annotations

import math

import numpy as np

from ..._base.arrays import Floats
from ..contents import Contents

# Beyond these, more ink shows no more. Longer runs and larger ensembles are sampled evenly.
_ROWS, _PIXELS = 20_000, 600
MEMBERS, LINES, PATHS = 40, 18, 12


def sample(run: Contents, array: Floats) -> Floats:
    array = array[None] if run.members is None else array
    most = _ROWS if math.prod(array.shape[2:]) <= 3 * PATHS else _PIXELS
    rows = array[:, :: max(1, math.ceil(array.shape[1] / most))]
    if rows.ndim > 2:
        rows = rows[:, :, :: site_stride(rows.shape[2])]
    return np.asarray(rows[shown_members(run)])


def site_stride(sites: int) -> int:
    return max(1, math.ceil(sites / _PIXELS))


def shown_members(run: Contents) -> list[int]:
    started = [0] if run.members is None else np.flatnonzero(run.members.rows).tolist()
    return started[:: math.ceil(len(started) / MEMBERS) or 1]


def is_kept(values: Floats, within: float = 1e-9) -> bool:
    """Whether no number moves by more than `within` of the largest."""
    change = np.nanmax(np.abs(values - values[:, :1]), initial=0.0)
    return values.shape[1] > 1 and bool(change <= within * np.nanmax(np.abs(values), initial=0.0))


def is_smooth(paths: Floats, share: float = 0.3) -> bool:
    """Whether rows lie close enough for the lines between them to follow the path."""
    if paths.shape[1] < 2:
        return False
    jumps = np.linalg.norm(np.diff(paths, axis=1), axis=-1)
    extent = np.linalg.norm(np.nanmax(paths, axis=1) - np.nanmin(paths, axis=1), axis=-1)
    return bool(np.all(np.nanmax(jumps, axis=1, initial=0.0) <= share * extent))


def components(name: str, values: Floats) -> dict[str, Floats]:
    """Each real number by its label. `{}` in the name marks the place of the indices."""
    found: dict[str, Floats] = {}
    for index in np.ndindex(values.shape[2:]):
        label = (name if "{}" in name else name + "{}").replace("{}", "".join(f"[{k}]" for k in index))
        value = values[(..., *index)]
        is_complex = np.iscomplexobj(value)
        found |= {f"{label}.real": value.real, f"{label}.imag": value.imag} if is_complex else {label: value}
    return found
