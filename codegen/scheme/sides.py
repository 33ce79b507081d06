"""The routines that give the right sides of a step's stages, their corrections, and the work done at them."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..graph import real
from ..graph.derivatives.forward import tangents
from ..graph.node import Node
from ..methods import Method
from ..system.dynamics import Dynamics, Tangent, mix
from . import correction
from .clock import Signals
from .layout import Layout, read_numbers, write_numbers
from .routine import Routine
from .stage import Chart, Stage, stage


class Sides:
    """`count` integrals are kept. `inverse_weights` are the automatic ones, if there may be any.

    If it is `exact`, the formulas are those of exact arithmetic, without the guards against rounding.
    """

    def __init__(
        self,
        dynamics: Dynamics,
        layout: Layout,
        method: Method,
        count: int,
        inverse_weights: Tangent | None,
        exact: bool,
    ) -> None:
        self.dynamics, self.model, self.layout, self.method = dynamics, dynamics.model, layout, method
        self.count, self.exact, self._inverse_weights = count, exact, inverse_weights
        self.two_point = self.model.discrete_bivector is not None and method.stages == 1 and method.implicit
        self._c, self._y = layout.read_state("c"), layout.read_tangent("y")

    def routines(self, halves: list[Routine]) -> dict[str, Routine]:
        """By name. In a kernel with time, their input `t` holds what the routine "signals" gives."""
        found = [self._field()]
        found += [self._stage()] if self.method.implicit else []
        found += [self._power()] if self.model.is_driven or self.model.dissipation else []
        found += halves
        if self.model.is_timed and not self.exact:
            signals = Signals(found)
            found = [*map(signals.used_by, found), signals.routine()]
        return {routine.name: routine for routine in found}

    def uncorrected(self) -> Tangent:
        """The right side of a method that makes no correction."""
        if not self.two_point:
            return self.dynamics.field
        g = self.dynamics.covector(self.model.hamiltonian)
        return self.dynamics.forced(self.dynamics.flow(g, self.model.discrete_bivector or ()))

    def _field(self) -> Routine:
        at_centre = self.method.stages == 1 and self.method.centred
        chart = Chart(self.dynamics, self._c, None if at_centre else self._y, self.method.plain)
        outputs = {"f": self.layout.write_tangents(chart.unpush(self.dynamics.field))}
        return Routine("field", "The vector field at y in the chart about c.", ("c", "y", "t"), outputs).at(
            chart.binding(self.layout)
        )

    @functools.cached_property
    def _stage_chart(self) -> Chart:
        at_centre = self.method.stages == 1 and self.method.implicit
        return Chart(self.dynamics, self._c, None if at_centre else self._y)

    @functools.cached_property
    def _corrected(self) -> Stage:
        read, count = self.layout.read_tangent, self.count
        averages = [read("average", a) for a in range(count)] if self.method.quadrature else None
        k, weighted = read("k"), read("z" if self._inverse_weights else "k")
        bands = [real.ZERO] * count if self.exact else read_numbers("band", count)
        return stage(self._stage_chart, k, weighted, self._inverse_weights, averages, bands, self.two_point)

    def _at_stage(self, name: str, doc: str, more: str, outputs: dict[str, list[Node]]) -> Routine:
        inputs = ("x", "band", "end", "c", "y", "t", "k", "z", "inverse_weights", "average", more)
        at = self._stage_chart.binding(self.layout) | self.layout.bind("x", "start")
        return Routine(name, doc, inputs, outputs).at(at)

    def _stage(self) -> Routine:
        if self.method.keeps_energy:
            found = self._corrected
            field, directions = found.field, found.directions
            sums = [*found.work, found.norm, found.independence, found.clock]
            sums = sums if self.model.is_driven else sums[:-1] if self.count > 1 else sums[:-2]
        else:
            field, directions, sums = self._stage_chart.unpush(self.uncorrected()), [], []
        outputs = {"f": self.layout.write_tangents(field), "p": self.layout.write_tangents(*directions)}
        doc = "The right side of a stage is h (f + sum of alpha p). `sums` holds each G.K, then K.W K."
        return self._at_stage("stage", doc, "h", outputs | {"sums": write_numbers(sums)})

    def _power(self) -> Routine:
        dynamics = self.dynamics
        if self.method.keeps_energy:
            powers = self._corrected.powers(read_numbers("alpha", self.count))
        else:
            powers = dynamics.powers(dynamics.covector(self.model.hamiltonian))
        writes = write_numbers([*powers, dynamics.drive, real.absolute(dynamics.drive)])
        doc = "At a stage: the power of the forces, that of the dissipation, dH/dt and its size."
        return self._at_stage("power", doc, "alpha", {"out": writes})

    def correction(self) -> Routine:
        count = self.count
        target, bands = read_numbers("target", count), read_numbers("band", count)
        *reached, drive = read_numbers("reached", count + 1)
        *work, norm, _, clock = read_numbers("totals", count + 3)
        norms = [norm] * count
        if self.model.is_driven:
            # The stages may miss how H varies in time, so both ends add to the time's weight.
            (h,), (at_start,) = read_numbers("h", 1), read_numbers("clock", 1)
            clock = clock + real.absolute(h) * drive / 2
            jitter, share = read_numbers("blur", 2)
            norms[0], bands[0] = norm + (clock + at_start), bands[0] + (jitter + share * clock)
        rows = zip(reached, target, bands, work, norms, strict=True)
        terms = [dict(zip(correction.TERMS, row, strict=True)) for row in rows]
        alpha = correction.exact_alpha if self.exact else correction.alpha
        doc = "The Gonzalez correction of each integral, and its denominator, from the means of `sums`."
        return Correction(
            "correction",
            doc,
            ("target", "band", "reached", "totals", "h", "clock", "blur"),
            {"alpha": write_numbers(map(alpha, terms)), "norms": write_numbers(norms)},
            terms=terms,
        )

    def corrected(self) -> Routine:
        read, alpha = self.layout.read_tangent, read_numbers("alpha", self.count)
        side = mix([(1, read("f")), *((factor, read("p", a)) for a, factor in enumerate(alpha))])
        doc = "f + sum of alpha p, at one stage."
        return Routine(
            "corrected", doc, ("f", "p", "alpha"), {"out": self.layout.write_tangents(side)}, False
        )


@dataclass(frozen=True)
class Correction(Routine):
    """Its derivative is SymPy's of the whole formula, arranged so that nothing with units is squared."""

    #: For each integral, the values of `correction.TERMS`.
    terms: Sequence[Mapping[Any, Node]] = ()

    def slope(self, *varied: str) -> Routine:
        writes = []
        for values in self.terms:
            moving = [values[name] for name in correction.MOVING]
            changes = dict(zip(correction.MOVING, tangents(moving, self.seeds(varied)), strict=True))
            writes.append(correction.d_alpha(values, changes))
        return self.as_slope(varied, {"d_alpha": write_numbers(writes)})
