"""A problem as graphs: what the reader hands to the derivation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .graph import arrays, index, matrix
from .graph.matrix import Array
from .graph.node import Node
from .graph.time import reads_time
from .spaces.base import Space
from .spaces.bundles import Bundle


@dataclass(frozen=True)
class Parameter:
    """A run-time input, read from `arrays.source("parameter", name)` by rows.

    If `table` is set, the number of rows is free and `shape` is that of one row. A complex one is stored as
    pairs, and its shape ends with their axis.
    """

    name: str
    shape: tuple[int, ...]
    table: bool = False
    # The text of a parameter enters the digest that saved runs know their problem by.
    is_complex: bool = field(default=False, repr=False)

    @property
    def source(self) -> Node:
        return arrays.source("parameter", self.name)


@dataclass(frozen=True)
class Factor:
    """One entry of `group`: a space with its variables, or `count` copies of it.

    Each variable is read from `arrays.source(role, name)`, site by site and by rows. The role is "state",
    or "start" or "end" inside `discrete_bivector`.
    """

    names: tuple[str, ...]
    space: Space
    count: Node | None = None

    @property
    def loops(self) -> tuple[Node, ...]:
        """The loop over the sites, if there are any. Whatever belongs to one site depends on it."""
        return () if self.count is None else (index.loop(0, self.count),)

    @property
    def site(self) -> Node:
        return self.loops[0] if self.loops else index.integer(0)

    def point(self, role: str = "state") -> Array:
        """The stored numbers of one site."""
        widths = [math.prod(shape) for shape in self.space.shapes]
        return matrix.array(
            [
                arrays.load(arrays.source(role, name), index.position(self.site, width, k))
                for name, width in zip(self.names, widths, strict=True)
                for k in range(width)
            ]
        )


@dataclass(frozen=True)
class Block:
    """A square block on the diagonal of a matrix in tangent coordinates.

    Coordinates are counted factor by factor, a family's for one site. `entries` is None for the canonical
    bivector of the factor that begins at `start`. Coordinates in no block have zeros, or ones in a metric.
    """

    start: int
    entries: Array | None


@dataclass(frozen=True)
class Quantity:
    """A named result: an output or an integral. With a `count`, `value` depends on `index.loop(0, count)`."""

    name: str
    value: Array
    count: Node | None = None
    #: If so, `value` ends with an axis for the two parts.
    is_complex: bool = False


@dataclass(frozen=True)
class Event:
    name: str
    when: Node
    direction: Literal["up", "down", "both"]
    stop: bool


@dataclass(frozen=True)
class Pair:
    """A position with its velocity or its momentum. `bundle` is None for the cotangent bundle of a group."""

    position: str
    velocity: str
    bundle: Bundle | None
    count: Node | None

    @property
    def names(self) -> tuple[str, str]:
        return self.position, self.velocity

    @property
    def space(self) -> Bundle:
        assert self.bundle is not None
        return self.bundle

    @property
    def sources(self) -> list[Node]:
        return [arrays.source("state", name) for name in self.names]

    @property
    def loops(self) -> tuple[Node, ...]:
        return Factor(self.names, self.space, self.count).loops

    @property
    def site(self) -> Node:
        return Factor(self.names, self.space, self.count).site

    def values(self) -> tuple[Array, Array]:
        """The stored numbers of each, for one site."""
        point, size = Factor(self.names, self.space, self.count).point(), self.space.base.size
        return point[:size], point[size:]


@dataclass(frozen=True)
class Mechanics:
    """A Lagrangian and constraints as they were read. `codegen.mechanics` turns them into a vector field."""

    lagrangian: Node | None
    constraints: Array
    pairs: tuple[Pair, ...]


@dataclass(frozen=True)
class Constraints:
    """Formulas that stay zero, in the factors with these numbers: single ones, or each site of one family."""

    factors: tuple[int, ...]
    positions: Array
    rates: Array
    #: Of each tangent coordinate, for the normals. Without them those are Euclidean.
    units: Array | None = None


@dataclass(frozen=True)
class Inertia:
    """What must be regular for the accelerations to exist, as flat arrays."""

    #: The mass matrix, bordered by the `count` normals of the constraints.
    system: Node | None
    normals: Node
    count: int
    #: Pairs that are equal unless the mass matrix couples a family's sites to others.
    coupling: tuple[tuple[Node, Node], ...] = ()


@dataclass(frozen=True)
class Impulses:
    """What carries a Lagrangian across a jump. Each has an entry for each of `Factor.point`."""

    pairs: tuple[Pair, ...]
    #: dL/dv in the places of the velocities.
    momenta: tuple[Array, ...]
    #: The change of the velocities under an impulse, which the sources of the role "push" hold.
    response: tuple[Array, ...]


@dataclass(frozen=True)
class Model:
    """The structure of a problem, without the values of its parameters or its start."""

    factors: tuple[Factor, ...]
    parameters: tuple[Parameter, ...]
    hamiltonian: Node
    #: Exactly one of these two is given. The field has, for each factor, the rates of `Factor.point`.
    bivector: tuple[Block, ...] | None
    vector_field: tuple[Array, ...] | None
    discrete_bivector: tuple[Block, ...] | None
    metric: tuple[Block, ...]
    dissipation: tuple[Block, ...]
    integrals: tuple[Quantity, ...]
    outputs: tuple[Quantity, ...]
    events: tuple[Event, ...]
    #: The values of `define` that have a fixed shape, so that formulas can be shown in the user's names.
    definitions: Mapping[str, Array]
    #: Whether the correction takes its weights from the step. There is no `metric` then.
    automatic_metric: bool = False
    #: For each factor, what is added to the rates of `Factor.point`.
    forces: tuple[Array, ...] | None = None
    #: The field with the forces, where that is found at once. A load that they cancel then leaves nothing.
    total_field: tuple[Array, ...] | None = None
    #: If not, there is a vector field, and `hamiltonian` is zero.
    has_energy: bool = True
    #: The variables that are velocities or momenta.
    velocities: frozenset[str] = frozenset()
    #: What is still to be worked out.
    mechanics: Mechanics | None = None
    #: Whether the vector field was derived from that, and so is right by construction.
    is_mechanical: bool = False
    constraints: tuple[Constraints, ...] = ()
    inertias: tuple[Inertia, ...] = ()
    #: Only where the Lagrangian may jump.
    impulses: Impulses | None = None
    #: The formulas that the vector field was derived from, if it was.
    stated: tuple[Node, ...] = ()
    #: The imaginary parts of what must be real, each after its key.
    imaginary: tuple[tuple[str, Node], ...] = ()

    @property
    def is_timed(self) -> bool:
        """Whether any formula reads the time."""
        blocks = [block.entries for block in self.discrete_bivector or () if block.entries is not None]
        values = (node for value in (*blocks, *(one.value for one in self.outputs)) for node in value.flat)
        return reads_time([*self.motion(), *values, *(event.when for event in self.events)])

    @property
    def is_driven(self) -> bool:
        """Whether work is done: by forces, or by H's dependence on time."""
        return self.has_energy and (self.forces is not None or reads_time([self.hamiltonian]))

    def motion(self) -> list[Node]:
        """The formulas that decide the motion."""
        blocks = [*(self.bivector or ()), *self.dissipation]
        values = [
            *(block.entries for block in blocks if block.entries is not None),
            *(self.vector_field or ()),
            *(self.forces or ()),
            *(self.total_field or ()),
        ]
        return [self.hamiltonian, *(node for value in values for node in value.flat)]

    def rewritten(self, rewrite: Callable[[list[Node]], list[Node]]) -> Model:
        """The model with its formulas in another form."""

        def each(values: Array) -> Array:
            return matrix.array(rewrite(list(values.flat))).reshape(values.shape)

        def blocks(given: tuple[Block, ...]) -> tuple[Block, ...]:
            return tuple(
                one if one.entries is None else replace(one, entries=each(one.entries)) for one in given
            )

        if (given := self.mechanics) is not None:
            lagrangian = given.lagrangian and rewrite([given.lagrangian])[0]
            given = replace(given, lagrangian=lagrangian, constraints=each(given.constraints))
        if (impulses := self.impulses) is not None:
            momenta, response = (tuple(map(each, one)) for one in (impulses.momenta, impulses.response))
            impulses = replace(impulses, momenta=momenta, response=response)
        return replace(
            self,
            mechanics=given,
            impulses=impulses,
            constraints=tuple(
                replace(one, positions=each(one.positions), rates=each(one.rates)) for one in self.constraints
            ),
            hamiltonian=rewrite([self.hamiltonian])[0],
            bivector=self.bivector and blocks(self.bivector),
            vector_field=self.vector_field and tuple(map(each, self.vector_field)),
            total_field=self.total_field and tuple(map(each, self.total_field)),
            forces=self.forces and tuple(map(each, self.forces)),
            discrete_bivector=self.discrete_bivector and blocks(self.discrete_bivector),
            dissipation=blocks(self.dissipation),
            integrals=tuple(replace(one, value=each(one.value)) for one in self.integrals),
            outputs=tuple(replace(one, value=each(one.value)) for one in self.outputs),
            events=tuple(replace(one, when=rewrite([one.when])[0]) for one in self.events),
        )
