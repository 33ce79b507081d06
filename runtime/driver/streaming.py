"""A batch that hands its rows to spools as they come, so that memory does not grow with a member's length."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..._base.arrays import Floats
from ..._results import buffers, sinks
from ..._results.spool import Spool
from ..kernel.contract import HEAD, Field, Status
from ..kernel.interface import Machine
from .batch import Batch, PaddedRows, Shared


class StreamingBatch(Batch):
    """For a thread of this process. `members` are the batch's numbers in the whole ensemble."""

    def __init__(
        self,
        shared: Shared,
        states: Floats,
        own: dict[str, Floats],
        members: list[int],
        spools: Sequence[Spool],
    ) -> None:
        super().__init__(shared, states, own)
        self._members, self._spools = members, spools
        self._counts = np.zeros((len(spools), len(members)), dtype=np.int64)
        self._largest, self._last_times = np.zeros(len(members)), np.full(len(members), np.nan)

    def _keep(self, table: int, member: int, rows: Floats) -> None:
        if len(rows) and not table:
            self._largest[member] = max(self._largest[member], rows[:, 2].max())
            self._last_times[member] = rows[-1, 0]
        self._counts[table, member] += len(rows)
        self._spools[table].append(self._members[member], rows)

    def _output(self, machine: Machine, member: int) -> sinks.Output:
        rows, *events = (
            buffers.PassingStore(machine.row_size, partial(self._keep, table, member))
            for table in range(len(self._spools))
        )
        return sinks.Output(rows, events)

    def _tables(self, machine: Machine, width: int, heads: Floats, into: Floats | None) -> list[PaddedRows]:
        if self._in_lanes:
            for first in range(0, len(heads), width):
                self._group(machine, first, width, heads[first : first + width])
        else:
            for _ in self._one_by_one(machine, heads):
                pass
        return [(np.empty((len(heads), 0, machine.row_size)), counts) for counts in self._counts]

    def _distances(self, tables: list[PaddedRows]) -> Floats:
        return self._largest

    def _group(self, machine: Machine, first: int, width: int, heads: Floats) -> None:
        machine.set_parameters(self._values(first, width))
        members = np.minimum(np.arange(first, first + width), len(self._states) - 1)
        records = machine.begin(self._states[members], self._plan)
        rows = np.empty((width, buffers.block_rows(machine.row_size), machine.row_size))
        events = np.empty((max(1, machine.event_room), 1 + machine.row_size))
        while not (self.is_stopped() or records[:, Field.STATUS].all()):
            machine.advance(records, self._plan, rows, events, self.is_stopped)
            for lane, total in enumerate(records[: len(heads), Field.ROWS].astype(int)):
                self._keep(0, first + lane, rows[lane, : total - self._counts[0, first + lane]])
            self.done = first + len(heads) * records[:, Field.STEPS].max() / ((self._plan.steps or 0) + 1)
        for lane, (record, last) in enumerate(
            zip(records[: len(heads)], machine.last_rows(records), strict=False)
        ):
            member = first + lane
            if record[Field.STATUS] == Status.HANDED_OVER:
                record[Field.STATUS] = Status.RUNNING
                alone = Machine(self._kernels.single, self._values(member, 1))
                self._follow(alone, record, self._output(alone, member), member, self._last_times[member])
            elif record[Field.STATUS] != Status.FINISHED and np.isfinite(last[:3]).all():
                self._keep(0, member, last[None][: int(last[0] != self._last_times[member])])
        heads[:] = records[: len(heads), :HEAD]
