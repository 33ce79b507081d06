"""The derived formulas of a problem, for a reader or for SymPy."""

from __future__ import annotations

from ._build import ProblemLike, _choose
from .codegen import methods
from .codegen.show.formulas import Formulas


def derive(problem: ProblemLike, method: str | None = None) -> Formulas:
    """The differential, bivector, correction, residual and Jacobian as SymPy objects. Nothing is compiled."""
    problem, method = _choose(problem, method)
    return Formulas(problem.name, problem._model(), methods.method(method))
