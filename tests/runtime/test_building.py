"""`build` and `generate`: what is cached, what is imported, and the module that stands alone."""

import importlib
import pickle
import shutil
import subprocess
import sys
from importlib import resources

import numpy as np
import pytest

import lie_dg
from lie_dg import _build
from lie_dg.runtime.toolchain import compiler, loader

PENDULUM = resources.files("lie_dg.problems").joinpath("pendulum.yaml").read_text()


def heavy_imports(code, cwd=None):
    report = "import sys; print(*sorted({'sympy', 'Cython', 'jinja2', 'rich', 'numpy'} & set(sys.modules)))"
    return subprocess.check_output([sys.executable, "-c", f"{code}\n{report}"], text=True, cwd=cwd).split()


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written") / "new folder"
    paths = _build.generate("pendulum", None, folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield importlib.import_module("pendulum_gonzalez"), paths
    del sys.modules["pendulum_gonzalez"]


def test_importing_the_package_loads_nothing_heavy():
    assert heavy_imports("import lie_dg") == []
    assert all(getattr(lie_dg, name).__name__ == name for name in lie_dg.__all__)
    assert not hasattr(lie_dg, "Machine")


def test_a_warm_build_imports_no_generator(pendulum):
    assert heavy_imports("import lie_dg; lie_dg.build('pendulum').solve()") == ["numpy"]


def test_other_values_in_the_file_do_not_compile_again(pendulum, tmp_path, monkeypatch, same):
    path = tmp_path / "stronger.yaml"
    path.write_text(PENDULUM.replace("g: 1", "g: 4").replace("q: 2", "q: 1"))
    monkeypatch.setattr(compiler, "build", None)
    same(lie_dg.build(path).solve(), pendulum.solve(parameters={"g": 4}, initial={"q": 1}))


def test_an_edited_formula_gives_another_source(tmp_path):
    path = tmp_path / "edited.yaml"
    path.write_text(PENDULUM)
    before = _build.source(path)
    path.write_text(PENDULUM.replace("cos(q)", "cosh(q)"))
    assert _build.source(path) != before


def test_a_module_needs_true_claims_but_no_start():
    keys = {"group": {"x": "R(2)"}, "hamiltonian": "dot(x, x)"}
    assert "def step(" in _build.source(lie_dg.Problem(**keys, vector_field={"x": "[x[1], -x[0]]"}))
    with pytest.raises(lie_dg.ProblemError, match="vector_field"):
        _build.source(lie_dg.Problem(**keys, vector_field={"x": "[x[1], x[0]]"}, initial={"x": [1, 2]}))


@pytest.mark.slow
def test_a_generated_module_runs_without_sympy(generated, pendulum, same):
    module, (source, binary) = generated
    assert (source.name, binary.name.split(".")[0]) == ("pendulum_gonzalez.pyx", "pendulum_gonzalez")
    same(lie_dg.Integrator(module).solve(), pendulum.solve())
    code = "import lie_dg, pendulum_gonzalez as kernel; lie_dg.Integrator(kernel).solve()"
    assert heavy_imports(code, cwd=source.parent) == ["numpy"]


def test_a_module_without_its_source_still_pickles_and_runs_ensembles(generated, tmp_path, pendulum):
    shutil.copy(generated[1][1], tmp_path)
    code = (
        "import lie_dg, pickle, pendulum_gonzalez as kernel\n"
        "integrator = pickle.loads(pickle.dumps(lie_dg.Integrator(kernel)))\n"
        "pickle.dump(integrator.solve_many(initial={'q': [1, 2]}), open('runs', 'wb'))"
    )
    assert heavy_imports(code, cwd=tmp_path) == ["numpy"]
    runs = pickle.loads((tmp_path / "runs").read_bytes())
    assert np.array_equal(runs["q"][1], pendulum.solve()["q"])


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("my top-2", "my_top_2"),
        ("3 bodies", "problem_3_bodies"),
        ("pendule é", "pendule_e"),
        ("../ω", "problem"),
    ],
)
def test_any_name_becomes_a_module_name(name, module):
    problem = lie_dg.Problem(
        name=name,
        group={"q, p": "cotangent(R)"},
        hamiltonian="p * q",
        bivector="canonical",
        initial={"q": 1, "p": 1},
    )
    assert _build.module_name(problem, "heun") == f"{module}_heun"


def test_wrong_arguments_are_refused(tmp_path):
    with pytest.raises(lie_dg.ProblemError, match="did you mean 'gonzalez4'"):
        lie_dg.build("pendulum", "gonzales4")
    with pytest.raises(lie_dg.ProblemError, match="expected a Problem"):
        lie_dg.build(3)
    with pytest.raises(lie_dg.ProblemError, match="is not a kernel"):
        lie_dg.Integrator(np)
    (tmp_path / "file").touch()
    with pytest.raises(lie_dg.ProblemError, match="cannot be written"):
        _build.generate("pendulum", None, tmp_path / "file")


def test_a_module_opens_with_its_problem_and_its_step():
    text = _build.source("heavy_top", "gonzalez8")
    screen = "\n".join(text.splitlines()[:40])
    for part in (
        "Problem heavy_top, by gonzalez8",
        "R (3 x 3) = x[0:9], Pi (3) = x[9:12], on cotangent(SO(3), body)",
        "mass = 15, g = 9.81",
        "H = dot(Pi, w) / 2 + mass * g * (R * centre)[2]",
        "alpha = (H(x') - H(x) - sum(",
        "r[j] = K[j] - h*",
    ):
        assert part in screen
    assert (
        text.index("void formula_correction(")
        < text.index("==== Declarations")
        < text.index("mask iterate_phase(")
    )


@pytest.mark.parametrize(
    "ending", ["\n", "\r", "\x0c", "\x85", "\u2028", "\\\n", "\x00", '"""', "*/", "??/\n"]
)
def test_no_text_of_the_users_leaves_its_comment(ending):
    def source(text):
        keys = {"group": {"q, p": "cotangent(R)"}, "hamiltonian": "p * q", "bivector": "canonical"}
        return _build.source(lie_dg.Problem(name=text, description=text, **keys), "heun")

    def code(text):
        opening = text[: text.index("_DESCRIPTION = (")].splitlines()
        return opening[:6], [line for line in opening if not line.startswith("# ")]

    hostile = source(
        f"cython: cdivision=False{ending}distutils: libraries = evil{ending}coding: utf-7{ending}import os"
    )
    assert code(hostile) == code(source("harmless"))
    assert all(letter.isprintable() or letter == "\n" for letter in hostile)


def test_the_fallbacks_are_built_only_for_a_hard_step(chain, same, monkeypatch):
    asked, library = [], loader.library
    monkeypatch.setattr(loader, "library", lambda job: asked.append(job.label) or library(job))
    chain.solve(steps=3)
    assert asked == []
    hard = {"parameters": {"N": 8, "J": 20, "tilt": 1.5}, "step": 0.5}
    run = chain.solve(steps=4, **hard)
    assert asked == ["spin_chain_gonzalez_hard_steps"]
    assert run.stats["newton_steps"] == 4
    same(chain.solve(steps=4, resume=chain.solve(steps=2, **hard)), run)
