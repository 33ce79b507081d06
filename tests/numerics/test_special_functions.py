"""The special functions and two derivatives of each against mpmath, in a kernel and in the interpreter."""

import functools

import mpmath
import numpy as np
import pytest

import lie_dg
from lie_dg._evaluation.interpreter import Program
from lie_dg.codegen.program import serialise

RANDOM = np.random.default_rng(0)
SMALL = [0, *10.0 ** RANDOM.uniform(-150, 0, 10), *RANDOM.uniform(0, 0.9, 15), 0.25, 0.2499]
BESSEL = [*SMALL, 2, 1.999, 25, 24.999, *RANDOM.uniform(1, 30, 30), *RANDOM.uniform(30, 700, 10)]
ELLIPTIC = [
    *SMALL,
    *np.negative(SMALL),
    *1 - 10 ** RANDOM.uniform(-16, -1, 15),
    *-(10 ** RANDOM.uniform(0, 100, 20)),
]


def hypergeometric(top):
    def derivative(m, n):
        lead = mpmath.rf(top, n) * mpmath.rf(0.5, n) / mpmath.factorial(n)
        return mpmath.pi / 2 * lead * mpmath.hyp2f1(top + n, 0.5 + n, 1 + n, m)

    return derivative


def modified(order):
    def derivative(x, n):
        return (
            sum(mpmath.binomial(n, k) * mpmath.besseli(abs(order - n + 2 * k), x) for k in range(n + 1))
            / 2**n
        )

    return derivative


CASES = {
    "j0": (functools.partial(mpmath.besselj, 0), [*BESSEL, 1e5, 1e15]),
    "j1": (functools.partial(mpmath.besselj, 1), [*BESSEL, 1e5, 1e15]),
    "i0": (modified(0), [*BESSEL, 713]),
    "i1": (modified(1), [*BESSEL, 713]),
    "ellipk": (hypergeometric(0.5), ELLIPTIC),
    "ellipe": (hypergeometric(-0.5), ELLIPTIC),
}


@functools.cache
def bench():
    problem = lie_dg.Problem(
        group={"x": "R"},
        parameters={"a": 1},
        define={f"slope_{name}(u)": f"grad({name}(u), u)" for name in CASES},
        vector_field=0,
        outputs={name: f"[{name}(x), slope_{name}(x), grad(slope_{name}(x), x)]" for name in CASES}
        | {"factorial": "gamma(a)", "nearest": "[round(x), round(x, 1)]"},
        initial=0,
    )
    return problem, lie_dg.build(problem, "ambient8")


def both(name, points):
    """From a kernel, and from the interpreter."""
    problem, integrator = bench()
    runs = integrator.solve_many(steps=0, initial={"x": points})
    nodes = next(output.value for output in problem._model().outputs if output.name == name)
    results = Program(serialise({"": nodes})).evaluate("", {("state", "x"): np.array([points], float)})
    return runs[name][:, 0], np.vstack(results).T


@pytest.mark.parametrize("name", CASES)
def test_a_function_and_its_derivatives_over_their_range(name):
    function, points = CASES[name]
    points = np.r_[points, [] if "ellip" in name else np.negative(points[::3])]
    with mpmath.workdps(140 if "ellip" in name else 40):
        true = np.array([[float(mpmath.re(function(mpmath.mpf(x), n))) for n in range(3)] for x in points])
    # Near its zeros, a wave is only as exact as its amplitude allows.
    size = np.abs(true)
    if name[0] == "j":
        size = np.where(np.abs(points[:, None]) > 1, size.max(axis=1, keepdims=True), size)
    for found in both(name, points):
        assert (np.abs(found - true) <= 3e-14 * size).all(), points[np.abs(found - true).max(axis=1).argmax()]


def test_the_ends_of_the_ranges():
    for name, points, true in [
        ("ellipk", [1, 2], [np.inf, np.nan]),
        ("ellipe", [1, 2], [1, np.nan]),
        ("i1", [800, -1e300], [np.inf, -np.inf]),
    ]:
        for found in both(name, points):
            np.testing.assert_array_equal(found[:, 0], true)


def test_gamma_and_round():
    a = np.array([0.5, 1e-3, 5, 170.5, -2.5])
    found = bench()[1].solve_many(steps=0, parameters={"a": a})["factorial"][:, 0]
    np.testing.assert_allclose(found, [float(mpmath.gamma(x)) for x in a], rtol=1e-14)
    x = np.array([0.5, 1.5, 2.5, -0.5, -2.7, 0.25, 3.14, 1e17])
    for found in both("nearest", x):
        np.testing.assert_allclose(found, np.c_[np.round(x), np.round(x, 1)], rtol=2.0**-52)
