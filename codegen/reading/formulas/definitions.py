"""Definitions that take arguments: a function `V(r)`, or a quantity with several indices, `d[i, j]`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from ...graph.node import Node
from ..syntax.tokens import name_of
from ..syntax.tree import RefusalError, Tree
from .values import Value

#: The functions that differentiate by their second argument.
DERIVATIVES = ("grad", "jacobian", "curl")
NO_RECURSION = "a definition may use only those above it, since recursion is not supported"


@dataclass(frozen=True)
class Definition:
    """Its formula is read anew at each use, among the `names` that were known where it stands."""

    name: str
    arguments: tuple[str, ...]
    indexed: bool
    tree: Tree
    names: Mapping[str, Value | Definition]
    #: The number of sites that indices run over, where that is clear.
    count: Node | None

    @property
    def usage(self) -> str:
        return self.name + ", ".join(self.arguments).join("[]" if self.indexed else "()")

    @cached_property
    def differentiated(self) -> list[str]:
        """The arguments that the formula differentiates by."""
        calls = (one for one, _ in uses(self.tree, ()) if one.op == "call" and one.value in DERIVATIVES)
        found = {name for call in calls for x in call.args[1:2] for name in _bases(x)}
        return [name for name in self.arguments if name in found]


def _bases(tree: Tree) -> list[str]:
    """The names whose entries `tree` picks or lists."""
    if tree.op in ("index", "list"):
        return [name for arg in tree.args[: 1 if tree.op == "index" else None] for name in _bases(arg)]
    return [tree.value] if tree.op == "name" else []


def heading(key: str) -> tuple[str, tuple[str, ...], bool] | None:
    """The name, the arguments and whether they are indices, if the key is that of such a definition."""
    found = re.fullmatch(r"([^(\[,]+)(?:\((.*)\)|\[([^\]]*,[^\]]*)\]) *", key.replace("][", ","))
    if not found:
        return None
    listed = found[2] or found[3] or ""
    arguments = tuple(map(name_of, listed.split(","))) if listed.strip() else ()
    if len(set(arguments)) < len(arguments):
        raise RefusalError("two arguments have one name; rename one of them")
    return name_of(found[1]), arguments, found[3] is not None


def uses(tree: Tree, bound: Collection[str]) -> Iterator[tuple[Tree, bool]]:
    """Each name and each call in `tree`, and whether its name is among `bound` or is a loop's."""
    pending, seen = [(tree, frozenset(bound))], set()
    while pending:
        if (item := pending.pop()) in seen:
            continue
        seen.add(item)
        tree, names = item
        if tree.op in ("name", "call"):
            yield tree, tree.value in names
        names = names.union(*(clause.value for clause in tree.args if clause.op == "for"))
        pending += [(arg, names) for arg in tree.args]
