"""The vector field in two halves that are updated in turn, which about squares an iteration's contraction."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..graph import arrays, index, matrix, real
from ..graph.node import Node, walk
from ..graph.rewrite import substitute
from ..system.dynamics import Dynamics
from .layout import Layout, read_numbers, write_numbers
from .routine import Routine

#: A second half with a smaller share of the coordinates gains less than it delays.
_LEAST_SHARE = 0.4


class Halves:
    """For spaces whose charts are all linear. Coordinates are counted factor by factor, for one site."""

    def __init__(self, dynamics: Dynamics, layout: Layout) -> None:
        self.dynamics, self.layout = dynamics, layout
        self.rates = np.concatenate(dynamics.field)
        parts = list(zip(dynamics.factors, dynamics.points, strict=True))
        #: The stored number that each coordinate moves.
        self.stored = np.concatenate([factor.space.trivialise(x, x) for factor, x in parts])
        self._numbers = {load: k for k, load in enumerate(self.stored)}
        self._reads = self._dependencies()

    def _dependencies(self) -> dict[Node, frozenset[int]]:
        """The coordinates that each node of the field reads. Another site's counts as the whole variable."""
        by_source: dict[Node, set[int]] = {}
        for k, load in enumerate(self.stored):
            by_source.setdefault(load.args[0], set()).add(k)
        reads: dict[Node, frozenset[int]] = {}
        for node in walk(self.rates):
            if node in self._numbers:
                reads[node] = frozenset([self._numbers[node]])
            elif node in by_source:
                reads[node] = frozenset(by_source[node])
            else:
                reads[node] = frozenset().union(*(reads[arg] for arg in node.args))
        return reads

    @cached_property
    def second(self) -> frozenset[int]:
        """The positions of cotangent bundles, and then the cheapest rates that do not read each other."""
        found: set[int] = set()
        others: list[int] = []
        for factor, span in zip(self.dynamics.factors, self.dynamics.slices, strict=True):
            if len(factor.names) == 2:
                found.update(range(span.start, span.start + factor.space.dimensions[0]))
            else:
                others += range(span.start, span.stop)
        reads = [self._reads[rate] for rate in self.rates]
        for k in sorted(others, key=lambda k: len(walk([self.rates[k]]))):
            if not any(j in reads[k] or k in reads[j] for j in found):
                found.add(k)
        gains = any(reads[k] - found for k in found)
        return frozenset(found if gains and len(found) >= _LEAST_SHARE * len(self.rates) else ())

    @property
    def separable(self) -> bool:
        """Whether each half reads only the other."""
        second = self.second
        return all(
            (j in second) != (k in second) for k, rate in enumerate(self.rates) for j in self._reads[rate]
        )

    @cached_property
    def shared(self) -> list[Node]:
        """What the first half computes that still holds when the second needs it."""
        first = set(walk(rate for k, rate in enumerate(self.rates) if k not in self.second))

        def holds(node: Node) -> bool:
            worth = node.kind == "real" and node.varies and not node.free and node.op not in ("load", "scale")
            return worth and node in first and frozenset() < self._reads[node] <= self.second

        rates = (self.rates[k] for k in sorted(self.second))
        return [node for node in walk(rates, lambda node: not holds(node)) if holds(node)]

    def routines(self) -> list[Routine]:
        writes = self.layout.write_tangents(self.dynamics.field)
        first = {"f": [item for k, item in enumerate(writes) if k not in self.second]}
        doc = "The first half of the vector field at x, and what the second can use of it."
        result = [Routine("first_half", doc, ("x", "t"), first | {"shared": write_numbers(self.shared)})]
        if self.second:
            given = dict(zip(self.shared, read_numbers("shared", len(self.shared)), strict=True))
            second = {"f": substitute((writes[k] for k in sorted(self.second)), given)}
            result.append(
                Routine("second_half", "The rest of the vector field.", ("x", "t", "shared"), second)
            )
        return [routine.at(self.layout.bind("x")) for routine in result]

    def order(self) -> list[float]:
        """Where sizes are fixed: each coordinate and its place in a state, those of the first half first."""
        turns = sorted(enumerate(self._offsets()), key=lambda turn: turn[0] in self.second)
        return [number for k, place in turns for number in (k, place.data)]

    def _offsets(self) -> list[Node]:
        starts = {arrays.source("state", name): offset for name, offset in self.layout.offsets.items()}
        return [index.combine("iadd", starts[x.args[0]], x.args[1]) for x in self.stored]

    def places(self) -> Routine:
        places = list(map(index.to_real, self._offsets()))
        halves = [real.number(k in self.second) for k in range(len(places))]
        vectors = [[matrix.array(v[span]) for span in self.dynamics.slices] for v in (places, halves)]
        doc = "For each tangent coordinate, its place in a state; then whether it is in the second half."
        return Routine("places", doc, (), {"out": self.layout.write_tangents(*vectors)}, hot=False)
