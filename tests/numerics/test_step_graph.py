"""What is generated from the graph of a step, and what a method says that it leaves out."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest

import lie_dg
from lie_dg import codegen, templates


def test_the_solver_calls_only_functions_that_can_be_generated():
    # A misspelt name would compile, to a trap.
    text = "".join(path.read_text() for path in Path(codegen.__path__[0]).rglob("*.py"))
    quoted = set(re.findall(r'"(\w+)"', text))
    quoted |= {f"{name}_slope" for name in quoted}
    quoted |= {f"{kind}_{part}" for kind in ("time", "state") for part in ("arguments", "clearances")}
    assert len(templates.called_formulas()) > 40
    assert set(templates.called_formulas()) <= quoted


@pytest.mark.slow
def test_newtons_method_takes_a_field_that_does_not_read_the_state():
    problem = lie_dg.Problem(group={"x": "R^N"}, parameters={"N": 3}, vector_field="cos(t)", initial={"x": 0})
    run = lie_dg.solve(problem, "gonzalez8", step=0.1, until=2, solver="newton")
    np.testing.assert_allclose(run["x"][-1], np.sin(2), rtol=1e-13)


@pytest.mark.parametrize(
    ("problem", "dropping", "keeping", "text"),
    [
        ("momentum_sphere", "gonzalez4", "gonzalez", "discrete_bivector: gonzalez4 does not use it"),
        pytest.param("spherical_pendulum", "avf", "gonzalez", "avf does not average", marks=pytest.mark.slow),
    ],
)
def test_what_a_fixed_step_leaves_out_gets_a_notice(problem, dropping, keeping, text):
    with pytest.warns(lie_dg.Notice, match=text):
        lie_dg.solve(problem, dropping, step=0.01, until=0.1)
    with warnings.catch_warnings(action="error"):
        lie_dg.solve(problem, keeping, step=0.01, until=0.1)
