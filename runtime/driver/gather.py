"""Collect the outcomes of batches into the arrays of an ensemble."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._base.arrays import Counts, Floats
from ..._results import buffers
from ..._results.contents import Contents, Members, Origin
from ..._results.rows import RowLayout
from ..._results.spool import Spool, padded
from ..kernel.contract import HEAD
from ..kernel.statistics import statistics
from .batch import Outcome


class _Growing:
    """Rows by member, padded with NaN. It widens when a member brings more rows than it has room for."""

    def __init__(self, members: int, room: int, row_size: int) -> None:
        self.rows = buffers.padding(members, room, row_size)
        self.counts = np.zeros(members, dtype=np.int64)

    def put(self, members: Counts, rows: Floats, counts: Counts) -> None:
        total, room, row_size = self.rows.shape
        if rows.shape[1] > room:
            wider = buffers.padding(total, max(rows.shape[1], room + room // 4), row_size)
            wider[:, :room] = self.rows
            self.rows = wider
        if not np.may_share_memory(rows, self.rows):
            self.rows[members, : rows.shape[1]] = rows
        self.counts[members] = counts

    def array(self) -> Floats:
        return self.rows[:, : self.counts.max(initial=0)]


class Gathered:
    """An ensemble in the making. A member counts as interrupted until its outcome arrives."""

    def __init__(
        self,
        layout: RowLayout,
        origin: Origin,
        events: Sequence[str],
        members: int,
        room: int,
        spools: Sequence[Spool],
    ) -> None:
        """The rows and each event go to `spools`, or without any stay in memory."""
        self._layout, self._origin, self._events, self.spools = layout, origin, events, spools
        sizes = () if spools else (room, *[0] * len(events))
        self._held = [_Growing(members, size, layout.row_size) for size in sizes]
        self._tables: Sequence[Spool | _Growing] = spools or self._held
        blank = statistics(np.zeros((1, HEAD)), np.zeros(1), np.zeros(1))
        self._stats = {
            name: np.full(members, math.nan if value.dtype.kind == "f" else 0)
            for name, value in blank.items()
        }
        self.reasons = np.full(members, "", dtype=object)
        self.reweighted = False
        self.reasons.fill("interrupted before any of its rows arrived")

    def place(self, members: Counts) -> Floats | None:
        """Where these members' rows belong, if they lie side by side."""
        first, last = members[0], members[-1] + 1
        return self._held[0].rows[first:last] if self._held and last - first == len(members) else None

    def add(self, members: Counts, outcome: Outcome) -> None:
        for table, (rows, counts) in zip(self._tables, outcome.tables, strict=True):
            table.put(members, rows, counts)
        for name, values in outcome.stats.items():
            self._stats[name][members] = values
        self.reweighted |= outcome.reweighted
        self.reasons[members] = ""
        for index, reason in outcome.reasons.items():
            self.reasons[members[index]] = reason

    def adopt(self, saved: Contents) -> Counts:
        """Take the members that a saved ensemble has finished, and tell which they are."""
        assert saved.members is not None
        parts = [(part.arrays, part.members.rows) for part in (saved, *saved.events.values()) if part.members]
        finished = np.flatnonzero([not reason for reason in saved.members.reasons])
        length = buffers.block_rows(self._layout.row_size * max(1, saved.t.shape[1]))
        for first in range(0, len(finished), length):
            members = finished[first : first + length]
            is_long = length == 1 and bool(self.spools)
            for spool, part in (
                zip(self.spools, (saved, *saved.events.values()), strict=True) if is_long else ()
            ):
                for block in part.member(members[0]).blocks():
                    spool.append(members[0], block)
            tables = [
                (
                    self._layout.join([array[members, : 0 if is_long else None] for array in arrays]),
                    rows[members],
                )
                for arrays, rows in parts
            ]
            buffers.release(saved.t)
            self.add(members, Outcome(tables, {name: saved.stats[name][members] for name in self._stats}, {}))
        return finished

    def contents(self, folder: Path | None) -> Contents:
        """Spooled rows are put in order in a nameless file in that folder."""
        spooled = [padded(one.rows.array(), one.runs.array(), one.counts, folder) for one in self.spools]
        return self._with(spooled or [table.array() for table in self._held])

    def summary(self) -> Contents:
        """All but the rows."""
        return self._with([np.empty((len(self.reasons), 0, self._layout.row_size))] * len(self._tables))

    def _with(self, arrays: list[Floats]) -> Contents:
        layout, reasons = self._layout, self.reasons.tolist()
        runs, *found = [
            Contents(layout, layout.split(rows), members=Members(table.counts, reasons))
            for table, rows in zip(self._tables, arrays, strict=True)
        ]
        runs.stats, runs.origin = self._stats, self._origin
        runs.events = dict(zip(self._events, found, strict=True))
        return runs
