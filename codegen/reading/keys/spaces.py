"""The keys `spaces`, `group` and `manifold`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...._base.arguments import unknown
from ... import spaces
from ...graph import matrix
from ...graph.matrix import Array
from ...graph.node import Node, placeholders
from ...graph.rewrite import substitute_in
from ...spaces.base import Space
from ..documents.document import Item
from ..formulas.evaluate import as_array, as_real
from ..formulas.scope import Scope
from ..formulas.values import describe, scalar, vector, whole_number
from ..syntax import limits
from ..syntax.tokens import name_of
from ..syntax.tree import RefusalError, Tree

SPACE_KEYS = ("basis", "size", "constraints", "retraction")


def read_declared(item: Item, scope: Scope) -> tuple[dict[str, Space], dict[str, list[Node]]]:
    """The spaces that a problem declares, and the formulas that define them."""
    declared: dict[str, Space] = {}
    formulas: dict[str, list[Node]] = {}
    for key, entry in item.entries().items():
        parts = entry.entries(SPACE_KEYS)
        with entry.blamed():
            name = name_of(key)
            if set(parts) == {"basis"}:
                declared[name], formulas[name] = _group(name, parts["basis"], scope)
            elif set(parts) - {"retraction"} == {"size", "constraints"}:
                declared[name], formulas[name] = _manifold(name, parts, scope)
            else:
                raise RefusalError("give a `basis` for a group, or `size` and `constraints` for a manifold")
    return declared, formulas


def _group(name: str, item: Item, scope: Scope) -> tuple[Space, list[Node]]:
    with item.blamed():
        basis = as_real(item.tree(), scope)
        if basis.ndim != 3 or basis.shape[1] != basis.shape[2]:
            raise RefusalError(f"the basis is {describe(basis)}; it must be a list of square matrices")
        _check_dimension(basis[0].size)
        if any(node.op != "number" for node in basis.flat):
            raise RefusalError("a basis cannot depend on parameters; write its numbers")
        numbers = np.array([node.data for node in basis.flat]).reshape(basis.shape)
        return spaces.declared_group(name, numbers), list(basis.flat)


def _manifold(name: str, parts: Mapping[str, Item], scope: Scope) -> tuple[Space, list[Node]]:
    with parts["size"].blamed():
        size = whole_number(as_array(parts["size"].tree(), scope), "the size")
        _check_dimension(size)
    unknowns = placeholders(2 * size)
    x, v = matrix.array(unknowns[:size]), matrix.array(unknowns[size:])
    # The formulas may come to stand inside the loop over a family's sites.
    scope = replace(scope, depth=1, label=f"spaces: {name}").bind({"x": x})
    with parts["constraints"].blamed():
        tree = parts["constraints"].tree()
        listed = tree.args if tree.op == "list" and tree.args else [tree]
        constraints = np.concatenate([as_real(part, scope).ravel() for part in listed])
        if len(constraints) >= size or not all(node.varies for node in constraints):
            raise RefusalError(f"give fewer than {size} constraints, each a formula in x that is to be zero")
    moved = matrix.zeros(0)
    if "retraction" in parts:
        with parts["retraction"].blamed():
            moved = vector(as_real(parts["retraction"].tree(), scope.bind({"v": v})), "the retraction", size)

    def constrain(point: Array) -> Array:
        return substitute_in(constraints, dict(zip(x, point, strict=True)))

    def retract(point: Array, step: Array) -> Array:
        return substitute_in(moved, dict(zip(unknowns, [*point, *step], strict=True)))

    space = spaces.declared_manifold(name, size, constrain, retract if len(moved) else None)
    return space, [*constraints, *unknowns, *moved]


def _check_dimension(size: int) -> None:
    if size < 1:
        raise RefusalError("a size is zero or negative; give one of at least 1")
    if size > limits.DIMENSION:
        cause = f"the dimension is over the limit of {limits.DIMENSION:,} numbers for one space"
        raise RefusalError(f"{cause}; use a family such as R^N, whose size is free")


def read_space(tree: Tree, declared: Mapping[str, Space], scope: Scope) -> tuple[Space, Node | None, str]:
    """A space, the number of copies if it is a family, and a spelling that is the same for the same space."""
    count = None
    if tree.op == "power":
        count = scope.integer(scalar(as_array(tree.args[1], scope), "the number of sites"))
        tree = tree.args[0]
    space, spelling = _single(tree, declared, scope)
    return space, count, spelling


def _single(tree: Tree, declared: Mapping[str, Space], scope: Scope) -> tuple[Space, str]:
    if tree.op == "power":
        raise RefusalError("a family cannot stand inside a space; write cotangent(R(3))^N")
    if tree.op not in ("name", "call"):
        raise RefusalError(
            f"{tree} is not a space; write one such as R(3) or S2^N, and a line for each factor"
        )
    name = tree.value
    if name in declared:
        if tree.args:
            raise RefusalError(f"the space {name} takes no sizes; write its bare name")
        return declared[name], f"declared {name}"
    if name in ("cotangent", "tangent"):
        if len(tree.args) not in (1, 2) or any(frame.op != "name" for frame in tree.args[1:]):
            raise RefusalError(f"{name} takes a space and a frame; write {name}(SO(3), body), for one")
        base, spelling = _single(tree.args[0], declared, scope)
        frame = tree.args[1].value if len(tree.args) == 2 else None
        return getattr(spaces, name)(base, frame), f"{name}({spelling}, {frame})"
    sizes = tuple(whole_number(as_array(size, scope), "the size of a space") for size in tree.args)
    short = re.fullmatch(r"(R|C|SO|SE|GL|SL|SU|U|S)([0-9]{1,12})", name)
    if short and name not in spaces.NAMES and not sizes:
        name, sizes = "Sphere" if short[1] == "S" else short[1], (int(short[2]),)
    if name not in spaces.NAMES:
        raise RefusalError(
            unknown("space", name, [*spaces.NAMES, "S2", "SO3", "SE3", "cotangent", "tangent", *declared])
        )
    _check_dimension(min(sizes, default=1))
    if sizes:
        entries = sizes[0] * sizes[-1] if len(sizes) > 1 or name not in ("R", "C", "Sphere") else sizes[0]
        _check_dimension(entries * (2 if name in ("C", "U", "SU") else 1))
    return spaces.named(name, sizes), f"{name}{sizes}"
