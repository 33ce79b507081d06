"""What users stored with each release opens whole, and goes on to the true solution."""

import gzip
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ellipj, ellipk

import lie_dg
from lie_dg.runtime.toolchain import kernels, loader

FIRST, SECOND = (Path(__file__).with_name(name) for name in ("first", "second"))
STEPPINGS = ["fixed", "chosen"]
BODY_AT_1 = [0.872965783956357, 0.01610501949246855, 0.01875041755648039, -0.48715479083148483]


@pytest.fixture(params=[FIRST, SECOND], ids=lambda folder: folder.name)
def release(request):
    """The folder of what a release wrote."""
    return request.param


def unpacked(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes())


def generated(release, name):
    before = kernels._FIRST_RELEASE if release == FIRST else ""
    text = unpacked(release, f"{name}.pyx").decode()
    return lie_dg.Integrator(loader.module(text, release.name, before=before))


def swing(amplitude, t):
    k = np.sin(np.divide(amplitude, 2))
    return 2 * np.arcsin(k * ellipj(ellipk(k * k) - t, k * k)[0])


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_a_saved_run_resumes(release, stepping):
    saved = lie_dg.Solution.load(release / f"body_{stepping}.npz")
    run = lie_dg.build("rigid_body", "gonzalez4").solve(resume=saved, until=1)
    assert np.array_equal(run["q"][: len(saved) - 1], saved["q"][:-1])
    assert np.abs(run["q"][-1] - BODY_AT_1).max() < 2e-7
    assert run.stats["relative_energy_error"] < 1e-14


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_a_run_with_two_integrals_resumes(release, stepping):
    run = lie_dg.build("kepler").solve(resume=release / f"kepler_{stepping}.npz", until=2 * np.pi)
    assert np.abs(run["q"][-1] - [0.4, 0]).max() < 1e-6
    assert np.ptp(run["L"]) < 2e-15


def test_a_fixed_step_goes_on_as_if_it_had_begun_here(release):
    body = lie_dg.build("rigid_body", "gonzalez4")
    resumed, whole = (
        body.solve(resume=release / "body_fixed.npz", until=1),
        body.solve(step=1 / 512, until=1, every=16),
    )
    assert np.array_equal(resumed.t, whole.t)
    assert np.abs(resumed["q"] - whole["q"]).max() < 1e-14


def test_a_run_that_had_turned_to_krylov_stays_with_it(release):
    chain = lie_dg.build("spin_chain", "gonzalez")
    run = chain.solve(resume=release / "chain_by_krylov.npz", steps=5)
    assert run.stats["newton_steps"] == 5
    # A travelling wave turns about the third axis, by the same angle in each step.
    turns = (run["s"][1:, :, :2] @ [1, 1j]) / (run["s"][:-1, :, :2] @ [1, 1j])
    assert np.abs(turns - turns[0, 0]).max() < 1e-7


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_the_journal_of_a_killed_run_resumes(release, stepping, tmp_path):
    name = f"killed_{stepping}.npz"
    shutil.copytree(release / f"{name}.journal", tmp_path / f"{name}.journal")
    saved = lie_dg.Solution.load(tmp_path / f"{name}.journal")
    rows = saved["q"].copy()
    run = lie_dg.build("pendulum", "gonzalez4").solve(
        resume=tmp_path / name, output=tmp_path / name, until=max(2000, saved.t[-1] + 500)
    )
    assert np.array_equal(run["q"][: len(rows)], rows)
    assert np.abs(run["q"] - swing(2, run.t)).max() < 2e-6
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("stepping", STEPPINGS)
def test_an_interrupted_ensemble_is_completed(release, stepping):
    saved = lie_dg.Solution.load(release / f"members_{stepping}.npz")
    assert 0 < saved.ok.sum() < len(saved)
    runs = lie_dg.build("pendulum", "gonzalez4").solve_many(resume=saved)
    assert runs.ok.all()
    assert np.array_equal(runs["q"][saved.ok], saved["q"][saved.ok])
    assert np.abs(runs["q"][:, -1] - swing(np.arange(1, 81) / 40, 400)).max() < 1e-6


def test_pickles_open_in_a_new_process(release):
    code = (
        "import pickle, sys; print(*(type(one).__name__ for one in pickle.load(sys.stdin.buffer).values()))"
    )
    names = subprocess.check_output([sys.executable, "-c", code], input=unpacked(release, "objects.pickle"))
    assert names.split() == [b"Problem", b"Solution", b"Ensemble", b"StepError", b"ProblemError"]


def test_pickled_objects_work(release, tmp_path):
    problem, solution, ensemble, failure, refusal = pickle.loads(unpacked(release, "objects.pickle")).values()
    assert str(lie_dg.derive(problem).hamiltonian) == "k*q**2/2 + p**2/2"
    solution.save(tmp_path / "run.npz")
    for saved in (solution, tmp_path / "run.npz"):
        run = lie_dg.build("pendulum", "gonzalez4").solve(resume=saved, until=3)
        assert np.abs(run["q"] - swing(2, run.t)).max() < 1e-9
    assert np.abs(ensemble.member(0)["q"] - swing(1, ensemble.t[0])).max() < 1e-9
    assert isinstance(failure, lie_dg.StepError) and failure.solution["q"][0] == 2
    assert isinstance(refusal, lie_dg.ProblemError)


@pytest.mark.slow
def test_a_pickled_integrator_runs(release):
    pendulum = pickle.loads(unpacked(release, "integrator.pickle"))
    run = pickle.loads(pickle.dumps(pendulum)).solve(
        step=0.01, until=3, parameters={"g": 1}, initial={"q": "1/2"}
    )
    assert np.abs(run["q"] - swing(0.5, run.t)).max() < 1e-9
    runs = pendulum.solve_many(initial={"q": [1, 2]}, step=0.01, until=3)
    assert np.abs(runs["q"][:, -1] - swing([1, 2], 3)).max() < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("stepping", [{"step": 0.01}, {"tolerance": 1e-9}], ids=STEPPINGS)
def test_a_generated_module_is_driven_and_shares_saved_runs_with_a_new_kernel(release, stepping, same):
    old, new = generated(release, "kepler_gonzalez4"), lie_dg.build("kepler")
    same(old.solve(resume=old.solve(until=1, **stepping), until=3), old.solve(until=3, **stepping))
    for one, other in ((old, new), (new, old)):
        run = other.solve(resume=one.solve(until=1, **stepping), until=2 * np.pi)
        assert np.abs(run["q"][-1] - [0.4, 0]).max() < 1e-6
    with pytest.raises(lie_dg.StepError, match="step 1 "):
        old.solve(step=50, solver="fixed_point", until=100)
    assert old.solve_many(parameters={"e": [0.1, 0.2]}, until=1, **stepping).ok.all()
    with pytest.raises(lie_dg.ProblemError, match=r"atol: .* generate it again"):
        old.solve(until=1, tolerance=1e-9, atol=1e-9)


def test_a_run_that_dissipates_has_its_account(release):
    saved = lie_dg.Solution.load(release / "damped.npz")
    # The first release kept no account, so its own is what H has lost.
    with np.load(release / "damped.npz") as stored:
        account = saved.energy[0] - saved.energy if release == FIRST else stored["balance/dissipated"]
    assert np.array_equal(saved.dissipated, account) and not saved.work.any()
    run = lie_dg.build("damped_spin").solve(resume=saved, until=20)
    np.testing.assert_allclose(run.dissipated, np.tanh(0.1 * run.t), rtol=0, atol=1e-7)
    assert not lie_dg.Solution.load(release / "kepler_fixed.npz").dissipated.any()


@pytest.mark.slow
def test_a_generated_module_that_dissipates_has_its_account(release):
    old = generated(release, "damped_spin_gonzalez4")
    for run in (old.solve(until=20), old.solve_many(until=20, parameters={"B": [1, 1]}).member(1)):
        np.testing.assert_allclose(run.dissipated, np.tanh(0.1 * run.t), rtol=0, atol=1e-7)


def rattle(until):
    """The end of rattle.yaml and its times in the middle, in units of tau, by SciPy from wall to wall."""
    t, x, middles = 0, [0, 1], []
    while t < until:
        ahead = x[0] + 1e-9 * x[1]
        wall, drag = np.sign(ahead) * (abs(ahead) > 1), 0.1 * (t >= 7)

        def leaves(_, x, wall=wall):
            return 1 - wall * x[0] if wall else x[0] * np.sign(x[1]) - 1

        def rate(_, x, wall=wall, drag=drag):
            return [x[1], -100 * abs(wall) * (x[0] - wall) - drag * x[1]]

        leaves.terminal, leaves.direction = True, 1
        options = {"events": [leaves, lambda _, x: x[0]], "rtol": 3e-14, "atol": 1e-16, "max_step": 0.05}
        found = solve_ivp(rate, (t, until if drag else 7), x, "DOP853", **options)
        t, x, middles = found.t[-1], found.y[:, -1], [*middles, *found.t_events[1]]
    return x, [time for time in middles if time > 0]


@pytest.mark.slow
def test_a_driven_run_resumes_between_two_contacts():
    saved = lie_dg.Solution.load(SECOND / "rattle.npz")
    run = lie_dg.solve(SECOND.with_name("rattle.yaml"), resume=saved, until=15e-15)
    (q, p), middles = rattle(15)
    assert np.array_equal(run["q"][: len(saved) - 1], saved["q"][:-1])
    np.testing.assert_allclose([run["q"][-1], run["p"][-1]], [q, p], rtol=0, atol=1e-9)
    np.testing.assert_allclose(run.events["middle"].t * 1e15, middles, rtol=0, atol=1e-9)
    energy = p**2 / 2 + 50 * max(0, abs(q) - 1) ** 2
    assert run.work[-1] * 1e-15 == pytest.approx(energy - 0.5, abs=1e-9)
