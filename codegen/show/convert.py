"""Graphs as SymPy expressions in the user's own names."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy

from ..._evaluation.samples import ORDERS
from ..graph.derivatives import rules
from ..graph.matrix import entries
from ..graph.node import Node, walk
from ..graph.real import ZERO
from .names import unmistakable

Expr = Any


class MatrixSeries(sympy.MatrixExpr):  # type: ignore[misc]
    """f(A) V, where f is exp, dexp = (exp z - 1) / z or dexp_inverse."""

    @property
    def shape(self) -> tuple[int, int]:
        return tuple(self.args[2].shape)

    def _entry(self, i: int, j: int, **_: Any) -> Expr:
        return sympy.matrices.expressions.matexpr.MatrixElement(self, i, j)


@dataclass(frozen=True)
class Named:
    """How the entries of a source are called. A family or a table has one more index in front."""

    name: str
    shape: tuple[int, ...]
    rows: bool = False
    #: If so, a last index picks the real or the imaginary part.
    is_complex: bool = False

    def entry(self, at: tuple[Expr, ...]) -> Expr:
        if not self.is_complex:
            return self.whole(at, real=True)
        z = self.whole(at[:-1])
        return sympy.re(z) * (1 - at[-1]) + sympy.im(z) * at[-1]

    def whole(self, at: tuple[Expr, ...], **kind: bool) -> Expr:
        if self.rows or not all(sympy.sympify(k, strict=True).is_Integer for k in at):
            return sympy.IndexedBase(self.name, **kind)[at]
        return sympy.Symbol(self.name + (str([int(k) for k in at]) if at else ""), **kind)


def exact(value: float) -> Expr:
    """A number as the fraction, or the fraction of pi, that it was rounded from."""
    for unit, symbol in ((1.0, sympy.S.One), (math.pi, sympy.pi)):
        if math.isfinite(value) and abs(value) < 1e9:
            simple = Fraction(value / unit).limit_denominator(1000)
            if float(simple) * unit == value:
                return sympy.Rational(simple) * symbol
    return sympy.Float(value)


def _stumpff(k: int, u: Expr) -> Expr:
    t = sympy.Pow(u, sympy.S.Half, evaluate=False)
    if k < 2:
        return sympy.sin(t, evaluate=False) / t if k else sympy.cos(t, evaluate=False)
    return (1 / sympy.factorial(k - 2) - _stumpff(k - 2, u)) / u


def _sample(node: Node, x: Expr) -> Expr:
    """A prime marks a derivative, and a last argument picks one of several columns."""
    (degree, width, names), (column, order) = node.args[0].data, divmod(node.data[0], ORDERS)
    function = sympy.Function(("interp" if degree == 1 else "spline") + "'" * order)
    return function(x, sympy.Symbol(names), *[column] * (width > 1))


class Converter:
    """`sources` names the inputs, and `taken` are the user's names. Nodes in `known` stand as given."""

    def __init__(
        self, sources: Mapping[Node, Named], taken: Collection[str], known: Mapping[Node, Expr] | None = None
    ) -> None:
        self.sources = sources
        self.done: dict[Node, Expr] = dict(known or {})
        self.taken = taken

    def __call__(self, nodes: Iterable[Node]) -> list[Expr]:
        nodes = list(nodes)
        for node in walk(
            nodes, lambda node: node not in self.done and node.op not in ("settle", "table", "as_slope")
        ):
            if node not in self.done:
                self.done[node] = self._convert(node) if node.kind not in ("array", "write") else None
        return [self.done[node] for node in nodes]

    def fresh(self, name: str) -> str:
        return unmistakable(name, self.taken)

    def _convert(self, node: Node) -> Expr:
        op, args = node.op, [self.done.get(arg) for arg in node.args]
        if op == "cell":
            return None
        if op == "complex":
            return args[0] + sympy.I * args[1]
        if op == "sample":
            return _sample(node, args[2])
        if op in ("number", "integer"):
            return exact(node.data)
        if op == "truth":
            return sympy.true if node.data else sympy.false
        if op == "select" and node.args[0].op == "equal" and node.args[1] is node.args[0].args[1] is ZERO:
            # The slope of a norm is guarded at zero. The formula is the same without that.
            guarded = node.args[0].args[0]
            if any(inner.op == "rsqrt" and inner.args[0] is guarded for inner in walk(node.args[2:])):
                return args[2]
        if op == "as_slope":
            return sympy.S.Zero
        if op == "checked":
            return args[0]
        if op == "index":
            return sympy.Symbol(self.fresh("ijklmn"[node.data % 6] + "'" * (node.data // 6)), integer=True)
        if op == "rows":
            return sympy.Function("len")(sympy.Symbol(node.args[0].data[1]))
        if op == "sum":
            return self._sum(args[1], node.args[0], args[0])
        if op in ("load", "iload"):
            return self._load(*node.args)
        if op == "stumpff":
            return _stumpff(node.data, args[0])
        if op == "cotangent_rest":
            return (1 - _stumpff(1, args[0]) / (2 * _stumpff(2, args[0]))) / args[0]
        return rules.formula(op, node.data, *args)

    def _sum(self, term: Expr, loop: Node, symbol: Expr, renamed: Mapping[Expr, Expr] | None = None) -> Expr:
        start, stop = (self.done[bound].xreplace(renamed or {}) for bound in loop.args)
        return sympy.Sum(term, (symbol, start, stop - 1))

    def _row_and_column(self, at: Expr, width: int) -> tuple[Expr, Expr]:
        column, rest = sympy.expand_mul(at, deep=False).as_coeff_Add()
        if all(term.as_coeff_Mul()[0] % width == 0 for term in sympy.Add.make_args(rest)):
            return sympy.expand_mul(rest / width, deep=False) + column // width, column % width
        return sympy.floor(at / width), sympy.Mod(at, width)

    def _load(self, array: Node, where: Node) -> Expr:
        at = self.done[where]
        if array.op == "source":
            named, indices = self.sources[array], []
            for width in reversed(named.shape if named.rows else named.shape[1:]):
                at, column = self._row_and_column(at, width)
                indices.append(column)
            return named.entry((*([at] if named.rows or named.shape else []), *reversed(indices)))
        if array.op == "pack":
            return sympy.Add(*(sympy.KroneckerDelta(at, k) * v for k, v in enumerate(self(array.args))))
        if array.op == "scatter":
            return sympy.Add(*(self._written(item, where) for item in array.args[1:]))
        if array.op == "settle":
            return sympy.Function(f"root_{at}")(*self(array.args[0].args))
        n, m = array.data if array.op == "solve" else array.data[1:3]
        a, b = (
            sympy.ImmutableMatrix(n, k, self(entries(arg, n * k)))
            for k, arg in zip((n, m), array.args, strict=False)
        )
        if at == n * m:
            return sympy.Determinant(a)
        whole = (
            sympy.MatMul(sympy.Inverse(a), b)
            if array.op == "solve"
            else MatrixSeries(sympy.Symbol(array.data[0]), a, b)
        )
        return sympy.matrices.expressions.matexpr.MatrixElement(whole, at // m, at % m)

    def _written(self, item: Node, where: Node) -> Expr:
        """What one `write` adds to the entry `where`."""
        (target, value, *loops), at = item.args, self.done[where]
        renamed = {self.done[loop]: sympy.Symbol(self.done[loop].name + "'", integer=True) for loop in loops}
        position, term = self.done[target].xreplace(renamed), self.done[value].xreplace(renamed)
        varying = (sympy.expand_mul(e, deep=False).as_coeff_Add()[1] for e in (position, at))
        width = math.gcd(*(int(t.as_coeff_Mul()[0]) for e in varying for t in sympy.Add.make_args(e))) or 1
        (row, column), (wanted, wanted_column) = (self._row_and_column(e, width) for e in (position, at))
        if column != wanted_column:
            return sympy.S.Zero
        if loops and loops[0] in where.free and (row, wanted) == next(iter(renamed.items()))[::-1]:
            # The write and the read run over the same sites, so only one term is left.
            renamed[self.done[loops[0]]], term, loops = wanted, term.xreplace({row: wanted}), loops[1:]
        else:
            term *= sympy.KroneckerDelta(row, wanted)
        for loop in reversed(loops):
            term = self._sum(term, loop, renamed[self.done[loop]], renamed)
        return term
