"""The parts of a problem that depend on the time alone, and so are known before a step is solved."""

from __future__ import annotations

from collections.abc import Iterable

from ..graph import arrays, real
from ..graph.node import Node, walk
from ..graph.rewrite import substitute
from ..graph.switches import Switch, switches_in
from ..graph.time import SOURCE, TIME, of_time_alone
from ..model import Model
from .layout import read_numbers, write_numbers
from .routine import Routine


def _most(values: Iterable[Node]) -> Node:
    """The largest of these sizes at any site. A NaN, as in a branch that is not taken, counts as none."""
    found = real.ZERO
    for value in values:
        found = real.larger(found, arrays.peak_over(value.free, real.select(real.less(0, value), value, 0)))
    return found


class Clock:
    """A break is a switch in time: a knot of a table, or the moment of `a if t < 3 else b`."""

    def __init__(self, model: Model) -> None:
        found = switches_in([model.hamiltonian])
        alone = of_time_alone(switch.argument for switch in found)
        #: The breaks of H, at which it may jump.
        self.jumps = [switch for switch in found if switch.argument in alone]

    def passes_break(self) -> Routine:
        opening, closing = ({TIME: time} for time in read_numbers("times", 2))

        def passed(switch: Switch) -> Node:
            (first,), (last,) = (substitute([switch.argument], at) for at in (opening, closing))
            below, above = switch.bounds(first)
            beyond = real.either(real.at_most(above, last), real.at_most(last, below))
            return real.select(real.both(beyond, real.negate(real.equal(last, first))), 1, 0)

        doc = "1 if a break of H lies between the two times, and otherwise 0."
        return Routine(
            "passes_break", doc, ("times",), {"out": write_numbers([_most(map(passed, self.jumps))])}
        )


class Signals:
    """Values of the time alone that the stages use. A step finds them once, and not in each iteration."""

    def __init__(self, routines: Iterable[Routine]) -> None:
        writes = [item for routine in routines for item in routine.writes]
        alone = of_time_alone(writes)

        def is_signal(node: Node) -> bool:
            return node in alone and node.kind == "real" and not node.free and node.op != "scale"

        found = [node for node in walk(writes, lambda node: not is_signal(node)) if is_signal(node)]
        self.values = list(dict.fromkeys([TIME, *found]))

    def used_by(self, routine: Routine) -> Routine:
        """The routine with these values read from its input `t`."""
        return routine.at({value: arrays.load(SOURCE, k) for k, value in enumerate(self.values)})

    def routine(self) -> Routine:
        doc = "The time, then what the stages need that depends on it alone."
        return Routine("signals", doc, ("t",), {"out": write_numbers(self.values)})
