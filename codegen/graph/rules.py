"""The local derivative of each operation, taken by SymPy and turned back into nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import sympy

from . import real
from .node import Node

_A, _B = sympy.symbols("a b", real=True)


class Stumpff(sympy.Function):  # type: ignore[misc]
    """c_k(u) = sum of (-u)^n / (k + 2n)!. Its derivative is again of this family, with no division by u."""

    def fdiff(self, argindex: int = 2) -> sympy.Expr:
        k, u = self.args
        return (k * Stumpff(k + 2, u) - Stumpff(k + 1, u)) / 2


def formula(op: str, data: Any, *args: sympy.Expr) -> sympy.Expr:
    """A smooth operation as a SymPy expression of `args`."""
    a, b = args[0], args[-1]
    if op == "function":
        special: dict[str, Callable[[], sympy.Expr]] = {
            "pow": lambda: a**b,
            "expm1": lambda: sympy.exp(a) - 1,
            "log1p": lambda: sympy.log(1 + a),
            "cbrt": lambda: sympy.sign(a) * sympy.cbrt(abs(a)),
            "ceil": lambda: sympy.ceiling(a),
        }
        return special[data]() if data in special else getattr(sympy, data)(*args)
    forms: dict[str, Callable[[], sympy.Expr]] = {
        "add": lambda: a + b,
        "sub": lambda: a - b,
        "mul": lambda: a * b,
        "scale": lambda: sympy.Rational(data) * a,
        "reciprocal": lambda: 1 / a,
        "sqrt": lambda: sympy.sqrt(a),
        "norm": lambda: sympy.sqrt(a),
        "rsqrt": lambda: 1 / sympy.sqrt(a),
        "abs": lambda: abs(a),
        "stumpff": lambda: Stumpff(data, a),
        "cotangent_rest": lambda: (Stumpff(3, a) - 2 * Stumpff(4, a)) / (2 * Stumpff(2, a)),
    }
    return forms[op]()


@cache
def _derivative(op: str, data: Any, count: int, which: int) -> sympy.Expr:
    symbols = (_A, _B)[:count]
    slope = sympy.diff(formula(op, data, *symbols), symbols[which])
    # b a^b / a is NaN at a = 0, where b a^(b - 1) is not.
    return sympy.powsimp(slope) if data == "pow" else slope


def _to_node(expression: sympy.Expr, values: Mapping[sympy.Expr, Node]) -> Node:
    if expression in values:
        return values[expression]
    if expression.is_number:
        return real.number(float(expression))
    if isinstance(expression, Stumpff):
        return real.stumpff(int(expression.args[0]), _to_node(expression.args[1], values))
    args = [_to_node(arg, values) for arg in expression.args]
    if expression.is_Add:
        return real.total(args)
    if expression.is_Mul:
        result = real.ONE
        for factor in args:
            result *= factor
        return result
    if expression.is_Pow:
        return real.power(*args)
    name = type(expression).__name__
    return real.sign(args[0]) if name == "sign" else real.function(name, *args)


def partial(node: Node, which: int) -> Node:
    """The derivative of a scalar operation by its argument number `which`."""
    op, args = node.op, node.args
    if op in ("floordiv", "frozen", "larger") or node.data in ("floor", "ceil"):
        return real.ZERO
    if op == "mod":
        return -real.floor_divide(*args) if which else real.ONE
    if node.data == "cbrt":
        return real.power(node, -2) / 3
    slope = _to_node(_derivative(op, node.data, len(args), which), dict(zip((_A, _B), args, strict=False)))
    return real.select(real.equal(args[0], 0), 0, slope) if op == "norm" else slope
