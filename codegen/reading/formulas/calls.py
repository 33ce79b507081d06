"""What a call means, and the use of a definition that takes arguments."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ...._base.arguments import unknown
from ...graph import complex_matrix, index, matrix
from ...graph.node import Node, placeholders
from ...graph.rewrite import substitute_in
from ..syntax.dialects import REWRITES
from ..syntax.tree import RefusalError, Tree
from . import functions
from .definitions import DERIVATIVES, NO_RECURSION, Definition
from .scope import Scope
from .subscripts import Position, subscript, within
from .tables import DEGREES
from .values import Rows, Value, as_stored

Evaluate = Callable[[Tree, Scope], Value]
#: The functions that need more of their arguments than a value of fixed shape.
FORMS = ("sum", "len", "block", "start", "end", *DERIVATIVES, *DEGREES)


def check_function(name: str, scope: Scope) -> None:
    """Refuse a call of what is neither built in nor defined above."""
    if isinstance(found := scope.names.get(name), Definition):
        if found.indexed:
            raise RefusalError(f"{name!r} is not a function; write {found.usage}")
        return
    known = name in FORMS or name in functions.FUNCTIONS
    if name in scope.names and (not known or name in functions.YIELDING):
        raise RefusalError(f"{name!r} is not a function; write {name} * (...) or {name}[...]")
    if name in scope.ledger.functions:
        raise RefusalError(f"{name!r} is not defined yet at this place; {NO_RECURSION}")
    if name == "range":
        raise RefusalError("range(...) belongs after `for`; write [i for i in range(N)]")
    if not known and name.lower() in REWRITES:
        raise RefusalError(f"unknown function {name!r}; write {REWRITES[name.lower()]}")
    if not known:
        names = [*functions.FUNCTIONS, *FORMS, *sorted(scope.ledger.functions)]
        remedy = "write it out with the elementary functions, or as `f(x): ...` under `define`"
        raise RefusalError(unknown("function", name, names, remedy))


def refuse_square_brackets(tree: Tree, scope: Scope) -> None:
    """Those of a call in Mathematica."""
    name = tree.value.lower() if tree.op == "name" and tree.value not in scope.ledger.declared else ""
    if name in functions.FUNCTIONS and tree.value not in scope.names and name not in scope.ledger.functions:
        order = {"arctan": ", or atan2(y, x) for ArcTan[x, y]", "log": ", or log(x) / log(b) for Log[b, x]"}
        remedy = f"call the function with round brackets: {name}(...){order.get(name, '')}"
        raise RefusalError(f"unknown name {tree.value!r}; {remedy}")


def indexed(tree: Tree, scope: Scope) -> Definition | None:
    """The quantity with several indices that `tree` names, if it does."""
    found = scope.names.get(tree.value) if tree.op == "name" else None
    return found if isinstance(found, Definition) and found.indexed else None


def entry(
    definition: Definition, parts: Sequence[Position | slice], scope: Scope, text: str, evaluate: Evaluate
) -> Value:
    """definition[parts]. `text` spells it for messages."""
    count, sites = len(definition.arguments), definition.count
    positions = [part for part in parts[:count] if isinstance(part, Position)]
    if len(positions) < count:
        raise RefusalError(f"{text} does not give each index a value; write {definition.usage}")
    found = [within(position, sites, scope, text) if sites else position.at for position in positions]
    value = expanded(definition, [matrix.array(index.to_real(at)) for at in found], scope, evaluate)
    return subscript(value, parts[count:], scope, text) if parts[count:] else value


def expanded(definition: Definition, values: Sequence[Value], scope: Scope, evaluate: Evaluate) -> Value:
    """The value of a definition for these arguments."""
    given = dict(zip(definition.arguments, values, strict=True))
    meanings: dict[Node, Node] = {}
    for name in definition.differentiated:
        # The derivative is by the argument, whatever formula is given for it.
        if not isinstance(value := given[name], Rows) or value.is_fixed:
            value = scope.written_out(value)
            value = as_stored(value, is_complex := complex_matrix.is_complex(value))
            stand_ins = matrix.array(placeholders(value.size)).reshape(value.shape)
            meanings |= dict(zip(stand_ins.flat, value.flat, strict=True))
            given[name] = complex_matrix.from_pairs(stand_ins) if is_complex else stand_ins
    scope.ledger.arguments.update(meanings)
    try:
        value = evaluate(definition.tree, replace(scope, names=definition.names).bind(given))
    except RefusalError as error:
        # The innermost definition is the one to look at.
        place = "" if str(error).startswith("in ") else f"in {definition.usage}: "
        raise RefusalError(f"{place}{error}") from None
    return moved(value, meanings) if meanings else value


def moved(value: Value, replacements: Mapping[Node, Node]) -> Value:
    if isinstance(value, Rows):
        return value.map(lambda row: substitute_in(row, replacements))
    return substitute_in(value, replacements)


def count_arguments(tree: Tree, least: int, most: int) -> None:
    if not least <= len(tree.args) <= most:
        wanted = str(least) if least == most else f"{least} to {most}"
        raise RefusalError(f"{tree.value} is given {len(tree.args)} arguments; it takes {wanted}")
