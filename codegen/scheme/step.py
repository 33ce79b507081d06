"""The step, stated once. A kernel's functions, their derivatives and what `derive` prints all come from here.

With the unknowns K_j, the weights b_j and the method's other tables:

    eta    = sum of b_j K_j                  the increment
    c, x'  = the centre and the end of the step eta from x
    y_j    = sum of path_jk K_k              the stages, in the chart about c
    G_j    = the differential at y_j, or its average over the nodes of a quadrature
    Z_j    = W K_j                           with the Euclidean or the automatic weights W
    alpha  = (H(x') - target - sum of b_j G_j.K_j) / sum of b_j K_j.Z_j,     one for each first integral
    K_j    = h (f_j + sum of alpha p_j)      the stage equations
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ..methods import Method
from .routine import Routine
from .stage_graph import (
    ZERO,
    Apply,
    Choice,
    Combine,
    Graph,
    Operand,
    Operation,
    Over,
    Value,
    derivative,
    needed,
    with_flags,
)

#: The flags: whether W is automatic, and whether the iteration has already put the stages' states in place.
WEIGHS, PLACED = "weighs", "placed"


class Step:
    """`routines` are those of a `Derivation`, by name. `count` integrals are kept."""

    def __init__(self, method: Method, count: int, routines: Mapping[str, Routine], places: bool) -> None:
        self.method, self._count, self._routines, self._places = method, count, routines, places
        signals = len(routines["signals"].writes) if "signals" in routines else 1

        # What is known before the stages are solved.
        self.x, self.carry = Value("x", "state"), Value("carry", "state")
        self.h, self.span, self.closing, self.clock = (
            Value(name, "number", is_scalar=True) for name in ("h", "span", "closing", "clock")
        )
        self.times = Value("signal", "number", signals, Over.STAGES)
        self.quadrature_times = Value("point_times", "number", 1, Over.QUADRATURE)
        self.target, self._band = Value("target", "number", count), Value("band", "number", count)
        self.at_start = Value("before", "tangent", routines["probe"].vectors)

        self.k = Value("k", "tangent", 1, Over.STAGES)
        self.eta = self.k if method.stages == 1 else Value("eta", "tangent")
        self._y = Value("y", "tangent", 1, Over.STAGES)
        self.centre, self._end = Value("c", "state"), Value("end", "state")
        self._reached = Value("reached", "number", count + 1)
        self.average = Value("average", "tangent", count, Over.STAGES)
        self.weights, self.inverse_weights = Value("weights", "tangent"), Value("inverse_weights", "tangent")
        self._weighted = Value("weighted", "tangent", 1, Over.STAGES)
        self._f, self._p = Value("f", "tangent", 1, Over.STAGES), Value("p", "tangent", count, Over.STAGES)
        self.alpha = Value("alpha", "number", count)
        #: The right sides of the stage equations over h, and the state after the step.
        self.right_sides = Value("out", "tangent", 1, Over.STAGES) if method.keeps_energy else self._f
        self.arrival, self._lost = Value("out", "state"), Value("lost", "state")

    def _apply(self, name: str, outputs: Mapping[str, Value], **given: Operand | None) -> Apply:
        return Apply(self._routines[name], given, outputs)

    def _mean(self, name: str, count: int) -> tuple[Value, Value, list[Operation]]:
        """Numbers at each stage, their weighted mean, and what finds that."""
        if self.method.stages == 1:
            both = Value(name, "number", count, Over.STAGES)
            return both, both, []
        each, mean = Value(f"stage_{name}", "number", count, Over.STAGES), Value(name, "number", count)
        return each, mean, [Combine("weights", each, mean)]

    @cached_property
    def _increment(self) -> list[Operation]:
        return [] if self.eta is self.k else [Combine("weights", self.k, self.eta)]

    @cached_property
    def _stages(self) -> list[Operation]:
        return [*self._increment, Combine("path", self.k, self._y)]

    @cached_property
    def _centre(self) -> Apply:
        return self._apply("centre", {"c": self.centre}, x=self.x, eta=self.eta)

    @cached_property
    def _ends(self) -> Apply:
        outputs = {"c": self.centre, "end": self._end, "reached": self._reached}
        return self._apply("ends", outputs, x=self.x, eta=self.eta, t=self.closing)

    @cached_property
    def _averaging(self) -> list[Operation]:
        if not self.method.quadrature:
            return []
        points = Value("points", "tangent", 1, Over.QUADRATURE)
        pulled = Value("pulled", "tangent", self._count, Over.QUADRATURE)
        return [
            Combine("quadrature_path", self.k, points),
            self._apply("pullback", {"g": pulled}, c=self.centre, y=points, t=self.quadrature_times),
            Combine("average", pulled, self.average),
        ]

    @cached_property
    def _weighing(self) -> list[Operation]:
        """The automatic W. It comes from both ends of the step, which keeps that symmetric."""
        if "weigh" not in self._routines:
            return []
        one_stage = self.method.stages == 1
        mean_square = Value("mean_square", "tangent", 1, Over.STAGES if one_stage else Over.STEP)
        squares = mean_square if one_stage else Value("squares", "tangent", 1, Over.STAGES)
        end, at_end = Value("far", "state"), replace(self.at_start, name="after")
        weigh = self._apply(
            "weigh",
            {"out": self.weights, "inverse": self.inverse_weights},
            h=self.h,
            before=self.at_start,
            after=at_end,
            mean_square=mean_square,
            scale=Value("iteration.scale", "tangent"),
        )
        operations: list[Operation] = [
            self._apply("square", {"out": squares}, k=self.k),
            *([] if one_stage else [Combine("weights", squares, mean_square)]),
            self._arrive(end, Value("far_lost", "state")),
            self._apply("probe", {"out": at_end}, x=end, t=self.closing),
            weigh,
            self._apply("weighted", {"out": self._weighted}, k=self.k, weights=self.weights),
        ]
        return [replace(operation, guard=(WEIGHS, True)) for operation in operations]

    def _arrive(self, end: Value, lost: Value) -> Apply:
        return self._apply("arrive", {"out": end, "lost": lost}, x=self.x, carry=self.carry, eta=self.eta)

    def _at_stages(self, name: str, outputs: Mapping[str, Value], **more: Operand) -> Apply:
        given: dict[str, Operand] = {"x": self.x, "band": self._band, "end": self._end, "t": self.times}
        given |= {"c": self.centre, "y": self._y, "k": self.k, "average": self.average}
        given |= {"z": Choice(WEIGHS, self._weighted, self.k)}
        given |= {"inverse_weights": Choice(WEIGHS, self.inverse_weights, Value("ones", "tangent"))}
        return self._apply(name, outputs, **given | more)

    @cached_property
    def _with_corrections(self) -> list[Operation]:
        """Up to f, p and alpha."""
        method, stages, placed = self.method, self._stages, {}
        if self._places:
            stages = [*self._increment, replace(stages[-1], guard=(PLACED, False))]
            states = Value("states", "state", 1, Over.STAGES)
            placed = {"c": Choice(PLACED, states, self.centre), "y": Choice(PLACED, ZERO, self._y)}
        sums, totals, summing = self._mean("totals", len(self._routines["stage"].outputs["sums"]))
        stage = self._at_stages("stage", {"f": self._f, "p": self._p, "sums": sums}, h=self.span, **placed)
        operations = [*stages, *self._weighing, self._ends, *self._averaging, stage]
        if not method.keeps_energy:
            return operations
        correction = self._apply(
            "correction",
            {"alpha": self.alpha, "norms": Value("norms", "number", self._count)},
            target=self.target,
            band=self._band,
            reached=self._reached,
            totals=totals,
            h=self.h,
            clock=self.clock,
            blur=Value("time_rounding", "number", 2),
        )
        return [*operations, *summing, correction]

    @cached_property
    def _adding(self) -> list[Operation]:
        if not self.method.keeps_energy:
            return []
        return [self._apply("corrected", {"out": self.right_sides}, f=self._f, p=self._p, alpha=self.alpha)]

    def _graph(self, name: str, doc: str, operations: list[Operation], outputs: list[Value]) -> Graph:
        """With the start, its carry and the unknowns as inputs."""
        return Graph(name, doc, [self.x, self.carry, self.k], outputs, needed(operations, outputs))

    @cached_property
    def finish(self) -> Graph:
        doc = "The state after the step with the stages k from x, and what rounding took from it."
        operations = [*self._increment, self._arrive(self.arrival, self._lost)]
        return self._graph("finish", doc, operations, [self.arrival, self._lost])

    @cached_property
    def equations(self) -> Graph:
        """The whole right sides. A kernel finds them in two parts, since its iteration may hold alpha."""
        operations = with_flags([*self._with_corrections, *self._adding], {PLACED: False})
        return replace(self._graph("right_sides", "", operations, [self.right_sides]), flags=[WEIGHS])

    @cached_property
    def _field(self) -> Graph:
        doc = "The vector field at each stage: the right side over h, with no correction and no quadrature."
        field = self._apply("field", {"f": self._f}, c=self.centre, y=self._y, t=self.times)
        return self._graph("stage_fields", doc, [*self._stages, self._centre, field], [self._f])

    @property
    def operations(self) -> list[Operation]:
        """Those of the stage equations and of the finish."""
        solved = self.equations.operations if self.method.implicit else []
        return [*self._increment, self._centre, *solved, *self.finish.operations]

    def graphs(self) -> list[Graph]:
        """The functions that most runs need."""
        result = [self.finish]
        if self.method.implicit:
            doc = "The vector field f at each stage. It leaves the corrections in w.alpha and w.p."
            parts = needed(self._with_corrections, [self._f, self.alpha])
            result += [
                self._field,
                Graph("stage_terms", doc, self.finish.inputs, [self._f], parts, [WEIGHS, PLACED]),
            ]
        if self._adding:
            doc = "The whole right sides over h, from the f of `stage_terms`."
            result.append(
                Graph("add_corrections", doc, [self._f], [self.right_sides], self._adding, hot=False)
            )
        if "power" in self._routines:
            each, mean, summing = self._mean("powers", len(self._routines["power"].writes))
            power = self._at_stages("power", {"out": each}, alpha=replace(self.alpha, name="held_alpha"))
            centre = self._ends if "end" in power.inputs else self._centre
            operations = [*self._stages, *self._weighing, centre, *self._averaging, power, *summing]
            doc = "The results of `power`, averaged over the stages."
            result.append(replace(self._graph("mean_powers", doc, operations, [mean]), flags=[WEIGHS]))
        return result

    def fallback_graphs(self) -> list[Graph]:
        """Those that only the fallback solvers need."""
        result = []
        if self.method.implicit:
            result += [
                derivative(graph, self.k, f"{graph.name}_slope") for graph in (self._field, self.equations)
            ]
        if self._weighing:
            operations = with_flags([*self._increment, *self._weighing], {WEIGHS: True})
            doc = "Leaves the automatic weights of the step with the stages k in the workspace."
            graph = self._graph("find_weights", doc, operations, [self.weights])
            result.append(replace(graph, outputs=[], hot=False))
        return result
