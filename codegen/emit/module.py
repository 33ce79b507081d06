"""Fills the templates with the routines of a derivation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ... import templates
from ...runtime.kernel import contract
from ..graph import arrays, index, real
from ..graph.node import Node
from ..scheme.control.units import has_units
from ..scheme.derivation import MODAL_STAGES, Derivation
from ..scheme.layout import Layout, write_numbers
from ..scheme.routine import Routine
from ..scheme.tableau import SAMPLES
from . import dialect, lowering, stage_graph, tables
from .description import describe
from .function import Function, write
from .storage import Storage

#: The most products in one term of a matrix series that is unrolled.
_UNROLLED = 200
#: A stage of more operations takes longer to compile than the headers of one more unit take to read.
_OWN_UNIT = 300
#: A routine that calls more functions such as sin would take minutes to compile with each written in.
_INLINED = 64
#: Cython gives a module one variable that other units can see, so each unit has its own name for it.
_UNIT = """#define LDG_UNIT {0}
#define __pyx_module_is_main_solver ldg_is_main_{0}
#include "kernel.h"
"""
#: How many past steps improve the guess, up to so many stages. Longer steps cannot be extrapolated over.
_HISTORY, _HISTORY_STAGES = 6, 4


def module(
    derivation: Derivation,
    attached: Mapping[str, Any],
    defaults: Mapping[str, Any] | None,
    summary: list[str],
) -> str:
    """The Cython source of a whole kernel, which opens with the lines of `summary` as comments."""
    context = _context(derivation, dialect.Cython(), True, attached, defaults)
    return templates.render(
        "module.pyx.jinja",
        summary=summary,
        method=derivation.method.name,
        contract=contract.declarations(),
        **context,
    )


def library(derivation: Derivation, attached: Mapping[str, Any], fallback: bool) -> dict[str, str]:
    """The C files of a kernel's usual parts, or of its fallback solvers. They include "solver.h"."""
    context = _context(derivation, dialect.C(), fallback, attached, None)
    stage = context["formulas"].get("stage")
    units = 1 if fallback else 3 if stage and stage.operations > _OWN_UNIT else 2
    files = {f"unit_{k}.c": _UNIT.format(k) for k in range(units)}
    return files | {"kernel.h": templates.render("library.c.jinja", right_side_unit=units - 1, **context)}


def _counts(derivation: Derivation) -> list[Node]:
    """The number of sites of each column of a row."""
    counts = [factor.count for factor in derivation.model.factors for _ in factor.names]
    return [count or index.integer(1) for count in (*counts, *(q.count for q in derivation.recorded))]


def _functions(derivation: Derivation, storage: Storage, with_fallbacks: bool) -> list[Function]:
    """The step's routines, then those that set a workspace up for them."""
    routines, graphs = derivation.routines(), derivation.graph.graphs()
    if with_fallbacks:
        fallback = derivation.graph.fallback_graphs()
        routines += [
            *derivation.fallback_routines(),
            *(one for graph in fallback for one in graph.routines if one.fallback),
        ]
        graphs += fallback
    result = [write(routine, storage) for routine in routines]
    result += [stage_graph.write(graph, derivation.layout, storage.dialect) for graph in graphs]
    if with_fallbacks:
        result.append(stage_graph.derivatives_room(graphs, derivation.layout, storage.dialect))

    def setting(name: str, doc: str, values: list[Node], checking: bool = False) -> None:
        routine = Routine(name, doc, (), {"out": write_numbers(values)}, hot=False)
        result.append(write(routine, storage, hoisting=False, checking=checking))

    if storage.tables:
        setting("tabulate", "Fills in the tables of samples.", [real.total(lowering.made_tables(storage))])
    prepare = Routine(
        "prepare", "What depends on the parameters alone.", (), {"out": lowering.prepared(storage)}, hot=False
    )
    result.append(write(prepare, storage, hoisting=False))
    layout, charted = derivation.layout, Layout(derivation.dynamics.charted.model)
    sizes = [layout.state_size, layout.tangent_size, charted.tangent_size, derivation.recorded_starts()[-1]]
    scratch = real.largest(map(index.to_real, storage.scratch))
    holding, watching = derivation.holding, derivation.watching
    switches = [holding.middle, holding.places.end, watching.of_time.places.end, watching.of_state.places.end]
    counts = [storage.table_room, *switches, *_counts(derivation)]
    doc = "The sizes of a state, a stage, a differential, outputs, scratch, tables, switches and columns."
    setting("extents", doc, [*map(index.to_real, sizes), scratch, *map(index.to_real, counts)])
    every = real.total(arrays.sum_over(check.free, index.to_real(check)) for check in storage.checks)
    setting("check_indices", "Computes every index that must lie in a range.", [every], checking=True)
    return result


def _constants(derivation: Derivation, storage: Storage, with_fallbacks: bool) -> dict[str, int]:
    """The values of those that model/names.jinja explains."""
    model, method, layout, halves = derivation.model, derivation.method, derivation.layout, derivation.halves
    return {
        "STAGES": method.stages,
        "POINTS": method.quadrature,
        "DIFFERENCES": _HISTORY if method.implicit and method.stages <= _HISTORY_STAGES else 0,
        "INTEGRALS": len(derivation.integrals),
        "EVENT_COUNT": len(model.events),
        "SAMPLES": SAMPLES,
        "FAMILY": derivation.family,
        "STATE": 0 if derivation.family else layout.state_size.data,
        "TANGENT": 0 if derivation.family else layout.tangent_size.data,
        "PARAMETERS": len(model.parameters),
        "CONSTANTS": len(storage.constants),
        "COLUMNS": len(_counts(derivation)),
        "IMPLICIT": method.implicit,
        "KEEPS_ENERGY": method.keeps_energy,
        "DISSIPATIVE": bool(model.dissipation),
        "HAS_ENERGY": model.has_energy,
        "TIMED": derivation.timed,
        "DRIVEN": derivation.driven,
        "ACCOUNTS": derivation.accounts,
        "SIGNALS": len(derivation.of_step["signals"].writes) if derivation.timed else 0,
        "BREAKS": bool(derivation.holding.of_time),
        "BREAK_JUMPS": bool(derivation.clock.jumps),
        "TABLES": bool(storage.tables),
        "MAY_WEIGH": derivation.may_weigh,
        "MUST_WEIGH": derivation.may_weigh and model.automatic_metric,
        "DUALS": derivation.gauges.uses_duals,
        "CARRIES": derivation.carries,
        "LEAVES_SPACE": derivation.dynamics.leaves_space,
        "PROJECTS": derivation.projects,
        "CASIMIRS": method.ambient and derivation.may_have_casimirs(),
        "MODAL": method.stages >= MODAL_STAGES,
        "SWITCHES": bool(derivation.holding.of_state),
        "ENERGY_MAY_JUMP": derivation.energy_may_jump,
        "FIELD_MAY_JUMP": derivation.field_may_jump,
        "IMPULSES": model.impulses is not None,
        "SPLITS": derivation.splits,
        "FEATURES": bool(derivation.features),
        "EVENT_FEATURES": bool(derivation.event_features),
        "MAY_DECAY": derivation.may_decay,
        "CONSTRAINED": bool(model.constraints),
        "UNITS": has_units(model),
        "SINGULAR": derivation.may_be_singular,
        "LINEAR": all(space.is_linear for space in derivation.spaces),
        "KICKS": derivation.adaptive.has_kick,
        "CHEAP_FIELD": derivation.cheap_field,
        "FREEZES": derivation.freezes,
        "GAUSS_SEIDEL": halves is not None,
        "SECOND_HALF": len(halves.second) if halves else 0,
        "SEPARABLE": halves is not None and halves.separable,
        "SHARED": len(halves.shared) if halves else 0,
        "DENSE_NEWTON": derivation.dense,
        "NEWTON_FIRST": derivation.newton_first,
        "WITH_FALLBACKS": with_fallbacks,
    }


def _context(
    derivation: Derivation,
    spelling: dialect.Dialect,
    with_fallbacks: bool,
    attached: Mapping[str, Any],
    defaults: Mapping[str, Any] | None,
) -> dict[str, Any]:
    nodes = max(derivation.method.stages, derivation.method.quadrature)
    sites_in_lanes = derivation.sites_in_lanes
    storage = Storage(derivation.model.parameters, derivation.layout.offsets, sites_in_lanes, spelling)
    functions, series = _functions(derivation, storage, with_fallbacks), tables.series_tables()
    optional = {
        "eliminate": storage.solves,
        "series": storage.patterns,
        "special": storage.has_special,
        "samples": storage.tables,
    }
    return {
        "formulas": {function.routine.name: function for function in functions},
        "constants": _constants(derivation, storage, with_fallbacks),
        "head": contract.HEAD,
        "account": contract.ACCOUNT,
        "sites_in_lanes": sites_in_lanes,
        "lanes": 1 if sites_in_lanes else 1 << (nodes - 1).bit_length(),
        "tables": tables.method_tables(derivation) | series,
        "series_tables": list(series),
        "series_terms": tables.SERIES_TERMS,
        "functions": storage.functions,
        "inlines_functions": max(function.calls for function in functions) <= _INLINED,
        "headers": [name for name, is_used in optional.items() if is_used],
        "patterns": [
            (f, f in storage.hot_patterns and len(f.entries) * f.columns <= _UNROLLED)
            for f in storage.patterns
        ],
        "description": describe(derivation, storage, attached, defaults),
    }
