"""The continuous equations in the stored numbers, extended off the space so that they keep its equations.

With V for `Space.embed`, a matrix M that the user wrote in tangent coordinates becomes V M V^T.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..graph import matrix
from ..graph.derivatives import calculus
from ..graph.matrix import Array
from ..model import Block, Model
from ..spaces.ambient import Ambient, ambient
from .dynamics import Dynamics, Tangent, mix


class AmbientDynamics(Dynamics):
    """Its `model` has the spaces in their stored numbers, and `metric: auto` unless there is a metric."""

    is_ambient = True

    def __init__(self, model: Model) -> None:
        factors = tuple(replace(factor, space=ambient(factor.space)) for factor in model.factors)
        super().__init__(replace(model, factors=factors, automatic_metric=not model.metric))
        self.charted = Dynamics(model)
        self.leaves_space |= any(isinstance(factor.space, Ambient) for factor in factors)

    def _map(self, name: str, vector: Tangent, inputs: Dynamics | None = None) -> Tangent:
        """A linear map of each space, or its transpose if it is given the coordinates of its `inputs`."""
        result = []
        for k, (factor, x, v) in enumerate(zip(self.factors, self.points, vector, strict=True)):
            linear = partial(getattr(factor.space, name), x)
            if inputs is None:
                result.append(linear(v))
            else:
                result.append(calculus.transposed(linear, inputs.factors[k].space.dimension, v))
        return result

    def _embed(self, v: Tangent) -> Tangent:
        return self._map("embed", v)

    def _pull(self, g: Tangent) -> Tangent:
        return self._map("embed", g, self.charted)

    def apply(self, blocks: Sequence[Block], v: Tangent) -> Tangent:
        written = [block for block in blocks if block.entries is not None]
        result = self._embed(self.charted.apply(written, self._pull(v)))
        natural = {block.start for block in blocks if block.entries is None}
        for k, span in enumerate(self.charted.slices):
            if span.start in natural:
                result[k] = self.factors[k].space.canonical(self.points[k], v[k])
        return result

    def lower(self, v: Tangent) -> Tangent:
        if not self.model.metric:
            return v
        return self._map("charted", self.charted.lower(self._map("charted", v)), self)

    def sharpen(self, g: Tangent) -> Tangent:
        if not self.model.metric:
            return self.tangent_part(g)
        return self._embed(self.charted.sharpen(self._pull(g)))

    def flow(self, g: Tangent, bivector: Sequence[Block], dissipates: bool = True) -> Tangent:
        dissipation = self.model.dissipation if dissipates else ()
        return mix([(1, self.apply(bivector, g)), (-1, self.apply(dissipation, g))])

    def with_rates(self, rates: Sequence[Array]) -> Tangent:
        return self.tangent_part(super().with_rates(rates))

    def _speed_of_flow(self, bivector: Sequence[Block]) -> Tangent:
        pulled = self._pull(self.covector(self.model.hamiltonian))
        return self._terms(
            bivector, self.model.dissipation, self.differential(self.model.hamiltonian), pulled
        )

    def terms_of_skew(self, g: Tangent) -> Tangent:
        return self._terms(self.model.bivector or (), (), g, self.spread(self._pull, g))

    def _terms(
        self, bivector: Sequence[Block], more: Sequence[Block], g: Tangent, pulled: Tangent
    ) -> Tangent:
        # V M V^T is dense where its three factors are not.
        charted = self.charted
        natural = [block for block in bivector if block.entries is None]
        written = [block for block in bivector if block.entries is not None]
        inner = mix((1, charted.spread(partial(charted.apply, blocks), pulled)) for blocks in (written, more))
        outer = charted.spread(self._embed, [matrix.array(part) for part in inner])
        return mix([(1, self.spread(partial(self.apply, natural), g)), (1, outer)])
