"""Keeps the correction from changing the norm of a complex state, where the motion does not.

Gauss's rule keeps a norm by itself. The correction keeps it too if its covector has no part along i z.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ..graph import arrays, matrix, real
from ..graph.matrix import Array
from ..graph.node import Node
from ..spaces.flat import ComplexFlat
from ..system.dynamics import Dynamics, Tangent
from .correction import TINY

#: A norm is kept if its rate is below this share of its terms.
_KEPT = 1e-9
#: A state that only turns its phase can reach another energy only with another norm. It counts as such where
#: the rest has less than this share of the squared motion. Its truncation error is then at rounding.
_STATIONARY = 1e-11


def has_phases(dynamics: Dynamics) -> bool:
    return dynamics.is_ambient and any(type(factor.space) is ComplexFlat for factor in dynamics.factors)


def without(
    dynamics: Dynamics, v: Tangent, pair: Tangent, is_covector: bool, weighted: Callable[[Tangent], Tangent]
) -> Tangent:
    """v without what would change a kept norm: that of a site, of a variable, or of all the variables.

    `weighted` is the metric for a covector, and its inverse for a vector. The product of v and `pair` is what
    the correction is divided by.
    """
    numbers = [k for k, factor in enumerate(dynamics.factors) if type(factor.space) is ComplexFlat]
    points = {k: dynamics.points[k] for k in numbers}
    axes = {k: np.column_stack([-z[1::2], z[::2]]).ravel() if is_covector else z for k, z in points.items()}
    along = weighted([axes.get(k, matrix.zeros(len(part))) for k, part in enumerate(v)])
    families = [k for k in numbers if dynamics.factors[k].loops and len(points[k]) > 2]
    groups = [*(([k], False) for k in families), *(([k], True) for k in numbers)]
    groups += [(numbers, True)] * (len(numbers) > 1)
    # 1 for each site that no smaller group has dealt with.
    open_sites, removed = dict.fromkeys(numbers, real.ONE), [matrix.zeros(len(part)) for part in v]
    for group, is_summed in groups:

        def total(
            a: dict[int, Array], b: Tangent, group: list[int] = group, is_summed: bool = is_summed
        ) -> Node:
            return real.total(
                arrays.sum_over(dynamics.factors[k].loops * is_summed, open_sites[k] * matrix.dot(a[k], b[k]))
                for k in group
            )

        sizes = {k: matrix.each(real.absolute, points[k]) for k in group}
        terms = total(sizes, [matrix.each(real.absolute, part) for part in dynamics.unforced])
        is_kept = real.at_most(real.absolute(total(points, dynamics.unforced)), _KEPT * terms)
        length = total(axes, along)
        share = real.select(real.both(is_kept, real.less(TINY, length)), total(axes, v) / length, 0)
        for k in group:
            removed[k] = removed[k] + matrix.times(open_sites[k] * share, along[k])
            open_sites[k] = real.select(is_kept, 0, open_sites[k])
    moves = real.less(dynamics.inner(removed, pair), (1 - _STATIONARY) * dynamics.inner(v, pair))
    return [matrix.each(partial(real.select, moves), a - b, a) for a, b in zip(v, removed, strict=True)]
