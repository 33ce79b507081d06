"""A compiled kernel, and a machine: the kernel at work on one set of parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from ..._base.arrays import Floats, as_pairs
from ..._base.progress import SLICE, watch
from . import records as record_rules
from .contract import HEAD, Field
from .plan import Plan

#: From this many stored numbers on, one hard step may outlast a user's patience with Ctrl-C.
_LARGE = 128
#: And from this many on, any step may.
_VERY_LARGE = 512
#: A record is copied in and out for each slice, so a slice is longer by one for each so many numbers.
_HUGE, _LONGEST = 20_000, 4


class Workspace(Protocol):
    """A kernel's memory for one set of parameters. `contract.py` says what the calls and sizes mean."""

    state_size: int
    row_size: int
    record_size: int
    optional_size: int
    history_size: int
    event_room: int
    sites: list[int]
    #: The time that went into building the kernel's fallback solvers.
    building: float
    has_fallbacks: bool

    def assign(self, values: Floats) -> None: ...

    def advance(self, plan: Plan, seconds: float, records: Floats, rows: Floats, events: Floats) -> None: ...

    def halt(self) -> None: ...

    def observe(self, records: Floats, rows: Floats) -> None: ...


@dataclass(frozen=True)
class Kernel:
    """Compiled code and its description.

    The description has the keys `interface`, `method` (`name`, `order`, `stages`, `keeps_energy`,
    `symmetric`, `implicit`), `parameters` (`name`, `shape`, `table`, `whole`, `complex`), `columns` (`name`,
    `role`, `shape`, `family`, `complex`), `events` (`name`, `direction`, `stop`), `dissipative`, `balance`,
    `splits`, `indices`, `defaults` and `attached`, which holds what the generator was given for the runtime.
    """

    description: dict[str, Any]
    #: How many members one machine advances.
    members: int
    #: Takes the parameters in the description's order, each with a leading axis of members.
    open: Callable[[list[Floats]], Workspace]


@dataclass(frozen=True)
class Column:
    """Where a named quantity lies in a row."""

    name: str
    role: str  # "variable", "integral" or "output"
    span: slice
    shape: tuple[int, ...]


def flat_values(parameters: Sequence[Floats], members: int) -> Floats:
    """A row for each member, with all its parameters and one spare number."""
    return np.concatenate(
        [*(as_pairs(value).reshape(members, -1) for value in parameters), np.zeros((members, 1))], axis=1
    )


class Machine:
    """One thread may use it at a time.

    Each value of `parameters` leads with an axis of `kernel.members`. Lanes take only a fixed step, with no
    `at` and no events, and must agree in the parameters marked `whole`.
    """

    def __init__(self, kernel: Kernel, parameters: Mapping[str, Floats]) -> None:
        self._members = kernel.members
        self.description, self.parameters = kernel.description, parameters
        self._names = [entry["name"] for entry in kernel.description["parameters"]]
        self._work = work = kernel.open([parameters[name] for name in self._names])
        self.state_size, self.row_size = work.state_size, work.row_size
        self.record_size, self.event_room = work.record_size, work.event_room
        self.optional_size, self.history_size = work.optional_size, work.history_size
        self.columns: list[Column] = []
        offset = 3
        for entry, count in zip(kernel.description["columns"], work.sites, strict=True):
            shape = (count, *entry["shape"]) if entry["family"] else tuple(entry["shape"])
            span = slice(offset, offset + math.prod(shape) * (1 + entry.get("complex", False)))
            self.columns.append(Column(entry["name"], entry["role"], span, shape))
            offset = span.stop

    @property
    def building(self) -> float:
        """The seconds of `advance` that went into building the kernel's fallback solvers."""
        return self._work.building

    def set_parameters(self, parameters: Mapping[str, Floats]) -> None:
        """Take other values of the same shapes, keeping the memory. Those marked `whole` must not change."""
        self.parameters = parameters
        self._work.assign(flat_values([parameters[name] for name in self._names], self._members))

    def begin(self, states: Floats, plan: Plan) -> Floats:
        """The records of runs that start from `states`, which has a row for each."""
        return record_rules.begin(states, plan, self.record_size)

    def advance(
        self, records: Floats, plan: Plan, rows: Floats, events: Floats, halted: Callable[[], bool]
    ) -> None:
        """Run for a slice of time, free of the GIL.

        Once `halted` is true, a large system gives up the step under way, and the machine takes no more.
        `rows` is (members, room, row_size), contiguous within a member. `events` is (room, 1 + row_size).
        """
        seconds = SLICE * min(_LONGEST, 1 + self.state_size / _HUGE)
        if self.state_size < (_LARGE if self._work.has_fallbacks else _VERY_LARGE):
            self._work.advance(plan, seconds, records, rows, events)
        else:
            watch(partial(self._work.advance, plan, seconds, records, rows, events), halted, self._work.halt)

    def measure(self, states: Floats, time: float) -> list[float]:
        """H at one state, and its distance from the space."""
        record = np.zeros((1, self.record_size))
        record[:, 2 * HEAD : 2 * HEAD + self.state_size] = states
        record[0, Field.TIME] = time
        return self.last_rows(record)[0, 1:3].tolist()  # type: ignore[no-any-return]

    def last_rows(self, records: Floats) -> Floats:
        """The row of each record's state: the last good one of a run that failed or was interrupted."""
        rows = np.empty((self._members, self.row_size))
        self._work.observe(records, rows)
        return rows
