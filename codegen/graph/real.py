"""Real arithmetic and conditions, with the few simplifications that save operations.

Signs and powers of two move outward, where they cancel or merge; that changes no bit of a result.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np

from ..._evaluation.operations import FAMILIES, FUNCTIONS
from .node import ARITHMETIC, Node, make

Real = Node | float
_MOST_COLLECTED = 64


def number(value: Real) -> Node:
    """`value` as a node."""
    if isinstance(value, Node):
        return value
    return make("number", "real", data=math.nan if math.isnan(value) else float(value) + 0.0)


ZERO, ONE = number(0), number(1)
TRUE, FALSE = make("truth", "bool", data=True), make("truth", "bool", data=False)


def _split(node: Node) -> tuple[float, Node]:
    """The node as a signed power of two times a core."""
    if node.op == "scale":
        return node.data, node.args[0]
    if node.op == "number" and node.data:
        if abs(math.frexp(node.data)[0]) == 0.5 and 1e-9 < abs(node.data) < 1e9:
            return node.data, ONE
        if node.data < 0:
            return -1.0, number(-node.data)
    return 1.0, node


def _scaled(factor: float, node: Node) -> Node:
    if node.op == "number":
        return number(factor * node.data)
    inner, core = _split(node)
    return core if factor * inner == 1 else make("scale", "real", core, data=factor * inner)


def mul(left: Real, right: Real) -> Node:
    a, b = number(left), number(right)
    if a is ZERO or b is ZERO:
        return ZERO
    if a.op == b.op == "number":
        return number(a.data * b.data)
    (p, a), (q, b) = _split(a), _split(b)
    if a is ONE or b is ONE:
        return _scaled(p * q, b if a is ONE else a)
    a, b = sorted((a, b), key=lambda node: (node.varies, node.op != "number", node.key))
    if b.op == "mul" and not a.varies:
        # Factors that depend on parameters alone gather, to be computed once a run.
        first, second = b.args
        if first.op == a.op == "number" or (second.varies and not first.varies):
            return _scaled(p * q, mul(mul(a, first), second))
    return _scaled(p * q, make("mul", "real", a, b))


def add(left: Real, right: Real) -> Node:
    a, b = number(left), number(right)
    if a is ZERO or b is ZERO:
        return b if a is ZERO else a
    if a.op == b.op == "number":
        return number(a.data + b.data)
    (p, a), (q, b) = sorted((_split(a), _split(b)), key=lambda pair: pair[1].key)
    if a is b:
        return mul(p + q, a)
    common = p if abs(p) == abs(q) else math.copysign(1, p)
    a, b = _scaled(p / common, a), _scaled(abs(q / common), b)
    return _scaled(common, make("add" if p * q > 0 else "sub", "real", a, b))


def sub(left: Real, right: Real) -> Node:
    return add(left, mul(-1.0, right))


def div(left: Real, right: Real) -> Node:
    """A product with the reciprocal, which is shared and hoisted where a quotient would not be."""
    a, b = number(left), number(right)
    if a.op == b.op == "number" and b.data:
        return number(a.data / b.data)
    return mul(a, reciprocal(b))


def total(terms: Iterable[Real]) -> Node:
    """The sum of `terms`: short runs in order, for fused multiply-adds, and long ones by halves."""
    groups: dict[float, list[Node]] = {}
    for term in map(number, terms):
        if term is not ZERO:
            groups.setdefault(abs(_split(term)[0]), []).append(term)
    return _chain([_chain(group) for group in groups.values()])


def collected(value: Node) -> Node:
    """A short sum with its like terms joined, if that halves it."""
    pending, terms, count = [(1.0, value)], dict[Node, float](), 0
    while pending and count < _MOST_COLLECTED:
        factor, node = pending.pop()
        inner, node = _split(node)
        if node.op in ("add", "sub"):
            sign = 1 if node.op == "add" else -1
            pending += [(factor * inner * sign, node.args[1]), (factor * inner, node.args[0])]
        else:
            terms[node], count = terms.get(node, 0) + factor * inner, count + 1
    return value if pending or 2 * len(terms) > count else total(map(mul, terms.values(), terms))


def _chain(terms: list[Node]) -> Node:
    if len(terms) > 3:
        return add(_chain(terms[: len(terms) // 2]), _chain(terms[len(terms) // 2 :]))
    return sum(terms, ZERO)


def reciprocal(value: Real) -> Node:
    a = number(value)
    if a.op == "number":
        return number(1 / a.data if a.data else math.inf)
    factor, a = _split(a)
    if a.op == "reciprocal":
        return _scaled(1 / factor, a.args[0])
    if a.op in ("sqrt", "norm"):
        return _scaled(1 / factor, make("rsqrt", "real", a.args[0]))
    return _scaled(1 / factor, make("reciprocal", "real", a))


def is_sum_of_squares(node: Node) -> bool:
    pending, budget = [node], 10_000
    while pending and budget:
        budget -= 1
        node = pending.pop()
        if node.op == "add" or (node.op == "scale" and node.data > 0):
            pending.extend(node.args)
        elif node.op == "sum" or (
            node.op == "mul" and node.args[0] is not node.args[1] and not node.args[0].varies
        ):
            pending.append(node.args[1])
        elif node.op != "mul" or node.args[0] is not node.args[1]:
            return False
    return not pending


def sqrt(value: Real) -> Node:
    """The square root. That of a sum of squares is a `norm`, whose slope at zero is taken as zero."""
    a = number(value)
    if a.op == "number":
        return number(math.sqrt(a.data) if a.data >= 0 else math.nan)
    return make("norm" if is_sum_of_squares(a) else "sqrt", "real", a)


def power(base: Real, exponent: Real) -> Node:
    """Whole and half powers become products; the rest call `pow`."""
    a, b = number(base), number(exponent)
    if b.op != "number" or a.op == "number" or not abs(b.data) <= 64 or b.data * 2 % 1:
        return function("pow", a, b)
    if b.data % 1:
        return power(sqrt(a), 2 * b.data)
    if a.op == "norm" and b.data >= 2:
        return mul(power(a.args[0], b.data // 2), a if b.data % 2 else ONE)
    if b.data < 0:
        return power(reciprocal(a), -b.data)
    if b.data < 2:
        return a if b.data else ONE
    half = power(a, b.data // 2)
    return mul(mul(half, half), a if b.data % 2 else ONE)


def function(name: str, *values: Real) -> Node:
    """One of `operations.FUNCTIONS`. A constant outside its domain gives NaN, and an overflow infinity."""
    args = [number(value) for value in values]
    if any(arg.op != "number" for arg in args):
        return make("function", "real", *args, data=name)
    try:
        return number(float(getattr(math, name, FUNCTIONS[name].numpy)(*(arg.data for arg in args))))
    except OverflowError:
        return number(math.inf)
    except ValueError:
        return number(math.nan)


def special(name: str, order: int, value: Real) -> Node:
    """One of `operations.FAMILIES`."""
    if (a := number(value)).op != "number":
        return make(name, "real", a, data=order)
    with np.errstate(all="ignore"):
        return number(FAMILIES[name].numpy(order, np.array([a.data]))[0])


def stumpff(order: int, square: Real) -> Node:
    """c_k(u) = sum of (-u)^n / (k + 2n)!. With u = t^2: cos t, sin t / t, (1 - cos t) / t^2, and so on."""
    u = number(square)
    return number(1 / math.factorial(order)) if u is ZERO else make("stumpff", "real", u, data=order)


def cotangent_rest(square: Real) -> Node:
    """(1 - (t/2) cot(t/2)) / t^2 as a function of u = t^2: the coefficient in the inverse of dexp."""
    u = number(square)
    return number(1 / 12) if u is ZERO else make("cotangent_rest", "real", u)


def absolute(value: Real) -> Node:
    factor, a = _split(number(value))
    if a.op == "number":
        return number(abs(factor * a.data))
    known = a.op in ("abs", "sqrt", "norm", "rsqrt") or (a.op == "mul" and a.args[0] is a.args[1])
    return _scaled(abs(factor), a if known else make("abs", "real", a))


def sign(value: Real) -> Node:
    return select(less(0, value), 1, select(less(value, 0), -1, 0))


def modulo(left: Real, right: Real) -> Node:
    """Python's `%`."""
    a, b = number(left), number(right)
    if a.op == b.op == "number":
        return number(a.data % b.data if b.data else math.nan)
    return make("mod", "real", a, b)


def floor_divide(left: Real, right: Real) -> Node:
    """Python's `//`."""
    a, b = number(left), number(right)
    if a.op == b.op == "number":
        return number(a.data // b.data if b.data else math.nan)
    return make("floordiv", "real", a, b)


def frozen(value: Real) -> Node:
    """`value`, with no derivative."""
    a = number(value)
    return make("frozen", "real", a) if a.varies else a


def as_slope(value: Real) -> Node:
    """Zero, with the derivative of `value`. A kernel never computes the value."""
    a = number(value)
    return make("as_slope", "real", a) if a.varies else ZERO


def larger(left: Real, right: Real) -> Node:
    """The larger of two sizes. It has no derivative."""
    a, b = number(left), number(right)
    return number(max(a.data, b.data)) if a.op == b.op == "number" else make("larger", "real", a, b)


def largest(values: Iterable[Real]) -> Node:
    """The largest magnitude among `values`. It is a size, and has no derivative."""
    sizes = [size for size in dict.fromkeys(map(absolute, values)) if size is not ZERO] or [ZERO]
    while len(sizes) > 1:
        a, b, *sizes = sizes
        sizes.append(larger(a, b))
    return sizes[0]


def select(condition: Node, when_true: Real, when_false: Real) -> Node:
    """The side not taken never reaches the result or its derivatives, even if it is NaN."""
    a, b = number(when_true), number(when_false)
    if condition.op == "truth" or a is b:
        return b if condition is FALSE else a
    return make("select", "real", condition, a, b)


def maximum(a: Real, b: Real) -> Node:
    """The larger value; a NaN is never the one taken."""
    return select(either(at_most(b, a), negate(equal(b, b))), a, b)


def minimum(a: Real, b: Real) -> Node:
    """The smaller value; a NaN is never the one taken."""
    return select(either(at_most(a, b), negate(equal(b, b))), a, b)


def _compare(op: str, test: Callable[[float, float], bool], left: Real, right: Real) -> Node:
    a, b = number(left), number(right)
    if a.op == b.op == "number":
        return TRUE if test(a.data, b.data) else FALSE
    return make(op, "bool", a, b)


def less(a: Real, b: Real) -> Node:
    return _compare("less", float.__lt__, a, b)


def at_most(a: Real, b: Real) -> Node:
    return _compare("at_most", float.__le__, a, b)


def equal(a: Real, b: Real) -> Node:
    return _compare("equal", float.__eq__, a, b)


def both(a: Node, b: Node) -> Node:
    if a is FALSE or b is TRUE or a is b:
        return a
    return b if a is TRUE or b is FALSE else make("and", "bool", a, b)


def either(a: Node, b: Node) -> Node:
    if a is TRUE or b is FALSE or a is b:
        return a
    return b if a is FALSE or b is TRUE else make("or", "bool", a, b)


def negate(a: Node) -> Node:
    if a.op == "truth":
        return FALSE if a.data else TRUE
    return a.args[0] if a.op == "not" else make("not", "bool", a)


ARITHMETIC.update(add=add, sub=sub, mul=mul, div=div)
