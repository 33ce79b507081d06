"""The keys `parameters`, `initial` and `run`, which become a `Setup`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...graph import complex_matrix, index
from ...graph.matrix import Array
from ...graph.node import Node, walk
from ...graph.time import of_time_alone
from ...model import Parameter
from ...program import serialise
from ..documents.document import Item
from ..formulas.evaluate import as_array, evaluate
from ..formulas.ledger import Ledger
from ..formulas.scope import Scope, as_written, parameters_in
from ..formulas.values import Rows, Value, as_stored, describe, filling, real_only, scalar
from ..syntax.tree import RefusalError, Tree
from .variables import Variable, entries_of, is_for_all

RUN_KEYS = ("step", "until", "every", "tolerance", "atol", "max_step")


def parameter_value(parameter: Parameter) -> Value:
    """How formulas see a parameter. Rows are loaded on demand, so a long table costs no graph."""
    is_complex = parameter.is_complex
    if not parameter.table and len(parameter.shape) == is_complex:
        return as_written(parameter.source, parameter.shape, is_complex)
    count = index.rows(parameter.source) if parameter.table else index.integer(parameter.shape[0])
    shape = parameter.shape if parameter.table else parameter.shape[1:]
    row = partial(as_written, parameter.source, shape, is_complex)
    return Rows(count, shape[: len(shape) - is_complex], row, parameter.name)


def _reads_state(nodes: list[Node]) -> bool:
    """Here the time is that of the start."""
    return not of_time_alone(nodes).issuperset(node for node in nodes if node.varies)


class Defaults:
    """Gathers the data of a `Setup`."""

    def __init__(self) -> None:
        self._parameters: list[dict[str, Any]] = []
        self._variables: list[dict[str, Any]] = []
        self._run: list[str] = []
        self._atol: dict[str, tuple[int, ...]] = {}
        self._roots: dict[str, list[Node]] = {}

    def parameter(self, name: str, tree: Tree, scope: Scope, table: bool) -> Parameter:
        """Read one default. A `table` keeps its number of rows free, as does a list of run-time length."""
        if tree.op in ("data", "number"):
            shape = tree.value.shape if tree.op == "data" else ()
            if 0 in shape:
                raise RefusalError("the default is empty; give at least one row")
            entry, is_complex = {"value": tree.value}, bool(np.iscomplexobj(tree.value))
        else:
            value = evaluate(tree, scope)
            if isinstance(value, Rows) and not value.is_fixed:
                scope.run_through(value)
                table, shape = True, (0, *value.shape)
            else:
                value = scope.written_out(value)
                shape = value.shape
            sample = value.row(index.loop(0, value.count)) if isinstance(value, Rows) else value
            entry = self._formula(name, value, is_complex := complex_matrix.is_complex(sample))
            if table and not isinstance(value, Rows):
                entry["length"] = shape[0]
        head = {"name": name, "shape": list(shape[table:]), "table": table, "complex": is_complex}
        self._parameters.append(head | entry)
        return Parameter(name, shape[table:] + (2,) * is_complex, table, is_complex)

    def _formula(self, name: str, value: Value, is_complex: bool) -> dict[str, Any]:
        if isinstance(value, Rows):
            self._roots[f"rows {name}"] = [value.count]
            entries = value.row(index.loop(0, value.count))
        else:
            entries = value
        if _reads_state(list(entries.flat)):
            raise RefusalError("the value depends on a variable; write it in constants and parameters")
        self._roots[f"value {name}"] = list(as_stored(entries, is_complex, "the start").flat)
        return {"formula": "rows" if isinstance(value, Rows) else "once"}

    def initial(
        self, item: Item, variables: Mapping[str, Variable], declared: Mapping[str, str], scope: Scope
    ) -> None:
        """Read the start. `declared` has the keys that declare each variable."""
        found = {}
        if len(variables) == 1 and item.value is not None and not isinstance(item.value, dict):
            item = Item(dict.fromkeys(variables, item), item.where, item.path)
        for entry in entries_of(item, variables, joint=False, complete=False):
            variable, tree = entry.variables[0], entry.item.tree()
            with entry.item.blamed():
                per_site = variable.factor.count is not None
                if (
                    tree.op == "data"
                    and entry.bound is None
                    and (variable.is_complex or not np.iscomplexobj(tree.value))
                    and tree.value.ndim == len(variable.shape) + per_site
                ):
                    found[variable.name] = {"value": tree.value}
                else:
                    found[variable.name] = self._start(variable, entry.value(scope), entry.bound, scope)
        for name, variable in variables.items():
            count = variable.factor.count
            if count is not None:
                self._roots[f"count {name}"] = [count]
            head = {
                "name": name,
                "shape": list(variable.shape),
                "table": count is not None,
                "complex": variable.is_complex,
            }
            self._variables.append({**head, "declared": declared[name], **found.get(name, {})})

    def _start(self, variable: Variable, value: Value, bound: str | None, scope: Scope) -> dict[str, Any]:
        formula, shape = partial(self._formula, variable.name, is_complex=variable.is_complex), variable.shape
        if variable.factor.count is None or (
            bound is None and is_for_all(value, [shape] if isinstance(value, Rows) else [shape, ()])
        ):
            return formula(filling(scope.written_out(value), shape))
        if isinstance(value, Rows):
            scope.run_through(value)
            return formula(value.map(lambda row: filling(row, shape, "the value of a site")))
        if not value.ndim or value.shape[1:] != shape:
            wanted = describe(Rows(index.integer(1), shape, lambda at: value))
            raise RefusalError(f"the value is {describe(value)}; it must be {wanted}")
        return {**formula(value), "length": len(value)}

    def run(self, item: Item, variables: Collection[str], scope: Scope) -> None:
        for key, inner in item.entries(RUN_KEYS).items():
            if key == "atol" and isinstance(inner.value, dict):
                for name, one in inner.entries(variables).items():
                    self._atol[name] = self._run_value(f"run atol {name}", one, scope).shape
            else:
                with inner.blamed():
                    scalar(self._run_value(f"run {key}", inner, scope))
            self._run.append(key)

    def _run_value(self, root: str, item: Item, scope: Scope) -> Array:
        with item.blamed():
            value = real_only(as_array(item.tree(), replace(scope, label=item.label)), "the value")
            if _reads_state(list(value.flat)):
                raise RefusalError("the value depends on a variable; write it in constants and parameters")
        self._roots[root] = list(value.flat)
        return value

    def data(self, name: str, formulas: Iterable[Node], ledger: Ledger) -> dict[str, Any]:
        """The data of the `Setup`, given the model's other `formulas`."""
        tables = []
        for k, ((knots, values), about) in enumerate(ledger.tables.items()):
            self._roots[f"knots {k}"], self._roots[f"samples {k}"] = [knots], [values]
            tables.append(list(about))
        counts = [nodes[0] for key, nodes in self._roots.items() if key.startswith(("count ", "rows "))]
        everything = walk([*formulas, *(node for nodes in self._roots.values() for node in nodes)])
        bounds = walk([*counts, *(node for node in everything if node.op == "index")])
        sizing = parameters_in(node.args[0] for node in bounds if node.op == "iload")
        parameters = [
            {**entry, "whole": entry["name"] in ledger.whole, "sizing": entry["name"] in sizing}
            for entry in self._parameters
        ]
        lists = {"parameters": parameters, "variables": self._variables, "run": self._run, "tables": tables}
        return {"name": name, **lists, "atol": self._atol, "program": serialise(self._roots)}
