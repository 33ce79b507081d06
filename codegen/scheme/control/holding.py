"""How a step holds each switch on one side.

A kernel stores the argument that each switch had at a reference point. While it holds them, `abs`, `if`,
`floor` and the rest choose their piece by that stored value, so the formulas are smooth through a whole step.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce

from ...graph import arrays, index, real
from ...graph.node import Node, make, nested, walk
from ...graph.rewrite import rebuild, substitute
from ...graph.switches import (
    Switch,
    conditions,
    name_of,
    own_nodes,
    root_of_a_square,
    signed,
    switch_of,
    switches_in,
)
from ...graph.time import SIDES, of_time_alone

#: The first places among the stored arguments hold these constants.
_ZERO_SLOT, _ONE_SLOT, FIRST_SLOT = 0, 1, 2
#: For each operation that lacks a value somewhere, the least and the largest argument that it takes.
_DOMAINS = {
    **dict.fromkeys(("sqrt", "rsqrt", "pow", "log"), (0.0, math.inf)),
    **dict.fromkeys(("asin", "acos", "atanh"), (-1.0, 1.0)),
    **dict.fromkeys(("elliptic_k", "elliptic_e"), (-math.inf, 1.0)),
    "log1p": (-1.0, math.inf),
    "acosh": (1.0, math.inf),
}


class Places:
    """Room in a flat array for formulas in any loops. A loop whose length varies has that of its longest."""

    def __init__(self, first: int = 0) -> None:
        self.end = index.integer(first)

    def take(self, loops: frozenset[Node]) -> Node:
        at, size = index.integer(0), index.integer(1)
        for loop in nested(loops):
            length = index.combine("isub", loop.args[1], loop.args[0])
            if length.op != "integer":
                longest = real.larger(0, arrays.peak_over(length.free, index.to_real(length)))
                length = make("to_integer", "int", longest)
            at = index.position(at, length, index.combine("isub", loop, loop.args[0]))
            size = index.combine("imul", size, length)
        at, self.end = index.combine("iadd", self.end, at), index.combine("iadd", self.end, size)
        return at


class Holding:
    """The switches of some formulas, with a place for each. Those of the time alone are held apart."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self._own = set(own_nodes(roots))
        found, self.places = switches_in(roots), Places(FIRST_SLOT)
        alone = of_time_alone(switch.argument for switch in found)
        self.of_time = [switch for switch in found if switch.argument in alone]
        self.of_state = [switch for switch in found if switch.argument not in alone]
        self.slots = {switch: self.places.take(switch.argument.free) for switch in self.of_time}
        #: Where those of the state begin.
        self.middle = self.places.end
        self.slots |= {switch: self.places.take(switch.argument.free) for switch in self.of_state}
        counts, self._conditions = conditions(roots), dict[Switch, Node]()
        for node in own_nodes(roots):
            if switch := switch_of(node):
                earlier = self._conditions.get(switch, real.FALSE)
                self._conditions[switch] = real.either(earlier, counts[node])

    def condition(self, switch: Switch) -> Node:
        """Where it is watched. A switch in time is landed on before the state is known."""
        condition = self._conditions[switch]
        needs_state = switch in self.of_time and condition not in of_time_alone([condition])
        return real.TRUE if needs_state or not condition.free <= switch.argument.free else condition

    def stored(self, switch: Switch, value: Node) -> Node:
        """The stored argument while switches are held, and otherwise `value`."""
        return _held(self.slots[switch], value)

    def held(self, roots: Iterable[Node], only: Sequence[Switch] | None = None) -> list[Node]:
        """The same formulas, with each switch on its stored side while a kernel holds them."""
        roots, done, may_lack_value = list(roots), dict[Node, Node](), set[Node]()
        chosen = set(self.slots if only is None else only)
        for node in walk(roots, lambda node: node.varies) if chosen else ():
            if not node.varies:
                done[node] = node
                continue
            args = [done[arg] for arg in node.args]
            if name_of(node) in (*_DOMAINS, "exp") or not may_lack_value.isdisjoint(node.args):
                may_lack_value.add(node)
            if node in self._own and (switch := switch_of(node)) in chosen and switch is not None:
                done[node] = self._on_its_side(node, switch, args)
            elif all(new is old for new, old in zip(args, node.args, strict=True)):
                done[node] = node
            else:
                done[node] = rebuild(node, _within_domain(node, args, may_lack_value))
        return [done.get(root, root) for root in roots]

    def _on_its_side(self, node: Node, switch: Switch, args: list[Node]) -> Node:
        stored = partial(self.stored, switch)
        if node.kind == "bool":
            # The operands stay apart, so that a comparison that is not held keeps its bits.
            sign = signed(node.args[0] - node.args[1])[0]
            return rebuild(node, [sign * stored(sign * args[0]), _held(_ZERO_SLOT, args[1])])
        if node.op in ("mod", "floordiv"):
            whole = real.floor_divide(stored(args[0]), _held(_ONE_SLOT, args[1]))
            if node.op == "floordiv":
                return whole
            return real.modulo(*args) + args[1] * (real.floor_divide(*args) - whole)
        if switch.kind != "sign":
            return rebuild(node, [*args[:-1], stored(args[-1])])
        if node.op == "abs":
            written, value = node.args[0], args[0]
        elif (root := root_of_a_square(rebuild(node, args))) is None:
            return rebuild(node, args)
        else:
            written, value = node.args[0].args[0], root
        value = signed(written)[0] * value
        size = real.sign(stored(value)) * value
        return real.reciprocal(size) if node.op == "rsqrt" else size


def by_rounded_quotients(roots: Sequence[Node]) -> list[Node]:
    """The same formulas, with `%` and `//` on the side of the rounded quotient, which their switch reads.

    As written they are exact, so 0.5 % 0.1 ends a period that the quotient 5.0 has left.
    """
    found = {}
    for node in walk(roots):
        if node.op in ("mod", "floordiv") and node.varies:
            a, b = node.args
            whole = real.function("floor", a / b)
            found[node] = node + b * (real.floor_divide(a, b) - whole) if node.op == "mod" else whole
    return substitute(roots, found)


def _held(slot: Node | int, value: Node) -> Node:
    return make("held", "real", SIDES, index.integer(slot), value)


def _within_domain(node: Node, args: list[Node], may_lack_value: set[Node]) -> list[Node]:
    """Where a held side has no value beyond its switch, as in sqrt(max(0, x)), take it as written."""
    written = node.args[0]
    if name_of(node) in _DOMAINS and args[0] is not written:
        least, largest = _DOMAINS[name_of(node)]
        outside = [real.less(args[0], least)] * (least > -math.inf)
        outside += [real.less(largest, args[0])] * (largest < math.inf)
        return [real.select(reduce(real.either, outside), written, args[0]), *args[1:]]
    if node.op == "select" and args[0] is not written:
        first, second = (
            real.negate(real.less(real.absolute(new), math.inf)) if old in may_lack_value else real.FALSE
            for old, new in zip(node.args[1:], args[1:], strict=True)
        )
        keeps_first = real.both(args[0], real.either(real.negate(first), written))
        takes_first = real.both(real.negate(args[0]), real.both(second, written))
        return [real.either(keeps_first, takes_first), *args[1:]]
    return args
