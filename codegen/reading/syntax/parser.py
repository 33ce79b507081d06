"""Python's expression syntax, by recursive descent.

No word is reserved: `if`, `for` and the like are keywords only where an operator could stand.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from . import limits
from .dialects import POWERED
from .tokens import Token, plain, tokens
from .tree import RefusalError, Tree

_KEYWORDS = ("if", "else", "for", "in", "and", "or")
_ROOTS = {"\u221a": "sqrt", "\u221b": "cbrt"}
_CALLED = POWERED | {"sqrt", "exp", "abs", "det", "asin", "acos", "atan"}
_OMITTED = Tree("omitted")


def parse(text: str) -> Tree:
    """The tree of one expression."""
    parser = _Parser(plain(text))
    tree = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return tree


def listed(items: Sequence[Tree]) -> Tree:
    """The list of `items`. One of plain numbers becomes an array, so that a long table costs no graph."""
    if all(item.op in ("number", "data") for item in items):
        shapes = {item.value.shape if item.op == "data" else () for item in items}
        if len(shapes) == 1 and len(shapes.pop()) < 3:
            return Tree("data", value=np.array([item.value for item in items]))
    return Tree("list", tuple(items))


def _decimal_comma(whole: Token, fraction: Token) -> str:
    remedy = f"write {whole.text}.{fraction.text}"
    if len(fraction.text) == 3 and int(whole.text):
        remedy += f", or {whole.text}{fraction.text} if it separates thousands"
    return f"{whole.text},{fraction.text} looks like a decimal comma; {remedy}"


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.at, self.depth = text, tokens(text), 0, 0
        self.next = self.tokens[0]

    def take(self) -> Token:
        token = self.next
        self.at += 1
        self.next = self.tokens[self.at]
        return token

    def accept(self, text: str) -> bool:
        return self.next.text == text and bool(self.take())

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def splits_number(self, at: int) -> bool:
        """Whether the token at `at` is a comma with digits directly on both sides."""
        if not at or self.tokens[at].text != ",":
            return False
        before, after = self.tokens[at - 1], self.tokens[at + 1]
        fraction = after.kind == "number" and "." not in after.text
        return before.text.isdigit() and fraction and after.start == before.stop + 1

    def unexpected(self, wanted: str) -> RefusalError:
        token, last = self.next, self.tokens[self.at - 1]
        commas = sum(other.text == "," for other in self.tokens)
        if self.splits_number(self.at) and (self.depth or commas == 1):
            return RefusalError(
                _decimal_comma(last, self.tokens[self.at + 1]) + ", or brackets for a list" * (not self.depth)
            )
        if token.text == "," and self.at and not self.depth:
            return RefusalError(
                "a comma stands outside brackets; write a list as [1, 2, 3], and no separators of thousands"
            )
        before = " ".join(self.text[max(0, token.start - 30) : token.start].split())
        if token.kind == "end":
            cause = f"the formula ends after {before!r}; add {wanted}"
            return RefusalError(cause if self.at else "the value is empty; write a number or a formula")
        operand = last.kind in ("number", "name") or last.text in (")", "]")
        if operand and token.text not in _KEYWORDS and (token.kind != "sign" or token.text == "("):
            left, right = last.text[:30], token.text[:30]
            remedy = f"write {left} * {right} for a product, or a comma between entries"
            if left in _CALLED:
                remedy = f"if {left} is the function, put its argument in brackets: {left}(...)"
            elif last.kind == token.kind == "number":
                remedy = "put a comma between entries, or * for a product, and no space within a number"
            return RefusalError(f"an operator is missing between {left!r} and {right!r}; {remedy}")
        where = f"after {before!r}" if before else "at the start"
        return RefusalError(f"unexpected {token.text[:30]!r} {where}; write {wanted} there")

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise RefusalError(f"nesting is over the limit of {limits.NESTING}; name parts under `define`")

    def expression(self) -> Tree:
        # Tables are mostly bare numbers, which need not descend through every level.
        if self.next.kind == "number" and self.tokens[self.at + 1].text in (",", "]"):
            return self.atom()
        self.deeper()
        tree = self.disjunction()
        if self.accept("if"):
            condition = self.disjunction()
            self.expect("else")
            tree = Tree("if", (condition, tree, self.expression()))
        self.depth -= 1
        return tree

    def series(self, op: str, signs: tuple[str, ...], operand: Callable[[], Tree]) -> Tree:
        operands, between = [operand()], []
        while self.next.text in signs:
            between.append(self.take().text)
            operands.append(operand())
        return Tree(op, tuple(operands), tuple(between)) if between else operands[0]

    def disjunction(self) -> Tree:
        return self.series("or", ("or",), lambda: self.series("and", ("and",), self.negation))

    def negation(self) -> Tree:
        after = self.tokens[self.at + 1] if self.next.text == "not" else None
        if after and after.text not in _KEYWORDS and (after.kind in ("name", "number") or after.text == "("):
            self.take()
            return Tree("not", (self.comparison(),))
        return self.comparison()

    def comparison(self) -> Tree:
        signs = ("<", "<=", ">", ">=", "==", "!=")
        return self.series("compare", signs, lambda: self.series("chain", ("+", "-"), self.term))

    def term(self) -> Tree:
        return self.series("chain", ("*", "@", "/", "//", "%", ".*", "./"), self.factor)

    def factor(self) -> Tree:
        outside = self.depth
        if self.next.text in ("+", "-"):
            self.deeper()
            sign, tree = self.take().text, self.factor()
            if sign == "-":
                tree = (
                    Tree("number", value=0 - tree.value if isinstance(tree.value, complex) else -tree.value)
                    if tree.op == "number"
                    else Tree("negative", (tree,))
                )
        elif self.next.text in _ROOTS:
            self.deeper()
            name = _ROOTS[self.take().text]
            tree = Tree("call", (self.factor(),), name)
        else:
            tree = self.postfix(self.atom())
            if self.next.text in ("**", "^", ".**", ".^"):
                self.deeper()
                tree = self.power(tree)
        self.depth = outside
        return tree

    def power(self, base: Tree) -> Tree:
        if self.take().text[0] == ".":
            return Tree("chain", (base, self.factor()), (".^",))
        exponent = self.factor()
        if base.op == "name" and base.value in POWERED and exponent.op == "number" and self.next.text == "(":
            if exponent.value == -1:
                name = base.value
                raise RefusalError(f"{name} to the power -1 is ambiguous; write a{name}(x) or 1 / {name}(x)")
            self.take()
            base = Tree("call", tuple(self.items(")", self.generator)), base.value)
        return Tree("power", (base, exponent))

    def postfix(self, tree: Tree) -> Tree:
        while self.next.text in ("[", "."):
            self.deeper()
            if self.take().text == "[":
                tree = Tree("index", (tree, *self.items("]", self.subscript)))
            elif self.accept("T"):
                tree = Tree("transpose", (tree,))
            elif self.accept("H"):
                tree = Tree("transpose", (Tree("part", (tree,), "conjugate"),))
            elif self.next.text in ("real", "imag"):
                tree = Tree("part", (tree,), self.take().text)
            elif self.next.kind == "end":
                raise RefusalError("the value ends with a full stop; remove it")
            else:
                remedy = "call functions by their bare names, as in dot(a, b) or sin(x)"
                raise RefusalError(
                    f"only .T, .H, .real and .imag may follow a value, not .{self.next.text[:30]}; {remedy}"
                )
        return tree

    def atom(self) -> Tree:
        if self.next.kind == "number":
            text = self.take().text
            if math.isinf(size := float(text.lower().rstrip("j").replace("d", "e"))):
                raise RefusalError(f"{text[:30]} is over the limit of 1.8e308 for a number; change the units")
            number = Tree("number", value=complex(0, size) if text[-1] in "jJ" else size)
            return Tree("fortran", (number,), text) if "d" in text.lower() else number
        if self.next.kind == "name":
            name = self.take().text
            if self.accept("("):
                return Tree("call", tuple(self.items(")", self.generator)), name)
            return Tree("name", value=name)
        if self.accept("["):
            items = self.items("]", self.generator)
            return items[0] if len(items) == 1 and items[0].op == "each" else listed(items)
        if self.accept("("):
            tree = self.expression()
            if self.next.text == "," and not self.splits_number(self.at):
                self.take()
                return listed([tree, *self.items(")", self.expression)])
            tree = self.clauses(tree)
            self.expect(")")
            return tree
        if self.next.text == "." and self.tokens[self.at + 1].text.lower() in ("inf", "nan"):
            raise RefusalError("the value is NaN or infinite; give a finite number")
        raise self.unexpected("a number, a name or a bracket")

    def items(self, closing: str, item: Callable[[], Tree]) -> list[Tree]:
        found, commas = [], []
        while not self.accept(closing):
            found.append(item())
            if self.next.text != closing:
                commas.append(self.at)
                if not self.accept(","):
                    raise self.unexpected(f"',' or {closing!r}")
        tight = [k for k, at in enumerate(commas) if self.splits_number(at)]
        spaced = any(self.tokens[at + 1].start > self.tokens[at].stop for at in commas[: len(found) - 1])
        # [1,5, 2] may be two numbers or three; [1,5,2] and [1, 5, 2] are three.
        if tight and spaced and all(b - a > 1 for a, b in pairwise(tight)):
            at = commas[tight[0]]
            cause = _decimal_comma(self.tokens[at - 1], self.tokens[at + 1])
            raise RefusalError(f"{cause}, or put a space after every comma")
        return found

    def subscript(self) -> Tree:
        parts = [_OMITTED if self.next.text == ":" else self.expression()]
        while len(parts) < 3 and self.accept(":"):
            parts.append(_OMITTED if self.next.text in (":", ",", "]") else self.expression())
        return parts[0] if len(parts) == 1 else Tree("slice", (*parts, _OMITTED)[:3])

    def generator(self) -> Tree:
        return self.clauses(self.expression())

    def clauses(self, term: Tree) -> Tree:
        clauses, outside = [], self.depth
        while self.accept("for"):
            self.deeper()
            bracket = self.accept("(")
            names = [self.name()]
            while self.accept(","):
                names.append(self.name())
            if bracket:
                self.expect(")")
            self.expect("in")
            clauses.append(Tree("for", (self.disjunction(),), tuple(names)))
            while self.accept("if"):
                self.deeper()
                clauses.append(self.disjunction())
        self.depth = outside
        return Tree("each", (term, *clauses)) if clauses else term

    def name(self) -> str:
        if self.next.kind != "name":
            raise self.unexpected("a name")
        return self.take().text
