"""The formulas that size a step up: speeds, noise, automatic weights and turns."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ..graph import arrays, matrix, real
from ..graph.derivatives.forward import rounding
from ..graph.matrix import Array
from ..graph.node import Node, walk
from ..graph.time import TIME
from ..system.dynamics import Dynamics, Tangent, mix
from .correction import TINY
from .layout import Layout, read_numbers, write_numbers
from .routine import Routine
from .stage import EPS, uses_duals

#: A motion of up to this many roundings may be noise, and then gets next to no weight.
_NOISY_MOTION = 1e4
#: A shift of a position lasts, so the momenta take this many times its share of a correction.
_RESERVE = 64.0


def roundings(values: Sequence[Node], blurred: bool = False) -> list[Node]:
    """For each value, its rounding error over eps.

    If `blurred`, the time is rounded too, and the inputs "blur" and "time_blur" add to the sizes of all.
    """
    sizes: dict[Node, Node] = {}
    for node in walk(values):
        if node is TIME:
            sizes |= {node: real.absolute(node) + read_numbers("time_blur", 1)[0]} if blurred else {}
        elif node.op == "load" and node.args[0].op == "source" and node.varies:
            blur = arrays.load(arrays.source("blur", node.args[0].data[1]), node.args[1]) if blurred else 0
            sizes[node] = real.absolute(node) + blur
    return _finite(rounding(values, sizes))


def jitter(values: Sequence[Node]) -> list[Node]:
    """For each value, the error over eps that the rounding of the time brings."""
    return _finite(rounding(values, {TIME: real.absolute(TIME)}))


def _finite(sizes: Sequence[Node]) -> list[Node]:
    return [real.select(real.less(size, math.inf), size, 0) for size in sizes]


class Gauges:
    """A probe holds the field F, the differential g, the speed, F's noise, `reserve` and any jitter of F."""

    def __init__(self, dynamics: Dynamics, layout: Layout, integrals: int) -> None:
        self.dynamics, self.layout, self.model = dynamics, layout, dynamics.model
        self.uses_duals = uses_duals(self.model, integrals)

    def probe(self) -> Routine:
        dynamics = self.dynamics
        field = np.concatenate(dynamics.field)
        plain = [list(field), roundings(list(field))]
        plain += [jitter(list(field))] if self.model.is_timed else []
        # Only the automatic weights are ever differentiated.
        first, *noises = ([matrix.each(real.frozen, v[span]) for span in dynamics.slices] for v in plain)
        vectors = [
            first,
            dynamics.across(dynamics.differential(dynamics.integrals[0])),
            dynamics.speed(),
            noises[0],
            self.reserve(),
            *noises[1:],
        ]
        doc = "At x: the vector field, the differential of H, the speed, and the field's rounding over eps."
        return Routine("probe", doc, ("x", "t"), {"out": self.layout.write_tangents(*vectors)}).at(
            self.layout.bind("x")
        )

    @property
    def reserve_factor(self) -> float:
        """Where energy is exchanged, a high factor keeps long steps from converging."""
        model = self.model
        return 1.0 if model.is_timed or model.forces is not None or model.dissipation else _RESERVE

    def reserve(self) -> Tangent:
        """What the sizes of the momenta add to the automatic weights.

        A force that is nearly zero can take up no energy, but the momentum that it acts on can. With duals
        this is the momentum's size. With a bivector it is |g p|, for the position that p moves.
        """
        dynamics = self.dynamics
        sizes, moved = dynamics.momentum_sizes, [~mask for mask in dynamics.is_momentum]
        if self.uses_duals:
            return sizes
        pulls = [matrix.each(real.absolute, g) for g in dynamics.differential(self.model.hamiltonian)]
        energies = dynamics.terms_of_skew([g * g * size for g, size in zip(pulls, sizes, strict=True)])

        def mean(energy: Node, speed: Node) -> Node:
            return real.select(real.less(TINY, speed), energy / speed, 0)

        parts = zip(moved, energies, dynamics.terms_of_skew(pulls), strict=True)
        return [np.where(mask, matrix.each(mean, *rest), matrix.zeros()) for mask, *rest in parts]

    def _by_run(self, function: Callable[..., Node], *vectors: Tangent) -> Tangent:
        """For each coordinate, `function` of its run in each of the vectors."""
        result = []
        for factor, *parts in zip(self.model.factors, *vectors, strict=True):
            runs = zip(*(np.split(part, np.cumsum(factor.space.runs)[:-1]) for part in parts), strict=True)
            result.append(matrix.array([value for run in runs for value in [function(*run)] * len(run[0])]))
        return result

    def weights(self, probes: Sequence[Sequence[Tangent]], stir: Tangent, h: Node) -> list[Tangent]:
        """The automatic W and its inverse, from the stages' mean square and from both ends of the step.

        Each end gives g, the speed and the reserve. With a bivector, K.W K is an energy, and the correction
        changes no force or momentum by more than the share alpha of itself. With duals, each run's own
        motion, or a momentum's size, has the length 1.
        """
        pulls, speeds, reserves = zip(*probes, strict=True)

        def squares(ends: Sequence[Tangent]) -> Tangent:
            return mix((0.5, [part * part for part in end]) for end in ends)

        def weight(pull: Array, motion: Array, reserve: Array) -> Node:
            above, below = real.total(pull), real.total(motion)
            if self.uses_duals:
                return real.select(real.less(TINY, below), 1 / below, 0)
            # A coordinate that H does not read keeps its momentum exactly.
            energy = real.select(real.less(0, above), real.total(reserve), 0)
            moves = real.less(TINY + TINY * real.larger(above, energy), below)
            return real.select(moves, real.sqrt(above / below) + self.reserve_factor * energy / below, 0)

        motion = mix([(1, stir), (h * h, squares(speeds)), (self.uses_duals, squares(reserves))])
        reserve = mix((0.5, end) for end in reserves)
        return [self._by_run(weight, squares(pulls), motion, reserve), self._by_run(real.total, motion)]

    def weigh(self) -> Routine:
        read, (h,) = self.layout.read_tangent, read_numbers("h", 1)
        stir = read("stir")
        if self.uses_duals:
            noise = mix([(EPS * _NOISY_MOTION * h, read("before", 3))])
            stir = mix([(1, stir), (1, [part * part for part in noise])])
        probes = [[read(end, k) for k in (1, 2, 4)] for end in ("before", "after")]
        vectors = self.weights(probes, stir, h)[: 1 + self.uses_duals]
        doc = (
            "The automatic weights, from the probes at both ends of a step and the mean square of its stages."
        )
        return Routine(
            "weigh", doc, ("h", "before", "after", "stir"), {"out": self.layout.write_tangents(*vectors)}
        )

    def parts(self) -> Routine:
        own = [
            f.space.pooled(y) for f, y in zip(self.model.factors, self.layout.read_tangent("y"), strict=True)
        ]
        doc = "For each tangent coordinate, the largest magnitude in y within its run."
        return Routine("parts", doc, ("y",), {"out": self.layout.write_tangents(own)})

    def peaks(self) -> Routine:
        peaks = [
            matrix.each(functools.partial(arrays.peak_over, factor.loops), part)
            for factor, part in zip(self.model.factors, self.layout.read_tangent("y"), strict=True)
        ]
        doc = "For each tangent coordinate, the largest of y at any site of its family."
        return Routine("peaks", doc, ("y",), {"out": self.layout.write_tangents(peaks)})

    def turn(self) -> Routine:
        parts = zip(self.model.factors, self.layout.read_tangent("y"), strict=True)
        square = real.largest(arrays.peak_over(f.loops, f.space.turn(y)) for f, y in parts)
        doc = "The largest share that the step y takes of the most that a chart can turn."
        return Routine("turn", doc, ("y",), {"out": write_numbers([real.sqrt(square)])})
