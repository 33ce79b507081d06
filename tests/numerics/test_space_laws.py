"""One suite of laws, run on every space, at ordinary increments and near the identity."""

import functools

import numpy as np
import pytest
from catalogue import BASES as REAL_BASES
from catalogue import DECLARED, MANIFOLDS, UNITARY, element, traceless
from graph_values import call

import lie_dg
from lie_dg.codegen import spaces
from lie_dg.codegen.graph.derivatives import calculus

BASES = REAL_BASES | UNITARY
BUNDLES = [f"cotangent({g}, {frame})" for g in BASES if "L(4)" not in g for frame in ("body", "spatial")]
GROUPS = [
    "R",
    "R(2, 3)",
    "C(2)",
    "cotangent(C)",
    "cotangent(R(2))",
    *BASES,
    *BUNDLES,
    "cotangent(GL(3), canonical)",
]
# Smaller groups of the same kinds cover the bundles of these.
LARGE = tuple(f"cotangent({group}," for group in ("SO(4)", "GL(3)", "SL(3)", "U(2)", "SU(3)"))
GROUPS = [
    pytest.param(name, marks=pytest.mark.slow) if name.startswith(LARGE) and "canonical" not in name else name
    for name in GROUPS
]
SIZES = [0.3, 1e-4, 1e-9, 0]


@functools.cache
def space_of(name):
    key = "x, m" if name.startswith("cotangent") else "x"
    problem = lie_dg.Problem(
        spaces=DECLARED,
        group={key: name},
        hamiltonian="0",
        vector_field={k: f"0 * {k}" for k in key.split(", ")},
    )
    return problem._model().factors[0].space


def sample(name, size):
    """The space, a point of it, a tangent vector of that size and one of size 1."""
    space, random = space_of(name), np.random.default_rng(len(name))
    group = name.removeprefix("cotangent(").split(",")[0]
    if name in MANIFOLDS:
        x = MANIFOLDS[name][2]
    elif group in BASES:
        y, m = 0.5 * random.normal(size=(2, len(BASES[group])))
        x = np.concatenate([element(group, y).ravel(), traceless(group, m)])[: space.size]
    else:
        x = random.normal(size=space.size)
    y, v = (call(space.tangent_part, x, raw) for raw in random.normal(size=(2, space.dimension)))
    return space, x, size * y, v


def assert_equal(a, b):
    np.testing.assert_allclose(a, b, rtol=0, atol=3e-14 * max(1, np.abs(b).max()))


@pytest.mark.parametrize("name", [*GROUPS, *MANIFOLDS])
def test_laws_of_a_chart(name):
    for size in SIZES:
        space, c, y, v = sample(name, size)
        point, pushed = call(space.chart, c, y), call(space.push, c, y, v)
        assert call(space.defect, point) < 1e-14
        assert_equal(call(space.unpush, c, y, pushed), v)
        assert_equal(call(space.trivialise, point, call(space.velocity, point, pushed)), pushed)
        ahead, behind = (call(space.chart, c, y + sign * 1e-5 * v) for sign in (1, -1))
        np.testing.assert_allclose(
            call(space.velocity, point, pushed), (ahead - behind) / 2e-5, atol=2e-7, rtol=0
        )
        x = call(space.chart, c, -y / 2)
        assert_equal(call(space.centre, x, y), c)
        assert_equal(call(space.arrive, x, c, y), call(space.chart, c, y / 2))
    assert_equal(point, c)
    assert_equal(pushed, v)


@pytest.mark.parametrize("name", [*GROUPS, *MANIFOLDS])
def test_restoring_squares_the_defect(name):
    space, x, _, _ = sample(name, 0)
    assert_equal(call(space.restore, x), x)
    off = x + 1e-7 * np.random.default_rng(0).normal(size=len(x))
    assert call(space.defect, call(space.restore, off)) < 1e-11
    open_set = name.removeprefix("cotangent(").startswith(("R", "C", "GL"))
    assert call(space.defect, off) == 0 if open_set else call(space.defect, off) > 1e-9


@pytest.mark.parametrize("name", GROUPS)
def test_one_parameter_subgroups(name):
    for size in SIZES:
        space, c, y, _ = sample(name, size)
        assert_equal(call(space.chart, call(space.chart, c, 0.3 * y), 0.7 * y), call(space.chart, c, y))
        assert_equal(call(space.chart, call(space.chart, c, y), -y), c)
        assert_equal(call(space.push, c, y, y), y)


@pytest.mark.parametrize("name", BASES)
def test_laws_of_a_group(name):
    for size in SIZES:
        group, a, y, v = sample(name, size)
        b, c, times = call(group.exp, y), call(group.exp, v / 2), functools.partial(call, group.multiply)
        assert_equal(b, element(name, y).ravel())
        assert_equal(times(times(a, b), c), times(a, times(b, c)))
        assert_equal(times(a, call(group.invert, a)), call(group.exp, 0 * y))
        assert_equal(call(group.exp, call(group.adjoint, a, y)), times(times(a, b), call(group.invert, a)))
        bracket = call(
            lambda y, v, g=group: calculus.derivative(
                lambda x: g.adjoint(x, v), g.exp(0 * y), g.velocity(g.exp(0 * y), y)
            ),
            y,
            v,
        )
        assert_equal(call(group.ad, y) @ v, bracket)


@pytest.mark.parametrize(
    ("basis", "cause"),
    [
        ([[[0, 1], [0, 0]], [[0, 0], [1, 0]]], r"not closed.*basis\[0\] and basis\[1\]"),
        (
            [[[1, 0], [0, 0]], [[0, 1], [0, 0]], [[0, 2], [0, 0]]],
            r"dependent: basis\[2\] follows from basis\[1\];",
        ),
        ([[[1, 0], [0, 0]], [[0, 0], [0, 0]]], r"basis\[1\] of G is zero"),
    ],
)
def test_a_bad_basis_is_refused(basis, cause):
    with pytest.raises(spaces.SpaceError, match=cause):
        spaces.declared_group("G", np.array(basis, float))
