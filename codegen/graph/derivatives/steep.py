"""The chain rule through an operation whose own slope may be infinite, as that of a root is at zero."""

from __future__ import annotations

import math

from ...._evaluation.operations import operation
from .. import real
from ..node import Node, walk
from ..rewrite import substitute

#: So small that a ratio has reached its limit, and so large that its square is a double.
_NEAR_ZERO = 1e-100
#: Functions that vanish as their argument does.
_LIKE_ARGUMENT = ("sin", "tan", "asin", "atan", "sinh", "tanh", "asinh", "atanh", "expm1", "log1p", "erf")


def _steepness(node: Node, which: int) -> str:
    row = operation(node.op, node.data)
    return row.steep if row is not None and which == 0 else ""


def backward(node: Node, which: int, adjoint: Node, slope: Node) -> Node:
    """adjoint times slope, or its limit where the first is zero and the second infinite."""
    steep, product = _steepness(node, which), adjoint * slope
    if not steep or (adjoint.op == "number" and node.data != "pow"):
        return product
    at_zero = real.equal(node.args[0], 0)
    if node.op == "sqrt" and _order(adjoint, node) == 1:
        # As in cos(sqrt(x)), the two cancel and leave a number.
        return real.select(
            at_zero, substitute([adjoint], {node: real.number(_NEAR_ZERO)})[0] / (2 * _NEAR_ZERO), product
        )
    vanishes = real.equal(adjoint, 0)
    if steep == "at zero" and real.is_sum_of_squares(node.args[0]):
        # The sum has no slope there, and outweighs any power of it that is smooth.
        vanishes = real.either(vanishes, at_zero)
    return real.select(vanishes, 0, product)


def forward(node: Node, which: int, slope: Node) -> Node:
    """The slope, or zero where it is infinite. Which power follows is not known yet, and most flatten it."""
    return (
        real.select(real.less(real.absolute(slope), math.inf), slope, 0) if _steepness(node, which) else slope
    )


def _order(value: Node, root: Node) -> float:
    """The power of `root` that `value` is sure to vanish with."""
    orders: dict[Node, float] = {root: 1, real.ZERO: math.inf}
    for node in walk([value], lambda node: node not in orders):
        if node not in orders:
            inner = [orders[arg] for arg in node.args]
            if node.op == "mul":
                orders[node] = sum(inner)
            elif node.op in ("add", "sub", "scale", "abs") or node.data in _LIKE_ARGUMENT:
                orders[node] = min(inner)
            else:
                orders[node] = min(inner[1:]) if node.op == "select" else 0
    return orders[value]
