"""Events are found however many lie in a step, however brief they are, and at a rod's turning points."""

import functools

import numpy as np
import pytest
from scipy.special import ellipj, ellipk

import lie_dg

slow = pytest.mark.slow
steppings = pytest.mark.parametrize(
    "stepping", [{"tolerance": 1e-12}, {"step": 1}], ids=["adaptive", "fixed"]
)
directions = pytest.mark.parametrize("sign", [1, -1], ids=["forward", "backward"])


def close(found, truth, within):
    assert np.shape(found) == np.shape(truth)
    np.testing.assert_allclose(found, truth, rtol=0, atol=within)


@functools.cache
def particle(method="ambient16"):
    """It moves as q = t, or as q = sin(t) with k = 1. The defaults put each event out of reach."""
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)"},
        parameters={"k": 0, "n": 0, "centre": 1e9, "width": 1, "level": 1e9, "goal": 1e9, "gate": 1},
        hamiltonian="p**2 / 2 + k * q**2 / 2",
        bivector="canonical",
        events={
            "tick": {"when": "sin(n * q - 1)"},
            "rise": {"when": "sin(n * q - 1)", "direction": "up"},
            "fall": {"when": "sin(n * q - 1)", "direction": "down"},
            "parabola": {"when": "(q - centre)**2 - width**2"},
            "corner": {"when": "abs(q - centre) - width"},
            "bell": {"when": "exp(-((q - centre) / width)**2) - exp(-1)"},
            "graze": {"when": "q - level"},
            "exit": {"when": "(q - goal)**2 - gate**2", "direction": "up", "stop": True},
        },
        initial={"q": 0, "p": 1},
    )
    return lie_dg.build(problem, method)


def ticks(n, until):
    """The zeros of sin(n t - 1) in the order of the run, and whether it rises with time at each."""
    turns = np.arange(abs(n * until) / np.pi + 2) if until > 0 else -np.arange(1, abs(n * until) / np.pi + 2)
    turns = turns[np.abs(turns * np.pi + 1) <= abs(n * until)]
    return (turns * np.pi + 1) / n, turns % 2 == 0


@steppings
@directions
@pytest.mark.parametrize("n", [3, 1000, 50_000])
def test_every_event_of_a_step_is_found(n, sign, stepping):
    run = particle().solve(until=2 * sign, parameters={"n": n}, **stepping)
    times, rises = ticks(n, 2 * sign)
    for name, truth in (("tick", times), ("rise", times[rises]), ("fall", times[~rises])):
        close(run.events[name].t, truth, 1e-13)
        close(run.events[name]["q"], truth, 1e-13)
    assert run.stats["steps"] < 20


@slow
@steppings
@pytest.mark.parametrize("method", ["gonzalez", "gonzalez4"])
def test_a_low_order_finds_every_event_too(method, stepping):
    run = particle(method).solve(until=2, parameters={"n": 5000, "centre": 1.37, "width": 1e-7}, **stepping)
    close(run.events["tick"].t, ticks(5000, 2)[0], 1e-13)
    close(run.events["parabola"].t, [1.37 - 1e-7, 1.37 + 1e-7], 1e-13)


@steppings
def test_many_events_along_a_curved_path(stepping):
    run = particle().solve(until=1.5, parameters={"k": 1, "n": 2000}, **stepping)
    places = ticks(2000, np.sin(1.5))[0]
    close(run.events["tick"].t, np.arcsin(places), 1e-11)
    close(run.events["tick"]["p"], np.sqrt(1 - places**2), 1e-11)


@steppings
def test_events_do_not_change_the_motion(stepping):
    quiet, busy = (particle().solve(until=10, parameters={"k": 1, "n": n}, **stepping) for n in (0, 300))
    close(busy["q"], np.sin(busy.t), 1e-11)
    assert len(busy.events["tick"]) > 500 and len(quiet.events["tick"]) == 0
    assert busy.stats["steps"] <= 3 * quiet.stats["steps"]


@steppings
@directions
@pytest.mark.parametrize("name", ["parabola", "corner", "bell"])
def test_a_brief_crossing_is_found(name, sign, stepping):
    for centre in sign * np.random.default_rng(1).uniform(0.1, 99, 5):
        for width in (1e-2, 1e-5, 1e-8, 1e-11):
            run = particle().solve(
                until=100 * sign, parameters={"centre": centre, "width": width}, **stepping
            )
            close(run.events[name].t, [centre - sign * width, centre + sign * width], 2e-13)


@steppings
@directions
@pytest.mark.parametrize("depth", [1e-2, 1e-6, 1e-10])
def test_a_graze_counts_twice_and_a_near_miss_never(depth, sign, stepping):
    solve = functools.partial(particle().solve, until=60 * sign, initial={"p": sign}, **stepping)
    half = np.arccos(1 - depth)
    truth = np.add.outer(np.pi / 2 + 2 * np.pi * np.arange(10), [-half, half]).ravel()
    # An error of 1e-14 in q moves the time by that over the speed.
    close(
        solve(parameters={"k": 1, "level": 1 - depth}).events["graze"].t, sign * truth, 1e-11 + 1e-14 / half
    )
    assert len(solve(parameters={"k": 1, "level": 1 + depth}).events["graze"]) == 0


@steppings
@directions
@pytest.mark.parametrize("n", [1000, 50_000])
def test_a_brief_stop_keeps_the_events_before_it_and_none_after(n, sign, stepping):
    run = particle().solve(until=5 * sign, parameters={"n": n, "goal": 1.7 * sign, "gate": 1e-7}, **stepping)
    # The formula rises with time at goal + gate, whichever way the run goes.
    end = 1.7 * sign + 1e-7
    close([run.t[-1], run["q"][-1], *run.events["exit"].t], [end] * 3, 1e-13)
    close(run.events["tick"].t, ticks(n, end)[0], 1e-13)


@steppings
def test_a_stopped_run_goes_on_with_the_rest_of_its_step(stepping):
    stopped = particle().solve(until=3, parameters={"n": 1000, "goal": 1.7, "gate": 1e-7}, **stepping)
    run = particle().solve(resume=stopped, until=3)
    assert run.t[-1] == 3 and len(run.events["exit"]) == 1
    close(run.events["tick"].t, ticks(1000, 3)[0], 1e-13)


@steppings
def test_chosen_times_among_many_events(stepping):
    times = np.linspace(0, 2, 3001)
    run = particle().solve(at=times, parameters={"n": 20_000}, **stepping)
    close(run["q"], times, 1e-14)
    close(run.events["tick"].t, ticks(20_000, 2)[0], 1e-13)


@steppings
@directions
def test_a_resumed_run_has_the_same_events_to_the_bit(sign, stepping, same, tmp_path):
    parameters = {"k": 1, "n": 300, "level": 1 - 1e-8}
    solve = functools.partial(particle().solve, parameters=parameters, **stepping)
    whole = solve(until=6 * sign)
    for cut in (0.3, 2, 4.321):
        solve(until=cut * sign, output=tmp_path / "run.npz")
        same(particle().solve(resume=tmp_path / "run.npz", until=6 * sign), whole)


@steppings
@directions
def test_a_run_cut_among_more_events_than_a_buffer_holds_resumes_to_rounding(sign, stepping):
    # The search of that step goes on from where the buffer filled, with other brackets.
    solve = functools.partial(particle().solve, parameters={"k": 1, "n": 20_000}, **stepping)
    whole = solve(until=6 * sign)
    for cut in (0.3, 2, 4.321):
        resumed = particle().solve(resume=solve(until=cut * sign), until=6 * sign)
        assert resumed["q"].tobytes() == whole["q"].tobytes()
        close(resumed.events["tick"].t, whole.events["tick"].t, 1e-13)


@steppings
def test_each_member_has_its_own_events(stepping):
    counts, goals = [3, 700, 30_000, 0, 700], [9, 9, 9, 1.25, 0.5]
    runs = particle().solve_many(until=2, parameters={"n": counts, "goal": goals, "gate": 1e-7}, **stepping)
    assert runs.ok.all() and runs.events["exit"].rows.tolist() == [0, 0, 0, 1, 1]
    for k, (n, end) in enumerate(zip(counts, np.minimum(np.add(goals, 1e-7), 2), strict=True)):
        close(runs.member(k).t[-1], end, 1e-13)
        close(runs.member(k).events["tick"].t, ticks(n, end)[0] if n else [], 1e-13)


@slow
@steppings
def test_a_formula_in_the_time_alone(stepping):
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)"},
        hamiltonian="p**2 / 2",
        bivector="canonical",
        events={"chirp": {"when": "cos(1000 * t**2)"}},
        initial={"q": 0, "p": 0},
    )
    run = lie_dg.solve(problem, until=3, **stepping)
    close(run.events["chirp"].t, np.sqrt(np.arange(np.pi / 2, 9000, np.pi) / 1000), 1e-13)


FORMS = {
    "lagrangian": {"group": {"x, v": "tangent(R(2))"}, "lagrangian": "dot(v, v) / 2 - 9.81 * x[1]"},
    "hamiltonian": {
        "group": {"x, v": "cotangent(R(2))"},
        "hamiltonian": "dot(v, v) / 2 + 9.81 * x[1]",
        "bivector": "canonical",
    },
}
#: The rod starts at rest at [0.8, -0.6], so the sine of half its amplitude has this square.
MODULUS = 0.2
HALF_PERIOD = 2 * ellipk(MODULUS) / np.sqrt(9.81)
RODS = [
    ("lagrangian", "ambient16", {"tolerance": 1e-12}, 1e-10),
    ("lagrangian", "ambient16", {"step": 0.05}, 1e-10),
    ("lagrangian", "ambient16", {"step": HALF_PERIOD / 16}, 1e-10),
    ("hamiltonian", "ambient16", {"tolerance": 1e-12}, 1e-10),
    ("hamiltonian", "ambient16", {"step": 0.05}, 1e-10),
    ("hamiltonian", "ambient16", {"step": HALF_PERIOD / 16}, 1e-10),
    ("lagrangian", "gonzalez4", {"tolerance": 1e-10}, 1e-7),
    ("lagrangian", "gonzalez4", {"step": 0.002}, 1e-7),
]
rods = pytest.mark.parametrize(
    ("form", "method", "stepping", "within"),
    [
        pytest.param(
            *case,
            id="-".join([*case[:2], *(f"{key}={value:.2g}" for key, value in case[2].items())]),
            marks=slow,
        )
        for case in RODS
    ],
)


@functools.cache
def rod(form, method):
    problem = lie_dg.Problem(
        **FORMS[form],
        parameters={"bias": 100},
        constraints=["norm(x) - 1"],
        events={
            "turn": {"when": "x[0] * v[1] - x[1] * v[0]"},
            "halt": {"when": "x[0] * v[1] - x[1] * v[0] + bias", "direction": "up", "stop": True},
        },
        initial={"x": [0.8, -0.6], "v": [0, 0]},
    )
    return lie_dg.build(problem, method)


def assert_swings(run, within):
    sn, cn, _, _ = ellipj(ellipk(MODULUS) - np.sqrt(9.81) * run.t, MODULUS)
    angle, rate = 2 * np.arcsin(np.sqrt(MODULUS) * sn), -2 * np.sqrt(9.81 * MODULUS) * cn
    close(run["x"], np.transpose([np.sin(angle), -np.cos(angle)]), within)
    close(run["v"], np.transpose([rate * np.cos(angle), rate * np.sin(angle)]), within)


@rods
def test_a_rod_ends_at_a_turning_point(form, method, stepping, within):
    for swings in (1, 2, 3, -1, -2):
        run = rod(form, method).solve(until=swings * HALF_PERIOD, **stepping)
        assert run.t[-1] == swings * HALF_PERIOD
        assert_swings(run, within)


@rods
def test_a_rod_has_states_at_and_beside_its_turning_points(form, method, stepping, within):
    offsets = [-1e-4, -1e-7, -1e-10, -1e-13, 0, 1e-13, 1e-10, 1e-7, 1e-4]
    times = np.add.outer(HALF_PERIOD * np.arange(5), offsets).ravel()[4:]
    run = rod(form, method).solve(at=times, **stepping)
    assert np.array_equal(run.t, times)
    assert_swings(run, within)


@rods
@directions
def test_a_rod_has_an_event_at_each_turning_point(form, method, stepping, within, sign):
    turns = rod(form, method).solve(until=sign * 6.5 * HALF_PERIOD, **stepping).events["turn"]
    close(turns.t, sign * HALF_PERIOD * np.arange(1, 7), within)
    assert_swings(turns, within)


@rods
def test_a_rod_stops_at_a_turning_point(form, method, stepping, within):
    run = rod(form, method).solve(until=10, parameters={"bias": 0}, **stepping)
    close(run.t[-1], HALF_PERIOD, within)
    assert_swings(run, within)


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_events_on_either_side_of_a_switch_survive_a_resumption(sign):
    events = {"tick": {"when": "sin(pi * t / 0.3)"}, "flip": {"when": "floor(t / 0.3) % 2 - 0.5"}}
    keys = {"group": {"x": "R"}, "vector_field": "floor(t / 0.3) % 2", "initial": {"x": 0}, "events": events}
    integrator = lie_dg.build(lie_dg.Problem(**keys), "ambient16")
    whole = integrator.solve(until=sign * 6.15)
    for k in range(1, 20):
        parts = integrator.solve(resume=integrator.solve(until=sign * k * 0.3), until=sign * 6.15)
        for name in events:
            np.testing.assert_array_equal(parts.events[name].t, whole.events[name].t)
