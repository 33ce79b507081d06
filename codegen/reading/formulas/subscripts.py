"""Indexing. A position that is not known now is wrapped in a check that runs before the kernel does."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...graph import arrays, complex_matrix, index, real
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ..syntax.tree import RefusalError
from .scope import Scope, as_written
from .values import Rows, Value, check_size, describe


@dataclass(frozen=True)
class Position:
    """An index. Only a literal negative one counts from the end, so that x[i - 1] cannot wrap unnoticed."""

    at: Node
    from_end: bool = False


def subscript(base: Value, parts: Sequence[Position | slice], scope: Scope, text: str) -> Value:
    """base[parts]. `text` spells it for messages."""
    if not 0 < len(parts) <= len(base.shape) + isinstance(base, Rows):
        raise RefusalError(f"{text} has {len(parts)} indices, but indexes {describe(base)}; correct them")
    first, rest = parts[0], parts[1:]
    if isinstance(base, Rows):
        if isinstance(first, Position):
            if first.at.op != "integer":
                scope.run_through(base)
            return _pick(base.row(within(first, base.count, scope, text)), rest, scope, text)
        if first == slice(None) and not base.is_fixed:
            return base.map(lambda row: _pick(row, rest, scope, text))
    return _pick(scope.written_out(base), parts, scope, text)


def _pick(values: Array, parts: Sequence[Position | slice], scope: Scope, text: str) -> Array:
    axis = 0
    for part in parts:
        length = values.shape[axis]
        if isinstance(part, slice):
            if (
                any(end is not None and abs(end) > length for end in (part.start, part.stop))
                or part.step == 0
            ):
                raise RefusalError(f"{text} is out of range: there are {length} entries; indices start at 0")
            values = values[(slice(None),) * axis + (part,)]
            check_size(*values.shape)
            axis += 1
            continue
        at = within(part, index.integer(length), scope, text)
        moved = np.moveaxis(values, axis, 0)
        if at.op == "integer":
            values = moved[at.data, ...]
        else:
            scope.ledger.spend(values.size)
            is_complex = complex_matrix.is_complex(moved)
            moved = complex_matrix.to_pairs(moved) if is_complex else moved
            values = as_written(arrays.pack(moved.flat), moved.shape[1:], is_complex, at)
    return values


def within(position: Position, count: Node, scope: Scope, text: str) -> Node:
    """The position as an index that is sure to lie in range(count)."""
    at = index.combine("iadd", count, position.at) if position.from_end else position.at
    if at.op == "integer" and (at.data < 0 or (count.op == "integer" and at.data >= count.data)):
        known = f" of {count.data} entries" if count.op == "integer" else ""
        remedy = "indices start at 0, and % wraps one around"
        raise RefusalError(f"{text}: the index {position.at.data} is out of range{known}; {remedy}")
    if _is_natural(at) and _is_below(at, count):
        return at
    place = f"{scope.label}: {text}"
    if index.checked(at, count, place) is at:
        return at
    # Where a condition rules the entry out, any valid one will do in its place.
    return index.checked(index.choose(_index_guard(scope), at, 0), count, place)


def _is_natural(at: Node) -> bool:
    if at.op == "iadd":
        return all(map(_is_natural, at.args))
    return _is_natural(at.args[0]) if at.op == "index" else at.op == "integer" and at.data >= 0


def _is_below(at: Node, count: Node) -> bool:
    return at.op == "index" and (at.args[1] is count or _is_below(at.args[1], count))


def _index_guard(scope: Scope) -> Node:
    """The part of the open conditions that is about indices alone, as 0 or 1."""
    pending, usable = list(scope.guards), []
    while pending:
        condition = pending.pop()
        if condition.op == "and":
            pending.extend(condition.args)
            continue
        with contextlib.suppress(index.NotAnIndexError):
            if _is_about_indices(condition, scope) and index.to_index(condition):
                usable.append(condition)
                continue
        scope.ledger.loose_guards += bool(condition.free) and not condition.varies
    return index.to_index(reduce(real.both, usable, real.TRUE))


def _is_about_indices(condition: Node, scope: Scope) -> bool:
    """Whether a condition reads no parameter that may hold a fraction."""
    sources = [node for node in walk([condition], lambda node: node.kind != "int") if node.op == "source"]
    return not condition.varies and all(node.data[1] in scope.ledger.whole for node in sources)
