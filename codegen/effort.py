"""How long a build will take, guessed before its step is derived."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np

from .._base.errors import Notice, ProblemError
from .graph.node import Node, walk
from .model import Model
from .system.dynamics import Dynamics

#: The characters of C for an operation of the field, a coordinate, and a coordinate and constraint together.
_OPERATION, _COORDINATE, _CONSTRAINT = 280, 2000, 150
#: The seconds that a megabyte takes on two cores of today, and the power with which they grow.
_MEGABYTE, _GROWTH = 25, 1.4
_LONG, _TOO_LONG = 60, 1800
_REMEDY = "write repeated parts as sums or lists with `for`, and many bodies as a family such as R(3)^N"


def _seconds(model: Model, operations: float) -> float:
    coordinates = sum(factor.space.dimension for factor in model.factors)
    constraints = sum(len(one.positions) + len(one.rates) for one in model.constraints)
    constraints += 2 * len(model.mechanics.constraints) if model.mechanics else 0
    size = operations * _OPERATION + coordinates * (_COORDINATE + constraints * _CONSTRAINT)
    return float(_MEGABYTE * (size / 1e6) ** _GROWTH)


def _operations(roots: Iterable[Node]) -> float:
    """What depends on the parameters alone stands once in a kernel, and the rest in a dozen routines."""
    return sum(1 if node.varies else 0.1 for node in walk(roots) if node.kind == "real")


def _at_least(model: Model) -> float:
    """From the formulas as they were read. A product of two elements of a group is written out."""
    given = [model.mechanics.lagrangian] if model.mechanics and model.mechanics.lagrangian else []
    groups = [f.space for f in model.factors if f.space.is_group and not f.space.is_linear]
    return _seconds(model, _operations([*model.motion(), *given]) + sum(3 * g.size**1.5 for g in groups))


def refuse_if_huge(model: Model, name: str) -> None:
    """Before any derivative is taken."""
    _refuse(_at_least(model), name)


def _refuse(seconds: float, name: str) -> None:
    if seconds > _TOO_LONG:
        raise ProblemError(
            f"{name}: the problem is too large to build: it would take about {seconds / 60:,.0f} minutes, "
            f"and the limit is {_TOO_LONG // 60}; {_REMEDY}"
        )


def warn_if_long(model: Model, name: str, slowness: float = 1) -> None:
    """`slowness` is that of this way to build, beside a kernel for the cache."""
    if (seconds := _at_least(model)) < _TOO_LONG / 4:
        seconds = max(seconds, _seconds(model, _operations(np.concatenate(Dynamics(model).field))))
    _refuse(seconds, name)
    if (seconds := seconds * slowness) > _LONG:
        text = f"{name} is large, and building it will take about {seconds / 60:.0f} min; to shorten that"
        warnings.warn(f"{text}, {_REMEDY}", Notice, stacklevel=2)
