"""An expression as it was written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


class RefusalError(Exception):
    """Bad input, with cause and remedy. Whoever knows the place turns it into a `ProblemError`."""


@dataclass(frozen=True, eq=False)
class Tree:
    """`op` applied to `args`.

    | op | args | value |
    |---|---|---|
    | `number`, `name`, `data` | | a float or a complex, a name, an array of either |
    | `dynamic`, `rate` | | the name q of SymPy's q(t), or of its derivative |
    | `list` | items | |
    | `chain`, `compare` | operands | the operators between them |
    | `negative`, `power`, `transpose`, `and`, `or`, `not` | operands | |
    | `fortran` | number | its text, such as 1d-3 |
    | `part` | operand | real, imag, conjugate or angle |
    | `if` | condition, then, else | |
    | `call` | arguments | the function's name |
    | `index` | base, subscripts | |
    | `slice` | start, stop, step, each maybe `omitted` | |
    | `each` | term, then `for` clauses and conditions | |
    | `for` | what is run through | the names that it binds |
    """

    op: str
    args: tuple[Tree, ...] = ()
    value: Any = None

    def __str__(self) -> str:
        """A short spelling for messages, the same however the expression was laid out."""
        text = _spell(self, 4)
        return text if len(text) <= 60 else text[:57] + "..."


def _spell(tree: Tree, depth: int) -> str:
    if tree.op == "number":
        return f"{tree.value:.15g}"
    if tree.op in ("name", "dynamic", "rate", "fortran"):
        return str(tree.value) + "_dot" * (tree.op == "rate")
    if tree.op == "omitted":
        return ""
    if not depth:
        return "..."
    parts = [_spell(arg, depth - 1) for arg in tree.args[:8]]
    tight = [f"({part})" if arg.op == "chain" else part for arg, part in zip(tree.args, parts, strict=False)]
    match tree.op:
        case "chain" | "compare":
            return tight[0] + "".join(
                f" {op} {part}" for op, part in zip(tree.value, tight[1:], strict=False)
            )
        case "negative":
            return f"-{tight[0]}"
        case "power":
            return "**".join(tight)
        case "transpose":
            return f"{tight[0]}.T"
        case "call" | "part":
            return f"{tree.value}({', '.join(parts)})"
        case "list":
            return f"[{', '.join(parts)}]"
        case "index":
            return f"{tight[0]}[{', '.join(parts[1:])}]"
        case "slice":
            return ":".join(parts).removesuffix(":")
    return "..."
