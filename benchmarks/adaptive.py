"""Adaptive steps against the best fixed step of equal error. A measure takes its case, limit and repeats."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from rows import Row
from systems import ENDS
from timing import race

import lie_dg

TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12)
#: Below this, an error is mostly rounding, and any step that reaches it counts as equal.
ROUNDING = 1e-11

FREE_BODY = """
group:
  q, m: cotangent(S3, body)
hamiltonian: dot(m, inv(diag([1, 2, 3])) * m) / 2
bivector: canonical
initial: {q: [0.5, 0.5, -0.5, 0.5], m: [1, -2, 1.5]}
"""
#: The shipped start of the pseudo-rigid body is diagonal, and so commutes.
STARTS = {"pseudo_rigid_body": {"P": [[0.26, 0.3, -0.1], [-0.2, 0.84, 0.15], [0.1, -0.25, 0.25]]}}


def integrator_of(case):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "free_body.yaml")
        path.write_text(FREE_BODY)
        return lie_dg.build(path if case.system == "free_body" else case.system, case.method)


def against_fixed(case, limit, repeats):
    """The worst ratio over the tolerances. `case.step` is so short that its run serves as the truth."""
    solve = partial(integrator_of(case).solve, until=case.until, every=ENDS, initial=STARTS.get(case.system))
    truth = solve(step=case.step)

    def error(run):
        misses = (
            np.abs(run[name][-1] - truth[name][-1]).max() / np.abs(truth[name]).max() for name in run.spaces
        )
        return max(ROUNDING, *misses)

    steps = []
    for step in case.step * 1.12 ** np.arange(60):
        try:
            if error(solve(step=step)) > 1e-3:
                break
        except lie_dg.StepError:
            break
        steps.append(step)
    jobs = [partial(solve, tolerance=tolerance) for tolerance in TOLERANCES]
    results = race([*jobs, *(partial(solve, step=step) for step in steps)], repeats)
    adaptive, fixed = results[: len(jobs)], results[len(jobs) :]
    ratios = [
        seconds / min(other for other, rival in fixed if error(rival) <= error(run))
        for seconds, run in adaptive
    ]
    detail = "; ".join(
        f"{tolerance:g}: {ratio:.2f}, error {error(run):.0e}, {run.stats['rejected']} rejected"
        for tolerance, ratio, (_, run) in zip(TOLERANCES, ratios, adaptive, strict=True)
    )
    yield Row(
        f"adaptive steps on {case.system}, over the best fixed step of equal error",
        max(ratios),
        limit,
        detail,
    )
    slower = max(loose[0] / tight[0] for k, loose in enumerate(adaptive) for tight in adaptive[k:])
    yield Row("the most that a looser tolerance takes, over a tighter one", slower, None)
