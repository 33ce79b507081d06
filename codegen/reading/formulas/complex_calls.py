"""The functions of a formula where an argument is complex, and those that are about complex numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...graph import complex_matrix, complexes, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax.dialects import ALIASES, WRAPPERS
from ..syntax.tree import RefusalError
from .ledger import Ledger
from .operators import number_power
from .values import check_size, describe, fit, square

Function = Callable[..., Array | Node]


def _vdot(a: Array, b: Array) -> Array:
    b = fit(b, a.shape, "the second argument of vdot")
    return complex_matrix.bilinear(matrix.dot, complex_matrix.conjugate(a), b)


def _kron(*factors: Array) -> Array:
    result = factors[0]
    for factor in factors[1:]:
        if max(result.ndim, factor.ndim) > 2:
            raise RefusalError("kron is given a list of matrices; give it numbers, vectors or matrices")
        a, b = np.atleast_2d(result, factor)
        check_size(*a.shape, *b.shape)
        entries = matrix.each(complexes.mul, a[:, None, :, None], b[None, :, None, :])
        shape = (len(a) * len(b), a.shape[1] * b.shape[1])
        result = entries.reshape(shape[2 - max(result.ndim, factor.ndim) :])
    return result


#: What `.H` and SymPy's functions stand for, whatever a problem has declared.
PARTS: dict[str, Callable[[Array], Array]] = {
    "real": lambda a: complex_matrix.split(a)[0],
    "imag": lambda a: complex_matrix.split(a)[1],
    "conjugate": complex_matrix.conjugate,
    "angle": partial(matrix.each, complexes.angle),
}
#: Each with the least and the most arguments that it takes, which may be real.
GENERAL: dict[str, tuple[Function, int, int]] = {
    **{name: (function, 1, 1) for name, function in PARTS.items()},
    "vdot": (_vdot, 2, 2),
    "kron": (_kron, 2, 1000),
}

_ENTRYWISE: dict[str, Callable[[Node], Node]] = {
    **{name: getattr(complexes, name) for name in ("exp", "log", "sqrt", "sin", "cos", "sinh", "cosh")},
    "ln": complexes.log,
    "tan": lambda z: complexes.div(complexes.sin(z), complexes.cos(z)),
    "tanh": lambda z: complexes.div(complexes.sinh(z), complexes.cosh(z)),
}
_LINEAR = (*WRAPPERS, "diag", "trace", "transpose", "hat", "vee")
#: Their real forms take complex arguments as they are.
_EITHER = ("inv", "solve")
_BILINEAR = ("dot", "cross", "outer")


def _norm(a: Array) -> Node:
    entries = complex_matrix.to_pairs(a)
    return real.sqrt(matrix.dot(entries, entries))


_OTHERS: dict[str, Function] = {
    "conj": complex_matrix.conjugate,
    "abs": partial(matrix.each, complexes.absolute),
    "norm": _norm,
    "normalize": lambda a: matrix.each(complexes.div, a, _norm(a)),
    "det": lambda a: complex_matrix.determinant(square(a, "the argument of det")),
}


def call(name: str, on_reals: Function, arguments: list[Array], ledger: Ledger) -> Array:
    """The function of that name, of which `on_reals` is the real form."""
    name = ALIASES.get(name, name)
    if name == "pow":
        return matrix.array(number_power(arguments[0], arguments[1], ledger))
    if name in _ENTRYWISE:
        if arguments[0].ndim > 1:
            raise RefusalError(f"{name} of {describe(arguments[0])} is ambiguous; apply it to single entries")
        return matrix.each(_ENTRYWISE[name], *arguments)
    if name in _LINEAR:
        return complex_matrix.linear(on_reals, *arguments)
    if name in _BILINEAR:
        return complex_matrix.bilinear(on_reals, *arguments)
    if name not in (*_OTHERS, *GENERAL, *_EITHER):
        raise RefusalError(
            f"{name} is given a complex value; give it real(...), imag(...) or abs(...) of that"
        )
    return matrix.array(_OTHERS.get(name, on_reals)(*arguments))
