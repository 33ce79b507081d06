"""The tables of numbers in a kernel."""

from __future__ import annotations

import math

from ..graph.matrix import series_coefficient
from ..scheme.derivation import Derivation
from ..scheme.tableau import Tableau, chebyshev, tableau

SERIES_TERMS = 48


def _reach(function: str) -> list[float]:
    """For each degree, the largest radius at which the terms left out are below rounding."""
    result = [0.0]
    while result[-1] < 1:
        terms = (len(result) + 1, len(result) + 2)
        sizes = {k: abs(float(series_coefficient(function, k))) for k in terms}
        result.append(float(f"{min((2.0**-56 / c) ** (1 / k) for k, c in sizes.items() if c):.3g}"))
    return result


def series_tables() -> dict[str, list[float]]:
    """The coefficients and reaches of the series, by their names in C."""
    tables = {}
    for function in ("exp", "dexp_inverse"):
        terms = range(SERIES_TERMS + 1)
        tables[f"{function.upper()}_SERIES"] = [float(series_coefficient(function, k)) for k in terms]
        tables[f"{function.upper()}_REACH"] = _reach(function)
    return tables


def _flat(rows: list[list[float]]) -> list[float]:
    return [value for row in rows for value in row]


def _rule(found: Tableau) -> dict[str, list[float]]:
    return {
        "NODES": found.nodes,
        "WEIGHTS": found.weights,
        "BARYCENTRIC": [
            1 / math.prod((a - b for b in found.nodes if b != a), start=1.0) for a in found.nodes
        ],
        "BARYCENTRIC_END": [1 / math.prod(1 - node for node in found.nodes if node != 1)],
        "PATH": _flat(found.path),
        "PRIMITIVES": _flat(found.primitives),
        "LOBATTO_PATH": _flat(found.lobatto_path),
        "LOBATTO_SLOPE": _flat(found.lobatto_slope),
        "EIGENVALUES": _flat(found.eigenvalues),
        "TO_MODES": _flat(found.to_modes),
        "FROM_MODES": _flat(found.from_modes),
    }


def method_tables(derivation: Derivation) -> dict[str, list[float]]:
    """The method's coefficients and the events' settings, by rows. What a kernel does not use is empty.

    Where a kernel may change to Radau's rule, each table of `_rule` goes on with that rule's.
    """
    found, events = tableau(derivation.method), derivation.model.events
    rules = [_rule(found), *([_rule(tableau(derivation.method, radau=True))] if derivation.may_decay else [])]
    shares, transform = chebyshev() if events or derivation.holding.slots else ([], [])
    return {
        **{name: _flat([rule[name] for rule in rules]) for name in rules[0]},
        "GAUSS": _flat(found.gauss) if derivation.halves else [],
        "QUADRATURE_PATH": _flat(found.quadrature_path),
        "QUADRATURE_NODES": found.points if derivation.timed else [],
        "AVERAGING": _flat(found.average),
        "LEGENDRE": _flat(found.legendre),
        "LOBATTO_NODES": found.lobatto_nodes,
        "LOBATTO_WEIGHTS": found.lobatto_weights,
        "SAMPLE_NODES": shares,
        "TO_CHEBYSHEV": _flat(transform),
        "ORDER": derivation.halves.order() if derivation.halves and not derivation.family else [],
        "EVENT_DIRECTIONS": [{"up": 1, "down": -1, "both": 0}[event.direction] for event in events],
        "EVENT_STOPS": [int(event.stop) for event in events],
    }
