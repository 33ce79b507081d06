"""From the tree of an expression to its graph."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

from ...graph import arrays, complex_matrix, complexes, index, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ..syntax.tree import RefusalError, Tree
from . import calls, complex_calls, functions, loops, operators, tables
from .calls import count_arguments
from .comprehensions import Comprehensions
from .definitions import Definition
from .gradient import curl, gradient, jacobian
from .scope import Scope
from .subscripts import Position, subscript
from .values import Rows, Value, check_size, filling, number_in, real_only, scalar, stack, whole_number


def evaluate(tree: Tree, scope: Scope) -> Value:
    """The value of `tree`."""
    if tree.op not in _RULES:
        raise RefusalError("a condition is not a number; write `1 if condition else 0`")
    scope.ledger.spend(1)
    value = _RULES[tree.op](tree, scope)
    if not isinstance(value, Rows):
        if tree.op != "name":
            scope.ledger.spend(value.size // 4)
        parts = (part for node in value.flat for part in complexes.parts(node))
        if any(node.op == "number" and not math.isfinite(node.data) for node in parts):
            raise RefusalError(f"{tree} is NaN or infinite; keep each function within its domain")
    return value


def as_array(tree: Tree, scope: Scope) -> Array:
    """The value of `tree`, which must have a fixed shape."""
    return scope.written_out(evaluate(tree, scope))


def as_real(tree: Tree, scope: Scope) -> Array:
    return real_only(as_array(tree, scope))


def real_part(value: Array, scope: Scope) -> Array:
    """That of a value which is claimed to be real."""
    re, im = complex_matrix.split(value)
    scope.ledger.imaginary += [(scope.label, part) for part in im.flat if part is not real.ZERO]
    return re


def for_each(name: str, count: Node, tree: Tree, scope: Scope) -> Rows:
    """The value of `tree` for each value of `name` in range(count)."""
    return _LISTS.mapped(Rows(count, (), lambda at: matrix.array(index.to_real(at))), (name,), tree, scope)


def _data(tree: Tree, scope: Scope) -> Array:
    check_size(*tree.value.shape)
    return complex_matrix.constants(tree.value)


def _chain(tree: Tree, scope: Scope) -> Value:
    result = evaluate(tree.args[0], scope)
    for sign, operand in zip(tree.value, tree.args[1:], strict=True):
        result = operators.combine(sign, result, evaluate(operand, scope), scope)
    return result


def _condition(tree: Tree, scope: Scope) -> Node:
    if tree.op == "not":
        return real.negate(_condition(tree.args[0], scope))
    if tree.op in ("and", "or"):
        # As in Python, a later operand counts only where the earlier ones leave the answer open.
        flip: Callable[[Node], Node] = real.negate if tree.op == "or" else lambda node: node
        undecided = real.TRUE
        for operand in tree.args:
            if undecided is not real.FALSE:
                undecided = real.both(undecided, flip(_condition(operand, scope.guarded(undecided))))
        return flip(undecided)
    if tree.op != "compare":
        raise RefusalError(f"{tree} is not a condition; compare it, as in x > 0")
    sides = [scalar(as_array(side, scope), "a side of a comparison") for side in tree.args]
    tests = [operators.COMPARISONS[sign](*sides[k : k + 2]) for k, sign in enumerate(tree.value)]
    return reduce(real.both, tests)


def _if(tree: Tree, scope: Scope) -> Value:
    condition = _condition(tree.args[0], scope)
    if condition.op == "truth":
        return evaluate(tree.args[1 if condition.data else 2], scope)
    a = as_array(tree.args[1], scope.guarded(condition))
    b = as_array(tree.args[2], scope.guarded(real.negate(condition)))
    a = filling(a, b.shape) if not a.ndim and a.item() is real.ZERO else a
    b = filling(b, a.shape, "the value after else")
    return matrix.each(partial(complexes.select, condition), a, b)


def _index(tree: Tree, scope: Scope) -> Value:
    head = tree.args[0]
    found = calls.indexed(head.args[0], scope) if head.op == "index" else None
    if found and len(head.args) <= len(found.arguments):
        return _index(Tree("index", head.args + tree.args[1:]), scope)
    calls.refuse_square_brackets(head, scope)
    base = calls.indexed(head, scope) or evaluate(head, scope)
    parts: list[Position | slice] = []
    for part in tree.args[1:]:
        if part.op == "slice":
            ends = [None if end.op == "omitted" else as_array(end, scope) for end in part.args]
            parts.append(slice(*(None if end is None else whole_number(end, "a slice") for end in ends)))
        else:
            parts.append(Position(_LISTS.integer(part, scope), part.op == "number" and part.value < 0))
    if isinstance(base, Definition):
        return calls.entry(base, parts, scope, str(tree), evaluate)
    return subscript(base, parts, scope, str(tree))


def _grad(tree: Tree, scope: Scope) -> Value:
    count_arguments(tree, 2, 2)
    f, x = number_in(as_array(tree.args[0], scope), "f in grad(f, x)"), evaluate(tree.args[1], scope)
    if isinstance(x, Rows):
        return x.map(lambda row: gradient(f, row, scope.ledger))
    return gradient(f, x, scope.ledger)


def _derivative(tree: Tree, scope: Scope) -> Array:
    count_arguments(tree, 2, 2)
    f, x = (as_array(argument, scope) for argument in tree.args)
    return (curl if tree.value == "curl" else jacobian)(f, x, scope.ledger)


def _interpolated(tree: Tree, scope: Scope) -> Array:
    count_arguments(tree, 3, 3)
    xs, ys = (evaluate(argument, replace(scope, sampled=True)) for argument in tree.args[1:])
    return tables.interpolate(tree, as_real(tree.args[0], scope), xs, ys, scope)


def _end_point(tree: Tree, scope: Scope) -> Value:
    count_arguments(tree, 1, 1)
    if not scope.two_point:
        raise RefusalError(f"{tree.value}(x) has a meaning only in discrete_bivector; write x itself")
    roles = {arrays.source("state", name): arrays.source(tree.value, name) for name in scope.ledger.sizes}
    return calls.moved(evaluate(tree.args[0], scope), roles)


def _block(tree: Tree, scope: Scope) -> Array:
    """A grid of blocks, or a flat list of them, one above the other."""
    if len(tree.args) == 1 and tree.args[0].op == "data":
        return as_array(tree.args[0], scope)
    rows = tree.args[0].args if len(tree.args) == 1 and tree.args[0].op == "list" else tree.args
    grid = []
    for row in rows:
        if row.op == "data" and any(other.op == "list" for other in rows):
            grid.append([matrix.array(part) for part in _data(row, scope)])
        else:
            grid.append([as_array(part, scope) for part in (row.args if row.op == "list" else [row])])
    return functions.block(grid)


def _fortran(tree: Tree, scope: Scope) -> Value:
    if (letter := "d" if "d" in tree.value else "D") in scope.names:
        number, product = (tree.value.replace(letter, new) for new in ("e", f" * {letter} "))
        raise RefusalError(f"{tree.value} is ambiguous beside the name {letter}; write {number} or {product}")
    return evaluate(tree.args[0], scope)


def _part(tree: Tree, scope: Scope) -> Value:
    value, function = evaluate(tree.args[0], scope), complex_calls.PARTS[tree.value]
    is_family = isinstance(value, Rows) and not value.is_fixed
    return (
        value.map(function) if isinstance(value, Rows) and is_family else function(scope.written_out(value))
    )


def _call(tree: Tree, scope: Scope) -> Value:
    name = tree.value
    calls.check_function(name, scope)
    if isinstance(found := scope.names.get(name), Definition):
        count_arguments(tree, len(found.arguments), len(found.arguments))
        return calls.expanded(found, [evaluate(argument, scope) for argument in tree.args], scope, evaluate)
    if name in _FORMS:
        return _FORMS[name](tree, scope)
    function, least, most = functions.FUNCTIONS[name]
    count_arguments(tree, least, most)
    arguments = [as_array(argument, scope) for argument in tree.args]
    scope.ledger.spend(sum(argument.size for argument in arguments))
    if complex_matrix.is_complex(*arguments):
        return complex_calls.call(name, function, arguments, scope.ledger)
    looped = loops.of_call(name, arguments, scope.ledger)
    return matrix.array(function(*arguments)) if looped is None else looped


def _dynamic(tree: Tree, scope: Scope) -> Value:
    """SymPy's q(t) is a variable, unless q is a function."""
    name = tree.value
    if name in scope.ledger.functions or (name not in scope.names and name in functions.FUNCTIONS):
        return _call(Tree("call", (Tree("name", value="t"),), name), scope)
    return scope.lookup(name)


_LISTS = Comprehensions(evaluate, _condition)
_Rule = Callable[[Tree, Scope], Value]
_FORMS: dict[str, _Rule] = {
    "sum": _LISTS.total,
    "len": _LISTS.length,
    "grad": _grad,
    "jacobian": _derivative,
    "curl": _derivative,
    "interp": _interpolated,
    "spline": _interpolated,
    "block": _block,
    "start": _end_point,
    "end": _end_point,
}
_RULES: dict[str, _Rule] = {
    "number": lambda tree, scope: complex_matrix.constants(tree.value),
    "part": _part,
    "fortran": _fortran,
    "name": lambda tree, scope: scope.lookup(tree.value),
    "dynamic": _dynamic,
    "rate": lambda tree, scope: scope.lookup(scope.ledger.rates.get(tree.value) or f"{tree.value}_dot"),
    "data": _data,
    "list": lambda tree, scope: stack([as_array(item, scope) for item in tree.args]),
    "chain": _chain,
    "negative": lambda tree, scope: operators.combine(
        "*", matrix.array(-1), evaluate(tree.args[0], scope), scope
    ),
    "power": lambda tree, scope: operators.power(
        as_array(tree.args[0], scope), as_array(tree.args[1], scope), scope.ledger
    ),
    "transpose": lambda tree, scope: operators.transpose(as_array(tree.args[0], scope)),
    "if": _if,
    "index": _index,
    "call": _call,
    "each": _LISTS.listed,
}
