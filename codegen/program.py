"""Graphs as plain data, for the interpreter of `api/_evaluation` and for the digests of the cache."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from .graph.node import Node, walk


def serialise(groups: Mapping[str, Iterable[Node]]) -> dict[str, Any]:
    """JSON data that holds each named list of nodes."""
    roots = {name: list(nodes) for name, nodes in groups.items()}
    order = walk(node for nodes in roots.values() for node in nodes)
    number = {node: k for k, node in enumerate(order)}
    rows = []
    for node in order:
        loops = sorted((loop.data, number[loop]) for loop in node.free)
        rows.append([node.op, _plain(node.data), [number[arg] for arg in node.args], [k for _, k in loops]])
    return {"nodes": rows, "roots": {name: [number[node] for node in nodes] for name, nodes in roots.items()}}


def _plain(data: Any) -> Any:
    if isinstance(data, tuple):
        return list(data)
    return str(data) if isinstance(data, float) and not math.isfinite(data) else data
