"""The types of the arrays that all parts hand to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]


def as_pairs(value: NDArray[Any]) -> Floats:
    """A complex array as a kernel stores it, with one more axis. A real one stays as it is."""
    return value[..., None].view(np.float64) if value.dtype.kind == "c" else value


def from_pairs(pairs: Floats) -> NDArray[Any]:
    """The complex view of an array whose last axis is contiguous, and holds the two parts."""
    return pairs.view(np.complex128)[..., 0]
