"""The graph of a step in exact arithmetic, expanded into scalar formulas with each stage written out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ..graph import arrays, index, matrix, real
from ..graph.derivatives.forward import tangents
from ..graph.matrix import Array
from ..graph.node import Node
from ..graph.rewrite import substitute, substitute_in
from ..graph.time import TIME
from ..scheme.derivation import Derivation
from ..scheme.layout import read_numbers
from ..scheme.stage import differentials_of
from ..scheme.stage_graph import Apply, Combine, Operation, Over, Value, with_flags
from ..scheme.step import WEIGHS, Step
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


class Equations:
    """The unknowns are read from the sources "K0", "K1" and so on, and the step from "h"."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.dynamics, self._layout = derivation, derivation.dynamics, derivation.layout
        self.method, self.tableau = derivation.method, tableau(derivation.method)
        self.unknowns = [vector(derivation, f"K{j}") for j in range(self.method.stages)]
        (self.h,) = read_numbers("h", 1)
        #: For each value of the graph, its entries at each of its nodes.
        self._found: dict[Value, list[Array]] = {}

    @cached_property
    def _makers(self) -> dict[Value, Operation]:
        operations = with_flags(self._step.operations, {WEIGHS: self.derivation.may_weigh})
        return {value: operation for operation in reversed(operations) for value in operation.results}

    @property
    def _step(self) -> Step:
        return self.derivation.graph

    def _given(self, value: Value) -> list[Array] | None:
        """What a kernel's loop hands to the graph."""
        step, h, derivation = self._step, self.h, self.derivation
        if value is step.k:
            return [np.concatenate(k) for k in self.unknowns]
        if value is step.at_start:
            at = self._layout.bind("state", "x")
            return [_entries(derivation.of_step["probe"].writes, at)]
        if value is step.clock:
            return [matrix.array([real.absolute(h) * real.absolute(self.dynamics.drive) / 2])]
        numbers = {
            step.h: [[h]],
            step.span: [[h]],
            step.closing: [[TIME + h]],
            step.target: [derivation.integrals],
            step.times: [[TIME + share * h] for share in self.tableau.nodes],
            step.quadrature_times: [[TIME + share * h] for share in self.tableau.points],
        }
        return [matrix.array(one) for one in numbers[value]] if value in numbers else None

    def _value(self, value: Value) -> list[Array]:
        if value not in self._found:
            if (given := self._given(value)) is not None:
                self._found[value] = given
            elif isinstance(operation := self._makers[value], Combine):
                self._found[value] = self._combined(operation)
            else:
                self._found |= self._applied(operation)
        return self._found[value]

    def _combined(self, operation: Combine) -> list[Array]:
        table, source = getattr(self.tableau, operation.table), self._value(operation.source)
        rows = [table] if operation.result.over is Over.STEP else table
        return [mix((factor, [part]) for factor, part in zip(row, source, strict=True))[0] for row in rows]

    def _applied(self, operation: Apply) -> dict[Value, list[Array]]:
        nodes = {Over.STEP: 1, Over.STAGES: self.method.stages, Over.QUADRATURE: self.method.quadrature}
        found: dict[Value, list[Array]] = {value: [] for value in operation.results}
        outputs = {name: value for name, value in operation.outputs.items() if value in found}
        writes = [item for name in outputs for item in operation.routine.outputs[name]]
        ends = np.cumsum([len(operation.routine.outputs[name]) for name in outputs])[:-1]
        for j in range(nodes[operation.over]):
            at: dict[Node, Node] = {}
            for role, value in operation.inputs.items():
                assert isinstance(value, Value)
                at |= self._binding(role, value, j if value.over is operation.over else 0)
            for value, part in zip(outputs.values(), np.split(_entries(writes, at), ends), strict=True):
                found[value].append(part)
        return found

    def _binding(self, role: str, value: Value, node: int) -> dict[Node, Node]:
        """Replacements that give a routine's input `role` the value at one node."""
        if value is self._step.x:
            return self._layout.bind("state", role)
        entries = self._value(value)[node]
        if value.kind == "state":
            return self._layout.bind(self._split(entries, self.dynamics.points), role)
        if value.kind == "number":
            return dict(zip(read_numbers(role, len(entries)), entries, strict=True))
        loads = [part for a in range(value.count) for part in self._layout.read_tangent(role, a)]
        return dict(zip(np.concatenate(loads), entries, strict=True))

    @staticmethod
    def _split(entries: Array, like: list[Array]) -> list[Array]:
        """By factor. Of several vectors, this gives the first."""
        return np.split(entries, np.cumsum([len(part) for part in like]))[: len(like)]

    def _tangent(self, value: Value) -> Tangent:
        return self._split(self._value(value)[0], self.unknowns[0])

    @property
    def eta(self) -> Tangent:
        return self._tangent(self._step.eta)

    @property
    def centre(self) -> list[Array]:
        return self._split(self._value(self._step.centre)[0], self.dynamics.points)

    @property
    def end(self) -> list[Array]:
        return self._split(self._value(self._step.arrival)[0], self.dynamics.points)

    @property
    def average(self) -> Tangent:
        """The quadrature of H's differential, at the first stage."""
        return self._tangent(self._step.average)

    @property
    def weights(self) -> Tangent | None:
        """The automatic W, if the problem asks for it."""
        return self._tangent(self._step.weights) if self.derivation.may_weigh else None

    @property
    def corrections(self) -> list[Node]:
        return list(self._value(self._step.alpha)[0]) if self.method.keeps_energy else []

    @cached_property
    def residual(self) -> Array:
        pairs = zip(self._value(self._step.k), self._value(self._step.right_sides), strict=True)
        return np.concatenate([mix([(1, [k]), (-self.h, [side])])[0] for k, side in pairs])

    @cached_property
    def jacobian(self) -> Array:
        """For a family it is applied to the direction in the sources "dK0" and so on, and is one column."""
        if self.derivation.family:
            keys = [(j, str(k)) for j in range(self.method.stages) for k in range(len(self.unknowns[0]))]
            seeds = [{arrays.source(f"K{j}", k): arrays.source(f"dK{j}", k) for j, k in keys}]
        else:
            seeds = [{unknown: real.ONE} for one in self.unknowns for part in one for unknown in part]
        return matrix.array([tangents(self.residual, seed) for seed in seeds]).T

    def at_centre(self, values: Array) -> Array:
        """Formulas of the state, at the centre of the step, where the sources "V" are the inverse weights."""
        at = self._layout.bind(self.centre) | {TIME: TIME + self.h / 2}
        if self._inverts_weights:
            inverse = self._value(self._step.inverse_weights)[0]
            at |= dict(zip(np.concatenate(vector(self.derivation, "V")), inverse, strict=True))
        return substitute_in(values, at)

    @property
    def _inverts_weights(self) -> bool:
        return self.derivation.may_weigh and self.derivation.gauges.uses_duals

    @property
    def central_differential(self) -> Tangent:
        """G of a single stage."""
        inverse = vector(self.derivation, "V") if self._inverts_weights else None
        return [self.at_centre(part) for part in differentials_of(self.dynamics, inverse)[0]]


def _entries(writes: Sequence[Node], at: Mapping[Node, Node]) -> Array:
    return matrix.array(substitute([item.args[1] for item in writes], at))
