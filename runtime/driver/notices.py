"""What a run tells the user about its own cost."""

from __future__ import annotations

from collections.abc import Callable

from ..._base.arrays import Floats
from ..kernel.contract import Field
from ..kernel.plan import HIGH_ORDER, Plan

#: The steps of a low order that are worth a notice, if the user named the method and if not.
_MANY_STEPS = {True: 1_000_000, False: 100_000}
#: The steps from which a decay has cost enough to matter.
_SOME_STEPS = 1000


class Advice:
    """Each piece of it is given once."""

    def __init__(self, method: str, order: int, is_named: bool, plan: Plan) -> None:
        self._method, self._is_named, self._plan = method, is_named, plan
        self._is_slow, self._may_decay = plan.adaptive and order < HIGH_ORDER, plan.adaptive

    def due(self, head: Floats, fraction: Callable[[], float]) -> list[str]:
        """After a slice, with this fraction of the run done."""
        if not (self._is_slow or self._may_decay) or (steps := head[Field.STEPS]) < _SOME_STEPS:
            return []
        found, many = [], _MANY_STEPS[self._is_named]
        # The first steps may be far shorter than the rest, so three tenths must have been taken.
        if self._is_slow and steps > many * (1 if self._is_named else max(0.3, fraction())):
            self._is_slow = False
            count = "a million" if self._is_named else f"{many:,}"
            found.append(
                f"{self._method} is of a low order, and needs over {count} steps to meet the tolerance of "
                f"{self._plan.tolerance:g}; the method ambient16 would take far fewer"
            )
        if self._may_decay and head[Field.DECAYED_STEPS] > max(_SOME_STEPS, steps / 2):
            self._may_decay = False
            found.append(
                "most steps go into following a decay far below the rounding of its earlier size; if so "
                "small a value does not matter, give an `atol`, the error that is too small to matter"
            )
        return found
