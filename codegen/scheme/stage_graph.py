"""Graphs whose values are whole vectors, held once or at each node of a step.

There are two operations: a routine that is applied at each node, and a linear combination across the nodes.
A graph is a list of them in order. `emit/stage_graph.py` writes one as a function, `show/equations.py`
expands it into scalar formulas, and `derivative` differentiates it.
"""

from __future__ import annotations

import enum
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from .routine import Routine


class Over(enum.Enum):
    """The nodes at which a value is held."""

    STEP = enum.auto()
    STAGES = enum.auto()
    QUADRATURE = enum.auto()


@dataclass(frozen=True, eq=False)
class Value:
    """`count` states, tangent vectors or numbers at each node. `name` is that of a kernel's array."""

    name: str
    kind: Literal["state", "tangent", "number"]
    count: int = 1
    over: Over = Over.STEP
    #: Whether a kernel keeps it as one number, and not as an array.
    is_scalar: bool = False


@dataclass(frozen=True)
class Choice:
    """One of two values, by a flag that a kernel is given at run time."""

    flag: str
    if_set: Value
    otherwise: Value


Operand = Value | Choice
#: A flag, and the value that it must have for an operation to run.
Guard = tuple[str, bool] | None
ZERO = Value("zero", "tangent")


@dataclass(frozen=True)
class Combine:
    """result_i = sum over j of table_ij source_j, for the field `table` of a `Tableau`."""

    table: Literal["weights", "path", "quadrature_path", "average"]
    source: Value
    result: Value
    guard: Guard = None

    @property
    def reads(self) -> list[Value]:
        return [self.source]

    @property
    def results(self) -> list[Value]:
        return [self.result]


@dataclass(frozen=True)
class Apply:
    """The routine at each node of its results. Of `given`, only the inputs that it reads count."""

    routine: Routine
    given: Mapping[str, Operand | None]
    outputs: Mapping[str, Value]
    guard: Guard = None
    inputs: dict[str, Operand] = field(init=False)

    def __post_init__(self) -> None:
        read = {role: self.given[role] for role in self.routine.inputs if role in self.routine.roles_read}
        assert None not in read.values(), (self.routine.name, read)
        object.__setattr__(self, "inputs", read)

    @property
    def reads(self) -> list[Value]:
        return [value for operand in self.inputs.values() for value in alternatives(operand)]

    @property
    def results(self) -> list[Value]:
        return [value for name, value in self.outputs.items() if self.routine.outputs.get(name)]

    @property
    def over(self) -> Over:
        return next(iter(self.outputs.values())).over


Operation = Combine | Apply


@dataclass(frozen=True)
class Graph:
    """One function of a kernel. Any value that is not among its arguments lies in the workspace."""

    name: str
    doc: str
    inputs: Sequence[Value]
    outputs: Sequence[Value]
    operations: Sequence[Operation]
    flags: Sequence[str] = ()
    #: The values that lie in the room for derivatives.
    temporaries: Sequence[Value] = ()
    #: Whether it runs in every step.
    hot: bool = True

    @property
    def routines(self) -> list[Routine]:
        return [one.routine for one in self.operations if isinstance(one, Apply)]


def alternatives(operand: Operand) -> list[Value]:
    return [operand] if isinstance(operand, Value) else [operand.if_set, operand.otherwise]


def chosen(operand: Operand, flags: Mapping[str, bool]) -> Operand:
    if isinstance(operand, Choice) and operand.flag in flags:
        return operand.if_set if flags[operand.flag] else operand.otherwise
    return operand


def needed(operations: Iterable[Operation], wanted: Iterable[Value]) -> list[Operation]:
    """The operations that the wanted values depend on."""
    live, kept = set(wanted), []
    for operation in reversed(list(operations)):
        if live.intersection(operation.results):
            live.update(operation.reads)
            kept.append(operation)
    return kept[::-1]


def with_flags(operations: Iterable[Operation], flags: Mapping[str, bool]) -> list[Operation]:
    """The same operations, where these flags are known."""
    result: list[Operation] = []
    for operation in operations:
        if operation.guard and operation.guard[0] in flags:
            if flags[operation.guard[0]] != operation.guard[1]:
                continue
            operation = replace(operation, guard=None)
        if isinstance(operation, Apply):
            given = {role: chosen(operand, flags) for role, operand in operation.inputs.items()}
            operation = replace(operation, given=given)
        result.append(operation)
    return result


def derivative(graph: Graph, by: Value, name: str) -> Graph:
    """The directional derivative of its outputs as the input `by` moves, by a forward sweep.

    It reads the graph's own intermediate values, so that must have run last, at the same inputs.
    """
    changes = {by: _change(by)}

    def change_of(operand: Operand) -> Operand:
        if isinstance(operand, Value):
            return changes[operand]
        return Choice(operand.flag, *(changes.get(one, ZERO) for one in alternatives(operand)))

    operations: list[Operation] = []
    for operation in graph.operations:
        # An output that does not depend on `by` still has its zeros written.
        if changes.keys().isdisjoint(operation.reads) and set(graph.outputs).isdisjoint(operation.results):
            continue
        if isinstance(operation, Combine):
            changes[operation.result] = _change(operation.result)
            operations.append(
                replace(operation, source=changes[operation.source], result=changes[operation.result])
            )
            continue
        varied = {
            role: change_of(operand)
            for role, operand in operation.inputs.items()
            if not changes.keys().isdisjoint(alternatives(operand))
        }
        slope = operation.routine.slope(*varied)
        results = {f"d_{role}": value for role, value in operation.outputs.items()}
        results = {role: value for role, value in results.items() if role in slope.outputs}
        changes |= {value: _change(value) for value in results.values()}
        given = {**operation.inputs, **{f"d_{role}": operand for role, operand in varied.items()}}
        outputs = {role: changes[value] for role, value in results.items()}
        operations.append(Apply(slope, given, outputs, operation.guard))

    wanted = [changes[value] for value in graph.outputs]
    operations = needed(operations, wanted)
    made = [value for operation in operations for value in operation.results if value not in wanted]
    doc = f"The derivative of `{graph.name}` along {changes[by].name}, where that has run last."
    return Graph(name, doc, [*graph.inputs, changes[by]], wanted, operations, graph.flags, made, hot=False)


def _change(value: Value) -> Value:
    return replace(value, name=f"d_{value.name}", is_scalar=False)
