"""The routines that give the right sides of a step's stages, their corrections, and the work done at them."""

from __future__ import annotations

import functools
from typing import Any

from ..graph import real
from ..graph.node import Node
from ..methods import Method
from ..system.dynamics import Dynamics, Tangent
from . import correction
from .clock import Signals
from .layout import Layout, read_numbers, write_numbers
from .routine import Routine
from .stage import Chart, Stage, stage


class Sides:
    """`count` integrals are kept. `reach` is the inverse of the automatic weights, if there may be any."""

    def __init__(
        self, dynamics: Dynamics, layout: Layout, method: Method, count: int, reach: Tangent | None
    ) -> None:
        self.dynamics, self.model, self.layout, self.method, self.count = (
            dynamics,
            dynamics.model,
            layout,
            method,
            count,
        )
        self.two_point = self.model.discrete_bivector is not None and method.stages == 1 and method.implicit
        self._c, self._y, self._reach = layout.read_state("c"), layout.read_tangent("y"), reach

    def routines(self, halves: list[Routine]) -> dict[str, Routine]:
        """By name. With time, their input `t` holds what the routine "signals" gives."""
        found = [self._field()]
        found += [self._stage()] if self.method.implicit else []
        found += [self._power()] if self.model.is_driven or self.model.dissipation else []
        found += halves
        if self.model.is_timed:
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
        weighted, bands = read("z" if self._reach else "k"), read_numbers("band", count)
        return stage(self._stage_chart, read("k"), weighted, self._reach, averages, bands, self.two_point)

    def _at_stage(self, name: str, doc: str, more: str, outputs: dict[str, list[Node]]) -> Routine:
        inputs = ("x", "band", "end", "c", "y", "t", "k", "z", "reach", "average", more)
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

    def _correction_inputs(self, prefix: str = "") -> list[dict[Any, Node]]:
        count = self.count
        after, target, band = (read_numbers(prefix + role, count) for role in ("after", "target", "band"))
        *work, norm, _, clock = read_numbers(prefix + "totals", count + 3)
        norms = [norm + clock if self.model.is_driven else norm] + [norm] * (count - 1)
        names = correction.AFTER, correction.TARGET, correction.BAND, correction.WORK, correction.NORM
        rows = zip(after, target, band, work, norms, strict=True)
        return [dict(zip(names, values, strict=True)) for values in rows]

    def correction(self) -> Routine:
        doc = "The Gonzalez correction of each integral. `totals` holds the sums of each G.K, then of K.W K."
        writes = write_numbers(map(correction.alpha, self._correction_inputs()))
        return Routine("correction", doc, ("target", "band", "after", "totals"), {"alpha": writes})

    def correction_slope(self) -> Routine:
        writes = write_numbers(
            map(correction.d_alpha, self._correction_inputs(), self._correction_inputs("d_"))
        )
        inputs = ("target", "band", "after", "totals", "d_after", "d_totals")
        doc = "The directional derivative of `correction`."
        return Routine("correction_slope", doc, inputs, {"d_alpha": writes}, hot=False)
