"""Arithmetic on numbers, vectors and matrices. Nothing is broadcast but a factor."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...graph import complex_matrix, complexes, dense, index, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax import limits
from ..syntax.tree import RefusalError
from . import loops
from .ledger import Ledger
from .scope import Scope
from .subscripts import Position, within
from .values import Rows, Value, check_size, describe, fit, number_in, real_only, scalar, square, whole_number

COMPARISONS: dict[str, Callable[[Node, Node], Node]] = {
    "<": real.less,
    "<=": real.at_most,
    ">": lambda a, b: real.less(b, a),
    ">=": lambda a, b: real.at_most(b, a),
    "==": real.equal,
    "!=": lambda a, b: real.negate(real.equal(a, b)),
}
_DIVISIONS = {"/": real.div, "//": real.floor_divide, "%": real.modulo}


def apply(sign: str, a: Array, b: Array, ledger: Ledger) -> Array:
    """a `sign` b."""
    ledger.spend(max(a.size, b.size))
    if sign[0] == ".":
        return _entry_by_entry(sign[1], a, b, ledger)
    if sign in ("*", "@"):
        return _product(sign, a, b, ledger)
    if sign == "/" and b.size == 1 and complex_matrix.is_complex(a, b):
        if complexes.squared_modulus(b.item()) is not real.ZERO:
            return matrix.each(complexes.div, a, b.item())
        b = matrix.zeros()
    elif sign in "+-" and complex_matrix.is_complex(a, b):
        return complex_matrix.linear(lambda x, y: apply(sign, x, y, ledger), a, b)
    if sign in _DIVISIONS:
        if b.size != 1:
            raise RefusalError(f"cannot divide by {describe(b)}; multiply by inv(A), or by inv(diag(v))")
        divisor = scalar(b)
        if divisor is real.ZERO:
            raise RefusalError("division by zero makes the value NaN or infinite; change the divisor")
        a = real_only(a, f"the left side of {sign}")
        if sign == "/" and loops.stays(ledger, a):
            return dense.times(1 / divisor, a)
        return matrix.each(lambda entry: _DIVISIONS[sign](entry, divisor), a)
    try:
        b = fit(b, a.shape)
    except RefusalError:
        cause = f"cannot {'add' if sign == '+' else 'subtract'} {describe(a)} and {describe(b)}"
        raise RefusalError(f"{cause}; give both one shape, as in A + k * eye(3)") from None
    if loops.stays(ledger, a, b):
        return dense.add(a, b if sign == "+" else _product("*", matrix.array(-1), b, ledger))
    return matrix.each(real.add if sign == "+" else real.sub, a, b)


def _entry_by_entry(sign: str, a: Array, b: Array, ledger: Ledger) -> Array:
    """MATLAB's .*, ./ and .^"""

    def one(x: Node, y: Node) -> Node:
        pair = matrix.array(x), matrix.array(y)
        return number_in(power(*pair, ledger) if sign == "^" else apply(sign, *pair, ledger))

    return matrix.each(one, a, fit(b, a.shape, f"the right side of .{sign}") if a.ndim and b.ndim else b)


def _product(sign: str, a: Array, b: Array, ledger: Ledger) -> Array:
    if complex_matrix.is_complex(a, b):
        return complex_matrix.product(a, b, lambda x, y: _product(sign, x, y, ledger))
    if not a.ndim or not b.ndim:
        if loops.stays(ledger, a, b):
            return dense.times(scalar(b), a) if a.ndim else dense.times(scalar(a), b)
        return matrix.each(real.mul, a, b)
    cause = f"cannot multiply {describe(a)} by {describe(b)}"
    if a.ndim == 1 and sign == "@" and len(a) == len(b):
        result = _product(sign, a[None, :], b, ledger)
        return result.reshape(b.shape[1:])
    if a.ndim == b.ndim == 1 and a.size != 1:
        raise RefusalError(f"{cause}; write dot(a, b), outer(a, b), or diag(a) * b for entry by entry")
    left = a[:, None] if a.ndim == 1 else a
    if left.ndim > 2 or b.ndim > 2 or left.shape[1] != len(b):
        raise RefusalError(f"{cause}; the columns of the first must match the rows of the second (see .T)")
    check_size(len(left), *b.shape[1:])
    terms, is_large = np.count_nonzero(left != real.ZERO) * (b.size // len(b)), dense.is_large(left, b)
    ledger.has_stand_ins |= is_large
    # No saved run knows a product that is too long to write out.
    is_loop = is_large and (ledger.differentiate or ledger.operations + terms > limits.OPERATIONS)
    ledger.spend(left.size + (b.size if is_loop else int(terms)))
    result = dense.product(left, b) if is_loop else matrix.product(left, b)
    return result.reshape(()) if result.size == 1 else result


def number_power(base: Array, exponent: Array, ledger: Ledger) -> Node:
    """Of two numbers, one of which is complex."""
    z, n = number_in(base, "the base"), number_in(exponent, "an exponent")
    first, smooth = complexes.power(z, n), complexes.power(z, n, smooth=True)
    if not z.varies:
        return first
    # Saved runs know a problem by its first reading.
    ledger.has_stand_ins |= smooth is not first
    return smooth if ledger.differentiate else first


def power(base: Array, exponent: Array, ledger: Ledger) -> Array:
    if base.size == 1 and complex_matrix.is_complex(base, exponent):
        return matrix.array(number_power(base, exponent, ledger))
    if base.size == 1:
        result = real.power(scalar(base), scalar(exponent, "an exponent"))
        if result.op == "number" and math.isinf(result.data):
            raise RefusalError("a power is over the limit of 1.8e308 for a number; use a smaller exponent")
        return matrix.array(result)
    if base.ndim == 1:
        raise RefusalError("a vector has no powers; write dot(x, x) or norm(x)**k")
    base = square(base, "the base of a power")
    count = whole_number(exponent, "the exponent of a matrix")
    if abs(count) > limits.MATRIX_POWER:
        raise RefusalError(
            f"the power of a matrix is over the limit of {limits.MATRIX_POWER}; use a lower one"
        )
    factor = inverse(base) if count < 0 else base
    product = factor if count else matrix.eye(len(base))
    for _ in range(abs(count) - 1):
        product = _product("*", product, factor, ledger)
    return product


def inverse(value: Array) -> Array:
    a = square(value, "the argument of inv")
    if complex_matrix.is_complex(a):
        return complex_matrix.solve(a, matrix.eye(len(a))).reshape(value.shape)
    empty = any(all(entry is real.ZERO for entry in row) for row in a)
    if empty or (len(a) <= 3 and matrix.determinant(a) is real.ZERO):
        raise RefusalError("the matrix is singular, so its inverse is infinite; check its entries")
    return matrix.inverse(a).reshape(value.shape)


def transpose(value: Array) -> Array:
    if value.ndim == 2 and len(value) == 1:
        return value.reshape(-1)
    return value[None, :] if value.ndim == 1 else value.T


def combine(sign: str, left: Value, right: Value, scope: Scope) -> Value:
    """Rows that cannot be written out may be scaled and added."""
    ledger = scope.ledger
    free = [value for value in (left, right) if isinstance(value, Rows) and not value.is_fixed]
    if free and isinstance(left, Rows) and isinstance(right, Rows) and sign in ("+", "-"):
        count, _ = scope.run_through(left), scope.run_through(right)

        @cache
        def row(at: Node) -> Array:
            other = at if right.count is count else within(Position(at), right.count, scope, "a sum of rows")
            return apply(sign, left.row(at), right.row(other), ledger)

        return Rows(count, row(index.loop(0, count)).shape, row, lazy=left.lazy or right.lazy)
    if free and isinstance(left, Rows) and not isinstance(right, Rows) and not right.ndim and sign in "*/":
        return left.map(lambda row: apply(sign, row, right, ledger))
    if free and isinstance(right, Rows) and not isinstance(left, Rows) and not left.ndim and sign == "*":
        return right.map(lambda row: apply(sign, left, row, ledger))
    return apply(sign, scope.written_out(left), scope.written_out(right), ledger)
