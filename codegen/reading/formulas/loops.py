"""Where a large vector or matrix stays a loop, and is not written out entry by entry.

A saved run knows its problem by the first reading, which writes all out. That one only notes that the second
will differ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...graph import arrays, complex_matrix, dense, index, matrix
from ...graph.angles import with_sine_tables
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ..syntax.tree import RefusalError
from .ledger import Ledger
from .values import Rows, Value

#: A list of fewer entries, or of fewer operations, is written out. A call such as sin counts as several.
_ENTRIES, _OPERATIONS, _CALL = 12, 1000, 8
#: What it counts that an entry of a matrix is there to be used.
_USE = 4
#: How many times the operations of the written entries, which share parts and drop zeros, a loop may take.
_WASTE = 6
#: An outer product of so many entries is a loop, and so is a solution with as many constants.
_OUTER = 400


def _operations(values: Sequence[Node]) -> int:
    nodes = (node for node in walk(values) if node.varies and node.kind == "real")
    return sum(
        _CALL if node.op in ("function", "sum") else node.op not in ("load", "scale") for node in nodes
    )


def of_list(rows: Rows, written: Array, ledger: Ledger, depth: int) -> Array:
    """The entries `written` of a list made by `for`, or the same as one loop fills them in."""
    if rows.item is None or written.size < _ENTRIES:
        return written
    is_complex = complex_matrix.is_complex(written)
    size = _operations(list(written.flat)) + _USE * (written.ndim > 1) * sum(v.varies for v in written.flat)
    if size < _OPERATIONS:
        return written
    ledger.has_stand_ins = True
    if not ledger.differentiate:
        return written
    loops, loose = list[Node](), ledger.loose_guards
    inner: Value = rows
    try:
        while (
            isinstance(inner, Rows) and inner.item and inner.count is index.integer(written.shape[len(loops)])
        ):
            loops.append(index.loop(0, inner.count, depth + len(loops)))
            inner = inner.item(loops[-1])
    except (RefusalError, index.NotAnIndexError):
        return written  # An index also sets a shape, as in x[:i].
    if isinstance(inner, Rows) or inner.shape != written.shape[len(loops) :] or ledger.loose_guards > loose:
        return written
    entries, first = list((complex_matrix.to_pairs(inner) if is_complex else inner).flat), index.integer(0)
    if len(loops) > 1:
        sizes = {
            arrays.source("state", name): n.data for name, n in ledger.sizes.items() if n.op == "integer"
        }
        entries = with_sine_tables(entries, sizes)
    own = _operations(entries) - _operations([n for n in walk(entries) if not n.free.intersection(loops)])
    if own * math.prod(written.shape[: len(loops)]) > _WASTE * size:
        return written
    for loop in loops:
        first = index.position(first, loop.args[1], loop)
    writes = [arrays.write(index.position(first, len(entries), k), v, loops) for k, v in enumerate(entries)]
    array = arrays.scatter(written.size * (1 + is_complex), writes, once=True)
    if is_complex:
        return complex_matrix.from_pairs(matrix.entries(array, *written.shape, 2))
    return matrix.entries(array, *written.shape)


def of_call(name: str, arguments: Sequence[Array], ledger: Ledger) -> Array | None:
    """The value of a function as a loop, if it has arguments that are right, and large."""
    a, b = arguments[0], arguments[-1]
    is_outer = name == "outer" and a.ndim == b.ndim == 1 and a.size * b.size >= _OUTER
    # The inverse is found once a run, where an elimination would be repeated.
    is_constant = name in ("solve", "inv") and a.size >= _OUTER and not any(value.varies for value in a.flat)
    if not (is_outer or is_constant or (name in ("dot", "solve", "inv", "det") and dense.is_looped(a))):
        return None
    ledger.has_stand_ins = True
    if not ledger.differentiate:
        return None
    if is_outer:
        return dense.outer(a, b)
    if name == "dot":
        return matrix.array(dense.dot(a, b)) if a.shape == b.shape else None
    if name == "solve":
        if b.shape[:1] != a.shape[:1]:
            return None
        return dense.product(dense.inverse(a), b) if is_constant else dense.solve(a, b)
    return dense.inverse(a) if name == "inv" else matrix.array(dense.determinant(a))


def stays(ledger: Ledger, *operands: Array) -> bool:
    """Whether a sum or a multiple of these is a loop."""
    return ledger.differentiate and any(map(dense.is_looped, operands))
