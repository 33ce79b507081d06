"""What an expression stands for: an array of nodes, or rows whose number is known only at run time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...._base.arguments import describe as describe_shape
from ...graph import complex_matrix, index, matrix
from ...graph.matrix import Array
from ...graph.node import Node
from ...graph.real import ZERO
from ..syntax import limits
from ..syntax.tree import RefusalError


@dataclass(frozen=True)
class Rows:
    """A family, a parameter's array or a list made by `for`: `count` rows of one `shape`, made on demand."""

    count: Node
    shape: tuple[int, ...]
    row: Callable[[Node], Array]
    #: The parameter whose rows these are.
    parameter: str | None = None
    #: Whether their number is to stay free, as that of a table's samples is.
    lazy: bool = False
    #: For a list made by `for`, a row that is not written out yet if it is such a list too.
    item: Callable[[Node], Value] | None = None

    @property
    def is_fixed(self) -> bool:
        """Whether the rows can be written out."""
        known = self.count.op == "integer" and not self.lazy
        return known and self.count.data * math.prod(self.shape) <= limits.ENTRIES

    def map(self, function: Callable[[Array], Array]) -> Rows:
        shape = function(self.row(index.loop(0, self.count))).shape
        return Rows(self.count, shape, lambda at: function(self.row(at)), lazy=self.lazy)


Value = Array | Rows


def describe(value: Value) -> str:
    if isinstance(value, Rows):
        return f"{describe_shape(value.shape)} for each site or row"
    return describe_shape(value.shape)


def fit(value: Array, shape: tuple[int, ...], what: str = "the value") -> Array:
    """`value` in `shape`. A matrix of one row or column passes as a vector, and one entry as a number."""
    if [n for n in value.shape if n != 1] != [n for n in shape if n != 1]:
        raise RefusalError(f"{what} is {describe(value)}; it must be {describe_shape(shape)}")
    return value.reshape(shape)


def real_only(value: Array, what: str = "the value") -> Array:
    if complex_matrix.is_complex(value):
        raise RefusalError(
            f"{what} is complex, and must be real; take real(...), imag(...) or abs(...) of it"
        )
    return value


def as_stored(value: Array, is_complex: bool, what: str = "the value") -> Array:
    """The numbers that a real or a complex variable stores for it."""
    return complex_matrix.to_pairs(value) if is_complex else real_only(value, f"{what} of a real variable")


def number_in(value: Array, what: str = "the value") -> Node:
    """Real or complex."""
    node: Node = fit(value, (), what).item()
    return node


def scalar(value: Array, what: str = "the value") -> Node:
    return number_in(real_only(value, what), what)


def filling(value: Array, shape: tuple[int, ...], what: str = "the value") -> Array:
    """`fit`, where 0 stands for zeros of any shape."""
    return matrix.zeros(*shape) if not value.ndim and value.item() is ZERO else fit(value, shape, what)


def vector(value: Array, what: str, length: int | None = None) -> Array:
    if length is None and sum(n != 1 for n in value.shape) > 1:
        raise RefusalError(f"{what} is {describe(value)}; it must be a vector")
    return fit(value, (value.size if length is None else length,), what)


def square(value: Array, what: str) -> Array:
    if value.size != 1 and (value.ndim != 2 or value.shape[0] != value.shape[1]):
        raise RefusalError(f"{what} is {describe(value)}; it must be a square matrix")
    return value.reshape(1, 1) if value.size == 1 else value


def whole_number(value: Array, what: str) -> int:
    """A whole number that is known now, as a shape must be."""
    node = scalar(value, what)
    if node.op != "number":
        remedy = "write the number itself, or use a family such as R^N for a size that may change"
        raise RefusalError(f"{what} must be a constant, and parameters are run-time inputs; {remedy}")
    if node.data % 1:
        raise RefusalError(f"{what} is {node.data:g}; it must be a whole number")
    return int(node.data)


def check_size(*shape: int) -> None:
    if min(shape, default=1) < 1:
        raise RefusalError("a vector or matrix is empty; give it at least one entry")
    if math.prod(shape) > limits.ENTRIES:
        remedy = "index a table row by row, and use a family such as R^N"
        raise RefusalError(f"a vector or matrix is over the limit of {limits.ENTRIES:,} entries; {remedy}")


def stack(rows: list[Array]) -> Array:
    """The array with these rows."""
    check_size(len(rows), *(rows[0].shape if rows else ()))
    for k, row in enumerate(rows):
        if row.shape != rows[0].shape:
            cause = f"item 0 of a list is {describe(rows[0])} and item {k} is {describe(row)}"
            raise RefusalError(f"{cause}; give them one shape, or join them with block(...)")
    if rows[0].ndim > 2:
        raise RefusalError("lists are nested too deeply; the most is a list of matrices")
    return matrix.array([row.tolist() for row in rows])
