"""The text of one scalar operation, given that of its arguments."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..._evaluation.operations import operation
from ..graph.node import Node
from .dialect import Dialect

SUM, PRODUCT, ATOM = range(3)
_INFIX = {"+": SUM, "-": SUM, "*": PRODUCT}


class Text(NamedTuple):
    """An expression, and how tightly it binds. A literal is a double, which lanes do not accept alone."""

    code: str
    binding: int = ATOM
    literal: bool = False

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"

    def value(self, dialect: Dialect) -> str:
        return dialect.call("splat", self.code) if self.literal else self.code


def literal(value: float) -> Text:
    code = "NAN" if math.isnan(value) else repr(value).replace("inf", "INFINITY")
    return Text(code, SUM if value < 0 else ATOM, literal=True)


def render(node: Node, args: list[Text], dialect: Dialect) -> Text:
    op = node.op
    if op == "number":
        return literal(node.data)
    if op == "integer":
        return Text(str(node.data), SUM if node.data < 0 else ATOM)
    if op == "symbol":
        return Text(dialect.constant(node.data))
    if op == "truth":
        return Text(dialect.call("always" if node.data else "never"))
    row = operation(op, node.data)
    if row is None or not row.code:
        return args[0]
    if row.code not in _INFIX:
        data = node.data if isinstance(node.data, tuple) else [node.data] * row.has_data
        return Text(dialect.call(row.code, *data, *(arg.value(dialect) for arg in args)))
    if row.has_data:
        factor = "-" if node.data == -1 else f"{node.data!r} {row.code} "
        return Text(factor + args[0].within(ATOM), SUM if node.data < 0 else PRODUCT)
    # Floating-point sums and products keep their grouping.
    binding = _INFIX[row.code]
    return Text(f"{args[0].within(binding)} {row.code} {args[1].within(binding + 1)}", binding)
