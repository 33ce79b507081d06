"""The formulas of a step in short, named pieces, for a reader."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy

from ..graph import arrays, matrix, real
from ..graph.derivatives.forward import tangents
from ..graph.matrix import Array
from ..graph.node import Node, walk
from ..system.dynamics import Tangent
from . import statements
from .convert import Converter, Expr, Named, exact
from .equations import Equations
from .names import in_prose, users
from .notation import Equation, array, d, text_of

#: A formula of more operations than this is left to the attributes of `Formulas`.
_READABLE = 450
#: The same for what the lines in vector notation state already.
_BRIEF = 100
#: SymPy takes minutes to spell out a formula that reads an array of more entries.
_ENTRIES = 65
#: A repeated part gets a name if it has at least this many operations.
_WORTH_A_NAME = 3


@dataclass
class Section:
    title: str
    statements: list[Equation] = field(default_factory=list)
    assignments: list[tuple[Expr, Expr]] = field(default_factory=list)
    note: str = ""


def _is_long(node: Node) -> bool:
    size = arrays.size_of(node) if node.op in ("scatter", "solve") else None
    return size is not None and size.op == "integer" and size.data > _ENTRIES


class Report:
    def __init__(self, equations: Equations, sources: Mapping[Node, Named]) -> None:
        self.equations, self.dynamics, self.derivation = equations, equations.dynamics, equations.derivation
        self.model, self.sources = self.derivation.model, sources
        self.known: dict[Node, Expr] = {}
        self.namer = Converter(sources, users(self.model))
        self.temporaries = (sympy.Symbol(self.namer.fresh(f"t{k}"), real=True) for k in itertools.count(1))

    def assign(
        self, section: Section, name: str, values: Array, *, own: bool = True, limit: int = _READABLE
    ) -> None:
        """Show `values` under `name`, by which later formulas call them."""
        nodes = walk(values.flat, lambda node: node not in self.known)
        operations = sum(
            node.op not in ("load", "scale", "number") and node.kind == "real"
            for node in nodes
            if node not in self.known
        )
        # An entry of an array is spelled out with all the sums that fill the array.
        gathered = (n.args[0] for n in nodes if n.op == "load" and n.args[0].op == "scatter" and not n.free)
        operations += sum(len(walk([array])) for array in gathered)
        # SymPy would take minutes to put the entries of such an inverse in order.
        if self.model.is_mechanical and any(node.op == "solve" for node in nodes):
            section.note += f"{name} comes from solving for the accelerations; `lie_dg.derive` gives it. "
            return
        if any(_is_long(node) for node in nodes):
            section.note += f"{name} comes from loops over a large matrix. "
            return
        if operations > limit or np.count_nonzero(values != real.ZERO) > _READABLE // 2:
            section.note += f"Written out, {name} takes {operations} operations; `lie_dg.derive` gives it. "
            return
        convert = Converter(self.sources, self.namer.taken, self.known)
        label = self.namer.fresh(name.rstrip("'")) + "'" * name.count("'") if own else name
        shown = []
        for at, node in np.ndenumerate(values):
            site = convert(sorted(node.free, key=lambda loop: loop.data))
            target = Named(label, values.shape, bool(site)).entry((*site, *at))
            shown.append((target, *convert([node])))
        if values.ndim == 2 and all(sympy.count_ops(value) < 3 for _, value in shown):
            section.assignments.append(
                (sympy.Symbol(label), sympy.Matrix(*values.shape, [v for _, v in shown]))
            )
            return
        section.assignments += self._with_names(shown)
        for (target, value), node in zip(shown, values.flat, strict=True):
            if not value.is_Atom and node.op != "load":
                core, factor = (node.args[0], node.data) if node.op == "scale" else (node, 1.0)
                if core.op != "load" and not core.free:
                    self.known.setdefault(core, target / exact(factor))

    def _with_names(self, shown: list[tuple[Expr, Expr]]) -> list[tuple[Expr, Expr]]:
        targets, values = zip(*shown, strict=True)
        # Nothing may be lifted out of a sum, so each stands aside as a whole.
        sums: dict[Expr, Expr] = {}
        for value in values:
            for inner in sympy.preorder_traversal(value):
                if isinstance(inner, sympy.Sum):
                    sums.setdefault(inner, sympy.Dummy())
        values = tuple(value.xreplace(sums) for value in values)
        shared, values = sympy.cse(values, sympy.numbered_symbols(cls=sympy.Dummy), order="none")
        result, names = [], {dummy: whole for whole, dummy in sums.items()}
        for symbol, value in shared:
            value = value.xreplace(names)
            small = not value.is_Matrix and sympy.count_ops(value) < _WORTH_A_NAME
            names[symbol] = value if small or not isinstance(value, sympy.Expr) else next(self.temporaries)
            if value.is_Matrix:
                names[symbol] = sympy.MatrixSymbol(next(self.temporaries).name, *value.shape)
            if names[symbol] is not value:
                result.append((names[symbol], value))
        return [
            *result,
            *((target, value.xreplace(names)) for target, value in zip(targets, values, strict=True)),
        ]

    def _slope(self, values: Array) -> Array:
        """Column k is the derivative of `values` along tangent coordinate k."""
        stored = np.concatenate(self.dynamics.points)
        columns = []
        for axis in matrix.eye(len(values)):
            parts = zip(self.derivation.spaces, self.dynamics.points, self.dynamics.slices, strict=True)
            rates = np.concatenate([space.velocity(x, axis[span]) for space, x, span in parts])
            columns.append(tangents(values, dict(zip(stored, rates, strict=True))))
        return matrix.array(columns).T

    def sections(self) -> list[Section]:
        model, dynamics, equations, derivation = self.model, self.dynamics, self.equations, self.derivation
        method, said = derivation.method, statements.Statements(derivation)
        energy, differential, bivector = Section("Energy"), Section("Differential"), Section("Bivector")
        for name, value in model.definitions.items():
            if any(node.varies for node in value.flat):
                self.assign(energy, name, value, own=False)
        self.assign(energy, "H", matrix.array(derivation.integrals[0]))
        if model.integrals and not model.has_energy:
            energy.note += "There is no energy, so H stands for the first of the integrals."
        if any(factor.space.is_complex for factor in model.factors):
            energy.note += "Each complex entry is two coordinates: its real part, then its imaginary part. "
        if dynamics.drive is not real.ZERO:
            self.assign(energy, "H_t", matrix.array(dynamics.drive))
        g = np.concatenate(dynamics.at_stages(derivation.integrals[0]))
        self.assign(differential, "g", g)
        if model.bivector is None:
            bivector.statements += said.bivector() if said.has_integral else []
            self.assign(bivector, "F", np.concatenate(dynamics.unforced))
        else:
            blocks = model.discrete_bivector if derivation.two_point else model.bivector
            self.assign(bivector, "S", dynamics.as_matrix(partial(dynamics.apply, blocks or ())))
        if model.forces is not None:
            self.assign(bivector, "f", np.concatenate(dynamics.force))
        if dynamics.leaves_space:
            differential.note = (
                "Vectors and matrices are in the stored numbers, where the chart is a plain sum. "
            )
            maps: dict[str, Callable[[Tangent], Tangent]] = {
                "D": partial(dynamics.apply, model.dissipation),
                "W": dynamics.lower,
                "P": dynamics.sharpen,
            }
            for name, needed in zip(maps, (model.dissipation, model.metric, said.projects), strict=True):
                if needed and not model.constraints:
                    self.assign(bivector, name, dynamics.as_matrix(maps[name]))
        for name, blocks in (("D", model.dissipation), ("W", model.metric)):
            for block in () if dynamics.leaves_space else blocks:
                self.assign(
                    bivector,
                    f"{name}_{block.start}" if len(blocks) > 1 else name,
                    matrix.array(block.entries),
                )
        bivector.note += (
            ""
            if model.metric or model.automatic_metric or not said.has_integral
            else "The metric W is the identity."
        )

        step = Section("Step", said.step())
        bivector.title = bivector.title if said.has_integral else "Vector field"
        result = [energy, *[differential] * said.has_integral, bivector, step]
        if not method.implicit:
            return result
        if method.stages == 1 and not model.constraints:
            self.assign(step, "c", np.concatenate(equations.centre), limit=_BRIEF)
            self.assign(step, "x'", np.concatenate(equations.end), limit=_BRIEF)
        elif method.stages > 1:
            for name, numbers in (("tau", equations.tableau.nodes), ("b", equations.tableau.weights)):
                step.assignments.append((sympy.Symbol(self.namer.fresh(name)), sympy.Matrix([numbers])))
        correction = Section("Correction", said.correction())
        residual = Section("Residual", said.residual())
        jacobian = Section("Jacobian", said.jacobian())
        if method.stages == 1 and not (derivation.family or model.constraints) and len(g) <= 4:
            for alpha in equations.corrections[:1]:
                self.assign(correction, "alpha", matrix.array(alpha), limit=_BRIEF)
            self.assign(residual, "r", equations.residual, limit=_BRIEF)
            self.assign(jacobian, "J", equations.jacobian, limit=_BRIEF)
        if said.has_integral and not (derivation.family or model.constraints) and not jacobian.assignments:
            jacobian.statements.append(Equation(d(array("g")), array("Dg") * d(array("x"))))
            self.assign(jacobian, "Dg", self._slope(g))
        return [*result, *[correction] * said.has_integral, residual, jacobian]


def as_text(title: str, sections: Iterable[Section], taken: Collection[str]) -> str:
    lines = [title]
    for section in sections:
        lines += ["", section.title, *(f"  {line}" for line in text_of(section.statements, taken))]
        for name, value in section.assignments:
            rows = value.tolist() if isinstance(value, sympy.MatrixBase) else None
            body = f",\n{' ' * (len(str(name)) + 6)}".join(map(str, rows)).join("[]") if rows else str(value)
            lines.append(f"  {name} = {body}")
        lines += [f"  {in_prose(section.note.strip(), taken)}"] if section.note else []
    return "\n".join(lines)
