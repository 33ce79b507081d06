"""Large products and linear systems as loops, so that their size is not that of the source.

A matrix that a loop made is still an array of nodes, each a load from that one array. `_view` finds the
array again, so the next operation is a loop too.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import arrays, index, matrix, real
from .matrix import Array
from .node import Node, make
from .real import ONE, ZERO

#: A product of up to so many multiplications is written out.
_WRITTEN_OUT = 1000
#: So is any operation on a matrix of fewer entries.
_SMALL = 64
#: These loops close before any other opens inside them, so they need only differ from a user's.
_DEPTH = 50
#: Elimination does not scale its matrix, so its rounding may exceed that of the scaled system by this.
_GROWTH = 16.0


@dataclass(frozen=True)
class _View:
    """The entry [i, j] is array[first + i * down + j * right]."""

    array: Node
    down: int
    right: int = 1
    first: int = 0

    def __call__(self, i: Node, j: Node) -> Node:
        along = index.position(j, self.right, self.first)
        return arrays.load(self.array, index.position(i, self.down, along))


def _view(a: Array) -> _View | None:
    array = (a.flat[0].args or [None])[0]
    if not all(v.op == "load" and v.args[0] is array and v.args[1].op == "integer" for v in a.flat):
        return None
    at = np.array([v.args[1].data for v in a.flat]).reshape(len(a), -1)
    first, (rows, columns) = int(at[0, 0]), np.indices(at.shape)
    down, right = (int(line[1]) - first if len(line) > 1 else 0 for line in (at[:, 0], at[0]))
    is_even = (at == first + down * rows + right * columns).all()
    return _View(a.flat[0].args[0], down, right, first) if is_even else None


def _read(a: Array) -> _View:
    return _view(a) or _View(arrays.pack(a.flat), a.size // len(a))


def _loops(*sizes: int) -> list[Node]:
    return [index.loop(0, size, _DEPTH + depth) for depth, size in enumerate(sizes)]


def _writes(n: int, m: int, entry: Callable[[Node, Node], Node]) -> Node:
    i, j = _loops(n, m)
    return arrays.write(index.position(i, m, j), entry(i, j), (i, j))


def _filled(n: int, m: int, entry: Callable[[Node, Node], Node]) -> Node:
    return arrays.scatter(n * m, [_writes(n, m, entry)], once=True)


def _product(a: _View, b: _View, inner: int) -> Callable[[Node, Node], Node]:
    k = index.loop(0, inner, _DEPTH + 2)
    return lambda i, j: arrays.sum_over([k], a(i, k) * b(k, j))


def _identity(n: int) -> Node:
    (i,) = _loops(n)
    return arrays.scatter(n * n, [arrays.write(index.combine("imul", i, n + 1), ONE, [i])])


def _whole(a: Array) -> Node:
    """The array of exactly these entries, by rows."""
    n, m = len(a), a.size // len(a)
    if a.size < _SMALL or (view := _view(a)) is None:
        return arrays.pack(a.flat)
    is_all = is_looped(a) and arrays.size_of(view.array) is index.integer(a.size)
    return view.array if is_all and view == _View(view.array, m) else _filled(n, m, view)


def is_looped(a: Array) -> bool:
    """Whether a loop made this matrix."""
    return a.ndim == 2 and a.size >= _SMALL and (view := _view(a)) is not None and view.array.op != "source"


def is_large(a: Array, b: Array) -> bool:
    """Whether a loop would be much shorter than the product of the matrix a and b written out."""
    if is_looped(a) or is_looped(b):
        return True
    b = b.reshape(len(b), -1)
    terms = int(np.count_nonzero(a != ZERO, axis=0) @ np.count_nonzero(b != ZERO, axis=1))
    if terms <= max(_WRITTEN_OUT, a.size * b.shape[1] / 4):
        return False
    # To gather entries that each vary takes as many lines as to multiply them once.
    larger = a if a.size > b.size else b
    is_at_hand = not any(v.varies for v in larger.flat) or _view(larger) is not None
    return is_at_hand or min(len(a), b.shape[1]) > 2


def product(a: Array, b: Array) -> Array:
    """`matrix.product`, as a loop if it is large."""
    if not is_large(a, b):
        return matrix.product(a, b)
    for k, part in enumerate((a, b)):
        # Halving a vector is to leave it the array that it is.
        if len(factors := {v.data if v.op == "scale" else 1 for v in part.flat}) == 1 and 1 not in factors:
            bare = matrix.each(lambda v: v.args[0], part)
            return matrix.times(factors.pop(), product(a, bare) if k else product(bare, b))
    found = _filled(len(a), b.size // len(b), _product(_read(a), _read(b), len(b)))
    return matrix.entries(found, len(a), *b.shape[1:])


def outer(a: Array, b: Array) -> Array:
    left, right, zero = _read(a), _read(b), index.integer(0)
    return matrix.entries(
        _filled(len(a), len(b), lambda i, j: left(i, zero) * right(j, zero)), len(a), len(b)
    )


def times(factor: Node, a: Array) -> Array:
    view = _read(a)
    return matrix.entries(_filled(len(a), a.shape[1], lambda i, j: factor * view(i, j)), *a.shape)


def add(a: Array, b: Array) -> Array:
    """One of the two may be mostly zeros."""
    writes = []
    for part in (a, b):
        if _view(part) or np.count_nonzero(part != ZERO) > part.size / 4:
            writes.append(_writes(len(a), a.shape[1], _read(part)))
        else:
            writes += [arrays.write(k, value) for k, value in enumerate(part.flat) if value is not ZERO]
    return matrix.entries(arrays.scatter(a.size, writes), *a.shape)


def dot(a: Array, b: Array) -> Node:
    i, j = _loops(*a.shape)
    return arrays.sum_over((i, j), _read(a)(i, j) * _read(b)(i, j))


def _solution(a: Node, b: Node, n: int, m: int) -> Node:
    return make("solve", "array", a, b, data=(n, m))


def solve_with(a: Node, b: Array) -> Array:
    """`matrix.solve` for a matrix that is one array, and may have been filled by loops."""
    if a.op == "pack" or len(b) <= 3:
        return matrix.solve(matrix.entries(a, len(b), len(b)), b)
    return matrix.entries(_solution(a, _whole(b), len(b), b.size // len(b)), *b.shape)


def solve(a: Array, b: Array) -> Array:
    return solve_with(_whole(a), b)


def inverse(a: Array) -> Array:
    if (whole := _whole(a)).op == "pack":
        return matrix.inverse(a)
    return matrix.entries(_solution(whole, _identity(len(a)), len(a), len(a)), *a.shape)


def determinant(a: Array) -> Node:
    """Its node solves for zeros. No other node of a looped matrix gives a determinant."""
    return arrays.load(_solution(_whole(a), arrays.pack(matrix.zeros(len(a))), len(a), 1), len(a))


def _is_determinant(solution: Node) -> bool:
    return solution.args[1] is arrays.pack(matrix.zeros(solution.data[0]))


def _slopes_of_determinant(solution: Node) -> Callable[[Node, Node], Node]:
    n = solution.data[0]
    inverted = _View(_solution(solution.args[0], _identity(n), n, n), 1, n)
    return lambda i, j: arrays.load(solution, n) * inverted(i, j)


def change_of_solution(solution: Node, d_a: Node | None, d_b: Node | None) -> Node:
    """The derivative of a `solve` node whose matrix a loop filled: A^-1 (dB - dA X), or that of det A."""
    n, m = solution.data
    if _is_determinant(solution):
        i, j = _loops(n, n)
        term = ZERO if d_a is None else _slopes_of_determinant(solution)(i, j) * _View(d_a, n)(i, j)
        return arrays.pack([*matrix.zeros(n), arrays.sum_over((i, j), term)])

    def side(i: Node, j: Node) -> Node:
        moved = ZERO if d_a is None else _product(_View(d_a, n), _View(solution, m), n)(i, j)
        return (ZERO if d_b is None else _View(d_b, m)(i, j)) - moved

    return _solution(solution.args[0], _filled(n, m, side), n, m)


def shares_of_solution(solution: Node, adjoint: Node) -> list[tuple[Node, Node]]:
    """The transpose of that: each of A and B with the write that adds to its adjoint."""
    (n, m), (a, b) = solution.data, solution.args
    if _is_determinant(solution):
        slopes = _slopes_of_determinant(solution)
        return [(a, _writes(n, n, lambda i, j: arrays.load(adjoint, n) * slopes(i, j)))]
    by_b = _View(_solution(_filled(n, n, _View(a, 1, n)), _filled(n, m, _View(adjoint, m)), n, m), m)
    by_a = _product(by_b, _View(solution, 1, m), m)
    return [(a, _writes(n, n, lambda i, j: -by_a(i, j))), (b, _writes(n, m, by_b))]


def levelled(solution: Node) -> Node:
    """The sizes that the rounding of a `solve` node is relative to.

    That of an unknown is the largest of the solution. Unknowns may differ in units, so it is also kept near
    the largest in the system that is scaled to a unit diagonal.
    """
    (n, m), (a, b) = solution.data, solution.args
    is_small = a.op == "pack"

    def size(array: Node, at: Node) -> Node:
        return real.absolute(arrays.load(array, at))

    def root(i: Node) -> Node:
        return real.sqrt(size(a, index.combine("imul", i, n + 1)))

    def peak(entry: Callable[[Node, Node], Node]) -> Node:
        if is_small:
            return real.largest(entry(*map(index.integer, at)) for at in np.ndindex(n, m))
        return arrays.peak_over(loops := _loops(n, m), entry(*loops))

    def scaled(i: Node, j: Node) -> Node:
        at = index.position(i, m, j)
        return real.select(real.less(0, root(i)), size(solution, at) * root(i) + size(b, at) / root(i), 0)

    largest, common = peak(lambda i, j: size(solution, index.position(i, m, j))), _GROWTH * peak(scaled)

    def bound(i: Node, _: Node) -> Node:
        return real.select(real.less(common, largest * root(i)), common / root(i), largest)

    determinant = size(solution, index.integer(n * m))
    if is_small:
        return arrays.pack([*(bound(*map(index.integer, at)) for at in np.ndindex(n, m)), determinant])
    return arrays.scatter(n * m + 1, [_writes(n, m, bound), arrays.write(n * m, determinant)], once=True)
