"""The Gonzalez correction, written once. SymPy differentiates it, for both a kernel and `derive`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import sympy

from ..graph import real
from ..graph.derivatives import rules
from ..graph.node import Node

#: A first integral at the end of the step, and the value that it should have there.
AFTER, TARGET = sympy.symbols("after target", real=True)
#: The sums over the stages of b_j G_j.K_j, and of b_j K_j.W K_j.
WORK, NORM = sympy.symbols("work norm", real=True)
#: The rounding of the integral.
BAND = sympy.Symbol("band", real=True)
_GAP, _SHARE = sympy.symbols("gap share", real=True)

#: What the stages' differentials miss of the change that is wanted.
MISS = AFTER - TARGET - WORK
#: Within the band a miss is rounding. Far outside it the shrinking fades, and alpha is exact.
_ALPHA = (_GAP - BAND**2 / _GAP) / NORM
TERMS = (AFTER, TARGET, BAND, WORK, NORM)
#: The inputs that move with the unknowns.
MOVING = (AFTER, WORK, NORM)
#: Below this, the norm of a step has left the range of doubles.
TINY = 1e-290


def exact() -> sympy.Expr:
    """alpha in exact arithmetic."""
    return _ALPHA.xreplace({BAND: sympy.S.Zero, _GAP: MISS})


@cache
def slopes(in_exact_arithmetic: bool) -> dict[sympy.Symbol, sympy.Expr]:
    """The derivative of alpha by each of `MOVING`."""
    if in_exact_arithmetic:
        return {name: exact().diff(name) for name in MOVING}
    return {name: _ALPHA.diff(name) + _ALPHA.diff(_GAP) * MISS.diff(name) for name in MOVING}


def _guarded(formula: sympy.Expr, values: Mapping[sympy.Symbol, Node]) -> Node:
    """A formula in the miss and the band as a node, which is zero where there is no correction."""
    # The integral is close to its target, so their difference is exact if it is taken first.
    difference = rules.to_node(MISS.xreplace({WORK: sympy.S.Zero}), values)
    gap = difference + rules.to_node(MISS.xreplace({AFTER: TARGET}), values)
    # In the band's share of the miss nothing is squared that has units.
    scaled = formula.xreplace({BAND: _SHARE * _GAP})
    value = rules.to_node(scaled, {**values, _GAP: gap, _SHARE: values[BAND] / gap})
    idle = real.either(real.at_most(real.absolute(gap), values[BAND]), real.at_most(values[NORM], TINY))
    return real.select(idle, 0, value)


def alpha(values: Mapping[sympy.Symbol, Node]) -> Node:
    """The correction as a kernel computes it."""
    return _guarded(_ALPHA, values)


def exact_alpha(values: Mapping[sympy.Symbol, Node]) -> Node:
    return rules.to_node(exact(), values)


def d_alpha(values: Mapping[sympy.Symbol, Node], changes: Mapping[sympy.Symbol, Node]) -> Node:
    """Its derivative, as each of `MOVING` changes."""
    moves = {name: sympy.Symbol(f"d_{name}", real=True) for name in MOVING}
    formula = sympy.Add(*(slope * moves[name] for name, slope in slopes(False).items()))
    # With the norm taken out, it is not squared either.
    divided = sympy.expand_mul(formula * NORM, deep=False)
    return _guarded(divided, {**values, **{moves[name]: changes[name] for name in MOVING}}) * real.select(
        real.at_most(values[NORM], TINY), 0, 1 / values[NORM]
    )
