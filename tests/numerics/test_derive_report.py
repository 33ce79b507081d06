"""What `derive` prints: short, in the user's names, and for every kind of problem."""

import pytest

import lie_dg
from lie_dg.codegen.problem import shipped

SECTIONS = ("differential", "bivector", "correction", "residual", "jacobian")


@pytest.mark.parametrize("name", shipped())
def test_every_shipped_problem_is_shown_briefly(name):
    formulas = lie_dg.derive(name)
    text, latex = str(formulas), formulas.latex()
    assert all(section in text.lower() for section in SECTIONS)
    assert len(text) < 20_000
    assert latex.count("{") == latex.count("}")
    assert latex.count(r"\begin") == latex.count(r"\end") > 0


@pytest.mark.parametrize("method", ["heun", "midpoint", "avf", "gonzalez6", "avf4", "collocation4"])
def test_every_family_of_methods_is_shown_in_the_names_of_the_file(method):
    text = str(lie_dg.derive("pendulum", method))
    assert text.startswith(f"pendulum, {method}")
    assert "g*sin(q)" in text.replace(" ", "")
