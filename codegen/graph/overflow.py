"""Rewrite formulas whose parts overflow where the whole does not, such as the logistic or log(cosh(x)).

An exponential that reaches a quotient or a logarithm is carried as a mantissa times exp(shift). The shift is
zero for arguments of usual size, so nothing changes there. It has no derivative, so the slope is exact.
"""

from __future__ import annotations

from . import real
from .node import Node, make, walk
from .real import ZERO
from .rewrite import rebuild

#: The largest argument that a mantissa has. Small powers of its exponential stay in the range of doubles.
_REACH = 50.0
_GROWING = ("exp", "expm1", "cosh", "sinh", "bessel_i")
#: Each operation that passes a shift on, with the power that it takes of its argument.
_POWERS = {"scale": 1.0, "abs": 1.0, "reciprocal": -1.0, "sqrt": 0.5, "norm": 0.5, "rsqrt": -0.5}
_PASSING = ("add", "sub", "mul", *_POWERS)


def _name(node: Node) -> str:
    return str(node.data if node.op == "function" else node.op)


def tamed(roots: list[Node]) -> list[Node]:
    """The same formulas, with values and slopes that are finite wherever the true ones are."""
    order = walk(roots)
    shrunk = [node.args[0] for node in order if _name(node) in ("reciprocal", "rsqrt", "log", "log1p", "pow")]
    reached = walk(shrunk, lambda node: node.op in _PASSING)
    growing = {node for node in reached if _name(node) in _GROWING and node.varies}
    if not growing:
        return roots
    parts: dict[Node, tuple[Node, Node]] = {}
    for node in order:
        parts[node] = _split(node, [parts[arg] for arg in node.args], node in growing)
    return [_joined(*parts[root]) for root in roots]


def _joined(mantissa: Node, shift: Node) -> Node:
    return mantissa if shift is ZERO else mantissa * real.function("exp", shift)


def _aligned(*parts: tuple[Node, Node]) -> tuple[list[Node], Node]:
    """Two mantissas with one shift."""
    common = real.larger(parts[0][1], parts[1][1]) if parts[0][1] is not parts[1][1] else parts[0][1]
    return [_joined(mantissa, shift - common) for mantissa, shift in parts], common


def _split(node: Node, args: list[tuple[Node, Node]], growing: bool) -> tuple[Node, Node]:
    name, shifts = _name(node), [shift for _, shift in args]
    if growing:
        u = _joined(*args[0])
        size = real.absolute(u) if name != "expm1" else u
        beyond = real.frozen(real.larger(0, size - _REACH))
        if name == "bessel_i":
            return make("scaled_bessel_i", "real", u, beyond, data=node.data), beyond
        signed = real.frozen(real.select(real.less(u, 0), -beyond, beyond))
        return real.function(name, u - signed), signed if name == "exp" else beyond
    if any(shift is not ZERO for shift in shifts):
        mantissas = [mantissa for mantissa, _ in args]
        if name in ("add", "sub"):
            mantissas, common = _aligned(*args)
            return rebuild(node, mantissas), common
        if name == "mul":
            return rebuild(node, mantissas), shifts[0] + shifts[1]
        if name in _POWERS:
            return rebuild(node, mantissas), _POWERS[name] * shifts[0]
        if name == "pow" and shifts[1] is ZERO and not node.args[1].varies:
            return rebuild(node, mantissas), mantissas[1] * shifts[0]
        if name == "log":
            return rebuild(node, mantissas) + shifts[0], ZERO
        if name == "log1p":
            (mantissa, one), common = _aligned(args[0], (real.ONE, ZERO))
            far = real.function("log", mantissa + one) + common
            return real.select(real.equal(common, 0), rebuild(node, [mantissa]), far), ZERO
    values = [_joined(*arg) for arg in args]
    same = all(new is old for new, old in zip(values, node.args, strict=True))
    return node if same else rebuild(node, values), ZERO
