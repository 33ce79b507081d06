"""Second derivatives at a constant times the cost of a formula, also where it is written in loops."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from .. import arrays, index
from ..node import Node, walk
from ..real import ONE
from ..rewrite import substitute
from .forward import tangents
from .reverse import Gradient

#: Below the depth of any other loop.
_OUTSIDE = -100
#: The most nodes that the rows of a matrix may read together, for each to be written out.
_WRITTEN_OUT = 4000


def direct(roots: Sequence[Node]) -> list[Node]:
    """The same, with a variable that a loop indexes read in place, and not from a copy."""
    found = {}
    for node in walk(roots):
        if node.op == "load" and node.args[0].op == "pack" and (first := node.args[0].args[0]).op == "load":
            source = first.args[0]
            if source.op == "source" and all(
                v is arrays.load(source, k) for k, v in enumerate(node.args[0].args)
            ):
                found[node] = arrays.load(source, node.args[1])
    return substitute(roots, found)


def unstored(root: Node, sources: Collection[Node]) -> Node:
    """The same, with each entry of a vector that depends on the sources as a sum of its own."""
    found: dict[Node, Node] = {}
    for node in _moving([root], sources):
        if node.op == "load" and (array := node.args[0]).op == "scatter" and node.args[1].op == "integer":
            at, value, *loops = array.args[1].args
            long = [loop for loop in loops if loop.args[1] is not index.integer(1)]
            fixed = {loop: index.integer(0) if loop not in long else node.args[1] for loop in loops}
            kept = {inner: inner for inner in walk([at, value]) if inner.free.isdisjoint(loops)}
            if array.data and len(array.args) == 2 and len(long) == 1:
                place, entry = substitute([at, value], kept | fixed)
                found |= {node: entry} if place is node.args[1] else {}
    return substitute([root], found)[0]


def _moving(roots: Iterable[Node], sources: Collection[Node]) -> set[Node]:
    moving = set(sources)
    for node in walk(roots):
        if not moving.isdisjoint(node.args):
            moving.add(node)
    return moving


def _outermost(item: Node) -> list[Node]:
    """The place, value and loops of a write, with loops that no sum inside the value has too."""
    parts = list(item.args)
    for k in reversed(range(2, len(parts))):
        loop = parts[k]
        kept = {node: node for node in walk(parts) if loop not in node.free}
        parts = substitute(parts, kept | {loop: index.loop(loop.args[0], loop.args[1], _OUTSIDE + k)})
    return parts


def _by_columns(slopes: Mapping[Node, Node], sizes: Mapping[Node, int], stride: int) -> list[Node]:
    """The same from one loop over the columns, each a derivative of the whole gradient."""
    entries = [arrays.load(slopes[source], k) for source, size in sizes.items() for k in range(size)]
    result, offset = [], 0
    for source, size in sizes.items():
        j = index.loop(0, size, _OUTSIDE)
        column = tangents(entries, {source: arrays.scatter(size, [arrays.write(j, ONE)])})
        result += [
            arrays.write(index.combine("iadd", j, i * stride + offset), v, [j]) for i, v in enumerate(column)
        ]
        offset += size
    return result


def _is_long(slopes: Mapping[Node, Node]) -> bool:
    """Whether each row would repeat much of the gradient, or go through an array."""
    rows = [row for slope in slopes.values() for row in slope.args]
    moving = _moving(rows, slopes)
    if any(node.kind == "array" for node in moving.difference(slopes)):
        return True
    read = sum(len(walk([row], moving.__contains__)) for row in rows)
    return read > max(_WRITTEN_OUT, len(rows) * len(moving) / 8) and read > 2 * len(moving)


def hessian(value: Node, sizes: Mapping[Node, int], stride: int) -> list[Node]:
    """The writes of its matrix by these sources, one after the other, into rows that are `stride` long."""
    offsets = dict(zip(sizes, (sum(list(sizes.values())[:k]) for k in range(len(sizes))), strict=True))
    gradient, result = Gradient([(value, ONE)], sizes), []
    slopes = {source: gradient.by_array(source, size) for source, size in sizes.items()}
    if sum(sizes.values()) > 4 and _is_long(slopes):
        return _by_columns(slopes, sizes, stride)
    for source, offset in offsets.items():
        slope = slopes[source]
        items = (
            slope.args[1:]
            if slope.op == "scatter"
            else [arrays.write(*pair) for pair in enumerate(slope.args)]
        )
        for at, entry, *loops in map(_outermost, items):
            second = Gradient([(entry, ONE)], sizes, frozenset(loops))
            for other, start in offsets.items():
                row = index.position(index.combine("iadd", at, offset), stride, start)
                result += [
                    arrays.write(index.combine("iadd", row, column), term, [*loops, *more])
                    for column, term, *more in (item.args for item in second.writes(other))
                ]
    return result
