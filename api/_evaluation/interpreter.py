"""An interpreter of stored graphs, for what is computed once a run: defaults, starts and checks.

A value has the shape (positions, batch), or (positions, entries, batch) for an array. Its positions list
every combination of the loops that it depends on, so ragged nests need no padding. An axis along which a
value is constant has length 1.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import ProblemError
from .numerics import Values
from .operations import ARRAY_OPERATIONS, operation

#: The input arrays by role and name, each with the batch as its last axis.
Inputs = Mapping[tuple[str, str], Values]
Loops = tuple[int, ...]

#: The most positions times batch of one loop nest.
ROOM = 20_000_000
#: The input that holds the time.
TIME = ("t", "")
#: A table has only a few numbers for each of those that it is made from.
TABLE_ROOM = 2**40
_DIVISOR = "the divisor"


class TooLargeError(Exception):
    """A loop nest does not fit in `room`. `span` is the range of its outermost `loop`."""

    def __init__(self, loop: int, span: range) -> None:
        self.loop, self.span = loop, span


class RangeError(ProblemError):
    """An index is out of range."""

    def under(self, key: str) -> str:
        """The message, with `key` in front if it has none."""
        return f"{key}: {self}" if key and str(self).startswith(_DIVISOR) else str(self)


@dataclass(frozen=True)
class _Nest:
    """The positions of some loops: the index of each, and where index 0 of the innermost would lie."""

    size: int
    indices: dict[int, Values]
    origins: Values


class Program:
    """Nodes as [op, data, arguments, open loops], and named lists of them to evaluate."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._nodes = [(op, value, tuple(args), tuple(loops)) for op, value, args, loops in data["nodes"]]
        self._roots: Mapping[str, list[int]] = data["roots"]
        self._schedules: dict[str | int, list[tuple[int, list[int]]]] = {}
        self._reads: dict[str | int, frozenset[str]] = {}

    @property
    def nodes(self) -> list[tuple[str, Any, tuple[int, ...], Loops]]:
        return self._nodes

    @property
    def roots(self) -> Mapping[str, list[int]]:
        return self._roots

    @cached_property
    def constants(self) -> dict[str, Values]:
        """Where a caller may keep results that depend on no input."""
        return {}

    @cached_property
    def _tables(self) -> dict[int, tuple[list[Values], Values]]:
        """Each table of samples as it was last made, after the parameters that it was made from."""
        return {}

    def reads(self, name: str | int) -> frozenset[str]:
        """The parameters that the results `name`, or the table of that number, depend on."""
        if name not in self._reads:
            found: set[str] = set()
            for k in self.needs(name):
                op, data, _, _ = self._nodes[k]
                if op == "source" and data[0] == "parameter":
                    found.add(data[1])
                elif op == "table" and k != name:
                    found |= self.reads(k)
            self._reads[name] = frozenset(found)
        return self._reads[name]

    def reads_time(self, name: str) -> bool:
        nodes = (self._nodes[k] for k in self.needs(name))
        return any(op == "source" and data[0] == TIME[0] for op, data, _, _ in nodes)

    def needs(self, name: str | int) -> list[int]:
        """The nodes under the results `name`, in order. What a table is made from is left out."""
        return [k for k, _ in self._schedule(name)]

    def varies(self, name: str) -> bool:
        """Whether they read more than parameters."""
        nodes = (self._nodes[k] for k in self.needs(name))
        return any(op == "source" and data[0] != "parameter" for op, data, _, _ in nodes)

    def evaluate(
        self, name: str, inputs: Inputs, room: int = ROOM, windows: Mapping[int, range] | None = None
    ) -> list[Values]:
        """The results `name`. `windows` restricts outermost loops to a part of their range."""
        values = self._run(name, _Run(self._nodes, inputs, room, windows or {}))
        return [values[k] for k in self._roots[name]]

    def _run(self, name: str | int, run: _Run) -> dict[int, Values]:
        with np.errstate(all="ignore"):
            for k, finished in self._schedule(name):
                is_table = self._nodes[k][0] == "table" and k != name
                run.values[k] = self._table(k, run.inputs) if is_table else run.compute(k)
                for other in finished:
                    del run.values[other]
        return run.values

    def _table(self, k: int, inputs: Inputs) -> Values:
        own = {("parameter", name): inputs["parameter", name] for name in sorted(self.reads(k))}
        last = self._tables.get(k)
        if last is None or any(old is not new for old, new in zip(last[0], own.values(), strict=True)):
            last = self._tables[k] = (
                list(own.values()),
                self._run(k, _Run(self._nodes, own, TABLE_ROOM, {}))[k],
            )
        return last[1]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_tables"}

    def _schedule(self, name: str | int) -> list[tuple[int, list[int]]]:
        """The nodes needed, in order, each with those that may be forgotten after it."""
        if name not in self._schedules:
            pending = [name] if isinstance(name, int) else list(self._roots[name])
            last_use = dict.fromkeys(pending, math.inf)
            while pending:
                k = pending.pop()
                op, _, args, _ = self._nodes[k]
                for arg in () if op == "table" and k != name else args:
                    if arg not in last_use:
                        pending.append(arg)
                    # A loop's bounds are read again for each nest that it is part of.
                    last_use[arg] = max(last_use.get(arg, 0), math.inf if op == "index" else k)
            self._schedules[name] = [
                (k, [arg for arg in set(self._nodes[k][2]) if last_use.get(arg) == k])
                for k in sorted(last_use)
            ]
        return self._schedules[name]


class _Run:
    def __init__(self, nodes: list[Any], inputs: Inputs, room: int, windows: Mapping[int, range]) -> None:
        self.nodes, self.inputs, self.windows = nodes, inputs, windows
        self.room = room // max((value.shape[-1] for value in inputs.values()), default=1)
        self.values: dict[int, Values] = {}
        self.nests: dict[Loops, _Nest] = {(): _Nest(1, {}, np.zeros(1, np.int64))}
        self.maps: dict[tuple[Loops, Loops], Values] = {}

    def compute(self, k: int) -> Values:
        op, data, args, loops = self.nodes[k]
        if row := operation(op, data):
            values = (
                [self.lifted(arg, loops) for arg in args] if loops else map(self.values.__getitem__, args)
            )
            return row.numpy(data, *values) if row.has_data else row.numpy(*values)
        if op in ARRAY_OPERATIONS:
            return ARRAY_OPERATIONS[op](data, *[self.lifted(arg, loops) for arg in args])
        if op == "source":
            given = self.inputs[data[0], data[1]]
            return given.reshape(1, math.prod(given.shape[:-1]), given.shape[-1])
        if op == "rows":
            return np.array(len(self.inputs[tuple(self.nodes[args[0]][1])]), ndmin=2)
        if op == "index":
            return self.nest(loops).indices[k][:, None]
        if op in ("load", "iload"):
            loaded = self.load(args[0], self.lifted(args[1], loops), loops)
            return loaded.astype(np.int64) if op == "iload" else loaded
        if op == "checked":
            return _checked(data, *(self.lifted(arg, loops) for arg in args))
        if op == "write":
            return self.write(args, loops)
        if op == "scatter":
            return self.scatter(args, loops)
        return self.reduce(op, args, loops)

    def nest(self, loops: Loops) -> _Nest:
        if loops not in self.nests:
            outer, inner = self.nest(loops[:-1]), loops[-1]
            # Sizes never vary within a batch.
            start, stop = (self.lifted(arg, loops[:-1])[:, 0] for arg in self.nodes[inner][2])
            if inner in self.windows:
                start, stop = np.array([self.windows[inner].start]), np.array([self.windows[inner].stop])
            counts = np.broadcast_to(np.maximum(stop - start, 0), outer.size)
            if counts.sum(dtype=float) > self.room:
                first = outer.indices[loops[0]] if outer.indices else [start[0], stop[0] - 1]
                raise TooLargeError(loops[0], range(first[0], first[-1] + 1))
            origins = np.cumsum(counts) - counts - start
            indices = {loop: np.repeat(values, counts) for loop, values in outer.indices.items()}
            indices[inner] = np.arange(counts.sum()) - np.repeat(origins, counts)
            self.nests[loops] = _Nest(len(indices[inner]), indices, origins)
        return self.nests[loops]

    def locate(self, few: Loops, many: Loops) -> Values:
        """For each position of `many`, the one of `few` that has the same indices."""
        if not few:
            return np.zeros(self.nest(many).size, np.int64)
        if (few, many) not in self.maps:
            origins = self.nest(few).origins[self.locate(few[:-1], many)]
            self.maps[few, many] = origins + self.nest(many).indices[few[-1]]
        return self.maps[few, many]

    def lifted(self, k: int, loops: Loops) -> Values:
        own, value = self.nodes[k][3], self.values[k]
        return value if own == loops or not own or len(value) == 1 else value[self.locate(own, loops)]

    def joined(self, loops: Loops, more: Loops) -> Loops:
        return tuple(sorted({*loops, *more}, key=lambda loop: (self.nodes[loop][1], loop)))

    def load(self, k: int, at: Values, loops: Loops) -> Values:
        array = self.values[k]
        if not array.size:
            return np.zeros((self.nest(loops).size, 1))
        rows = self.locate(self.nodes[k][3], loops) if len(array) > 1 else np.zeros(1, np.int64)
        if at.shape[1] == 1:
            return array[rows, at[:, 0]] if len(array) > 1 else array[0].take(at[:, 0], axis=0)
        return array[rows[:, None], at, np.arange(array.shape[2])]

    def reduce(self, op: str, args: Loops, loops: Loops) -> Values:
        inside = self.joined(loops, args[:1])
        term = self.lifted(args[1], inside)
        term = np.broadcast_to(term, (self.nest(inside).size, term.shape[1]))
        combine = {"sum": np.add, "peak": np.maximum}[op]
        if not loops:
            return np.asarray(combine.reduce(term, axis=0, keepdims=True, initial=0.0))
        return _gathered(combine, self.nest(loops).size, self.locate(loops, inside)[:, None], term)

    def write(self, args: Loops, loops: Loops) -> Values:
        """The targets, the values and the position among `loops` of each, stacked."""
        inside = self.joined(loops, args[2:])
        parts = [self.lifted(arg, inside) for arg in args[:2]]
        return np.stack(np.broadcast_arrays(*parts, self.locate(loops, inside)[:, None]))

    def scatter(self, args: Loops, loops: Loops) -> Values:
        size, positions = int(self.values[args[0]].max()), self.nest(loops).size
        if size * positions > self.room and loops:
            raise TooLargeError(loops[0], range(0))
        total = np.zeros((positions, size, 1))
        for k in args[1:]:
            at, value, rows = self.values[k]
            own = self.nodes[k][3]
            count = self.nest(own).size
            part = _gathered(np.add, count * size, (rows * size + at).astype(np.int64), value)
            part = part.reshape(count, size, part.shape[1])
            total = total + (part[self.locate(own, loops)] if own else part)
        return total


def _gathered(combine: np.ufunc, size: int, targets: Values, values: Values) -> Values:
    batch = values.shape[1]
    result = np.zeros(size * batch)
    combine.at(result, (targets * batch + np.arange(batch)).ravel(), values.ravel())
    return result.reshape(size, batch)


def _checked(place: str, value: Values, limit: Values) -> Values:
    wrong = (value < 0) | (value >= limit)
    if wrong.any():
        at = np.unravel_index(wrong.argmax(), wrong.shape)
        index, length = (np.broadcast_to(part, wrong.shape)[at] for part in (value, limit))
        if place.startswith(_DIVISOR):
            raise RangeError(f"{place} is {length}; make it positive")
        remedy = "indices start at 0, and a table needs a row for each site"
        raise RangeError(f"{place}: the index {index} is out of range for {length} entries; {remedy}")
    return value
