"""Fills the templates with the routines of a derivation."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from ... import templates
from ...runtime.kernel import SOLVERS, Field, Status
from ..graph import arrays, index, real
from ..graph.node import Node
from ..scheme.derivation import Derivation
from ..scheme.layout import write_numbers
from ..scheme.routine import Routine
from ..scheme.tableau import SAMPLES
from . import memory
from .description import describe
from .function import Function, write
from .storage import Storage

#: Up to this dimension a Jacobian costs less than the iterations that it saves.
_NEWTON_FIRST = 8
#: The most products in one term of a matrix series that is unrolled.
_UNROLLED = 200


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(templates.__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        prefixed=lambda text, prefix: prefix + text,
        braces=lambda values: "{" + ",".join(map(str, values)) + "}",
    )
    return environment


def _counts(derivation: Derivation) -> list[Node]:
    """The number of sites of each column of a row."""
    counts = [factor.count for factor in derivation.model.factors for _ in factor.names]
    return [count or index.integer(1) for count in (*counts, *(q.count for q in derivation.recorded))]


def _functions(derivation: Derivation, storage: Storage) -> list[Function]:
    """The step's routines, then those that set a workspace up for them."""
    result = [write(routine, storage) for routine in derivation.routines()]

    def setting(name: str, doc: str, values: list[Node], checking: bool = False) -> None:
        routine = Routine(name, doc, (), {"out": write_numbers(values)}, hot=False)
        result.append(write(routine, storage, hoisting=False, checking=checking))

    setting("prepare", "What depends on the parameters alone.", list(storage.constants))
    layout = derivation.layout
    sizes = [layout.state_size, layout.tangent_size, derivation.recorded_starts()[-1]]
    scratch = real.largest(map(index.to_real, storage.scratch))
    doc = "The sizes of a state, a tangent vector, the outputs and the scratch memory, then the columns'."
    setting("extents", doc, [*map(index.to_real, sizes), scratch, *map(index.to_real, _counts(derivation))])
    if storage.checks:
        every = real.total(arrays.sum_over(check.free, index.to_real(check)) for check in storage.checks)
        setting("check_indices", "Computes every index that must lie in a range.", [every], checking=True)
    return result


def _sections(derivation: Derivation) -> list[tuple[str, str]]:
    method = derivation.method
    wanted = [
        ("Lanes and elementary functions", "prelude", True),
        ("The workspace", "workspace", True),
        ("Formulas derived from the problem", "formulas", True),
        ("The right side of the stages", "right_side", True),
        ("Newton's matrix", "newton", derivation.dense),
        ("The iteration", "iteration", method.implicit),
        ("Newton-Krylov, for hard steps", "krylov", method.implicit),
        ("Projection onto dependent integrals", "projection", len(derivation.integrals) > 1),
        ("One step", "step", True),
        ("Records and rows", "records", True),
        ("Steps chosen by a tolerance", "tolerance", True),
        ("Events", "events", bool(derivation.model.events)),
        ("The step loop", "run", True),
        ("Calls from the runtime", "opening", True),
        ("Calls from Python", "interface", True),
    ]
    return [(title, name) for title, name, needed in wanted if needed]


def emit(derivation: Derivation, attached: Mapping[str, Any], defaults: Mapping[str, Any] | None) -> str:
    """The Cython source of a kernel."""
    model, method, layout = derivation.model, derivation.method, derivation.layout
    nodes = max(method.stages, method.quadrature)
    # With few stages, a family leaves the lanes to its sites.
    storage = Storage(model.parameters, layout.offsets, derivation.family and nodes <= 2)
    formulas = _functions(derivation, storage)
    observed = derivation.recorded_starts()[-1]
    family = derivation.family or observed.op != "integer"
    state, tangent = ("w.state", "w.tangent") if derivation.family else ("STATE", "TANGENT")
    integrals = len(derivation.integrals)
    blocks = {"BLOCKS": method.stages, "POINT_BLOCKS": method.quadrature, "SAMPLE_BLOCKS": SAMPLES - 1}
    context = {
        "sections": _sections(derivation),
        "method": method,
        "family": family,
        "dense": derivation.dense,
        "newton_first": derivation.dense and layout.tangent_size.data <= _NEWTON_FIRST,
        "cheap": method.stages > 1 or integrals > 1,
        "freezes": method.stages > 1 and not method.quadrature,
        "dissipative": bool(model.dissipation),
        "integrals": integrals,
        "sums": integrals + 1 + (integrals > 1),
        "history": memory.history(method),
        "events": model.events,
        "samples": SAMPLES,
        "parameters": model.parameters,
        "NX": state,
        "NP": f"{state} + 2 * INTEGRALS",
        "D": tangent,
        "fixed_sizes": {}
        if derivation.family
        else {state: layout.state_size.data, tangent: layout.tangent_size.data},
        "sites_in_lanes": storage.sites_in_lanes,
        "lanes": 1 if storage.sites_in_lanes else 1 << (nodes - 1).bit_length(),
        "blocks": blocks | ({"DIRECTIONS": layout.tangent_size.data} if derivation.dense else {}),
        "workspace": memory.workspace(
            derivation, state, tangent, "w.observed_size" if family else observed.data
        ),
        "constant_arrays": memory.fixed_arrays(derivation, len(storage.constants)),
        "tables": memory.constant_tables(derivation),
        "spreads": [(n, n.upper(), len(t), len(t[0])) for n, t in memory.spread_tables(derivation).items()],
        "series_terms": memory.SERIES_TERMS,
        "formulas": formulas,
        "functions": storage.functions,
        "solves": storage.solves,
        "checks": bool(storage.checks),
        "patterns": [
            (f, f in storage.hot_patterns and len(f.entries) * f.columns <= _UNROLLED)
            for f in storage.patterns
        ],
        "extents": 4 + len(_counts(derivation)),
        "fields": [field.name for field in Field],
        "statuses": [status.name for status in Status],
        "solvers": SOLVERS,
        "description": describe(derivation, storage, attached, defaults),
    }
    return _environment().get_template("module.pyx.jinja").render(context).rstrip() + "\n"
