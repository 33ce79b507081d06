"""Call a module that an earlier release generated, as if it kept today's contract."""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import ModuleType

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from .contract import HEAD, Field
from .interface import Kernel, Workspace
from .plan import Plan
from .records import FIRST_FIELDS, downgraded, upgraded

_SOLVERS = ("auto", "newton", "fixed_point")


def kernel_of(module: ModuleType) -> Kernel:
    description = json.loads(module._DESCRIPTION)
    description["balance"] = "dissipative" if description["dissipative"] else ""
    return Kernel(
        description, module._MEMBERS, partial(_Dissipative if description["balance"] else _Workspace, module)
    )


def of_second_release(kernel: Kernel) -> Kernel:
    """Its calls are today's, and its records have a shorter head."""
    return replace(kernel, open=partial(_Second, kernel.open))


class _Second:
    history_size = 0
    _NEW = np.r_[Field.HAS_SCALES : HEAD, HEAD + Field.HAS_SCALES : 2 * HEAD]

    def __init__(self, opening: Callable[[list[Floats]], Workspace], parameters: list[Floats]) -> None:
        self._work = work = opening(parameters)
        self.state_size, self.row_size, self.sites = work.state_size, work.row_size, work.sites
        self.optional_size, self.event_room = work.optional_size, work.event_room
        self.building, self.has_fallbacks = 0.0, True
        self.record_size = work.record_size + len(self._NEW)
        self._own = np.delete(np.arange(self.record_size), self._NEW)

    def assign(self, values: Floats) -> None:
        self._work.assign(values)

    def advance(self, plan: Plan, seconds: float, records: Floats, rows: Floats, events: Floats) -> None:
        theirs = np.take(records, self._own, axis=1)
        try:
            self._work.advance(plan, seconds, theirs, rows, events)
        finally:
            records[:, self._own], records[:, self._NEW] = theirs, 0

    def halt(self) -> None:
        self._work.halt()

    def observe(self, records: Floats, rows: Floats) -> None:
        self._work.observe(np.take(records, self._own, axis=1), rows)


class _Workspace:
    building = 0.0
    optional_size = history_size = 0
    has_fallbacks = True

    def __init__(self, module: ModuleType, parameters: list[Floats]) -> None:
        self._module = module
        try:
            self._work, sizes = module._open(parameters)
        except ValueError as error:
            raise ProblemError(str(error)) from None
        self.state_size, _, self.row_size, record_size, self.event_room, *self.sites = sizes
        self.record_size = record_size + 2 * (HEAD - len(FIRST_FIELDS))

    def assign(self, values: Floats) -> None:
        self._module._assign(self._work, values)

    def advance(self, plan: Plan, seconds: float, records: Floats, rows: Floats, events: Floats) -> None:
        at = np.empty(0) if plan.at is None else np.ascontiguousarray(plan.at, dtype=np.float64)
        settings = (
            *(plan.start, plan.until, plan.step, -1 if plan.steps is None else plan.steps, plan.remainder),
            *(plan.every, plan.tolerance, plan.max_step, _SOLVERS.index(plan.solver), plan.passed, seconds),
            *(
                -1 if plan.at is None else len(at),
                rows.shape[1],
                rows.strides[0] // rows.itemsize,
                len(events),
            ),
        )
        theirs = downgraded(records)
        try:
            self._module._advance(self._work, np.array(settings), at, theirs, rows, events)
        finally:
            records[...] = upgraded(theirs, None)
            records[..., Field.BALANCE_ERROR] = records[..., Field.ENERGY_ERROR]

    def halt(self) -> None:
        self._module._halt(self._work)

    def observe(self, records: Floats, rows: Floats) -> None:
        self._module._observe(self._work, downgraded(records), rows)


class _Dissipative(_Workspace):
    """Its rows gain the columns of the balance. What it has dissipated is what H has lost."""

    def __init__(self, module: ModuleType, parameters: list[Floats]) -> None:
        super().__init__(module, parameters)
        self.row_size += 2

    def advance(self, plan: Plan, seconds: float, records: Floats, rows: Floats, events: Floats) -> None:
        own_rows, own_events = _narrower(rows), _narrower(events)
        before = records[:, [Field.ROWS, Field.EVENTS]]
        try:
            super().advance(plan, seconds, records, own_rows, own_events)
        finally:
            records[:, Field.BALANCE_ERROR] = 0
            written = (records[:, [Field.ROWS, Field.EVENTS]] - before).astype(int)
            for record, own, whole, count in zip(records, own_rows, rows, written[:, 0], strict=True):
                _widen(own[:count], whole[:count], record[Field.FIRST_ENERGY] - own[:count, 1])
            found = own_events[: written[0, 1]]
            _widen(found, events[: len(found)], records[0, Field.FIRST_ENERGY] - found[:, 2])

    def observe(self, records: Floats, rows: Floats) -> None:
        super().observe(records, own := _narrower(rows))
        _widen(own, rows, records[:, Field.FIRST_ENERGY] - own[:, 1])


def _narrower(rows: Floats) -> Floats:
    return np.empty((*rows.shape[:-1], rows.shape[-1] - 2))


def _widen(own: Floats, rows: Floats, dissipated: Floats) -> None:
    rows[:, :-2], rows[:, -2], rows[:, -1] = own, 0.0, dissipated
