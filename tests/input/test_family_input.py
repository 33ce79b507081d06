"""Families, tables and loops, against sums written in NumPy."""

import numpy as np
import pytest
from reading_tools import CHAIN, admit, energy, problem_of, values_at

from lie_dg import ProblemError, load
from lie_dg.codegen.system.dynamics import Dynamics

q = np.arange(5.0) ** 2 + 1
PAIRS = sum(1 / (a - b) ** 2 for a in q for b in q if a != b)
BONDS = [[0, 1], [3, 1], [4, 2]]
TABLES = {"N": 5, "bonds": BONDS, "mass": [1, 2, 3, 4, 5]}


def field(problem):
    return values_at(problem, Dynamics(problem._model()).field[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(q[i] * q[(i + 1) % N] for i in range(N))", q @ np.roll(q, 1)),
        ("sum(q[i] * q[j] for i in range(N) for j in range(i))", np.tril(np.outer(q, q), -1).sum()),
        ("sum(q[i] * sum(q[j] for j in range(N)) for i in range(N))", q.sum() ** 2),
        ("sum(1 / (q[i] - q[j])**2 for i in range(N) for j in range(N) if j != i)", PAIRS),
        ("sum(q[i] * q[i + 1] for i in range(N) if i < N - 1 and q[i] > 0)", q[:-1] @ q[1:]),
        ("sum(q[i] * (q[i - 1] if i > 0 else 0) for i in range(N))", q[:-1] @ q[1:]),
        ("sum(q[i] * q[j] for i, j in bonds)", sum(q[i] * q[j] for i, j in BONDS)),
        ("sum(q[bonds[b, 0]] * b for b in range(len(bonds)))", q[3] + 2 * q[4]),
        ("sum(q[i] for i in range(N) if mass[i] > 2.5)", q[2:].sum()),
        ("sum(x**2 for x in q) + sum(2 * q - mass) + q[-1] + q[0]", q @ q + 2 * q.sum() - 15 + 18),
    ],
)
def test_sum(text, expected):
    problem = problem_of(CHAIN, parameters=TABLES, hamiltonian=text)
    assert energy(problem) == pytest.approx(expected, rel=1e-14)
    assert admit(problem)[1] == []


def test_only_parameters_read_row_by_row_are_tables():
    problem = problem_of(
        CHAIN,
        parameters={**TABLES, "axis": [1, 2], "weights": [1, 2], "unused": 1},
        hamiltonian="sum(mass[i] * q[j] for i, j in bonds) * norm(axis) / det(diag([w for w in weights]))",
    )
    found = {one.name: (one.table, one.shape) for one in problem._model().parameters}
    assert found == {
        "N": (False, ()),
        "bonds": (True, (2,)),
        "mass": (True, ()),
        "axis": (False, (2,)),
        "weights": (False, (2,)),
    }
    assert energy(problem, parameters={"bonds": [[1, 2]], "axis": [3, 4]}) == 2 * 5 * 5 / 2
    assert energy(problem, parameters={"bonds": []}) == 0


def test_a_table_may_follow_the_number_of_sites():
    parameters = {"N": 5, "bonds": "[[i, i + 1] for i in range(N - 1)]"}
    problem = problem_of(CHAIN, parameters=parameters, hamiltonian="sum(q[j] - q[i] for i, j in bonds)")
    assert energy(problem, parameters={"N": 11}) == 100


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("sum(q[i + 1] for i in range(N))", {}, r"q\[i \+ 1\]: the index 5 is out of range for 5"),
        ("sum(q[i - 1] for i in range(N))", {}, "the index -1"),
        ("sum(q[j] for i, j in bonds)", {"bonds": [[0, 7]]}, "the index 7"),
        ("sum(q[j] for i, j in bonds)", {"bonds": [[0, 1.5]]}, "whole numbers"),
        ("sum(mass[i] * q[i] for i in range(N))", {"N": 6}, r"mass\[i\]: the index 5"),
        ("q[3]", {"N": 2}, "the index 3"),
        ("sum(q[i % (N - 5)] for i in range(N))", {}, "divisor"),
        ("sum(q[(i * j) // (N - 1) + 1] for i in range(N) for j in range(N))", {"N": 2500}, "the index 2500"),
        ("q[0]", {"N": 0}, "0 sites"),
        ("q[0]", {"N": 10**9}, "limit"),
    ],
)
def test_an_index_out_of_range_is_refused(text, parameters, message):
    with pytest.raises(ProblemError, match=message):
        admit(problem_of(CHAIN, parameters=TABLES, hamiltonian=text), parameters=parameters)


@pytest.mark.parametrize(
    "rates",
    [{"q[i]": "grad(H, p[i])", "p[i]": "-grad(H, q[i])"}, {"q": "2 * p", "p": "-grad(H, q)"}],
)
def test_grad_by_a_site(rates):
    define = {"H": "sum(p[i]**2 + q[i] * q[(i + 1) % N] for i in range(N))"}
    problem = problem_of(CHAIN, define=define, hamiltonian="H", bivector=None, vector_field=rates)
    np.testing.assert_allclose(
        field(problem).T, [2 / np.arange(1, 6), -np.roll(q, 1) - np.roll(q, -1)], rtol=4e-15
    )
    assert admit(problem)[1] == []


def test_an_output_for_each_site():
    problem = problem_of(
        CHAIN, define={"e[i]": "q[i] * p[i]"}, outputs={"twice": "2 * e", "c[i]": "[e[i], i]"}
    )
    twice, c = problem._model().outputs
    assert twice.count is c.count is problem._model().factors[0].count
    np.testing.assert_allclose(values_at(problem, c.value).T, [q / np.arange(1, 6), range(5)], rtol=4e-15)


def test_the_vortices_move_by_the_law_of_biot_and_savart():
    problem = load("sphere_vortices")
    start = problem._setup.resolve()
    x, strength = start.initial["x"], start.parameters["strength"]
    expected = [
        sum(strength[j] * np.cross(x[j], x[i]) / (1 - x[i] @ x[j]) for j in range(5) if j != i) / (4 * np.pi)
        for i in range(5)
    ]
    np.testing.assert_allclose(field(problem), expected, atol=1e-15, rtol=0)


def test_the_magnet_is_a_periodic_square_lattice():
    s = np.random.default_rng(1).normal(size=(5, 5, 3))
    exchange = (s * (np.roll(s, 1, 0) + np.roll(s, 1, 1))).sum()
    expected = -exchange - (0.3 * s[..., 2] ** 2 + 0.05 * s[..., 2]).sum()
    found = energy(load("magnet_2d"), parameters={"L": 5}, initial={"s": s.reshape(-1, 3)})
    assert found == pytest.approx(expected, rel=1e-13)


def test_the_poincare_section_starts_at_the_chosen_energy():
    assert energy(load("henon_heiles"), parameters={"E": 0.1, "py0": 0.2}) == pytest.approx(0.1, rel=1e-14)
