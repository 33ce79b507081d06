"""The equations of a whole step as one graph: what a kernel's loops put together, in exact arithmetic."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..graph import arrays, index, matrix, real
from ..graph.derivatives import rules
from ..graph.derivatives.forward import tangents
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.rewrite import substitute, substitute_in
from ..graph.time import TIME
from ..scheme import correction
from ..scheme.derivation import Derivation
from ..scheme.layout import read_numbers
from ..scheme.stage import Chart, differentials_of, stage
from ..scheme.tableau import tableau
from ..system.dynamics import Tangent, mix


def vector(derivation: Derivation, role: str) -> Tangent:
    """A tangent vector whose factor number k is read from the source (role, k)."""
    return [
        matrix.array(
            [
                arrays.load(arrays.source(role, str(k)), index.position(factor.site, width, d))
                for d in range(width)
            ]
        )
        for k, factor in enumerate(derivation.model.factors)
        for width in [factor.space.dimension]
    ]


class _Side(NamedTuple):
    """What a step takes from a stage."""

    field: Tangent
    directions: list[Tangent]
    work: list[Node]
    norm: Node
    clock: Node


class Equations:
    """The unknowns are read from the sources "K0", "K1" and so on, and the step from "h"."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.dynamics = derivation, derivation.dynamics
        self.method, self.tableau = derivation.method, tableau(derivation.method)
        self.unknowns = [vector(derivation, f"K{j}") for j in range(self.method.stages)]
        self.eta = self._blend(self.tableau.weights)
        self.centre, self.end = derivation.step(
            self.dynamics.points, derivation.whole_move(self.dynamics.points, self.eta)
        )
        (self.h,) = read_numbers("h", 1)

    @property
    def _at_end(self) -> dict[Node, Node]:
        return self.derivation.layout.bind(self.end) | {TIME: TIME + self.h}

    def _blend(self, weights: list[float]) -> Tangent:
        return mix(zip(weights, self.unknowns, strict=True))

    def _at(self, chart: Chart, share: float) -> dict[Node, Node]:
        """Replacements that move a formula to the chart's point and its time, and give it the step's ends."""
        layout, c = self.derivation.layout, self.derivation.layout.bind(self.centre, "c")
        point = [substitute_in(part, c) for part in chart.point()]
        ends = layout.bind("state", "start") | layout.bind(self.end, "end")
        return layout.bind(point) | c | ends | {TIME: TIME + share * self.h}

    def _chart(self, path: list[float] | None, plain: bool = False) -> Chart:
        y = None if path is None else self._blend(path)
        return Chart(self.dynamics, self.derivation.layout.read_state("c"), y, plain)

    def _moved(self, v: Tangent, chart: Chart, share: float) -> Tangent:
        at = self._at(chart, share)
        return [substitute_in(part, at) for part in v]

    @cached_property
    def averages(self) -> list[list[Tangent]]:
        """For each stage, the quadrature of each integral's differential."""
        charts = [self._chart(path, self.method.plain) for path in self.tableau.quadrature_path]
        pulled = [
            [
                self._moved(chart.pull(self.dynamics.differential(value)), chart, share)
                for chart, share in zip(charts, self.tableau.points, strict=True)
            ]
            for value in self.derivation.integrals
        ]
        return [[mix(zip(row, g, strict=True)) for g in pulled if charts] for row in self.tableau.average]

    @cached_property
    def weights(self) -> list[Tangent]:
        """The automatic W and its inverse, if the problem asks for them."""
        derivation, gauges = self.derivation, self.derivation.gauges
        if not (derivation.may_weigh and derivation.model.automatic_metric):
            return []
        start = [self.dynamics.differential(derivation.integrals[0]), self.dynamics.speed(), gauges.reserve()]
        end = [[substitute_in(part, self._at_end) for part in vector] for vector in start]
        squares = ([part * part for part in k] for k in self.unknowns)
        return gauges.weights([start, end], mix(zip(self.tableau.weights, squares, strict=True)), self.h)

    @cached_property
    def stages(self) -> list[_Side]:
        derivation, result = self.derivation, []
        count = len(derivation.integrals)
        rows = zip(self.unknowns, self.tableau.nodes, self.tableau.path, self.averages, strict=True)
        for k, share, path, averages in rows:
            chart = self._chart(path if self.method.stages > 1 else None)
            if not self.method.keeps_energy:
                field = self._moved(chart.unpush(derivation.sides.uncorrected()), chart, share)
                result.append(_Side(field, [], [], real.ZERO, real.ZERO))
                continue
            # The averages are formulas of the start, so they go in while the rest moves to the stage.
            stand_ins = [vector(derivation, f"G{a}") for a in range(len(averages))]
            weighted, reach, given = k, None, list(zip(stand_ins, averages, strict=True))
            if self.weights:
                weighted, reach = vector(derivation, "Z"), vector(derivation, "V")
                given += [
                    (weighted, [w * part for w, part in zip(self.weights[0], k, strict=True)]),
                    (reach, self.weights[1]),
                ]
            found = stage(chart, k, weighted, reach, stand_ins, [real.ZERO] * count, derivation.two_point)
            at = self._at(chart, share)
            for stand_in, average in given:
                at |= dict(zip(np.concatenate(stand_in), np.concatenate(average), strict=True))
            field, *directions = ([substitute_in(p, at) for p in v] for v in (found.field, *found.directions))
            *work, norm, clock = substitute([*found.work, found.norm, found.clock], at)
            result.append(_Side(field, directions, work, norm, clock))
        return result

    @cached_property
    def corrections(self) -> list[Node]:
        if not self.method.keeps_energy:
            return []
        weighted = list(zip(self.tableau.weights, self.stages, strict=True))
        before = self.derivation.integrals
        drive = real.absolute(self.h * self.dynamics.drive)
        *after, last_drive = substitute([*before, drive], self._at_end)
        clock = real.total(b * one.clock for b, one in weighted) + (drive + last_drive) / 2
        norm = real.total(b * one.norm for b, one in weighted)
        names = correction.AFTER, correction.TARGET, correction.WORK, correction.NORM
        works = (real.total(b * one.work[a] for b, one in weighted) for a in range(len(before)))
        return [
            rules.to_node(correction.exact(), dict(zip(names, values, strict=True)))
            for values in zip(after, before, works, [norm + clock] + [norm] * (len(before) - 1), strict=True)
        ]

    @cached_property
    def residual(self) -> Array:
        sides = [
            mix([(1, one.field), *zip(self.corrections, one.directions, strict=True)]) for one in self.stages
        ]
        parts = [mix([(1, k), (-self.h, side)]) for k, side in zip(self.unknowns, sides, strict=True)]
        return np.concatenate([part for one in parts for part in one])

    @cached_property
    def jacobian(self) -> Array:
        """For a family it is applied to the direction in the sources "dK0" and so on, and is one column."""
        if self.derivation.family:
            keys = [(j, str(k)) for j in range(self.method.stages) for k in range(len(self.eta))]
            seeds = [{arrays.source(f"K{j}", k): arrays.source(f"dK{j}", k) for j, k in keys}]
        else:
            seeds = [{unknown: real.ONE} for one in self.unknowns for part in one for unknown in part]
        return matrix.array([tangents(self.residual, seed) for seed in seeds]).T

    def at_centre(self, values: Array) -> Array:
        """Formulas of the state, at the centre of the step. Automatic weights go in for the sources "V"."""
        at = self.derivation.layout.bind(self.centre) | {TIME: TIME + self.h / 2}
        if self.weights:
            at |= dict(
                zip(*map(np.concatenate, (vector(self.derivation, "V"), self.weights[1])), strict=True)
            )
        return substitute_in(values, at)

    @property
    def central_differential(self) -> Tangent:
        """G of a single stage."""
        reach = vector(self.derivation, "V") if self.weights else None
        return [self.at_centre(part) for part in differentials_of(self.dynamics, reach)[0]]
