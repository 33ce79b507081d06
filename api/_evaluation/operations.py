"""Every operation of a graph, with its form in a kernel, in NumPy and in SymPy.

A new function of C's library is one row of `FUNCTIONS`. The table lies here since the interpreter needs it,
so SymPy is not imported: each form is handed it as `s`, with the additions of `codegen.graph.rules`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import numerics, samples, special
from .numerics import Values

Kind = Literal["real", "bool", "int", "array", "write", "complex"]


@dataclass(frozen=True)
class Operation:
    """An operation on single numbers."""

    #: The kinds of its arguments, then of its result.
    signature: tuple[Kind, ...]
    #: An infix operator, or a function of templates/c without its prefix. Empty if it passes its argument on.
    code: str
    numpy: Callable[..., Values]
    sympy: Callable[..., Any]
    #: Whether each form takes the node's data before the arguments.
    has_data: bool = False
    #: Where SymPy's derivatives will not do: takes `s`, the result, any data and the arguments, and gives one
    #: for each argument.
    slopes: Callable[..., tuple[Any, ...]] | None = None
    #: Whether its slope can be infinite where that of a formula around it is finite: "at zero", or "far out".
    steep: Literal["", "at zero", "far out"] = ""


def _flat(s: Any, result: Any, *args: Any) -> tuple[int, ...]:
    return (0,) * len(args)


def _same(s: Any, a: Any) -> Any:
    return a


_UNARY: tuple[Kind, ...] = ("real", "real")
_BINARY: tuple[Kind, ...] = ("real", "real", "real")
_COMPARISON: tuple[Kind, ...] = ("real", "real", "bool")
_LOGIC: tuple[Kind, ...] = ("bool", "bool", "bool")
_WHOLE: tuple[Kind, ...] = ("int", "int", "int")


def _function(
    name: str,
    numpy: Callable[..., Values],
    sympy: Callable[..., Any] | None = None,
    count: int = 1,
    **more: Any,
) -> tuple[str, Operation]:
    form = sympy or (lambda s, *args: getattr(s, name)(*args))
    return name, Operation(_UNARY if count == 1 else _BINARY, f"lane_{name}", numpy, form, **more)


def _family(name: str, sympy: Callable[..., Any], slope: Callable[[Any], Any]) -> tuple[str, Operation]:
    """Functions by their order, each of which has `slope` times the next as its derivative."""

    def slopes(s: Any, result: Any, order: int, a: Any) -> tuple[Any]:
        return (slope(a) * s.Function(name)(order + 1, a),)

    return name, Operation(_UNARY, name, getattr(special, name), sympy, True, slopes)


def _elliptic(name: str) -> tuple[str, Operation]:
    return _family(name, lambda s, n, a: getattr(s, name)(m := s.Dummy()).diff(m, n).subs(m, a), lambda a: 1)


#: The special functions. A node's data is its order.
FAMILIES = dict(
    [
        _family("bessel_j", lambda s, n, a: s.besselj(n, a) / a**n, lambda a: -a),
        _family("bessel_i", lambda s, n, a: s.besseli(n, a) / a**n, lambda a: a),
        _elliptic("elliptic_k"),
        _elliptic("elliptic_e"),
    ]
)


def _rounded(s: Any, a: Any) -> Any:
    return s.Piecewise(
        (2 * s.floor(a / 2 + s.S.Half), s.Eq(s.frac(a), s.S.Half)), (s.floor(a + s.S.Half), True)
    )


#: The functions of C's math.h. Their nodes have the op "function".
FUNCTIONS = dict(
    [
        *(_function(name, getattr(np, name)) for name in ("sin", "cos", "tan", "log")),
        *(_function(name, getattr(np, name), steep="far out") for name in ("sinh", "cosh", "exp")),
        *(
            _function(f"a{name}", getattr(np, f"arc{name}"))
            for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
        ),
        *(_function(name, np.vectorize(getattr(math, name), otypes=[float])) for name in ("erf", "erfc")),
        # 1 - tanh^2 cancels, and cosh overflows.
        _function("tanh", np.tanh, slopes=lambda s, r, a: (4 * (e := s.exp(-2 * abs(a))) / (1 + e) ** 2,)),
        _function("atan2", np.arctan2, count=2),
        # b a^b / a is NaN at a = 0, where b a^(b - 1) is not.
        _function(
            "pow",
            np.power,
            lambda s, a, b: a**b,
            2,
            slopes=lambda s, r, a, b: (b * a ** (b - 1), s.unless_zero(r, r * s.log(a))),
            steep="at zero",
        ),
        _function("expm1", np.expm1, lambda s, a: s.exp(a) - 1, steep="far out"),
        _function("log1p", np.log1p, lambda s, a: s.log(1 + a)),
        _function(
            "cbrt",
            np.cbrt,
            lambda s, a: s.sign(a) * s.cbrt(abs(a)),
            slopes=lambda s, r, a: (r**-2 / 3,),
            steep="at zero",
        ),
        _function("floor", np.floor, slopes=_flat),
        _function("ceil", np.ceil, lambda s, a: s.ceiling(a), slopes=_flat),
        _function("rint", np.rint, _rounded, slopes=_flat),
        # It takes only what is constant during a run.
        _function(
            "tgamma", np.vectorize(special.gamma, otypes=[float]), lambda s, a: s.gamma(a), slopes=_flat
        ),
    ]
)

OPERATIONS = {
    **FAMILIES,
    "add": Operation(_BINARY, "+", np.add, lambda s, a, b: a + b),
    "sub": Operation(_BINARY, "-", np.subtract, lambda s, a, b: a - b),
    "mul": Operation(_BINARY, "*", np.multiply, lambda s, a, b: a * b),
    # By a signed power of two.
    "scale": Operation(_UNARY, "*", np.multiply, lambda s, k, a: s.Rational(k) * a, has_data=True),
    "reciprocal": Operation(_UNARY, "reciprocal", np.reciprocal, lambda s, a: 1 / a),
    "sqrt": Operation(_UNARY, "square_root", np.sqrt, lambda s, a: s.sqrt(a), steep="at zero"),
    # The root of a sum of squares, whose slope at zero is taken as zero.
    "norm": Operation(
        _UNARY,
        "square_root",
        np.sqrt,
        lambda s, a: s.sqrt(a),
        slopes=lambda s, r, a: (s.unless_zero(a, 1 / (2 * r)),),
    ),
    "rsqrt": Operation(_UNARY, "rsqrt", lambda a: 1 / np.sqrt(a), lambda s, a: 1 / s.sqrt(a)),
    "abs": Operation(_UNARY, "magnitude", np.abs, lambda s, a: abs(a)),
    "mod": Operation(
        _BINARY,
        "lane_modulo",
        np.mod,
        lambda s, a, b: s.Mod(a, b),
        slopes=lambda s, r, a, b: (1, -s.floordiv(a, b)),
    ),
    "floordiv": Operation(
        _BINARY, "lane_floor_divide", np.floor_divide, lambda s, a, b: s.floor(a / b), slopes=_flat
    ),
    # These two are sizes and constants, and have no derivative by intent.
    "larger": Operation(_BINARY, "larger", np.maximum, lambda s, a, b: s.Max(a, b), slopes=_flat),
    "frozen": Operation(_UNARY, "", np.asarray, _same, slopes=_flat),
    "as_slope": Operation(_UNARY, "", np.zeros_like, lambda s, a: s.S.Zero, slopes=lambda s, r, a: (1,)),
    "stumpff": Operation(_UNARY, "stumpff", numerics.stumpff, lambda s, k, a: s.Stumpff(k, a), has_data=True),
    "cotangent_rest": Operation(
        _UNARY,
        "cotangent_rest",
        numerics.cotangent_rest,
        lambda s, a: (s.Stumpff(3, a) - 2 * s.Stumpff(4, a)) / (2 * s.Stumpff(2, a)),
    ),
    "select": Operation(
        ("bool", *_BINARY), "choose", np.where, lambda s, c, a, b: s.Piecewise((a, c), (b, True))
    ),
    "less": Operation(_COMPARISON, "less", np.less, lambda s, a, b: s.Lt(a, b, evaluate=False)),
    "at_most": Operation(_COMPARISON, "at_most", np.less_equal, lambda s, a, b: s.Le(a, b, evaluate=False)),
    "equal": Operation(
        _COMPARISON, "equal", np.equal, lambda s, a, b: s.true if a == b else s.Eq(a, b, evaluate=False)
    ),
    "and": Operation(_LOGIC, "both", np.logical_and, lambda s, a, b: s.And(a, b)),
    "or": Operation(_LOGIC, "either", np.logical_or, lambda s, a, b: s.Or(a, b)),
    "not": Operation(("bool", "bool"), "negate", np.logical_not, lambda s, a: s.Not(a)),
    "to_real": Operation(("int", "real"), "to_real", lambda a: a.astype(np.float64), _same),
    "iadd": Operation(_WHOLE, "+", np.add, lambda s, a, b: a + b),
    "isub": Operation(_WHOLE, "-", np.subtract, lambda s, a, b: a - b),
    "imul": Operation(_WHOLE, "*", np.multiply, lambda s, a, b: a * b),
    "imod": Operation(_WHOLE, "imod", np.mod, lambda s, a, b: s.Mod(a, b)),
    "idiv": Operation(_WHOLE, "idiv", np.floor_divide, lambda s, a, b: s.floor(a / b)),
    "iless": Operation(
        _WHOLE,
        "iless",
        lambda a, b: (a < b).astype(np.int64),
        lambda s, a, b: s.Piecewise((1, a < b), (0, True)),
    ),
    "iequal": Operation(
        _WHOLE, "iequal", lambda a, b: (a == b).astype(np.int64), lambda s, a, b: s.KroneckerDelta(a, b)
    ),
    "iselect": Operation(
        ("int", *_WHOLE), "iselect", np.where, lambda s, c, a, b: s.Piecewise((a, s.Ne(c, 0)), (b, True))
    ),
}

#: Look-ups in a table, which is the first argument. `codegen.graph.samples` has the one slope among them.
LOOKUPS = {
    "cell": Operation(("array", *_UNARY), "cell", samples.cell, NotImplemented, slopes=_flat),
    "knot": Operation(("array", *_UNARY), "knot", NotImplemented, NotImplemented, slopes=_flat),
    "sample": Operation(("array", *_BINARY), "sample", samples.sample, NotImplemented, True),
}

#: What no problem is read into.
DERIVED = {
    # The stored argument of a switch, and the length of a loop. Only a kernel has these.
    "held": Operation(("array", "int", *_UNARY), "held", NotImplemented, NotImplemented, slopes=_flat),
    "to_integer": Operation(("real", "int"), "to_integer", NotImplemented, NotImplemented),
    # Times exp(-b), where b has no derivative.
    "scaled_bessel_i": Operation(
        _BINARY,
        "scaled_bessel_i",
        special.bessel_i,
        lambda s, n, a, b: s.besseli(n, a) / a**n * s.exp(-b),
        True,
        lambda s, r, n, a, b: (a * s.Function("scaled_bessel_i")(n + 1, a, b), 0),
    ),
}

#: Leaves and operations on arrays, as NumPy computes them from a node's data and arguments.
ARRAY_OPERATIONS: dict[str, Callable[..., Values]] = {
    "number": lambda data: np.array(float(data), ndmin=2),
    "truth": lambda data: np.array(data, ndmin=2),
    "integer": lambda data: np.array(data, np.int64, ndmin=2),
    "pack": lambda data, *args: np.stack(np.broadcast_arrays(*args), axis=1),
    "solve": numerics.solve,
    "matrix_function": numerics.matrix_function,
    "table": samples.table,
}

#: The rest gives a graph its shape, and each reader of a graph has its own way with it. By name, the
#: arguments that are loops which the node closes.
STRUCTURE: dict[str, slice] = {
    **dict.fromkeys(("source", "rows", "load", "iload", "index", "checked", "scatter", "carry"), slice(0)),
    **dict.fromkeys(("symbol", "constant", "stored", "tabulate", "sides"), slice(0)),
    "sum": slice(1),
    "peak": slice(1),
    "write": slice(2, None),
    "settle": slice(3, None),
}


def operation(op: str, data: Any) -> Operation | None:
    """The row of a node that works on single numbers."""
    return FUNCTIONS[data] if op == "function" else OPERATIONS.get(op) or LOOKUPS.get(op) or DERIVED.get(op)
