"""What a problem claims, as formulas that `runtime/inputs/checks.py` evaluates.

An identity is tested against the rounding error of its own terms, so no verdict depends on units. Beside
the state, the formulas read the roles "size" (of each stored number) and "noise" (by factor, in [-1, 1]).
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .graph import arrays, matrix, real
from .graph.derivatives import calculus
from .graph.derivatives.forward import rounding
from .graph.matrix import Array
from .graph.node import Node, walk
from .graph.rewrite import substitute_in
from .model import Block, Factor, Inertia, Model
from .program import serialise
from .reading.formulas.scope import stored
from .reading.keys.structure import formulas_of
from .spaces.constrained import DeclaredManifold
from .spaces.flat import Flat
from .system.constraints import Bound
from .system.dynamics import Dynamics, Tangent
from .system.masses import unlike_masses

#: Two sides that should be equal, and a message with {a} and {b} for their values.
_Equation = tuple[Node, Node, str]
_KEYS = {"event": "events", "factor": "group"}


def checks_of(model: Model) -> dict[str, Any]:
    """The JSON data of a `Checks`."""
    claims = _Claims(model)
    factors = [claims.geometry(k, factor) for k, factor in enumerate(model.factors)]
    bounds = [claims.bound(k, bound) for k, bound in enumerate(claims.dynamics.bounds, len(factors))]
    inertias = [claims.inertia(k, inertia) for k, inertia in enumerate(model.inertias)]
    claims.realness()
    claims.retractions()
    claims.bivectors()
    claims.definite_blocks()
    claims.conservation()
    roots = claims.roots
    roots["energy"] = [model.hamiltonian]
    roots |= (masses := unlike_masses(claims.dynamics))
    everything = walk(itertools.chain(*formulas_of(model).values(), *roots.values()))
    indices = {f"index {k}": [node] for k, node in enumerate(n for n in everything if n.op == "checked")}
    # The check of a divisor does not know its key, so it takes the first that it is used under.
    keys = {
        node: _KEYS.get(key := name.split()[0], key)
        for name, nodes in reversed(formulas_of(model).items())
        if indices
        for node in walk(nodes)
        if node.op == "checked"
    }
    return {
        "index_keys": {root: keys.get(node, "hamiltonian") for root, (node,) in indices.items()},
        "factors": factors,
        "bounds": bounds,
        "inertias": inertias,
        "claims": claims.found,
        "indices": list(indices),
        "masses": list(masses),
        "timed": model.is_timed,
        "has_energy": model.has_energy,
        "program": serialise(roots | indices),
    }


class _Claims:
    def __init__(self, model: Model) -> None:
        self.model, self.dynamics = model, Dynamics(model)
        self.roots: dict[str, list[Node]] = {}
        self.found: list[dict[str, Any]] = []
        self.noise: Tangent = [
            stored(arrays.source("noise", str(k)), (factor.space.dimension,), factor.site)
            for k, factor in enumerate(model.factors)
        ]

    def geometry(self, k: int, factor: Factor) -> dict[str, Any]:
        """How to measure the distance from a space, return to it, and reach other points of it."""
        space, x = factor.space, self.dynamics.points[k]
        scale = space.scale(x)
        if isinstance(space, Flat):
            parts = np.split(scale, len(space.shapes))
            scale = matrix.array([size for part in parts for size in [real.largest(part)] * len(part)])
        scale = matrix.each(lambda size: real.select(real.equal(size, 0), 1, size), scale)
        step = space.tangent_part(x, scale * self.noise[k])
        self.roots[f"move {k}"] = list(
            x + step if isinstance(space, DeclaredManifold) else space.chart(x, step)
        )
        self.roots[f"defect {k}"] = [space.defect(x)]
        self.roots[f"restore {k}"] = list(space.restore(x))
        return {
            "names": list(factor.names),
            "widths": [math.prod(shape) for shape in space.shapes],
            "dimension": space.dimension,
            "family": factor.count is not None,
            "space": space.name,
            "flat": isinstance(space, Flat),
            "rule": space.rule,
        }

    def bound(self, k: int, bound: Bound) -> dict[str, Any]:
        """The same for a set of constraints, but for reaching other points."""
        self.roots[f"defect {k}"], self.roots[f"restore {k}"] = [bound.defect], list(bound.restored())
        spaces = [space.name for space in bound.spaces]
        is_own = any(one.name == "multipliers" for one in self.model.outputs) and not bound.loops
        return {
            "names": [name for factor in bound.factors for name in factor.names],
            "widths": [math.prod(shape) for space in bound.spaces for shape in space.shapes],
            "family": bool(bound.loops),
            "space": "the constraints" if is_own else " x ".join(spaces),
            "flat": False,
            "rule": next((space.rule for space in bound.spaces if space.rule), ""),
        }

    def inertia(self, k: int, inertia: Inertia) -> int:
        """The number of constraints, whose normals and any mass matrix are the root's results."""
        normals = inertia.normals if inertia.count else arrays.pack([0])
        self.roots[f"inertia {k}"] = [normals, *([] if inertia.system is None else [inertia.system])]
        if inertia.coupling:
            text = (
                "lagrangian: the mass matrix couples a site of a family to other variables {where}, which is "
                "not supported; declare those variables singly, as in tangent(R(20))"
            )
            self.equal(
                "lagrangian", "each site has its own mass", [(*pair, text) for pair in inertia.coupling]
            )
        return inertia.count

    def bounds(self, values: Sequence[Node]) -> list[Node]:
        """For each value, the size that its rounding error is eps times."""
        sizes = {}
        for node in walk(values):
            if node.op == "load" and node.args[0].op == "source":
                role, name = node.args[0].data
                known = arrays.load(arrays.source("size", name), node.args[1])
                sizes[node] = known if role == "state" else real.absolute(node)
        return rounding(values, sizes)

    def add(self, key: str, claim: str, kind: str, nodes: Iterable[Node], **details: Any) -> None:
        root = f"claim {len(self.found)}"
        self.roots[root] = list(nodes)
        root_if_any = root if self.roots[root] else None
        self.found.append({"key": key, "claim": claim, "kind": kind, "root": root_if_any, **details})

    def equal(self, key: str, claim: str, equations: Iterable[_Equation], kind: str = "equal") -> None:
        """Equations that hold by construction need no test."""
        open_ones = [(a, b, text) for a, b, text in equations if a - b is not real.ZERO]
        sides = [side for a, b, _ in open_ones for side in (a, b)]
        self.add(key, claim, kind, [*sides, *self.bounds(sides)], messages=[text for *_, text in open_ones])

    def realness(self) -> None:
        for key, part in self.model.imaginary:
            remedy = "make its operator Hermitian, or write real(...)"
            text = f"{key} is not real: its imaginary part is {{a}} {{where}}; {remedy}"
            self.equal(key, f"{key} is real", [(part, real.ZERO, text)])

    def name_at(self, start: int) -> str:
        """The variable whose tangent coordinates begin at `start`."""
        names = [name for factor in self.model.factors for name in factor.names]
        widths = [width for factor in self.model.factors for width in factor.space.dimensions]
        return names[list(itertools.accumulate(widths, initial=0)).index(start)]

    def mirrored(self, key: str, blocks: Sequence[Block], sign: int) -> None:
        word, equations = "skew" if sign < 0 else "symmetric", []
        for block in blocks:
            within = f" in the block of {self.name_at(block.start)}" if len(blocks) > 1 else ""
            if (entries := block.entries) is not None:
                for i, j in zip(*np.triu_indices(len(entries)), strict=True):
                    other = "" if i == j else f" and entry [{j}, {i}] is {{{'-b' if sign < 0 else 'b'}}}"
                    remedy = "make it zero" if i == j else f"make them {'opposite' if sign < 0 else 'equal'}"
                    remedy += ", and write damping under `dissipation` or `forces`" * bool(
                        sign < 0 and i == j
                    )
                    text = (
                        f"{key} is not {word}{within}: entry [{i}, {j}] is {{a}}{other} {{where}}; {remedy}"
                    )
                    equations.append((entries[i, j], sign * entries[j, i], text))
        self.equal(key, f"{key} is {word}", equations)

    def bivectors(self) -> None:
        model, dynamics = self.model, self.dynamics
        if model.bivector is not None:
            self.mirrored("bivector", model.bivector, -1)
            self.tangency("bivector", model.bivector)
        if model.discrete_bivector is not None:
            self.mirrored("discrete_bivector", model.discrete_bivector, -1)
            names = [name for factor in model.factors for name in factor.names]
            same = {
                arrays.source(end, n): arrays.source("state", n) for end in ("start", "end") for n in names
            }
            blocks = [
                Block(block.start, None if block.entries is None else substitute_in(block.entries, same))
                for block in model.discrete_bivector
            ]
            self.tangency("discrete_bivector", blocks)
            text = (
                "discrete_bivector with start = end gives another vector field ({a} for {b} {where}), "
                "so the methods that use it solve another equation; make the two agree"
            )
            ours = np.concatenate(dynamics.flow(dynamics.covector(model.hamiltonian), blocks))
            pairs = zip(ours, np.concatenate(dynamics.unforced), strict=True)
            self.equal(
                "discrete_bivector", "discrete_bivector is consistent", [(*p, text) for p in pairs], "notice"
            )

    def tangency(self, key: str, blocks: Sequence[Block]) -> None:
        dynamics = self.dynamics
        written = [block for block in blocks if block.entries is not None]
        moved = dynamics.apply(written, dynamics.tangent_part(self.noise))
        equations = [
            (
                matrix.dot(normal, v),
                real.ZERO,
                f"{key} is not tangent: it moves {factor.names[0]} off its space {factor.space.name} "
                "{where}; make it send the normals to zero, as hat(x) does on a sphere",
            )
            for factor, x, v in zip(self.model.factors, dynamics.points, moved, strict=True)
            for normal in factor.space.normals(x)
        ]
        if equations:
            self.equal(key, f"{key} is tangent", equations)

    def definite_blocks(self) -> None:
        for key, word in (("metric", "positive definite"), ("dissipation", "positive semi-definite")):
            blocks: Sequence[Block] = getattr(self.model, key)
            if blocks:
                self.mirrored(key, blocks, 1)
            for block in blocks:
                assert block.entries is not None
                entries, name = block.entries, self.name_at(block.start)
                if np.count_nonzero(entries != real.ZERO) == np.count_nonzero(
                    entries.diagonal() != real.ZERO
                ):
                    order, values = 1, list(dict.fromkeys(entries.diagonal()))
                else:
                    entries = entries if key == "metric" else self.on_tangent_space(block.start, entries)
                    order, values = len(entries), list(entries.flat)
                slack = self.bounds(values[:: order + 1 if order > 1 else 1])
                text = f"{key} is not {word} for {name} {{where}}; check the signs of its weights"
                kind = "definite" if key == "metric" else "semidefinite"
                claim = f"{key} is {word} for {name}"
                self.add(f"{key}: {name}", claim, kind, [*values, *slack], order=order, messages=[text])

    def on_tangent_space(self, start: int, entries: Array) -> Array:
        for factor, x, span in zip(
            self.model.factors, self.dynamics.points, self.dynamics.slices, strict=True
        ):
            if (span.start, span.stop) == (start, start + len(entries)):
                for _ in range(2):
                    entries = matrix.array([factor.space.tangent_part(x, row) for row in entries]).T
        return entries

    def stays(self, key: str, fault: str, claim: str, given: Sequence[Array]) -> None:
        """That these rates of the stored numbers are tangent."""
        dynamics = self.dynamics
        tangent = dynamics.tangent_part(dynamics.with_rates(given))
        for factor, x, rates, v in zip(self.model.factors, dynamics.points, given, tangent, strict=True):
            name, space = factor.names[0], factor.space
            text = (
                f"{fault} {name} off {space.name}: it leaves its space {{where}}, with a "
                "rate of {a} where the tangent part has {b}; give d/dt of the variable as it is stored"
            ) + f". Here {space.rule}" * bool(space.rule)
            pairs = zip(rates, space.velocity(x, v), strict=True)
            self.equal(f"{key}: {name}", claim.format(name, space.name), [(*p, text) for p in pairs])

    def conservation(self) -> None:
        model, dynamics = self.model, self.dynamics
        for bound in () if model.is_mechanical else dynamics.bounds:
            text = (
                f"the motion leaves {bound.spaces[0].name} {{where}}, at the rate {{a}}; keep its constraints"
            )
            rates = matrix.product(bound.gradients, bound.of(dynamics.field))
            self.equal(
                "vector_field", "the motion keeps the bundle", [(rate, real.ZERO, text) for rate in rates]
            )
        if model.vector_field is not None and not model.is_mechanical:
            self.stays("vector_field", "vector_field takes", "{} stays on {}", model.vector_field)
        if model.forces is not None and not model.is_mechanical:
            self.stays("forces", "forces are not tangent, and take", "forces keep {} on {}", model.forces)
        if model.vector_field is not None and model.has_energy and not model.is_mechanical:
            text = (
                "vector_field does not keep H: dH/dt is {a} {where}; put drag and drives under `forces`, "
                "or give a bivector with `dissipation`, or else correct the field or the hamiltonian"
            )
            rate = dynamics.inner(dynamics.covector(model.hamiltonian), dynamics.unforced)
            self.equal("vector_field", "vector_field keeps H", [(rate, real.ZERO, text)])
        for quantity in model.integrals:
            key = f"integrals: {quantity.name}"
            equations = [
                (
                    self.rate(value),
                    real.ZERO,
                    f"{key}{list(at) if at else ''} is not a first integral: it changes at the rate {{a}} "
                    "{where}; correct it, or move it to `outputs`",
                )
                for at, value in np.ndenumerate(quantity.value)
            ]
            self.equal(key, f"{quantity.name} is a first integral", equations)

    def rate(self, value: Node) -> Node:
        return self.dynamics.inner(self.dynamics.covector(value), self.dynamics.field)

    def retractions(self) -> None:
        for factor, x, noise in zip(self.model.factors, self.dynamics.points, self.noise, strict=True):
            space = factor.space
            if isinstance(space, DeclaredManifold) and (retraction := space.retraction) is not None:
                key = f"spaces: {space.name}: retraction"
                v, zero = (
                    space.tangent_part(x, matrix.times(0.1, space.scale(x) * noise)),
                    matrix.zeros(len(x)),
                )
                slope = calculus.derivative(lambda y: retraction(x, y), zero, v)  # noqa: B023
                reached = space.constraints(retraction(x, v))
                faults = (
                    (retraction(x, zero), x, "for v = 0 it gives {a} in place of x's {b}", "return x there"),
                    (
                        reached,
                        matrix.zeros(len(reached)),
                        "it misses a constraint by {a}",
                        "end on the manifold",
                    ),
                    (slope, v, "its slope along v is {a} in place of {b}", "x + v to first order"),
                )
                equations = [
                    (a, b, f"{key} is not a retraction: {cause} {{where}}; make it {remedy}, or leave it out")
                    for ours, wanted, cause, remedy in faults
                    for a, b in zip(ours, wanted, strict=True)
                ]
                self.equal(key, f"the retraction of {space.name} is one", equations)
