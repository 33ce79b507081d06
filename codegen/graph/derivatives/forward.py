"""Directional derivatives and rounding bounds, by the chain rule from the inputs to the results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from .. import arrays, dense, matrix, real
from ..node import Node, walk
from ..real import ZERO
from . import steep

_OPAQUE = ("settle", "table")


class _Sweep:
    """Carries a change of the inputs through the graph. A node that is absent from `change` has none."""

    def __init__(self, seeds: Mapping[Node, Node]) -> None:
        from .rules import partial

        self._partial = partial
        self.seeds = seeds
        self.change = {node: seed for node, seed in seeds.items() if seed is not ZERO}

    def run(self, roots: Iterable[Node]) -> list[Node]:
        roots = list(roots)
        for node in walk(roots, lambda node: node not in self.seeds and node.op not in _OPAQUE):
            moved = node not in self.seeds and any(arg in self.change for arg in node.args)
            if moved and node.kind in ("real", "array", "write") and node.op not in (*_OPAQUE, "peak"):
                result = self.step(node)
                if result is not ZERO:
                    self.change[node] = result
        return [self.of(root) for root in roots]

    def partial(self, node: Node, which: int) -> Node:
        return steep.forward(node, which, self._partial(node, which))

    def of(self, node: Node) -> Node:
        return self.change.get(node, ZERO)

    def step(self, node: Node) -> Node:
        op, args = node.op, node.args
        if op == "load":
            return arrays.load(self.change[args[0]], args[1])
        if op == "select":
            return real.select(args[0], self.of(args[1]), self.of(args[2]))
        if op == "sum":
            return arrays.sum_over(args[:1], self.of(args[1]))
        if op == "pack":
            return arrays.pack(map(self.of, args))
        if op == "write":
            return arrays.write(args[0], self.of(args[1]), args[2:])
        if op == "scatter":
            writes = [self.change.get(item) or self.step(item) for item in args[1:]]
            return arrays.scatter(args[0], writes, once=node.data)
        if op == "solve":
            return self.solution(node)
        if op == "matrix_function":
            return self.matrix_function(node)
        return self.scalar(node)

    def scalar(self, node: Node) -> Node:
        return real.total(self.partial(node, k) * self.change[arg] for k, arg in self.moved(node))

    def moved(self, node: Node) -> list[tuple[int, Node]]:
        return [(k, arg) for k, arg in enumerate(node.args) if arg in self.change]

    def block(self, values: Node, *shape: int) -> matrix.Array:
        return matrix.entries(self.change[values], *shape) if values in self.change else matrix.zeros(*shape)

    def solution(self, node: Node) -> Node:
        """dX = A^-1 (dB - dA X), and d det A = det A trace(A^-1 dA)."""
        n, m = node.data
        if node.args[0].op != "pack":
            return dense.change_of_solution(node, *map(self.change.get, node.args))
        a, da = matrix.entries(node.args[0], n, n), self.block(node.args[0], n, n)
        dx = matrix.solve(a, self.block(node.args[1], n, m) - dense.product(da, matrix.entries(node, n, m)))
        return arrays.pack([*dx.flat, arrays.load(node, n * m) * matrix.dot(matrix.inverse(a).T, da)])

    def matrix_function(self, node: Node) -> Node:
        """The lower half of f([[A, 0], [dA, A]]) [V, dV] is the derivative of f(A) V."""
        name, n, m, _ = node.data
        a, da = matrix.entries(node.args[0], n, n), self.block(node.args[0], n, n)
        v, dv = matrix.entries(node.args[1], n, m), self.block(node.args[1], n, m)
        if node.args[0] not in self.change:
            return arrays.pack(matrix.matrix_function(name, a, dv).flat)
        doubled = np.block([[a, matrix.zeros(n, n)], [da, a]])
        return arrays.pack(matrix.matrix_function(name, doubled, np.vstack([v, dv]))[n:].flat)


class _RoundingSweep(_Sweep):
    """Carries magnitudes, and adds the rounding of each operation."""

    def scalar(self, node: Node) -> Node:
        carried = [real.absolute(self.partial(node, k)) * self.change[arg] for k, arg in self.moved(node)]
        # A product rounds relative to its size, which the bound of its factors covers already. So does a sum,
        # if both its terms have bounds.
        exact = node.op in ("scale", "abs", "mul", "reciprocal") or (
            node.op in ("add", "sub") and len(carried) == 2
        )
        return real.total(carried if exact else [*carried, real.absolute(node)])

    def solution(self, node: Node) -> Node:
        return dense.levelled(node)

    def matrix_function(self, node: Node) -> Node:
        values = matrix.entries(node, arrays.size_of(node).data)
        return arrays.pack([real.largest(values)] * len(values))


def tangents(roots: Iterable[Node], seeds: Mapping[Node, Node]) -> list[Node]:
    """The derivative of each root when each key of `seeds`, a real or an array, moves by its value."""
    return _Sweep(seeds).run(roots)


def rounding(roots: Iterable[Node], sizes: Mapping[Node, Node]) -> list[Node]:
    """For each root, the size that its rounding error is eps times, given that of each input in `sizes`."""
    roots = list(roots)
    own = _RoundingSweep(sizes).run(roots)
    return [real.absolute(root) + size for root, size in zip(roots, own, strict=True)]
