"""Take up a saved run, after making sure that it is the same run."""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from ..._results import older
from ..._results.contents import Origin
from ..._results.sinks import Output
from ..._results.solution import Solution
from ..kernel import records
from ..kernel.contract import ACCOUNT, Field, Status
from ..kernel.interface import Machine
from ..kernel.plan import MOST_STEPS, Plan, plan_of, settle
from . import identity
from .trajectory import Trajectory

#: The options that shape the rows already computed, each with its value when it is not given.
_FIXED = {
    "start": 0.0,
    "step": None,
    "every": 1,
    "tolerance": None,
    "max_step": math.inf,
    "solver": "auto",
    "atol": None,
}


def method_of(source: Any) -> str | None:
    """That of the run which the `resume` argument names, if it tells."""
    from ..._results import journal

    return (
        source if isinstance(source, Solution) else journal.load(source, newest=True).layout
    ).method or None


class Saved:
    """The run that the `resume` argument names."""

    def __init__(self, source: Any, description: Mapping[str, Any], many: bool) -> None:
        structure, method = description["attached"]["structure"], description["method"]["name"]
        self._place = str(source) if isinstance(source, str | os.PathLike) else "resume"
        if isinstance(source, Solution):
            self.run = source._contents()
        else:
            from ..._results import journal

            self.run = journal.load(source, newest=True)
        origin = self.run.origin
        if (self.run.members is not None) != many:
            raise self._refusal(f"the saved run was made by `{'solve' if many else 'solve_many'}`")
        if origin is None or (self.run.record is None and not many):
            raise ProblemError(
                f"{self._place}: this holds rows but not the solver's state, so it cannot be resumed; "
                "save the whole run as .npz"
            )
        names = [parameter["name"] for parameter in description["parameters"]]
        if origin.structure != structure and not (
            identity.has_the_variables(self.run, description) and set(names) == set(origin.parameters)
        ):
            raise self._another_problem()
        if self.run.layout.method != method:
            raise self._refusal(f"the saved run used the method {self.run.layout.method}, not {method}")
        if description["balance"] != "driven":
            self.run = older.fitted(self.run, bool(description["balance"]))
        self.origin = origin
        self._record = None
        if (saved := self.run.record) is not None:
            if saved.numbers.ndim != 1 or len(saved.numbers) <= 2 * len(saved.fields or records.FIRST_FIELDS):
                raise self._refusal("the saved run is damaged")
            self._record = records.upgraded(saved.numbers, saved.fields)

    def values(self, role: str, given: Mapping[str, Any] | None) -> dict[str, Any]:
        """The `parameters` or `initial` values that are given now, over those that were given then."""
        saved = getattr(self.origin, role)
        return {**{name: saved[name] for name in self.origin.given if name in saved}, **(given or {})}

    def options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The saved options. Only the end may move."""
        new, old = settle(given, {}), settle(self.origin.options, {})
        for name, unset in _FIXED.items():
            if name in new and new[name] != (was := old.get(name, unset)):
                had = f"no {name}" if was is None else f"{name} = {was}"
                raise self._refusal(f"the saved run has {had}, not {name} = {new[name]}")
        if "at" in new:
            done = len(self.run.t)
            if "at" not in old or not np.array_equal(new["at"][:done], old["at"][:done]):
                raise self._refusal("`at` must begin with the times of the saved run")
        ends = {"until", "steps"} if new.keys() & {"until", "steps", "at"} else set()
        moving = {name: value for name, value in new.items() if name not in _FIXED}
        return {name: value for name, value in old.items() if name not in ends} | moving

    def check(self, origin: Origin, plan: Plan) -> None:
        """Refuse other values, or an end that the saved run cannot reach."""
        for role, kind in (("parameters", "parameter"), ("initial", "start of")):
            saved = getattr(self.origin, role)
            for name, value in getattr(origin, role).items():
                if not _same(value, saved.get(name)):
                    raise self._refusal(f"the {kind} {name!r} differs from that of the saved run")
        before, record = plan_of(self.origin.options), self._record
        if record is None:
            if (plan.until, plan.steps) != (before.until, before.steps) or not _same(plan.at, before.at):
                raise self._refusal("an ensemble can be completed, but its end cannot move")
            return
        sign, time = before.sign, record[Field.TIME]
        if sign * (plan.until - time) < 0 or (
            plan.adaptive and plan.steps is not None and plan.steps < record[Field.STEPS]
        ):
            raise ProblemError(f"{self._place}: the saved run is already at t = {time:g}; give a later end")
        if plan.at is not None and (sign * (plan.at[len(self.run.t) :] - time) < 0).any():
            raise ProblemError(f"at: the saved run is already at t = {time:g}; add only later times")

    def check_problem(
        self, origin: Origin, varying: Collection[str], until: float, solve: Callable[..., Solution]
    ) -> None:
        """Refuse other formulas. `solve` is that of the present problem."""
        if origin.structure == self.origin.structure:
            return
        if origin.formulas and self.origin.formulas:
            is_same = identity.has_the_formulas(self.run, origin, varying, until)
        else:
            is_same = identity.repeats_its_rows(self.run, origin, solve)
        if not is_same:
            raise self._another_problem()

    def _another_problem(self) -> ProblemError:
        return self._refusal(
            f"the saved run is of another problem ({self.run.layout.problem} had other variables, "
            "parameters, formulas or events)"
        )

    def continued(self, origin: Origin) -> Origin:
        """`origin` with the saved values to the last bit, and past the event that stopped the run."""
        record, passed = self._record, self.origin.passed
        if record is not None and record[Field.STATUS] == Status.STOPPED:
            passed = float(record[Field.TIME])
        return dataclasses.replace(origin, parameters=self.origin.parameters, passed=passed)

    def record(self, machine: Machine) -> Floats:
        """The record to go on from."""
        assert self._record is not None
        # A module of the first release has no use for the optional numbers, and saves none.
        kept, record = self._record[: machine.record_size], np.zeros(machine.record_size)
        record[: len(kept)] = kept
        if len(kept) < machine.record_size - machine.optional_size:
            raise self._refusal("the saved run was made by a version of lie-dg with another solver")
        records.rewind(record)
        without_history = record[: machine.record_size - machine.history_size]
        if self.run.layout.balance and len(kept) < len(without_history):
            records.open_account(without_history, machine.state_size)
        if record[Field.HAS_SCALES] and not machine.history_size:
            # A module of the second release keeps speeds where a kernel now keeps motions.
            record[
                len(record) - machine.optional_size : len(record) - ACCOUNT * bool(self.run.layout.balance)
            ] = 0
        counts = record[[Field.STEPS, Field.ROWS, Field.EVENTS]]
        limits = [MOST_STEPS, len(self.run.t), sum(len(event.t) for event in self.run.events.values())]
        if not ((counts >= 0) & (counts <= limits)).all():
            raise self._refusal("the saved run is damaged")
        return record

    def replay(self, trajectory: Trajectory, output: Output, plan: Plan) -> None:
        """Copy the rows and events that the record counts."""
        for rows in self.run.blocks(int(trajectory.record[Field.ROWS])):
            trajectory.keep(rows)
        events = list(self.run.events.values())
        counts, sign = [len(event.t) for event in events], plan.sign
        # Those of a forgotten last step are the latest, and will be found again.
        for _ in range(sum(counts) - int(trajectory.record[Field.EVENTS])):
            times = [
                sign * event.t[n - 1] if n else -math.inf for event, n in zip(events, counts, strict=True)
            ]
            counts[times.index(max(times))] -= 1
        for store, event, count in zip(output.events, events, counts, strict=True):
            for rows in event.blocks(count):
                store.extend(rows)

    def _refusal(self, cause: str) -> ProblemError:
        return ProblemError(f"{self._place}: {cause}; resume it as it was begun, or start a new run")


def _same(new: Floats | None, old: Floats | None) -> bool:
    """Equal up to the last bits, in which two machines may evaluate one formula differently."""
    if new is None or old is None:
        return new is old
    return np.shape(new) == np.shape(old) and np.allclose(new, old, rtol=5e-16, atol=0, equal_nan=True)
