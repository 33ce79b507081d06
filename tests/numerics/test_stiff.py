"""Steps in which the fastest mode turns many radians, and the automatic weights on real systems."""

import functools
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from test_many_bodies import planets
from witnesses import ENDS, by_scipy

import lie_dg

pytestmark = pytest.mark.slow
INPUTS = Path(__file__).parent / "faults"


@functools.cache
def string(method):
    problem = lie_dg.Problem(
        parameters={"N": 64},
        group={"q, p": "cotangent(R)^N"},
        hamiltonian="sum(p[i]**2 + (N * (q[(i + 1) % N] - q[i]))**2 for i in range(N)) / 2",
        bivector="canonical",
        initial={"q[i]": "sin(2 * pi * i / N)", "p[i]": "cos(4 * pi * i / N)"},
    )
    return lie_dg.build(problem, method)


def pade(z, stages):
    """What a step of Gauss's rule does to exp(z)."""
    terms = np.cumprod([1, *((stages - k) / ((2 * stages - k) * (k + 1)) for k in range(stages))])[::-1]
    return np.polyval(terms, z) / np.polyval(terms, -z)


@pytest.mark.parametrize(("method", "stages"), [("gonzalez", 1), ("gonzalez8", 4), ("gonzalez16", 8)])
@pytest.mark.parametrize("count", [200, 1600])
def test_a_wave_at_fifty_radians_a_step(method, stages, count):
    step, (q, p) = 25 / count, np.random.default_rng(0).normal(size=(2, count))
    run = string(method).solve(step=step, steps=3, parameters={"N": count}, initial={"q": q / count, "p": p})
    omega = 2 * count * np.sin(np.pi * np.arange(count) / count)
    turn = pade(1j * omega * step, stages) ** 3
    truth = np.fft.ifft(np.fft.fft(p) * turn.real - omega * np.fft.fft(q / count) * turn.imag).real
    assert np.abs(run["p"][-1] - truth).max() < 1e-10
    assert run.stats["iterations_per_step"] < 40


def test_adaptive_steps_on_a_smooth_wave_outgrow_its_fastest_mode():
    count = 512
    run = string("gonzalez8").solve(tolerance=1e-8, until=2, parameters={"N": count}, every=ENDS)
    x, (one, two) = 2 * np.pi * np.arange(count) / count, 2 * count * np.sin(np.pi * np.array([1, 2]) / count)
    assert (
        np.abs(run["q"][-1] - np.sin(x) * np.cos(2 * one) - np.cos(2 * x) * np.sin(2 * two) / two).max()
        < 1e-6
    )
    assert run.stats["steps"] < 2 * count


@pytest.mark.parametrize("strength", [0, 5])
def test_a_stiff_wave_keeps_its_norm_too(strength, tmp_path):
    text = (INPUTS / "stiff_wave.yaml").read_text().replace("N: 256", "N: 256, g: 0")
    text = text.replace("for i in range(N)) / 4", "+ g * (u[i]**2 + v[i]**2)**2 / 2 for i in range(N)) / 4")
    path = tmp_path / "wave.yaml"
    path.write_text(text + "integrals:\n  mass: sum(u[i]**2 + v[i]**2 for i in range(N))\n")
    x = np.arange(256) * 10 / 256 - 5
    start = np.exp(-((x - 0.5) ** 2))
    run = lie_dg.build(path).solve(until=0.2, parameters={"g": strength}, initial={"u": start})
    second = (np.roll(np.eye(256), 1, 0) + np.roll(np.eye(256), -1, 0) - 2 * np.eye(256)) * 25.6**2
    linear = (np.diag(x**2) - second) / 2
    if strength:
        truth = by_scipy(
            lambda z: -1j * (linear @ z + strength * abs(z) ** 2 * z / 2), start + 0j, 0.2, rtol=1e-10
        )
    else:
        truth = expm(-0.2j * linear) @ start
    assert np.abs(run["u"][-1] + 1j * run["v"][-1] - truth).max() < 1e-6
    assert np.ptp(run["mass"]) < 1e-14 * run["mass"][0]
    assert run.stats["relative_energy_error"] < 1e-13


def automatic(text, tmp_path, method=None):
    path = tmp_path / "problem.yaml"
    path.write_text(text + "metric: auto\n")
    return lie_dg.build(path, method)


@pytest.mark.filterwarnings("error::lie_dg.Notice")
def test_automatic_weights_give_one_motion_for_every_mass(tmp_path):
    integrator = automatic((INPUTS / "heavy_morse.yaml").read_text(), tmp_path)
    masses = 10.0 ** np.arange(-9, 10, 2)
    ends = [integrator.solve(parameters={"m": m}, every=ENDS)["q"][-1] for m in masses]
    assert np.ptp(ends) < 1e-10
    together = integrator.solve_many(parameters={"m": masses}, every=ENDS)
    np.testing.assert_allclose(together["q"][:, -1], ends, rtol=0, atol=1e-10)
    assert integrator.solve(step=1e-3, every=ENDS)["q"][-1] == pytest.approx(-0.18095339211651806, abs=1e-4)


def test_members_that_need_other_weights_get_them_with_one_notice():
    integrator = lie_dg.build(INPUTS / "heavy_morse.yaml")
    with pytest.warns(lie_dg.Notice, match="metric: auto") as caught:
        runs = integrator.solve_many(parameters={"m": [1, 1000, 2000, 1]}, every=ENDS)
    assert runs.ok.all()
    assert len(caught) == 1


@pytest.mark.parametrize(("method", "step"), [("gonzalez4", 50), ("gonzalez8", 250)])
def test_automatic_weights_place_pluto_as_the_kinetic_metric_does(method, step, tmp_path):
    text = lie_dg.codegen.problem.shipped()["outer_solar_system"].read_text()
    bare = text.replace("metric:\n  q[i]: mass[i]\n  p[i]: 1 / mass[i]\n", "")
    kinetic, weighed = (
        np.abs(integrator.solve(step=step, until=20_000)["q"][-1, 5] - planets()[5]).max()
        for integrator in (lie_dg.build("outer_solar_system", method), automatic(bare, tmp_path, method))
    )
    assert weighed < 10 * kinetic


@pytest.mark.slow
@pytest.mark.parametrize("stepping", [{}, {"step": 0.5, "solver": "newton"}, {"step": 8}], ids=str)
def test_a_wave_that_is_driven_into_a_long_chain_at_rest(stepping):
    size = 1000
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)^N"},
        parameters={"N": size},
        define={"bonds": "sum((q[i + 1] - q[i])**2 for i in range(N - 1)) + (q[0] - sin(t / 8)**2)**2"},
        hamiltonian="(sum(p[i]**2 for i in range(N)) + bonds) / 2",
        bivector="canonical",
        initial={"q": 0, "p": 0},
    )

    def rates(t, x):
        return np.r_[x[size:], np.diff(np.r_[np.sin(t / 8) ** 2, x[:size], x[size - 1]], 2)]

    truth = solve_ivp(rates, (0, 40), np.zeros(2 * size), "DOP853", rtol=3e-14, atol=1e-16).y[:size, -1]
    run = lie_dg.solve(problem, until=40, **stepping)
    assert np.abs(run["q"][-1] - truth).max() < (1e-3 if stepping.get("step") == 8 else 1e-11)


@pytest.mark.slow
def test_adaptive_steps_change_to_newtons_method_for_a_fast_decay():
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)"},
        hamiltonian="p**2 / 2 + q**2 / 2",
        bivector="canonical",
        dissipation={"p": 1e5},
        initial={"q": 1, "p": 0},
    )
    run, slow_rate = lie_dg.solve(problem, until=1000), 2 / (1e5 + np.sqrt(1e10 - 4))
    assert run["q"][-1] == pytest.approx(np.exp(-1000 * slow_rate) / (1 - slow_rate**2), rel=1e-11)
    assert run.stats["steps"] < 500
