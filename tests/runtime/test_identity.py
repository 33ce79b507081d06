"""A saved run knows its problem by what the formulas give."""

import dataclasses
import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lie_dg
from lie_dg.codegen.problem import shipped
from lie_dg.runtime.driver.identity import has_the_formulas

KEYS = {
    "group": {"q, p": "cotangent(R)"},
    "parameters": {"g": 1.5},
    "hamiltonian": "p**2 / 2 - g * cos(q)",
    "bivector": "canonical",
    "forces": {"p": "-0.1 * p + sin(t)"},
    "events": {"bottom": {"when": "q"}},
    "initial": {"q": 1, "p": 0},
}
RESPELLED = {"define": {"height": "2 * sin(q / 2)**2 - 1"}, "hamiltonian": "g * height + p * p / 2"}
OTHERS = {
    "hamiltonian": {"hamiltonian": "p**2 / 2 - g * cos(q) + 1e-7 * q"},
    "force": {"forces": {"p": "-0.1001 * p + sin(t)"}},
    "event": {"events": {"bottom": {"when": "q - 0.01"}}},
    "direction": {"events": {"bottom": {"when": "q", "direction": "up"}}},
    "name": {"events": {"low": {"when": "q"}}},
}


@functools.cache
def built(change=None):
    keys = RESPELLED if change == "respelled" else OTHERS.get(change, {})
    return lie_dg.build(lie_dg.Problem(**KEYS | keys), "ambient4")


def saved(folder, with_formulas):
    run = built().solve(step=0.1, until=10)
    if not with_formulas:
        # As an earlier release saved it.
        contents = run._contents()
        contents.origin = dataclasses.replace(contents.origin, formulas=None)
        run = lie_dg.Solution(contents)
    run.save(folder / "run.npz")
    return folder / "run.npz"


@pytest.mark.parametrize("with_formulas", [True, False])
def test_another_spelling_resumes(tmp_path, with_formulas):
    whole = built().solve(step=0.1, until=20)
    parts = built("respelled").solve(resume=saved(tmp_path, with_formulas), until=20)
    assert_allclose(parts["q"], whole["q"], rtol=0, atol=1e-12)
    assert_allclose(parts.events["bottom"].t, whole.events["bottom"].t, rtol=0, atol=1e-12)


@pytest.mark.parametrize("with_formulas", [True, False])
@pytest.mark.parametrize(
    "change", [name if name == "force" else pytest.param(name, marks=pytest.mark.slow) for name in OTHERS]
)
def test_another_problem_is_refused(tmp_path, change, with_formulas):
    with pytest.raises(lie_dg.ProblemError, match="another problem"):
        built(change).solve(resume=saved(tmp_path, with_formulas), until=20)


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped())
def test_the_formulas_of_each_shipped_problem_can_be_compared(name):
    run = lie_dg.solve(name, steps=3)._contents()
    formulas = run.origin.formulas
    # An unused node makes it another program.
    same = {**formulas, "nodes": [*formulas["nodes"], ["number", 1.0, [], []]]}
    assert has_the_formulas(run, dataclasses.replace(run.origin, formulas=same), (), np.inf)
    key = "lagrangian" if formulas["roots"].get("lagrangian") else "hamiltonian"
    other = {**same, "roots": {**same["roots"], key: [len(formulas["nodes"])]}}
    assert not has_the_formulas(run, dataclasses.replace(run.origin, formulas=other), (), np.inf)


@pytest.mark.slow
def test_a_term_that_vanishes_for_the_first_member_counts():
    def sweep(sign, **options):
        keys = KEYS | {"hamiltonian": f"p**2 / 2 {sign} g * cos(q)"}
        integrator = lie_dg.build(lie_dg.Problem(**keys), "ambient4")
        return integrator.solve_many(step=0.1, until=1, parameters={"g": [0, 1]}, **options)

    with pytest.raises(lie_dg.ProblemError, match="another problem"):
        sweep("+", resume=sweep("-"))


@pytest.mark.slow
def test_a_force_added_to_an_older_run_is_refused():
    keys = {key: value for key, value in KEYS.items() if key != "forces"}
    contents = lie_dg.solve(lie_dg.Problem(**keys), "ambient4", step=0.1, until=1)._contents()
    contents.origin = dataclasses.replace(contents.origin, formulas=None)
    later = lie_dg.Problem(**keys, forces={"p": "1 if t > 3 else 0"})
    with pytest.raises(lie_dg.ProblemError, match="another problem"):
        lie_dg.solve(later, resume=lie_dg.Solution(contents), until=5)
