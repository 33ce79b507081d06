"""Problems on which an adaptive step can pass its test and be wrong, or fail it and be right."""

import functools
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.special import lambertw

import lie_dg

slow = pytest.mark.slow


def built(**keys):
    return lie_dg.build(lie_dg.Problem(**keys), "ambient16")


def close(found, truth, within):
    np.testing.assert_allclose(found, truth, rtol=0, atol=within)


def stiffly(rate, until, start):
    return solve_ivp(rate, (0, until), start, "LSODA", rtol=1e-12, atol=1e-14).y[:, -1]


@functools.cache
def enzyme():
    return built(
        group={"c": "R"}, parameters={"K": 1, "D": 0}, vector_field="D - c / (K + c)", initial={"c": 1}
    )


@pytest.mark.parametrize("tolerance", [1e-6, 1e-12])
@pytest.mark.parametrize("K", [1e-2, 1e-5, 1e-8, 1e-11])
def test_a_pole_beside_the_solution_is_not_jumped(K, tolerance):
    run = enzyme().solve(until=2, parameters={"K": K}, tolerance=tolerance)
    assert run["c"].min() > -1e-15 and abs(run["c"][-1]) < 1e-15
    fed = enzyme().solve(until=2, parameters={"K": K, "D": 0.3}, initial={"c": 0}, tolerance=tolerance)
    assert fed["c"][-1] == pytest.approx(K * 0.3 / 0.7, rel=10 * tolerance)
    assert max(run.stats["steps"], fed.stats["steps"]) < 2000


def test_saturated_kinetics_follow_lamberts_function():
    run = enzyme().solve(until=1.2, parameters={"K": 0.01})
    truth = 0.01 * lambertw(100 * np.exp(100 * (1 - run.t))).real
    np.testing.assert_allclose(run["c"], truth, rtol=1e-9)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-12])
def test_a_diverged_iteration_is_no_step(tolerance):
    rate = "[y[1], mu * (1 - y[0]**2) * y[1] - y[0]]"
    oscillator = built(group={"y": "R(2)"}, parameters={"mu": 1}, vector_field=rate, initial={"y": [2, 0]})
    for mu in (100, 353.06, 1000):
        run = oscillator.solve(until=1.54 * mu, parameters={"mu": mu}, tolerance=tolerance)
        truth = stiffly(lambda _, y, mu=mu: [y[1], mu * (1 - y[0] ** 2) * y[1] - y[0]], 1.54 * mu, [2, 0])
        close(run["y"][-1], truth, max(10 * tolerance, 1e-8))
        assert run.stats["steps"] < 10_000


@slow
def test_a_failed_trial_does_not_loosen_later_steps():
    rate = "(1e-12 * (exp((V * sin(100 * pi * t) - u) / 0.026) - 1) - u / 1000) / C"
    rectifier = built(group={"u": "R"}, parameters={"V": 5, "C": 1e-4}, vector_field=rate, initial={"u": 0})
    for V, C in 10 ** np.random.default_rng(0).uniform([0, -6], [2.5, -3], (8, 2)):

        def charging(t, u, V=V, C=C):
            drop = np.minimum((V * np.sin(100 * np.pi * t) - u) / 0.026, 80)
            return (1e-12 * np.expm1(drop) - u / 1000) / C

        truth = solve_ivp(charging, (0, 0.03), [0.0], "LSODA", rtol=1e-12, atol=1e-13, max_step=2e-5).y[0, -1]
        close(rectifier.solve(until=0.03, parameters={"V": V, "C": C})["u"][-1], truth, 1e-8 * V)


@slow
def test_a_decay_into_noise_still_turns_to_newtons_method():
    burn = "y[0] * exp(30 * (1 - 1 / y[1]))"
    keys = {"vector_field": f"[-{burn}, 2 * {burn} - 0.3 * (y[1] - 1)]", "initial": {"y": [1, 1]}}
    run = built(group={"y": "R(2)"}, **keys).solve(until=20)

    def rate(_, y):
        used = y[0] * np.exp(30 * (1 - 1 / y[1]))
        return [-used, 2 * used - 0.3 * (y[1] - 1)]

    close(run["y"][-1], stiffly(rate, 20, [1, 1]), 1e-9)
    assert run.stats["steps"] < 2000


@slow
def test_a_decay_may_end_in_a_finite_time():
    tank = built(group={"h": "R"}, vector_field="-sqrt(max(h, 0))", initial={"h": 1})
    for level in range(1, 21):
        run = tank.solve(until=20, initial={"h": level})
        close(run["h"], np.maximum(np.sqrt(level) - run.t / 2, 0) ** 2, 1e-11)


@slow
def test_a_periodic_switch_may_begin_on_its_edge():
    heater = built(group={"x": "R"}, vector_field="1 if t % 0.1 < 0.03 else 0", initial={"x": 0})
    for n in range(30):
        close(heater.solve(start=n * 0.1, until=(n + 5) * 0.1)["x"][-1], 0.15, 1e-13)


@slow
def test_a_piece_may_overflow_beyond_its_switch():
    pulse = built(
        group={"x": "R"}, vector_field="exp(-1 / (1 - t**2)) if abs(t) < 1 else 0", initial={"x": 0}
    )
    area = quad(lambda t: np.exp(-1 / (1 - t * t)), -1, 1, epsabs=1e-13, epsrel=1e-13)[0]
    close(pulse.solve(start=-7, until=5)["x"][-1], area, 1e-12)


@slow
@pytest.mark.parametrize("distance", [3, 300, 1e4])
def test_a_small_lens_is_met_from_afar(distance):
    keys = {
        "lagrangian": "dot(v, v) / 2 + (1.5 if norm(q) < 1 else 0)",
        "initial": {"q": [-2, 0], "v": [1, 0]},
    }
    lens = built(group={"q, v": "tangent(R(2))"}, **keys)
    for offset in np.linspace(0.02, 0.98, 13):
        turn = 2 * (np.arcsin(offset) - np.arcsin(offset / 2))
        run = lens.solve(until=3 * distance, initial={"q": [-distance, offset]})
        close(run["v"][-1], [np.cos(turn), -np.sin(turn)], 1e-12 * distance)


@slow
@pytest.mark.parametrize("angle", [1e-2, 1e-4])
def test_a_narrow_field_of_view_is_passed_each_turn(angle):
    sensor = built(
        group={"s": "S2", "seen": "R"},
        parameters={"a": 1},
        vector_field={"s": "cross([0, 0, 1], s)", "seen": "1 if acos(-s[0]) < a else 0"},
        events={"edge": {"when": "acos(-s[0]) - a"}},
        initial={"s": [1, 0, 0], "seen": 0},
    )
    run = sensor.solve(until=100, parameters={"a": angle})
    close(run["seen"][-1], 32 * angle, 1e-8)
    close(run.events["edge"].t, np.add.outer(np.pi * np.arange(1, 32, 2), [-angle, angle]).ravel(), 1e-9)


@slow
def test_hard_rods_in_a_triangular_sum_exchange_their_velocities():
    contact = "sum(1e3 if abs(q[i] - q[j]) < 1 else 0 for i in range(N) for j in range(i))"
    rods = built(
        group={"q, v": "tangent(R)^N"},
        parameters={"N": 5},
        lagrangian=f"sum(v[i]**2 / 2 for i in range(N)) - {contact}",
        initial={"q[i]": "2 * i", "v": 0},
    )
    for speeds in np.random.default_rng(0).normal(size=(10, 5)):
        run = rods.solve(until=8, initial={"v": speeds})
        close(run["q"][-1], np.sort(np.arange(5) + 8 * speeds) + np.arange(5), 1e-11)
        for k in range(1, len(run.t) - 1):
            again = rods.solve(start=run.t[k], until=8, initial={"q": run["q"][k], "v": run["v"][k]})
            close(again["q"][-1], run["q"][-1], 1e-11)


@slow
@pytest.mark.parametrize("speed", [2, 0.01, 1e-5])
def test_a_constraint_may_cancel_where_the_motion_is(speed):
    bead = built(
        group={"x, v": "tangent(R(2))"},
        lagrangian="dot(v, v) / 2 - 9.81 * x[1]",
        constraints=["x[0]**2 + (x[1] - 1)**2 - 1"],
        initial={"x": [0, 0], "v": [0, 0]},
    )
    for push in speed * np.linspace(0.7, 1.3, 6):
        options = {"rtol": 1e-13, "atol": 1e-14 * push}
        swing = solve_ivp(lambda _, y: [y[1], -9.81 * np.sin(y[0])], (0, 10), [0, push], "DOP853", **options)
        # The height is only as exact as 1 - cos, which leaves the energy of a small swing few digits.
        within = 1e-10 * push + 1e-14 / push
        close(bead.solve(until=10, initial={"v": [push, 0]})["x"][-1, 0], np.sin(swing.y[0, -1]), within)


@slow
def test_a_family_beside_a_single_variable():
    chain = built(
        group={"s": "S2^N", "x, y": "cotangent(R)"},
        parameters={"N": 3},
        hamiltonian="sum(dot(s[i], s[(i + 1) % N]) for i in range(N)) + y**2 / 2",
        bivector="canonical",
        initial={"s[i]": ["0.6 * cos(i)", "0.6 * sin(i)", 0.8], "x": 1, "y": 1},
    )
    run = chain.solve(until=5, steps=100)
    close(run["x"][-1], 6, 1e-13)
    close(run["s"][-1], chain.solve(until=5, step=0.05)["s"][-1], 1e-11)


@slow
@pytest.mark.parametrize("most", [0.03, 0.003])
def test_short_steps_pass_a_singular_position(most):
    linkage = lie_dg.build(Path(__file__).parent / "adaptive_faults" / "double_four_bar.yaml")
    close(linkage.solve(max_step=most)["A"][-1], [0.32845811154081567, 0.9445185381786009], 1e-10)


@slow
@pytest.mark.parametrize("origin", [0, 10])
def test_rows_beside_a_singular_position_are_found(origin):
    linkage = built(
        group={"a, u": "tangent(R(2))", "b, w": "tangent(R(2))"},
        parameters={"o": 0},
        lagrangian="dot(u, u) / 2 + dot(w, w) / 2 - 9.81 * (a[1] + b[1])",
        constraints=["norm(a - [o, 0]) - 1", "norm(b - [o + 2, 0]) - 1", "norm(b - a) - 2"],
        initial={"a": "[o, -1]", "b": "[o + 2, -1]", "u": [0, 0], "w": [0, 0]},
    )
    at = np.linspace(0, 5, 2001)
    for speed in (5, 7, 8):
        run = linkage.solve(at=at, parameters={"o": origin}, initial={"u": [speed, 0], "w": [speed, 0]})
        swing = solve_ivp(
            lambda _, y: [y[1], -9.81 * np.sin(y[0])],
            (0, 5),
            [0, speed],
            "DOP853",
            at,
            rtol=1e-13,
            atol=1e-14,
        )
        close(run["a"][:, 0] - origin, np.sin(swing.y[0]), 1e-8)
