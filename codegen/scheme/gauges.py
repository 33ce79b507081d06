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


def _with_last_bits(square: Node, scale: Node) -> Node:
    return square + real.select(real.less(0, square), (EPS * scale) * (EPS * scale), 0)


class _Weights(Routine):
    def slope(self, *varied: str) -> Routine:
        """Far ahead of a wave, the slope of a site's weight overflows. It then counts as zero."""
        slope = super().slope(*varied)
        return slope.at(
            {
                change: real.select(real.less(real.absolute(change), math.inf), change, 0)
                for change in (item.args[1] for item in slope.writes)
                if change.varies
            }
        )


class Gauges:
    """A probe holds the field F, the differential g, the speed, F's noise, `reserve` and any jitter of F."""

    def __init__(self, dynamics: Dynamics, layout: Layout, integrals: int, exact: bool) -> None:
        self.dynamics, self.layout, self.model = dynamics, layout, dynamics.model
        self._integrals, self._exact = integrals, exact
        self.uses_duals = uses_duals(self.model, integrals)

    def probe(self) -> Routine:
        dynamics = self.dynamics
        field = np.concatenate(dynamics.field)
        plain = [list(field), [real.ZERO] * len(field) if self._exact else roundings(list(field))]
        plain += [jitter(list(field))] if self.model.is_timed and not self._exact else []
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
        outputs = {"out": self.layout.write_tangents(*vectors)}
        return Routine("probe", doc, ("x", "t"), outputs, vectors=len(vectors)).at(self.layout.bind("x"))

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

    def _weights(self, probes: Sequence[Sequence[Tangent]], square: Tangent, h: Node) -> list[Tangent]:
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

        motion = mix([(1, square), (h * h, squares(speeds)), (self.uses_duals, squares(reserves))])
        reserve = mix((0.5, end) for end in reserves)
        return [self._by_run(weight, squares(pulls), motion, reserve), self._by_run(real.total, motion)]

    def weigh(self) -> Routine:
        read, (h,) = self.layout.read_tangent, read_numbers("h", 1)
        square = read("mean_square")
        if self._integrals > 1 and not self._exact:
            # Near a steady spin, a rounding of an integral must go to the last bits of what is large.
            square = [
                matrix.each(_with_last_bits, *parts) for parts in zip(square, read("scale"), strict=True)
            ]
        if self.uses_duals:
            noise = mix([(EPS * _NOISY_MOTION * h, read("before", 3))])
            square = mix([(1, square), (1, [part * part for part in noise])])
        probes = [[read(end, k) for k in (1, 2, 4)] for end in ("before", "after")]
        weights, inverse = map(self.layout.write_tangents, self._weights(probes, square, h))
        doc = "The automatic weights, from the probes at both ends of a step and its stages' mean square."
        inputs = ("h", "before", "after", "mean_square", "scale")
        return _Weights("weigh", doc, inputs, {"out": weights, "inverse": inverse if self.uses_duals else []})

    def square(self) -> Routine:
        outputs = {"out": self.layout.write_tangents([k * k for k in self.layout.read_tangent("k")])}
        return Routine("square", "The square of each entry of k.", ("k",), outputs)

    def weighted(self) -> Routine:
        parts = zip(self.layout.read_tangent("weights"), self.layout.read_tangent("k"), strict=True)
        outputs = {"out": self.layout.write_tangents([weights * k for weights, k in parts])}
        return Routine("weighted", "k times the automatic weights.", ("k", "weights"), outputs)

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
