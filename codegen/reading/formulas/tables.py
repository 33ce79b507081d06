"""`interp(x, xs, ys)` and `spline(x, xs, ys)`."""

from __future__ import annotations

import math

from ...graph import arrays, complex_matrix, index, matrix, samples
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax.tree import RefusalError, Tree
from .complex_calls import PARTS
from .scope import Scope
from .values import Rows, Value, describe, real_only

DEGREES = {"interp": 1, "spline": 3}


def interpolate(call: Tree, x: Array, xs: Value, ys: Value, scope: Scope) -> Array:
    """The value at x, or at each entry of x if the table has one column."""
    names = [str(tree) for tree in call.args[1:]]
    real_only(_sample(xs, scope), f"{names[0]} in {call.value}")
    if complex_matrix.is_complex(_sample(ys, scope)):
        if isinstance(ys, Rows):
            scope.run_through(ys)
        parts = (PARTS["real"], PARTS["imag"])
        tables = (ys.map(part) if isinstance(ys, Rows) else part(ys) for part in parts)
        return complex_matrix.join(*(interpolate(call, x, xs, table, scope) for table in tables))
    (knots, row), (values, shape) = (
        _flat(value, name, call, scope) for value, name in zip((xs, ys), names, strict=True)
    )
    if math.prod(row) != 1:
        raise RefusalError(f"{names[0]} in {call.value} is {describe(xs)}; it must be a list of numbers")
    if x.size > 1 and shape:
        raise RefusalError(f"{call.value} of {describe(x)} is ambiguous for such rows; give one number")
    width = math.prod(shape)
    scope.ledger.spend(x.size * width)
    scope.ledger.tables.setdefault((knots, values), (scope.label, call.value, names[0], names[1], width))
    found = [
        samples.interpolated(at, knots, values, DEGREES[call.value], width, ", ".join(names)) for at in x.flat
    ]
    return matrix.array(found).reshape(shape or x.shape)


def _sample(value: Value, scope: Scope) -> Array:
    return value.row(index.loop(0, value.count, scope.depth)) if isinstance(value, Rows) else value


def _flat(value: Value, name: str, call: Tree, scope: Scope) -> tuple[Node, tuple[int, ...]]:
    """The array of all the numbers, and the shape of a row."""
    if isinstance(value, Rows):
        loop, width = index.loop(0, scope.run_through(value), scope.depth), math.prod(value.shape)
        writes = [
            arrays.write(index.position(loop, width, k), entry, [loop])
            for k, entry in enumerate(value.row(loop).flat)
        ]
        array, shape = (
            arrays.scatter(index.combine("imul", value.count, width), writes, once=True),
            value.shape,
        )
    elif value.ndim:
        array, shape = arrays.pack(value.flat), value.shape[1:]
    else:
        raise RefusalError(f"{name} in {call.value} is a number; give a list with a row for each knot")
    if array.varies:
        raise RefusalError(f"the table {name} depends on a variable or on t; write it in parameters")
    if array.free:
        remedy = f"give each row all the sites' values, and write {call.value}(...)[i]"
        raise RefusalError(f"the table {name} depends on a loop's index; {remedy}")
    return array, shape
