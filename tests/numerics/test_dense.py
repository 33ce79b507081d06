"""Large matrices stay loops. Each way to write a pendulum of many links is held against NumPy's equations."""

import re
import warnings

import numpy as np
import pytest
import sympy
from test_mechanics import chain_rates
from witnesses import by_scipy, flat

import lie_dg
from lie_dg._evaluation.interpreter import Program
from lie_dg._recipe import Recipe
from lie_dg.codegen.program import serialise

slow = pytest.mark.slow
MASSES = "[[(n - max(i, j)) * cos(a[i] - a[j]) for j in range(n)] for i in range(n)]"
ARMS = "[[{}(a[j]) if j <= i else 0 for j in range(n)] for i in range(n)]"
WAYS = {
    "matrix": ("lagrangian", "w.T / 2 * M * w"),
    "speeds": (
        "lagrangian",
        "sum(norm(sum([cos(a[j]), sin(a[j])] * w[j] for j in range(i + 1)))**2 for i in range(n)) / 2",
    ),
    "arms": ("lagrangian", "(dot(X * w, X * w) + dot(w, Y.T * Y * w)) / 2"),
    "solve": ("hamiltonian", "dot(w, solve(M, w)) / 2"),
    "inverse": ("hamiltonian", "dot(inv(3 * M / 2 + eye(n) - M - eye(n)), outer(w, w)) / 4"),
    "determinant": ("hamiltonian", "(det(M + outer(w, w)) / det(M) - 1) / 2"),
}


def pendulum(way, n):
    key, kinetic = WAYS[way]

    def sized(text):
        return re.sub(r"\bn\b", str(n), text)

    named = {"M": MASSES, "X": ARMS.format("cos"), "Y": ARMS.format("sin")}
    lift = " + sum((n - i) * cos(a[i]) for i in range(n))"
    keys = {key: sized(kinetic + lift)}
    if key == "hamiltonian":
        keys = {key: sized(f"{kinetic} - (0{lift})"), "bivector": "canonical"}
    return lie_dg.Problem(
        group={"a, w": f"{'tangent' if key == 'lagrangian' else 'cotangent'}(R({n}))"},
        define={name: sized(text) for name, text in named.items() if name in kinetic},
        initial={"a": np.linspace(0.9, -0.4, n), "w": np.zeros(n)},
        **keys,
    )


def lines(problem):
    return Recipe(problem, "ambient16", "links").files(False)["kernel.h"].count("\n")


@slow
@pytest.mark.parametrize("way", WAYS)
def test_a_pendulum_of_many_links(way):
    run = lie_dg.solve(pendulum(way, 20), until=2)
    assert np.abs(run["a"][-1] - by_scipy(chain_rates, flat(run, "aw", 0), 2)[:20]).max() < 1e-10
    assert run.stats["relative_energy_error"] < 1e-13


@slow
@pytest.mark.parametrize("way", WAYS)
def test_the_source_grows_with_the_links_and_not_with_the_entries(way):
    assert lines(pendulum(way, 40)) < 2.2 * lines(pendulum(way, 20))


@slow
@pytest.mark.parametrize("way", ["solve", "determinant", "matrix"])
def test_newtons_method_differentiates_the_loops(way):
    integrator = lie_dg.build(pendulum(way, 20), "gonzalez")
    plain, newton = (integrator.solve(step=0.02, steps=20, solver=one) for one in ("fixed_point", "newton"))
    np.testing.assert_allclose(flat(newton, "aw"), flat(plain, "aw"), rtol=0, atol=1e-11)
    assert newton.stats["iterations"] < plain.stats["iterations"]


@slow
def test_a_lagrangian_that_sympy_wrote_out():
    a, w = lie_dg.variable("a, w", "tangent(R(20))")
    across = up = height = lagrangian = 0
    for k in range(20):
        across, up = across + sympy.cos(a[k]) * w[k], up + sympy.sin(a[k]) * w[k]
        height -= sympy.cos(a[k])
        lagrangian += (across**2 + up**2) / 2 - height
    problem = lie_dg.Problem(group={"a, w": "tangent(R(20))"}, lagrangian=lagrangian)
    run = lie_dg.solve(problem, until=2, initial={"a": np.linspace(1, 0, 20), "w": np.cos(np.arange(20)) / 3})
    assert np.abs(flat(run, "aw") - by_scipy(chain_rates, flat(run, "aw", 0), 2)).max() < 1e-9


@slow
def test_large_matrices_of_parameters_in_an_ensemble():
    from scipy.linalg import expm

    n, random = 70, np.random.default_rng(3)
    roots = random.normal(size=(3, n, n)) / n
    masses, stiffness, start = (
        np.eye(n) + roots @ roots.swapaxes(1, 2),
        roots[0].T @ roots[0] * n,
        random.normal(size=n),
    )
    problem = lie_dg.Problem(
        group={"q, p": f"cotangent(R({n}))"},
        parameters={"M": np.eye(n), "K": stiffness},
        hamiltonian="dot(p, solve(M, p)) / 2 + dot(q, K * q) / 2",
        bivector="canonical",
        initial={"q": start, "p": np.zeros(n)},
    )
    assert lines(problem) < 20_000
    runs = lie_dg.build(problem, "ambient16").solve_many(parameters={"M": masses}, until=3)
    for k, mass in enumerate(masses):
        flow = expm(3 * np.block([[0 * mass, np.linalg.inv(mass)], [-stiffness, 0 * mass]]))
        np.testing.assert_allclose(runs.member(k)["q"][-1], flow[:n, :n] @ start, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "entry",
    [
        "sin(a[i] + a[j]) / (i - j) if i != j else 1",
        "cos(a[i] * a[j + 1]) if j / 2 < 6.5 else cos(a[i] - 2 * a[j])",
        "cos(a[i] - a[j]) * norm(a[: i + 1])",
        "sin(-a[j]) * sin(a[j] - a[i - 1]) if i > 0 else exp(a[j])",
    ],
)
def test_a_list_has_the_same_entries_as_a_loop(entry):
    problem = lie_dg.Problem(
        group={"a": "R(14)"},
        vector_field=f"[[{entry} for j in range(14)] for i in range(14)] * a",
    )
    a = np.cos(np.arange(14.0))
    names = {"a": a, "sin": np.sin, "cos": np.cos, "exp": np.exp, "norm": np.linalg.norm}
    wanted = np.array([[eval(entry, names | {"i": i, "j": j}) for j in range(14)] for i in range(14)]) @ a
    program = Program(serialise({"field": list(problem._model().vector_field[0])}))
    found = program.evaluate("field", {("state", "a"): a[:, None]})
    np.testing.assert_allclose(np.ravel(found), wanted, rtol=0, atol=1e-13)


def test_a_huge_problem_is_refused_and_a_large_one_announced():
    def rotor(n):
        return lie_dg.Problem(
            group={"R, m": f"cotangent(SO({n}), body)"},
            hamiltonian="dot(m, m) + trace(R)",
            bivector="canonical",
        )

    with pytest.raises(lie_dg.ProblemError, match="too large to build"):
        lie_dg.build(rotor(32))
    with (
        pytest.raises(lie_dg.Notice, match=r"will take about \d+ min"),
        warnings.catch_warnings(action="error"),
    ):
        lie_dg.build(rotor(20))


@slow
def test_the_report_leaves_the_loops_out():
    assert "comes from loops over a large matrix" in str(lie_dg.derive(pendulum("solve", 20), "gonzalez"))
