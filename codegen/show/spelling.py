"""An expression written out again from its tree, however it was given."""

from __future__ import annotations

from ..reading.syntax.tree import Tree

_IF, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(10)
_BINDING = {
    "if": _IF,
    "or": _OR,
    "and": _AND,
    "not": _NOT,
    "compare": _COMPARE,
    "negative": _SIGN,
    "power": _POWER,
}
#: A table of more numbers is only described.
_SHOWN = 16


def spell(tree: Tree, within: int = _IF) -> str:
    """The text of `tree`, in brackets if it binds less tightly than `within`."""
    binding = _BINDING.get(tree.op, _ATOM)
    if tree.op == "chain":
        binding = _SUM if tree.value[0] in "+-" else _POWER if tree.value[0] == ".^" else _PRODUCT
    elif tree.op == "number" and (tree.value.real or tree.value.imag) < 0:
        binding = _SIGN
    text = _bare(tree, binding)
    return text if binding >= within else f"({text})"


def numbers(value: object) -> str:
    """A number, or an array as nested lists."""
    if (size := getattr(value, "size", 1)) > _SHOWN:
        return f"<{size:,} numbers>"
    listed = value.tolist() if hasattr(value, "tolist") else value
    return (
        f"[{', '.join(map(numbers, listed))}]"
        if isinstance(listed, list)
        else repr(listed).removesuffix(".0")
    )


def _bare(tree: Tree, binding: int) -> str:
    args = tree.args
    match tree.op:
        case "number" | "data":
            return numbers(tree.value)
        case "name" | "dynamic" | "rate" | "fortran":
            return str(tree)
        case "chain" | "compare" | "and" | "or":
            signs = tree.value or [tree.op] * (len(args) - 1)
            rest = (f" {sign} {spell(arg, binding + 1)}" for sign, arg in zip(signs, args[1:], strict=True))
            return spell(args[0], binding + (tree.op == "compare")) + "".join(rest)
        case "negative":
            return f"-{spell(args[0], _SIGN)}"
        case "not":
            return f"not {spell(args[0], _COMPARE)}"
        case "power":
            return f"{spell(args[0], _ATOM)}**{spell(args[1], _SIGN)}"
        case "transpose":
            return f"{spell(args[0], _ATOM)}.T"
        case "if":
            return f"{spell(args[1], _OR)} if {spell(args[0], _OR)} else {spell(args[2])}"
        case "call" | "part":
            inside = ", ".join(map(spell, args))
            return f"{tree.value}({inside[1:-1] if [arg.op for arg in args] == ['each'] else inside})"
        case "list":
            return f"[{', '.join(map(spell, args))}]"
        case "index":
            return f"{spell(args[0], _ATOM)}[{', '.join(map(spell, args[1:]))}]"
        case "slice":
            return ":".join(map(spell, args)).removesuffix(":")
        case "each":
            clauses = (spell(arg) if arg.op == "for" else f"if {spell(arg, _OR)}" for arg in args[1:])
            return f"[{spell(args[0])} {' '.join(clauses)}]"
        case "for":
            return f"for {', '.join(tree.value)} in {spell(args[0], _OR)}"
    return ""
