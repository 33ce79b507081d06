"""What a generated module opens with: its problem and its step, in the user's names."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Collection, Iterator, Mapping

from ..._base.arrays import Floats
from ..reading.documents.document import Item
from ..scheme.derivation import Derivation
from .names import in_prose, unmistakable, users
from .notation import text_of
from .spelling import numbers, spell
from .statements import Statements

_WIDTH = 118
#: A longer formula is cut short, so that the step stays on the first screen.
_LINES = 3
#: The keys that decide the motion, with what each is called in the equations.
_FORMULAS = {
    "define": "",
    "hamiltonian": "H",
    "lagrangian": "L",
    "constraints": "0",
    "bivector": "S",
    "discrete_bivector": "S(x, x')",
    "vector_field": "d/dt",
    "dissipation": "D",
    "forces": "f",
    "metric": "W",
    "integrals": "kept:",
}


def summary(
    name: str, description: str, document: Item, derivation: Derivation, defaults: Mapping[str, Floats]
) -> list[str]:
    """Lines that are safe as comments, whatever the user wrote."""
    method, said = derivation.method, Statements(derivation)
    taken = users(derivation.model)
    equations = said.step() + (said.correction() + said.residual() if method.implicit else [])
    if derivation.model.bivector is None and method.keeps_energy and not said.several:
        equations = said.bivector() + equations
    values = ", ".join(f"{parameter} = {numbers(value)}" for parameter, value in defaults.items())
    metric = (
        ""
        if derivation.model.metric or derivation.model.automatic_metric or not said.has_integral
        else ", and W = 1"
    )
    lines = [
        f"Problem {name}, by {method.name}: {method.summary}, of order {method.order}",
        *([f"  {description}"] if description else []),
        "State",
        *(f"  {line}" for line in _layout(derivation)),
        f"Parameters: {values or 'none'}",
        "Formulas",
        *(f"  {line}" for line in _formulas(document, taken)),
        in_prose(
            f"A step h from x to x', where g is the differential of H, F the vector field{metric}", taken
        ),
        *(f"  {line}" for line in text_of(equations, taken, _WIDTH - 2)),
    ]
    return [piece for line in lines for piece in _safe(line)]


def _layout(derivation: Derivation) -> Iterator[str]:
    start = 0
    for factor in derivation.model.factors:
        parts = []
        for name, shape in zip(factor.names, factor.space.shapes, strict=True):
            size = math.prod(shape)
            sizes = ["sites"] * (factor.count is not None) + list(map(str, shape))
            place = f"x[{start}]" if size == 1 else f"x[{start}:{start + size}]"
            parts.append(
                name + f" ({' x '.join(sizes)})" * bool(sizes) + ("" if derivation.family else f" = {place}")
            )
            start += size
        yield f"{', then '.join(parts) if derivation.family else ', '.join(parts)}, on {factor.space.name}"


def _formulas(document: Item, taken: Collection[str]) -> Iterator[str]:
    keys = document.entries()
    for key, symbol in _FORMULAS.items():
        if key in keys and keys[key].value not in (None, {}):
            value = keys[key].value
            for label, item in value.items() if isinstance(value, dict) else [("", keys[key])]:
                joint = " for " if label and symbol in ("S", "S(x, x')", "D", "W", "f") else " "
                yield f"{(unmistakable(symbol, taken) + joint + label).strip()} = {spell(item.tree())}"


def _safe(line: str) -> list[str]:
    """Nothing is left that could end a comment, continue it on the next line, or reorder it on the screen."""
    plain = "".join(
        letter if letter.isprintable() and letter != "\\" else " " for letter in line[: _WIDTH * (_LINES + 1)]
    )
    return textwrap.wrap(plain, _WIDTH, subsequent_indent="      ", max_lines=_LINES, placeholder=" ...")
