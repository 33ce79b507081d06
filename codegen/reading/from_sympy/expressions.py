"""SymPy expressions as trees, and variables as SymPy expressions. Symbols are matched by name."""

from __future__ import annotations

import math
import re
from functools import cache
from typing import Any

import numpy as np
import sympy
from sympy.core.function import AppliedUndef

from ...._base.arguments import plain_name
from ..syntax import limits
from ..syntax.parser import listed, parse
from ..syntax.tokens import name_of
from ..syntax.tree import RefusalError, Tree

_RENAMED = {
    "Abs": "abs",
    "Max": "max",
    "Min": "min",
    "ceiling": "ceil",
    "Trace": "trace",
    "Determinant": "det",
    "Inverse": "inv",
    "Transpose": "transpose",
    "KroneckerProduct": "kron",
    "TensorProduct": "kron",
    "DotProduct": "dot",
    "elliptic_k": "ellipk",
    "elliptic_e": "ellipe",
    "MatrixSolve": "solve",
}
_PARTS = {"conjugate": "conjugate", "re": "real", "im": "imag", "arg": "angle"}
_JOINED = {"Add": "+", "MatAdd": "+", "Mul": "*", "MatMul": "*", "Mod": "%"}
_ONE, _ZERO = Tree("number", value=1.0), Tree("number", value=0.0)


def symbols_of(name: str, shape: tuple[int, ...], family: bool, is_complex: bool) -> Any:
    """A symbol, a matrix of symbols named as its entries are indexed, or for a family an `IndexedBase`."""
    kind = {} if is_complex else {"real": True}
    if family:
        return sympy.IndexedBase(name, **kind)
    if not shape:
        return sympy.Symbol(name, **kind)
    entries = [sympy.Symbol(f"{name}{list(at)}", **kind) for at in np.ndindex(*shape)]
    return sympy.ImmutableMatrix(entries).reshape(shape[0], math.prod(shape[1:]))


def from_sympy(value: Any) -> Tree:
    """The tree of an expression, a matrix or an array. A matrix of one column is a vector."""

    @cache
    def convert(expression: Any) -> Tree:
        return _convert(expression, convert)

    return convert(value.as_immutable() if hasattr(value, "as_immutable") else value)


def _name(symbol: Any) -> Tree:
    if re.fullmatch(r"\w+\[[0-9, ]+\]", symbol.name):
        return parse(symbol.name)
    return Tree("name", value=name_of(plain_name(sympy.Symbol(symbol.name))))


def _number(expression: Any) -> Tree:
    try:
        value: complex = 1j if expression is sympy.I else float(expression)
    except (TypeError, OverflowError):
        value = math.nan
    if not np.isfinite(value):
        raise RefusalError(f"{str(expression)[:40]} is NaN or infinite; give finite numbers")
    return Tree("number", value=value)


def _is_dynamic(expression: Any) -> bool:
    """Whether it is one of `dynamicsymbols`."""
    return isinstance(expression, AppliedUndef) and [str(arg) for arg in expression.args] == ["t"]


def _convert(expression: Any, convert: Any) -> Tree:
    kind = type(expression).__name__
    if isinstance(expression, sympy.MatrixBase | sympy.NDimArray):
        if math.prod(expression.shape) > limits.ENTRIES:
            raise RefusalError(f"a matrix is over the limit of {limits.ENTRIES:,} entries; use a NumPy array")
        column = isinstance(expression, sympy.MatrixBase) and expression.cols == 1
        return _nested(list(expression) if column else expression.tolist(), convert)
    if isinstance(expression, sympy.Symbol | sympy.MatrixSymbol | sympy.IndexedBase | sympy.Idx):
        return _name(expression)
    if isinstance(expression, sympy.logic.boolalg.BooleanAtom):
        return Tree("compare", (_ZERO, _ZERO), ("==" if expression else "!=",))
    if not isinstance(expression, sympy.Basic):
        raise RefusalError(f"a {kind} is not a formula; give a SymPy expression or matrix")
    if isinstance(expression, sympy.Atom):
        return _number(expression)
    if _is_dynamic(expression):
        return Tree("dynamic", value=name_of(plain_name(expression)))
    if kind == "Derivative" and _is_dynamic(expression.expr):
        if expression.derivative_count > 1:
            raise RefusalError(
                f"{expression} is an acceleration; write the formula in positions and velocities"
            )
        return Tree("rate", value=name_of(plain_name(expression.expr)))
    if kind in ("Derivative", "Subs", "UnevaluatedExpr") and (done := expression.doit()) != expression:
        return _nested(done, convert)
    if kind == "Sum":
        clauses = [
            Tree("for", (Tree("call", (convert(low), convert(high + 1)), "range"),), (_name(symbol).value,))
            for symbol, low, high in reversed(expression.limits)
        ]
        return Tree("call", (Tree("each", (convert(expression.function), *clauses)),), "sum")
    if kind == "Piecewise":
        *cases, (last, otherwise) = expression.args
        if otherwise != sympy.true:
            raise RefusalError("a Piecewise leaves cases open; end it with (value, True)")
        tree: Tree = convert(last)
        for value, condition in reversed(cases):
            tree = Tree("if", (convert(condition), convert(value), tree))
        return tree
    if kind == "MatrixElement" and expression.parent.cols == 1:
        return Tree("index", (convert(expression.parent), convert(expression.i)))
    if kind == "Mul" and expression.args[0].is_Rational and not expression.args[0].is_Integer:
        # x / 3 as typed, not x times a rounded third.
        factor, *rest = expression.args
        parts = (_number(factor.p), *map(convert, rest), _number(factor.q))
        return Tree("chain", parts, ("*",) * len(rest) + ("/",))
    return _operation(expression, kind, tuple(map(convert, expression.args)))


def _nested(items: Any, convert: Any) -> Tree:
    return listed([_nested(item, convert) for item in items]) if isinstance(items, list) else convert(items)


def _operation(expression: Any, kind: str, args: tuple[Tree, ...]) -> Tree:
    if kind in _JOINED:
        return Tree("chain", args, (_JOINED[kind],) * (len(args) - 1))
    if kind in ("Pow", "MatPow"):
        return Tree("power", args)
    if kind in ("Indexed", "MatrixElement"):
        return Tree("index", args)
    if kind == "ITE":
        condition, first, second = args
        return Tree("or", (Tree("and", (condition, first)), Tree("and", (Tree("not", (condition,)), second))))
    if kind in ("And", "Or", "Not"):
        return Tree(kind.lower(), args)
    if kind in _PARTS:
        return Tree("part", args, _PARTS[kind])
    if kind in ("Adjoint", "adjoint"):
        return Tree("transpose", (Tree("part", args, "conjugate"),))
    if kind in ("Identity", "ZeroMatrix"):
        return Tree("call", args, "eye" if kind == "Identity" else "zeros")
    if kind in ("besselj", "besseli"):
        if expression.args[0] not in (0, 1):
            raise RefusalError(f"{kind} is of the order {expression.args[0]}; write it in those of 0 and 1")
        return Tree("call", args[1:], f"{kind[-1]}{expression.args[0]}")
    if kind == "KroneckerDelta":
        return Tree("if", (Tree("compare", args[:2], ("==",)), _ONE, _ZERO))
    if kind == "Heaviside":
        below = Tree("if", (Tree("compare", (args[0], _ZERO), ("<",)), _ZERO, args[1]))
        return Tree("if", (Tree("compare", (args[0], _ZERO), (">",)), _ONE, below))
    if expression.is_Relational:
        return Tree("compare", args, (expression.rel_op,))
    if kind in _RENAMED or isinstance(expression, sympy.Function):
        return Tree("call", args[:1] if kind == "Inverse" else args, _RENAMED.get(kind, kind))
    raise RefusalError(
        f"SymPy's {kind} is not supported; call .doit(), or write it with elementary functions"
    )
