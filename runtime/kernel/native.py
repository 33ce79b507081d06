"""Call a kernel through the entries of today's contract."""

from __future__ import annotations

import ctypes
import json
import math
import struct
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from .contract import Entries, Opened, Opening, Slice, Solver
from .interface import Kernel, flat_values
from .plan import Plan

_SOLVERS = {solver.name.lower(): solver.value for solver in Solver}
#: Filling a structure field by field takes longer than a short run.
_SLICE = struct.Struct("".join(kind._type_ for _, kind, *_ in Slice._fields_) + "0d")


def entries_at(address: int) -> Entries:
    """The entries that the C function at `address` fills in."""
    entries = Entries()
    ctypes.CFUNCTYPE(None, ctypes.c_void_p)(address)(ctypes.addressof(entries))
    return entries


def kernel_of(description: str, entries: Entries, fallback: Callable[[], Entries]) -> Kernel:
    """`fallback` gives the entries of a build that has the fallback solvers."""
    described = json.loads(description)
    return Kernel(described, entries.members, partial(_Workspace, described, entries, fallback))


def _address(array: NDArray[Any]) -> int:
    try:
        # Several times quicker, but only for memory that is writable, contiguous and not empty.
        return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
    except (TypeError, ValueError):
        return int(array.__array_interface__["data"][0])


class _Workspace:
    def __init__(
        self,
        description: dict[str, Any],
        entries: Entries,
        fallback: Callable[[], Entries],
        parameters: list[Floats],
    ) -> None:
        self._entries, self._fallback, self._work, self.building = entries, fallback, None, 0.0
        self.has_fallbacks = False
        values = flat_values(parameters, entries.members)
        rows = np.array([value.shape[1] if value.ndim > 1 else 0 for value in parameters], np.intp)
        sites = np.zeros(len(description["columns"]), np.intp)
        opening = Opening(
            values=_address(values),
            value_count=values.shape[1],
            table_rows=_address(rows),
            sites=_address(sites),
        )
        outcome = entries.open(ctypes.addressof(opening))
        self._work, self.sites = opening.work.value, sites.tolist()
        if outcome == Opened.BAD_INDEX:
            raise ProblemError(
                f"{description['indices'][opening.bad_place]}: index {opening.bad_index} is outside "
                f"0 to {opening.bad_limit - 1}; correct it or the size"
            )
        if outcome == Opened.BAD_SIZE:
            raise ProblemError(
                f"the families have the sizes {self.sites}; each must be a positive whole number"
            )
        if outcome == Opened.NO_MEMORY:
            raise MemoryError("there is no room for the kernel's workspace; use a smaller system")
        self.state_size, self.row_size = opening.state_size, opening.row_size
        self.record_size, self.event_room = opening.record_size, opening.event_room
        self.optional_size = opening.optional_size
        self.history_size = opening.history_size

    def __del__(self) -> None:
        if self._work is not None:
            self._entries.close(self._work)

    def assign(self, values: Floats) -> None:
        self._entries.assign(self._work, _address(values))

    def advance(self, plan: Plan, seconds: float, records: Floats, rows: Floats, events: Floats) -> None:
        times = None if plan.at is None else np.ascontiguousarray(plan.at, dtype=np.float64)
        piece = _SLICE.pack(
            plan.start,
            plan.until,
            plan.adaptive,
            plan.step,
            plan.remainder,
            math.inf if plan.steps is None else plan.steps,
            plan.tolerance,
            plan.max_step,
            _SOLVERS[plan.solver],
            -plan.sign * math.inf if math.isnan(plan.passed) else plan.passed,
            seconds,
            times is not None,
            plan.every,
            0 if times is None else _address(times),
            0 if times is None else len(times),
            _address(records),
            _address(rows),
            rows.shape[1],
            rows.strides[0] // rows.itemsize,
            _address(events),
            len(events),
            0 if plan.atol is None else _address(plan.atol),
        )
        if self._entries.advance(self._work, piece):
            began = time.perf_counter()
            if not self._fallback().complete(self._work):
                raise MemoryError(
                    "there is no room to solve a hard step; use a shorter one, or a smaller system"
                )
            self.has_fallbacks = True
            self.building += time.perf_counter() - began

    def halt(self) -> None:
        self._entries.halt(self._work)

    def observe(self, records: Floats, rows: Floats) -> None:
        self._entries.observe(self._work, _address(records), _address(rows))
