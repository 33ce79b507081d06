"""The masses of a system, for the notice that they differ too much for the Euclidean weights."""

from __future__ import annotations

import math

from ..graph import arrays, index, real
from ..graph.derivatives.forward import tangents
from ..graph.node import Node, walk
from ..model import Factor
from ..reading.formulas.scope import stored
from ..spaces.flat import Flat
from .dynamics import Dynamics


def unlike_masses(dynamics: Dynamics) -> dict[str, list[Node]]:
    """Groups of comparable inverse masses, where each speed is a constant times its momentum."""
    groups: dict[str, list[Node]] = {}
    for factor in () if dynamics.model.metric or dynamics.model.automatic_metric else dynamics.model.factors:
        if len(factor.names) == 2 and (slopes := _inverse_masses(dynamics, factor)):
            flat = isinstance(factor.space, Flat)
            group = groups.setdefault("masses" if flat else f"masses on {factor.space.name}", [])
            group.extend(slopes if flat else [real.largest(slopes)])
    return {name: group for name, group in groups.items() if len(set(group)) > 1 or group[0].free}


def _inverse_masses(dynamics: Dynamics, factor: Factor) -> list[Node]:
    """The slope of each dH/dp along its own p. Where that depends on the state, or H couples sites or
    components, the numbers are no masses, and there are none."""
    source, width = arrays.source("state", factor.names[1]), math.prod(factor.space.shapes[1])
    size = index.combine("imul", factor.count or 1, width)
    by_momentum = dynamics.gradient(dynamics.model.hamiltonian).by_array(source, size)
    speeds = list(stored(by_momentum, (width,), factor.site))
    terms = [item.args[:2] for item in by_momentum.args[1:]] if by_momentum.op == "scatter" else []
    terms = terms or [(index.integer(k), speed) for k, speed in enumerate(speeds)]
    for place, value in terms:
        loads = [node for node in walk([value]) if node.op == "load" and node.args[0] is source]
        slope = tangents([value], dict.fromkeys(loads, real.ONE))[0]
        if slope.varies or any(load.args[1] is not place for load in loads):
            return []
    loads = [node for node in walk(speeds) if node.op == "load" and node.args[0] is source]
    return tangents(speeds, dict.fromkeys(loads, real.ONE))
