"""What `lie_dg.derive` returns."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, partial

import numpy as np
import sympy

from ..graph import arrays, time
from ..graph.matrix import Array
from ..graph.node import Node
from ..methods import Method
from ..model import Model
from ..scheme.derivation import Derivation
from ..system.dynamics import Tangent
from . import names, report, typeset
from .convert import Converter, Expr, Named
from .equations import Equations


def _sources(model: Model, method: Method) -> dict[Node, Named]:
    result = {p.source: Named(p.name, p.shape, p.table, p.is_complex) for p in model.parameters}
    for factor in model.factors:
        for name, shape in zip(factor.names, factor.space.shapes, strict=True):
            for role, label in (("state", name), ("start", f"start({name})"), ("end", f"end({name})")):
                result[arrays.source(role, name)] = Named(
                    label, shape, factor.count is not None, factor.space.is_complex
                )
    fresh = partial(names.unmistakable, taken=names.users(model))
    result[arrays.source("h", "")] = Named(fresh("h"), ())
    result[time.SOURCE] = Named("t", ())
    for k, factor in enumerate(model.factors):
        suffix = f"_{factor.names[0]}" if len(model.factors) > 1 else ""
        for j in range(method.stages):
            name = (f"K{j + 1}" if method.stages > 1 else "eta") + suffix
            for prefix in ("", "d"):
                named = Named(fresh(prefix + name), (factor.space.dimension,), factor.count is not None)
                result[arrays.source(f"{prefix}K{j}", str(k))] = named
    return result


class Formulas:
    """The formulas of one problem and method. `print` and `latex()` show them in short, named steps.

    Each attribute is a whole SymPy expression or matrix in `state`, `parameters`, `unknowns` and `step`,
    without the dead band and the other guards against rounding. It is made when first used. Of a family it
    gives the site i, and `jacobian` is applied to a direction.
    """

    def __init__(self, name: str, model: Model, method: Method) -> None:
        self._name, self._model, self._method = name, model, method
        self._equations = Equations(Derivation(model, method, exact=True))
        self._dynamics = self._equations.dynamics.charted
        self._convert = Converter(_sources(self._equations.derivation.model, method), names.users(model))

    def _matrix(self, values: Array | Tangent) -> Expr:
        array = np.concatenate(values) if isinstance(values, list) else values
        return sympy.ImmutableMatrix(len(array), array.size // len(array), self._convert(array.flat))

    def _scalars(self, nodes: Iterable[Node]) -> Expr:
        values = self._convert(nodes)
        return sympy.ImmutableMatrix(values) if len(values) > 1 else values[0] if values else sympy.S.Zero

    @cached_property
    def state(self) -> Expr:
        """The stored numbers, as `lie_dg.variable` names them. A complex entry is its `re`, then its `im`."""
        return self._matrix(self._dynamics.points)

    @cached_property
    def parameters(self) -> dict[str, Expr]:
        from ..reading.from_sympy.expressions import symbols_of

        return {
            p.name: symbols_of(p.name, p.shape[: len(p.shape) - p.is_complex], p.table, p.is_complex)
            for p in self._model.parameters
        }

    @cached_property
    def unknowns(self) -> Expr:
        """K_1 ... K_s, which for one stage is the increment eta. With `ambient`, in the stored numbers."""
        return self._matrix([part for k in self._equations.unknowns for part in k])

    @cached_property
    def step(self) -> Expr:
        return self._scalars([self._equations.h])

    @cached_property
    def time(self) -> Expr:
        """t. In the formulas of a step, it is that of the step's start."""
        return self._scalars([time.TIME])

    @cached_property
    def hamiltonian(self) -> Expr:
        return self._scalars([self._model.hamiltonian])

    @cached_property
    def differential(self) -> Expr:
        """The right-trivialised differential of H."""
        return self._matrix(self._dynamics.differential(self._model.hamiltonian))

    @cached_property
    def vector_field(self) -> Expr:
        """In tangent coordinates, with any forces."""
        return self._matrix(self._dynamics.field)

    @cached_property
    def bivector(self) -> Expr:
        """In tangent coordinates. None for a `vector_field` of a family, or with no H."""
        if self._model.bivector is not None:
            return self._matrix(self._dynamics.as_matrix(partial(self._dynamics.apply, self._model.bivector)))
        if self._equations.derivation.family or not self._model.has_energy:
            return None
        raised = self._matrix(self._dynamics.sharpen(self._dynamics.differential(self._model.hamiltonian)))
        field = self._matrix(self._dynamics.unforced)
        return (field * raised.T - raised * field.T) / raised.dot(self.differential)

    @cached_property
    def centre(self) -> Expr:
        return self._matrix(self._equations.centre)

    @cached_property
    def end(self) -> Expr:
        """The state after the step."""
        return self._matrix(self._equations.end)

    @cached_property
    def correction(self) -> Expr:
        """The Gonzalez correction alpha, or a column of them for several integrals."""
        return self._scalars(self._equations.corrections)

    @cached_property
    def discrete_differential(self) -> Expr:
        """G + alpha W eta for an implicit method of one stage, and otherwise None."""
        equations, method = self._equations, self._method
        if method.stages > 1 or not method.implicit:
            return None
        g_flat = np.concatenate(equations.average if method.quadrature else equations.central_differential)
        alpha = self._scalars(equations.corrections[:1])
        lowered = np.concatenate(equations.dynamics.lower(equations.eta))
        lowered = equations.at_centre(lowered) if method.ambient else lowered
        lowered = lowered * np.concatenate(equations.weights) if equations.weights else lowered
        return self._matrix(g_flat) + alpha * self._matrix(lowered)

    @cached_property
    def residual(self) -> Expr:
        """The unknowns minus their right sides. None for an explicit method."""
        return self._matrix(self._equations.residual) if self._method.implicit else None

    @cached_property
    def jacobian(self) -> Expr:
        """The derivative of `residual` by `unknowns`."""
        return self._matrix(self._equations.jacobian) if self._method.implicit else None

    @cached_property
    def _sections(self) -> list[report.Section]:
        return report.Report(self._equations, self._convert.sources).sections()

    def __str__(self) -> str:
        return report.as_text(f"{self._name}, {self._method.name}", self._sections, self._convert.taken)

    def latex(self) -> str:
        """The same as `print` gives, as the body of a LaTeX document that uses amsmath."""
        return typeset.document(self._sections, self._convert.taken)

    def _repr_latex_(self) -> str:
        return typeset.for_notebook(self._sections, self._convert.taken)

    def __repr__(self) -> str:
        return f"<Formulas of {self._name!r} with {self._method.name}; print them, or read an attribute>"
