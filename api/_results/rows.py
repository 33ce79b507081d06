"""What the numbers in a row mean."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.arrays import Floats

#: The quantities that every row begins with.
LEADING = ("t", "energy", "distance")
#: Those that it ends with, if it has a balance.
BALANCE = ("work", "dissipated")


@dataclass(frozen=True)
class RowLayout:
    """The quantities in a row of one problem and method, after the leading ones."""

    problem: str
    method: str
    shapes: Mapping[str, tuple[int, ...]]
    spaces: Mapping[str, str]
    #: "driven" with time or forces, "dissipative" with only dissipation, and otherwise empty.
    balance: str = ""
    #: The quantities whose entries each take two numbers.
    complex_names: frozenset[str] = frozenset()
    integrals: tuple[str, ...] = ()

    def width(self, name: str) -> int:
        return math.prod(self.shapes[name]) * (1 + (name in self.complex_names))

    @property
    def row_size(self) -> int:
        return len(LEADING) + sum(map(self.width, self.shapes)) + len(BALANCE) * bool(self.balance)

    def split(self, rows: Floats) -> list[Floats]:
        """A view of each quantity in rows that lie along the last axis."""
        arrays, first = [rows[..., k] for k in range(len(LEADING))], len(LEADING)
        for name, shape in self.shapes.items():
            last = first + self.width(name)
            if name in self.complex_names:
                part: Any = rows[..., first:last].view(np.complex128).reshape(rows.shape[:-1] + shape)
            else:
                part = rows[..., first:last] if shape else rows[..., first]
            arrays.append(part.reshape(rows.shape[:-1] + shape) if len(shape) > 1 else part)
            first = last
        return [*arrays, rows[..., -2], rows[..., -1]] if self.balance else arrays

    def balance_of(self, arrays: list[Floats]) -> list[Floats]:
        """The work and the dissipated energy among those. Where there are none, they are zeros."""
        if self.balance:
            return arrays[-len(BALANCE) :]
        times = arrays[0]
        # An ensemble is padded with NaN.
        zeros = (
            np.broadcast_to(0.0, times.shape) if times.ndim < 2 else np.where(np.isnan(times), np.nan, 0.0)
        )
        return [zeros] * len(BALANCE)

    def join(self, arrays: list[Floats]) -> Floats:
        """The inverse of `split`."""
        rows = np.empty((*arrays[0].shape, self.row_size))
        for view, array in zip(self.split(rows), arrays, strict=True):
            view[...] = array
        return rows
