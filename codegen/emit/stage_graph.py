"""Writes a graph over the stages as a function. The nodes of a step lie in blocks of lanes."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Sequence

from ..scheme.layout import Layout
from ..scheme.routine import Routine
from ..scheme.stage_graph import Apply, Choice, Combine, Graph, Operand, Operation, Over, Value
from .dialect import PREFIX, Dialect
from .function import Function

#: The constants that count a value's blocks and its nodes.
_BLOCKS = {Over.STAGES: "BLOCKS", Over.QUADRATURE: "POINT_BLOCKS"}
_NODES = {Over.STAGES: "STAGES", Over.QUADRATURE: "POINTS"}
#: Where the workspace holds each table, laid out in lanes.
_TABLES = {
    "weights": "weight",
    "path": "stage_path",
    "quadrature_path": "quadrature_path",
    "average": "averaging",
}
_WIDTH = 100


class _Writer:
    def __init__(self, graph: Graph, layout: Layout, dialect: Dialect) -> None:
        self.graph, self.dialect, self.w = graph, dialect, dialect.workspace
        self.local = {*graph.inputs, *graph.outputs, *graph.temporaries}
        self.sizes = {
            kind: str(size.data) if size.op == "integer" else self.w + kind
            for kind, size in (("state", layout.state_size), ("tangent", layout.tangent_size))
        }

    def size(self, value: Value) -> str:
        """Of its entries at one node."""
        if value.kind == "number":
            return str(value.count)
        return self.sizes[value.kind] if value.count == 1 else f"{value.count} * {self.sizes[value.kind]}"

    def room(self, value: Value) -> str:
        blocks = [] if value.over is Over.STEP else [self.dialect.constant(_BLOCKS[value.over])]
        return " * ".join([*blocks, self.size(value)])

    def array(self, value: Value) -> str:
        return value.name if value in self.local else "&" * value.is_scalar + self.w + value.name

    def at_node(self, operand: Operand | None, over: Over) -> str:
        if operand is None:
            return "NULL"
        if isinstance(operand, Choice):
            pair = self.at_node(operand.if_set, over), self.at_node(operand.otherwise, over)
            return self.dialect.either_array(operand.flag, *pair)
        if Over.STEP in (over, operand.over) or operand.over is not over:
            return self.array(operand)
        return f"{self.array(operand)} + b * {self.size(operand)}"

    def call(self, function: str, *arguments: str) -> list[str]:
        text = self.dialect.call(function, *arguments) + self.dialect.stop
        if len(text) <= _WIDTH:
            return [text]
        # Break only between arguments.
        listed = ", ".join(argument.replace(" ", "\0") for argument in arguments) + ")" + self.dialect.stop
        lines = textwrap.wrap(listed, _WIDTH, break_long_words=False, break_on_hyphens=False)
        return [f"{self.dialect.name(function)}(", *_indented([line.replace("\0", " ") for line in lines])]

    def combine(self, one: Combine) -> list[str]:
        constant, table = self.dialect.constant, self.w + _TABLES[one.table]
        arrays = self.array(one.source), self.size(one.source), self.array(one.result)
        if one.result.over is Over.STEP:
            return self.call("blend_mean", table, *arrays)
        return self.call(
            "blend", table, constant(_BLOCKS[one.result.over]), constant(_NODES[one.source.over]), *arrays
        )

    def apply(self, one: Apply) -> list[str]:
        routine = one.routine
        operands = [one.inputs.get(role) for role in routine.inputs]
        operands += [one.outputs[name] if writes else None for name, writes in routine.outputs.items()]
        lines = self.call(
            PREFIX + routine.name, "w", *(self.at_node(operand, one.over) for operand in operands)
        )
        if one.over is Over.STEP:
            return lines
        return self.block(self.dialect.loop("b", "0", self.dialect.constant(_BLOCKS[one.over])), lines)

    def block(self, header: str, lines: Sequence[str]) -> list[str]:
        return [header, *_indented(lines), *self.dialect.block_end]

    def statements(self, operations: Sequence[Operation], fuses: bool) -> list[str]:
        match operations:
            case [Combine(table="weights") as mean, Combine(table="path") as path, *rest] if fuses:
                # One pass over the unknowns gives both.
                tables = self.w + _TABLES["path"], self.w + "mean", self.dialect.constant("STAGES")
                source, results = path.source, map(self.array, (path.result, mean.result))
                lines = self.call("blend_with_mean", *tables, self.array(source), self.size(source), *results)
                return lines + self.statements(rest, False)
        return [
            line
            for one in operations
            for line in (self.combine(one) if isinstance(one, Combine) else self.apply(one))
        ]

    def body(self) -> list[str]:
        graph, dialect, lines = self.graph, self.dialect, []
        if any(isinstance(one, Apply) and one.over is not Over.STEP for one in graph.operations):
            lines += dialect.loop_index("b")
        start = self.w + "derivatives"
        for value in graph.temporaries:
            lines.append(dialect.array(value.name, start))
            start = f"{value.name} + {self.room(value)}"
        for guard, group in itertools.groupby(graph.operations, lambda one: one.guard):
            # A correction must see the very increment that the finish will take, to its last bit.
            found = self.statements(list(group), fuses=not graph.flags)
            lines += self.block(dialect.branch(*guard), found) if guard else found
        return lines


def _indented(lines: Sequence[str]) -> list[str]:
    return ["    " + line for line in lines]


def write(graph: Graph, layout: Layout, dialect: Dialect) -> Function:
    arguments = [f"{dialect.name('Input')} {value.name}" for value in graph.inputs]
    arguments += [f"{dialect.name('Output')} {value.name}" for value in graph.outputs]
    arguments += [f"int {flag}" for flag in graph.flags]
    routine = Routine(graph.name, graph.doc, (), {}, graph.hot)
    return Function(routine, arguments, _Writer(graph, layout, dialect).body(), 0, 0)


def derivatives_room(graphs: Sequence[Graph], layout: Layout, dialect: Dialect) -> Function:
    """The function that tells how much room the temporaries of these graphs need. They take it in turn."""
    lines = [f"out[0] = {dialect.call('splat', 0.0)}"]
    for graph in graphs:
        writer = _Writer(graph, layout, dialect)
        lines += [f"out[1] = {dialect.call('splat', 0.0)}"] * bool(graph.temporaries)
        lines += [f"out[1] += {dialect.call('splat', writer.room(value))}" for value in graph.temporaries]
        lines += [f"out[0] = {dialect.call('larger', 'out[0]', 'out[1]')}"] * bool(graph.temporaries)
    doc = "The size of w.derivatives, in the first of two numbers."
    routine = Routine("derivatives_room", doc, (), {}, hot=False)
    return Function(routine, [f"{dialect.name('Output')} out"], [line + dialect.stop for line in lines], 0, 0)
