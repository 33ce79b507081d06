"""Gradients, by the chain rule from a result back to the inputs. One costs a constant times the result."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import reduce

from .. import arrays, dense, matrix, real
from ..index import Integer
from ..node import NO_LOOPS, Node, walk
from ..real import TRUE, ZERO
from . import steep


class Gradient:
    """The derivatives of a sum of weighted results by `inputs`, which are reals or arrays.

    The loops in `fixed` are open around the results: each of their values has a gradient of its own. An
    adjoint travels with a guard, the condition under which it counts, so that a NaN on the side of a
    `select` that is not taken is never multiplied into the rest.
    """

    def __init__(
        self, weights: Iterable[tuple[Node, Node]], inputs: Iterable[Node], fixed: frozenset[Node] = NO_LOOPS
    ) -> None:
        from .rules import partial

        self._partial = partial
        self._fixed = fixed
        self._inputs = set(inputs)
        self._shares: dict[Node, list[tuple[Node, Node]]] = defaultdict(list)
        self._writes: dict[Node, list[Node]] = defaultdict(list)
        self._sensitivities: list[tuple[Node, Node, Node]] = []
        weights = list(weights)
        order = walk((root for root, _ in weights), lambda node: node not in self._inputs)
        self._active = set(self._inputs)
        for node in order:
            smooth = node.kind not in ("int", "bool") and node.op not in ("settle", "peak", "frozen")
            if smooth and any(arg in self._active for arg in node.args):
                self._active.add(node)
        for root, weight in weights:
            self._send(root, TRUE, weight, root.free)
        for node in reversed(order):
            if node not in self._inputs:
                if node in self._shares:
                    self._scalar(node)
                elif node in self._writes:
                    self._array(node)

    def by_real(self, node: Node) -> Node:
        return real.total(real.select(guard, share, 0) for guard, share in self._shares.get(node, ()))

    def by_array(self, node: Node, size: Integer) -> Node:
        return arrays.scatter(size, self._writes.get(node, ()))

    def writes(self, node: Node) -> list[Node]:
        """The terms of `by_array`."""
        return list(self._writes.get(node, ()))

    def sensitivity(self) -> Node:
        """The sum of |v df/dv| over the inputs and every rounded intermediate v."""
        terms: dict[frozenset[Node], list[Node]] = defaultdict(list)
        for node, guard, adjoint in self._sensitivities:
            terms[node.free - self._fixed].append(real.select(guard, real.absolute(node * adjoint), 0))
        return real.total(arrays.sum_over(loops, real.total(group)) for loops, group in terms.items())

    def _send(self, node: Node, guard: Node, share: Node, loops: frozenset[Node]) -> None:
        """Give `node` a share that arises once for each value of `loops`."""
        if node not in self._active or share is ZERO:
            return
        closed = loops - node.free - self._fixed
        if closed:
            share = arrays.sum_over(closed, real.select(guard, share, 0))
            if guard.free & closed:
                guard = real.negate(real.equal(share, 0))
        self._shares[node].append((guard, share))

    def _scalar(self, node: Node) -> None:
        op, args, shares = node.op, node.args, self._shares[node]
        guard = reduce(real.either, dict.fromkeys(condition for condition, _ in shares))
        adjoint = real.total(
            share if when is guard else real.select(when, share, 0) for when, share in shares
        )
        if op not in ("scale", "abs", "select"):
            self._sensitivities.append((node, guard, adjoint))
        if op == "load":
            loops = node.free - args[0].free - self._fixed
            self._writes[args[0]].append(arrays.write(args[1], real.select(guard, adjoint, 0), loops))
        elif op == "select":
            self._send(args[1], real.both(guard, args[0]), adjoint, node.free)
            self._send(args[2], real.both(guard, real.negate(args[0])), adjoint, node.free)
        elif op == "sum":
            self._send(args[1], guard, adjoint, node.free | args[0].free)
        else:
            for k, arg in enumerate(args):
                if arg in self._active:
                    self._send(
                        arg, guard, steep.backward(node, k, adjoint, self._partial(node, k)), node.free
                    )

    def _array(self, node: Node) -> None:
        adjoint = self.by_array(node, arrays.size_of(node))
        if node.op == "pack":
            for k, value in enumerate(node.args):
                self._send(value, TRUE, arrays.load(adjoint, k), node.free)
        elif node.op == "scatter":
            for at, value, *loops in (item.args for item in node.args[1:]):
                self._send(value, TRUE, arrays.load(adjoint, at), node.free.union(loops))
        elif node.op == "solve" and node.args[0].op != "pack":
            for values, item in dense.shares_of_solution(node, adjoint):
                if values in self._active:
                    at, share, *loops = item.args
                    closed = node.free - values.free - self._fixed
                    self._writes[values].append(arrays.write(at, share, [*loops, *closed]))
        else:
            for values, shares in self._routine(node, adjoint).items():
                for value, share in zip(values.args, shares.flat, strict=True):
                    self._send(value, TRUE, share, node.free)

    def _routine(self, node: Node, adjoint: Node) -> Mapping[Node, matrix.Array]:
        n, m = node.data if node.op == "solve" else node.data[1:3]
        a, weight = matrix.entries(node.args[0], n, n), matrix.entries(adjoint, n, m)
        if node.op == "matrix_function":
            # Charts are transposed in their linear argument alone.
            assert node.args[0] not in self._active
            return {node.args[1]: matrix.matrix_function(node.data[0], a.T, weight)}
        by_b = matrix.solve(a.T, weight)
        by_determinant = arrays.load(adjoint, n * m) * arrays.load(node, n * m)
        by_a = (
            matrix.zeros(n, n)
            if by_determinant is ZERO
            else matrix.times(by_determinant, matrix.inverse(a).T)
        )
        by_a = by_a - dense.product(by_b, matrix.entries(node, n, m).T)
        if node.args[0] is node.args[1]:
            return {node.args[0]: by_a + by_b}
        return {node.args[0]: by_a, node.args[1]: by_b}
