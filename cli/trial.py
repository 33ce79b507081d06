"""Measure one method on one problem: its order, its errors and its cost."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._results.solution import Solution, StepError
from ..runtime.kernel.plan import MOST_STEPS

#: The order is measured over this many of the given steps: few enough that chaos does not hide it.
_HORIZON = 48
#: Counts of steps across that span. Each one's double is among them, so most runs serve twice.
_LADDER = sorted({base * 2**k for base in (2, 3) for k in range(13)})
#: Below this, a difference between two runs is mostly rounding.
_FLOOR = 3e-13
_ROWS = 2000


@dataclass(frozen=True)
class Trial:
    #: The run with the given step, or as much of it as succeeded.
    run: Solution
    failure: str
    #: An estimate of that run's relative error at its end.
    error: float
    seconds: float
    #: Steps and their errors over a short span, and the order that the last of them show.
    ladder: list[tuple[float, float]]
    order: float

    @property
    def settled(self) -> bool:
        """Whether the slope had stopped changing before rounding took over."""
        return len(self.ladder) > 3 and abs(_slope(self.ladder[-4:-1]) - self.order) < 0.05 * self.order


def measure(solve: Callable[..., Solution], step: float, until: float) -> Trial:
    """There is no true solution, so each error is the change that halving the step makes."""
    ladder = _ladder(solve, math.copysign(min(abs(until), _HORIZON * step), until))
    order = _slope(ladder[-3:])
    try:
        run = solve(step=step, until=until, every=max(1, round(abs(until) / step / _ROWS)))
    except StepError as error:
        return Trial(error.solution, str(error), math.nan, math.nan, ladder, order)
    times = [run.stats["seconds"]]
    while len(times) < 5 and sum(times) < 0.5:
        times.append(solve(step=step, until=until, every=MOST_STEPS).stats["seconds"])
    return Trial(run, "", _gap(run, _ends(solve, step / 2, until)), min(times), ladder, order)


def _ladder(solve: Callable[..., Solution], span: float) -> list[tuple[float, float]]:
    """From steps far too long to ones at which the order has settled, or rounding takes over."""
    ends = cache(lambda count: _ends(solve, abs(span) / count, span))
    points: list[tuple[float, float]] = []
    for count in _LADDER:
        error = _gap(ends(count), ends(2 * count))
        if error < _FLOOR:
            break
        points = [*points, (abs(span) / count, error)] if math.isfinite(error) else []
        if len(points) > 4 and error < 1e-4 and abs(_slope(points[-3:]) - _slope(points[-5:-2])) < 0.02:
            break
    return points


def _ends(solve: Callable[..., Solution], step: float, until: float) -> Solution | None:
    try:
        return solve(step=step, until=until, every=MOST_STEPS)
    except StepError:
        return None


def _gap(coarse: Solution | None, fine: Solution | None) -> float:
    """The largest difference of the last states, each variable relative to its own size."""
    if coarse is None or fine is None:
        return math.nan
    return max(
        float(np.abs(coarse[name][-1] - fine[name][-1]).max() / (np.abs(fine[name]).max() or 1.0))
        for name in fine.spaces
    )


def _slope(points: list[tuple[float, float]]) -> float:
    if len(points) < 2:
        return math.nan
    (long, large), (short, small) = points[0], points[-1]
    return math.log(large / small) / math.log(long / short)
