"""One function of a kernel, as a graph from its input arrays to its output arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..graph import arrays
from ..graph.derivatives.forward import tangents
from ..graph.node import Node, walk
from ..graph.rewrite import substitute


@dataclass(frozen=True)
class Routine:
    name: str
    doc: str
    #: The roles of the sources that it reads, beside the parameters.
    inputs: tuple[str, ...]
    #: For each output array, `write` nodes that reach each of its entries once.
    outputs: Mapping[str, Sequence[Node]]
    #: Whether it runs in every step, and so is worth the compiler's time.
    hot: bool = True
    #: Whether it serves only hard steps or calls from Python, and so may be built when first needed.
    fallback: bool = False
    #: How many tangent vectors its output holds, where a caller has to know.
    vectors: int = 1

    @cached_property
    def roles_read(self) -> set[str]:
        return {node.data[0] for node in walk(self.writes) if node.op == "source"}

    @property
    def writes(self) -> list[Node]:
        return [item for items in self.outputs.values() for item in items]

    def _with(self, writes: Sequence[Node], prefix: str = "") -> Routine:
        remaining = iter(writes)
        outputs = {prefix + name: [next(remaining) for _ in items] for name, items in self.outputs.items()}
        return replace(self, outputs=outputs)

    def at(self, replacements: Mapping[Node, Node]) -> Routine:
        """The same formulas with some nodes replaced."""
        return self._with(substitute(self.writes, replacements))

    def seeds(self, varied: Sequence[str]) -> dict[Node, Node]:
        """For each source among the inputs `varied`, the one named d_... by which it moves."""
        return {
            node: arrays.source("d_" + node.data[0], node.data[1])
            for node in walk(self.writes)
            if node.op == "source" and node.data[0] in varied
        }

    def slope(self, *varied: str) -> Routine:
        """The directional derivative, as each of the inputs `varied` moves."""
        changes = tangents([item.args[1] for item in self.writes], self.seeds(varied))
        writes = [arrays.write(w.args[0], d, w.args[2:]) for w, d in zip(self.writes, changes, strict=True)]
        return self.as_slope(varied, self._with(writes, "d_").outputs)

    def as_slope(self, varied: Sequence[str], outputs: Mapping[str, Sequence[Node]]) -> Routine:
        doc, inputs = f"The directional derivative of `{self.name}`.", [f"d_{role}" for role in varied]
        return Routine(f"{self.name}_slope", doc, (*self.inputs, *inputs), outputs, hot=False, fallback=True)
