"""A quick look at a new start, once a problem's claims have been confirmed for its parameters.

It can only say that all is plainly well. Anything else goes to the full checks, which tell what is wrong.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._base.arrays import Floats, as_pairs
from ..._evaluation.interpreter import TIME, Program
from ..._evaluation.operations import FAMILIES, operation
from .verdicts import TOLERANCE

#: A node, its function and one or two arguments.
_Step = tuple[int, Callable[..., Any], int, int | None]
#: Forms for one number, which NumPy is slow with. Where they raise, the full checks take over.
_PLAIN: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "scale": operator.mul,
    "abs": abs,
    "frozen": float,
    "sqrt": math.sqrt,
    "norm": math.sqrt,
    "reciprocal": partial(operator.truediv, 1.0),
    "rsqrt": lambda a: 1 / math.sqrt(a),
    "less": operator.lt,
    "at_most": operator.le,
    "equal": operator.eq,
    "select": lambda condition, a, b: a if condition else b,
    **{name: getattr(math, name) for name in ("sin", "cos", "exp", "log")},
}


class Screen:
    """The claims that read the state, as a list of operations on plain numbers.

    Raises:
        LookupError: They have loops or matrices, for which this is no quicker.
    """

    def __init__(
        self, data: Mapping[str, Any], program: Program, parameters: Mapping[str, Floats], time: float
    ) -> None:
        self._factors = data["factors"]
        claims = [claim for claim in data["claims"] if claim["root"] and program.varies(claim["root"])]
        if any("order" in claim for claim in claims):
            raise LookupError
        #: Two sides, then the size of each one's terms.
        self._equations = [
            (*nodes[k : k + 2], *nodes[len(nodes) // 2 + k :][:2])
            for nodes in (program.roots[claim["root"]] for claim in claims)
            for k in range(0, len(nodes) // 2, 2)
        ]
        needed = sorted({k for claim in claims for k in program.needs(claim["root"])})
        # As the full checks draw it.
        draw = np.random.default_rng(2).uniform
        known = {("parameter", name): as_pairs(value).ravel().tolist() for name, value in parameters.items()}
        known |= {
            ("noise", str(k)): draw(-1, 1, f["dimension"]).tolist() for k, f in enumerate(self._factors)
        }
        known[TIME] = [time]
        self._values: list[Any] = [None] * len(program.nodes)
        self._loads: list[tuple[int, bool, str, int]] = []
        self._steps: list[_Step] = []
        for k in needed:
            op, value, args, loops = program.nodes[k]
            if loops:
                raise LookupError
            if op in ("number", "integer", "truth"):
                self._values[k] = float(value) if op == "number" else value
            elif op == "load":
                (kind, source, *_), (how, at, *_) = (program.nodes[arg] for arg in args)
                if (kind, how) != ("source", "integer"):
                    raise LookupError
                if tuple(source) in known:
                    self._values[k] = known[tuple(source)][at]
                else:
                    self._loads.append((k, source[0] == "size", source[1], at))
            elif op != "source":
                self._add(k, op, value, args)
        # Most steps serve only the sizes, and a side's last term is mostly size enough.
        sides = {side for equation in self._equations for side in equation[:2]}
        self._terms = {side: _last_term(program, side) for side in sides}
        for k in reversed(needed):
            sides.update(program.nodes[k][2] if k in sides else ())
        self._side_steps = [step for step in self._steps if step[0] in sides]

    def _add(self, k: int, op: str, data: Any, args: Sequence[int]) -> None:
        if (row := operation(op, data)) is None or {"int", "array"} & set(row.signature):
            raise LookupError
        if op in FAMILIES:
            raise LookupError
        plain = _PLAIN.get(data if op == "function" else op, row.numpy)
        function: Callable[..., Any] = partial(plain, data) if row.has_data else plain
        if None not in (given := [self._values[arg] for arg in args]):
            self._values[k] = function(*given)
        elif len(args) < 3:
            self._steps.append((k, function, args[0], args[1] if len(args) > 1 else None))
        else:
            # The first two arguments go in as a pair, which waits in the result's place.
            self._steps.append((k, lambda *pair: pair, args[0], args[1]))
            self._steps.append((k, lambda pair, last: function(*pair, last), k, args[2]))

    def passes(self, initial: Mapping[str, Floats]) -> bool:
        if not self._equations:
            return True
        numbers = {name: as_pairs(value).ravel().tolist() for name, value in initial.items()}
        # On a curved space, an entry is only as exact as the largest.
        least = {
            n: 0.0 if f["flat"] else max(map(abs, numbers[n])) for f in self._factors for n in f["names"]
        }
        values = self._values.copy()
        for k, is_size, name, at in self._loads:
            values[k] = least[name] or abs(numbers[name][at]) if is_size else numbers[name][at]
        try:
            with np.errstate(all="raise"):
                _run(self._side_steps, values)
                if all(
                    abs(values[a] - values[b]) <= TOLERANCE / 2 * factor * abs(values[term]) < math.inf
                    for a, b, _, _ in self._equations
                    for factor, term in [self._terms[a]]
                ):
                    return True
                _run(self._steps, values)
        except (ArithmeticError, ValueError):
            return False
        return all(
            abs(values[a] - values[b]) <= TOLERANCE / 2 * (values[c] + values[d])
            for a, b, c, d in self._equations
        )


def _last_term(program: Program, k: int) -> tuple[float, int]:
    """A factor and a node, whose product is a term of the node k."""
    op, data, args, _ = program.nodes[k]
    if op == "scale":
        factor, term = _last_term(program, args[0])
        return abs(data) * factor, term
    return 1.0, args[1] if op in ("add", "sub") else k


def _run(steps: Sequence[_Step], values: list[Any]) -> None:
    for k, function, a, b in steps:
        values[k] = function(values[a]) if b is None else function(values[a], values[b])
