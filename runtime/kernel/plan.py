"""Check the options of `solve` and turn them into a plan for the kernel."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from . import atol
from .contract import Solver

#: Counts are held in doubles, which are exact up to here.
MOST_STEPS = 2**53
_ROUNDING = 4 * sys.float_info.epsilon
#: From this order on, a run with no step has this tolerance.
HIGH_ORDER, USUAL_TOLERANCE = 8, 1e-12
#: The method for those who choose neither a method nor a step.
DEFAULT_METHOD = "ambient16"
SOLVERS = tuple(solver.name.lower() for solver in Solver)


@dataclass
class Plan:
    """What to integrate and which rows to keep.

    With no `tolerance` there are `steps` steps of the signed length `step`, then one of the signed length
    `remainder` unless that is zero; the last row's time is `until`. With one, `step` is a first guess or
    zero, and `steps` a bound if there is one. `at` is ordered in the direction of time, lies within the span
    and replaces `every`. An event at or before `passed` does not stop the run.
    """

    start: float
    until: float
    step: float
    steps: int | None
    remainder: float = 0.0
    every: int = 1
    at: Floats | None = None
    tolerance: float = 0.0
    max_step: float = math.inf
    solver: str = "auto"
    passed: float = math.nan
    #: One for each stored number, which is infinite for the default.
    atol: Floats | None = None

    @property
    def adaptive(self) -> bool:
        """Whether the tolerance chooses the steps."""
        return self.tolerance > 0

    @property
    def sign(self) -> float:
        """The direction of time."""
        return math.copysign(1.0, self.until - self.start)


def settle(given: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """The options in force: those given, checked, and each default that they do not replace."""
    options: dict[str, Any] = {
        name: _CHECKS[name](name, value) for name, value in given.items() if value is not None
    }
    if "at" in options and "every" in options:
        raise ProblemError("`at` and `every` both choose the rows; give one of them")
    replaced = set()
    if "steps" in options or len(options.get("at", ())):
        replaced.add("until")
    if "at" in options:
        replaced.add("every")
    if "step" in options and "max_step" not in options and "atol" not in options:
        replaced |= {"tolerance"} if "tolerance" in options else {"tolerance", "max_step", "atol"}
    for name, value in defaults.items():
        if value is not None and name not in options and name not in replaced:
            options[name] = _CHECKS[name](name, value)
    return options


def plan_of(options: Mapping[str, Any]) -> Plan:
    """The plan of settled options."""
    start, step, steps = options.get("start", 0.0), options.get("step"), options.get("steps")
    until, at, tolerance = options.get("until"), options.get("at"), options.get("tolerance", 0.0)
    if not tolerance:
        if step is None:
            raise ProblemError(
                "no step is given; give `step` or `tolerance`, or put one under `run`, "
                "or take a method that needs neither, such as ambient16"
            )
        if "max_step" in options:
            raise ProblemError("`max_step` bounds the steps that `tolerance` chooses; give `tolerance` too")
        if "atol" in options:
            raise ProblemError(
                "`atol` bounds the error of the steps that `tolerance` chooses; give `tolerance` too"
            )
        if steps is not None and until is not None:
            raise ProblemError("`until` and `steps` both end the run; give one of them")
    if until is None and steps is not None:
        until = math.copysign(math.inf, step or 1.0) if tolerance else start + steps * step
    elif until is None:
        if at is None or not len(at):
            raise ProblemError("no end is given; give `until` or `steps`, or put `until` under `run`")
        until = float(at[np.argmax(np.abs(at - start))])
    if step is not None and step < 0 and until > start:
        raise ProblemError(f"step: {step:g} leads away from until = {until:g}; give a positive step")
    if at is not None:
        until = _cover(at, start, until)
    step, remainder = math.copysign(step or 0.0, until - start), 0.0
    if not tolerance:
        whole, remainder = _divide(start, until, step)
        steps, remainder = (whole, remainder) if steps is None else (steps, 0.0)
    rest = options.get("every", 1), at, tolerance, options.get("max_step", math.inf)
    return Plan(start, until, step, steps, remainder, *rest, options.get("solver", "auto"))


def most_rows(plan: Plan) -> int | None:
    """How many rows a plan keeps if it runs to its end, or None if that is not known beforehand."""
    if plan.at is not None:
        return len(plan.at)
    if plan.adaptive or plan.steps is None:
        return None
    return 1 - (plan.steps + (plan.remainder != 0)) // -plan.every


def _divide(start: float, until: float, step: float) -> tuple[int, float]:
    """The whole steps in a span and the remainder, which is zero if it is only rounding."""
    if until == start:
        return 0, 0.0
    reach = max(abs(start), abs(until))
    count = (until - start) / step
    if not count < MOST_STEPS or reach + abs(step) == reach:
        raise ProblemError(
            f"step: {abs(step):g} is too short to advance a time of {reach:g} (the limit is 2**53 steps); "
            "take a longer step or a shorter span"
        )
    nearest = round(count)
    if nearest and abs(until - (start + nearest * step)) <= _ROUNDING * reach:
        return nearest, 0.0
    return math.floor(count), until - (start + math.floor(count) * step)


def _cover(at: Floats, start: float, until: float) -> float:
    """Check `at` against the span. Returns `until`, moved if the last time passes it only by rounding."""
    if not len(at):
        return until
    sign = math.copysign(1.0, until - start)
    if 0 < sign * (at[-1] - until) <= _ROUNDING * max(abs(start), abs(until)):
        until = float(at[-1])
    outside = at[(at < min(start, until)) | (at > max(start, until))]
    if len(outside):
        raise ProblemError(
            f"at: {outside[0]:g} lies outside the run, from {start:g} to {until:g}; "
            "drop it, or move `start` or `until`"
        )
    if (sign * np.diff(at) < 0).any():
        order = "increasing" if sign > 0 else "decreasing"
        raise ProblemError(f"at: the times are out of order; sort them in {order} order")
    return until


def _number(name: str, value: Any) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    try:
        if isinstance(value, str | bytes | bool | complex) or (isinstance(value, np.ndarray) and value.ndim):
            raise TypeError
        number = float(value)
    except OverflowError:
        number = math.inf
    except (TypeError, ValueError):
        raise ProblemError(f"{name}: expected a number, not {value!r:.60}") from None
    if not math.isfinite(number) and not (name == "max_step" and number > 0):
        raise ProblemError(f"{name}: the value is {number}; give a finite number")
    return number


def _step(name: str, value: Any) -> float:
    if (number := _number(name, value)) == 0:
        raise ProblemError(f"{name}: a step of zero never advances; give a positive step")
    return number


def _positive(name: str, value: Any) -> float:
    if (number := _number(name, value)) <= 0:
        raise ProblemError(f"{name}: the value is {number:g}; give a positive number")
    return number


def _tolerance(name: str, value: Any) -> float:
    if not 1e-18 <= (number := _number(name, value)) < 1:
        raise ProblemError(f"{name}: {number:g} is not between 1e-18 and 1; give a value such as 1e-10")
    return number


def count(name: str, value: Any) -> int:
    """A whole number, of which only `steps` may be zero."""
    number, least = _number(name, value), int(name != "steps")
    if not number.is_integer() or not least <= number <= MOST_STEPS:
        raise ProblemError(f"{name}: the value is {number:g}; give a whole number from {least} to 2**53")
    return int(number)


def _times(name: str, value: Any) -> Floats:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        times = np.array(value, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError, OverflowError):
        raise ProblemError(f"{name}: expected a list of times, not {value!r:.60}") from None
    if times.ndim != 1:
        raise ProblemError(f"{name}: the shape is {times.shape}; give a flat list of times")
    if not np.isfinite(times).all():
        raise ProblemError(f"{name}: a time is NaN or infinite; give finite times")
    return times


def _solver(name: str, value: Any) -> str:
    if not isinstance(value, str) or value not in SOLVERS:
        raise ProblemError(f"{name}: unknown solver {value!r:.60}; choose from {', '.join(SOLVERS)}")
    return value


_CHECKS = {
    "start": _number,
    "until": _number,
    "step": _step,
    "steps": count,
    "every": count,
    "at": _times,
    "tolerance": _tolerance,
    "max_step": _positive,
    "atol": atol.checked,
    "solver": _solver,
}
