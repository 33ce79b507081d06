"""Whether a saved run is of the present problem, judged by what its formulas give."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ..._base.arrays import Floats, as_pairs
from ..._base.errors import Error
from ..._evaluation.interpreter import TIME, Inputs, Program, RangeError, TooLargeError
from ..._results.contents import Contents, Origin
from ..._results.npz import DAMAGE
from ..._results.solution import Solution

#: The most members and rows at which formulas are compared, and the most numbers in one member's rows.
_MEMBERS, _ROWS, _NUMBERS = 64, 256, 100_000
#: The most intervals between rows that are integrated again, and the most steps in one.
_INTERVALS, _STEPS = 32, 2000
#: Two spellings of a formula differ by rounding, which cancellation may magnify to this share of its range.
_SAME = 1e-12
#: A repeated interval may differ by this share, or by a hundred tolerances if that is more.
_REPEATED = 1e-9


def has_the_variables(run: Contents, description: Mapping[str, Any]) -> bool:
    """Whether it has a kernel's variables on their spaces, and its integrals, outputs, work and events."""
    columns = description["columns"]
    return (
        list(run.layout.shapes) == [column["name"] for column in columns]
        and dict(run.layout.spaces) == {one["name"]: one["space"] for one in columns if "space" in one}
        and (run.layout.balance == "driven") == (description["balance"] == "driven")
        and list(run.events) == [event["name"] for event in description["events"]]
    )


def has_the_formulas(run: Contents, origin: Origin, varying: Collection[str], until: float) -> bool:
    """Whether its formulas and those of `origin` agree at its rows, and around them up to `until`."""
    assert run.origin is not None and run.origin.formulas is not None and origin.formulas is not None
    if run.origin.formulas == origin.formulas:
        return True
    size, new = 1 if run.members is None else len(run.members.rows), Program(origin.formulas)
    # A term may vanish with one member's parameters.
    members = np.unique(np.linspace(0, size - 1, _MEMBERS).astype(int))
    samples = (_samples(run, member, origin, varying, until) for member in members)
    try:
        old = Program(run.origin.formulas)
        return old.roots.keys() == new.roots.keys() and all(
            _agree(_values(old, name, inputs), _values(new, name, inputs))
            for inputs in samples
            for name in new.roots
        )
    except (*DAMAGE, RangeError, TooLargeError):
        return False


def _samples(run: Contents, member: int, origin: Origin, varying: Collection[str], until: float) -> Inputs:
    """The start and some rows, and then the same disturbed."""

    def own(name: str, value: Floats) -> Floats:
        return as_pairs(value[member] if name in varying else value)

    run, rng = run if run.members is None else run.member(member), np.random.default_rng(0)
    start = origin.options.get("start", 0.0)
    count = max(1, min(_ROWS, _NUMBERS // run.layout.row_size))
    rows = np.linspace(0, len(run.t) - 1, count).astype(int) if len(run.t) else np.zeros(0, int)
    times = np.r_[start, run.t[rows]]
    end = until if math.isfinite(until) else 2 * times[-1] - start
    inputs = {TIME: np.r_[times, start + (end - start) * rng.random(len(times))][None]}
    inputs |= {("parameter", name): own(name, value)[..., None] for name, value in origin.parameters.items()}
    for name, value in origin.initial.items():
        begun = own(name, value).ravel()
        states = np.vstack([begun, as_pairs(run.quantities[name][rows]).reshape(len(rows), len(begun))]).T
        reach = np.abs(states).max(axis=1, keepdims=True)
        moved = states + np.where(reach > 0, reach, reach.max() or 1) * rng.uniform(-0.25, 0.25, states.shape)
        inputs["state", name] = inputs["start", name] = np.hstack([states, moved])
        inputs["end", name] = np.hstack([moved, states])
    return inputs


def _values(program: Program, name: str, inputs: Inputs) -> list[Floats]:
    """Each result as (sites, samples). Large sums are taken a part of the samples at a time."""
    size = inputs[TIME].shape[-1]
    try:
        return [np.broadcast_to(one, (len(one), size)) for one in program.evaluate(name, inputs)]
    except TooLargeError:
        if size == 1:
            raise
    halves = (
        _values(program, name, {key: v if v.shape[-1] == 1 else v[..., half] for key, v in inputs.items()})
        for half in (slice(size // 2), slice(size // 2, None))
    )
    return [np.hstack(parts) for parts in zip(*halves, strict=True)]


def _agree(old: list[Floats], new: list[Floats]) -> bool:
    def same(a: Floats, b: Floats) -> bool:
        # The median, since one sample near a pole must not excuse the others.
        typical = np.median(np.nan_to_num(np.abs(a[:, a.shape[1] // 2 :]), posinf=0.0), axis=1, keepdims=True)
        return bool(np.isclose(a, b, rtol=_SAME, atol=_SAME * typical, equal_nan=True).all())

    return len(old) == len(new) and all(map(same, old, new))


def repeats_its_rows(run: Contents, origin: Origin, solve: Callable[..., Solution]) -> bool:
    """For a run without its formulas: whether the present problem leads from some of its rows to the next."""
    if run.members is not None or len(run.t) < 2:
        return False
    lengths = np.abs(np.diff(run.t))
    short = np.flatnonzero((lengths > 0) & (lengths * run.stats["steps"] <= _STEPS * lengths.sum()))
    if not len(short):
        return False
    rows = set(short[np.linspace(0, len(short) - 1, _INTERVALS).astype(int)])
    for time in (time for event in run.events.values() for time in event.t[:2]):
        rows |= {k for k in short if (time - run.t[k]) * (time - run.t[k + 1]) <= 0}
    options = {key: origin.options[key] for key in ("step", "tolerance", "max_step") if key in origin.options}
    options |= {"parameters": origin.parameters, "progress": False}
    within = max(_REPEATED, 100 * options.get("tolerance", 0.0))
    try:
        with warnings.catch_warnings(action="ignore"):
            for k in sorted(rows):
                initial = {name: run.quantities[name][k] for name in origin.initial}
                again = solve(start=run.t[k], until=run.t[k + 1], initial=initial, **options)
                if not _is_repeated(run, k, again._contents(), within):
                    return False
    except Error:
        return False
    return True


def _is_repeated(run: Contents, k: int, again: Contents, within: float) -> bool:
    start, length = run.t[k], run.t[k + 1] - run.t[k]
    pairs = [
        (run.energy, again.energy),
        *zip(run.quantities.values(), again.quantities.values(), strict=True),
    ]
    for saved, found in pairs:
        size = np.abs(saved[[0, k, k + 1, -1]]).max()
        if not np.allclose(found[[0, -1]], saved[k : k + 2], rtol=0, atol=within * size, equal_nan=True):
            return False
    for name, event in run.events.items():
        # One on a row may count for either interval.
        both = ((one.t - start) / length for one in (event, again.events[name]))
        old, new = (shares[abs(shares - 0.5) < 0.499] for shares in both)
        if old.shape != new.shape or not np.allclose(old, new, rtol=0, atol=math.sqrt(within)):
            return False
    return True
