"""Adaptive steps across kinks, and runs that cannot go on."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from witnesses import ENDS, EPS, by_scipy

import lie_dg

slow = pytest.mark.slow

#: A potential; its force at q, on the piece that holds `side`; where the pieces meet; the start; and the end.
POTENTIALS = {
    "kink": ("abs(q) + q**2 / 8", lambda q, side: -np.sign(side) - q / 4, [0], [1, 0.2], 20),
    "soft wall": (
        "q**2 / 2 + 50 * max(q - 0.5, 0)**2",
        lambda q, side: -q - 100 * (q - 0.5) * (side > 0.5),
        [0.5],
        [0, 1],
        20,
    ),
    "piecewise": (
        "(q**2 / 2 if q < 0.3 else 2 * q - 0.555)",
        lambda q, side: -q if side < 0.3 else -2,
        [0.3],
        [0, 1],
        20,
    ),
    "ridge": (
        "max(0, 0.3 - 3 * abs(q - 2)) + q**2 / 200",
        lambda q, side: 3 * np.sign(side - 2) * (abs(side - 2) < 0.1) - q / 100,
        [1.9, 2, 2.1],
        [0, 1],
        5,
    ),
    "hard floor": ("q + 1000 * max(-q, 0)", lambda q, side: -1 if side > 0 else 999, [0], [1, 0], 10),
}


@functools.cache
def particle(potential, method, **keys):
    keys = {"group": {"q, p": "cotangent(R)"}, "initial": {"q": 1, "p": 0}, "bivector": "canonical", **keys}
    return lie_dg.build(lie_dg.Problem(hamiltonian=f"p**2 / 2 + {potential}", **keys), method)


def piece_by_piece(force, cuts, x, until):
    t = 0
    while t != until:
        side = x[0] + 1e-9 * np.sign(x[1] * until)
        ends = [lambda _, x, cut=cut: x[0] - cut for cut in cuts]
        for end, cut in zip(ends, cuts, strict=True):
            end.terminal, end.direction = True, np.sign(cut - side)
        found = solve_ivp(
            lambda _, x, side=side: [x[1], force(x[0], side)],
            *((t, until), x, "DOP853"),
            **{"events": ends, "rtol": 3e-14, "atol": 1e-16, "max_step": 0.05},
        )
        t, x = found.t[-1], found.y[:, -1]
    return x


@pytest.mark.parametrize("sign", [1, -1], ids=["forward", "backward"])
@pytest.mark.parametrize(
    ("name", "method"),
    [
        pytest.param(name, method, marks=[] if (name, method) == ("piecewise", "gonzalez16") else slow)
        for name in POTENTIALS
        for method in ("gonzalez", "gonzalez4", "gonzalez8", "gonzalez16")
    ],
)
def test_the_error_follows_the_tolerance_across_switches(name, method, sign):
    potential, force, cuts, (q, p), until = POTENTIALS[name]
    truth = piece_by_piece(force, cuts, [q, sign * p], sign * until)
    for tolerance in 10.0 ** np.arange(-4, -9 if method == "gonzalez" else -14, -1):
        run = particle(potential, method).solve(
            tolerance=tolerance, until=sign * until, initial={"q": q, "p": sign * p}
        )
        assert np.abs([run["q"][-1], run["p"][-1]] - truth).max() < 40 * tolerance + 1e-11, tolerance
        assert run.stats["relative_energy_error"] < 1e-12, tolerance
        assert (sign * np.diff(run.t) > 0).all()


@pytest.mark.parametrize("start", [0, 1e6])
def test_a_run_across_switches_resumes_to_the_bit(start, same):
    solve = functools.partial(
        particle(POTENTIALS["piecewise"][0], "gonzalez16").solve, tolerance=1e-10, start=start
    )
    whole = solve(until=start + 12)
    for end in (*whole.t[1:-1], *(whole.t[1:] + whole.t[:-1]) / 2, start + 6):
        same(solve(resume=solve(until=end), until=start + 12), whole)
    assert whole["q"][-1] == pytest.approx(solve(until=12, start=0)["q"][-1], abs=1e3 * EPS * start + 1e-12)


@slow
@pytest.mark.parametrize("method", ["gonzalez4", "gonzalez16"])
@pytest.mark.parametrize("centre", [0, 1e3])
@pytest.mark.parametrize("tolerance", [1e-4, 1e-12])
def test_a_collision_is_named_wherever_it_is(method, centre, tolerance):
    with pytest.raises(lie_dg.StepError, match="collision") as caught:
        particle(f"-1 / (q - {centre})", method).solve(
            tolerance=tolerance, until=2, initial={"q": centre + 1}
        )
    assert caught.value.solution.t[-1] == pytest.approx(np.pi / np.sqrt(8), abs=10 * tolerance + 1e-7)


@slow
def test_a_fixed_step_into_a_collision_names_it():
    with pytest.raises(lie_dg.StepError, match=r"at t = 1\.1[12].*collision"):
        particle("-1 / (q - 0)", "gonzalez4").solve(step=0.01, until=2)


@slow
@pytest.mark.parametrize("stepping", [{"step": 0.01}, {"tolerance": 1e-10}], ids=["fixed", "chosen"])
def test_leaving_the_domain_is_named(stepping):
    with pytest.raises(lie_dg.StepError, match="leaves the domain") as caught:
        particle("q**1.5", "gonzalez8").solve(until=5, **stepping)
    assert np.isfinite(caught.value.solution["q"]).all()


@slow
def test_a_switch_that_chatters_ends_the_run():
    problem = lie_dg.Problem(
        group={"x": "R(2)"}, hamiltonian="0", vector_field={"x": "[-sign(x[0]), 1]"}, initial={"x": [1, 0]}
    )
    with pytest.raises(lie_dg.StepError, match="chatters") as caught:
        lie_dg.build(problem, "gonzalez8").solve(tolerance=1e-9, until=5, every=ENDS)
    assert caught.value.solution.t[-1] == pytest.approx(1, abs=1e-8)


@slow
@pytest.mark.parametrize("method", ["gonzalez4", "gonzalez16"])
def test_a_tolerance_below_the_noise_of_the_field_costs_no_crawl(method):
    run = particle("(q + 1e5)**2 / 2 - 1e5 * q - 5e9", method).solve(tolerance=1e-15, until=20)
    assert run["q"][-1] == pytest.approx(np.cos(20), abs=1e-5)
    assert run.stats["steps"] < 20_000


#: Potentials whose slope is finite where that of a part is not, with that slope and a start that shows it.
SLOPES = {
    "-sech(q)**2": (lambda q: 8 * np.sign(q) * np.exp(-2 * abs(q)), [800, -1]),
    "1 / (1 + exp(-q))": (lambda q: np.exp(-abs(q)), [-800, 1]),
    "log(1 + exp(q))": (lambda q: 1, [800, 1]),
    "log(cosh(q))": (np.sign, [-800, 1]),
    "max(q, 0)**1.5 + max(-q, 0)**3.5": (lambda q: 1.5 * max(q, 0) ** 0.5 - 3.5 * max(-q, 0) ** 2.5, [0, 0]),
    "(q**2)**0.75": (lambda q: 1.5 * np.sign(q) * abs(q) ** 0.5, [0, 0]),
    "cos(sqrt(q)) - q": (lambda q: -1 - np.sinc(np.sqrt(abs(q)) / np.pi) / 2, [0, 0]),
}


@pytest.mark.parametrize(
    "potential", [pytest.param(name, marks=[] if "sech" in name else slow) for name in SLOPES]
)
def test_a_finite_slope_is_finite_in_the_kernel(potential):
    slope, (q, p) = SLOPES[potential]
    truth = by_scipy(lambda x: [x[1], -slope(x[0])], [q, p], 1)
    for stepping in ({"step": 0.05}, {"tolerance": 1e-11}):
        run = particle(potential, "gonzalez8").solve(until=1, initial={"q": q, "p": p}, **stepping)
        np.testing.assert_allclose([run["q"][-1], run["p"][-1]], truth, rtol=0, atol=1e-9)
