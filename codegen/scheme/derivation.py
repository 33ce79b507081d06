"""Every formula that the loops of a kernel call, for one model and one method."""

from __future__ import annotations

import functools
import math
from dataclasses import replace

import numpy as np

from ..graph import arrays, index, matrix, real
from ..graph.derivatives.forward import tangents
from ..graph.matrix import Array
from ..graph.node import Node, make, placeholders
from ..graph.rewrite import substitute
from ..graph.switches import may_jump, switches_in
from ..methods import Method
from ..model import Model
from ..system.ambient import AmbientDynamics
from ..system.constraints import Bound
from ..system.dynamics import Dynamics, Tangent
from .clock import Clock
from .control import features, units
from .control.adaptive import Adaptive
from .control.features import features_in
from .control.holding import Holding
from .control.watching import Watching
from .gauges import Gauges, jitter
from .halves import Halves
from .layout import Layout, Points, read_numbers, starts, write_numbers, write_sites
from .phases import has_phases
from .routine import Routine
from .sides import Sides
from .stage import EPS, Chart, differentials_of, sharpened
from .step import Step

#: The largest dimension for which Newton's method may keep a dense Jacobian.
DENSE = 64
#: Up to this dimension a Jacobian costs less than the iterations that it saves.
NEWTON_FIRST = 8
#: From this many stages on, the error of a step can be read off its own polynomial.
MODAL_STAGES = 4


class Derivation:
    """The routines of a kernel. A point is a state, then its first integrals, then their dead bands."""

    def __init__(self, model: Model, method: Method, exact: bool = False) -> None:
        """If it is `exact`, its formulas are for showing, with no held switch or guard against rounding."""
        self.clock, self.exact = Clock(model), exact
        bound = [v for one in model.constraints for v in (*one.positions, *one.rates)]
        self._stated = list(model.stated or model.motion())
        self.energy_may_jump = may_jump([model.hamiltonian])
        self.field_may_jump = may_jump(self._stated) or bool(switches_in([model.hamiltonian, *bound]))
        #: Whether a velocity or a constraint may jump at a switch, which a fixed step must then land on.
        self.splits = model.impulses is not None or bool(switches_in(bound))
        self.holding = Holding([] if exact else [*model.motion(), *bound, *model.stated])
        self.features = features.rewritten(features_in(self._stated), self.holding.held)
        self.event_features = features_in([event.when for event in model.events], of_events=True)
        # Results and events are not held: they are the formulas as written.
        model = replace(model.rewritten(self.holding.held), outputs=model.outputs, events=model.events)
        dynamics_of = AmbientDynamics if method.ambient else Dynamics
        #: Without the units of adaptive steps, which a result must not depend on.
        self._plain = dynamics_of(model)
        self.dynamics = (
            self._plain if exact else dynamics_of(units.with_units(model, Layout(self._plain.model)))
        )
        self.model = model = self.dynamics.model
        if not (model.has_energy or model.integrals):
            method = replace(method, keeps_energy=False, quadrature=0)
        # At a turning point a derived field's duals change too fast for an average to keep the order.
        self._drops_average = bool(method.quadrature) and model.is_mechanical
        method = replace(method, quadrature=0) if model.is_mechanical else method
        self.method, self.layout = method, Layout(model)
        self.timed, self.driven = model.is_timed, model.is_driven
        #: Whether a run keeps account of work and dissipation.
        self.accounts = self.timed or model.forces is not None or bool(model.dissipation)
        self.spaces = [factor.space for factor in model.factors]
        self.family = any(factor.count is not None for factor in model.factors)
        #: The integrals that a step keeps. Other methods only measure H.
        self.integrals = self.dynamics.integrals if method.keeps_energy else [model.hamiltonian]
        self.dense = method.implicit and not self.family and self.layout.tangent_size.data <= DENSE
        #: The return to constraints makes the correction depend on each change of the stages.
        self.freezes = method.stages > 1 and not (method.quadrature or model.constraints)
        #: With few stages, a family leaves the lanes to its sites.
        self.sites_in_lanes = self.family and max(method.stages, method.quadrature) <= 2
        by_halves = self.freezes and not self.sites_in_lanes and all(space.is_linear for space in self.spaces)
        self.halves = Halves(self.dynamics, self.layout) if by_halves else None
        self.newton_first = (
            self.dense
            and not (by_halves or model.constraints)
            and self.layout.tangent_size.data <= NEWTON_FIRST
        )
        conserves = model.has_energy and (model.bivector is not None or model.is_mechanical)
        #: Whether a mode may decay, so that a stiff adaptive step takes Radau's rule.
        self.may_decay = method.stages > 1 and not (conserves and not model.forces and not model.dissipation)
        #: Whether there are constraints outside the families, which come first and may become dependent.
        self.may_be_singular = method.implicit and any(
            len(one.positions) and not bound.loops
            for one, bound in zip(model.constraints[:1], self.dynamics.bounds, strict=False)
        )
        self.recorded = [*model.integrals, *model.outputs]
        self.gauges = Gauges(self.dynamics, self.layout, len(self.integrals), exact)
        misses_extrema = method.keeps_energy and self.gauges.uses_duals and self.dynamics.leaves_space
        #: Whether a step may have to be projected: where integrals are dependent, or H is at an extremum that
        #: stages off the space do not see.
        self.projects = len(self.integrals) > 1 or misses_extrema
        #: Whether the vector field alone costs much less than the whole right side.
        self.cheap_field = method.stages > 1 or self.projects
        #: Whether the correction may take its weights from the step: as asked, or where no metric is given.
        self.may_weigh = method.keeps_energy and not model.metric and (model.automatic_metric or not exact)
        #: Whether a point ends with what rounding took from each sum x + eta.
        self.carries = any(space.is_linear for space in self.spaces)
        self._inverse_weights = self.layout.read_tangent("inverse_weights") if self.may_weigh else None
        self.sides = Sides(
            self.dynamics, self.layout, method, len(self.integrals), self._inverse_weights, exact
        )
        self.two_point = self.sides.two_point
        self.adaptive = Adaptive(self.dynamics, self.layout, len(self.integrals))
        self.watching = Watching(self.dynamics, self.layout, self.holding)
        self._c, self._x = self.layout.read_state("c"), self.layout.read_state("x")
        self._y, self._eta = self.layout.read_tangent("y"), self.layout.read_tangent("eta")
        self._move = self.whole_move(self._x, self._eta)
        self._middle, self._end = self.step(self._x, self._move)

    @functools.cached_property
    def of_step(self) -> dict[str, Routine]:
        """The routines that `graph` is made of, by name."""
        method, gauges = self.method, self.gauges
        halves = self.halves.routines() if self.halves and not self.exact else []
        found = [self.centre(), self._arrive(), gauges.probe(), *self.sides.routines(halves).values()]
        found += [self._ends()] if method.implicit else []
        found += [self._pullback()] if method.quadrature else []
        found += [self.sides.correction(), self.sides.corrected()] if method.keeps_energy else []
        found += [gauges.square(), gauges.weigh(), gauges.weighted()] if self.may_weigh else []
        return {routine.name: routine for routine in found}

    @functools.cached_property
    def graph(self) -> Step:
        return Step(self.method, len(self.integrals), self.of_step, places=self.halves is not None)

    def notices(self) -> list[str]:
        """What a fixed step leaves out of the problem or of the method."""
        name, found = self.method.name, []
        if self.model.discrete_bivector is not None and not self.two_point:
            found.append(
                f"discrete_bivector: {name} does not use it, and takes `bivector` at its stages; only the "
                "implicit methods of order 2 do, such as gonzalez"
            )
        if self._drops_average:
            found.append(
                f"{name} does not average the differential of a system with a Lagrangian or constraints, "
                "and takes it at the stages; name an ambient or gonzalez method, which need no average"
            )
        return found

    def routines(self) -> list[Routine]:
        """Those that most runs need."""
        method = self.method
        result = [self.sizes(), self.level(), self.measure(), *self.of_step.values()]
        if self.halves:
            result.append(self.halves.places())
        if self.clock.jumps:
            result.append(self.clock.passes_break())
        if method.keeps_energy:
            result.append(self.adaptive.directions())
        if method.keeps_energy and (self.driven or self.model.dissipation):
            result.append(self.adaptive.gauss_power())
        if self.newton_first:
            result.append(self.slopes())
        gauges, adaptive = self.gauges, self.adaptive
        result += [
            self.gap(),
            adaptive.rates(self.features),
            adaptive.by_coordinate(),
            adaptive.frequency(self._stated),
        ]
        result += [gauges.parts(), *([gauges.peaks()] if self.family else []), gauges.turn()]
        if self.model.events or self.holding.slots:
            result += [self.locate(), adaptive.by_entry()]
        if self.may_be_singular:
            result.append(adaptive.regularity())
        if units.has_units(self.model):
            result.append(units.routine(self.dynamics, self.layout, self.integrals))
        if self.event_features:
            result.append(adaptive.event_excess(self.event_features))
        return [*result, *self.watching.routines(), self.observe()]

    def fallback_routines(self) -> list[Routine]:
        """Those that serve only hard steps, or calls from Python."""
        method, result = self.method, [self.gradients()]
        if self.dynamics.leaves_space:
            result.append(self.trivialised())
        if method.implicit and method.stages == 1:
            result.append(self.discrete())
        if method.implicit and not self.dense:
            result.append(self.slope_along())
        if self.dense and not self.newton_first:
            result.append(self.slopes())
        return [replace(routine, fallback=True) for routine in result]

    def whole_move(self, x: Points, eta: Tangent) -> Tangent:
        """eta, plus what brings the step from x back to the constraints."""

        def step(bound: Bound, move: Array) -> tuple[Array, Array]:
            centre, end = self.step(x, bound.into(eta, move))
            return bound.of(centre), bound.of(end)

        for bound in self.dynamics.bounds:
            eta = bound.into(eta, bound.whole_move(functools.partial(step, bound), bound.of(eta)))
        return eta

    def step(self, x: Points, eta: Tangent) -> tuple[Points, Points]:
        """The centre and the end of the step eta from x."""
        if not self.method.centred:
            return x, Chart(self.dynamics, x, eta).point()
        c = [space.centre(*parts) for space, *parts in zip(self.spaces, x, eta, strict=True)]
        return c, [space.arrive(*parts) for space, *parts in zip(self.spaces, x, c, eta, strict=True)]

    def may_have_casimirs(self) -> bool:
        """Whether the bivector depends on the state, beyond what a sphere's own equation accounts for.

        The norm of a complex state is kept as they are.
        """
        dynamics = self.dynamics
        if has_phases(dynamics):
            return True
        covector = [matrix.array(np.sqrt(2 + np.arange(span.start, span.stop))) for span in dynamics.slices]
        rates = dynamics.apply(self.model.bivector or (), covector)
        parts = zip(dynamics.charted.factors, rates, strict=True)
        return any(rate.varies for f, part in parts if f.space.is_group for rate in part)

    def sizes(self) -> Routine:
        scales = [space.scale(x) for space, x in zip(self.spaces, self._x, strict=True)]
        doc = "For each tangent coordinate, the step that changes x by about its own size."
        return Routine("sizes", doc, ("x",), {"out": self.layout.write_tangents(scales)})

    def level(self) -> Routine:
        levels = []
        for factor, y in zip(self.model.factors, self._y, strict=True):
            runs = np.split(y, np.cumsum(factor.space.dimensions)[:-1])
            levels.append(
                matrix.array([arrays.peak_over(factor.loops, real.largest(r)) for r in runs for _ in r])
            )
        doc = "For each tangent coordinate, the largest magnitude in y within the same variable."
        return Routine("level", doc, ("y",), {"out": self.layout.write_tangents(levels)})

    def measure(self) -> Routine:
        bands = []
        for value in self.integrals:
            size = self.dynamics.gradient(value).sensitivity()
            bands.append(EPS * real.select(real.less(size, math.inf), size, real.absolute(value)))
        drive = (
            [real.absolute(self.dynamics.drive), EPS * jitter(self.integrals[:1])[0]] if self.driven else []
        )
        doc = "The integrals at x and their dead bands, eps times the sum of |v dH/dv|; |dH/dt| and jitter."
        outputs = {"out": write_numbers([*self.integrals, *bands]), "drive": write_numbers(drive)}
        return Routine("measure", doc, ("x", "t"), outputs).at(self.layout.bind("x"))

    def gradients(self) -> Routine:
        vectors = differentials_of(self.dynamics, self._inverse_weights)[: len(self.integrals)]
        doc = "The trivialised differential of H at x."
        if self.projects:
            vectors += [sharpened(self.dynamics, self._inverse_weights, g) for g in vectors]
            doc = "The trivialised differentials of the integrals at x, then their gradients in the metric."
        outputs = {"out": self.layout.write_tangents(*vectors)}
        return Routine("gradients", doc, ("x", "t", "inverse_weights"), outputs, hot=False).at(
            self.layout.bind("x")
        )

    def trivialised(self) -> Routine:
        charted = self.dynamics.charted
        outputs = {"out": Layout(charted.model).write_tangents(charted.differential(self.model.hamiltonian))}
        doc = "The right-trivialised differential of H at x."
        return Routine("trivialised", doc, ("x", "t"), outputs, hot=False).at(self.layout.bind("x"))

    def centre(self) -> Routine:
        doc = "The centre of the chart for the step eta from x."
        return Routine("centre", doc, ("x", "eta"), {"c": self.layout.write_state(self._middle)})

    def _ends(self) -> Routine:
        drive = [real.absolute(self.dynamics.drive)] if self.driven else []
        values = substitute([*self.integrals, *drive], self.layout.bind(self._end))
        outputs = {
            "c": self.layout.write_state(self._middle),
            "end": self.layout.write_state(self._end) if self.two_point else [],
            "reached": write_numbers(values) if self.method.keeps_energy else [],
        }
        doc = "The centre of the step eta from x, any end that the stages need, and the integrals there."
        return Routine("ends", doc, ("x", "eta", "t"), outputs)

    def _arrive(self) -> Routine:
        points, lost = (self._end, []) if self.exact else self._restored()
        doc = "The end of the step eta from x, returned to its space, and what rounding took from it."
        outputs = {
            "out": self.layout.write_state(points),
            "lost": self.layout.write_state(lost) if lost else [],
        }
        return Routine("arrive", doc, ("x", "carry", "eta"), outputs)

    def _restored(self) -> tuple[Points, Points]:
        points, lost = [], []
        parts = zip(self.spaces, self._x, self._move, self._end, self.layout.read_state("carry"), strict=True)
        for space, x, eta, end, carry in parts:
            move = space.velocity(x, eta) + (carry if space.is_linear else 0)
            straight = x + move
            restored = space.restore(straight if space.is_linear else end)
            # What does not move keeps its bits.
            held = [k for k, value in enumerate(restored) if value is not straight[k]]
            still = functools.reduce(real.both, (real.equal(straight[k], x[k]) for k in held), real.TRUE)
            points.append(matrix.each(functools.partial(real.select, still), straight, restored))
            # Exact where x is the larger, and only then does rounding add up.
            lost.append(
                matrix.each(real.frozen, move - (straight - x)) if space.is_linear else matrix.zeros(0)
            )
        for bound in self.dynamics.bounds:
            # Near a turning point, the rounding of the sum is large beside the velocity.
            points = bound.into(points, bound.at(bound.restored(), bound.of(points)))
        return points, lost

    def gap(self) -> Routine:
        parts = zip(self.spaces, self._x, self._c, strict=True)
        vector = [space.trivialise(x, c - x) for space, x, c in parts]
        doc = "The tangent vector from x to a nearby state c."
        return Routine("gap", doc, ("x", "c"), {"out": self.layout.write_tangents(vector)}, hot=False)

    def slope_along(self) -> Routine:
        dynamics, layout = self.dynamics, self.layout
        parts = zip(self.spaces, dynamics.points, dynamics.within_charts(self._y), strict=True)
        rates = [space.velocity(x, y) for space, x, y in parts]
        changes = tangents(np.concatenate(dynamics.field), layout.bind(rates))
        outputs = {"out": layout.write_tangents([matrix.array(changes[span]) for span in dynamics.slices])}
        doc = "The derivative of the vector field at c along y."
        return Routine("slope_along", doc, ("c", "t", "y"), outputs).at(layout.bind("c"))

    def slopes(self) -> Routine:
        # A centre moves with the unknowns, which cancels most of what the chart's own derivative adds.
        flat = placeholders(self.layout.tangent_size.data)
        y: Tangent = [matrix.array(flat[span]) for span in self.dynamics.slices]
        chart = Chart(self.dynamics, self._c, y)
        field = self.dynamics.field if self.method.centred else chart.unpush(self.dynamics.field)
        values = substitute(np.concatenate(field), chart.binding(self.layout))
        loop = index.loop(0, make("symbol", "int", data="DIRECTIONS"), depth=-1)
        along = np.concatenate(self.layout.read_tangent("axes", loop))
        changes = substitute(
            tangents(values, dict(zip(flat, along, strict=True))), dict.fromkeys(flat, real.ZERO)
        )
        writes = [arrays.write(index.position(loop, len(flat), d), v, [loop]) for d, v in enumerate(changes)]
        doc = "The derivative of the vector field at c along each of the axes, for Newton's method."
        return Routine("slopes", doc, ("c", "t", "axes"), {"out": writes})

    def _pullback(self) -> Routine:
        chart = Chart(self.dynamics, self._c, self._y, self.method.plain)
        vectors = [chart.pull(self.dynamics.differential(value)) for value in self.integrals]
        doc = "The differentials of the integrals at y in the chart about c, for the quadrature."
        outputs = {"g": self.layout.write_tangents(*vectors)}
        return Routine("pullback", doc, ("c", "y", "t"), outputs).at(chart.binding(self.layout))

    def discrete(self) -> Routine:
        (alpha,) = read_numbers("alpha", 1)
        parts = zip(self._y, self.dynamics.lower(self._eta), strict=True)
        vector = self.dynamics.within_charts([g + matrix.times(alpha, lowered) for g, lowered in parts])
        doc = "The discrete differential y + alpha W eta, tangent at c. `eta` has any automatic weights."
        outputs = {"out": self.layout.write_tangents(vector)}
        return Routine("discrete", doc, ("c", "y", "eta", "alpha"), outputs, hot=False).at(
            self.layout.bind("c")
        )

    def locate(self) -> Routine:
        # A straight chart leaves the space, and acos(s[0]) would turn that into an error of half the digits.
        parts = zip(self.spaces, Chart(self.dynamics, self._c, self._y).point(), strict=True)
        outputs = {
            "out": self.layout.write_state([one.restore(x) if one.is_linear else x for one, x in parts])
        }
        return Routine("locate", "The state at y in the chart about c.", ("c", "y"), outputs)

    def recorded_starts(self) -> list[Node]:
        """Where `observe` writes each recorded quantity, and where it ends."""
        return starts([1, *(index.combine("imul", q.count or 1, q.value.size) for q in self.recorded)])[1:]

    def observe(self) -> Routine:
        parts = zip(self._plain.factors, self.dynamics.points, strict=True)
        defects = [arrays.peak_over(f.loops, f.space.defect(x)) for f, x in parts]
        defects += [arrays.peak_over(bound.loops, bound.defect) for bound in self._plain.bounds]
        writes = write_numbers([real.largest(defects)])
        for quantity, start in zip(self.recorded, self.recorded_starts(), strict=False):
            writes += write_sites(quantity.value, quantity.count, start)
        doc = "The distance of x from its space, then the further integrals and the outputs."
        return Routine("observe", doc, ("x", "t"), {"out": writes}).at(self.layout.bind("x"))
