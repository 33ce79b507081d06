"""Notices about formulas that are read one way and were likely meant another."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..syntax.tokens import Token, plain, tokens
from ..syntax.tree import Tree
from .document import Item

#: Without one of these a text raises no doubt, and a long table need not be read again.
_SIGN = re.compile(r"[\w.)\]]\s+[-+][\w.(]")
_LIST_AND_SIGN = re.compile(r"\]\s*[*+]|[*+]\s*\[")
#: A larger whole factor of a table is more likely its unit.
_MOST_COPIES = 64


class Counts(NamedTuple):
    """The parameters that set a size, and all those whose value could be one."""

    sizes: Collection[str]
    possible: Collection[str]


def could_count(value: Any) -> bool:
    return bool(np.ndim(value) == 0 and np.isrealobj(value) and value >= 2 and value % 1 == 0)


def in_document(item: Item, counts: Counts, tables: Collection[str]) -> Iterator[str]:
    """`tables` are the parameters that are read row by row."""
    if isinstance(item.value, str) and item.path[:1] not in (("name",), ("description",), ("methods",)):
        is_table = item.path[:1] == ("parameters",) and item.path[-1] in tables
        yield from in_text(item, counts, is_table)
    elif isinstance(item.value, dict | list):
        for inner in item.value.values() if isinstance(item.value, dict) else item.value:
            yield from in_document(inner, counts, tables)


def in_text(item: Item, counts: Counts, is_table: bool = False) -> Iterator[str]:
    text = plain(item.text())
    if _SIGN.search(text) and (found := _lost_comma(tokens(text))):
        first, sign, second = (token.text[:20] for token in found)
        reading = f"`{first} {sign}{second}` is read as one entry, {first} {sign} {second}"
        yield f"{item.place}: {reading}; put a comma between two entries, or a space after the sign"
    if _LIST_AND_SIGN.search(text):
        for doubt in dict.fromkeys(_list_arithmetic(item.tree(), counts, is_table)):
            yield f"{item.place}: {doubt}"


def _lost_comma(words: list[Token]) -> list[Token]:
    """In a list, a sign that clings to what follows it and stands apart from what precedes it."""
    is_list = [all(word.kind in ("number", "end") or word.text in "+-," for word in words)]
    for k, word in enumerate(words):
        follows = k > 0 and (words[k - 1].kind in ("number", "name") or words[k - 1].text in (")", "]"))
        follows = follows and words[k - 1].text not in ("if", "else", "in", "and", "or")
        if word.text in ("(", "["):
            is_list.append(word.text == "[" and not follows)
        elif word.text in (")", "]"):
            is_list.pop()
        is_sign = word.text in ("+", "-") and follows and is_list[-1]
        if is_sign and words[k - 1].stop < word.start and word.stop == words[k + 1].start:
            return words[k - 1 : k + 2]
    return []


def _length(tree: Tree) -> int:
    """That of a list which is typed out, or else 0."""
    return len(tree.value) if tree.op == "data" else len(tree.args) if tree.op == "list" else 0


def _is_count(tree: Tree, names: Collection[str]) -> bool:
    """Whether it is made of whole numbers and these names."""
    if tree.op == "number":
        return isinstance(tree.value, float) and tree.value >= 1 and not tree.value % 1
    if tree.op == "name":
        return tree.value in names
    if tree.op == "call":
        return bool(tree.value == "len")
    is_whole = tree.op == "power" or (tree.op == "chain" and "/" not in tree.value)
    return is_whole and all(_is_count(arg, names) for arg in tree.args)


def _has_name(tree: Tree) -> bool:
    return tree.op in ("name", "call") or any(map(_has_name, tree.args))


def _repeats(rows: Tree, factor: Tree, counts: Counts, is_table: bool) -> bool:
    if not _length(rows) or (factor.op == "number" and factor.value == 1):
        return False
    if _length(rows) == 1 or (rows.op == "data" and not rows.value.any()):
        return _is_count(factor, [*counts.sizes, *counts.possible])
    is_few = factor.op == "number" and is_table and abs(factor.value) <= _MOST_COPIES
    return _is_count(factor, counts.sizes) and (_has_name(factor) or is_few)


def _list_arithmetic(tree: Tree, counts: Counts, is_table: bool) -> Iterator[str]:
    if tree.op == "chain":
        for sign, a, b in zip(tree.value, tree.args, tree.args[1:], strict=False):
            for rows, factor in ((a, b), (b, a)) if sign == "*" else ():
                if _repeats(rows, factor, counts, is_table and rows is a):
                    yield (
                        f"a list times {factor} is read as its entries multiplied by {factor}, and not as "
                        f"the list repeated; for copies of a value write [value for i in range({factor})]"
                    )
            if sign == "+" and _length(a) and _length(b) and (_length(a) == 1 or is_table):
                yield "a list plus a list is read entry by entry, and does not join them; write one list"
    for arg in tree.args:
        yield from _list_arithmetic(arg, counts, is_table)
