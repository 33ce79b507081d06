"""Derivatives, transposes and roots of Python functions from one vector of nodes to another."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from .. import arrays, matrix, real
from ..matrix import Array
from ..node import NO_LOOPS, Node, make, placeholders, walk
from ..rewrite import substitute_in
from .forward import tangents
from .reverse import Gradient

Map = Callable[[Array], Array]


def _open_loops(nodes: Iterable[Node]) -> frozenset[Node]:
    return NO_LOOPS.union(*(node.free for node in nodes))


def derivative(function: Map, at: Array, along: Array) -> Array:
    """The derivative of `function` at `at` in the direction `along`."""
    return jacobian(function, at, along[:, None])[:, 0]


def jacobian(function: Map, at: Array, directions: Array | None = None) -> Array:
    """The matrix of derivatives of `function` at `at`, times `directions` if given."""
    x = placeholders(len(at))
    value = function(matrix.array(x))
    along = matrix.eye(len(at)) if directions is None else directions
    columns = [tangents(value, dict(zip(x, column, strict=True))) for column in along.T]
    return substitute_in(matrix.array(columns).T, dict(zip(x, at, strict=True)))


def pull(function: Map, at: Array, covector: Array) -> Array:
    """The transposed derivative of `function` at `at`, applied to `covector`."""
    x = placeholders(len(at))
    value = function(matrix.array(x))
    gradient = Gradient(zip(value, covector, strict=True), x, _open_loops([*value, *covector]))
    return substitute_in(matrix.array([gradient.by_real(node) for node in x]), dict(zip(x, at, strict=True)))


def transposed(linear: Map, size: int, covector: Array) -> Array:
    """The transpose of a linear map of `size` numbers, applied to `covector`."""
    return pull(linear, matrix.zeros(size), covector)


def sparse_rows(linear: Map, size: int) -> list[dict[int, Node]]:
    """The entries of a linear map by row and column. Columns that share no row are found in one go."""
    x = placeholders(size)
    image = linear(matrix.array(x))
    reads: dict[Node, frozenset[int]] = {node: frozenset([k]) for k, node in enumerate(x)}
    for node in walk(image):
        reads.setdefault(node, frozenset().union(*(reads[arg] for arg in node.args)))
    rows = [sorted(reads[value]) for value in image]
    near: list[set[int]] = [set() for _ in x]
    for row in set(map(tuple, rows)):
        for k in row:
            near[k].update(row)
    groups: list[int] = []
    for k in range(size):
        taken = {groups[other] for other in near[k] if other < k}
        groups.append(min(set(range(len(taken) + 1)) - taken))
    found = [
        linear(matrix.array([float(own == group) for own in groups])) for group in range(max(groups) + 1)
    ]
    return [{k: found[groups[k]][i] for k in row} for i, row in enumerate(rows)]


def root(residual: Map, guess: Array, change: Callable[[Array], Node]) -> Array:
    """The zero of `residual` near `guess` by Newton's method, or NaN if there is none.

    `change` gives the relative size of an update. The loop is a `settle` node, with the arguments guess,
    next value, condition to stop, and the `carry` that holds the current value. It has no derivative: one
    more step outside it reaches rounding, and carries the derivative that the implicit function has.
    """
    carry = make("carry", "array", data=len(guess))
    current = matrix.entries(carry, len(guess))
    update = matrix.solve(jacobian(residual, current), residual(current))
    done = real.at_most(change(update), 1e-9)
    loop = make("settle", "array", arrays.pack(guess), arrays.pack(current - update), done, carry)
    near = matrix.entries(loop, len(guess))
    slope = matrix.each(real.frozen, jacobian(residual, near))
    return np.subtract(near, matrix.solve(slope, residual(near)))
