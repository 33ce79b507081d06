"""Drive one trajectory through a kernel, slice by slice."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..._base.arrays import Floats
from ..._results import buffers
from ..._results.sinks import Output
from ..kernel.contract import Field, Status
from ..kernel.interface import Machine
from ..kernel.plan import Plan


class Trajectory:
    """A record on its way through a plan. Its rows and events go to `output`."""

    def __init__(
        self, machine: Machine, plan: Plan, record: Floats, output: Output, last_time: float = math.nan
    ) -> None:
        """`last_time` is that of the last row, if there are rows already."""
        self.record = record
        #: The largest distance from the space in any row.
        self.distance = 0.0
        self._machine = machine
        self._plan = plan
        self._output = output
        room = min(1024, buffers.block_rows(machine.row_size)) if output.events else 1
        self._events = np.empty((max(room, machine.event_room), 1 + machine.row_size))
        self._last_time = last_time

    @property
    def running(self) -> bool:
        return int(self.record[Field.STATUS]) == Status.RUNNING

    @property
    def fraction(self) -> float:
        """How much of the plan is done."""
        plan = self._plan
        span = plan.until - plan.start
        by_time = (self.record[Field.TIME] - plan.start) / span if span else 1.0
        return min(1.0, float(max(by_time, self.record[Field.STEPS] / plan.steps if plan.steps else 0.0)))

    def advance(self, halted: Callable[[], bool]) -> None:
        """Run for one slice."""
        record, output = self.record, self._output
        room = output.rows.room()
        rows, events = record[Field.ROWS], record[Field.EVENTS]
        try:
            self._machine.advance(record[None], self._plan, room[None], self._events, halted)
        finally:
            # An interrupt that waited for the kernel arrives here, and must not lose its rows.
            if count := int(record[Field.ROWS] - rows):
                self._note(room[:count])
                output.rows.commit(count)
            if count := int(record[Field.EVENTS] - events):
                found = self._events[:count]
                for number, store in enumerate(output.events):
                    store.extend(found[found[:, 0] == number, 1:])

    def keep(self, rows: Floats) -> None:
        """Add rows that were not computed here."""
        self._note(rows)
        self._output.rows.extend(rows)

    def close(self) -> None:
        """End the rows of a run that failed or was interrupted with its last good state."""
        ended = int(self.record[Field.STATUS]) in (Status.FINISHED, Status.STOPPED)
        if not ended and self._plan.at is None and self.record[Field.TIME] != self._last_time:
            rows = self._machine.last_rows(self.record[None])
            if np.isfinite(rows[0, :3]).all():
                self.keep(rows)

    def _note(self, rows: Floats) -> None:
        self.distance = max(
            self.distance, max(rows[:, 2].tolist()) if len(rows) < 32 else float(rows[:, 2].max())
        )
        self._last_time = rows[-1, 0]
