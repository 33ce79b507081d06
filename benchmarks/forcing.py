"""Measures of driven systems: against heyoka, and as a table of samples grows."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import wide
from rows import Row
from systems import ENDS
from timing import process, race
from wide_systems import Wide, canonical

import lie_dg

FIRST_RUN = "import sys, forcing; forcing.sampled(int(sys.argv[1]), sys.argv[2]).solve(until=1)"


def _pendulum(until):
    """It settles on a periodic orbit, so that its error has a meaning at any time."""
    keys = canonical(
        {"q, p": "cotangent(R)"},
        "p**2 / 2 - cos(q)",
        {"q": 1, "p": 0},
        forces={"p": "0.9 * cos(2 / 3 * t) - 0.5 * p"},
    )
    return Wide(
        keys, lambda x, m: [x[1], 0.9 * m.cos(2 / 3 * m.time) - 0.5 * x[1] - m.sin(x[0])], until, fixed=False
    )


def against_heyoka(case, limit, repeats):
    (theirs, _, setting), _, (ours, run, tolerance) = wide.measure(
        _pendulum(case.until), case.method, repeats
    )
    work = f"{run.stats['steps']} steps of {run.stats['iterations_per_step']:.1f} iterations"
    detail = f"tolerance {tolerance:.0e}, {work}: {ours * 1e3:.2f} ms"
    detail += f"; heyoka {theirs * 1e3:.2f} ms at {setting:.0e}"
    yield Row("driven, damped pendulum with adaptive steps, over heyoka", ours / theirs, limit, detail)


def signal(count):
    random = np.random.default_rng(0)
    return {"times": np.cumsum(random.uniform(0.005, 0.015, count)), "push": random.normal(size=count)}


def sampled(count, method):
    keys = canonical(
        {"q, p": "cotangent(R)"}, "p**2 / 2 - cos(q)", {"q": 1, "p": 0}, parameters=signal(count)
    )
    return lie_dg.build(lie_dg.Problem(forces={"p": "interp(t, times, push) - 0.1 * p"}, **keys), method)


def _first_run(count, method):
    with tempfile.TemporaryDirectory() as folder:
        code = f"import sys; sys.path.insert(0, {str(Path(__file__).parent.resolve())!r}); {FIRST_RUN}"
        return process(["-c", code, count, method], folder)[0]


def long_signal(case, limit, repeats):
    counts = 1000, 100_000
    jobs = [
        partial(sampled(count, case.method).solve, until=signal(count)["times"][-1], every=ENDS)
        for count in counts
    ]
    results = race(jobs, repeats)
    yield Row("steps for each of 1e5 samples", results[1][1].stats["steps"] / counts[1], limit, case.method)
    few, many = (seconds / run.stats["steps"] for seconds, run in results)
    yield Row(
        "a step's time with 1e5 samples, over 1,000",
        many / few,
        1.2,
        f"{many * 1e6:.2f} us; {few * 1e6:.2f} us",
    )
    pairs = [[_first_run(count, case.method) for count in (5, counts[1])] for _ in range(min(repeats, 3))]
    few, many = map(min, zip(*pairs, strict=True))
    yield Row("first run with 1e5 samples, over 5", many / few, 1.1, f"{many:.2f} s; {few:.2f} s")
