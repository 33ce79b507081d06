"""The routines that follow switches and events along a step, and that carry a Lagrangian across a jump."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...graph import arrays, index, matrix, real
from ...graph.derivatives import calculus
from ...graph.derivatives.reverse import Gradient
from ...graph.node import Node
from ...graph.switches import Switch
from ...graph.time import TIME
from ...model import Impulses
from ...system.dynamics import Dynamics
from ...system.mechanics import by_factor
from ..gauges import roundings
from ..layout import Layout, write_numbers
from ..routine import Routine
from .holding import Holding, Places, by_rounded_quotients

#: What the routines that bound their own rounding read: a point, and how uncertain its state and time are.
_UNCERTAIN = ("x", "t", "blur", "time_blur")


class Clearances:
    """For each bound of each switch, a formula that is positive while the switch keeps its stored side."""

    def __init__(self, holding: Holding, switches: Sequence[Switch]) -> None:
        self.places = Places()
        held = holding.held(part for one in switches for part in (one.argument, holding.condition(one)))
        self.arguments = held[::2]
        #: Each with its place and the number of its switch. In a branch that is not taken it is 1.
        self.entries = [
            (self.places.take(switch.argument.free), real.select(condition, clearance, 1), k)
            for k, (switch, value, condition) in enumerate(zip(switches, held[::2], held[1::2], strict=True))
            for clearance in switch.clearances(value, holding.stored(switch, value))
        ]

    def outputs(self) -> dict[str, list[Node]]:
        noise = roundings(self.arguments, blurred=True)
        return {
            "out": [arrays.write(at, value, value.free | at.free) for at, value, _ in self.entries],
            "noise": [arrays.write(at, noise[k], value.free | at.free) for at, value, k in self.entries],
        }


class Watching:
    def __init__(self, dynamics: Dynamics, layout: Layout, holding: Holding) -> None:
        self.dynamics, self.model, self.layout, self.holding = dynamics, dynamics.model, layout, holding
        self.of_time, self.of_state = (
            Clearances(holding, one) for one in (holding.of_time, holding.of_state)
        )

    def routines(self) -> list[Routine]:
        holding, result = self.holding, []
        if holding.of_time:
            result += self._switches("time", holding.of_time, self.of_time, ())
        if holding.of_state:
            result += self._switches("state", holding.of_state, self.of_state, holding.of_time)
        if self.model.events:
            values = [event.when for event in self.model.events]
            outputs = {"out": write_numbers(values), "noise": write_numbers(roundings(values, blurred=True))}
            doc = "The formulas of the events, and their rounding over eps."
            result.append(Routine("event_values", doc, _UNCERTAIN, outputs))
        if self.model.impulses:
            result += self._impulses(self.model.impulses)
        return [routine.at(self.layout.bind("x")) for routine in result]

    def _switches(
        self, name: str, switches: Sequence[Switch], clearances: Clearances, inner: Sequence[Switch]
    ) -> list[Routine]:
        values = self.holding.held((switch.argument for switch in switches), inner)
        values = by_rounded_quotients(values)
        writes = [
            arrays.write(self.holding.slots[switch], value, switch.argument.free)
            for switch, value in zip(switches, values, strict=True)
        ]
        doc = f"The arguments of the switches in the {name}, as written, each at its place among the sides."
        arguments = Routine(f"{name}_arguments", doc, ("x", "t"), {"out": writes}, hot=False)
        doc = f"How far each switch in the {name} is from leaving its side, and that one's rounding over eps."
        return [arguments, Routine(f"{name}_clearances", doc, _UNCERTAIN, clearances.outputs(), hot=False)]

    def _impulses(self, impulses: Impulses) -> list[Routine]:
        """Each vector is laid out as a state, with zeros in the places of the positions."""
        write = self.layout.write_state
        noise = [matrix.array(roundings(list(part), blurred=True)) for part in impulses.momenta]
        outputs = {"out": write(list(impulses.momenta)), "noise": write(noise)}
        doc = "The canonical momenta, and their rounding over eps."
        result = [Routine("momenta", doc, _UNCERTAIN, outputs, hot=False)]
        doc = "The change of the velocities under the impulse `push`, along any constraints."
        result.append(
            Routine("respond", doc, ("x", "t", "push"), {"out": write(list(impulses.response))}, False)
        )
        picks = arrays.source("picks", "")
        terms = (
            real.select(real.equal(pick := arrays.load(picks, at), 0), 0, pick * value)
            for at, value, _ in self.of_state.entries
        )
        total = real.total(arrays.sum_over(term.free, term) for term in terms)
        gradient = Gradient(
            [(total, real.ONE)], [TIME, *(s for pair in impulses.pairs for s in pair.sources)]
        )
        normal, by_velocity = {}, []
        for pair in impulses.pairs:
            q, v = pair.values()
            slopes = [
                matrix.array(arrays.at_site(gradient.by_array(source, size), pair.site, len(part)))
                for source, part in zip(pair.sources, (q, v), strict=True)
                for size in [index.combine("imul", pair.count or 1, len(part))]
            ]
            normal[pair.position] = matrix.zeros(len(q))
            normal[pair.velocity] = calculus.transposed(partial(pair.space.rate, q), len(v), slopes[0])
            by_velocity.append(arrays.peak_over(pair.loops, real.largest(slopes[1])))
        outputs = {
            "out": write(list(by_factor(self.model, normal))),
            "more": write_numbers([gradient.by_real(TIME), real.largest(by_velocity)]),
        }
        doc = (
            "Of the clearances times `picks`: the gradient by the positions; then by the time and velocities."
        )
        return [*result, Routine("surface_normal", doc, ("x", "t", "picks"), outputs, hot=False)]
