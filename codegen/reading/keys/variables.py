"""The state variables, and the keys that name them: `q`, `q, p` and `s[i]`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...._base.arguments import unknown
from ...graph import arrays, index
from ...graph.matrix import Array
from ...graph.node import Node
from ...model import Factor
from ..documents.document import Item
from ..formulas.evaluate import evaluate, for_each
from ..formulas.scope import Scope, as_written
from ..formulas.subscripts import Position, within
from ..formulas.values import Rows, Value
from ..syntax.tokens import name_of
from ..syntax.tree import RefusalError


@dataclass(frozen=True)
class Variable:
    """One name of a factor. Its tangent coordinates begin at `start`."""

    name: str
    factor: Factor
    shape: tuple[int, ...]
    start: int
    dimension: int

    @property
    def value(self) -> Value:
        source = arrays.source("state", self.name)
        row = partial(as_written, source, self.shape + (2,) * self.is_complex, self.is_complex)
        return row(0) if self.factor.count is None else Rows(self.factor.count, self.shape, row)

    @property
    def is_complex(self) -> bool:
        return self.factor.space.is_complex

    @property
    def length(self) -> Node:
        """How many numbers are stored."""
        return index.combine("imul", self.factor.count or 1, math.prod(self.shape) * (1 + self.is_complex))


def variables_of(factors: Sequence[Factor]) -> dict[str, Variable]:
    result, start = {}, 0
    for factor in factors:
        for name, shape, dimension in zip(
            factor.names, factor.space.written_shapes, factor.space.dimensions, strict=True
        ):
            result[name] = Variable(name, factor, shape, start, dimension)
            start += dimension
    return result


def split_key(key: str) -> tuple[list[str], str | None]:
    """The names in a key, and the index that it binds."""
    names, bound = [], set()
    for part in key.removeprefix("(").removesuffix(")").split(","):
        found = re.fullmatch(r"([^[]*)\[(.*)\] *", part)
        if found and not found[2].strip().isidentifier():
            raise RefusalError("a key cannot pick one site; write s[i]: a if i == 0 else b")
        names.append(name_of(found[1] if found else part))
        bound.add(name_of(found[2]) if found else None)
    if len(bound) > 1:
        raise RefusalError("the names of a key have different indices; write q[i], p[i]")
    return names, bound.pop()


@dataclass(frozen=True)
class Entry:
    """An item under a key that names one variable, or all of a factor's."""

    variables: tuple[Variable, ...]
    bound: str | None
    item: Item

    @property
    def factor(self) -> Factor:
        return self.variables[0].factor

    def value(self, scope: Scope) -> Value:
        scope = replace(scope, label=self.item.label)
        if self.bound is None or self.factor.count is None:
            return evaluate(self.item.tree(), scope)
        return for_each(self.bound, self.factor.count, self.item.tree(), scope)

    def at_site(self, scope: Scope, shapes: Sequence[tuple[int, ...]]) -> Array:
        """The value for `factor.site`. One without an index has a row for each site, or is one for all."""
        value, count = self.value(scope), self.factor.count
        if count is None or (self.bound is None and is_for_all(value, shapes)):
            return scope.written_out(value)
        if not isinstance(value, Rows):
            return value
        if value.count is not count:
            scope.run_through(value)
        site = within(
            Position(self.factor.site), value.count, replace(scope, label=self.item.label), "the rows"
        )
        return value.row(site)


def is_for_all(value: Value, shapes: Sequence[tuple[int, ...]]) -> bool:
    """Whether `value` has one of the shapes of a single site's."""
    if isinstance(value, Rows):
        return value.shape not in shapes and value.is_fixed and (value.count.data, *value.shape) in shapes
    return value.shape in shapes


def entries_of(
    item: Item, variables: Mapping[str, Variable], *, joint: bool, complete: bool
) -> Iterator[Entry]:
    """The entries of a mapping by variable. A `joint` key may name a whole factor."""
    seen: set[str] = set()
    for key, inner in item.entries().items():
        with inner.blamed():
            names, bound = split_key(key)
            for name in names:
                if name not in variables:
                    raise RefusalError(unknown("variable", name, variables))
                if name in seen:
                    raise RefusalError(f"duplicate key: {name} is given twice; remove one of the two")
                seen.add(name)
            factor = variables[names[0]].factor
            if len(names) > 1 and not (joint and tuple(names) == factor.names):
                raise RefusalError("these variables cannot share a key; give each a line of its own")
            if bound is not None and factor.count is None:
                raise RefusalError(f"{names[0]} is not a family; drop [{bound}], or declare it as SPACE^N")
        yield Entry(tuple(variables[name] for name in names), bound, inner)
    missing = [name for name in variables if name not in seen]
    if complete and missing:
        raise item.error(f"nothing is given for {missing[0]}; add a line for each variable")
