"""Writes one routine as the body of a function."""

from __future__ import annotations

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..._evaluation.operations import FAMILIES
from ..graph import arrays, index
from ..graph.node import Node, closed_by, walk
from ..graph.real import ZERO
from ..scheme.routine import Routine
from . import expression, lowering
from .expression import ATOM, Text
from .schedule import Job, schedule
from .storage import Pattern, Storage

_TYPES = {"real": ("v", "real"), "bool": ("b", "mask"), "int": ("n", "Py_ssize_t")}
_LEAVES = ("number", "integer", "symbol", "truth", "frozen", "checked", "constant", "source", "rows")
#: A value that is used once joins the statement that uses it, up to this length.
_INLINE = 44
#: The Newton steps that a root inside a formula may take.
_SETTLE = 40
_NAMES_A_LINE = 12
#: The longest array on the stack, which in a thread may be small.
_ON_STACK = 512


@dataclass(frozen=True)
class Function:
    routine: Routine
    arguments: list[str]
    #: The declarations, then the statements.
    lines: list[str]
    operations: int
    #: How many of them are functions such as sin.
    calls: int


class _Writer:
    def __init__(self, storage: Storage, writes: Sequence[Node], hot: bool, checking: bool) -> None:
        self.storage, self.hot, self.checking = storage, hot, checking
        self.dialect, self.call, self.w = storage.dialect, storage.dialect.call, storage.dialect.workspace
        self.known: dict[Node, Text] = {}
        self.lines: list[str] = []
        self.declarations: dict[str, list[str]] = defaultdict(list)
        self.open: frozenset[Node] = frozenset()
        self.depth = 0
        self.numbers = itertools.count()
        self.scratch = index.integer(0)
        #: Each open reduction's variable, and the expression that gives its result if that is another.
        self.pending: dict[Node, tuple[str, str | None]] = {}
        self.nodes = walk(writes)
        self.uses = Counter(arg for node in self.nodes for arg in node.args)
        for node in self.nodes:
            for arg in node.args:
                # Inlining must not move work into a loop, nor past the update of a carry.
                self.uses[arg] += arg.free != node.free.union(closed_by(node.op, node.args))
            if node.op in ("frozen", "checked", "settle"):
                self.uses.update(node.args + (node.args[1].args if node.op == "settle" else ()))
        self.has_loops = any(node.free for node in self.nodes)
        self.read = {node.args[0] for node in self.nodes if node.op == "load"}
        self.read.update(arg for node in self.nodes if node.op == "tabulate" for arg in node.args)

    def line(self, text: str) -> None:
        self.put([text + self.dialect.stop])

    def put(self, lines: Sequence[str]) -> None:
        self.lines += ["    " * self.depth + text for text in lines]

    def value(self, node: Node) -> str:
        return self.known[node].value(self.dialect)

    def variable(self, letter: str, kind: str, length: int | None = None) -> str:
        name = f"{letter}{next(self.numbers)}"
        self.declarations[kind].append(name if length is None else f"{name}[{max(length, 1)}]")
        return name

    def room(self, size: int) -> str:
        return self.reserve(index.integer(size)) if size > _ON_STACK else self.variable("a", "real", size)

    def filled(self, values: Sequence[Node]) -> str:
        name = self.room(len(values))
        if zeros := sum(value is ZERO for value in values) > 2:
            self.line(self.call("clear", name, len(values)))
        for k, value in enumerate(values):
            if not (zeros and value is ZERO):
                self.line(f"{name}[{k}] = {self.value(value)}")
        return name

    def copied(self, array: Node) -> str:
        size = arrays.size_of(array).data
        self.line(self.call("copy", name := self.room(size), self.known[array].code, size))
        return name

    def compute(self, node: Node) -> None:
        if node.kind == "array":
            self.known[node] = Text(self.array(node))
            return
        text = self.scalar(node)
        cheap = node.op == "scale" and node.data == -1 and self.known[node.args[0]].code.isidentifier()
        alone = self.uses[node] == 1 and len(text.code) <= _INLINE
        # A compiler cannot tell that a loop's writes leave the workspace alone, and would read it again.
        held = (node.op == "constant" and self.has_loops) or (self.checking and node.op == "checked")
        if (node.op in _LEAVES and not held) or cheap or alone:
            self.known[node] = text
        else:
            self.known[node] = Text(name := self.variable(*_TYPES[node.kind]))
            self.line(f"{name} = {text.value(self.dialect)}")

    def scalar(self, node: Node) -> Text:
        args = [self.known[arg] for arg in node.args]
        if node.op == "constant":
            return Text(f"{self.w}constant[{node.data}]")
        if node.op == "rows":
            return Text(f"{self.w}rows[{self.storage.parameters[node.args[0].data[1]]}]")
        if node.op in ("load", "iload"):
            return Text(f"{args[0].code if node.op == 'load' else self.w + 'integers'}[{args[1].code}]")
        if node.op == "checked" and self.checking:
            place = self.storage.places().index(node.data)
            return Text(self.call("check", "w", args[0].code, args[1].code, place))
        if node.op == "function":
            self.storage.functions[node.data] = len(args)
        self.storage.has_special |= node.op in (*FAMILIES, "scaled_bessel_i")
        return expression.render(node, args, self.dialect)

    def array(self, node: Node) -> str:
        if node.op == "source" and node.data[0] == "parameter" and node in self.read:
            self.line(f"{(name := self.variable('a', 'Input'))} = {self.w}parameter")
            return name
        if node.op == "source" and node.data[0] == "units":
            return f"{self.w}controller.units"
        if node.op == "source":
            return str(node.data[0])
        if node.op == "constants":
            self.line(f"{(name := self.variable('a', 'Input'))} = {self.w}constant + {node.data}")
            return name
        if node.op == "sides":
            self.line(f"{(name := self.variable('a', 'Table'))} = {self.w}switches.held")
            return name
        if node.op == "pack":
            return self.filled(node.args) if node in self.read else ""
        if node.op == "settle":
            return self.settle(node)
        if node.op in ("stored", "tabulate"):
            name, (offset, *given) = self.variable("a", "Table"), (self.known[arg].code for arg in node.args)
            self.line(f"{name} = {self.call('table_at', self.w + 'tables', offset)}")
            if given:
                self.line(self.call("make_table", name, *node.data, *given))
            return name
        out = self.room(arrays.size_of(node).data)
        if node.op == "solve":
            self.storage.solves = True
            a, b = (self.filled(arg.args) if arg.op == "pack" else self.copied(arg) for arg in node.args)
            self.line(self.call("eliminate", *node.data, a, b, out))
            return out
        function, n, m, extra = node.data
        slots: dict[Node, int] = {}
        entries = []
        for k, value in enumerate(node.args[0].args):
            if value is not ZERO:
                factor, core = (value.data, value.args[0]) if value.op == "scale" else (1.0, value)
                entries.append((k // n, k % n, slots.setdefault(core, len(slots)), factor))
        pattern = Pattern(function, n, m, extra, tuple(entries))
        number = self.storage.patterns.setdefault(pattern, len(self.storage.patterns))
        if self.hot:
            self.storage.hot_patterns.add(pattern)
        a, v = self.filled(list(slots)), self.filled(node.args[1].args)
        self.line(self.call(f"{function}_{number}", a, v, self.value(node.args[2]), out))
        return out

    def settle(self, node: Node) -> str:
        guess, following, done, carry = node.args
        name, settled = self.filled(guess.args), self.variable("b", "mask")
        call = self.call
        self.line(f"{settled} = {call('never')}")

        def update() -> None:
            for k, value in enumerate(following.args):
                self.line(f"{name}[{k}] = {call('choose', settled, f'{name}[{k}]', self.value(value))}")
            self.line(f"{settled} = {call('either', settled, self.known[done].code)}")
            self.put(self.dialect.leave_unless(call("any_lane", call("negate", settled))))

        for inner in self.scope(carry, name, self.dialect.loop("_", "0", str(_SETTLE))):
            schedule(self, [Job((), (*following.args, done), update)], inner)
        self.line(f"{name}[0] = {call('choose', settled, f'{name}[0]', call('splat', 'NAN'))}")
        return name

    def reserve(self, size: Node) -> str:
        """An array in the scratch memory."""
        name = self.variable("a", "Output")
        schedule(self, [Job((), (self.scratch, size), lambda: None)], self.open)
        self.line(f"{name} = {self.w}scratch + {self.known[self.scratch].within(ATOM)}")
        self.scratch = index.combine("iadd", self.scratch, size)
        return name

    def begin(self, node: Node) -> list[Job]:
        if node.op == "scatter":
            name = self.reserve(node.args[0])
            self.pending[node] = name, None
            if not node.data:
                self.line(self.call("clear", name, self.known[node.args[0]].code))
            return [self.store(name, "=" if node.data else "+=", item) for item in node.args[1:]]
        loop, term = node.args
        # The outermost sums are compensated, so that their rounding does not grow with their length.
        outermost = node.op == "sum" and not node.free
        if outermost and self.hot and self.storage.sites_in_lanes:
            # Adding the terms up afterwards lets the compiler vectorise their loop.
            start, stop = loop.args
            count = index.choose(index.combine("iless", start, stop), index.combine("isub", stop, start), 0)
            name = self.reserve(count)
            self.pending[node] = name, self.call("sum_array", name, self.known[count].code)
            return [self.store(name, "=", arrays.write(index.combine("isub", loop, start), term, [loop]))]
        if outermost:
            name = self.variable("s", "Sum")
            self.pending[node] = name, self.call("sum_of", name)
            self.line(f"{name} = {self.call('empty_sum')}")
            return [
                Job(
                    (loop,), (term,), lambda: self.line(self.call("accumulate", f"&{name}", self.value(term)))
                )
            ]
        name = self.variable("v", "real")
        self.pending[node] = name, None
        self.line(f"{name} = {self.call('splat', 0.0)}")

        def act() -> None:
            value = self.value(term)
            self.line(
                f"{name} += {value}" if node.op == "sum" else f"{name} = {self.call('larger', name, value)}"
            )

        return [Job((loop,), (term,), act)]

    def end(self, node: Node) -> None:
        name, total = self.pending.pop(node)
        if total is not None:
            self.line(f"{(name := self.variable('v', 'real'))} = {total}")
        self.known[node] = Text(name)

    def store(self, name: str, operator: str, item: Node) -> Job:
        at, value, *loops = item.args

        def act() -> None:
            self.line(f"{name}[{self.known[at].code}] {operator} {self.value(value)}")

        return Job(tuple(loops), (at, value), act)

    def inside(self, loop: Node) -> Iterator[frozenset[Node]]:
        name = self.variable("i", "Py_ssize_t")
        start, stop = (self.known[arg].code for arg in loop.args)
        return self.scope(loop, name, self.dialect.loop(name, start, stop))

    def scope(self, loop: Node, name: str, header: str) -> Iterator[frozenset[Node]]:
        outside = self.known, self.open
        # A second loop over an open index hides the first, and all that came from it.
        self.known = {node: text for node, text in self.known.items() if loop not in node.free} | {
            loop: Text(name)
        }
        self.open = frozenset(other for other in self.open if loop not in other.free) | {loop}
        self.put([header])
        self.depth += 1
        yield self.open
        self.depth -= 1
        self.put(self.dialect.block_end)
        self.known, self.open = outside


def write(routine: Routine, storage: Storage, *, hoisting: bool = True, checking: bool = False) -> Function:
    """The function of `routine`. With `checking`, it tests each index that it computes."""
    writes = lowering.stored_tables(lowering.without_slopes(routine.writes), storage)
    writes = lowering.hoist(writes, storage, adding=not routine.fallback) if hoisting else writes
    writes = lowering.address(writes, storage)
    writer = _Writer(storage, writes, routine.hot, checking)
    names = [name for name, items in routine.outputs.items() for _ in items]
    schedule(writer, [writer.store(name, "=", item) for name, item in zip(names, writes, strict=True)])
    storage.scratch.append(writer.scratch)
    free = ("load", "scale", *_LEAVES)
    operations = sum(node.kind == "real" and node.op not in free for node in writer.nodes)
    declarations, body = _without_unused(writer.declarations, writer.lines)
    dialect = storage.dialect
    lines = [
        dialect.declare(kind, names[first : first + width])
        for kind, names in declarations.items()
        for width in [1 if any("[" in name for name in names) else _NAMES_A_LINE]
        for first in range(0, len(names), width)
    ]
    arguments = [f"{dialect.name('Input')} {name}" for name in routine.inputs]
    arguments += [f"{dialect.name('Output')} {name}" for name in routine.outputs]
    return Function(
        routine, arguments, lines + body, operations, sum(n.op == "function" for n in writer.nodes)
    )


def _without_unused(
    declarations: dict[str, list[str]], lines: list[str]
) -> tuple[dict[str, list[str]], list[str]]:
    """Drop the scalars that nothing reads, such as an entry that a matrix pattern takes by its factor.

    They are found by the names that `_Writer.variable` gives them.
    """
    words = [re.findall(r"\b[vbn]\d+\b", line) for line in lines]
    reads = Counter(word for found in words for word in found)
    kept = []
    for line, found in zip(reversed(lines), reversed(words), strict=True):
        if found and reads[found[0]] == 1 and line.lstrip().startswith(f"{found[0]} = "):
            reads.subtract(found)
        else:
            kept.append(line)
    names = {kind: [name for name in group if reads.get(name, 1)] for kind, group in declarations.items()}
    return {kind: group for kind, group in names.items() if group}, kept[::-1]
