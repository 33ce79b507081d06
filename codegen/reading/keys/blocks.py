"""The keys that hold a matrix in tangent coordinates, and those that hold rates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...graph import complex_matrix, matrix, real
from ...graph.matrix import Array
from ...graph.time import reads_time
from ...model import Block, Factor
from ..documents.document import Item
from ..formulas.evaluate import as_array
from ..formulas.functions import FUNCTIONS
from ..formulas.scope import Scope
from ..formulas.values import as_stored, check_size, describe, filling
from ..syntax.tree import RefusalError
from .variables import Variable, entries_of


def read_blocks(item: Item, variables: Mapping[str, Variable], scope: Scope) -> tuple[Block, ...]:
    """A bivector, a metric or a dissipation, given whole or by variable."""
    key = item.path[0]
    skew = key.endswith("bivector")
    if not isinstance(item.value, dict):
        with item.blamed():
            return _whole(item, variables, replace(scope, label=key), skew)
    blocks = []
    for entry in entries_of(item, variables, joint=skew or key == "dissipation", complete=skew):
        with entry.item.blamed():
            size = sum(variable.dimension for variable in entry.variables)
            if key == "metric" and says(entry.item, "auto", scope):
                raise RefusalError("automatic weights are for all variables at once; write `metric: auto`")
            if skew and says(entry.item, "canonical", scope):
                if len(entry.variables) < len(entry.factor.names):
                    raise RefusalError(
                        f"canonical joins a pair; write `{', '.join(entry.factor.names)}: canonical`"
                    )
                blocks.append(_canonical(entry.variables[0]))
            else:
                value = entry.at_site(scope, [(), (size, size)] if skew else [(), (size,), (size, size)])
                blocks.append(Block(entry.variables[0].start, _square(value, size, key)))
    return tuple(sorted(blocks, key=lambda block: block.start))


def says(item: Item, word: str, scope: Scope) -> bool:
    """Whether the value is that word, and the problem has not given it a meaning of its own."""
    if isinstance(item.value, dict):
        return False
    tree = item.tree()
    return tree.op == "name" and tree.value.lower() == word and tree.value not in scope.names


def _canonical(variable: Variable) -> Block:
    if not variable.factor.space.has_canonical:
        remedy = "write the skew matrix or a vector_field, or declare a pair such as `q, p: cotangent(R)`"
        raise RefusalError(
            f"{variable.name} on {variable.factor.space.name} has no canonical bivector; {remedy}"
        )
    return Block(variable.start, None)


def _whole(item: Item, variables: Mapping[str, Variable], scope: Scope, skew: bool) -> tuple[Block, ...]:
    key = item.path[0]
    firsts = [variable for variable in variables.values() if variable.name == variable.factor.names[0]]
    if skew and says(item, "canonical", scope):
        return tuple(map(_canonical, firsts))
    word = "canonical" if skew else "auto" if key == "metric" else None
    if word and item.tree().op == "name" and word not in scope.names:
        # Only so that a misspelling of it gets it as the nearest match.
        scope = scope.bind({word: matrix.zeros()})
    value = as_array(item.tree(), scope)
    if not value.ndim:
        return tuple(Block(one.start, _square(value, one.dimension, key)) for one in variables.values())
    if len(firsts) > 1 and any(first.factor.count for first in firsts):
        raise RefusalError(
            "one matrix cannot span a family and other factors; give a block for each variable"
        )
    size = sum(variable.dimension for variable in variables.values())
    entries = _square(value, size, key)
    # Blocks that each keep within a factor are cheaper for every later stage.
    spans = [slice(first.start, first.start + first.factor.space.dimension) for first in firsts]
    outside = entries.copy()
    for span in spans:
        outside[span, span] = real.ZERO
    if all(node is real.ZERO for node in outside.flat):
        return tuple(Block(span.start, entries[span, span]) for span in spans)
    if key == "metric":
        raise RefusalError(
            "the metric couples different factors; give a weight or a matrix for each variable"
        )
    return (Block(0, entries),)


def _square(value: Array, size: int, key: str) -> Array:
    """A matrix, or for a symmetric one also a weight or its diagonal."""
    check_size(size, size)
    if complex_matrix.is_complex(value):
        remedy = "write it for the real and imaginary parts, which are the tangent coordinates"
        raise RefusalError(f"the {key} is complex; {remedy}, or give a vector_field")
    if key == "metric" and any(node.varies for node in value.flat):
        cause = "the time t" if reads_time(value.flat) else "the state"
        raise RefusalError(f"the metric depends on {cause}; write it in constants and parameters")
    skew = key.endswith("bivector")
    if not value.ndim and (not skew or size == 1 or value.item() is real.ZERO):
        return matrix.times(value.item(), matrix.eye(size))
    if value.shape == (size,) and not skew:
        return matrix.array(FUNCTIONS["diag"][0](value))
    if value.shape != (size, size):
        wanted = f"a {size} x {size} matrix" if skew else f"a weight or a {size} x {size} matrix"
        raise RefusalError(f"the value is {describe(value)}; it must be {wanted}, in tangent coordinates")
    return value


def read_field(
    item: Item, factors: Sequence[Factor], variables: Mapping[str, Variable], scope: Scope
) -> tuple[Array, ...]:
    """For each factor, the rates of its stored numbers. `forces` may leave variables out."""
    if len(variables) == 1 and not isinstance(item.value, dict):
        item = Item(dict.fromkeys(variables, item), item.where, item.path)
    rates = {name: as_stored(matrix.zeros(*v.shape), v.is_complex).ravel() for name, v in variables.items()}
    for entry in entries_of(item, variables, joint=False, complete=item.path[0] != "forces"):
        variable = entry.variables[0]
        with entry.item.blamed():
            value = entry.at_site(scope, [(), variable.shape])
            rate = filling(value, variable.shape, "the rate")
            rates[variable.name] = as_stored(rate, variable.is_complex, "the rate").ravel()
    return tuple(np.concatenate([rates[name] for name in factor.names]) for factor in factors)
