"""The keys `lagrangian` and `constraints`, and the pairs of variables that they are about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...graph import complexes, matrix
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ...graph.real import ZERO
from ...graph.time import reads_time
from ...model import Factor, Mechanics, Pair
from ...spaces.base import Space
from ...spaces.bundles import Bundle
from ...spaces.flat import ComplexVelocities, Flat
from ...spaces.group import Group
from ..documents.document import Item
from ..formulas.evaluate import as_array, real_part
from ..formulas.scope import Scope
from ..formulas.values import scalar
from ..syntax.tree import RefusalError
from .blocks import says
from .variables import split_key


def factors_of(names: Sequence[str], space: Space, count: Node | None) -> list[Factor]:
    """The velocity on a group is a vector beside its element."""
    if isinstance(space, Bundle) and isinstance(space.base, Group):
        velocities = (ComplexVelocities if space.is_complex else Flat)(space.written_shapes[1])
        return [Factor((names[0],), space.base, count), Factor((names[1],), velocities, count)]
    return [Factor(tuple(names), space, count)]


def read_mechanics(
    keys: Mapping[str, Item],
    owners: Mapping[str, Item],
    pairs: Sequence[Pair],
    names: Sequence[str],
    scope: Scope,
) -> Mechanics | None:
    """None if the methods can take the problem as it is. `names` are those of all the variables."""
    is_bound = any(pair.bundle is not None and pair.bundle.is_embedded for pair in pairs)
    if not ("lagrangian" in keys or "constraints" in keys or is_bound):
        return None
    for key, remedy in (
        ("dissipation", "write the drag under `forces`"),
        ("discrete_bivector", "leave it out"),
    ):
        if key in keys:
            raise keys[key].error(
                f"it cannot go with a lagrangian, constraints or a manifold's bundle; {remedy}"
            )
    lagrangian = None
    if item := keys.get("lagrangian"):
        moving = {
            name: pair for pair in pairs if pair.bundle and pair.bundle.is_tangent for name in pair.names
        }
        for name in names:
            if name not in moving:
                raise owners[name].error(
                    f"{name} has no velocity for the lagrangian; write `q, v: tangent(...)`"
                )
        _check_forces(keys.get("forces"), moving)
        with item.blamed():
            own = replace(scope, label=item.label)
            lagrangian = scalar(real_part(as_array(item.tree(), own), own))
    constraints = matrix.zeros(0)
    if item := keys.get("constraints"):
        if lagrangian is None and not _is_canonical(keys.get("bivector"), scope):
            raise item.error("they need a `lagrangian`, or a `hamiltonian` with `bivector: canonical`")
        if "multipliers" in owners:
            raise owners["multipliers"].error("that name is taken by the constraints' multipliers; rename it")
        parts = (
            item.value
            if isinstance(item.value, list)
            else list(item.entries().values())
            if isinstance(item.value, dict)
            else [item]
        )
        constraints = np.concatenate([_constraint(part, pairs, scope) for part in parts])
    return Mechanics(lagrangian, constraints, tuple(pairs))


def _is_canonical(item: Item | None, scope: Scope) -> bool:
    return item is not None and all(
        says(part, "canonical", scope)
        for part in (item.value.values() if isinstance(item.value, dict) else [item])
    )


def _check_forces(item: Item | None, moving: Mapping[str, Pair]) -> None:
    for key, inner in item.entries().items() if item else ():
        with inner.blamed():
            for name in split_key(key)[0]:
                if name in moving and name == moving[name].position:
                    raise RefusalError(
                        f"a generalised force is keyed by the velocity; write {moving[name].velocity}"
                    )


def _constraint(item: Item, pairs: Sequence[Pair], scope: Scope) -> Array:
    positions = {pair.position: pair for pair in pairs}
    with item.blamed():
        tree, scope = item.tree(), replace(scope, label=item.label)
        values = np.concatenate(
            [
                as_array(part, scope).ravel()
                for part in (tree.args if tree.op == "list" and tree.args else [tree])
            ]
        )
        # A complex constraint is two, unless it is real as it is written.
        pairs_of_parts = map(complexes.parts, values)
        values = matrix.array([v for re, im in pairs_of_parts for v in ((re,) if im is ZERO else (re, im))])
        if reads_time(values):
            raise RefusalError("a constraint reads the time t; put a prescribed motion into the lagrangian")
        for node in walk(values):
            if node.op == "source" and node.varies:
                if (name := node.data[1]) not in positions:
                    cause = (
                        f"a constraint reads {name}, which is a velocity or a momentum, and not a position"
                    )
                    raise RefusalError(f"{cause}; only holonomic constraints are supported")
                if positions[name].count is not None:
                    cause = f"a constraint reads the family {name}, which is not supported"
                    raise RefusalError(f"{cause}; declare single variables, or a manifold for each site")
        if not all(value.varies for value in values):
            raise RefusalError(
                "a constraint does not depend on the positions, so they are dependent; leave it out"
            )
    return values
