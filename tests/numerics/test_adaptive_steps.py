"""Tolerances, states at chosen times, and events."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from witnesses import (
    ENDS,
    EPS,
    built,
    by_scipy,
    flat,
    miss,
    order,
    quaternion_product,
    rotation,
    true_solution,
)

import lie_dg


@pytest.mark.parametrize(
    ("method", "tolerances"),
    [
        ("heun", [1e-5, 1e-6, 1e-7]),
        ("gonzalez", [1e-4, 1e-6, 1e-8]),
        ("collocation4", [1e-6, 1e-8, 1e-10]),
        ("gonzalez6", [1e-6, 1e-8, 1e-10]),
    ],
)
def test_the_error_follows_the_tolerance(method, tolerances):
    truth = true_solution("rigid_body")["state"]
    errors = [
        miss(built("rigid_body", method).solve(tolerance=t, until=1, every=ENDS), truth) for t in tolerances
    ]
    assert np.polyfit(np.log(tolerances), np.log(errors), 1)[0] == pytest.approx(1, abs=0.15)


def test_a_close_approach_takes_hundreds_of_steps():
    run = built("kepler", "gonzalez8").solve(tolerance=1e-12, until=2 * np.pi, parameters={"e": 0.99})
    assert 100 < run.stats["steps"] < 1000
    assert miss(run, {"q": run["q"][0]}) < 1e-9
    assert run.stats["relative_energy_error"] < 1e-12
    assert np.ptp(run["L"]) < 1e-15


@pytest.mark.parametrize("length", [1e-12, 1e12])
def test_units_cost_no_accuracy(length):
    def solved(a):
        start = {"q": [0.4 * a, 0], "p": [0, 2 / np.sqrt(a)]}
        run = built("kepler", "gonzalez8").solve(tolerance=1e-9, until=5 * a**1.5, initial=start)
        return np.abs(run["q"][-1] / a - true_solution("kepler")["state"]["q"]).max(), run.stats["steps"]

    (error, steps), (usual, usual_steps) = solved(length), solved(1)
    assert error < 3 * usual
    assert steps < usual_steps + 50


@pytest.mark.parametrize("method", ["gonzalez4", "gonzalez8"])
def test_a_collision_is_an_error(method):
    with pytest.raises(lie_dg.StepError) as caught:
        built("kepler", method).solve(tolerance=1e-9, until=2, initial={"q": [1, 0], "p": [0, 0]})
    assert caught.value.solution.t[-1] == pytest.approx(np.pi / np.sqrt(8), abs=1e-7)


def test_max_step_and_a_hopeless_first_step():
    run = built("kepler", "gonzalez4").solve(tolerance=1e-4, step=1e3, until=5, max_step=50)
    assert run.t[1] < 1
    assert miss(run, true_solution("kepler")["state"]) < 1e-3
    assert (
        np.diff(built("kepler", "gonzalez4").solve(tolerance=1e-4, until=5, max_step=0.05).t).max()
        < 0.05 + 1e-14
    )


@pytest.mark.parametrize(
    ("method", "expected", "step"), [("gonzalez4", 4, 1 / 256), ("gonzalez6", 6, 1 / 96)]
)
def test_chosen_times_have_the_order_of_the_method(method, expected, step):
    solve = built("rigid_body", method).solve
    times = np.sort(np.random.default_rng(0).uniform(0.9, 1, 40))

    def rates(q):
        return quaternion_product(q, np.r_[0, rotation(q).T @ [1, 2.5, -60] / [1, 5, 60] / 2])

    truth = by_scipy(rates, [1, 0, 0, 0], 1, t_eval=times, max_step=1 / 512)
    assert order(lambda h: np.abs(solve(step=h, at=times)["q"] - truth).max(), step) == pytest.approx(
        expected, abs=0.15
    )
    run = solve(step=1 / 16, at=times)
    assert np.abs(run.energy / solve(steps=0).energy[0] - 1).max() < 1e-14
    assert np.abs(np.linalg.norm(run["q"], axis=1) - 1).max() <= 2 * EPS


@pytest.mark.parametrize("stepping", [{"step": 0.07}, {"tolerance": 1e-7}], ids=["fixed", "chosen"])
@pytest.mark.parametrize("problem", ["kepler", "damped_spin"])
def test_chosen_times_do_not_change_the_trajectory(problem, stepping):
    solve = functools.partial(built(problem, "gonzalez4").solve, until=10, **stepping)
    plain, sampled = solve(), solve(at=np.linspace(0, 10, 777))
    assert (flat(plain, plain.spaces) == flat(sampled, plain.spaces)).all()


@functools.cache
def oscillator(method="gonzalez8"):
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)"},
        parameters={"k": 1, "level": 0.5, "limit": 1e9},
        hamiltonian="p**2 / 2 + k * q**2 / 2",
        bivector="canonical",
        events={
            "zero": {"when": "q"},
            "up": {"when": "q - level", "direction": "up"},
            "down": {"when": "q - level", "direction": "down"},
            "end": {"when": "q - limit", "stop": True},
        },
        initial={"q": 0, "p": 1},
    )
    return lie_dg.build(problem, method)


@pytest.mark.parametrize("stepping", [{"step": 0.2}, {"step": np.pi / 16}, {"tolerance": 1e-12}], ids=str)
@pytest.mark.parametrize("sign", [1, -1])
def test_events_in_both_directions_of_time(stepping, sign):
    events = oscillator().solve(until=sign * 20, **stepping).events
    turns = 2 * np.pi * np.arange(-4, 5)
    for name, times in [
        ("zero", np.r_[turns, turns + np.pi]),
        ("up", turns + np.pi / 6),
        ("down", turns + 5 * np.pi / 6),
    ]:
        expected = sign * np.sort([sign * t for t in times if 0 < sign * t < 20])
        np.testing.assert_allclose(events[name].t, expected, rtol=0, atol=1e-10)
        assert np.abs(events[name].energy - 0.5).max() < 4 * EPS


@pytest.mark.parametrize("level", [0.99, 0.9999, 1 - 1e-8])
def test_two_crossings_in_one_step(level):
    events = oscillator().solve(step=0.45, until=30, parameters={"level": level}).events
    peaks, width = np.pi / 2 + 2 * np.pi * np.arange(5), np.arccos(level)
    np.testing.assert_allclose(
        [events["up"].t, events["down"].t], [peaks - width, peaks + width], rtol=0, atol=1e-8
    )


def test_an_event_exactly_at_the_end_of_a_step_counts_once():
    run = oscillator().solve(step=0.25, until=2, parameters={"k": 0}, initial={"q": -1})
    assert run.events["zero"].t == pytest.approx([1], abs=1e-15)
    assert run.events["up"].t == pytest.approx([1.5], abs=1e-15)


@pytest.mark.parametrize("stepping", [{"step": 0.4}, {"tolerance": 1e-10}], ids=["fixed", "chosen"])
def test_a_stop_ends_the_run_and_hides_later_events_of_its_step(stepping):
    run = oscillator().solve(until=10, parameters={"limit": 0.49}, **stepping)
    assert run.t[-1] == run.events["end"].t[0] == pytest.approx(np.arcsin(0.49), abs=1e-10)
    assert len(run.events["up"].t) == 0
    onward = oscillator().solve(
        until=10, parameters={"limit": 0.49}, initial={"q": run["q"][-1], "p": run["p"][-1]}, **stepping
    )
    assert onward.t[-1] == pytest.approx(np.pi - 2 * np.arcsin(0.49), abs=1e-9)


def test_poincare_section_agrees_with_scipy():
    run = built("henon_heiles").solve(until=60, tolerance=1e-12)
    ((_, section),) = run.events.items()

    def rates(_, x):
        return [x[2], x[3], -x[0] - 2 * x[0] * x[1], -x[1] - x[0] ** 2 + x[1] ** 2]

    def plane(_, x):
        return x[0]

    plane.direction = 1
    (times,) = solve_ivp(
        rates, (0, 60), flat(run, run.spaces, 0), "DOP853", events=plane, rtol=1e-13, atol=1e-14
    ).t_events
    assert len(section.t) > 5
    np.testing.assert_allclose(section.t, times[times > 1e-9], rtol=0, atol=1e-8)
