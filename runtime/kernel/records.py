"""Records as the runtime sees them: new ones, and those that another release wrote."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._base.arrays import Floats
from .contract import ACCOUNT, HEAD, Account, Field, Mode, Status
from .plan import Plan

FIELDS = tuple(field.name for field in Field)
#: The head of the first release. Its MODE also counted down, and its NEXT_STEP also told of a failure.
FIRST_FIELDS = (
    *("STATUS", "TIME", "STEPS", "ITERATIONS", "ROWS", "EVENTS", "REJECTED", "NEWTON_STEPS"),
    *("PROJECTED_STEPS", "ENERGY_ERROR", "RESIDUAL", "NEXT_STEP", "LAST_STEP", "MODE", "CORRECTION"),
    *("CONTRACTION", "FIRST_ENERGY"),
)
_NEW_HEAD = np.where(np.arange(HEAD) == Field.FIRST_ENERGY, math.nan, 0.0)


def begin(states: Floats, plan: Plan, size: int) -> Floats:
    """The records of runs that start from `states`, which has a row for each."""
    records = np.zeros((len(states), size))
    head = _NEW_HEAD.copy()
    head[Field.TIME], head[Field.NEXT_STEP] = plan.start, plan.step
    records[:, :HEAD] = records[:, HEAD : 2 * HEAD] = head
    records[:, 2 * HEAD : 2 * HEAD + states.shape[1]] = states
    return records


def rewind(records: Floats) -> None:
    """Make records ready to go on, with the same or a later `until`, as if they had never stopped.

    A last step that was cut short, by `until` or by an event, is forgotten, and so is a last row that
    `every` would not have kept. Keep only the first `Field.ROWS` rows and `Field.EVENTS` events.
    """
    records[..., :HEAD] = records[..., HEAD : 2 * HEAD]
    records[..., Field.STATUS] = Status.RUNNING


def open_account(record: Floats, state_size: int) -> None:
    """Fill in that of a run which dissipates, and was saved without one."""
    record[Account.DISSIPATED - ACCOUNT] = record[Field.FIRST_ENERGY] - record[2 * HEAD + state_size]


def upgraded(records: Floats, fields: Sequence[str] | None) -> Floats:
    """Records whose head has these fields, or the first release's, in today's form. New fields are zero."""
    names = FIRST_FIELDS if fields is None else fields
    heads = _heads(records, names)
    if fields is None:
        for head in heads:
            mode = head["MODE"]
            head["MODE"], head["KRYLOV_STEPS"] = (
                np.minimum(mode, Mode.KRYLOV),
                np.maximum(mode - Mode.DENSE, 0),
            )
            head["STARTED"] = 1.0 - (np.isnan(head["FIRST_ENERGY"]) & (head["ROWS"] == 0))
            head["FAILED_STEP"] = head["NEXT_STEP"]
    return _joined(heads, FIELDS, records[..., 2 * len(names) :])


def downgraded(records: Floats) -> Floats:
    """Records as a module of the first release takes them."""
    heads = _heads(records, FIELDS)
    for head in heads:
        countdown = Mode.DENSE + np.maximum(head["KRYLOV_STEPS"], 1)
        head["MODE"] = np.where(head["MODE"] == Mode.KRYLOV, countdown, head["MODE"])
    return _joined(heads, FIRST_FIELDS, records[..., 2 * HEAD :])


def _heads(records: Floats, names: Sequence[str]) -> list[dict[str, Floats]]:
    return [{name: records[..., first + k] for k, name in enumerate(names)} for first in (0, len(names))]


def _joined(heads: list[dict[str, Floats]], names: Sequence[str], rest: Floats) -> Floats:
    zero = np.zeros(rest.shape[:-1])
    columns = [head.get(name, zero) for head in heads for name in names]
    return np.concatenate([np.stack(columns, axis=-1), rest], axis=-1)
