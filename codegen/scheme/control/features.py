"""Narrow features that no sampling finds from afar, but that a formula's exponents and denominators show.

Each bounds the length of a step by how fast its argument moves. The bound is a formula of one point and one
direction, so it is found at a step's nodes with no search.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...graph import arrays, real
from ...graph.derivatives.forward import tangents
from ...graph.node import Node, walk
from ...graph.rewrite import substitute
from ...graph.switches import conditions, name_of, switch_of

#: At its present rate an exponent may move in one step by this much, which 17 samples resolve.
_EXPONENT_STRIDE = 16.0
#: Or by this many times its size. Next to a pulse, some node of the step sees over 11 times its size.
_EXPONENT_SHARE = 2.0
#: exp(-40) is below rounding, so an exponent beyond this that moves outward hides nothing.
_NEGLIGIBLE = 40.0
#: A denominator may fall at this relative rate. Above 1 a step can pass its zero; from 11 one could skip it.
_DENOMINATOR_RATE = 4.0
#: A zero up to this order may be removable, as in sin(x) / x, so a step may pass it.
_VISIBLE_POLE = 3
#: The radians that 16 samples of an event's formula resolve. Beyond them, the samples may agree by chance.
_ANGLE_STRIDE = 16.0
WAVES = ("sin", "cos", "tan")
#: Each function with the exponent that it has far out, given its argument.
_EXPONENTS: dict[str, Callable[[Node], Node]] = {
    **dict.fromkeys(("exp", "expm1", "cosh", "sinh", "bessel_i", "scaled_bessel_i"), lambda x: x),
    **dict.fromkeys(("erf", "erfc"), lambda x: x * x),
    "tanh": lambda x: 2 * x,
}


@dataclass(frozen=True)
class Feature:
    #: "exponent"; "denominator"; "pole" for one that a step may pass; and in an event's formula also
    #: "kink" for a distance to a switch, and "angle".
    kind: str
    value: Node
    #: False in a branch that is not taken.
    condition: Node


def features_in(roots: Sequence[Node], of_events: bool = False) -> list[Feature]:
    # The shifts that keep an exponential from overflowing are frozen, and cancel.
    roots = substitute(roots, {node: real.ZERO for node in walk(roots) if node.op == "frozen"})
    counts, found = conditions(roots), dict[tuple[str, Node], Node]()
    nodes = [node for node in walk(roots) if node.varies and node in counts]
    powers, exponential = _powers(nodes), set[Node]()
    # A zero of a denominator is removable only if a function above the line vanishes with it.
    removable = set(walk(node.args[0] for node in nodes if node.op == "function" and node.data != "pow"))
    for node in nodes:
        if name_of(node) in _EXPONENTS or not exponential.isdisjoint(node.args):
            exponential.add(node)
        for kind, value, condition in _features(node, powers, of_events):
            kind = "denominator" if kind == "pole" and value not in removable else kind
            # A denominator that holds an exponential is bounded through that.
            if value.varies and (kind in ("exponent", "kink", "angle") or value not in exponential):
                condition = real.both(counts[node], condition)
                found[kind, value] = real.either(found.get((kind, value), real.FALSE), condition)
    return [Feature(*key, condition) for key, condition in found.items()]


def _factors(value: Node, power: float) -> dict[Node, float]:
    found: dict[Node, float] = {}
    pending = [(value, power)]
    while pending:
        node, power = pending.pop()
        if node.op == "mul" and node.args[0] is node.args[1]:
            pending.append((node.args[0], 2 * power))
        elif node.op in ("mul", "scale", "sqrt", "norm"):
            pending += [(arg, power if node.op in ("mul", "scale") else power / 2) for arg in node.args]
        elif node.varies and node.op not in ("reciprocal", "rsqrt"):
            found[node] = found.get(node, 0) + power
    return found


def _powers(nodes: Iterable[Node]) -> dict[Node, float]:
    """For each factor of a denominator, the highest power with which a product divides by it."""
    divisors: dict[Node, dict[Node, float]] = {}
    highest: dict[Node, float] = {}
    for node in nodes:
        own = {}
        if node.op in ("reciprocal", "rsqrt"):
            own = _factors(node.args[0], 1 if node.op == "reciprocal" else 0.5)
        for arg in node.args if node.op in ("mul", "scale") else ():
            own |= {factor: own.get(factor, 0) + power for factor, power in divisors.get(arg, {}).items()}
        divisors[node] = own
        highest |= {factor: max(highest.get(factor, 0), power) for factor, power in own.items()}
    return highest


def _features(node: Node, powers: Mapping[Node, float], of_events: bool) -> Iterator[tuple[str, Node, Node]]:
    name, always = name_of(node), real.TRUE
    if name in _EXPONENTS:
        yield "exponent", _EXPONENTS[name](node.args[0]), always
    elif name == "atan":
        yield "denominator", 1 + node.args[0] * node.args[0], always
    elif name == "pow" and node.args[1].varies:
        yield "exponent", node.args[1] * real.function("log", node.args[0]), always
    elif name == "pow":
        base, n = node.args
        # A high power is exp(n (|x| - 1)) wherever it is neither nothing nor huge.
        yield "exponent", n * (base * base - 1) / 2, real.less(_EXPONENT_STRIDE, n)
        yield "denominator", base, real.less(n, -_VISIBLE_POLE)
        yield "pole", base, real.less(n, 0)
    elif name in ("reciprocal", "rsqrt"):
        for factor in _factors(node.args[0], 1):
            may_pass = (
                powers[factor] <= _VISIBLE_POLE and name != "rsqrt" and not real.is_sum_of_squares(factor)
            )
            yield "pole" if may_pass else "denominator", factor, always
    if of_events and name in WAVES:
        yield "angle", node.args[0], always
    if of_events and (switch := switch_of(node)):
        for clearance in switch.clearances(switch.argument, switch.argument):
            yield "kink", clearance, always


def rewritten(features: Sequence[Feature], rewrite: Callable[[list[Node]], list[Node]]) -> list[Feature]:
    parts = iter(rewrite([part for one in features for part in (one.value, one.condition)]))
    return [replace(one, value=next(parts), condition=next(parts)) for one in features]


def excess(features: Sequence[Feature], seeds: Mapping[Node, Node]) -> list[Node]:
    """For a step that moves the inputs by `seeds`: its length over the most that the features allow.

    Then the same for the poles, and how many of their denominators are negative.
    """
    found: dict[str, list[Node]] = {"pole": [], "other": []}
    negative = []
    for one, change in zip(features, tangents((one.value for one in features), seeds), strict=True):
        if change is real.ZERO or one.condition is real.FALSE:
            continue
        counts = one.condition
        if one.kind == "exponent":
            size = real.absolute(one.value)
            ratio = real.absolute(change) / real.larger(_EXPONENT_STRIDE, _EXPONENT_SHARE * size)
            counts = real.both(
                counts, real.either(real.less(size, _NEGLIGIBLE), real.less(change * one.value, 0))
            )
        elif one.kind == "angle":
            ratio = real.absolute(change) / _ANGLE_STRIDE
        else:
            ratio = change * real.reciprocal(one.value) / -_DENOMINATOR_RATE
        ratio = real.select(real.both(counts, real.less(ratio, math.inf)), ratio, 0)
        found["pole" if one.kind == "pole" else "other"].append(arrays.peak_over(ratio.free, ratio))
        if one.kind == "pole":
            sign = real.select(real.both(one.condition, real.less(one.value, 0)), 1, 0)
            negative.append(arrays.sum_over(sign.free, sign))
    most = {kind: real.ZERO for kind in found}
    for kind, ratios in found.items():
        for ratio in ratios:
            most[kind] = real.larger(most[kind], ratio)
    return [most["other"], most["pole"], real.total(negative)]
