"""The option `atol`, the method of a `build` that names none, and the notices about a run's cost."""

import pickle
import warnings

import numpy as np
import pytest

import lie_dg
from lie_dg.cli.main import main

#: Two damped oscillators, and a complex mode that decays. Each entry is its start times exp(-t + i w t).
DECAYS = """
group: {x: R(2), y: R(2), z: C}
parameters: {a: 1, b: 1, c: 1, small: 1e-9}
vector_field:
  x: -x + a * [-x[1], x[0]]
  y: -y + b * [-y[1], y[0]]
  z: (-1 + 1j * c) * z
initial: {x: [1, 0], y: [1, 0], z: 1}
"""
OSCILLATOR = {
    "group": {"q, p": "cotangent(R)"},
    "hamiltonian": "(p**2 + q**2) / 2",
    "bivector": "canonical",
    "initial": {"q": 0, "p": 1},
}


@pytest.fixture
def written(tmp_path):
    """Writes the file of the decays with this `run`, and gives its path."""

    def write(run="{until: 20}"):
        (path := tmp_path / "decays.yaml").write_text(f"{DECAYS}run: {run}\n")
        return path

    return write


@pytest.fixture
def decays(written):
    return lie_dg.build(written(), "ambient16")


@pytest.fixture
def command(tmp_path):
    """Runs a file from the command line, and gives its solution."""

    def run(path, *flags):
        assert main(["run", str(path), "-o", str(tmp_path / "run.npz"), *flags]) == 0
        return lie_dg.Solution.load(tmp_path / "run.npz")

    return run


def error(run, name, rate=1, start=1):
    """In each row."""
    values = run[name] if name == "z" else run[name] @ [1, 1j]
    return np.abs(values - start * np.exp((-1 + 1j * rate) * run.t))


@pytest.mark.parametrize("atol", [None, 0])
def test_a_decay_is_followed_to_relative_accuracy(decays, atol):
    run = decays.solve(until=200, atol=atol)
    assert max((error(run, name) * np.exp(run.t)).max() for name in "xyz") < 1e-9


def test_a_larger_atol_takes_fewer_steps_and_bounds_the_error(decays):
    steps = []
    for atol in (0, 1e-30, 1e-12, 1e-6):
        run = decays.solve(until=200, atol=atol)
        assert max(error(run, name).max() for name in "xyz") < 10 * atol + 1e-12
        steps.append(run.stats["steps"])
    assert steps == sorted(set(steps), reverse=True) and steps[0] > 3 * steps[-1]


def test_zero_resolves_an_entry_far_below_its_neighbours(decays):
    run = decays.solve(until=5, atol=0, parameters={"b": 40}, initial={"y": [1e-40, 0]})
    assert error(run, "y", 40, 1e-40).max() < 1e-51


@pytest.mark.parametrize(("name", "rate"), [("x", "a"), ("y", "b"), ("z", "c")])
def test_an_atol_by_variable_loosens_only_that_variable(decays, name, rate):
    options = {"until": 5, "parameters": {rate: 50}}
    others = [other for other in "xyz" if other != name]
    loose = decays.solve(atol={name: 1e-4}, **options)
    tight = decays.solve(atol=dict.fromkeys(others, 1e-4), **options)
    assert error(tight, name, 50).max() < 1e-11 and error(loose, name, 50).max() < 1e-3
    assert max(error(loose, other).max() for other in others) < 1e-11
    assert loose.stats["steps"] < 0.7 * tight.stats["steps"]


def test_the_forms_of_one_atol_agree(decays, same):
    plain = decays.solve(atol=1e-6)
    for x in (1e-6, [1e-6, 1e-6], (1e-6, 1e-6), np.full(2, 1e-6)):
        same(decays.solve(atol={"x": x, "y": np.float64(1e-6), "z": 1e-6}), plain)
    same(decays.solve(atol={}), decays.solve())


@pytest.mark.parametrize("entry", [0, 1])
def test_each_entry_has_its_own_atol(decays, entry):
    # Without a turn the entries are independent, and only one of them moves.
    options = {"until": 200, "parameters": {"a": 0}, "initial": {"x": np.eye(2)[entry], "y": [0, 0], "z": 0}}
    loose, tight = (decays.solve(atol={"x": 1e-6 * np.eye(2)[k]}, **options) for k in (entry, 1 - entry))
    np.testing.assert_allclose(tight["x"][:, entry], np.exp(-tight.t), rtol=1e-9)
    np.testing.assert_allclose(loose["x"][:, entry], np.exp(-loose.t), rtol=0, atol=1e-5)
    assert loose.stats["steps"] < tight.stats["steps"] / 2


@pytest.mark.parametrize("atol", [None, 1e-8])
def test_the_steps_do_not_depend_on_the_units(decays, atol):
    unit = 2.0**-80
    plain = decays.solve(atol=atol)
    scaled = decays.solve(atol=atol and atol * unit, initial={"x": [unit, 0], "y": [unit, 0], "z": unit})
    assert abs(scaled.stats["steps"] - plain.stats["steps"]) <= 1
    assert error(scaled, "x", start=unit).max() < unit * (10 * atol if atol else 1e-12)


@pytest.mark.parametrize(
    ("atol", "message"),
    [
        (-1, "atol: the value is -1; give a finite number that is not negative"),
        (np.nan, "atol: the value is nan"),
        (np.inf, "atol: the value is inf"),
        (10**400, "atol: expected a number"),
        ("tiny", "atol: expected a number, not 'tiny'"),
        (True, "atol: expected a number, not True"),
        (1j, "atol: expected a number"),
        ([1e-6, 1e-6], "atol: the value is a list; give one number, or values by variable"),
        ({"w": 1}, "atol: .*variable.*w"),
        ({"a": 1}, "atol: .*variable.*a"),
        ({"x": [1, -2]}, "atol: x: the value is -2"),
        ({"x": [1, [2, 3]]}, "atol: x: expected a number"),
        ({"x": [1, 2, 3]}, r"atol: x: the shape is \(3,\); give one number, or the variable's shape \(2,\)"),
        ({"x": [[1, 2], [3, 4]]}, r"atol: x: the shape is \(2, 2\)"),
        ({"z": [1, 2]}, r"atol: z: the shape is \(2,\); give one number$"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_atol_is_refused(decays, atol, message):
    with pytest.raises(lie_dg.ProblemError, match=message):
        decays.solve(atol=atol)
    with pytest.raises(lie_dg.ProblemError, match=message):
        decays.solve_many(atol=atol, parameters={"a": [1, 2]})


def test_a_fixed_step_has_no_atol(decays):
    with pytest.raises(lie_dg.ProblemError, match=r"`atol` .* give `tolerance` too"):
        decays.solve(step=0.1, atol=1e-6)


@pytest.mark.parametrize(
    ("keys", "options"),
    [
        ("atol: 1e-6", {"atol": 1e-6}),
        ("atol: 0", {"atol": 0}),
        ("atol: 2 * small", {"atol": 2e-9}),
        ("atol: {x: [1e-6, small], y: 1e-7, z: 1e-5}", {"atol": {"x": [1e-6, 1e-9], "y": 1e-7, "z": 1e-5}}),
        ("max_step: 1 / 4", {"max_step": 0.25}),
    ],
)
def test_the_file_gives_the_option(decays, written, keys, options, same):
    same(lie_dg.solve(written(f"{{until: 20, {keys}}}")), decays.solve(**options))


def test_a_call_overrides_the_file(decays, written, same):
    path = written("{until: 20, atol: small, max_step: 100}")
    same(lie_dg.solve(path, atol=0), decays.solve(atol=0, max_step=100))
    options = {"parameters": {"small": 1e-4}}
    same(lie_dg.solve(path, **options), decays.solve(atol=1e-4, max_step=100, **options))
    same(lie_dg.solve(path, step=0.5), decays.solve(step=0.5))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("atol: -1", "atol.*not negative"),
        ("atol: {x: [1, -1]}", "atol: x.*not negative"),
        ("atol: {w: 1}", "atol: unknown .*'w'; choose from x, y, z"),
        ("atol: {x: [1, 2, 3]}", "atol: x"),
        ("atol: [1, 2]", "atol"),
        ("atol: 'x[0]'", "atol"),
        ("max_step: 0", "max_step.*positive"),
    ],
)
def test_a_bad_value_in_the_file_is_refused_with_its_place(written, keys, message):
    with pytest.raises(lie_dg.ProblemError, match=rf"decays\.yaml.*{message}"):
        lie_dg.solve(written(f"{{until: 20, {keys}}}"))


@pytest.mark.parametrize(
    ("flags", "atol"),
    [
        (["1e-6"], 1e-6),
        (["0"], 0),
        (["x=1e-6", "y = 2**-20", "z=1e-5"], {"x": 1e-6, "y": 2**-20, "z": 1e-5}),
        (["x=[1e-6, 1e-9]", "1e-5"], {"x": [1e-6, 1e-9], "y": 1e-5, "z": 1e-5}),
    ],
)
def test_the_flag_gives_the_option(decays, written, command, flags, atol, same):
    same(command(written(), *(f"--atol={flag}" for flag in flags)), decays.solve(atol=atol))


@pytest.mark.parametrize("flag", ["-1", "tiny", "w=1", "x=", "x=[1, 2, 3]", "[1, 2]", "1j"])
def test_a_bad_flag_is_refused(written, flag, capsys):
    assert main(["run", str(written()), f"--atol={flag}"]) != 0
    message = capsys.readouterr().err
    assert "atol" in message and "Traceback" not in message


@pytest.mark.parametrize(
    "atol", [None, 0, 1e-6, {"x": np.array([1e-6, 1e-9]), "y": 1e-7, "z": 1e-5}], ids=str
)
def test_a_saved_run_keeps_its_atol(decays, atol, same, tmp_path):
    whole, path = decays.solve(until=60, atol=atol), tmp_path / "run.npz"
    part = decays.solve(until=25, atol=atol, output=path)
    for saved in (part, path, pickle.loads(pickle.dumps(part))):
        same(decays.solve(resume=saved, until=60), whole)
    same(decays.solve(resume=path, until=60, atol=atol), whole)
    with pytest.raises(lie_dg.ProblemError, match="atol"):
        decays.solve(resume=path, until=60, atol=1e-3)


@pytest.mark.parametrize("atol", [0, 1e-6, {"x": [1e-6, 1e-9], "y": 1e-7, "z": 1e-5}], ids=str)
def test_members_take_the_atol_as_single_runs_do(decays, atol, same):
    starts = [[1, 0], [1e-3, 0], [0, 50]]
    runs = decays.solve_many(initial={"x": starts}, atol=atol)
    for k, x in enumerate(starts):
        same(runs.member(k), decays.solve(initial={"x": x}, atol=atol))


def test_members_take_the_atol_of_the_file(written, same):
    integrator = lie_dg.build(written("{until: 20, atol: small}"), "ambient16")
    same(integrator.solve_many(parameters={"a": [1, 2]}).member(0), integrator.solve())


def test_a_costly_decay_gets_one_notice_that_names_atol(decays):
    options = {"until": 600, "parameters": {"a": 30}}
    with pytest.warns(lie_dg.Notice, match="decay.*give an `atol`") as notices:
        costly = decays.solve(**options)
    assert len(notices) == 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert decays.solve(atol=1e-14, **options).stats["steps"] < costly.stats["steps"] / 5
        decays.solve(until=600)


@pytest.fixture(scope="module")
def unnamed():
    return lie_dg.build(lie_dg.Problem(**OSCILLATOR))


def test_without_a_method_a_step_or_a_tolerance_a_run_takes_ambient16(unnamed, same):
    run = unnamed.solve(until=100)
    assert run.method == "ambient16" and np.abs(run["q"] - np.sin(run.t)).max() < 1e-10
    same(run, lie_dg.solve(lie_dg.Problem(**OSCILLATOR), until=100))
    same(run, pickle.loads(pickle.dumps(unnamed)).solve(until=100))
    assert (
        unnamed.solve(until=1, atol=1e-9).method == unnamed.solve(until=1, max_step=1).method == "ambient16"
    )
    runs = unnamed.solve_many(until=100, initial={"p": [1, 2]})
    same(runs.member(0), run)


@pytest.mark.parametrize("stepping", [{"step": 0.1}, {"tolerance": 1e-5}], ids=str)
def test_a_step_or_a_tolerance_keeps_gonzalez(unnamed, stepping, same):
    named = lie_dg.build(lie_dg.Problem(**OSCILLATOR), "gonzalez").solve(until=3, **stepping)
    assert unnamed.solve(until=3, **stepping).method == "gonzalez"
    same(unnamed.solve(until=3, **stepping), named)
    same(lie_dg.build(lie_dg.Problem(**OSCILLATOR, run=stepping)).solve(until=3), named)


def test_a_named_method_is_never_replaced():
    named = lie_dg.build(lie_dg.Problem(**OSCILLATOR), "gonzalez")
    for integrator in (named, lie_dg.build(lie_dg.Problem(**OSCILLATOR, methods=["gonzalez"]))):
        with pytest.raises(lie_dg.ProblemError, match="no step is given"):
            integrator.solve(until=1)


@pytest.mark.parametrize("stepping", [{}, {"step": 0.1}, {"tolerance": 1e-5}], ids=str)
def test_a_resumed_run_keeps_its_method(unnamed, stepping, same, tmp_path):
    part = unnamed.solve(until=3, output=tmp_path / "run.npz", **stepping)
    for saved in (part, tmp_path / "run.npz"):
        run = unnamed.solve(resume=saved, until=9)
        assert run.method == part.method
        same(run, unnamed.solve(until=9, **stepping))


def test_a_tolerance_that_makes_gonzalez_slow_gets_an_early_notice(unnamed):
    fractions = []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(lie_dg.Notice, match=r"gonzalez is of a low order.*1e-12.*ambient16"):
            unnamed.solve(until=1000, tolerance=1e-12, every=10**6, progress=fractions.append)
    assert max(fractions, default=0) < 0.01


def test_a_run_that_is_cheap_or_has_no_better_method_gets_no_notice(unnamed):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert 1000 < unnamed.solve(until=30, tolerance=1e-5).stats["steps"] < 100_000
        assert unnamed.solve(until=200, step=1e-3, every=10**6).stats["steps"] > 100_000
        assert unnamed.solve(until=1e4, every=10**6).stats["steps"] > 1000


def test_a_named_method_gets_its_notice_once_and_only_after_a_million_steps():
    named = lie_dg.build(lie_dg.Problem(**OSCILLATOR), "gonzalez")
    options = {"tolerance": 1e-10, "every": 10**6}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        named.solve(steps=200_000, **options)
    with pytest.warns(lie_dg.Notice, match="over a million steps.*ambient16") as notices:
        named.solve(steps=1_200_000, **options)
    assert len(notices) == 1
