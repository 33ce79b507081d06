"""The NumPy interpreter's matrix routines and ragged loops, against SciPy and plain sums."""

import numpy as np
import pytest
import scipy.linalg
from reading_tools import CHAIN, problem_of, values_at

from lie_dg._evaluation.interpreter import Program
from lie_dg.codegen.graph import arrays, matrix
from lie_dg.codegen.program import serialise
from lie_dg.codegen.reading.formulas.scope import stored
from lie_dg.codegen.system.dynamics import Dynamics


@pytest.mark.parametrize("name", ["exp", "dexp", "dexp_inverse"])
def test_matrix_function(name):
    batch = np.random.default_rng(0).normal(size=(3, 3, 4)) * [1e-8, 0.1, 1, 3]
    nodes = matrix.matrix_function(name, stored(arrays.source("state", "a"), (3, 3)), matrix.eye(3))
    found = Program(serialise({"f": nodes.flat})).evaluate("f", {("state", "a"): batch})
    for k, a in enumerate(np.moveaxis(batch, -1, 0)):
        exp, dexp = np.hsplit(scipy.linalg.expm(np.block([[a, np.eye(3)], [np.zeros((3, 6))]]))[:3], 2)
        expected = {"exp": exp, "dexp": dexp, "dexp_inverse": np.linalg.inv(dexp)}[name]
        np.testing.assert_allclose(np.reshape(found, (3, 3, 4))[..., k], expected, rtol=1e-11, atol=1e-14)


def test_the_gradient_of_a_triangular_nest():
    text = "sum(q[i] * q[j]**2 * q[k]**3 for i in range(N) for j in range(i) for k in range(j, i))"
    problem = problem_of(CHAIN, hamiltonian=text)
    q, expected = problem._setup.resolve().initial["q"], np.zeros(5)
    triples = [(i, j, k) for i in range(5) for j in range(i) for k in range(j, i)]
    for i, j, k in triples:
        np.add.at(expected, [i, j, k], q[i] * q[j] ** 2 * q[k] ** 3 * np.array([1, 2, 3]) / q[[i, j, k]])
    np.testing.assert_allclose(
        -values_at(problem, Dynamics(problem._model()).field[0])[:, 1], expected, rtol=4e-15
    )
