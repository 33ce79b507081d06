"""Where states and tangent vectors lie in a kernel's flat arrays.

A state holds its variables one after the other, each site by site. A tangent vector holds its factors one
after the other, each site by site. An array is named by the role of its source.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..graph import arrays, index, matrix
from ..graph.index import Integer
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.real import Real
from ..model import Factor, Model
from ..system.dynamics import Tangent

Points = list[Array]


def starts(sizes: Iterable[Integer]) -> list[Node]:
    """Where each of these runs begins, and where the last ends."""
    result = [index.integer(0)]
    for size in sizes:
        result.append(index.combine("iadd", result[-1], size))
    return result


def read_numbers(role: str, count: int) -> list[Node]:
    return [arrays.load(arrays.source(role, ""), k) for k in range(count)]


def write_numbers(values: Iterable[Real], start: Integer = 0) -> list[Node]:
    return [arrays.write(index.combine("iadd", start, k), value) for k, value in enumerate(values)]


def write_sites(values: Array, count: Node | None, start: Integer = 0) -> list[Node]:
    """Write `values` once, or once for each of `count` sites."""
    loops = () if count is None else (index.loop(0, count),)
    first = index.position(loops[0] if loops else 0, values.size, start)
    return [
        arrays.write(index.combine("iadd", first, k), value, loops) for k, value in enumerate(values.flat)
    ]


class Layout:
    def __init__(self, model: Model) -> None:
        self.factors = model.factors
        variables = [
            (name, index.combine("imul", factor.count or 1, math.prod(shape)))
            for factor in self.factors
            for name, shape in zip(factor.names, factor.space.shapes, strict=True)
        ]
        self._sizes = dict(variables)
        *offsets, self.state_size = starts(self._sizes.values())
        self.offsets = dict(zip(self._sizes, offsets, strict=True))
        widths = (index.combine("imul", f.count or 1, f.space.dimension) for f in self.factors)
        *self._tangent_offsets, self.tangent_size = starts(widths)

    def read_state(self, role: str) -> Points:
        return [factor.point(role) for factor in self.factors]

    def read_tangent(self, role: str, number: Integer = 0) -> Tangent:
        """One of the tangent vectors that lie one after the other in an array."""
        array, result = arrays.source(role, ""), []
        for factor, offset in zip(self.factors, self._tangent_offsets, strict=True):
            width = factor.space.dimension
            first = index.position(factor.site, width, index.position(number, self.tangent_size, offset))
            result.append(
                matrix.array([arrays.load(array, index.combine("iadd", first, k)) for k in range(width)])
            )
        return result

    def write_tangents(self, *vectors: Tangent) -> list[Node]:
        return [
            item
            for number, vector in enumerate(vectors)
            for factor, offset, part in zip(self.factors, self._tangent_offsets, vector, strict=True)
            for item in write_sites(part, factor.count, index.position(number, self.tangent_size, offset))
        ]

    def variables(self, points: Points) -> Iterator[tuple[Factor, str, Array]]:
        for factor, point in zip(self.factors, points, strict=True):
            ends = np.cumsum([math.prod(shape) for shape in factor.space.shapes])
            for name, values in zip(factor.names, np.split(point, ends[:-1]), strict=True):
                yield factor, name, values

    def write_state(self, points: Points) -> list[Node]:
        return [
            item
            for factor, name, values in self.variables(points)
            for item in write_sites(values, factor.count, self.offsets[name])
        ]

    def bind(self, points: Points | str, role: str = "state") -> dict[Node, Node]:
        """Replacements that move formulas to `points`, or to the state in the array of that name."""
        if isinstance(points, str):
            return {arrays.source(role, name): arrays.source(points, name) for name in self.offsets}
        return {
            arrays.source(role, name): arrays.scatter(
                self._sizes[name], write_sites(values, f.count), once=True
            )
            for f, name, values in self.variables(points)
        }
