"""The coefficients of a method, computed in high precision so that every machine writes the same digits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath

from ..methods import Method

Table = list[list[float]]
#: Events are looked for at this many equal parts of a step.
SAMPLES = 8


@dataclass(frozen=True)
class Tableau:
    """Each table has a row for each result and a column for each stage, or each quadrature node."""

    nodes: list[float]
    weights: list[float]
    #: y at the stages, at the quadrature nodes and at the inner samples, from K.
    path: Table
    quadrature_path: Table
    sample_path: Table
    #: G at the stages, from the differential at the quadrature nodes.
    average: Table
    #: The Gauss matrix in its eigenvectors. A complex pair takes two rows: a real and an imaginary part.
    to_modes: Table
    from_modes: Table
    eigenvalues: Table


def _gauss(count: int, mp: Any) -> tuple[list[Any], list[Any]]:
    nodes, weights = mp.gauss_quadrature(count, "legendre")
    return [(1 + node) / 2 for node in nodes], [weight / 2 for weight in weights]


def _modes(gauss: Any, mp: Any) -> tuple[Any, list[list[Any]]]:
    values, vectors = mp.eig(gauss)
    columns, eigenvalues = [], []
    for k in sorted(range(len(values)), key=lambda k: -mp.im(values[k]))[: (len(values) + 1) // 2]:
        value, vector = values[k], vectors[:, k] / vectors[len(values) - 1, k]
        columns.append([mp.re(entry) for entry in vector])
        eigenvalues.append([mp.re(value), mp.chop(mp.im(value), 1e-20)])
        if eigenvalues[-1][1]:
            columns.append([-mp.im(entry) for entry in vector])
            eigenvalues.append([mp.re(value), -mp.im(value)])
    return mp.matrix(columns).T, eigenvalues


@cache
def tableau(method: Method) -> Tableau:
    mp = mpmath.mp.clone()
    mp.dps = 40
    s = method.stages
    nodes, weights = _gauss(s, mp)
    points, shares = _gauss(method.quadrature, mp) if method.quadrature else ([], [])

    def lagrange(j: int, t: Any) -> Any:
        return mp.fprod((t - node) / (nodes[j] - node) for k, node in enumerate(nodes) if k != j)

    def integrals(t: Any) -> list[Any]:
        rule = list(zip(nodes, weights, strict=True))
        return [t * mp.fsum(weight * lagrange(j, t * node) for node, weight in rule) for j in range(s)]

    def table(rows: Any) -> Table:
        return [[float(mp.chop(value, 1e-30)) for value in row] for row in rows]

    def path(times: list[Any]) -> Table:
        shift = [weight / 2 * method.centred for weight in weights]
        return table([a - b for a, b in zip(integrals(t), shift, strict=True)] for t in times)

    vectors, eigenvalues = _modes(mp.matrix([integrals(t) for t in nodes]), mp)
    quadrature = list(zip(points, shares, strict=True))
    return Tableau(
        nodes=[float(node) for node in nodes],
        weights=[float(weight) for weight in weights],
        path=path(nodes),
        quadrature_path=path(points),
        sample_path=path([mp.mpf(k) / SAMPLES for k in range(1, SAMPLES)]),
        average=table([share * lagrange(j, t) / weights[j] for t, share in quadrature] for j in range(s)),
        to_modes=table(mp.inverse(vectors).tolist()),
        from_modes=table(vectors.tolist()),
        eigenvalues=table(eigenvalues),
    )
