"""Each row of the table of operations means the same in SymPy, in the interpreter and in a kernel."""

import functools
from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy

import lie_dg
from lie_dg._evaluation.interpreter import Program
from lie_dg._evaluation.operations import FAMILIES, FUNCTIONS, OPERATIONS
from lie_dg.codegen.graph import index, matrix, real
from lie_dg.codegen.graph.derivatives import rules
from lie_dg.codegen.graph.derivatives.forward import tangents
from lie_dg.codegen.graph.derivatives.reverse import Gradient
from lie_dg.codegen.graph.node import make
from lie_dg.codegen.model import Quantity
from lie_dg.codegen.program import serialise

DATA = {"scale": [-0.25], "stumpff": [0, 1, 2, 5], **{name: [0, 1, 2] for name in FAMILIES}}
CASES = [("function", name) for name in FUNCTIONS]
CASES += [(op, data) for op in OPERATIONS if op != "as_slope" for data in DATA.get(op, [None])]
#: Two reals, then two whole numbers. Each function's domain holds at least one of them.
POINTS = [(0.37, 0.81, 7, 3), (-0.62, 0.29, -7, 2), (1.9, -1.3, 2, 2), (7.3, 2.2, 0, 5), (0.5, 0.5, 3, 8)]
SYMBOLS = [*sympy.symbols("a b", real=True), *sympy.symbols("i j", integer=True)]


def signature(op, data):
    return (FUNCTIONS[data] if op == "function" else OPERATIONS[op]).signature


def arguments(kinds, reals, conditions, integers):
    pools = {"real": iter(reals), "bool": iter(conditions), "int": iter([*integers, integers[0]])}
    return [next(pools[kind]) for kind in kinds]


@functools.cache
def bench():
    """A problem whose outputs are, for each case: the value, its forward slopes and its reverse slopes."""
    problem = lie_dg.Problem(
        group={"x": "R(2)"},
        parameters={"n": [1, 1]},
        hamiltonian="dot(x, x)",
        bivector=[[0, 1], [-1, 0]],
        outputs={"used": "n"},
        initial={"x": [1, 1]},
    )
    model, outputs = problem._model(), []
    reals, integers = model.factors[0].point(), [index.to_index(node) for node in model.outputs[0].value]
    conditions = [real.less(*reals), real.less(1, reals[0])]
    for k, (op, data) in enumerate(CASES):
        *kinds, result = signature(op, data)
        node = make(op, result, *arguments(kinds, reals, conditions, integers), data=data)
        node = {"real": node, "bool": real.select(node, 1, 0), "int": index.to_real(node)}[result]
        forward = [tangents([node], {one: real.ONE})[0] for one in reals]
        reverse = map(Gradient([(node, real.ONE)], reals).by_real, reals)
        outputs.append(Quantity(f"case{k}", matrix.array([node, *forward, *reverse])))
    problem._finished, problem._digest = replace(model, outputs=tuple(outputs)), "the table of operations"
    return lie_dg.build(problem, "gonzalez8"), outputs


def by_sympy(op, data, point):
    """The value of the SymPy form and its slopes by differences in 40 digits, or None outside its domain."""
    a, b, *integers = SYMBOLS
    form = rules.formula(op, data, *arguments(signature(op, data)[:-1], [a, b], [a < b, a > 1], integers))
    if signature(op, data)[-1] == "bool":
        form = sympy.Piecewise((1, form), (0, True))

    def stumpff(k, u):
        return sympy.hyper([1], [(k + 1) / 2, k / 2 + 1], -u / 4) / sympy.factorial(k)

    def value(*reals):
        given = [*(sympy.Float(x, 50) for x in reals), *map(sympy.Integer, point[2:])]
        return form.replace(rules.Stumpff, stumpff).subs(dict(zip(SYMBOLS, given, strict=True))).evalf(40)

    with mpmath.workdps(50):
        x, y, step = mpmath.mpf(point[0]), mpmath.mpf(point[1]), mpmath.mpf(1e-15)
        values = [
            value(x, y),
            value(x + step, y) - value(x - step, y),
            value(x, y + step) - value(x, y - step),
        ]
    return np.array(values, float) / [1, 2e-15, 2e-15] if all(v.is_real for v in values) else None


@pytest.mark.parametrize("case", range(len(CASES)), ids=[f"{op}-{data}" for op, data in CASES])
def test_an_operation_and_its_derivative(case):
    (integrator, outputs), (op, data), tested = bench(), CASES[case], 0
    program = Program(serialise({"": outputs[case].value}))
    for point in POINTS:
        if (expected := by_sympy(op, data, point)) is None:
            continue
        if op in ("larger", "frozen") or data == "tgamma" or signature(op, data)[-1] != "real":
            expected[1:] = 0
        # Where the two reals are equal, a comparison switches and a remainder jumps.
        compared = 1 if point[0] == point[1] else 5
        run = integrator.solve(steps=0, step=1, initial={"x": point[:2]}, parameters={"n": point[2:]})
        inputs = {("state", "x"): np.array([point[:2]]).T, ("parameter", "n"): np.array([point[2:]], float).T}
        for found in (run[f"case{case}"][0], np.ravel(program.evaluate("", inputs))):
            np.testing.assert_allclose(
                found[:compared], expected[[0, 1, 2, 1, 2]][:compared], rtol=3e-14, atol=1e-18
            )
        tested += 1
    assert tested


def test_the_functions_that_fill_the_lanes_are_accurate_over_their_range():
    names, random = ("sin", "cos", "exp", "log"), np.random.default_rng(0)
    problem = lie_dg.Problem(
        group={"x, y": "cotangent(R)"},
        hamiltonian="y**2",
        bivector="canonical",
        outputs={name: f"{name}({'y' if name in ('exp', 'log') else 'x'})" for name in names},
        initial={"x": 0, "y": 1},
    )
    integrator = lie_dg.build(problem, "heun")
    x = np.r_[random.uniform(-8, 8, 60), np.pi / 2 * np.arange(-20, 20), 10 ** random.uniform(-300, 30, 60)]
    y = np.r_[random.uniform(0.5, 2, 60), random.uniform(0, 709, 40), 10 ** random.uniform(-310, 0, 60)]
    runs = integrator.solve_many(step=1, steps=0, initial={"x": x, "y": y})
    with mpmath.workdps(60):
        for name in names:
            true = [float(getattr(mpmath, name)(a)) for a in (y if name in ("exp", "log") else x)]
            np.testing.assert_allclose(runs[name][:, 0], true, rtol=2.0**-51, atol=0, err_msg=name)


q, p = (sympy.Matrix(sympy.symbols(f"{name}0:2", real=True)) for name in "qp")
HAMILTONIANS = [
    p.dot(p) / 2 - 1 / sympy.sqrt(q.dot(q)) + sympy.atan2(q[1], q[0]) * sympy.tanh(p[0] * q[1]) ** 3,
    sympy.exp(-q[0] * p[1]) * sympy.log(1 + q.dot(q)) / (2 + sympy.cos(p[0]))
    + q[0] ** p[1]
    + sympy.erf(q[1]),
    (p.T * sympy.Matrix([[2, sympy.sin(q[0])], [sympy.sin(q[0]), 3 + q[1] ** 2]]).inv() * p)[0]
    + sympy.Piecewise((q[0] ** sympy.Rational(5, 2), q[0] > q[1]), (sympy.asinh(q[1]) * abs(q[0] - 2), True)),
]


@pytest.mark.parametrize("energy", HAMILTONIANS, ids=["orbit", "powers", "mass matrix"])
def test_a_whole_hamiltonian_agrees_with_sympys_own_derivative(energy):
    variables = [q[0], p[0], q[1], p[1]]
    problem = lie_dg.Problem(
        group={"q0, p0": "cotangent(R)", "q1, p1": "cotangent(R)"},
        hamiltonian=energy,
        bivector="canonical",
        outputs={"slopes": f"[{', '.join(f'grad(whole, {name})' for name in variables)}]"},
        define={"whole": energy},
        initial=dict.fromkeys(map(str, variables), 1),
    )
    integrator, derived = lie_dg.build(problem, "heun"), lie_dg.derive(problem).differential
    for values in np.random.default_rng(0).uniform(0.2, 1.7, (6, 4)):
        at = dict(zip(variables, values, strict=True))
        expected = np.array([sympy.diff(energy, name).evalf(30, subs=at) for name in variables], float)
        run = integrator.solve(step=1, steps=0, initial={str(name): value for name, value in at.items()})
        for found in (run["slopes"][0], np.array(derived.evalf(30, subs=at), float).ravel()):
            np.testing.assert_allclose(found, expected, rtol=0, atol=2e-15 * max(1, np.abs(expected).max()))
