"""Inputs on which steps once failed, crawled or were silently wrong, each with its true result."""

import re
from pathlib import Path

import numpy as np
import pytest
from witnesses import ENDS, EPS, built, by_scipy

import lie_dg

slow = pytest.mark.slow
pytestmark = pytest.mark.filterwarnings("error::lie_dg.Notice")


def hard(name, method=None):
    return built(str(Path(__file__).parent / "faults" / f"{name}.yaml"), method)


@pytest.mark.parametrize(
    "method", ["gonzalez8", *(pytest.param(m, marks=slow) for m in ("gonzalez", "gonzalez4", "gonzalez16"))]
)
def test_a_molecular_bond_in_si_units(method):
    run = hard("fast_bond", method).solve(every=ENDS)
    assert run["q"][-1] == pytest.approx(5.851661566752505e-12, rel=1e-6, abs=0)


def test_a_spring_released_from_rest():
    run = hard("spring_from_rest").solve()
    np.testing.assert_allclose(run["q"][-1], [0.1878208184181193, -0.0975905368879259], rtol=0, atol=1e-8)
    assert run.stats["steps"] < 1000


def test_a_tiny_swing_far_from_zero():
    run = hard("far_equilibrium").solve()
    assert run["p"][-1] == pytest.approx(5.063656411097588e-07, abs=1e-11)
    assert run.stats["steps"] < 1000


@pytest.mark.parametrize("start", [0, 1])
def test_a_coordinate_that_grows_from_rest_as_a_cube(start):
    solve = hard("driven_from_rest").solve
    run, moving = solve(start=start, until=start + 10), solve(initial={"q": 1e-3})
    assert run["q"][-1] == pytest.approx(-0.20009874725063673, abs=1e-5)
    assert run.stats["steps"] < 1.2 * moving.stats["steps"] < 25_000


@pytest.mark.parametrize("tolerance", [1e-5, 1e-9, 1e-13])
def test_a_spin_that_has_settled(tolerance):
    run = built("damped_spin", "gonzalez4").solve(until=1000, tolerance=tolerance)
    assert np.abs(run["s"][:, 2] - np.tanh(run.t / 10)).max() < 20 * tolerance


@pytest.mark.parametrize("stepping", [{"step": 0.02}, {"tolerance": 1e-9}], ids=["fixed", "chosen"])
def test_dissipation_backward_in_time(stepping):
    run = built("damped_spin", "gonzalez4").solve(until=-10, **stepping)
    assert run["s"][-1, 2] == pytest.approx(np.tanh(-1), abs=1e-8)
    assert (np.diff(run.energy) > 0).all()


def test_a_tolerance_near_rounding_rejects_few_steps():
    stats = built("kepler", "gonzalez4").solve(tolerance=1e-13, until=60, every=ENDS).stats
    assert stats["rejected"] < 0.05 * stats["steps"]


@slow
def test_a_fast_top_takes_no_more_iterations_than_at_a_fixed_step():
    solve = built("heavy_top", "gonzalez16").solve
    chosen, fixed = solve(tolerance=1e-10, until=10), solve(step=0.01, until=10)
    assert chosen.stats["iterations"] < 1.5 * fixed.stats["iterations"]
    assert np.abs(chosen["R"][-1] - fixed["R"][-1]).max() < 1e-7


@slow
def test_a_heavy_mass_gets_other_weights_and_one_notice():
    with pytest.warns(lie_dg.Notice, match="metric: auto") as caught:
        run = hard("heavy_morse").solve()
    assert len(caught) == 1
    assert run.t[-1] == 200
    assert run.stats["relative_energy_error"] < 1e-14


@slow
def test_a_stiff_wave():
    run = hard("stiff_wave").solve(every=ENDS)
    assert [run["u"][-1, 128], run["v"][-1, 128]] == pytest.approx(
        [0.8776979827199032, -0.47939598316238824], abs=1e-6
    )


@slow
@pytest.mark.parametrize("offset", [1e3, 1e6, 1e9])
def test_a_body_moves_alike_at_any_offset(offset):
    near, far = (hard("far_body").solve(parameters={"offset": x}) for x in (0, offset))
    np.testing.assert_allclose(near["g"][-1, :3, 3], [-2.5, 3, 2], rtol=0, atol=1e-8)
    assert np.abs(far["g"][-1, :3, 3] - offset - near["g"][-1, :3, 3]).max() < 200 * EPS * offset + 1e-8


@slow
@pytest.mark.parametrize("stepping", [{}, {"tolerance": 1e-7}], ids=["fixed", "chosen"])
def test_beads_that_start_touching(stepping):
    run = hard("touching_beads").solve(every=ENDS, **stepping)
    expected = [-0.07108501708606, -0.03027376409703, -0.01446362903210, 0.12704498606781, 0.98877742414738]
    np.testing.assert_allclose(run["p"][-1], expected, rtol=0, atol=1e-5)


@slow
@pytest.mark.parametrize("stepping", [{}, {"tolerance": 1e-4}, {"tolerance": 1e-12}], ids=str)
def test_a_jump_in_h_is_named(stepping):
    with pytest.raises(lie_dg.StepError, match=r"H jumps.*shift the potential") as caught:
        hard("jump_in_h").solve(**stepping)
    assert caught.value.solution.t[-1] == pytest.approx(2, abs=0.02)


@slow
@pytest.mark.parametrize("stepping", [{}, {"tolerance": 1e-12}], ids=["fixed", "chosen"])
def test_two_stops_at_one_time(stepping):
    run = hard("two_stops").solve(**stepping)
    for name in "ab":
        assert run.events[name].t.tolist() == pytest.approx([1.674993916092613], abs=1e-10)


@slow
def test_tables_read_by_rows_take_any_length():
    bonds, k = np.array([[0, 1], [1, 2], [2, 0]]), np.array([1, 2, 0.5])
    run = hard("bond_table").solve(parameters={"bonds": bonds, "k": k}, tolerance=1e-7)

    def rates(x):
        incidence = np.eye(3)[bonds[:, 0]] - np.eye(3)[bonds[:, 1]]
        return np.r_[x[3:], -2 * incidence.T @ (k * (incidence @ x[:3]))]

    assert np.abs(run["q"][-1] - by_scipy(rates, [0, 1, 2, 0, 0, 0], 1)[:3]).max() < 1e-5


@slow
def test_a_whole_turn_in_a_step_is_named_and_the_advice_works():
    solve = built("heavy_top").solve
    with pytest.raises(lie_dg.StepError, match="whole turn") as caught:
        solve(step=2 * np.pi / 150)
    step, tolerance = map(
        float, re.search(r"step of (\S+) or a tolerance of (\S+)", str(caught.value)).groups()
    )
    assert np.abs(solve(step=step)["R"][-1] - solve(tolerance=tolerance)["R"][-1]).max() < 1e-2


@slow
def test_a_long_sum_of_steps_loses_nothing_to_rounding():
    run = hard("driven_from_rest", "gonzalez8").solve(step=0.1, until=1e5, every=ENDS)
    assert run["q"][-1] == pytest.approx(0.2 * np.sin(1e5) - 0.1 * np.sin(2e5), abs=1e-9)

    # The correction moves that clock by a few roundings. This one has a constant momentum, and is left alone.
    keys = {"hamiltonian": "p**2 / 2 - cos(q) + E", "initial": {"q": 1, "p": 0, "t": 0, "E": 0}}
    problem = lie_dg.Problem(
        group={"q, p": "cotangent(R)", "t, E": "cotangent(R)"}, bivector="canonical", **keys
    )
    run = lie_dg.solve(problem, "gonzalez8", step=0.1, until=1e5, every=ENDS)
    assert run["t"][-1] == pytest.approx(1e5, abs=1e5 * EPS)
