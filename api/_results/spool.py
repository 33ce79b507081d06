"""An ensemble's rows on the disk, in the order in which they arrive."""

from __future__ import annotations

import tempfile
import threading
from pathlib import Path
from typing import IO

import numpy as np

from .._base.arrays import Counts, Floats
from . import buffers
from .buffers import FileStore


class Spool:
    """`runs` has a member and a number of rows for each stretch of `rows`. Threads share it under `lock`."""

    def __init__(self, members: int, row_size: int, files: list[IO[bytes]], lock: threading.Lock) -> None:
        self.rows, self.runs = FileStore(row_size, files[0]), FileStore(2, files[1])
        #: How many rows each member has, once it has ended.
        self.counts = np.zeros(members, dtype=np.int64)
        self._lock = lock

    def append(self, member: int, rows: Floats) -> None:
        self._add(rows, np.array([[member, len(rows)]], float))

    def put(self, members: Counts, rows: Floats, counts: Counts) -> None:
        """These members have ended. `rows` is padded, and has no room if theirs were appended."""
        if rows.shape[1]:
            self._add(rows[np.arange(rows.shape[1]) < counts[:, None]], np.column_stack([members, counts]))
        self.counts[members] = counts

    def _add(self, rows: Floats, runs: Floats) -> None:
        with self._lock:
            self.rows.extend(rows)
            self.runs.extend(runs)


def padded(rows: Floats, runs: Floats, counts: Counts, folder: Path | None) -> Floats:
    """Each member's first `counts` rows, followed by NaN, read from a nameless file in that folder."""
    members, lengths = runs.astype(np.int64).T
    order = np.argsort(members, kind="stable")
    stretches = np.column_stack([np.cumsum(lengths) - lengths, lengths])[order]
    ends = np.searchsorted(members[order], np.arange(len(counts) + 1))
    room, width = int(counts.max(initial=0)), rows.shape[1]
    blank, unreleased = np.full((min(room, buffers.block_rows(width)) or 1, width), np.nan), 0
    with tempfile.TemporaryFile(dir=folder) as file:
        for member, left in enumerate(counts.tolist()):
            missing = room - left
            for first, length in stretches[ends[member] : ends[member + 1]].tolist():
                for start in range(first, first + min(length, left), len(blank)):
                    unreleased += file.write(
                        rows[start : min(start + len(blank), first + min(length, left))].data
                    )
                    if unreleased > buffers.BLOCK:
                        buffers.release(rows)
                        unreleased = 0
                left -= min(length, left)
            if left:
                raise ValueError("a member lacks rows")
            for start in range(0, missing, len(blank)):
                file.write(blank[: missing - start].data)
        file.flush()
        return buffers.mapped(file, 0, (len(counts), room, width))
