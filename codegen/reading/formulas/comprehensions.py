"""Lists and sums that are made with `for`. A short constant range is written out, and any other is a loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial, reduce

from ...graph import arrays, complexes, index, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax import limits
from ..syntax.tree import RefusalError, Tree
from .calls import Evaluate, count_arguments
from .scope import Scope
from .subscripts import Position, subscript
from .values import Rows, Value, describe, fit, scalar, stack, whole_number


def _as_rows(value: Value, scope: Scope, text: str) -> Rows:
    if isinstance(value, Rows):
        return value
    if not value.ndim:
        raise RefusalError(f"{text} is a number, which has no rows; write range({text})")

    def row(at: Node) -> Array:
        return scope.written_out(subscript(value, [Position(at)], scope, text))

    return Rows(index.integer(len(value)), value.shape[1:], row)


def _unpacked(names: Sequence[str], row: Array) -> dict[str, Value]:
    if len(names) == 1:
        return {names[0]: row}
    if row.shape[:1] != (len(names),):
        raise RefusalError(f"`for {', '.join(names)}` meets {describe(row)}; give one name to each entry")
    return {name: row[k, ...] for k, name in enumerate(names)}


def _counted(indices: Sequence[Node], condition: Node, term: Node) -> Node:
    return arrays.sum_over(indices, real.select(condition, term, 0))


class Comprehensions:
    """It is given the means to read the expressions and conditions inside one."""

    def __init__(self, evaluate: Evaluate, condition: Callable[[Tree, Scope], Node]) -> None:
        self._evaluate, self._condition = evaluate, condition

    def _as_array(self, tree: Tree, scope: Scope) -> Array:
        return scope.written_out(self._evaluate(tree, scope))

    def integer(self, tree: Tree, scope: Scope) -> Node:
        return scope.integer(scalar(self._as_array(tree, scope), "an index"))

    def _range(self, tree: Tree, scope: Scope) -> tuple[Node, Node, Callable[[Node], Array]]:
        """The bounds of a loop through `tree`, and what it finds at each position."""
        if tree.op != "call" or tree.value != "range":
            rows = _as_rows(self._evaluate(tree, scope), scope, str(tree))
            return index.integer(0), scope.run_through(rows), rows.row
        count_arguments(tree, 1, 3)
        ends = [self.integer(end, scope) for end in tree.args[:2]]
        start, stop = ends if len(ends) == 2 else (index.integer(0), ends[0])
        step = (
            whole_number(self._as_array(tree.args[2], scope), "the step of a range")
            if len(tree.args) == 3
            else 1
        )
        if step == 1:
            return start, stop, lambda at: matrix.array(index.to_real(at))
        if not 0 < abs(step) < 2**31:
            raise RefusalError(f"the step of a range is {step:g}; give one between 1 and the range's length")
        span = index.combine("isub", *((stop, start) if step > 0 else (start, stop)))
        count = index.combine("idiv", index.combine("iadd", span, abs(step) - 1), abs(step))
        return (
            index.integer(0),
            count,
            lambda at: matrix.array(index.to_real(index.position(at, step, start))),
        )

    def _passes(self, clauses: Sequence[Tree], scope: Scope) -> Iterator[tuple[Scope, tuple[Node, ...]]]:
        """The scope of each term that `clauses` produce, with the loops that stay open around it."""
        if not clauses:
            yield scope, ()
        elif clauses[0].op != "for":
            condition = self._condition(clauses[0], scope)
            if condition is not real.FALSE:
                yield from self._passes(clauses[1:], scope.guarded(condition))
        else:
            start, stop, row = self._range(clauses[0].args[0], scope)
            length = stop.data - start.data if start.op == stop.op == "integer" else math.inf
            if length <= limits.UNROLLED and length * scope.copies <= limits.UNROLLED**2:
                positions = [index.integer(k) for k in range(start.data, stop.data)]
                scope = replace(scope, copies=scope.copies * len(positions))
            else:
                positions = [index.loop(start, stop, scope.depth)]
            for at in positions:
                inner = scope.inside(at).bind(_unpacked(clauses[0].value, row(at)))
                for term_scope, rest in self._passes(clauses[1:], inner):
                    yield term_scope, (at, *rest) if at.op == "index" else rest

    def mapped(self, rows: Rows, names: Sequence[str], term: Tree, scope: Scope) -> Rows:
        def item(at: Node) -> Value:
            return self._evaluate(term, scope.inside(at).bind(_unpacked(names, rows.row(at))))

        @cache
        def row(at: Node) -> Array:
            return scope.inside(at).written_out(item(at))

        constant = rows.count.op == "integer" and 0 < rows.count.data <= limits.UNROLLED
        first = row(index.integer(0) if constant else index.loop(0, rows.count, scope.depth))
        return Rows(rows.count, first.shape, row, item=item)

    def listed(self, tree: Tree, scope: Scope) -> Value:
        """A list made by `for`."""
        term, *clauses = tree.args
        if len(clauses) == 1:
            start, stop, row = self._range(clauses[0].args[0], scope)
            rows = Rows(
                index.combine("isub", stop, start), (), lambda at: row(index.combine("iadd", at, start))
            )
            return self.mapped(rows, clauses[0].value, term, scope)
        items = []
        for inner, indices in self._passes(clauses, scope):
            if indices or any(guard is not real.TRUE for guard in inner.guards[len(scope.guards) :]):
                remedy = "use one `for` with no `if`, and // and % to split its index"
                raise RefusalError(f"the length of this list is not known in advance; {remedy}")
            items.append(self._as_array(term, inner))
        return stack(items)

    def total(self, tree: Tree, scope: Scope) -> Array:
        count_arguments(tree, 1, 1)
        given = tree.args[0]
        if given.op != "each":
            given = Tree("each", (Tree("name", value="row"), Tree("for", (given,), ("row",))))
        terms: list[Array] = []
        for inner, indices in self._passes(given.args[1:], scope):
            term = self._as_array(given.args[0], inner)
            counts = reduce(real.both, inner.guards[len(scope.guards) :], real.TRUE)
            closed = [complexes.linear(partial(_counted, indices, counts), node) for node in term.flat]
            terms.append(fit(matrix.array(closed).reshape(term.shape), (terms or [term])[0].shape, "a term"))
        columns = zip(*(term.flat for term in terms), strict=True)
        return (
            matrix.array(list(map(complexes.total, columns))).reshape(terms[0].shape)
            if terms
            else matrix.zeros()
        )

    def length(self, tree: Tree, scope: Scope) -> Array:
        count_arguments(tree, 1, 1)
        rows = _as_rows(self._evaluate(tree.args[0], scope), scope, str(tree.args[0]))
        return matrix.array(index.to_real(scope.run_through(rows)))
