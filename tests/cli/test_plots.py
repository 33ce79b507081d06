import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lie_dg


def panels(run):
    figure = run.plot()
    figure.draw_without_rendering()
    return {axes.get_title(): axes for axes in figure.axes if axes.get_title()}


def test_components_and_energy_are_the_runs_own_numbers():
    run = lie_dg.build("rigid_body").solve(step=1 / 64, until=2)
    found = panels(run)
    assert list(found) == ["q", "momentum", "change in energy", "momentum on its sphere"]
    assert_array_equal([line.get_ydata() for line in found["q"].lines], run["q"].T)
    assert_array_equal(found["change in energy"].lines[0].get_ydata(), run.energy - run.energy[0])
    assert_array_equal(found["momentum on its sphere"].lines[0].get_data_3d(), run["momentum"].T)


def test_an_integral_is_drawn_as_its_change_and_a_position_as_its_orbit():
    run = lie_dg.build("kepler").solve(until=7)
    found = panels(run)
    assert list(found) == ["q", "p", "change in L", "change in energy", "path of q"]
    assert_array_equal(found["path of q"].lines[0].get_xydata(), run["q"])


def test_a_section_pairs_a_position_with_its_momentum():
    run = lie_dg.build("henon_heiles").solve(until=200)
    name, event = next(iter(run.events.items()))
    points = panels(run)[f"event {name}"].lines[0].get_xydata()
    assert_array_equal(points, np.column_stack([event["q"][:, 1], event["p"][:, 1]]))


def test_a_large_family_is_an_image():
    found = panels(lie_dg.build("spin_chain").solve(steps=10, parameters={"N": 100}))
    assert found["s"].collections[0].get_array().shape == (100, 11)
    assert not found["s"].lines


def test_long_runs_and_large_ensembles_are_thinned():
    integrator = lie_dg.build("pendulum")
    assert len(panels(integrator.solve(steps=100_000))["q"].lines[0].get_xdata()) <= 20_000
    runs = integrator.solve_many(until=5, initial={"q": np.linspace(0.1, 3, 500)})
    assert 30 < len(panels(runs)["phase plane"].lines) <= 40


@pytest.mark.parametrize("problem", ["pendulum", "rigid_body", "spin_chain", "henon_heiles"])
@pytest.mark.parametrize("rows", [{"steps": 0}, {"at": [], "until": 1}], ids=["one row", "none"])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_the_shortest_runs_can_be_drawn(problem, rows):
    assert "change in energy" in panels(lie_dg.build(problem).solve(**rows))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_failed_member_is_left_out():
    runs = lie_dg.build("rigid_body").solve_many(steps=8, initial={"q": [[3, 0, 0, 0], [1, 0, 0, 0]]})
    assert_array_equal(panels(runs)["q"].lines[0].get_ydata(), runs["q"][1, :, 0])


def test_a_picture_is_saved_in_the_format_of_its_name(tmp_path):
    run = lie_dg.build("momentum_sphere").solve()
    run.plot(tmp_path / "run.pdf")
    assert (tmp_path / "run.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(lie_dg.ProblemError, match="picture format"):
        run.plot(tmp_path / "run.npz")
