"""Orders the nodes of a routine into statements and loops.

A node is computed in the outermost loop that it can be. Sums and writes over the same index share one loop
unless one needs the other's result, so that what they have in common is computed once.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from ..graph.node import Node, walk
from .expression import Text

REDUCTIONS = ("sum", "peak", "scatter")


@dataclass(frozen=True)
class Job:
    """A statement that is due for every value of `loops`, once `needs` are computed."""

    loops: tuple[Node, ...]
    needs: tuple[Node, ...]
    act: Callable[[], None]


class Writer(Protocol):
    known: dict[Node, Text]

    def compute(self, node: Node) -> None:
        """Write a node whose arguments are known."""

    def begin(self, node: Node) -> list[Job]:
        """Write the start of a reduction, and give what its loops must do."""

    def end(self, node: Node) -> None: ...

    def inside(self, loop: Node) -> Iterator[frozenset[Node]]:
        """Open the loop, yield once the loops that are then open, and close it."""


def schedule(writer: Writer, jobs: Sequence[Job], open_loops: frozenset[Node] = frozenset()) -> None:
    """Write `jobs`, and whatever they need that is not known yet."""
    roots = [node for job in jobs for node in (*job.loops, *job.needs)]
    order = [node for node in walk(roots, lambda node: node not in writer.known) if node not in writer.known]
    # A phase counts the loops at this level that must end before a node can start.
    phase: dict[Node, int] = {}

    def ready(nodes: Sequence[Node]) -> int:
        return max((phase.get(node, 0) for node in nodes), default=0)

    plain: dict[int, list[Node]] = defaultdict(list)
    reductions: dict[int, list[Node]] = defaultdict(list)
    for node in order:
        phase[node] = ready(node.args)
        if node.free <= open_loops and node.kind != "write":
            (reductions if node.op in REDUCTIONS else plain)[phase[node]].append(node)
            phase[node] += node.op in REDUCTIONS
    due: dict[int, list[Job]] = defaultdict(list)
    for job in jobs:
        if job.loops:
            due[ready((*job.loops, *job.needs))].append(job)

    for number in range(max([*plain, *reductions, *due], default=-1) + 1):
        for node in plain[number]:
            writer.compute(node)
        current = [job for node in reductions[number] for job in writer.begin(node)] + due[number]
        groups: dict[Node, list[Job]] = defaultdict(list)
        for job in current:
            if job.loops:
                groups[job.loops[0]].append(replace(job, loops=job.loops[1:]))
            else:
                job.act()
        for loop, group in groups.items():
            for inner in writer.inside(loop):
                schedule(writer, group, inner)
        for node in reductions[number]:
            writer.end(node)
    for job in jobs:
        if not job.loops:
            job.act()
