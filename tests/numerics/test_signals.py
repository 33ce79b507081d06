"""Tables of samples, switches in time and pulses."""

import functools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline, make_interp_spline
from scipy.special import erf
from witnesses import ENDS, EPS, built, flat

import lie_dg

slow = pytest.mark.slow
TABLES = lie_dg.Problem(
    group={"x": "R(3)"},
    parameters={"times": [0, 1, 2, 3, 4], "ys": [[0, 1]] * 5},
    vector_field="block(interp(t, times, ys[:, 0]), spline(t, times, ys))",
    outputs={
        "line": "interp(t, times, ys)",
        "curve": "spline(t, times, ys)",
        "slope": "grad(spline(t, times, ys)[1], t)",
    },
    initial=[0, 0, 0],
)
QUENCH = lie_dg.Problem(
    group={"q, p": "cotangent(R)"},
    parameters={"at": 3, "strict": 1},
    define={"early": "(1 if t < at else 0) if strict > 0 else (1 if t <= at else 0)"},
    hamiltonian="p**2 / 2 + (4 - 3 * early) * q**2 / 2",
    bivector="canonical",
    initial={"q": 1, "p": 0},
)


def table(count, seed=0):
    random = np.random.default_rng(seed)
    return {"times": np.cumsum(random.uniform(0.01, 1, count)), "ys": random.normal(size=(count, 2))}


def integrals(times, ys):
    line, curve = make_interp_spline(times, ys[:, 0], 1), CubicSpline(times, ys)
    return np.r_[line.integrate(times[0], times[-1]), curve.integrate(times[0], times[-1])]


@pytest.mark.parametrize("count", [2, 3, 4, 5, 300])
def test_values_agree_with_numpy_and_scipy_in_a_kernel_and_in_the_interpreter(count):
    given = table(count)
    times, ys = given.values()
    at = np.sort(np.r_[times, np.linspace(-1, times[-1] + 1, 200)])
    run = built(TABLES, "ambient16").solve(start=-1, at=at, parameters=given)
    curve, held = CubicSpline(times, ys), np.clip(at, times[0], times[-1])
    close = functools.partial(np.testing.assert_allclose, rtol=0, atol=1e-12)
    close(run["line"], np.transpose([np.interp(at, times, y) for y in ys.T]))
    close(run["curve"], curve(held))
    close(run["slope"], curve(at, 1)[:, 1] * ((at >= times[0]) & (at < times[-1])), atol=1e-11)
    problem = lie_dg.Problem(
        group={"x": "R(2)"},
        parameters={
            **given,
            "at": at,
            "found": "[spline(s, times, ys)[1] + interp(s, times, ys)[0] for s in at]",
        },
        vector_field=0,
    )
    close(problem._setup.parameters()["found"], run["curve"][:, 1] + run["line"][:, 0])


@pytest.mark.parametrize("backward", [False, True])
def test_adaptive_steps_land_on_every_knot(backward):
    given = table(2000)
    start, until = given["times"][[-1, 0] if backward else [0, -1]]
    run = built(TABLES, "ambient16").solve(start=start, until=until, parameters=given)
    assert np.isin(given["times"], run.t).all() and run.stats["steps"] < 2020
    true = integrals(**given) * (-1 if backward else 1)
    np.testing.assert_allclose(run["x"][-1], true, rtol=0, atol=1e-10)


def test_knots_may_cluster():
    times = np.geomspace(1e-9, 1e3, 500)
    given = {"times": times, "ys": np.c_[np.log(times), np.sqrt(times)]}
    run = built(TABLES, "ambient16").solve(start=1e-9, until=1e3, parameters=given)
    np.testing.assert_allclose(run["x"][-1], integrals(**given), rtol=1e-13)


@pytest.mark.parametrize("stepping", [{}, pytest.param({"step": 0.002}, marks=slow)], ids=["chosen", "fixed"])
def test_tables_vary_by_member_and_a_bad_one_spoils_no_other(stepping):
    tables = [table(9, seed) for seed in range(6)]
    given = {name: np.array([one[name] for one in tables]) for name in ("times", "ys")}
    given["times"][4, 3] = 0
    runs = built(TABLES, "ambient16").solve_many(until=9, every=ENDS, parameters=given, **stepping)
    assert runs.ok.tolist() == [True] * 4 + [False, True] and "times is not sorted" in runs.reasons[4]
    for k in np.flatnonzero(runs.ok):
        times, ys = tables[k].values()
        outside = times[0] * ys[0, [0, 0, 1]] + (9 - times[-1]) * ys[-1, [0, 0, 1]]
        atol = 1e-6 if stepping else 1e-12
        np.testing.assert_allclose(runs["x"][k, -1], integrals(times, ys) + outside, rtol=0, atol=atol)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"times": [0, 2, 1, 3, 4]},
            "parameters: times: the table times is not sorted: entry 2 is 1, after 2",
        ),
        ({"times": [0, 1, 1, 3, 4]}, "times is not sorted"),
        ({"times": [0], "ys": [[1, 2]]}, "times is too short"),
        ({"times": [], "ys": []}, "times is too short"),
        ({"times": [0, 1, 2]}, r"ys.* has 5 rows, and times has 3"),
        ({"ys": [[0, np.nan]] * 5}, "parameters: ys: .*NaN or infinite"),
    ],
)
def test_a_bad_table_is_refused_by_name(given, message):
    with pytest.raises(lie_dg.ProblemError, match=message):
        built(TABLES, "ambient16").solve(until=1, parameters=given)


@pytest.mark.parametrize("stepping", [{}, {"step": 0.1}], ids=["chosen", "fixed"])
@pytest.mark.parametrize("strict", [0, 1])
def test_a_jump_of_the_energy_in_time_counts_as_work(strict, stepping):
    integrator, given = built(QUENCH, "ambient16"), {"parameters": {"strict": strict}, **stepping}
    run = integrator.solve(until=5, **given)
    q, p = np.cos(3), -np.sin(3)
    true = [q * np.cos(4) + p / 2 * np.sin(4), p * np.cos(4) - 2 * q * np.sin(4)]
    np.testing.assert_allclose(flat(run, "qp"), true, rtol=0, atol=1e-11)
    assert 3 in run.t and not run.work[run.t < 3].any()
    assert run.work[-1] == pytest.approx(1.5 * run["q"][run.t == 3].item() ** 2, abs=4 * EPS)
    assert run.stats["balance_error"] < 1e-14 and run.stats["rejected"] < 3
    back = integrator.solve(start=5, until=0, initial={"q": true[0], "p": true[1]}, **given)
    np.testing.assert_allclose([*flat(back, "qp"), back.work[-1]], [1, 0, -run.work[-1]], rtol=0, atol=1e-11)


@pytest.mark.parametrize("at", [0, 1e-300, 2.95, 3 + 5e-15, 5])
def test_a_jump_anywhere_in_a_step_is_balanced(at):
    for stepping in ({}, {"step": 0.25}):
        run = built(QUENCH, "ambient16").solve(until=5, parameters={"at": at, "strict": 0}, **stepping)
        assert run.stats["balance_error"] < 1e-14
        assert run.work[-1] == pytest.approx(
            1.5 * np.cos(at) ** 2 * (at < 5), abs=0.05 if stepping else 1e-11
        )


#: A force on a free mass at rest, and its integral to t = 100.
PULSES = {
    "exp(-(t - 50)**2 / 1e-4)": np.sqrt(np.pi) / 100,
    "sech(30 * (t - 77))**2": 1 / 15,
    "1 if abs(t - 41) < 0.001 else 0": 0.002,
    "1 if (t - 41)**2 < 1e-6 else 0": 0.002,
    "1 if sin(t) > 0.999 else 0": 32 * np.arccos(0.999),
    "1 if t % 7 < 0.01 else 0": 0.15,
    "max(0, t - 60)**3": 40**4 / 4,
    "floor(t / 30) + round(t / 40)": 120 + 120,
    "sin(t)**3 * exp(-t)": 0.3,
    "erf(t - 99)": erf(1) + np.exp(-1) / np.sqrt(np.pi) - 99,
}


@pytest.mark.parametrize(
    ("method", "force"),
    [
        *(pytest.param("ambient16", force, marks=slow) for force in PULSES),
        pytest.param("ambient16", " + ".join(f"({force})" for force in list(PULSES)[:6]), id="six"),
        pytest.param(
            "ambient6", " + ".join(f"({force})" for force in list(PULSES)[:6]), id="halves", marks=slow
        ),
    ],
)
def test_no_pulse_is_stepped_over(method, force):
    keys = {"hamiltonian": "p**2 / 2", "bivector": "canonical", "initial": {"q": 0, "p": 0}}
    problem = lie_dg.Problem(group={"q, p": "cotangent(R)"}, forces={"p": force}, **keys)
    run = lie_dg.solve(problem, method, until=100, tolerance=1e-12)
    true = PULSES.get(force, sum(list(PULSES.values())[:6]))
    assert [run["p"][-1], run.work[-1]] == pytest.approx([true, true**2 / 2], rel=1e-9)
    assert run.stats["steps"] < 3000


@slow
@pytest.mark.parametrize("function", ["interp", "spline"])
def test_a_table_in_the_state_and_a_wall_that_moves(function):
    xs = np.linspace(-3, 3, 25)
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)"},
        parameters={"xs": xs, "energies": np.cosh(xs)},
        define={"wall": "1 if t < 4 else 0.5 * sin(t)"},
        hamiltonian=f"p**2 / 2 + {function}(q, xs, energies) + 20 * max(0, q - wall)**2",
        bivector="canonical",
        initial={"q": -1.6, "p": 0.2},
    )
    slope = make_interp_spline(xs, np.cosh(xs), 1 if function == "interp" else 3).derivative()
    state = [-1.6, 0.2]
    for span, wall in (((0, 4), lambda t: 1), ((4, 8), lambda t: 0.5 * np.sin(t))):

        def rates(t, x, wall=wall):
            return [x[1], -slope(x[0]) - 40 * max(0, x[0] - wall(t))]

        state = solve_ivp(rates, span, state, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    run = lie_dg.solve(problem, until=8)
    np.testing.assert_allclose(flat(run, "qp"), state, rtol=0, atol=1e-9)
    assert run.stats["balance_error"] < 1e-12


@slow
@pytest.mark.parametrize(("method", "tolerance"), [("ambient16", 1e-12), ("gonzalez4", 1e-9)])
def test_a_signal_that_is_stamped_in_seconds_since_1970(method, tolerance):
    times = np.arange(200) / 8
    keys = {"bivector": "canonical", "initial": {"q": 0, "p": 0}, "group": {"q, p": "cotangent(R)"}}
    tables = {"times": times + 1.7e9, "push": np.sin(3 * times)}
    problem = lie_dg.Problem(parameters=tables, hamiltonian="p**2 / 2 - q * spline(t, times, push)", **keys)
    run = lie_dg.solve(problem, method, start=1.7e9, until=tables["times"][-1], tolerance=tolerance)
    # Such a time is itself good only to 2e-7.
    assert run["p"][-1] == pytest.approx(CubicSpline(times, tables["push"]).integrate(0, times[-1]), abs=2e-7)
