"""One assignment of the intermediate form, and walks over many.

Nodes are interned, so equal formulas are one object and are computed once. A node is a real number, a
condition, an integer or a flat array; the modules beside this one construct each kind. A loop is its index
node. `free` holds the loops that a node depends on, which is all that is needed to place it in a loop nest.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from ..._evaluation.operations import STRUCTURE, Kind

NO_LOOPS: frozenset[Node] = frozenset()


class Node:
    """`op` applied to `args`. Compare nodes with `is`."""

    __slots__ = ("__weakref__", "args", "data", "free", "key", "kind", "op", "varies")

    def __init__(self, op: str, kind: Kind, args: tuple[Node, ...], data: Any) -> None:
        self.op, self.kind, self.args, self.data = op, kind, args, data
        # A structural hash orders operands, so that the emitted source is the same in every process.
        self.key: int = hash((_checksum(op, data), *(arg.key for arg in args)))
        # False for what depends on parameters alone.
        self.varies: bool = any(arg.varies for arg in args)
        free = NO_LOOPS
        for arg in args:
            if not arg.free <= free:
                free = free | arg.free if free else arg.free
        self.free: frozenset[Node] = free.difference(closed_by(op, args)) if op in STRUCTURE else free
        if op in ("index", "carry"):
            self.free |= {self}
        if op in ("placeholder", "carry", "sides") or (op == "source" and data[0] != "parameter"):
            self.varies = True

    def __repr__(self) -> str:
        return f"<{self.op} {self.data}>"

    def __add__(self, other: Node | float) -> Node:
        return _binary("add", self, other)

    def __radd__(self, other: float) -> Node:
        return _binary("add", other, self)

    def __sub__(self, other: Node | float) -> Node:
        return _binary("sub", self, other)

    def __rsub__(self, other: float) -> Node:
        return _binary("sub", other, self)

    def __mul__(self, other: Node | float) -> Node:
        return _binary("mul", self, other)

    def __rmul__(self, other: float) -> Node:
        return _binary("mul", other, self)

    def __truediv__(self, other: Node | float) -> Node:
        return _binary("div", self, other)

    def __rtruediv__(self, other: float) -> Node:
        return _binary("div", other, self)

    def __neg__(self) -> Node:
        return _binary("mul", -1.0, self)


# Filled by `real`, which needs this module first.
ARITHMETIC: dict[str, Callable[[Node | float, Node | float], Node]] = {}
_interned: WeakValueDictionary[tuple[Any, ...], Node] = WeakValueDictionary()


def _binary(name: str, a: Node | float, b: Node | float) -> Node:
    if not (isinstance(a, Node | float | int) and isinstance(b, Node | float | int)):
        return NotImplemented
    return ARITHMETIC[name](a, b)


@lru_cache(maxsize=4096, typed=True)
def _checksum(op: str, data: Any) -> int:
    # The text of a check names a file and line, which must not change the order of operands.
    return zlib.crc32((op if op == "checked" else f"{op}{data!a}").encode())


def make(op: str, kind: Kind, *args: Node, data: Any = None) -> Node:
    """The one node with these parts, with no simplification."""
    identity = (op, data, *map(id, args))
    found = _interned.get(identity)
    if found is None:
        found = _interned.setdefault(identity, Node(op, kind, args, data))
    return found


def closed_by(op: str, args: Sequence[Node]) -> Sequence[Node]:
    """The loops that a node closes."""
    return args[STRUCTURE[op]] if op in STRUCTURE else ()


def placeholders(count: int) -> list[Node]:
    """Fresh real unknowns, to differentiate by and then replace."""
    return [Node("placeholder", "real", (), k) for k in range(count)]


def walk(roots: Iterable[Node], enter: Callable[[Node], bool] = lambda node: True) -> list[Node]:
    """The nodes under `roots`, each after its arguments. One that `enter` refuses is listed as a leaf."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        node, expanded = stack.pop()
        if expanded:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            stack.append((node, True))
            if enter(node):
                stack.extend((arg, False) for arg in reversed(node.args) if arg not in seen)
    return order


def nested(loops: Iterable[Node]) -> list[Node]:
    """`loops` from the outermost to the innermost."""
    return sorted(loops, key=lambda loop: (loop.data, loop.key))
