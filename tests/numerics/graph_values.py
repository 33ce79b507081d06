"""Numbers from graphs without loops, by SciPy and mpmath, to test formulas without compiling."""

import math
import operator

import mpmath
import numpy as np
from scipy.linalg import expm

from lie_dg.codegen.graph import arrays, matrix
from lie_dg.codegen.graph.node import walk


def stumpff(k, u):
    return float(mpmath.hyp1f2(1, (k + 1) / 2, k / 2 + 1, -u / 4) / mpmath.factorial(k))


def dexp(a):
    return expm(np.block([[a, np.eye(len(a))], [0 * a, 0 * a]]))[: len(a), len(a) :]


def matrix_function(data, a, v, _):
    name, n, m, _ = data
    f = (expm if name == "exp" else dexp)(np.reshape(a, (n, n)))
    return ((np.linalg.inv(f) if name == "dexp_inverse" else f) @ np.reshape(v, (n, m))).ravel()


def solve(shape, a, b):
    a = np.reshape(a, (shape[0],) * 2)
    return [*np.linalg.solve(a, np.reshape(b, shape)).ravel(), np.linalg.det(a)]


PLAIN = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "abs")},
    **{"less": operator.lt, "at_most": operator.le, "equal": operator.eq, "load": operator.getitem},
    **{"and": operator.and_, "or": operator.or_, "not": operator.not_, "larger": max, "frozen": float},
    **{"sqrt": math.sqrt, "norm": math.sqrt, "rsqrt": lambda a: a**-0.5 if a else math.inf},
    "reciprocal": lambda a: 1 / a if a else math.inf,
    "select": lambda condition, a, b: a if condition else b,
    "pack": lambda *values: values,
    "cotangent_rest": lambda u: (stumpff(3, u) / 2 - stumpff(4, u)) / stumpff(2, u),
}
WITH_DATA = {"scale": operator.mul, "stumpff": stumpff, "solve": solve, "matrix_function": matrix_function}


def values_of(nodes, known):
    known = dict(known)
    for node in walk(nodes, lambda node: node not in known and node.op != "settle"):
        if node in known:
            continue
        if node.op == "settle":
            guess, following, _, carry = node.args
            (known[node],) = values_of([guess], known)
            for _ in range(8):
                (known[node],) = values_of(
                    [following], {k: v for k, v in known.items() if not k.free} | {carry: known[node]}
                )
            continue
        args = [known[arg] for arg in node.args]
        if node.op in WITH_DATA:
            known[node] = WITH_DATA[node.op](node.data, *args)
        else:
            known[node] = PLAIN[node.op](*args) if args else node.data
    return [known[node] for node in nodes]


def call(function, *vectors):
    """`function`, which takes and gives nodes, of vectors of numbers."""
    sources = [arrays.source("argument", str(k)) for k in range(len(vectors))]
    result = np.asarray(function(*(matrix.entries(s, len(v)) for s, v in zip(sources, vectors, strict=True))))
    known = {
        source: [float(value) for value in vector] for source, vector in zip(sources, vectors, strict=True)
    }
    return np.reshape(values_of(list(result.flat), known), result.shape)
