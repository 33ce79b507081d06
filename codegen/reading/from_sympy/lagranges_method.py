"""The keys of a problem, from SymPy's `LagrangesMethod`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.physics import mechanics

from ...._base.arguments import plain_name
from ...._base.errors import ProblemError


def keys_of(
    method: Any, parameters: Mapping[Any, Any] | None, initial: Mapping[Any, Any] | None
) -> dict[str, Any]:
    """A rate that `initial` leaves out starts at zero."""
    if not isinstance(method, mechanics.LagrangesMethod):
        raise ProblemError(f"from_mechanics: expected a LagrangesMethod, not a {type(method).__name__}")
    # SymPy gives the Lagrangian and the holonomic constraints no public names.
    lagrangian, constraints = method._L[0], list(method._hol_coneqs)
    if len(method.coneqs) > len(constraints):
        raise ProblemError(
            "from_mechanics: the system is nonholonomic, which is not supported; give only `hol_coneqs`"
        )
    forces = {rate: force for rate in method.u if (force := _generalised(method, rate)) != 0}
    given = {plain_name(name): value for name, value in (initial or {}).items()}
    keys = {
        "group": {(q, rate): "tangent(R)" for q, rate in zip(method.q, method.u, strict=True)},
        "parameters": parameters,
        "lagrangian": lagrangian,
        "constraints": constraints or None,
        "forces": forces,
        "initial": {plain_name(rate): 0 for rate in method.u} | given,
    }
    # A specified function of the time is a parameter with a formula for its value.
    timed = {name: value for name, value in (parameters or {}).items() if _is_timed(name, value)}
    return keys | {
        "parameters": {k: v for k, v in (parameters or {}).items() if k not in timed},
        "define": timed,
    }


def _is_timed(name: Any, value: Any) -> bool:
    has_time = isinstance(value, sympy.Basic) and value.has(mechanics.dynamicsymbols._t)
    return isinstance(name, AppliedUndef) and (has_time or isinstance(value, str))


def _generalised(method: Any, rate: Any) -> Any:
    """Each load times the partial velocity of its point or frame."""
    total, frame = sympy.S.Zero, method.inertial
    for place, load in method.loads:
        if frame is None:
            raise ProblemError("from_mechanics: the loads have no frame; give LagrangesMethod its `frame`")
        velocity = (
            place.ang_vel_in(frame) if isinstance(place, mechanics.ReferenceFrame) else place.vel(frame)
        )
        total += velocity.diff(rate, frame).dot(load)
    return total
