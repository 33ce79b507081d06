"""Stiff steps, whose polynomial is far worse than their end, and motions that begin late in time."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import lie_dg

slow = pytest.mark.slow


def built(**keys):
    return lie_dg.build(lie_dg.Problem(**keys), "ambient16")


@functools.cache
def follower():
    return built(
        group={"x": "R"},
        parameters={"k": 1, "c": 0.5, "wave": 1, "square": 0},
        vector_field="k * (wave * cos(t) + square * (1 if t % 1 < 0.5 else 0) - x)",
        initial={"x": 1},
        events={"level": {"when": "x - c"}},
    )


def test_a_stiff_run_finds_every_crossing():
    rng = np.random.default_rng(0)
    for k, c in zip(10 ** rng.uniform(4, 12, 20), 1 - 10 ** rng.uniform(-3, 0, 20), strict=True):
        found = follower().solve(until=61, parameters={"k": k, "c": c, "square": 0}).events["level"].t
        angle = np.arccos(c * np.hypot(1, 1 / k))
        times = np.add.outer(2 * np.pi * np.arange(11), [-angle, angle]).ravel() + np.arctan(1 / k)
        np.testing.assert_allclose(found, times[(times > 0) & (times < 61)], rtol=0, atol=1e-9)


@pytest.mark.parametrize(("k", "tolerance"), [(1e4, 1e-4), (1e6, 1e-6), (1e9, 1e-9), (1e12, 1e-12)])
def test_a_stiff_transient_has_no_false_crossings(k, tolerance):
    given = {"k": k, "c": 0.9, "wave": 0, "square": 1}
    found = follower().solve(until=9.9, parameters=given, initial={"x": 0}, tolerance=tolerance)
    delays = np.tile([np.log(10), -np.log(0.9)], 10) / k
    within = 1e-13 + 100 * tolerance / k
    np.testing.assert_allclose(found.events["level"].t, np.arange(20) / 2 + delays, rtol=0, atol=within)


@functools.cache
def dosed():
    rates = {"A": "(1 if dose < t < dose + 1 else 0) - k * A", "B": "k * A - B"}
    given = {"k": 3000, "dose": 1}
    return built(group={"A": "R", "B": "R"}, parameters=given, vector_field=rates, initial={"A": 0, "B": 0})


@pytest.mark.parametrize("dose", [1, 3e7, 1.7e9])
def test_a_late_switch_costs_a_stiff_decay_no_digits(dose):
    run = dosed().solve(start=dose - 1, until=dose + 30, parameters={"dose": dose})
    assert run["B"][-1] == pytest.approx(3000 / 2999 * -np.expm1(-1) * np.exp(-29), rel=1e-9, abs=0)


def test_a_transient_that_the_time_cannot_resolve_is_named():
    with pytest.raises(lie_dg.StepError, match=r"too fast for the time.*nearer origin"):
        dosed().solve(until=1.7e9 + 20, parameters={"dose": 1.7e9, "k": 1e7})
    assert dosed().solve(until=20, parameters={"k": 1e7})["B"][-1] > 0


@slow
def test_a_later_start_costs_a_stiff_oscillator_no_steps():
    oscillator = built(
        group={"q, p": "cotangent(R)"},
        parameters={"t0": 0},
        hamiltonian="p**2 / 2 + 1e10 * q**2 / 2",
        bivector="canonical",
        forces={"p": "-1e6 * p + 1e10 * sin(t - t0)"},
        initial={"q": 0, "p": 0},
    )
    runs = [oscillator.solve(start=t0, until=t0 + 20, parameters={"t0": t0}) for t0 in (0, 100, 1000, 1e5)]
    for run in runs:
        assert run["q"][-1] == pytest.approx((1e10 / (1e10 - 1 + 1e6j) * np.exp(20j)).imag, abs=1e-10)
        assert run.stats["steps"] <= 3 * runs[0].stats["steps"]


@slow
def test_a_very_stiff_relaxation_oscillator_has_its_period():
    rates = {"x": "y", "y": "3e5 * (1 - x**2) * y - x"}
    events = {"turn": {"when": "x"}}
    run = built(group={"x": "R", "y": "R"}, vector_field=rates, initial={"x": 2, "y": 0}, events=events)
    times = run.solve(until=8e5).events["turn"].t
    # Dorodnitsyn's expansion, with the first zero of Airy's function.
    period = (3 - 2 * np.log(2)) * 3e5 + 3 * 2.338107410459767 / 3e5 ** (1 / 3) - 2 * np.log(3e5) / 9e5
    assert times[2] - times[0] == pytest.approx(period, rel=1e-9)


def test_a_motion_may_begin_as_any_power_at_any_time():
    onset = built(
        group={"x": "R"}, parameters={"c": 1, "a": 0.5}, vector_field="max(0, t - c)**a", initial={"x": 0}
    )
    rng = np.random.default_rng(0)
    for c, a, x in zip(
        10 ** rng.uniform(0, 9, 60), rng.uniform(0.1, 3, 60), rng.integers(2, size=60), strict=True
    ):
        run = onset.solve(until=c + 1, parameters={"c": c, "a": a}, initial={"x": x})
        assert run["x"][-1] == pytest.approx(x + 1 / (1 + a), abs=1e-11 + 4 * np.spacing(c))


def test_a_hertz_contact_is_met_from_afar():
    disc = built(
        group={"q, p": "cotangent(R(2))"},
        parameters={"k": 1},
        hamiltonian="dot(p, p) / 2 + k * max(0, 1 - norm(q))**2.5",
        bivector="canonical",
        initial={"q": [2, 0], "p": [1, 0]},
    )
    rng = np.random.default_rng(0)
    for far, k, b in zip(
        10 ** rng.uniform(2, 8, 40), 10 ** rng.uniform(1, 6, 40), rng.uniform(0, 0.9, 40), strict=True
    ):

        def rates(_, y, k=k):
            r = np.hypot(*y[:2])
            return [*y[2:], *(2.5 * k * max(0, 1 - r) ** 1.5 / r * y[:2])]

        start = [-np.sqrt(1 - b * b), b, 1, 0]
        truth = solve_ivp(rates, (0, 2), start, "DOP853", rtol=1e-12, atol=1e-13, first_step=1e-6).y[2:, -1]
        run = disc.solve(until=2 * far, parameters={"k": k}, initial={"q": [-far, b]})
        np.testing.assert_allclose(run["p"][-1], truth, rtol=0, atol=1e-8 + 1e-14 * far)


@functools.cache
def rectifier():
    rate = "max(sin(2 * pi * t) - v, 0) / resistance - v / 100"
    return built(group={"v": "R"}, parameters={"resistance": 1}, vector_field=rate, initial={"v": 0.3})


def test_a_stiff_one_sided_term_lets_go():
    draws = 25
    rng = np.random.default_rng(1)
    for resistance, start in zip(
        10 ** rng.uniform(-8.5, -6, draws), rng.choice([0, 100, 1e4], draws), strict=True
    ):
        run = rectifier().solve(start=start, until=start + 5, parameters={"resistance": resistance})
        # It lets go where the source falls as fast as the load would draw it down.
        angle = np.arctan(1 / (200 * np.pi))
        truth = np.cos(angle) * np.exp(-(0.75 - angle / (2 * np.pi)) / 100)
        assert run["v"][-1] == pytest.approx(truth, abs=1e-9 + resistance), (resistance, start)
        assert run.stats["steps"] < 3000


@slow
def test_what_has_precipitated_stays():
    draws = 40
    rates = {"c": "cos(t) - k * max(c - limit, 0)", "s": "k * max(c - limit, 0)"}
    given = {"k": 1, "limit": 0.5}
    vessel = built(group={"c": "R", "s": "R"}, parameters=given, vector_field=rates, initial={"c": 0, "s": 0})
    rng = np.random.default_rng(0)
    for k, limit in zip(10 ** rng.uniform(6, 9, draws), rng.uniform(0.05, 0.95, draws), strict=True):
        run = vessel.solve(until=4, parameters={"k": k, "limit": limit})
        assert run["s"][-1] == pytest.approx(1 - limit, abs=1e-10), (k, limit)


@slow
def test_a_diode_gives_the_same_at_a_late_start():
    draws = 20
    rate = "(Is * (exp((A * sin(100 * pi * t) - v) / 0.026) - 1) - v / R) / C"
    names = ("Is", "C", "R", "A")
    diode = built(group={"v": "R"}, parameters=dict.fromkeys(names, 1), vector_field=rate, initial={"v": 0})
    rng, times = np.random.default_rng(0), np.arange(1, 30) / 512
    for values in 10 ** rng.uniform([-13, -8, 3, 0], [-9, -5, 5, 2.5], (draws, 4)):
        given, start = dict(zip(names, values, strict=True)), rng.choice([100, 3600, 86400])
        early, late = (diode.solve(start=t, at=t + times, parameters=given) for t in (0, start))
        np.testing.assert_allclose(late["v"], early["v"], rtol=0, atol=1e-7 * given["A"])
        assert late.stats["steps"] <= 3 * early.stats["steps"]


@slow
def test_a_stiff_lag_has_no_false_events():
    draws = 20
    lag = built(
        group={"x": "R", "y": "R"},
        parameters={"k": 1, "level": 0.5},
        vector_field={"x": "k * (sin(t) - x)", "y": "1 if x > level else 0"},
        initial={"x": 0, "y": 0},
        events={"lag": {"when": "sin(t) - x"}},
    )
    rng = np.random.default_rng(0)
    for k, level in zip(10 ** rng.uniform(4, 9, draws), rng.uniform(0.1, 0.95, draws), strict=True):
        found = lag.solve(until=6 * np.pi, parameters={"k": k, "level": level}).events["lag"].t
        np.testing.assert_allclose(found, np.pi * (0.5 + np.arange(6)) + 1 / k, rtol=0, atol=1e-11 * k)


@slow
@pytest.mark.parametrize("tolerance", [1e-12, 1e-9, 1e-6])
def test_a_valve_on_its_seat_takes_long_steps(tolerance):
    rates = {"p": "1 + sin(20 * t) / 2", "x": "v", "v": "4e8 * (p - 4 - x + 6e4 * max(-x, 0)) - 1.2e6 * v"}
    valve = built(
        group=dict.fromkeys(rates, "R"), vector_field=rates, initial={"p": 0, "x": -4 / 60001, "v": 0}
    )
    run = valve.solve(until=1, tolerance=tolerance, steps=1000)
    pressure, rate = 1 + (1 - np.cos(20)) / 40, 1 + np.sin(20) / 2
    lag = 1.2e6 / (4e8 * 60001)
    assert run["x"][-1] == pytest.approx((pressure - 4 - lag * rate) / 60001, rel=1e-9 + tolerance, abs=0)


@slow
@pytest.mark.parametrize("tolerance", [1e-8, 1e-6, 1e-4])
def test_a_looser_tolerance_does_not_creep_along_a_switch(tolerance):
    for resistance in 10.0 ** np.arange(-8, -4):
        given = {"parameters": {"resistance": resistance}, "until": 5}
        run = rectifier().solve(tolerance=tolerance, steps=3000, **given)
        assert run["v"][-1] == pytest.approx(rectifier().solve(**given)["v"][-1], abs=tolerance)


@slow
def test_a_rest_far_from_the_origin_is_no_collision():
    waiting = built(
        group={"q, p": "cotangent(R)"},
        hamiltonian="p**2 / 2 + (q - 1024)**2 / 2",
        bivector="canonical",
        forces={"p": "1 + tanh((t - 1.8) / 0.025)"},
        initial={"q": 1024, "p": 0},
    )
    # The Fourier transform of sech^2 gives the swing's amplitude.
    amplitude = np.pi * 0.025 / np.sinh(np.pi * 0.025 / 2)
    assert waiting.solve(until=5)["q"][-1] == pytest.approx(1026 - amplitude * np.cos(3.2), abs=1e-10)
