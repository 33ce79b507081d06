"""The coefficients of a method, computed in high precision so that every machine writes the same digits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
import numpy as np

from ..methods import Method

Table = list[list[float]]
#: Chebyshev's nodes at which part of a step is searched for switches and events. They fill whole vectors.
SAMPLES = 16


@dataclass(frozen=True)
class Tableau:
    """Each table has a row for each result and a column for each stage, or each quadrature node."""

    nodes: list[float]
    weights: list[float]
    #: The nodes of the quadrature.
    points: list[float]
    #: y at the stages and at the quadrature nodes, from K.
    path: Table
    quadrature_path: Table
    #: Lobatto's rule with one node more, without its last node, which has the weight of the first.
    lobatto_nodes: list[float]
    lobatto_weights: list[float]
    #: y and its slope there, from K.
    lobatto_path: Table
    lobatto_slope: Table
    #: Gauss's matrix: the stages less the start of the step, from K.
    gauss: Table
    #: G at the stages, from the differential at the quadrature nodes.
    average: Table
    #: The Gauss matrix in its eigenvectors. A complex pair takes two rows: a real and an imaginary part.
    to_modes: Table
    from_modes: Table
    eigenvalues: Table
    #: The coefficients of Legendre's polynomials in K, from K.
    legendre: Table
    #: For each stage, its share of y(t) as a polynomial in 2 t - 1, from the constant up. One more row
    #: is zero at both ends, and its slope is 1 at the start and zero at Gauss's nodes.
    primitives: Table


def _value(coefficients: Sequence[Any], t: Any) -> Any:
    """A polynomial with these coefficients, from the constant up."""
    total = 0
    for coefficient in reversed(coefficients):
        total = total * t + coefficient
    return total


def _slope(coefficients: Sequence[Any]) -> list[Any]:
    return [k * coefficient for k, coefficient in enumerate(coefficients)][1:]


def _legendre(degree: int) -> list[int]:
    """Legendre's polynomial on [0, 1]."""
    return [(-1) ** (degree - k) * math.comb(degree, k) * math.comb(degree + k, k) for k in range(degree + 1)]


def _polished(coefficients: Sequence[int], root: Any) -> Any:
    """A root that is known to half the digits of a double, to all the digits of its type."""
    slope = _slope(coefficients)
    for _ in range(4):
        root -= _value(coefficients, root) / _value(slope, root)
    return root


def _gauss(count: int, mp: Any) -> tuple[list[Any], list[Any]]:
    polynomial = _legendre(count)
    nodes = [_polished(polynomial, mp.mpf((1 + x) / 2)) for x in np.polynomial.legendre.leggauss(count)[0]]
    return nodes, [1 / (t * (1 - t) * _value(_slope(polynomial), t) ** 2) for t in nodes]


def _roots(coefficients: Sequence[int], mp: Any) -> list[Any]:
    rough = np.sort(np.roots(np.array(coefficients[::-1], float)).real)
    return [_polished(coefficients, mp.mpf(root)) for root in rough]


def _radau(count: int) -> list[int]:
    """The polynomial whose zeros are the nodes of Radau IIA."""
    return [a - b for a, b in zip(_legendre(count), [*_legendre(count - 1), 0], strict=True)]


def _modes(nodes: list[Any], polynomial: list[int], mp: Any) -> tuple[Any, list[list[Any]]]:
    """The eigenvectors and eigenvalues of a collocation matrix, from the polynomial P of its nodes.

    An eigenvalue z makes the sum of z^k P^(k)(0) zero. Its vector is the sum of z^k P^(k+1) at the nodes.
    """
    derivatives = [polynomial]
    while len(derivatives[-1]) > 1:
        derivatives.append(_slope(derivatives[-1]))
    characteristic = [derivative[0] for derivative in derivatives]
    rough = sorted(np.roots(np.array(characteristic[::-1], float)), key=lambda z: -z.imag)
    columns, eigenvalues = [], []
    for guess in rough[: (len(nodes) + 1) // 2]:
        value = _polished(characteristic, mp.mpc(guess))
        vector = [_value([_value(derivative, t) for derivative in derivatives[1:]], value) for t in nodes]
        vector = [entry / vector[-1] for entry in vector]
        columns.append([mp.re(entry) for entry in vector])
        eigenvalues.append([mp.re(value), mp.chop(mp.im(value), 1e-20)])
        if eigenvalues[-1][1]:
            columns.append([-mp.im(entry) for entry in vector])
            eigenvalues.append([mp.re(value), -mp.im(value)])
    return mp.matrix(columns).T, eigenvalues


def _lagrange(nodes: list[Any], j: int) -> list[Any]:
    coefficients: list[Any] = [nodes[j] ** 0]
    for node in nodes[:j] + nodes[j + 1 :]:
        shifted = zip([0, *coefficients], [*coefficients, 0], strict=True)
        coefficients = [(lower - node * own) / (nodes[j] - node) for lower, own in shifted]
    return coefficients


def _centred(coefficients: Sequence[Any]) -> list[Any]:
    """A polynomial in t as one in 2 t - 1, whose terms cancel less."""
    return [
        sum(c * math.comb(n, k) / 2**n for n, c in enumerate(coefficients) if n >= k)
        for k in range(len(coefficients))
    ]


def _conserving(a: Table, b: list[float], mp: Any) -> list[list[Any]]:
    """Gauss's matrix, with b_i a_ij + b_j a_ji = b_i b_j as nearly as doubles allow.

    Rounded one by one, the entries would let quadratic invariants drift. The small ones above the diagonal
    have the finer digits, and make up for the others.
    """
    rows = range(len(b))
    return [[b[j] * (1 - mp.mpf(a[j][i]) / b[i]) if i < j else a[i][j] for j in rows] for i in rows]


@cache
def tableau(method: Method, radau: bool = False) -> Tableau:
    """With `radau`, that of Radau IIA with as many stages."""
    mp = mpmath.mp.clone()
    mp.dps = 50
    s = method.stages
    characteristic = _radau(s) if radau else _legendre(s)
    nodes = _roots(characteristic, mp) if radau else _gauss(s, mp)[0]
    points, shares = _gauss(method.quadrature, mp) if method.quadrature else ([], [])
    basis = [_lagrange(nodes, j) for j in range(s)]
    primitives = [[0, *(c / (k + 1) for k, c in enumerate(polynomial))] for polynomial in basis]
    weights = [_value(primitive, 1) for primitive in primitives]
    lobatto = [mp.mpf(0), *_roots(_slope(_legendre(s)), mp)]
    vanishing = [0, *(mp.mpf((-1) ** s * c) / (k + 1) for k, c in enumerate(_legendre(s)))]

    def integrals(t: Any) -> list[Any]:
        return [_value(primitive, t) for primitive in primitives]

    def table(rows: Any) -> Table:
        return [[float(mp.chop(value, 1e-30)) for value in row] for row in rows]

    def path(times: list[Any]) -> Table:
        shift = [weight / 2 * method.centred for weight in weights]
        return table([a - b for a, b in zip(integrals(t), shift, strict=True)] for t in times)

    vectors, eigenvalues = _modes(nodes, characteristic, mp)
    quadrature = list(zip(points, shares, strict=True))
    return Tableau(
        nodes=[float(node) for node in nodes],
        weights=[float(weight) for weight in weights],
        points=[float(point) for point in points],
        path=path(nodes),
        quadrature_path=path(points),
        lobatto_nodes=[float(node) for node in lobatto],
        lobatto_weights=[float(1 / (s * (s + 1) * _value(_legendre(s), t) ** 2)) for t in lobatto],
        lobatto_path=path(lobatto),
        lobatto_slope=table([_value(polynomial, t) for polynomial in basis] for t in lobatto),
        gauss=table(_conserving(table(map(integrals, nodes)), table([weights])[0], mp)),
        average=table(
            [share * _value(basis[j], t) / weights[j] for t, share in quadrature] for j in range(s)
        ),
        to_modes=table(mp.inverse(vectors).tolist()),
        from_modes=table(vectors.tolist()),
        eigenvalues=table(eigenvalues),
        legendre=table(
            [(2 * k + 1) * weight * _value(_legendre(k), t) for t, weight in zip(nodes, weights, strict=True)]
            for k in range(s)
        ),
        primitives=table(
            map(
                _centred,
                [[-w / 2 * method.centred, *p[1:], 0] for p, w in zip(primitives, weights, strict=True)]
                + [vanishing],
            )
        ),
    )


@cache
def chebyshev() -> tuple[list[float], Table]:
    """The samples' shares of an interval, and each one's weight in every Chebyshev coefficient."""
    mp, last = mpmath.mp.clone(), SAMPLES - 1
    mp.dps = 30
    cosines = [mp.cospi(mp.mpf(k) / last) for k in range(2 * last)]
    weights = [0.5 if k in (0, last) else 1 for k in range(SAMPLES)]
    rows = [
        [float(2 * w * v * cosines[k * (last - j) % (2 * last)] / last) for k, v in enumerate(weights)]
        for j, w in enumerate(weights)
    ]
    return [float((1 - cosine) / 2) for cosine in cosines[:SAMPLES]], rows
