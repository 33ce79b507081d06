"""The time, as an input of a graph."""

from __future__ import annotations

from collections.abc import Iterable

from . import arrays
from .node import Node, make, walk

#: Its first entry is the time. A kernel's stages have values that depend on the time alone after that.
SOURCE = arrays.source("t", "")
TIME = arrays.load(SOURCE, 0)
#: The stored arguments of the switches. Like the time, they are known before a step is solved.
SIDES = make("sides", "array")


def reads_time(nodes: Iterable[Node]) -> bool:
    return SOURCE in walk(nodes, lambda node: node.varies)


def of_time_alone(roots: Iterable[Node]) -> set[Node]:
    """The nodes under `roots` that vary with the time, and with nothing else."""
    found = {SOURCE, SIDES}
    for node in walk(roots, lambda node: node.varies):
        varying = [arg for arg in node.args if arg.varies]
        if varying and found.issuperset(varying):
            found.add(node)
    return found
