"""What a kernel tells the runtime about itself."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.arrays import as_pairs
from ...runtime.kernel.contract import INTERFACE
from ..scheme.derivation import Derivation
from .storage import Storage

#: Characters of a literal, so that it fits in a line even if every other one is escaped.
_PIECE = 64


def describe(
    derivation: Derivation, storage: Storage, attached: Mapping[str, Any], defaults: Mapping[str, Any] | None
) -> list[str]:
    """The description as JSON, in literals of both Python and C. Names are data: only ASCII, and escaped."""
    model, method = derivation.model, derivation.method
    columns: list[dict[str, Any]] = [
        {
            "name": name,
            "role": "variable",
            "shape": shape,
            "complex": f.space.is_complex,
            "family": f.count is not None,
            "space": f.space.name,
        }
        for f in model.factors
        for name, shape in zip(f.names, f.space.written_shapes, strict=True)
    ]
    for role, quantities in (("integral", model.integrals), ("output", model.outputs)):
        columns += [
            {
                "name": q.name,
                "role": role,
                "shape": q.value.shape[: q.value.ndim - q.is_complex],
                "complex": q.is_complex,
                "family": q.count is not None,
            }
            for q in quantities
        ]
    traits = ("name", "order", "stages", "keeps_energy", "symmetric", "implicit")
    text = json.dumps(
        {
            "interface": INTERFACE,
            "method": {trait: getattr(method, trait) for trait in traits},
            "parameters": [
                {
                    "name": p.name,
                    "shape": p.shape,
                    "table": p.table,
                    "complex": p.is_complex,
                    "whole": p.name in storage.whole,
                }
                for p in model.parameters
            ],
            "columns": columns,
            "events": [{"name": e.name, "direction": e.direction, "stop": e.stop} for e in model.events],
            "dissipative": bool(model.dissipation),
            "balance": "driven" if derivation.timed or model.forces else "dissipative" * derivation.accounts,
            "splits": derivation.splits,
            "fixed_step_notices": derivation.notices(),
            "indices": storage.places(),
            "defaults": {
                name: as_pairs(np.asarray(value)).tolist() for name, value in (defaults or {}).items()
            },
            "attached": attached,
        },
        separators=(",", ":"),
    )
    # Two question marks could begin a trigraph in C.
    pieces = (text[start : start + _PIECE] for start in range(0, len(text), _PIECE))
    return [json.dumps(piece).replace("?", r"\077") for piece in pieces]
