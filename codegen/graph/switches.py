"""Switches: where a formula may have a kink or a jump."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from . import real, samples
from .node import Node, make, walk

#: A comparison with this only guards a slope.
_INFINITE = real.number(math.inf)
#: Where the arguments that give one value begin, relative to it.
_LOWEST = {"floor": 0.0, "ceil": -1.0, "rint": -0.5}


def name_of(node: Node) -> str:
    return str(node.data if node.op == "function" else node.op)


@dataclass(frozen=True)
class Switch:
    """The piece changes where `argument` passes zero, a whole number or a knot."""

    argument: Node
    #: "sign", "cell", or the function that rounds.
    kind: str = "sign"
    knots: Node | None = None

    def bounds(self, value: Node) -> tuple[Node, Node]:
        """The interval about `value` in which the piece stays the same."""
        if self.knots is not None:
            return samples.bounds(make("cell", "real", self.knots, value))
        if self.kind == "sign":
            below = real.select(real.less(value, 0), -math.inf, 0)
            return below, real.select(real.less(0, value), math.inf, 0)
        piece = real.function(self.kind, value)
        return piece + _LOWEST[self.kind], piece + (_LOWEST[self.kind] + 1)

    def clearances(self, value: Node, reference: Node) -> list[Node]:
        """How far `value` lies inside each bound of the piece that holds `reference`."""
        if self.kind == "sign":
            on_it = -real.absolute(value)
            return [
                real.select(
                    real.less(0, reference), value, real.select(real.less(reference, 0), -value, on_it)
                )
            ]
        below, above = self.bounds(reference)
        return [real.select(real.less(gap, math.inf), gap, 1) for gap in (value - below, above - value)]


def _is_guard(node: Node) -> bool:
    return node.op == "frozen" or (node.op == "less" and node.args[1] is _INFINITE)


def signed(value: Node) -> tuple[float, Switch]:
    """The switch at the zero of `value`, and the sign of `value` where its argument is positive."""
    if value.op == "scale":
        return math.copysign(1, value.data), Switch(value.args[0])
    return 1.0, Switch(value)


def root_of_a_square(node: Node) -> Node | None:
    square = node.args[0] if node.op in ("norm", "rsqrt") else node
    return (
        square.args[0] if square is not node and square.op == "mul" and len(set(square.args)) == 1 else None
    )


def switch_of(node: Node) -> Switch | None:
    args, found = node.args, None
    if node.op in ("less", "at_most") and not _is_guard(node):
        found = signed(args[0] - args[1])[1]
    elif inner := args[0] if node.op == "abs" else root_of_a_square(node):
        found = signed(inner)[1]
    elif node.op in ("mod", "floordiv"):
        found = Switch(args[0] / args[1], "floor")
    elif name_of(node) in _LOWEST:
        found = Switch(args[0], node.data)
    elif node.op == "cell":
        found = Switch(args[1], "cell", args[0])
    return found if found and found.argument.varies else None


def own_nodes(roots: Iterable[Node]) -> list[Node]:
    """Those that vary, without what only guards a slope or an overflow."""
    return [node for node in walk(roots, lambda node: node.varies and not _is_guard(node)) if node.varies]


def switches_in(roots: Iterable[Node]) -> list[Switch]:
    return list(dict.fromkeys(filter(None, map(switch_of, own_nodes(roots)))))


def may_jump(roots: Iterable[Node]) -> bool:
    """Whether the value of a formula, and not only its slope, may change at a switch."""
    for node in own_nodes(roots):
        if node.op == "select":
            compared = [one for one in walk(node.args[:1], lambda n: n.kind == "bool") if switch_of(one)]
            # `min` and `max` choose between the two values that they compare.
            if any(one.kind == "bool" and set(one.args) != set(node.args[1:]) for one in compared):
                return True
        elif node.op == "sample":
            if samples.slope(node) is real.ZERO:
                return True
        elif node.op not in ("abs", "norm", "cell") and node.kind == "real" and switch_of(node):
            return True
    return False


def conditions(roots: Sequence[Node]) -> dict[Node, Node]:
    """For each node, a condition that holds wherever it counts. It is false in a branch that is not taken."""
    found: dict[Node, Node] = dict.fromkeys(roots, real.TRUE)
    for node in reversed(own_nodes(roots)):
        own = found[node]
        for arg, condition in () if _is_guard(node) else _branches(node):
            condition = real.both(own, condition)
            earlier = found.get(arg, real.FALSE)
            found[arg] = real.either(earlier, condition if condition.free <= arg.free else real.TRUE)
    return found


def _branches(node: Node) -> Iterator[tuple[Node, Node]]:
    first = node.args[0] if node.args else real.TRUE
    taken = {"select": (first, real.negate(first)), "and": (first,), "or": (real.negate(first),)}
    masks = (real.TRUE, *taken[node.op]) if node.op in taken else [real.TRUE] * len(node.args)
    return zip(node.args, masks, strict=True)
