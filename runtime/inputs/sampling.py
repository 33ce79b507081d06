"""A batch of states with their parameters, on which the formulas of the checks are evaluated."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._evaluation.interpreter import TIME, Program, TooLargeError
from ..._evaluation.numerics import Values

#: A state this close to its space keeps its bits.
ROUNDING = 2e-15
#: The most positions times states of one evaluation, unless a single state is larger.
_ROOM = 1_000_000
_GOLDEN = (math.sqrt(5) - 1) / 2
_REACHES = (0.6, 1.5, 0.1, 1.0)


class States:
    """`inputs` has the parameters and each variable's numbers, with a last axis of `size` or 1."""

    def __init__(
        self,
        program: Program,
        factors: Sequence[Mapping[str, Any]],
        inputs: dict[tuple[str, str], Floats],
        size: int,
        bounds: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        self.program, self.factors, self.inputs, self.size = program, factors, inputs, size
        #: What a state must lie on: the factors' spaces, then the sets of constraints.
        self.bounds, self.places = bounds, [*factors, *bounds]
        self.numbers = sum(len(value) for (role, _), value in inputs.items() if role == "state")

    def take(self, columns: slice | Values) -> States:
        inputs = {
            key: value if value.shape[-1] == 1 else value[..., columns] for key, value in self.inputs.items()
        }
        return States(self.program, self.factors, inputs, len(np.arange(self.size)[columns]), self.bounds)

    def evaluate(self, root: str, summary: Callable[[list[Values]], Values]) -> Values:
        """`summary` of the results, whose last axis is the batch. Large batches go in parts."""
        if self.size == 1 or self.size * self.numbers <= _ROOM // 4:
            try:
                with np.errstate(all="ignore"):
                    found = summary(self.program.evaluate(root, self.inputs, max(_ROOM, 2 * self.numbers)))
                return np.broadcast_to(found, (*found.shape[:-1], self.size))
            except TooLargeError:
                if self.size == 1:
                    raise
        halves = slice(self.size // 2), slice(self.size // 2, None)
        return np.concatenate([self.take(half).evaluate(root, summary) for half in halves], axis=-1)

    def sites(self, k: int) -> int:
        factor = self.places[k]
        return len(self.inputs["state", factor["names"][0]]) // int(factor["widths"][0])

    def by_site(self, root: str, k: int) -> Floats:
        """The results for factor k as (sites, results, size)."""

        def stacked(results: list[Values]) -> Values:
            found = np.stack(np.broadcast_arrays(*results), axis=1)
            return np.broadcast_to(found, (self.sites(k), *found.shape[1:]))

        return self.evaluate(f"{root} {k}", stacked)

    def defect(self, k: int) -> Floats:
        """Each site's distance from its space, as (sites, size)."""
        return np.nan_to_num(self.by_site("defect", k)[:, 0], nan=math.inf, posinf=math.inf)

    def assign(self, k: int, points: Floats, where: Values | bool = True) -> None:
        factor, first = self.places[k], 0
        for name, width in zip(factor["names"], factor["widths"], strict=True):
            old = self.inputs["state", name].reshape(self.sites(k), width, -1)
            self.inputs["state", name] = np.where(where, points[:, first : first + width], old).reshape(
                -1, self.size
            )
            first += width

    def project(self, k: int, defect: Floats) -> Floats:
        """Return the sites that are off their space to it. The result is the distance that is left."""
        for _ in range(10):
            off = (defect > ROUNDING) & np.isfinite(defect)
            if not off.any():
                break
            self.assign(k, self.by_site("restore", k), off[:, None])
            defect = self.defect(k)
        return defect

    def shake(self, reach: Floats | float, seed: int) -> None:
        """Draw the inputs of the role "noise"."""
        generator = np.random.default_rng(seed)
        for k, factor in enumerate(self.factors):
            # A long random element of an algebra has an ill-conditioned exponential.
            damping = 1 if factor["flat"] else max(1, math.sqrt(factor["dimension"]) / 2)
            noise = generator.uniform(-1, 1, (self.sites(k) * factor["dimension"], self.size))
            self.inputs["noise", str(k)] = noise * reach / damping

    def around(self, count: int, end: float | None) -> tuple[States, Values]:
        """Each state, followed by `count` random ones near and far, and which of all are on their spaces.

        With an `end`, their times are spread from the start to there.
        """
        states = self.take(np.repeat(np.arange(self.size), count + 1))
        names = [name for factor in self.factors for name in factor["names"]]
        states.inputs |= {("start", name): states.inputs["state", name] for name in names}
        rank, valid = np.arange(states.size) % (count + 1), np.ones(states.size, dtype=bool)
        if end is not None:
            # Shares in the golden ratio keep step with no period.
            share = np.where(rank == 1, 1.0, np.arange(states.size) * _GOLDEN % 1) * (rank > 0)
            states.inputs[TIME] = self.inputs[TIME] + share * (end - self.inputs[TIME])
        if count:
            states.shake(np.take(_REACHES, rank - 1, mode="wrap"), seed=1)
            for k, factor in enumerate(self.places):
                if k < len(self.factors):
                    states.assign(k, states.by_site("move", k), rank > 0)
                if not factor["flat"]:
                    valid &= (states.project(k, states.defect(k) * (rank > 0)) <= 5 * ROUNDING).all(axis=0)
        states.inputs |= {("end", name): states.inputs["state", name] for name in names}
        states.shake(1.0, seed=2)
        states.measure()
        return states, valid | (rank == 0)

    def measure(self) -> None:
        """Find the inputs of the role "size". On a curved space, an entry is only as exact as the largest."""
        for k, factor in enumerate(self.factors):
            for name, width in zip(factor["names"], factor["widths"], strict=True):
                size = np.abs(self.inputs["state", name])
                if not factor["flat"]:
                    size = np.repeat(size.reshape(self.sites(k), width, -1).max(axis=1), width, axis=0)
                self.inputs["size", name] = size
