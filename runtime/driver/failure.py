"""Why a run failed, and what would help. A fixed step's failure is looked into with adaptive steps."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

import numpy as np

from ..._base.arrays import Floats, as_pairs
from ..._evaluation.interpreter import TIME
from ..._results.rows import LEADING
from ..inputs.regularity import has_degenerated
from ..kernel.contract import HEAD, Field, Status
from ..kernel.interface import Machine
from ..kernel.plan import Plan

REWEIGHTED = (
    "a step had no solution with the Euclidean weights of the energy correction, so the run went on with "
    "automatic ones; write `metric: auto` to have them from the start"
)
#: The look ahead: how many of the failed steps it spans, its tolerance, and what it may cost.
_SPAN, _TOLERANCE, _MOST_STEPS, _SECONDS = 3, 1e-4, 4000, 3.0
#: Its steps' length is read after each so many.
_STEPS_A_SLICE = 4
#: From this share of a chart's reach on, the turn is why a step failed.
_TOO_FAR = 0.75
#: No approach to a singularity shortens the next step by this.
_ABRUPT = 1e5
_CAUSES = {
    Status.JUMP: (
        "H jumps where the run would go next, and no motion keeps the energy across a jump; "
        "shift the potential on one side by a constant, so that it is continuous"
    ),
    Status.NOT_FINITE: (
        "the motion leaves the domain of the Hamiltonian or the vector field, where a value is NaN or "
        "infinite; end the run before it with an event, or extend the formula"
    ),
    Status.STEP_UNDERFLOW: (
        "the steps collapse, since the motion speeds up without bound, as at a collision or another "
        "singularity; end the run before it with an event, or soften the singularity"
    ),
    Status.STICKS: (
        "the motion sticks to a switch, which chatters, since the field points back at it from both sides; "
        "smooth the switch, as in tanh(v / 1e-6) for sign(v), or end the run there with an event"
    ),
    Status.KINK: (
        "the motion reaches a kink in a constraint, where the velocity would have to jump; round the corner "
        "off, as in sqrt(x**2 + 1e-6) for abs(x), or end the run before it with an event"
    ),
    Status.AMBIGUOUS: (
        "the Lagrangian jumps in a way that does not decide the motion: at a switch that reads a velocity, "
        "at two surfaces at once, or to momenta that no velocity has; smooth the jump, as with tanh"
    ),
    Status.NO_ROOM: (
        "there is no memory to follow so many switches; give a fixed `step`, or sum over a table of the "
        "pairs that can touch"
    ),
}
#: The causes that a kernel knows for certain.
_NAMED = (Status.JUMP, Status.STICKS, Status.KINK, Status.AMBIGUOUS, Status.NO_ROOM)
_SINGULAR = (
    "the system meets a singular position, where the mass matrix is singular or the constraints are "
    "dependent; take other coordinates, with their origin nearby, or end the run before it with an event"
)


@dataclass(frozen=True)
class _LookAhead:
    record: Floats
    #: The shortest step that it wanted.
    step: float


def failure(record: Floats, plan: Plan, machine: Machine | None, first: Floats) -> str:
    """The place, cause and remedy of a failed step, or an empty string if the run ended well.

    `machine` is one for a single member with the run's parameters. Only a failed step needs it, and the
    state `first` that the run began with.
    """
    status = Status(int(record[Field.STATUS]))
    if status in (Status.FINISHED, Status.STOPPED):
        return ""
    place = f"step {int(record[Field.STEPS]) + 1} (t = {record[Field.TIME]:.10g})"
    if status in (Status.RUNNING, Status.HANDED_OVER):
        return f"{place}: interrupted"
    if not math.isfinite(record[Field.FIRST_ENERGY]):
        return f"{place}: the Hamiltonian is not finite at the start; check `initial` and `parameters`"
    if status in _NAMED:
        return f"{place}: {_CAUSES[status]}"
    if plan.adaptive and _is_singular(record, plan, machine, first):
        return f"{place}: {_SINGULAR}"
    if status == Status.CRAWLING:
        return (
            f"{place}: the run would never end, since ever shorter steps are no more accurate. The field is "
            f"noisy beyond the tolerance of {plan.tolerance:g}, or a switch chatters; loosen the tolerance, "
            "or smooth the formula"
        )
    if plan.adaptive and status == Status.STEP_UNDERFLOW and _is_abrupt(record):
        return (
            f"{place}: a motion begins that is too fast for the time, whose last digit is "
            f"{math.ulp(record[Field.TIME]):.0e} here; count the time from a nearer origin, or slow it down"
        )
    if plan.adaptive and status in _CAUSES:
        return f"{place}: {_CAUSES[status]}"
    if plan.adaptive:
        return f"{place}: a state within the step has no solution; give a `max_step` of {_shorter(record)}"
    assert machine is not None
    ahead = _look_ahead(record, plan, machine)
    status_ahead, then = Status(int(ahead.record[Field.STATUS])), f"at t = {ahead.record[Field.TIME]:.10g}"
    if status_ahead not in (Status.FINISHED, *_NAMED) and _is_singular(ahead.record, plan, machine, first):
        return f"{place}: {then} {_SINGULAR}"
    if status_ahead in _CAUSES:
        return f"{place}: {then} {_CAUSES[status_ahead]}"
    advice = f"try a step of {_shorter(record, ahead.step)} or a tolerance of 1e-8"
    if record[Field.FAILED_TURN] > _TOO_FAR:
        return (
            f"{place}: the step is too long for one chart, which ends at a whole turn of a rotation and at "
            f"half a turn on a sphere, and this step takes {record[Field.FAILED_TURN]:.0%} of that; {advice}"
        )
    if plan.solver == "fixed_point":
        return f"{place}: fixed-point iteration did not converge; let the solver be 'auto', or {advice}"
    if status == Status.NOT_FINITE:
        return f"{place}: the step is too long: it overshoots to where a value is NaN or infinite; {advice}"
    return (
        f"{place}: the step is too long for the motion here, and Newton's method did not converge; {advice}"
    )


def _is_abrupt(record: Floats) -> bool:
    """Whether the steps have collapsed at once. Those toward a singularity shrink one by one."""
    return bool(abs(record[Field.LAST_STEP]) > _ABRUPT * abs(record[Field.FAILED_STEP]))


def _is_singular(record: Floats, plan: Plan, machine: Machine | None, first: Floats) -> bool:
    if machine is None or not (checks := machine.description["attached"]["checks"]).get("inertias"):
        return False
    states = np.column_stack([first, record[2 * HEAD : 2 * HEAD + machine.state_size]])
    inputs = {TIME: np.array([[plan.start, record[Field.TIME]]])}
    inputs |= {
        ("parameter", name): np.moveaxis(as_pairs(value), 0, -1) for name, value in machine.parameters.items()
    }
    for column in machine.columns:
        inputs["state", column.name] = states[
            column.span.start - len(LEADING) : column.span.stop - len(LEADING)
        ]
    return has_degenerated(checks, inputs)


def _shorter(record: Floats, enough: float = math.inf) -> str:
    return f"{min(abs(record[Field.FAILED_STEP]) / 4, enough):.2g}"


def _look_ahead(failed: Floats, plan: Plan, machine: Machine) -> _LookAhead:
    start = failed[Field.TIME]
    until = start + plan.sign * min(_SPAN * abs(failed[Field.FAILED_STEP]), abs(plan.until - start))
    ahead = Plan(start, until, 0.0, _MOST_STEPS, tolerance=_TOLERANCE, solver=plan.solver)
    records = machine.begin(failed[None, 2 * HEAD : 2 * HEAD + machine.state_size], ahead)
    rows, events = (
        np.empty((1, _STEPS_A_SLICE, machine.row_size)),
        np.empty((machine.event_room + 1, 1 + machine.row_size)),
    )
    deadline, record, lengths = time.monotonic() - machine.building + _SECONDS, records[0], []
    while record[Field.STATUS] == Status.RUNNING and time.monotonic() - machine.building < deadline:
        machine.advance(records, ahead, rows, events, lambda: False)
        lengths.append(abs(record[Field.NEXT_STEP]) or math.inf)
    return _LookAhead(record, min(lengths, default=math.inf))
