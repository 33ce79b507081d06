"""A batch of an ensemble's members: the piece of work that a thread or a distant worker takes."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._base.arrays import Counts, Floats
from ..._results import buffers, sinks
from ..kernel.contract import HEAD, Field, Status
from ..kernel.interface import Machine
from ..kernel.plan import Plan, most_rows
from ..kernel.statistics import statistics
from ..toolchain.kernels import Kernels
from .failure import failure
from .request import expected_rows
from .trajectory import Trajectory

#: Rows by member, padded with NaN, and how many each member has.
PaddedRows = tuple[Floats, Counts]
# NumPy is slow to index by an enum's member.
_STATUS, _FINISHED = int(Field.STATUS), float(Status.FINISHED)


class Outcome(NamedTuple):
    """What became of a batch. `tables` has the rows, then each event's."""

    tables: list[PaddedRows]
    stats: dict[str, Any]
    reasons: dict[int, str]
    #: Whether a member needed the automatic weights.
    reweighted: bool = False


class Shared(NamedTuple):
    """What all the batches of an ensemble have in common."""

    kernels: Kernels
    plan: Plan
    parameters: Mapping[str, Floats]
    in_lanes: bool


class Batch:
    """Members with their states and their `own` parameters, which lead with the member."""

    def __init__(
        self, shared: Shared, states: Floats, own: dict[str, Floats], is_unwanted: Callable[[], bool] = bool
    ) -> None:
        self._kernels, self._plan, self._in_lanes = shared.kernels, shared.plan, shared.in_lanes
        self._states, self._parameters, self._varying = states, {**shared.parameters, **own}, frozenset(own)
        self.own, self._is_unwanted = (states, own), is_unwanted
        self._reasons: dict[int, str] = {}
        #: How many members are done, and whether to give up: both for a caller in the same process.
        self.done = 0.0
        self.stop = False

    def is_stopped(self) -> bool:
        self.stop = self.stop or self._is_unwanted()
        return self.stop

    def run(self, into: Floats | None = None) -> Outcome:
        """Integrate every member. Lanes write their rows straight `into` an array of NaN, if one is given."""
        kernel = self._kernels.lanes if self._in_lanes else self._kernels.single
        began, count = time.perf_counter(), len(self._states)
        machine = Machine(kernel, self._values(0, kernel.members))
        heads = np.zeros((count, HEAD))
        heads[:, Field.TIME] = self._plan.start
        tables = self._tables(machine, kernel.members, heads, into)
        distance = self._distances(tables)
        stats = statistics(
            heads, distance, np.full(count, (time.perf_counter() - began - machine.building) / count)
        )
        unfinished = np.flatnonzero(heads[:, Field.STATUS] != Status.FINISHED).tolist()
        reasons = {
            k: self._reasons[k]
            if k in self._reasons
            else failure(heads[k], self._plan, None, self._states[k])
            for k in unfinished
        }
        return Outcome(tables, stats, reasons, bool(heads[:, Field.REWEIGHTED].any()))

    def _tables(self, machine: Machine, width: int, heads: Floats, into: Floats | None) -> list[PaddedRows]:
        return self._lanes(machine, width, heads, into) if self._in_lanes else self._each(machine, heads)

    def _distances(self, tables: list[PaddedRows]) -> Floats:
        return np.asarray(np.fmax.reduce(tables[0][0][:, :, 2], axis=1, initial=0.0))

    def _values(self, first: int, width: int) -> dict[str, Floats]:
        """The parameters of `width` lanes. Lanes past the last member repeat it."""
        members = np.minimum(np.arange(first, first + width), len(self._states) - 1)
        return {
            name: value[members] if name in self._varying else np.repeat(value[None], width, axis=0)
            for name, value in self._parameters.items()
        }

    def _lanes(self, machine: Machine, width: int, heads: Floats, into: Floats | None) -> list[PaddedRows]:
        count, room = len(heads), most_rows(self._plan) or 0
        rows = buffers.padding(count, room, machine.row_size) if into is None else into
        # All that can be done for the whole batch is, since work for each group holds the GIL.
        members = np.minimum(np.arange(count + -count % width), count - 1)
        records = machine.begin(self._states[members], self._plan)
        shared = self._values(0, width)
        varying = {name: self._parameters[name][members] for name in self._varying}
        extra = np.zeros(count, dtype=np.int64)
        events = np.empty((max(1, machine.event_room), 1 + machine.row_size))
        for first in range(0, count, width):
            if self.stop:
                break
            group = slice(first, first + width)
            if first and varying:
                machine.set_parameters(shared | {name: value[group] for name, value in varying.items()})
            if not self._advance(machine, records[group], rows[group], events, first):
                extra[group] = self._complete(machine, records[group], rows[group], first)
            self.done = min(count, first + width)
        heads[:] = records[:count, :HEAD]
        return [(rows, heads[:, Field.ROWS].astype(np.int64) + extra)]

    def _advance(self, machine: Machine, records: Floats, rows: Floats, events: Floats, first: int) -> bool:
        """Run one group to its end, and tell whether all finished. Running lanes have equally many rows."""
        members, written, spare = len(rows), 0, None
        if members < len(records):
            length = min(rows.shape[1], buffers.block_rows(machine.row_size))
            spare = np.empty((len(records), length, machine.row_size))
        while True:
            room = rows[:, written:] if spare is None else spare
            machine.advance(records, self._plan, room, events, self.is_stopped)
            if spare is not None:
                for lane, total in enumerate(records[:members, Field.ROWS].astype(int)):
                    rows[lane, written:total] = spare[lane, : max(0, total - written)]
            statuses: list[float] = records[:, _STATUS].tolist()
            if self.is_stopped() or all(statuses):
                return statuses.count(_FINISHED) == len(records)
            written = int(records[:, Field.ROWS].max())
            self.done = first + members * records[:, Field.STEPS].max() / ((self._plan.steps or 0) + 1)

    def _complete(self, machine: Machine, records: Floats, rows: Floats, first: int) -> list[int]:
        """Carry on alone each member that the lanes handed over, and end a failed one with its last state.

        Returns how many rows each member has beyond those that its record counts.
        """
        last, extra = machine.last_rows(records), []
        for lane, (record, own) in enumerate(zip(records, rows, strict=False)):
            count, more = int(record[Field.ROWS]), last[lane : lane + 1]
            if record[Field.STATUS] == Status.HANDED_OVER:
                record[Field.STATUS] = Status.RUNNING
                alone = Machine(self._kernels.single, self._values(first + lane, 1))
                output = sinks.in_memory(alone.row_size, 0, len(own) - count)
                self._follow(alone, record, output, first + lane)
                more = output.rows.array()
            elif not np.isfinite(more[0, :3]).all():
                more = more[:0]
            if count and len(more) and more[0, 0] == own[count - 1, 0]:
                more = more[1:]
            own[count : count + len(more)] = more
            extra.append(count + len(more) - int(record[Field.ROWS]))
        return extra

    def _each(self, machine: Machine, heads: Floats) -> list[PaddedRows]:
        events = len(self._kernels.single.description["events"])
        pieces: list[list[Floats]] = [[] for _ in range(1 + events)]
        for output in self._one_by_one(machine, heads):
            for kept, store in zip(pieces, (output.rows, *output.events), strict=True):
                kept.append(store.array().copy())
        return [_padded(kept, len(heads), machine.row_size) for kept in pieces]

    def _output(self, machine: Machine, member: int) -> sinks.Output:
        kernel = self._kernels.single
        return sinks.in_memory(
            machine.row_size, len(kernel.description["events"]), expected_rows(kernel, self._plan)
        )

    def _one_by_one(self, machine: Machine, heads: Floats) -> Iterator[sinks.Output]:
        kernel = self._kernels.single
        reopen = any(p["whole"] and p["name"] in self._varying for p in kernel.description["parameters"])
        for member, state in enumerate(self._states):
            if self.is_stopped():
                break
            if member and reopen:
                machine = Machine(kernel, self._values(member, 1))
            elif member and self._varying:
                machine.set_parameters(self._values(member, 1))
            output, record = self._output(machine, member), machine.begin(state[None], self._plan)[0]
            self._follow(machine, record, output, member)
            heads[member] = record[:HEAD]
            yield output

    def _follow(
        self, machine: Machine, record: Floats, output: sinks.Output, member: int, last_time: float = np.nan
    ) -> None:
        trajectory = Trajectory(machine, self._plan, record, output, last_time)
        while trajectory.running and not self.is_stopped():
            trajectory.advance(self.is_stopped)
            self.done = max(self.done, member + trajectory.fraction)
        trajectory.close()
        self._reasons[member] = failure(record, self._plan, machine, self._states[member])


def _padded(pieces: list[Floats], members: int, row_size: int) -> PaddedRows:
    counts = np.zeros(members, dtype=np.int64)
    counts[: len(pieces)] = [len(piece) for piece in pieces]
    table = buffers.padding(members, int(counts.max()), row_size)
    for rows, piece in zip(table, pieces, strict=False):
        rows[: len(piece)] = piece
    return table, counts
