"""Complex numbers as pairs of real nodes.

A node of the kind "complex" only holds the two together while a formula is read, and no kernel sees one. Each
function here takes real nodes too. The arithmetic then gives a real node; `exp`, `sqrt` and the like do not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from . import real
from .node import Node, make
from .real import ONE, ZERO


def of(re: real.Real, im: real.Real) -> Node:
    return make("complex", "complex", real.number(re), real.number(im))


def number(value: complex) -> Node:
    return of(value.real, value.imag) if isinstance(value, complex) else real.number(value)


def is_complex(z: Node) -> bool:
    return z.op == "complex"


def parts(z: Node) -> tuple[Node, Node]:
    return (z.args[0], z.args[1]) if is_complex(z) else (z, ZERO)


def linear(function: Callable[..., Node], *values: Node) -> Node:
    """A function that is linear in all its arguments together, part by part."""
    if not any(map(is_complex, values)):
        return function(*values)
    re, im = zip(*map(parts, values), strict=True)
    return of(function(*re), function(*im))


def total(terms: Iterable[Node]) -> Node:
    return linear(lambda *values: real.total(values), *terms)


def select(condition: Node, a: Node, b: Node) -> Node:
    return linear(lambda x, y: real.select(condition, x, y), a, b)


def sub(a: Node, b: Node) -> Node:
    return linear(real.sub, a, b)


def conjugate(z: Node) -> Node:
    return of(z.args[0], -z.args[1]) if is_complex(z) else z


def mul(a: Node, b: Node) -> Node:
    if not (is_complex(a) or is_complex(b)):
        return a * b
    (x, y), (u, v) = parts(a), parts(b)
    return of(x * u - y * v, x * v + y * u)


def squared_modulus(z: Node) -> Node:
    x, y = parts(z)
    return x * x + y * y


def div(a: Node, b: Node) -> Node:
    if is_complex(b):
        a, b = mul(a, conjugate(b)), squared_modulus(b)
    return linear(lambda part: real.div(part, b), a)


def absolute(z: Node) -> Node:
    if not is_complex(z):
        return real.absolute(z)
    # As a norm, its square is exact and its slope at zero is finite.
    square = squared_modulus(z)
    return real.sqrt(square) if square.op == "number" else make("norm", "real", square)


def angle(z: Node) -> Node:
    x, y = parts(z)
    return real.function("atan2", y, x)


def exp(z: Node) -> Node:
    x, y = parts(z)
    return mul(real.function("exp", x), of(real.function("cos", y), real.function("sin", y)))


def log(z: Node) -> Node:
    return of(real.function("log", absolute(z)), angle(z))


def sqrt(z: Node) -> Node:
    """The larger part comes from a sum that does not cancel, and the other from it."""
    x, y = parts(z)
    left, side = real.less(x, 0), real.select(real.less(y, 0), -1, 1)
    large = real.sqrt((absolute(z) + real.select(left, -x, x)) / 2)
    small = real.select(real.equal(large, 0), 0, y / (2 * large))
    return select(left, of(side * small, side * large), of(large, small))


def cosh(z: Node) -> Node:
    x, y = parts(z)
    f = real.function
    return of(f("cosh", x) * f("cos", y), f("sinh", x) * f("sin", y))


def sinh(z: Node) -> Node:
    x, y = parts(z)
    f = real.function
    return of(f("sinh", x) * f("cos", y), f("cosh", x) * f("sin", y))


def cos(z: Node) -> Node:
    return cosh(mul(z, of(0, 1)))


def sin(z: Node) -> Node:
    return mul(sinh(mul(z, of(0, 1))), of(0, -1))


def power(base: Node, exponent: Node, smooth: bool = False) -> Node:
    """Whole and half powers are products. The rest take the principal logarithm, and are 0 at 0.

    If `smooth`, one whose exponent is 0, 1 or 2 at run time has its true value and derivatives there too.
    """
    n = exponent.data if exponent.op == "number" else None
    if n is None or not abs(n) <= 64 or 2 * n % 1:
        at_zero, (whole, imaginary) = of(0, 0), parts(exponent)
        for k in range(3 * smooth):
            is_k = real.both(real.equal(whole, k), real.equal(imaginary, 0))
            at_zero = select(is_k, power(base, real.number(k)), at_zero)
        return select(real.equal(absolute(base), 0), at_zero, exp(mul(exponent, log(base))))
    if n % 1:
        return power(sqrt(base), real.number(2 * n))
    if n < 0:
        return power(div(ONE, base), real.number(-n))
    if n < 2:
        return base if n else of(1, 0)
    half = power(base, real.number(n // 2))
    return mul(mul(half, half), base if n % 2 else ONE)
