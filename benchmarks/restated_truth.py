"""Independent solutions: SciPy's DOP853 on rates written by hand, with each switch located."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import brentq

# The start is moved by this share of each variable's size to measure a problem's sensitivity.
NUDGE = 1e-10
# The error allowed before the flow amplifies it: the default tolerance over a hundred radians.
ACCURACY = 1e-10


@dataclass
class Motion:
    """dy/dt = rate(t, y, sides), with y the variables one after the other.

    `sides` has the sign of each of `switches(t, y)`, held for a whole step so that the step is smooth.
    `events` names some switches by their index, and `stop` is the index of one that ends the motion.
    """

    rate: Callable
    switches: Callable = lambda t, y: []
    max_step: float = np.inf
    events: dict = field(default_factory=dict)
    stop: int | None = None


@dataclass
class Truth:
    """The true `values` at `until`, and the error `allowed` in each.

    Beside the variables there may be "t", and "times of NAME" or "count of NAME" for an event.
    """

    until: float
    values: dict
    allowed: dict


def first_crossing(motion, solver, sides):
    """The time, index and state of the first switch to leave its side in the last step, or None."""
    curve = solver.dense_output()
    times = np.linspace(solver.t_old, solver.t, 33)
    crossed = np.array(motion.switches(times, curve(times)))[:, 1:] * sides[:, None] < 0
    if not crossed.any():
        return None
    k = crossed.any(axis=0).argmax()

    def root(index):
        def gap(t):
            return motion.switches(t, curve(t))[index] * sides[index]

        return times[k] if gap(times[k]) <= 0 else brentq(gap, *times[k : k + 2], xtol=1e-16, rtol=1e-15)

    time, index = min((root(index), index) for index in np.flatnonzero(crossed[:, k]))
    return time, index, curve(time)


def follow(motion, initial, untils, max_step):
    """The values at each of `untils`, and the largest size of each."""
    cuts = np.cumsum([np.size(value) for value in initial.values()])[:-1]
    t, y = 0.0, np.concatenate([np.ravel(value) for value in initial.values()]) * 1.0
    sides = np.where(np.array(motion.switches(t, y)) < 0, -1.0, 1.0)
    crossings, largest, ends, stopped = [[] for _ in sides], abs(y), [], False
    for until in untils:
        while t < until and not stopped:
            solver = DOP853(
                lambda t, y: motion.rate(t, y, sides), t, y, until, max_step=max_step, rtol=3e-14, atol=1e-16
            )
            crossing = None
            while solver.status == "running" and not crossing:
                if failure := solver.step():
                    raise ArithmeticError(failure)
                crossing = first_crossing(motion, solver, sides) if len(sides) else None
                t, index, y = crossing or (solver.t, None, solver.y)
                largest = np.maximum(largest, abs(y))
            if crossing:
                sides[index] *= -1
                crossings[index].append(t)
                stopped = index == motion.stop
        parts = zip(initial, np.split(y, cuts), strict=True)
        end = {name: part.reshape(np.shape(initial[name])) for name, part in parts}
        end |= {f"times of {name}": np.array(crossings[index]) for name, index in motion.events.items()}
        ends.append(end | {"t": t})
    sizes = {name: part.max() or 1.0 for name, part in zip(initial, np.split(largest, cuts), strict=True)}
    return ends, dict.fromkeys(ends[0], t) | sizes


def nudged(initial, sizes, rng):
    """A start close by. Equal moves could cancel, as those of an orbit's radius and speed do."""

    def move(x):
        # What starts on the ground must not start under it.
        return np.where(x == 0, 1, rng.choice([-1, 1], np.shape(x))) * rng.uniform(0.3, 1, np.shape(x))

    return {name: x + NUDGE * sizes[name] * move(x) for name, x in initial.items()}


def distance(one, other, units):
    """The largest difference in the values of `other`, each in its own unit."""
    if any(np.shape(one[name]) != np.shape(other[name]) for name in other):
        return np.inf
    gaps = [np.max(abs(one[name] - other[name]) / units[name], initial=0) for name in other]
    return float(np.nan_to_num(np.max(gaps), nan=np.inf, posinf=np.inf))


def solve(motion, initial, untils, rng, by_entry=False):
    """A `Truth` for each of `untils`, the size of each value, and the factor by which errors grow.

    The nudged solution takes other steps, so the factor also shows a solution that is itself inexact.
    It moves each entry by a share of its variable's size, or of its own if `by_entry`.
    """
    ends, sizes = follow(motion, initial, untils, motion.max_step)
    others, _ = follow(
        motion, nudged(initial, initial if by_entry else sizes, rng), untils, 1.3 * motion.max_step
    )
    gain = max(1, *(distance(*pair, sizes) / NUDGE for pair in zip(others, ends, strict=True)))
    allowed = {name: ACCURACY * (1 + gain) * size for name, size in sizes.items()}
    return [Truth(until, end, allowed) for until, end in zip(untils, ends, strict=True)], sizes, gain
