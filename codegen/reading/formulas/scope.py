"""The names and loops around an expression."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ...._base.arguments import unknown
from ...graph import arrays, complex_matrix, index, matrix
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ...graph.time import TIME
from ..syntax import limits
from ..syntax.tree import RefusalError
from . import loops
from .definitions import NO_RECURSION, Definition
from .ledger import Ledger
from .values import Rows, Value, check_size, describe, stack

_CONSTANTS = {"pi": math.pi, "\u03c0": math.pi}
_HINTS = {
    "t": "the time has no meaning in parameters, sizes or spaces; use it in the dynamics",
    **dict.fromkeys("Ij", "write 1j for the imaginary unit, or declare it under `parameters`"),
    "e": "write exp(1), or declare it under `parameters`",
    **dict.fromkeys(("nan", "NaN", "inf", "Inf", "Infinity"), "a value cannot be NaN or infinite"),
}


def parameters_in(nodes: Iterable[Node]) -> set[str]:
    """The parameters whose values or lengths `nodes` read."""
    return {node.data[1] for node in walk(nodes) if node.op == "source" and node.data[0] == "parameter"}


@dataclass(frozen=True)
class Scope:
    ledger: Ledger
    names: Mapping[str, Value | Definition]
    #: The key that is being read, for messages that are stored with a kernel.
    label: str = ""
    #: How many loops are open, and how many copies the ranges that were written out have made.
    depth: int = 0
    copies: int = 1
    #: The conditions under which the expression counts.
    guards: tuple[Node, ...] = ()
    #: Whether start(x) and end(x) have a meaning.
    two_point: bool = False
    #: Whether t is the time, and whether the expression gives the samples of a table.
    has_time: bool = False
    sampled: bool = False

    def bind(self, names: Mapping[str, Value]) -> Scope:
        return replace(self, names=ChainMap(dict(names), self.names))  # type: ignore[arg-type]

    def guarded(self, condition: Node) -> Scope:
        return replace(self, guards=(*self.guards, condition))

    def inside(self, at: Node) -> Scope:
        """The scope within the loops that `at` depends on."""
        depth = max([self.depth, *(loop.data + 1 for loop in at.free)])
        if depth > limits.LOOPS:
            raise RefusalError(
                f"loops are nested over the limit of {limits.LOOPS}; use a list of index tuples"
            )
        return replace(self, depth=depth)

    def lookup(self, name: str) -> Value:
        if name in self.names:
            value = self.names[name]
            if isinstance(value, Definition):
                raise RefusalError(f"{name!r} has no value by itself; write {value.usage}")
            if self.sampled and isinstance(value, Rows) and value.parameter:
                self.run_through(value)
                return replace(value, lazy=True)
            return value
        if name in self.ledger.functions:
            raise RefusalError(f"{name!r} is not defined yet at this place; {NO_RECURSION}")
        if name in self.ledger.declared:
            rule = "parameters and definitions may use those above them, and only dynamics may use variables"
            raise RefusalError(f"{name!r} is not known yet at this place; {rule}")
        if name in _CONSTANTS:
            return matrix.array(_CONSTANTS[name])
        if name == "t" and self.has_time:
            return matrix.array(TIME)
        if name in _HINTS:
            raise RefusalError(f"unknown name {name!r}; {_HINTS[name]}")
        raise RefusalError(unknown("name", name, [*self.names, "pi"], "declare it under `parameters`"))

    def integer(self, value: Node) -> Node:
        """A real formula as an index."""
        result = index.to_index(value)
        self.ledger.whole |= {node.args[0].data[1] for node in walk([result]) if node.op == "iload"}
        return result

    def written_out(self, value: Value) -> Array:
        """`value` as an array, which fixes the length of a parameter."""
        if not isinstance(value, Rows):
            return value
        if value.count.op != "integer":
            remedy = "index it, as in sum(x[i] for i in range(N))"
            raise RefusalError(f"a value holds {describe(value)}, and cannot be used whole; {remedy}")
        check_size(value.count.data, *value.shape)
        self.ledger.spend(value.count.data * math.prod(value.shape))
        if value.parameter:
            self.ledger.fixed.add(value.parameter)
        written = stack([value.row(index.integer(k)) for k in range(value.count.data)])
        return loops.of_list(value, written, self.ledger, self.depth)

    def run_through(self, rows: Rows) -> Node:
        """The number of `rows`, which a loop is to visit. A parameter's may then change at run time."""
        if rows.parameter:
            self.ledger.looped.add(rows.parameter)
        return rows.count


def as_written(source: Node, shape: tuple[int, ...], is_complex: bool, row: Node | int = 0) -> Array:
    """One row of an input array as formulas see it, given its stored shape."""
    values = stored(source, shape, row)
    return complex_matrix.from_pairs(values) if is_complex else values


def stored(source: Node, shape: tuple[int, ...], row: Node | int = 0) -> Array:
    """One row of an input array."""
    width = math.prod(shape)
    return matrix.array([arrays.load(source, index.position(row, width, k)) for k in range(width)]).reshape(
        shape
    )
