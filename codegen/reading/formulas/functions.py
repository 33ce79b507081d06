"""The functions that a formula may call on numbers, vectors and matrices."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from ...._evaluation import operations
from ...graph import complex_matrix, complexes, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax.dialects import ALIASES, WRAPPERS
from ..syntax.tree import RefusalError
from .complex_calls import GENERAL
from .operators import inverse, transpose
from .values import check_size, describe, fit, scalar, square, vector, whole_number

Function = Callable[..., Array | Node]


def _dot(a: Array, b: Array) -> Node:
    return matrix.dot(a, fit(b, a.shape, "the second argument of dot"))


def _norm(a: Array) -> Node:
    return real.absolute(scalar(a)) if a.size == 1 else real.sqrt(matrix.dot(a, a))


def _normalize(a: Array) -> Array:
    length = _norm(a)
    return matrix.each(lambda entry: real.div(entry, length), a)


def _cross(a: Array, b: Array) -> Array | Node:
    if a.shape == b.shape == (2,):
        return real.sub(a[0] * b[1], a[1] * b[0])
    return matrix.cross(vector(a, "an argument of cross", 3), vector(b, "an argument of cross", 3))


def _outer(a: Array, b: Array) -> Array:
    check_size(a.size, b.size)
    return matrix.outer(vector(a, "an argument of outer"), vector(b, "an argument of outer"))


def _hat(w: Array) -> Array:
    if w.size == 1:
        return matrix.array([[0, -scalar(w)], [scalar(w), 0]])
    return matrix.hat(vector(w, "the argument of hat", 3))


def _vee(a: Array) -> Array | Node:
    if a.shape == (2, 2):
        return real.number(a[1, 0])
    a = fit(a, (3, 3), "the argument of vee")
    return matrix.array([a[2, 1], a[0, 2], a[1, 0]])


def _diag(*parts: Array) -> Array:
    """The diagonal of one matrix, or the matrix with these numbers, vectors and blocks on its diagonal."""
    if len(parts) == 1 and parts[0].ndim == 2 and min(parts[0].shape) > 1:
        return square(parts[0], "the argument of diag").diagonal().copy()
    blocks: list[Array] = []
    for part in parts:
        thin = part.ndim < 2 or 1 in part.shape
        blocks.extend(part.reshape(-1, 1, 1) if thin else [square(part, "an argument of diag")])
    size = sum(map(len, blocks))
    result, at = _zeros(matrix.array(size), matrix.array(size)), 0
    for block in blocks:
        result[at : at + len(block), at : at + len(block)] = block
        at += len(block)
    return result


def _zeros(*sizes: Array) -> Array:
    shape = [whole_number(size, "a size") for size in sizes]
    check_size(*shape)
    return matrix.zeros(*shape)


def _eye(size: Array) -> Array:
    return matrix.eye(len(_zeros(size, size)))


def _quat(*parts: Array) -> Array:
    joined = np.concatenate([vector(part, "an argument of quat") for part in parts])
    return fit(joined, (4,), "what quat joins")


def _quaternion(q: Array) -> Array:
    return vector(q, "a quaternion, such as quat(0, w),", 4)


def _conj(a: Array) -> Array:
    """Of real values, only a quaternion changes."""
    is_quaternion = [n for n in a.shape if n != 1] == [4]
    return matrix.each(real.mul, _quaternion(a), [1, -1, -1, -1]) if is_quaternion else a


def _extreme(pick: Callable[[Node, Node], Node], *values: Array) -> Node:
    return reduce(pick, values[0].flat if len(values) == 1 else [scalar(v, "an argument") for v in values])


def _entrywise(name: str, function: Callable[[Node], Node], value: Array) -> Array:
    if value.ndim > 1 and name != "abs":
        raise RefusalError(f"{name} of {describe(value)} is ambiguous; apply it to single entries")
    return matrix.each(function, value)


def _binary(name: str, a: Array, b: Array) -> Node:
    x, y = scalar(a, f"an argument of {name}"), scalar(b, f"an argument of {name}")
    return real.power(x, y) if name == "pow" else real.function(name, x, y)


def _solve(a: Array, b: Array) -> Array:
    a = square(a, "A in solve(A, b)")
    return complex_matrix.solve(
        a, b if b.ndim == 2 and len(b) == len(a) else vector(b, "b in solve(A, b)", len(a))
    )


def _round(value: Array, decimals: Array | None = None) -> Array:
    """Halves go to the even neighbour."""
    scale = real.ONE if decimals is None else real.power(10, scalar(decimals, "the number of decimals"))
    return matrix.each(lambda entry: real.function("rint", entry * scale) / scale, value)


def _gamma(x: Node) -> Node:
    if x.varies:
        raise RefusalError("gamma is given a variable or t; it takes only constants and parameters")
    return real.function("tgamma", x)


def block(grid: list[list[Array]]) -> Array:
    """The matrix of these blocks. A vector is a column, or a row where only that fits; 0 fills any block."""
    if not grid or not grid[0] or len({len(row) for row in grid}) > 1:
        return _joined([[_as_block(part) for part in row] for row in grid])
    heights = [max((len(part) for part in row if part.ndim == 2), default=0) for row in grid]
    widths = [
        max((p.shape[1] for p in column if p.ndim == 2), default=1) for column in zip(*grid, strict=True)
    ]
    for i, row in enumerate(grid):
        columns = [len(part) for part, width in zip(row, widths, strict=True) if part.ndim == width == 1]
        heights[i] = heights[i] or max(columns, default=1)
    check_size(sum(heights), sum(widths))
    sized = [
        [
            matrix.zeros(height, width)
            if not part.ndim and part.item() in (real.ZERO, complexes.of(0, 0))
            else fit(part, (height, width), f"block [{i}, {j}]")
            for j, (part, width) in enumerate(zip(row, widths, strict=True))
        ]
        for i, (row, height) in enumerate(zip(grid, heights, strict=True))
    ]
    return _joined(sized)


def _as_block(part: Array) -> Array:
    return part if part.ndim > 1 else part.reshape(-1, 1)


def _joined(grid: list[list[Array]]) -> Array:
    try:
        result: Array = np.block(grid)
    except ValueError:
        raise RefusalError(
            "the blocks do not fit together; give each row of them one height and width"
        ) from None
    check_size(*result.shape)
    return result[:, 0] if result.shape[1] == 1 else result


_OF_ONE = [
    name
    for name, row in operations.FUNCTIONS.items()
    if row.signature == ("real", "real") and name not in ("rint", "tgamma")
]
_SPECIAL: dict[str, Callable[[Node], Node]] = {
    "j0": partial(real.special, "bessel_j", 0),
    "j1": lambda x: x * real.special("bessel_j", 1, x),
    "i0": partial(real.special, "bessel_i", 0),
    "i1": lambda x: x * real.special("bessel_i", 1, x),
    "ellipk": partial(real.special, "elliptic_k", 0),
    "ellipe": partial(real.special, "elliptic_e", 0),
    "gamma": _gamma,
}
#: A parameter or a variable of such a name hides the function. With the first release's, both are seen.
YIELDING = (
    *_SPECIAL,
    *ALIASES,
    *WRAPPERS,
    "Rational",
    *GENERAL,
    "solve",
    "round",
    "jacobian",
    "curl",
    "interp",
    "spline",
)
_UNARY: dict[str, Callable[[Node], Node]] = {
    **{name: partial(real.function, name) for name in _OF_ONE},
    **{f"arc{name}": partial(real.function, f"a{name}") for name in ("sin", "cos", "tan")},
    "ln": partial(real.function, "log"),
    "log2": lambda x: real.function("log", x) / real.function("log", 2),
    "log10": lambda x: real.function("log", x) / real.function("log", 10),
    "cot": lambda x: real.function("cos", x) / real.function("sin", x),
    "sec": lambda x: 1 / real.function("cos", x),
    "csc": lambda x: 1 / real.function("sin", x),
    "coth": lambda x: 1 / real.function("tanh", x),
    "sech": lambda x: 1 / real.function("cosh", x),
    "csch": lambda x: 1 / real.function("sinh", x),
    "sinc": lambda x: real.stumpff(1, x * x),
    "sqrt": real.sqrt,
    "abs": real.absolute,
    "sign": real.sign,
    **_SPECIAL,
}

#: Each function with the least and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[Function, int, int]] = {
    **{name: (partial(_entrywise, name, function), 1, 1) for name, function in _UNARY.items()},
    **GENERAL,
    **dict.fromkeys(WRAPPERS, (lambda value: value, 1, 1)),
    "Rational": (lambda a, b: real.div(scalar(a), scalar(b)), 2, 2),
    "atan2": (partial(_binary, "atan2"), 2, 2),
    "arctan2": (partial(_binary, "atan2"), 2, 2),
    "pow": (partial(_binary, "pow"), 2, 2),
    "hypot": (lambda a, b: _norm(matrix.array([scalar(a), scalar(b)])), 2, 2),
    "min": (partial(_extreme, real.minimum), 1, 1000),
    "max": (partial(_extreme, real.maximum), 1, 1000),
    "dot": (_dot, 2, 2),
    "cross": (_cross, 2, 2),
    "outer": (_outer, 2, 2),
    "norm": (_norm, 1, 1),
    "normalize": (_normalize, 1, 1),
    "hat": (_hat, 1, 1),
    "vee": (_vee, 1, 1),
    "diag": (_diag, 1, 1000),
    "eye": (_eye, 1, 1),
    "zeros": (_zeros, 1, 2),
    "inv": (inverse, 1, 1),
    "solve": (_solve, 2, 2),
    "round": (_round, 1, 2),
    "transpose": (transpose, 1, 1),
    "det": (lambda a: matrix.determinant(square(a, "the argument of det")), 1, 1),
    "trace": (lambda a: real.total(square(a, "the argument of trace").diagonal()), 1, 1),
    "quat": (_quat, 1, 4),
    "qmul": (lambda *factors: reduce(matrix.quaternion_product, map(_quaternion, factors)), 2, 1000),
    "conj": (_conj, 1, 1),
    "rotation": (lambda q: matrix.rotation(_quaternion(q)), 1, 1),
}
FUNCTIONS |= {alias: FUNCTIONS[name] for alias, name in ALIASES.items()}
