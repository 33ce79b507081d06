"""From a Lagrangian or constraints to what the methods take: an energy and a vector field that keeps it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..._base.errors import ProblemError
from ..graph import arrays, dense, index, matrix, real
from ..graph.angles import with_sine_tables
from ..graph.derivatives import calculus
from ..graph.derivatives.forward import tangents
from ..graph.derivatives.hessian import direct, hessian, unstored
from ..graph.derivatives.reverse import Gradient
from ..graph.matrix import Array
from ..graph.node import Node, walk
from ..graph.switches import may_jump
from ..graph.time import TIME, reads_time
from ..model import Constraints, Factor, Impulses, Inertia, Mechanics, Model, Pair, Quantity
from .constraints import Bound
from .dynamics import Dynamics, Tangent, mix


def lowered(model: Model) -> Model:
    """The same system with its `mechanics` worked out."""
    if (given := model.mechanics) is None:
        return model
    stated = (*model.motion(), *filter(None, [given.lagrangian]), *given.constraints)
    model = replace(
        model, mechanics=None, is_mechanical=True, automatic_metric=not model.metric, stated=stated
    )
    if given.lagrangian is not None:
        sizes = {pair.sources[0]: pair.space.base.size for pair in given.pairs if pair.count is None}
        (lagrangian,) = with_sine_tables(direct([given.lagrangian]), sizes)
        lagrangian = unstored(lagrangian, [pair.sources[1] for pair in given.pairs])
        model, multipliers = _Lagrange(model, given, lagrangian).model()
    else:
        model, multipliers = _dirac(model, given)
    recorded = [Quantity("multipliers", multipliers)] if len(multipliers) else []
    return replace(model, outputs=(*model.outputs, *recorded))


def _own(pair: Pair) -> tuple[Array, Array]:
    """The constraints of the pair's space: on the position, and on the velocity or the momentum."""
    if pair.bundle is None:
        return matrix.zeros(0), matrix.zeros(0)
    q, v = pair.values()
    if pair.bundle.is_embedded:
        return pair.bundle.equations(q), calculus.derivative(pair.bundle.equations, q, v)
    return matrix.zeros(0), matrix.array([matrix.dot(normal, v) for normal in pair.bundle.base.normals(q)])


def _sets(model: Model, pairs: Sequence[Pair], positions: Array, rates: Array) -> tuple[Constraints, ...]:
    """The problem's own constraints joined with those of the single spaces, then those of each family."""
    single = [(positions, rates), *(_own(pair) for pair in pairs if pair.count is None)]
    joined = tuple(np.concatenate(parts) for parts in zip(*single, strict=True))
    found = []
    for positions, rates in (joined, *(_own(pair) for pair in pairs if pair.count is not None)):
        read = {node.data[1] for node in walk([*positions, *rates]) if node.op == "source" and node.varies}
        numbers = tuple(k for k, factor in enumerate(model.factors) if read.intersection(factor.names))
        found += [Constraints(numbers, positions, rates)] if len(rates) else []
    return tuple(found)


def _dirac(model: Model, given: Mechanics) -> tuple[Model, Array]:
    """Hamilton's equations plus those of each constraint, times what keeps them all."""
    dynamics, nothing = Dynamics(model), matrix.zeros(0)
    sets = _sets(model, given.pairs, nothing, nothing)
    if model.bivector is None:
        return replace(model, constraints=sets, is_mechanical=False), nothing

    def held(vector: Tangent) -> tuple[Tangent, Array]:
        terms, found = [(real.ONE, vector)], []
        for bound in (Bound(model, one) for one in sets):
            zero = [matrix.zeros(len(part)) for part in vector]
            flows = [dynamics.flow(bound.into(zero, g), model.bivector or ()) for g in bound.gradients]
            brackets = matrix.product(bound.gradients, matrix.array([bound.of(flow) for flow in flows]).T)
            found.append(matrix.solve(brackets, matrix.product(bound.gradients, bound.of(vector))))
            terms += zip(-found[-1], flows, strict=True)
        return mix(terms), found[0][: len(given.constraints)] if found else nothing

    def stored(vector: Tangent) -> tuple[Array, ...]:
        return tuple(
            f.space.velocity(x, v) for f, x, v in zip(model.factors, dynamics.points, vector, strict=True)
        )

    free, _ = held(dynamics.unforced)
    rates = matrix.array([dynamics.inner(dynamics.covector(value), free) for value in given.constraints])
    if reads_time(rates):
        raise ProblemError(
            "constraints: their rates depend on the time, since the hamiltonian's velocities do; "
            "write the system with a lagrangian"
        )
    sets = _sets(model, given.pairs, given.constraints, rates)
    (field, multipliers), (force, more) = held(dynamics.unforced), held(dynamics.force)
    inertias = tuple(
        Inertia(None, arrays.pack(bound.gradients[: len(one.positions)].flat), len(one.positions))
        for one in sets
        for bound in [Bound(model, one)]
    )
    model = replace(model, bivector=None, vector_field=stored(field), forces=model.forces and stored(force))
    return replace(model, constraints=sets, inertias=inertias), multipliers + more


class _Lagrange:
    """Euler and Lagrange's equations, or Poincare's, solved for the accelerations block by block.

    One block has all single variables, and each other the variables of one site.
    """

    def __init__(self, model: Model, given: Mechanics, lagrangian: Node) -> None:
        self._model, self._given, self._lagrangian, self._pairs = model, given, lagrangian, given.pairs
        sources = [source for pair in self._pairs for source in pair.sources]
        self._gradient = Gradient([(lagrangian, real.ONE)], sources)
        self._moves = {pair: pair.space.rate(*pair.values()) for pair in self._pairs}
        self._along = self._seeds(0, self._moves)
        self._scaling = self._seeds(1, {pair: pair.values()[1] for pair in self._pairs})
        self._systems: list[tuple[Sequence[Pair], Node]] = []
        self._constraint_rates = matrix.array(tangents(given.constraints, self._along))

    def _seeds(self, which: int, changes: dict[Pair, Array]) -> dict[Node, Node]:
        """What moves the positions (0) or the velocities (1) of some pairs by these changes."""
        seeds = {}
        for pair, change in changes.items():
            writes = [
                arrays.write(index.position(pair.site, len(change), k), value, pair.loops)
                for k, value in enumerate(change)
            ]
            size = index.combine("imul", pair.count or 1, len(change))
            seeds[pair.sources[which]] = arrays.scatter(size, writes, once=True)
            seeds |= dict(zip(pair.values()[which], change, strict=True))
        return seeds

    def _slope(self, pair: Pair, which: int) -> Array:
        width = len(pair.values()[which])
        found = self._gradient.by_array(pair.sources[which], index.combine("imul", pair.count or 1, width))
        return matrix.array(arrays.at_site(found, pair.site, width))

    def _pull(self, pair: Pair) -> Array:
        """The momentum's rate that is not due to an acceleration or to the time."""
        (q, v), momentum = pair.values(), self._slope(pair, 1)
        torque = calculus.transposed(partial(pair.space.rate, q), len(v), self._slope(pair, 0))
        return matrix.array(
            torque + pair.space.swirl(v, momentum) - matrix.array(tangents(momentum, self._along))
        )

    def _masses(self, pairs: Sequence[Pair], stride: int) -> list[Node]:
        if pairs[0].count is None:
            return hessian(
                self._lagrangian, {pair.sources[1]: len(pair.values()[1]) for pair in pairs}, stride
            )
        momenta = np.concatenate([self._slope(pair, 1) for pair in pairs])
        units = [{pair: unit} for pair in pairs for unit in matrix.eye(len(pair.values()[1]))]
        columns = [tangents(momenta, self._seeds(1, unit)) for unit in units]
        return [
            arrays.write(i * stride + j, m) for j, column in enumerate(columns) for i, m in enumerate(column)
        ]

    def _block(self, pairs: Sequence[Pair], pushes: dict[str, Array]) -> tuple[Array, Inertia]:
        """The accelerations and then the multipliers, in a column with the forces and one for them alone."""
        velocities = np.concatenate([pair.values()[1] for pair in pairs])
        rates = [
            *(self._constraint_rates if pairs[0].count is None else ()),
            *(r for p in pairs for r in _own(p)[1]),
        ]
        n, size, loops = len(velocities), len(velocities) + len(rates), frozenset(pairs[0].loops)
        normals = [
            matrix.each(Gradient([(rate, real.ONE)], velocities, loops).by_real, velocities) for rate in rates
        ]
        writes = self._masses(pairs, size)
        for k, normal in enumerate(normals, n):
            writes += [
                arrays.write(at, -v) for j, v in enumerate(normal) for at in (k * size + j, j * size + k)
            ]
        system, momenta = (
            arrays.scatter(size * size, writes),
            np.concatenate([self._slope(p, 1) for p in pairs]),
        )
        self._systems.append((pairs, system))
        # What the time does to the momenta changes the energy, and so is counted among the forces.
        push = np.concatenate([pushes[pair.velocity] for pair in pairs]) - matrix.array(
            tangents(momenta, {TIME: real.ONE})
        )
        free = [*np.concatenate([self._pull(pair) for pair in pairs]), *tangents(rates, self._along)]
        alone = matrix.array([*push, *[0] * len(rates)])
        sides = matrix.array([free + alone, alone]).T
        if all(value is real.ZERO for value in push):
            solved = np.column_stack([dense.solve_with(system, sides[:, :1]), sides[:, 1]])
        else:
            solved = dense.solve_with(system, sides)
        coupling: tuple[tuple[Node, Node], ...] = ()
        if any(pair.count is not None for pair in self._pairs):
            own = matrix.product(matrix.entries(system, size, size)[:n, :n], velocities)
            coupling = tuple(zip(tangents(momenta, self._scaling), own, strict=True))
        return solved, Inertia(
            system, arrays.pack(v for normal in normals for v in normal), len(rates), coupling
        )

    def model(self) -> tuple[Model, Array]:
        model, inertias, multipliers = self._model, [], matrix.zeros(0)
        pushes = _by_name(
            model, model.forces or [matrix.zeros(factor.space.size) for factor in model.factors]
        )
        total = {pair.position: move for pair, move in self._moves.items()}
        force = {name: matrix.zeros(len(move)) for name, move in total.items()}
        for count in dict.fromkeys(pair.count for pair in self._pairs):
            pairs = [pair for pair in self._pairs if pair.count is count]
            solved, inertia = self._block(pairs, pushes)
            *parts, rest = np.split(solved, np.cumsum([len(pair.values()[1]) for pair in pairs]))
            for pair, part in zip(pairs, parts, strict=True):
                total[pair.velocity], force[pair.velocity] = part.T
            if count is None:
                multipliers = rest[: len(self._given.constraints), 0]
            inertias.append(inertia)
        is_forced = model.forces is not None or any(
            v is not real.ZERO for part in force.values() for v in part
        )
        (action,) = tangents([self._lagrangian], self._scaling)
        return replace(
            model,
            hamiltonian=action - self._lagrangian,
            vector_field=by_factor(model, {name: matrix.array(total[name] - force[name]) for name in total}),
            total_field=by_factor(model, total) if is_forced else None,
            forces=by_factor(model, force) if is_forced else None,
            constraints=_sets(model, self._pairs, self._given.constraints, self._constraint_rates),
            inertias=tuple(inertias),
            impulses=self._impulses() if may_jump([self._lagrangian, action]) else None,
        ), multipliers

    def _impulses(self) -> Impulses:
        momenta = {pair.position: matrix.zeros(len(move)) for pair, move in self._moves.items()}
        response = dict(momenta)
        for pairs, system in self._systems:
            pushes = [Factor(p.names, p.space, p.count).point("push")[p.space.base.size :] for p in pairs]
            push, size = np.concatenate(pushes), math.isqrt(arrays.size_of(system).data)
            solved = dense.solve_with(system, matrix.array([[*push, *[0] * (size - len(push))]]).T)[:, 0]
            for pair, part in zip(pairs, np.split(solved, np.cumsum(list(map(len, pushes)))), strict=False):
                momenta[pair.velocity], response[pair.velocity] = self._slope(pair, 1), part
        return Impulses(self._pairs, by_factor(self._model, momenta), by_factor(self._model, response))


def _by_name(model: Model, parts: Sequence[Array]) -> dict[str, Array]:
    return {
        name: piece
        for factor, part in zip(model.factors, parts, strict=True)
        for name, piece in zip(
            factor.names, np.split(part, [math.prod(factor.space.shapes[0])]), strict=False
        )
    }


def by_factor(model: Model, pieces: dict[str, Array]) -> tuple[Array, ...]:
    return tuple(np.concatenate([pieces[name] for name in factor.names]) for factor in model.factors)
