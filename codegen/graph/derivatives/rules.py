"""Between nodes and SymPy: the form of each operation, and its local derivative as SymPy takes it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

import sympy

from ...._evaluation.operations import FAMILIES, operation
from .. import real, samples
from ..node import Node, make

_RESULT, *_ARGUMENTS = sympy.symbols("r a b c", real=True)


class Stumpff(sympy.Function):  # type: ignore[misc]
    """c_k(u) = sum of (-u)^n / (k + 2n)!. Its derivative is again of this family, with no division by u."""

    def fdiff(self, argindex: int = 2) -> sympy.Expr:
        k, u = self.args
        return (k * Stumpff(k + 2, u) - Stumpff(k + 1, u)) / 2


class _Names:
    """SymPy, and the functions that only a graph has."""

    Stumpff = Stumpff
    floordiv = sympy.Function("floordiv")
    #: Its second argument, or zero where the first is zero.
    unless_zero = sympy.Function("unless_zero")

    def __getattr__(self, name: str) -> Any:
        return getattr(sympy, name)


_NAMES = _Names()
#: The functions of SymPy's answers that C's library does not have under the same name.
_BUILDERS: dict[str, Any] = {
    "sign": real.sign,
    "Abs": real.absolute,
    "floordiv": real.floor_divide,
    "unless_zero": lambda a, b: real.select(real.equal(a, 0), 0, b),
    "Stumpff": lambda k, u: real.stumpff(int(k.data), u),
    "Pow": real.power,
    "scaled_bessel_i": lambda n, a, shift: make("scaled_bessel_i", "real", a, shift, data=int(n.data)),
    **{name: lambda n, a, op=name: real.special(op, int(n.data), a) for name in FAMILIES},
}


def formula(op: str, data: Any, *args: sympy.Expr) -> sympy.Expr:
    """An operation on single numbers as a SymPy expression of `args`."""
    row = operation(op, data)
    assert row is not None
    return row.sympy(_NAMES, data, *args) if row.has_data else row.sympy(_NAMES, *args)


@cache
def _derivative(op: str, data: Any, count: int, which: int) -> sympy.Expr:
    row, symbols = operation(op, data), _ARGUMENTS[:count]
    if row is not None and row.slopes is not None:
        slopes = row.slopes(_NAMES, _RESULT, *[data] * row.has_data, *symbols)
        return sympy.sympify(slopes[which], strict=True)
    return sympy.diff(formula(op, data, *symbols), symbols[which])


def to_node(expression: sympy.Expr, values: Mapping[sympy.Expr, Node]) -> Node:
    """A SymPy expression as a graph, with `values` for its symbols."""
    if expression in values:
        return values[expression]
    if expression.is_number:
        return real.number(float(expression))
    args = [to_node(arg, values) for arg in expression.args]
    if expression.is_Add:
        return real.total(args)
    if expression.is_Mul:
        result = real.ONE
        for factor in args:
            result *= factor
        return result
    name = type(expression).__name__
    return real.number(_BUILDERS[name](*args)) if name in _BUILDERS else real.function(name, *args)


def partial(node: Node, which: int) -> Node:
    """The derivative of a scalar operation by its argument number `which`."""
    if node.op == "sample":
        return samples.slope(node) if which == 2 else real.ZERO
    values = dict(zip([_RESULT, *_ARGUMENTS], [node, *node.args], strict=False))
    return to_node(_derivative(node.op, node.data, len(node.args), which), values)
