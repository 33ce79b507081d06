"""The methods, as data. `docs/mathematics.md` gives the one scheme that they parametrise."""

from __future__ import annotations

import difflib
from dataclasses import dataclass

from .._base.errors import ProblemError


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    #: The number of Gauss nodes.
    stages: int = 1
    #: The number of nodes that average the differential; 0 takes it at the stages themselves.
    quadrature: int = 0
    #: Whether the chart lies about the middle of the step, rather than about its start.
    centred: bool = True
    #: Whether the Gonzalez correction is made.
    keeps_energy: bool = True
    implicit: bool = True
    #: Whether the derivative of the chart is left out on groups, as the paper's second-order methods do.
    plain: bool = False
    #: Whether quadratic spaces are stepped in their stored numbers, and W is automatic by default.
    ambient: bool = False

    @property
    def order(self) -> int:
        return 2 * self.stages

    @property
    def symmetric(self) -> bool:
        """On every space. Collocation is symmetric on commutative groups only."""
        return self.centred


_HIGHER = range(2, 9)
METHODS = {
    entry.name: entry
    for entry in (
        Method("ambient", "the midpoint discrete gradient in the stored numbers", ambient=True),
        *(
            Method(f"ambient{2 * s}", "corrected Gauss collocation in the stored numbers", s, ambient=True)
            for s in _HIGHER
        ),
        Method("gonzalez", "the midpoint discrete gradient"),
        *(Method(f"gonzalez{2 * s}", "Gauss collocation with the Gonzalez correction", s) for s in _HIGHER),
        Method("avf", "the averaged vector field", quadrature=8, plain=True),
        *(Method(f"avf{2 * s}", "averaged collocation about the middle", s, max(8, 2 * s)) for s in _HIGHER),
        *(
            Method(f"collocation{2 * s}", "averaged collocation about the start", s, max(8, 2 * s), False)
            for s in _HIGHER
        ),
        Method("midpoint", "the implicit midpoint rule", keeps_energy=False),
        Method("heun", "Heun's explicit rule", centred=False, keeps_energy=False, implicit=False, plain=True),
    )
}


def method(name: str) -> Method:
    """The method called `name`."""
    if isinstance(name, str) and name in METHODS:
        return METHODS[name]
    text = str(name).lower()
    near = [text[:-1]] if text[-1:] == "2" and text[:-1] in METHODS else []
    near += difflib.get_close_matches(text, METHODS, 1)
    remedy = f"did you mean '{near[0]}'?" if near else "`lie-dg methods` lists them"
    raise ProblemError(f"unknown method {name!r}; {remedy}")
