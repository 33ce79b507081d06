"""The arrays and tables that the templates' loops work on."""

from __future__ import annotations

import math

from ..graph.matrix import series_coefficient
from ..methods import Method
from ..scheme.derivation import Derivation
from ..scheme.tableau import Table, tableau

SERIES_TERMS = 48


def history(method: Method) -> int:
    """How many past steps improve the guess. The steps of a high order are too long to extrapolate over."""
    return 6 if method.implicit and method.stages <= 4 else 0


def _reach(function: str) -> list[float]:
    """For each degree, the largest radius at which the terms left out are below rounding."""
    result = [0.0]
    while result[-1] < 1:
        terms = (len(result) + 1, len(result) + 2)
        sizes = {k: abs(float(series_coefficient(function, k))) for k in terms}
        result.append(float(f"{min((2.0**-56 / c) ** (1 / k) for k, c in sizes.items() if c):.3g}"))
    return result


def spread_tables(derivation: Derivation) -> dict[str, Table]:
    """The tables that a kernel lays out in lanes, by their names in the workspace."""
    method, found = derivation.method, tableau(derivation.method)
    tables = {"path": found.path} if method.stages > 1 else {}
    if method.quadrature:
        tables |= {"quadrature_path": found.quadrature_path, "averaging": found.average}
    if derivation.dense:
        tables["eigenvalues"] = found.eigenvalues
    if derivation.dense and method.stages > 1:
        tables |= {"to_modes": found.to_modes, "from_modes": found.from_modes}
    if derivation.model.events:
        tables["sample_path"] = found.sample_path
    return tables


def constant_tables(derivation: Derivation) -> dict[str, list[float]]:
    """Every table of numbers in a kernel, by its name in C."""
    found, events = tableau(derivation.method), derivation.model.events
    tables = {
        "NODES": found.nodes,
        "WEIGHTS": found.weights,
        "BARYCENTRIC": [
            1 / math.prod((a - b for b in found.nodes if b != a), start=1.0) for a in found.nodes
        ],
        **{
            name.upper(): [v for row in rows for v in row] for name, rows in spread_tables(derivation).items()
        },
    }
    if events:
        tables["DIRECTIONS_OF_EVENTS"] = [
            {"up": 1, "down": -1, "both": 0}[event.direction] for event in events
        ]
        tables["STOPS"] = [int(event.stop) for event in events]
    for function in ("exp", "dexp_inverse"):
        terms = range(SERIES_TERMS + 1)
        tables[f"{function.upper()}_SERIES"] = [float(series_coefficient(function, k)) for k in terms]
        tables[f"{function.upper()}_REACH"] = _reach(function)
    return tables


def fixed_arrays(derivation: Derivation, constants: int) -> list[tuple[str, str]]:
    """The arrays whose size never depends on a parameter."""
    result = [("constant", str(max(constants, 1))), ("mean", "STAGES"), ("weight", "BLOCKS")]
    result += [("guess", "BLOCKS * STAGES"), ("totals", "INTEGRALS + 2")]
    result += [(name, "INTEGRALS") for name in ("target", "band", "miss", "alpha", "held_alpha", "noise")]
    blocks = {"quadrature_path": "POINT_BLOCKS", "sample_path": "SAMPLE_BLOCKS"}
    for name, rows in spread_tables(derivation).items():
        result.append((name, f"{blocks.get(name, 'BLOCKS')} * {len(rows[0])}"))
    if derivation.dense:
        result += [(name, "DIRECTIONS * TANGENT") for name in ("axes", "slope")]
        result.append(("inverse", "2 * BLOCKS * TANGENT * TANGENT"))
    if derivation.model.events:
        result += [("bounds", "2 * WATCHED"), ("samples", "SAMPLE_BLOCKS * WATCHED")]
    return result


def workspace(derivation: Derivation, state: str, tangent: str, observed: str) -> list[tuple[str, str, str]]:
    """The arrays that grow with the state: name, size and what each holds."""
    method = derivation.method
    point, stages = f"{state} + 2 * INTEGRALS", f"BLOCKS * {tangent}"
    result = [
        ("here", point, "where the run stands"),
        ("next", point, "the end of its step"),
        ("half", point, ""),
        ("side", point, "the end of a side step"),
        ("nearby", f"{state} + {tangent}", ""),
        ("k", stages, "the unknowns"),
        ("kept", stages, "those of the step that is solved"),
        ("last", f"(1 + HISTORY) * {stages}", "those of the step before, then what its guesses missed"),
        ("foreseen", stages, "the guess from the last polynomial"),
        ("f", stages, "the right side"),
        ("scale", tangent, "what a change of each unknown is compared with"),
        ("unit", tangent, ""),
        ("reference", tangent, "what an error is compared with"),
        ("gradient", f"2 * INTEGRALS * {tangent}", ""),
        ("observed", observed, ""),
        ("c", state, "the centre of the chart"),
    ]
    twinned = [("end", point, ""), ("p", f"INTEGRALS * {stages}", "the directions of the corrections")]
    if method.stages > 1:
        twinned += [("eta", tangent, ""), ("y", stages, "the stages in the chart")]
    if method.quadrature:
        twinned += [("points", f"POINT_BLOCKS * {tangent}", ""), ("average", f"INTEGRALS * {stages}", "")]
        result.append(("pulled", f"POINT_BLOCKS * INTEGRALS * {tangent}", ""))
    if method.implicit:
        result += [*twinned, ("held", f"INTEGRALS * {stages}", "p of members whose correction is frozen")]
        result += [("d_" + name, size, "") for name, size, _ in [("c", state, ""), *twinned]]
        result += [(name, stages, "") for name in ("spare", "direction", "followed")]
    return result
