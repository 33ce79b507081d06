"""The Cython text of one scalar operation, given that of its arguments."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..graph.node import Node

SUM, PRODUCT, ATOM = range(3)


class Text(NamedTuple):
    """An expression, and how tightly it binds. A literal is a double, which lanes do not accept alone."""

    code: str
    binding: int = ATOM
    literal: bool = False

    def within(self, binding: int) -> str:
        return self.code if self.binding >= binding else f"({self.code})"

    @property
    def value(self) -> str:
        return f"splat({self.code})" if self.literal else self.code


_INFIX = {"add": "+", "sub": "-", "mul": "*", "iadd": "+", "isub": "-", "imul": "*"}
_CALLS = {
    **{op: op for op in ("rsqrt", "larger", "less", "at_most", "equal", "cotangent_rest", "imod", "idiv")},
    "sqrt": "square_root",
    "norm": "square_root",
    "abs": "magnitude",
    "select": "choose",
    "and": "both",
    "or": "either",
    "not": "negate",
    "mod": "lane_modulo",
    "floordiv": "lane_floor_divide",
}


def literal(value: float) -> Text:
    code = "NAN" if math.isnan(value) else repr(value).replace("inf", "INFINITY")
    return Text(code, SUM if value < 0 else ATOM, literal=True)


def render(node: Node, args: list[Text]) -> Text:
    op = node.op
    if op == "number":
        return literal(node.data)
    if op in ("integer", "symbol"):
        return Text(str(node.data), SUM if op == "integer" and node.data < 0 else ATOM)
    if op == "truth":
        return Text("always()" if node.data else "never()")
    if op in ("frozen", "checked"):
        return args[0]
    if op in _INFIX:
        # Floating-point sums and products keep their grouping.
        binding = PRODUCT if _INFIX[op] == "*" else SUM
        return Text(f"{args[0].within(binding)} {_INFIX[op]} {args[1].within(binding + 1)}", binding)
    if op == "scale":
        factor = "-" if node.data == -1 else f"{node.data!r} * "
        return Text(factor + args[0].within(ATOM), SUM if node.data < 0 else PRODUCT)
    if op == "reciprocal":
        return Text(f"splat(1.0) / {args[0].within(ATOM)}", PRODUCT)
    if op == "to_real":
        return Text(f"splat(<double>{args[0].within(ATOM)})")
    if op in ("iless", "iequal"):
        return Text(f"<Py_ssize_t>({args[0].code} {'<' if op == 'iless' else '=='} {args[1].code})", PRODUCT)
    if op == "iselect":
        return Text(f"({args[1].code} if {args[0].code} else {args[2].code})")
    values = ", ".join(arg.value for arg in args)
    if op == "stumpff":
        return Text(f"stumpff({node.data}, {values})")
    return Text(f"lane_{node.data}({values})" if op == "function" else f"{_CALLS[op]}({values})")
