"""Functions that are given by samples. `api/_evaluation/samples.py` describes their tables."""

from __future__ import annotations

from ..._evaluation.samples import ORDERS
from . import arrays, index, real
from .node import Node, make


def interpolated(x: Node, knots: Node, values: Node, degree: int, width: int, names: str) -> list[Node]:
    """Each column at x. `knots` and `values` are flat arrays, and `names` spells them for a reader."""
    found = make("cell", "real", make("table", "array", knots, knots, data=(0, 1, "")), x)
    table = make("table", "array", knots, values, data=(degree, width, names))
    return [make("sample", "real", table, found, x, data=(ORDERS * k, degree)) for k in range(width)]


def slope(sample: Node) -> Node:
    which, degree = sample.data
    if which % ORDERS == degree:
        return real.ZERO
    return make("sample", "real", *sample.args, data=(which + 1, degree))


def bounds(cell: Node) -> tuple[Node, Node]:
    """The knots on either side, which are infinite outside the table."""
    return make("knot", "real", cell.args[0], cell), make("knot", "real", cell.args[0], cell + 1)


def room(table: Node) -> Node:
    """The doubles that a kernel needs for it."""
    degree, width, _ = table.data
    count = arrays.size_of(table.args[0])
    count = index.choose(index.combine("iless", count, 0), 0, count)
    stride = 1 + width * (degree + 1)
    return index.position(count, stride + 1, stride + 2) if degree else index.position(count, 2, 5)
