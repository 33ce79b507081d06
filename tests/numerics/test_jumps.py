"""A Lagrangian that jumps keeps its canonical momentum, or is refused, as is a kink in a constraint."""

import functools

import numpy as np
import pytest

import lie_dg

slow = pytest.mark.slow
#: Of the fixed steps, the first has every jump inside a step, and the second has most at a step's end.
STEPPINGS = {"adaptive": {"tolerance": 1e-12}, "inside": {"step": 0.13}, "between": {"step": 0.125}}
steppings = pytest.mark.parametrize("stepping", STEPPINGS.values(), ids=STEPPINGS)


def close(found, truth, within=1e-10):
    np.testing.assert_allclose(found, truth, rtol=0, atol=within)


@functools.cache
def oscillator(method="ambient16"):
    """At t = 1 its mass turns from 1 to m, and it gains the momentum A and the potential V."""
    problem = lie_dg.Problem(
        group={"q, v": "tangent(R)"},
        parameters={"m": 1, "A": 0, "V": 0},
        lagrangian="(v**2 / 2 if t < 1 else m * v**2 / 2 + A * v - V) - q**2 / 2",
        initial={"q": 0, "v": 1},
    )
    return lie_dg.build(problem, method)


def oscillation(t, early=False, m=1, A=0, V=0):
    """Its q, v and work at these times. Those that are `early` lie before the jump."""
    q, v, rate = np.sin(1), (np.cos(1) - A) / m, m**-0.5
    cos, sin = np.cos(rate * (t - 1)), np.sin(rate * (t - 1))
    work = m * v**2 / 2 + V - np.cos(1) ** 2 / 2
    after = [q * cos + v / rate * sin, v * cos - q * rate * sin, work + 0 * t]
    return np.where(early, [np.sin(t), np.cos(t), 0 * t], after)


def assert_oscillates(run, within=1e-10, work=0, **change):
    """A row at the very time of the jump may be of either side, but must be wholly of one."""
    found = np.array([run["q"], run["v"], run.work + work])
    early = (run.t < 1) | ((run.t == 1) & (np.abs(found[2]) < within))
    close(found, oscillation(run.t, early, **change), within)


CHANGES = [{"m": 2}, {"m": 0.25}, {"A": 1.5}, {"V": 3}, {"m": 1000, "A": -0.4, "V": -1}, {}]


@steppings
@pytest.mark.parametrize("change", CHANGES, ids=str)
def test_a_jump_in_time_keeps_the_momentum_and_is_work(change, stepping):
    run = oscillator().solve(until=3, parameters=change, **stepping)
    assert_oscillates(run, **change)
    close(run.energy - run.energy[0], run.work, 1e-13)


@steppings
def test_states_on_both_sides_of_a_jump_in_time(stepping):
    times = np.array([0.5, 0.99, 1 - 1e-9, 1, 1 + 1e-9, 1.01, 2])
    run = oscillator().solve(at=times, parameters={"m": 2, "A": 1}, **stepping)
    assert np.array_equal(run.t, times)
    assert_oscillates(run, m=2, A=1)


@steppings
def test_a_jump_in_time_is_undone_backward(stepping):
    q, v, work = oscillation(3, m=2, A=1)
    run = oscillator().solve(
        start=3, until=0, initial={"q": q, "v": v}, parameters={"m": 2, "A": 1}, **stepping
    )
    assert_oscillates(run, work=work, m=2, A=1)


@steppings
@pytest.mark.parametrize("cut", [0.97, 1, 1.02])
def test_a_run_resumed_at_a_jump_in_time_takes_it_once(cut, stepping, same):
    solve = functools.partial(oscillator().solve, parameters={"m": 2, "A": 1}, **stepping)
    part = solve(until=cut)
    assert_oscillates(part, m=2, A=1)
    same(oscillator().solve(resume=part, until=3), solve(until=3))


@slow
@steppings
def test_each_member_takes_its_own_jump_in_time(stepping):
    members = {key: [one.get(key, int(key == "m")) for one in CHANGES] for key in ("m", "A", "V")}
    runs = oscillator().solve_many(until=3, parameters=members, **stepping)
    assert runs.ok.all()
    for k, change in enumerate(CHANGES):
        run = runs.member(k)
        assert_oscillates(run, **change)


@slow
@pytest.mark.parametrize(("method", "order"), [("gonzalez", 2), ("gonzalez4", 4), ("midpoint", 2)])
def test_a_jump_in_time_costs_no_order(method, order):
    for step in (0.13, 0.013):
        run = oscillator(method).solve(step=step, until=3, parameters={"m": 2, "A": 1})
        assert_oscillates(run, step**order, m=2, A=1)


#: The normal of a plane, and the direction along it.
FRAME = np.array([[0.8, 0.6], [-0.6, 0.8]])
#: By case: the velocity in that frame, and the parameters.
CROSSINGS = {
    "refraction": ([1, 0.5], {"V": 0.3}),
    "downhill": ([1, 0.5], {"V": -4}),
    "barely through": ([1, 0.5], {"V": 0.4999}),
    "barely reflected": ([1, 0.5], {"V": 0.5001}),
    "wall": ([1, 0], {"V": 1e6}),
    "heavier": ([1, 0.5], {"m": 3}),
    "total reflection": ([1, 2], {"m": 0.5}),
    "flux": ([1, 0], {"A": 0.6}),
    "reflected by flux": ([1, 0], {"A": 1.2}),
    "all at once": ([2, -1], {"m": 2, "A": 0.3, "V": 0.5}),
    "nothing": ([1, 0.5], {}),
}
MOVING = {
    "receding wall": ([1.5, 0.5], {"V": 100, "u": 0.5}),
    "oncoming wall": ([0.5, 0.5], {"V": 100, "u": -0.5}),
    "wall meets a mass at rest": ([0, 0], {"V": 100, "u": -1}),
    "step overtakes a mass at rest": ([0, 0], {"V": 0.3, "u": -1}),
    "moving medium": ([2, -1], {"m": 2, "A": 0.3, "V": 0.5, "u": 0.4}),
}
USUAL = {"m": 1, "A": 0, "V": 0, "u": 0}


@functools.cache
def medium(moves):
    """Beyond a plane of speed u, the mass is m, the potential V, and the vector potential A along it."""
    beyond = "m * dot(v, v) / 2 + A * dot([-0.6, 0.8], v) - V"
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"},
        parameters=USUAL,
        lagrangian=f"dot(v, v) / 2 if dot([0.8, 0.6], x) < {'u * t' if moves else 0} else {beyond}",
        initial={"x": [-0.8, -0.6], "v": [1, 0]},
    )
    return lie_dg.build(problem, "ambient16")


def assert_crosses(run, velocity, m=1, A=0, V=0, u=0):
    """The momentum along the plane is kept, and so is the energy less u times the momentum across it."""
    across, along = velocity
    arrival, kept = 1 / (across - u), (across**2 + along**2) / 2 - u * across
    square = u**2 + 2 * (kept - V - (along - A) ** 2 / (2 * m)) / m
    mass, after = (m, [u + np.sqrt(square), (along - A) / m]) if square > 0 else (1, [2 * u - across, along])
    t = run.t[:, None]
    places = [-1, 0] + np.minimum(t, arrival) * velocity + np.maximum(t - arrival, 0) * after
    close(run["x"], places @ FRAME)
    clear = np.abs(run.t - arrival) > 1e-12
    close(run["v"][clear], (np.where(t < arrival, velocity, after) @ FRAME)[clear])
    close(run.work[clear], np.where(run.t < arrival, 0, u * (mass * after[0] - across))[clear])


@steppings
@pytest.mark.parametrize(
    ("name", "moves"),
    [(name, True) for name in CROSSINGS | MOVING]
    + [pytest.param(name, False, marks=slow) for name in CROSSINGS],
)
def test_a_jump_in_position_refracts_or_reflects(name, moves, stepping):
    velocity, parameters = (CROSSINGS | MOVING)[name]
    run = medium(moves).solve(until=3, initial={"v": velocity @ FRAME}, parameters=parameters, **stepping)
    assert run.t[-1] == 3
    assert_crosses(run, velocity, **parameters)


@steppings
@pytest.mark.parametrize("name", ["all at once", "total reflection", "oncoming wall", "moving medium"])
def test_a_crossing_is_undone_backward_and_resumes_to_the_bit(name, stepping, same):
    velocity, parameters = (CROSSINGS | MOVING)[name]
    solve = functools.partial(medium(True).solve, parameters=parameters, **stepping)
    whole = solve(until=3, initial={"v": velocity @ FRAME})
    back = solve(start=3, until=0, initial={"x": whole["x"][-1], "v": whole["v"][-1]})
    close([back["x"][-1], back["v"][-1]], [-FRAME[0], velocity @ FRAME])
    close(back.work[-1], -whole.work[-1])
    for cut in (0.98, 1, 1.02):
        same(medium(True).solve(resume=solve(until=cut, initial={"v": velocity @ FRAME}), until=3), whole)


@steppings
def test_states_on_both_sides_of_a_surface(stepping):
    velocity, parameters = MOVING["oncoming wall"]
    times = [0.5, 0.99, 1 - 1e-9, 1 + 1e-9, 1.01, 2]
    run = medium(True).solve(at=times, initial={"v": velocity @ FRAME}, parameters=parameters, **stepping)
    assert run.t.tolist() == times
    assert_crosses(run, velocity, **parameters)


@slow
@steppings
@pytest.mark.parametrize("moves", [False, True], ids=["still", "moving"])
def test_each_member_crosses_in_its_own_way(moves, stepping):
    cases = list((CROSSINGS | MOVING if moves else CROSSINGS).values())
    runs = medium(moves).solve_many(
        until=3,
        initial={"v": [velocity @ FRAME for velocity, _ in cases]},
        parameters={key: [one.get(key, value) for _, one in cases] for key, value in USUAL.items()},
        **stepping,
    )
    assert runs.ok.all()
    for k, (velocity, parameters) in enumerate(cases):
        assert_crosses(runs.member(k), velocity, **parameters)


@slow
@steppings
def test_a_disc_bends_a_ray_by_snells_law(stepping):
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"},
        lagrangian="dot(v, v) / 2 + (1.5 if norm(x) < 1 else 0)",
        initial={"x": [-3, 0], "v": [1, 0]},
    )
    # The speed doubles inside. The last ray would spend less than a step there, if it went straight.
    for offset in (0.1, 0.7, 0.9999):
        run = lie_dg.solve(problem, until=8, initial={"x": [-3.06, offset]}, **stepping)
        turn = 2 * (np.arcsin(offset) - np.arcsin(offset / 2))
        close(run["v"][-1], [np.cos(turn), -np.sin(turn)], 1e-9)


@slow
@steppings
def test_a_ball_bounces_on_a_high_step_many_times_within_a_step(stepping):
    problem = lie_dg.Problem(
        group={"z, v": "tangent(R)"},
        lagrangian="v**2 / 2 - z - (100 if z < 0 else 0)",
        initial={"z": 1, "v": 0},
    )
    for fall in (0.7, 0.0107):
        run = lie_dg.solve(problem, until=10, initial={"z": fall**2 / 2}, **stepping)
        since = (10 + fall) % (2 * fall) - fall
        close([run["z"][-1], run["v"][-1]], [(fall**2 - since**2) / 2, -since], 1e-9)


@slow
@steppings
def test_a_relativistic_momentum_is_kept(stepping):
    problem = lie_dg.Problem(
        group={"q, v": "tangent(R)"},
        lagrangian="-(1 if t < 1 else 0.01) * sqrt(1 - v**2)",
        initial={"q": 0, "v": 0.6},
    )
    run = lie_dg.solve(problem, until=2, **stepping)
    energy = np.hypot(0.75, 0.01)
    close([run["q"][-1], run["v"][-1], run.work[-1]], [0.6 + 0.75 / energy, 0.75 / energy, energy - 1.25])


@slow
@steppings
def test_a_bead_on_a_ring_keeps_its_momentum_along_the_ring(stepping):
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"},
        lagrangian="(1 if t < 1 else 2) * dot(v, v) / 2 + (0 if t < 1 else 0.5) * v[0]",
        constraints=["norm(x) - 1"],
        initial={"x": [1, 0], "v": [0, 1]},
    )
    run = lie_dg.solve(problem, until=3, **stepping)
    rate = (1 + 0.5 * np.sin(1)) / 2
    end = np.exp(1j * (1 + 2 * rate))
    close(
        [run["x"][-1] @ [1, 1j], run["v"][-1] @ [1, 1j], run.work[-1]], [end, 1j * rate * end, rate**2 - 0.5]
    )


#: A Lagrangian, and the velocity with which it starts from [-1, -1]. Each jumps at t = 1.
AMBIGUOUS = {
    "a switch in the velocity": ("(1 if v[0] < 2 else 2) * dot(v, v) / 2 + x[0]", [1, 0]),
    "two surfaces at once": ("dot(v, v) / 2 - (0 if x[0] < 0 else 0.2) - (0 if x[1] < 0 else 0.3)", [1, 1]),
    "a momentum out of reach": ("dot(v, v) / 2 if t < 1 else sqrt(1 + dot(v, v))", [2, 0]),
}


@slow
@steppings
@pytest.mark.parametrize("name", AMBIGUOUS)
def test_a_jump_that_does_not_decide_the_motion_is_refused(name, stepping):
    lagrangian, v = AMBIGUOUS[name]
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"}, lagrangian=lagrangian, initial={"x": [-1, -1], "v": v}
    )
    with pytest.raises(lie_dg.StepError, match=r"does not decide the motion.*smooth the jump") as caught:
        lie_dg.solve(problem, until=2, **stepping)
    run = caught.value.solution
    assert 0.87 <= run.t[-1] <= 1 + 1e-12
    close(run["x"][:, 1], v[1] * run.t - 1)


@functools.cache
def wire():
    """A bead on a V, which from [a, a] reaches the corner at t = 2 sqrt(a)."""
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"},
        lagrangian="dot(v, v) / 2 - x[1]",
        constraints=["x[1] - abs(x[0])"],
        initial={"x": [1, 1], "v": [0, 0]},
    )
    return lie_dg.build(problem, "ambient16")


@slow
@steppings
def test_a_kink_in_a_constraint_is_named_and_the_rows_are_kept(stepping):
    with pytest.raises(lie_dg.StepError, match=r"kink in a constraint.*round the corner") as caught:
        wire().solve(until=4, **stepping)
    run = caught.value.solution
    assert 1.87 <= run.t[-1] <= 2 + 1e-12
    close(run["x"].T, [1 - run.t**2 / 4] * 2)
    close(run["v"].T, [-run.t / 2] * 2)


@slow
@steppings
def test_a_kink_fails_only_the_members_that_reach_it(stepping):
    runs = wire().solve_many(until=3, initial={"x": [[1, 1], [4, 4], [-0.5, 0.5], [-9, 9]]}, **stepping)
    assert runs.ok.tolist() == [False, True, False, True]
    assert all("kink in a constraint" in runs.reasons[k] for k in (0, 2))
    close([runs.member(k)["x"][-1] for k in (1, 3)], [[1.75, 1.75], [-6.75, 6.75]])


@slow
@steppings
def test_a_constraint_whose_pieces_join_smoothly_is_followed(stepping):
    # A straight track runs into a half circle.
    problem = lie_dg.Problem(
        group={"x, v": "tangent(R(2))"},
        lagrangian="dot(v, v) / 2",
        constraints=["max(x[0], 0)**2 + x[1]**2 - 1"],
        initial={"x": [-1, -1], "v": [1, 0]},
    )
    run = lie_dg.solve(problem, until=3, **stepping)
    # A fixed step across a jump in the force is of the second order.
    close(run["x"][-1], [np.sin(2), -np.cos(2)], stepping.get("step", 1e-5) ** 2)


@pytest.mark.parametrize("options", [{}, {"step": 0.05}], ids=["adaptive", "fixed"])
def test_an_event_on_a_reflecting_wall_occurs_at_each_hit(options):
    ball = lie_dg.Problem(
        group={"q, v": "tangent(R)"},
        lagrangian="v**2 / 2 - q - (1000 if q < 0 else 0)",
        initial={"q": 1, "v": 0},
        events={"floor": {"when": "q", "direction": "down"}},
    )
    hits = lie_dg.solve(ball, "ambient16", until=20, **options).events["floor"].t
    np.testing.assert_allclose(hits, np.sqrt(2) * np.arange(1, 14, 2), rtol=0, atol=1e-10)
