"""A typed face for the private functions of a compiled module."""

from __future__ import annotations

import enum
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .attention import SLICE, watch
from .errors import BuildError, ProblemError

Floats = NDArray[np.float64]

#: Changes whenever the calls between this file and the templates do.
INTERFACE = 1
SOLVERS = ("auto", "newton", "fixed_point")
#: From this many stored numbers on, one hard step may outlast a user's patience with Ctrl-C.
_LARGE = 128


class Status(enum.IntEnum):
    """Where a member stands after a slice."""

    RUNNING = 0  # the time or a buffer ran out: call again
    FINISHED = 1
    STOPPED = 2  # by an event
    HANDED_OVER = 3  # lanes only: go on from this record in a machine of one member
    NOT_CONVERGED = 4
    NOT_FINITE = 5  # the state left the domain of H or of the vector field
    STEP_UNDERFLOW = 6  # no step that advances the time meets the tolerance


class Field(enum.IntEnum):
    """The numbers at the head of a record. The state, the first integrals and the last polynomial follow."""

    STATUS = 0
    TIME = 1
    STEPS = 2
    ITERATIONS = 3
    ROWS = 4  # written since the run began
    EVENTS = 5
    REJECTED = 6  # steps tried again with a shorter length
    NEWTON_STEPS = 7  # steps solved by a form of Newton's method
    PROJECTED_STEPS = 8  # steps that projected onto nearly dependent integrals
    ENERGY_ERROR = 9  # the largest |H - first H| at any step
    RESIDUAL = 10  # of a failed step, relative to the state
    NEXT_STEP = 11  # signed; after a failure, the step that failed
    LAST_STEP = 12
    MODE = 13
    CORRECTION = 14
    CONTRACTION = 15
    FIRST_ENERGY = 16


#: A record holds its head twice: as it stands, and as it stood at the last point that a run can resume from.
HEAD = len(Field)


@dataclass(frozen=True)
class Plan:
    """What to integrate and which rows to keep.

    With no `tolerance` there are `steps` steps of the signed length `step`, then one of the signed length
    `remainder` unless that is zero; the last row's time is `until`. With one, `step` is a first guess or
    zero, and `steps` is a bound or -1. `at` is ordered in the direction of time, lies within the span and
    replaces `every`. An event at or before `passed` does not stop the run.
    """

    start: float
    until: float
    step: float
    steps: int
    remainder: float = 0.0
    every: int = 1
    at: Floats | None = None
    tolerance: float = 0.0
    max_step: float = math.inf
    solver: str = "auto"
    passed: float = math.nan


@dataclass(frozen=True)
class Column:
    """Where a named quantity lies in a row."""

    name: str
    role: str  # "variable", "integral" or "output"
    span: slice
    shape: tuple[int, ...]


class Kernel:
    """A compiled module and its description.

    The description has the keys `interface`, `method` (`name`, `order`, `stages`, `keeps_energy`,
    `symmetric`, `implicit`), `parameters` (`name`, `shape`, `table`, `whole`), `columns` (`name`, `role`,
    `shape`, `family`), `events` (`name`, `direction`, `stop`), `dissipative` and `attached`, which holds
    whatever was passed to `render`.
    """

    def __init__(self, module: ModuleType) -> None:
        text = getattr(module, "_DESCRIPTION", None)
        if not isinstance(text, str):
            raise ProblemError(f"{module!r} is not a kernel; import a module that `lie-dg generate` wrote")
        self.module = module
        self.description: dict[str, Any] = json.loads(text)
        if self.description["interface"] != INTERFACE:
            raise BuildError(f"{module.__name__} was written by another version of lie-dg; generate it again")
        #: How many members one call advances: 1, or the lane width if compiled with -DLDG_MEMBERS.
        self.members: int = module._MEMBERS
        #: How many doubles the CPU's vectors hold.
        self.width: int = module._WIDTH


class Machine:
    """A kernel with its parameters and working memory. One thread may use it at a time.

    Each value of `parameters` leads with an axis of `kernel.members`. Lanes take only a fixed step, with no
    `at` and no events, and must agree in the parameters marked `whole`.

    A row is time, H, distance from the space, then `columns`. An event's row has its number in front.
    """

    def __init__(self, kernel: Kernel, parameters: Mapping[str, Floats]) -> None:
        self._module = kernel.module
        self._members = kernel.members
        self._names = [entry["name"] for entry in kernel.description["parameters"]]
        try:
            self._work, sizes = self._module._open([parameters[name] for name in self._names])
        except ValueError as error:
            raise ProblemError(str(error)) from None
        self.state_size, _, self.row_size, self.record_size, self.event_room, *counts = sizes
        self.columns: list[Column] = []
        offset = 3
        for entry, count in zip(kernel.description["columns"], counts, strict=True):
            shape = (count, *entry["shape"]) if entry["family"] else tuple(entry["shape"])
            span = slice(offset, offset + math.prod(shape))
            self.columns.append(Column(entry["name"], entry["role"], span, shape))
            offset = span.stop

    def set_parameters(self, parameters: Mapping[str, Floats]) -> None:
        """Take other values of the same shapes, keeping the memory. Those marked `whole` must not change."""
        flat = [np.reshape(parameters[name], (self._members, -1)) for name in self._names]
        self._module._assign(self._work, np.hstack([*flat, np.zeros((self._members, 1))]))

    def begin(self, states: Floats, plan: Plan) -> Floats:
        """The records, (members, record_size), of runs that start from `states`, (members, state_size)."""
        records = np.zeros((self._members, self.record_size))
        records[:, Field.TIME] = plan.start
        records[:, Field.NEXT_STEP] = plan.step
        records[:, Field.FIRST_ENERGY] = math.nan
        records[:, HEAD : 2 * HEAD] = records[:, :HEAD]
        records[:, 2 * HEAD : 2 * HEAD + self.state_size] = states
        return records

    def advance(
        self, records: Floats, plan: Plan, rows: Floats, events: Floats, halted: Callable[[], bool]
    ) -> None:
        """Run for a slice of time, free of the GIL. Where a slice ends changes no bit.

        Once `halted` is true, a large system gives up the step under way, and the machine takes no more.

        `rows` is (members, room, row_size), contiguous within a member, with room for at least one row.
        `events` is (room, 1 + row_size), with room for at least `event_room`. Both fill from their first
        row; the growth of `Field.ROWS` and `Field.EVENTS` tells how far.
        """
        at = np.empty(0) if plan.at is None else np.ascontiguousarray(plan.at, dtype=np.float64)
        # A record is copied in and out for each slice, so those of a huge system are longer.
        seconds = SLICE * min(4, 1 + self.state_size / 20_000)
        numbers = (plan.start, plan.until, plan.step, plan.steps, plan.remainder, plan.every, plan.tolerance)
        settings = (plan.max_step, SOLVERS.index(plan.solver), plan.passed, seconds)
        sizes = (-1 if plan.at is None else len(at), rows.shape[1], rows.strides[0] // 8, len(events))
        arguments = self._work, np.array(numbers + settings + sizes), at, records, rows, events
        if self.state_size < _LARGE:
            self._module._advance(*arguments)
        else:
            watch(partial(self._module._advance, *arguments), halted, partial(self._module._halt, self._work))

    def last_rows(self, records: Floats) -> Floats:
        """The row of each record's state: the last good one of a run that failed or was interrupted."""
        rows = np.empty((self._members, self.row_size))
        self._module._observe(self._work, records, rows)
        return rows


def rewind(records: Floats) -> None:
    """Make records ready to go on, with the same or a later `until`, as if they had never stopped.

    A last step that was cut short, by `until` or by an event, is forgotten, and so is a last row that
    `every` would not have kept. Keep only the first `Field.ROWS` rows and `Field.EVENTS` events.
    """
    records[..., :HEAD] = records[..., HEAD : 2 * HEAD]
    records[..., Field.STATUS] = Status.RUNNING
