"""Under `metric: auto` a fixed step is never much worse than Gauss's, and `grad` does not overflow."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import expit, i0e, i1e

import lie_dg

slow = pytest.mark.slow
#: How many times the plain step's error the corrected one may have.
MUCH = 10


def gauss(force, q, p, step, steps, stages):
    """The end of plain Gauss steps for q'' = force(q), for all rows of q and p at once."""
    nodes, weights = np.polynomial.legendre.leggauss(stages)
    basis = np.polynomial.legendre.legint(
        np.linalg.inv(np.polynomial.legendre.legvander(nodes, stages - 1)), lbnd=-1
    )
    a, b = step * np.polynomial.legendre.legval(nodes, basis).T / 2, step * weights / 2
    pull = np.zeros((stages, *q.shape))
    for _ in range(steps):
        straight = q + np.multiply.outer(a.sum(axis=1), p)
        for _ in range(100):
            pull, last = force(straight + np.tensordot(a @ a, pull, 1)), pull
            if np.abs(pull - last).max() <= 1e-15 * max(1, np.abs(pull).max()):
                break
        q, p = q + step * p + np.tensordot(b @ a, pull, 1), p + np.tensordot(b, pull, 1)
    return np.hstack([q, p])


def true_ends(force, q, p, until):
    """By SciPy, in legs too short to pass over the centre."""

    def rate(_, x):
        return np.concatenate([x[len(x) // 2 :], force(x[: len(x) // 2])])

    def end(x):
        t, size = 0, len(x) // 2
        while t < until:
            leg = max(1, np.linalg.norm(x[:size]) / 2) / max(1, np.linalg.norm(x[size:]))
            found = solve_ivp(rate, (t, min(t + leg, until)), x, "DOP853", rtol=3e-14, atol=1e-15)
            t, x = found.t[-1], found.y[:, -1]
        return x

    return np.array([end(x) for x in np.hstack([q, p])])


def assert_no_worse(integrator, force, q, p, step, steps, stages, floor, together=False):
    """Where the plain step's error nearly cancels, that of the median draw stands for it."""
    truth = true_ends(force, q, p, step * steps)
    options = {"step": step, "steps": steps, "every": steps}
    if together:
        runs = integrator.solve_many(initial={"q": q, "p": p}, **options)
        runs = [runs.member(k) for k in range(len(q))]
    else:
        runs = [integrator.solve(initial={"q": x, "p": y}, **options) for x, y in zip(q, p, strict=True)]
    errors = np.abs([[*run["q"][-1], *run["p"][-1]] for run in runs] - truth).max(axis=1)
    plain = np.abs(gauss(force, q, p, step, steps, stages) - truth).max(axis=1)
    allowed = MUCH * np.maximum(plain, np.median(plain)) + floor
    assert (errors <= allowed).all(), np.column_stack([q, p, errors, plain])[~(errors <= allowed)]
    assert max(run.stats["relative_energy_error"] for run in runs) < 1e-12


@functools.cache
def particle(potential, size, method):
    problem = lie_dg.Problem(
        group={"q, p": f"cotangent(R({size}))"},
        hamiltonian=f"dot(p, p) / 2 + {potential}",
        bivector="canonical",
        metric="auto",
        initial={"q": [2] * size, "p": [1] * size},
    )
    return lie_dg.build(problem, method)


def bump(q):
    return 0.2 * q * np.exp(-(q * q).sum(axis=-1, keepdims=True))


def lennard_jones(q):
    square = (q * q).sum(axis=-1, keepdims=True)
    cube = square * square * square
    return (48 / cube - 24) / (cube * square) * q


@pytest.mark.parametrize("stages", [1, 2, 4])
def test_the_plain_step_has_its_order(stages):
    ends = (gauss(np.negative, np.ones((1, 1)), np.zeros((1, 1)), 4 / n, n, stages) for n in (8, 16))
    coarse, fine = (np.abs(end - [np.cos(4), -np.sin(4)]).max() for end in ends)
    assert np.log2(coarse / fine) == pytest.approx(2 * stages, abs=0.2)


@pytest.mark.parametrize(
    ("method", "stages", "step", "together"),
    [
        ("ambient4", 2, 0.5, False),
        ("ambient4", 2, 0.1, False),
        pytest.param("ambient4", 2, 0.5, True, marks=slow),
        pytest.param("gonzalez", 1, 0.1, False, marks=slow),
        pytest.param("ambient16", 8, 0.5, False, marks=slow),
        pytest.param("ambient16", 8, 2, False, marks=slow),
    ],
)
def test_a_bump_is_crossed_from_far_away(method, stages, step, together):
    random = np.random.default_rng(0)
    q, p = random.uniform(-25, -8, (12, 1)), random.uniform(0.8, 1.6, (12, 1))
    q[0], p[0] = -17.8, 1
    integrator = particle("0.1 * exp(-dot(q, q))", 1, method)
    assert_no_worse(integrator, bump, q, p, step, round(54 / step), stages, 1e-11, together)


@slow
def test_atoms_scatter_from_far_away():
    random = np.random.default_rng(0)
    speeds = random.uniform(1, 3, 100)
    q = np.transpose([-speeds * random.uniform(50, 250, 100), random.uniform(0, 1.2, 100)])
    p = np.outer(speeds, [1, 0])
    q[0], p[0] = [-678, 0.4], [2.7, 0]
    integrator = particle("4 * (norm(q)**-12 - norm(q)**-6)", 2, "ambient16")
    assert_no_worse(integrator, lennard_jones, q, p, 0.02, 15_000, 8, 1e-7)


def bessel_slope(x):
    """Beyond 705 the ratio itself has no value, so its argument z is held there."""
    z = np.clip(x, -705, 705)
    ratio = i1e(z) / i0e(z)
    return 1 - ratio / z - ratio**2


#: A formula whose parts or whose plain derivative overflow at large x, and its slope.
SLOPES = {
    "log(1 + exp(x))": expit,
    "1 / (1 + exp(-x))": lambda x: expit(x) * expit(-x),
    "exp(x) / (1 + exp(x))": lambda x: expit(x) * expit(-x),
    "log(cosh(x))": np.tanh,
    "log(exp(x) + exp(2 * x))": lambda x: 1 + expit(x),
    "tanh(x)": lambda x: 4 * expit(2 * x) * expit(-2 * x),
    "log(i0(x))": lambda x: i1e(x) / i0e(x),
    "i1(z) / i0(z)": bessel_slope,
}


@functools.cache
def slopes():
    rates = ", ".join(f"grad({formula}, {'z' if 'z' in formula else 'x'})" for formula in SLOPES)
    problem = lie_dg.Problem(
        group={"x": "R", "z": "R", "y": f"R({len(SLOPES)})"},
        vector_field={"x": 0, "z": 0, "y": f"[{rates}]"},
        initial={"x": 1, "z": 1, "y": 0},
    )
    return lie_dg.build(problem, "gonzalez")


@slow
@pytest.mark.parametrize("x", [0.5, -30, 30, 300, -400, 400, 705, -2000, 2000, 1e6])
def test_an_explicit_gradient_does_not_overflow(x):
    run = slopes().solve(step=1, steps=1, initial={"x": x, "z": np.clip(x, -705, 705)})
    np.testing.assert_allclose(run["y"][-1], [slope(x) for slope in SLOPES.values()], rtol=1e-12, atol=1e-14)
