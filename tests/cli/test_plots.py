import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import lie_dg
from lie_dg._results.contents import Contents
from lie_dg._results.rows import RowLayout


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


def test_a_small_motion_on_a_sphere_fills_its_panel():
    integrator = lie_dg.build("momentum_sphere")
    (name,) = (wide := integrator.solve()).spaces
    assert_array_equal(panels(wide)[f"{name} on its sphere"].lines[0].get_data_3d(), wide[name].T)
    near = integrator.solve(initial={name: [1, 1e-7, 0]})
    axes = panels(near)[f"{name} on its sphere"]
    seen = np.ptp(axes.lines[0].get_xydata(), axis=0)
    np.testing.assert_allclose(sorted(seen), sorted(np.ptp(near[name][:, 1:], axis=0)), rtol=1e-3)
    assert max(seen / [np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())]) > 0.8


def test_no_legend_covers_data():
    found = [axes for axes in panels(lie_dg.build("kepler").solve(until=7)).values() if axes.get_legend()]
    assert len(found) == 2
    for axes in found:
        assert axes.get_legend().get_window_extent().x0 >= axes.get_window_extent().x1


def made_up(shapes, **more):
    layout = RowLayout("made up", "chance", shapes, **{"spaces": {}, **more})
    rows = np.random.default_rng(0).normal(size=(50, layout.row_size))
    rows[:, 0] = np.arange(50)
    return lie_dg.Solution(Contents(layout, layout.split(rows)))


def test_an_integral_is_shown_however_many_quantities_come_before_it(tmp_path):
    made_up(dict.fromkeys("abcdefgL", ()), integrals=("L",)).save(tmp_path / "run.npz")
    assert "change in L" in panels(lie_dg.Solution.load(tmp_path / "run.npz"))


def test_a_qubit_has_populations_and_a_bloch_sphere():
    run = made_up({"z": (2,)}, spaces={"z": "C(2)"}, complex_names=frozenset("z"))
    populations, _, sphere = panels(run).values()
    assert_array_equal([line.get_ydata() for line in populations.lines], abs(run["z"].T) ** 2)
    pauli = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    wanted = np.einsum("ti,kij,tj->kt", run["z"].conj(), pauli, run["z"]).real / (abs(run["z"]) ** 2).sum(
        axis=1
    )
    np.testing.assert_allclose(sphere.lines[0].get_data_3d(), wanted, rtol=0, atol=1e-15)


def test_the_user_chooses_the_panels():
    run = made_up({"q": (4, 3), "p": (4, 3), "z": ()}, complex_names=frozenset("z"))
    draw = ["energy", "q[1][2]", "p[:, 0] vs q[:, 0]", "z.imag vs energy", "z", "q[0] vs z.real"]
    energy, entry, phases, mixed, parts, several = run.plot(draw=draw).axes
    assert_array_equal(energy.lines[0].get_ydata(), run.energy)
    assert_array_equal(entry.lines[0].get_ydata(), run["q"][:, 1, 2])
    assert_array_equal(phases.lines[3].get_xydata().T, [run["q"][:, 3, 0], run["p"][:, 3, 0]])
    assert_array_equal(mixed.lines[0].get_xydata().T, [run.energy, run["z"].imag])
    assert (len(parts.lines), len(several.lines)) == (2, 3)
    for bad, message in (
        ("qq", "did you mean 'q'"),
        ("q[4]", "no entry"),
        ("q vs p[0]", "pick entries"),
        ("z vs t vs q", "not understood"),
        ("z vs q", "complex"),
        (3, "expected a text"),
    ):
        with pytest.raises(lie_dg.ProblemError, match=message):
            run.plot(draw=bad)


def test_the_command_line_chooses_panels_too(lie_dg_command, tmp_path):
    lie_dg_command("run pendulum --until 5 --plot swing.svg --draw", "p vs q")
    assert "p against q" in (tmp_path / "swing.svg").read_text()
    assert "unknown quantity" in lie_dg_command("run pendulum --plot swing.svg --draw x", status=2).err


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


def test_any_name_can_be_drawn(tmp_path):
    run = made_up({"q": ()})
    run._layout = dataclasses.replace(run._layout, problem="\ud835 $x^$ \0")
    assert run.plot(tmp_path / "run.svg").get_suptitle() == "? $x^$ ? by chance"
