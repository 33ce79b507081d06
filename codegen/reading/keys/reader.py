"""One pass over the keys of a problem."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from ...._base.arguments import unknown
from ...._base.errors import ProblemError
from ...graph import complex_matrix, index, matrix, real
from ...graph.matrix import Array
from ...graph.node import Node
from ...graph.time import reads_time
from ...model import Block, Event, Factor, Model, Pair, Parameter, Quantity
from ...program import serialise
from ...spaces.bundles import Bundle
from ..documents.document import Item
from ..formulas.calls import check_function
from ..formulas.definitions import Definition, heading, uses
from ..formulas.evaluate import as_array, evaluate, for_each, real_part
from ..formulas.ledger import Ledger
from ..formulas.scope import Scope, parameters_in
from ..formulas.values import Rows, Value, as_stored, scalar
from ..syntax.tokens import name_of
from ..syntax.tree import RefusalError
from .blocks import read_blocks, read_field, says
from .defaults import Defaults, parameter_value
from .mechanics import factors_of, read_mechanics
from .spaces import read_declared, read_space
from .structure import formulas_of
from .variables import split_key, variables_of

KEYS = (
    *("name", "description", "group", "manifold", "spaces", "parameters", "define", "hamiltonian"),
    *("lagrangian", "constraints"),
    *("bivector", "vector_field", "discrete_bivector", "metric", "integrals", "dissipation", "forces"),
    *("outputs", "events", "initial", "methods", "run"),
)
EVENT_KEYS = ("when", "direction", "stop")
_DIRECTIONS: dict[str, Literal["up", "down", "both"]] = {"up": "up", "down": "down", "both": "both"}
_TRUTHS = {**dict.fromkeys(("true", "yes", "on"), True), **dict.fromkeys(("false", "no", "off"), False)}


@dataclass(frozen=True)
class Reading:
    """What a document says. If `is_draft`, the model holds stand-ins where `grad` was called."""

    model: Model
    setup: dict[str, Any]
    #: A digest of all that decides the kernel.
    digest: str
    tables: frozenset[str]
    is_draft: bool
    #: What a saved run keeps: the digest from before tables of tables were looked for.
    structure: str = ""
    #: The parameters that set a size or enter an index.
    whole: frozenset[str] = frozenset()


def read(document: Item, name: str) -> Reading:
    """Read a document without differentiating, and leave the length of each parameter free that can be."""
    reader = _Reader(document, Ledger(), ())
    reading, structure, tried = reader.read(name), "", set[str]()
    # A loop over a table is no longer unrolled, which may show that it reads other parameters row by row.
    while candidates := sorted(
        reader.scope.ledger.looped - reader.scope.ledger.fixed - reading.tables - tried
    ):
        tried.update(candidates)
        reader, reading = _with_tables(document, name, candidates, reader, reading)
        structure = structure or reading.digest
    return replace(reading, structure=structure or reading.digest)


def _with_tables(
    document: Item, name: str, candidates: list[str], reader: _Reader, reading: Reading
) -> tuple[_Reader, Reading]:
    """The reading with as many of these parameters as tables as can be."""
    for group in (candidates, *([one] for one in candidates if len(candidates) > 1)):
        attempt = _Reader(document, Ledger(), {*reading.tables, *group})
        try:
            reader, reading = attempt, attempt.read(name)
        except ProblemError:
            continue  # A length also sets a shape, as in diag([1 / m for m in mass]).
        if group is candidates:
            break
    return reader, reading


def finish(document: Item, reading: Reading) -> Model:
    """The model with every `grad` taken."""
    if not reading.is_draft:
        return reading.model
    return _Reader(document, Ledger(differentiate=True), reading.tables).read("").model


class _Reader:
    def __init__(self, document: Item, ledger: Ledger, tables: Collection[str]) -> None:
        self.document, self.tables = document, tables
        self.keys = {
            key: item
            for key, item in document.entries(KEYS).items()
            if item.value not in (None, {}) and (key, item.value) != ("constraints", [])
        }
        self.names: dict[str, Value | Definition] = {}
        self.owners: dict[str, Item] = {}
        self.scope = Scope(ledger, self.names)
        self.defaults = Defaults()
        self.factors: list[Factor] = []
        self.spellings: list[str] = []
        self.pairs: list[Pair] = []

    def item(self, key: str) -> Item:
        return self.keys.get(key) or Item(None, self.document.where, (key,))

    def read(self, name: str) -> Reading:
        self.check_keys()
        parameters = list(self.parameters())
        declared = self.spaces()
        self.scope = replace(self.scope, has_time=True)
        variables = variables_of(self.factors)
        for variable in variables.values():
            self.names[variable.name] = variable.value
            self.scope.ledger.sizes[variable.name] = variable.length
        definitions = {}
        for spelled, item in self.item("define").entries().items():
            label, value = self.definition(spelled, item) or self.quantity(spelled, item)
            self.declare(label, item)
            self.names[label] = value
            if not isinstance(value, Rows | Definition):
                definitions[label] = value

        def blocks(key: str) -> tuple[Block, ...] | None:
            scope = replace(self.scope, two_point=key == "discrete_bivector")
            return read_blocks(self.keys[key], variables, scope) if key in self.keys else None

        def rates(key: str) -> tuple[Array, ...] | None:
            return (
                read_field(self.keys[key], self.factors, variables, self.scope) if key in self.keys else None
            )

        recorded, has_energy = {name: self.owners[name] for name in variables}, "hamiltonian" in self.keys
        automatic = "metric" in self.keys and says(self.keys["metric"], "auto", self.scope)
        model = Model(
            factors=tuple(self.factors),
            parameters=(),
            hamiltonian=self.number(self.item("hamiltonian")) if has_energy else real.ZERO,
            bivector=blocks("bivector"),
            vector_field=rates("vector_field"),
            discrete_bivector=blocks("discrete_bivector"),
            metric=() if automatic else blocks("metric") or (),
            dissipation=blocks("dissipation") or (),
            integrals=tuple(self.results("integrals", recorded)),
            outputs=tuple(self.results("outputs", recorded)),
            events=tuple(self.events()),
            definitions=definitions,
            automatic_metric=automatic,
            forces=rates("forces"),
            has_energy=has_energy or "lagrangian" in self.keys,
            velocities=frozenset(pair.velocity for pair in self.pairs),
            mechanics=read_mechanics(self.keys, recorded, self.pairs, list(variables), self.scope),
        )
        model = replace(model, imaginary=tuple(self.scope.ledger.imaginary))
        if not model.metric and (model.forces or reads_time(model.motion())):
            model = replace(model, automatic_metric=True)
        labels = {name: self.owners[name].label for name in variables}
        self.defaults.initial(self.item("initial"), variables, labels, self.scope)
        self.defaults.run(self.item("run"), variables, self.scope)

        formulas = {**{f"space {key}": nodes for key, nodes in declared.items()}, **formulas_of(model)}
        nodes = [node for group in formulas.values() for node in group]
        used = parameters_in(nodes)
        model = replace(model, parameters=tuple(one for one in parameters if one.name in used))
        formulas |= {f"complex parameter {one.name}": [] for one in model.parameters if one.is_complex}
        described = json.dumps([self.spellings, repr(model.parameters), serialise(formulas)])
        return Reading(
            model,
            self.defaults.data(name, nodes, self.scope.ledger),
            hashlib.sha256(described.encode()).hexdigest(),
            frozenset(one.name for one in parameters if one.table),
            self.scope.ledger.has_stand_ins,
            whole=frozenset(self.scope.ledger.whole),
        )

    def check_keys(self) -> None:
        keys = self.keys
        if "group" not in keys and "manifold" not in keys:
            raise self.item("group").error(
                "no variable is declared; add lines such as `q: S3` under this key"
            )
        for other in ("hamiltonian", "bivector", "vector_field") if "lagrangian" in keys else ():
            if other in keys:
                raise keys[other].error("it cannot be combined with `lagrangian`; give one of the two")
        if (
            "lagrangian" not in keys
            and "hamiltonian" not in keys
            and ("vector_field" not in keys or "discrete_bivector" in keys)
        ):
            raise self.item("hamiltonian").error(
                "it is missing; give the energy as a formula, or a lagrangian"
            )
        if not keys.keys() & {"bivector", "vector_field", "lagrangian"}:
            raise self.item("bivector").error("it is missing; write `bivector: canonical`, or a vector_field")
        for key, other, remedy in (
            ("vector_field", "bivector", "give one of the two"),
            ("dissipation", "vector_field", "give a bivector in its place, or write the drag under `forces`"),
            ("dissipation", "integrals", "move those to `outputs`"),
        ):
            if key in keys and other in keys:
                raise keys[key].error(f"it cannot be combined with `{other}`; {remedy}")
        for key in ("parameters", "group", "manifold", "define"):
            for spelled, item in self.item(key).entries().items():
                with item.blamed():
                    if key == "define" and (found := heading(spelled)):
                        self.scope.ledger.functions.add(found[0])
                    else:
                        self.scope.ledger.declared.update(split_key(spelled)[0])

    def declare(self, name: str, item: Item, owners: dict[str, Item] | None = None) -> None:
        owners = self.owners if owners is None else owners
        if name in owners:
            forms = (
                "" if name.isascii() else " (the forms of a letter, such as the two phis, count as one name)"
            )
            raise item.error(
                f"duplicate name {name!r}, first at {owners[name].place}{forms}; rename one of the two"
            )
        owners[name] = item

    def parameters(self) -> Iterator[Parameter]:
        for key, item in self.item("parameters").entries().items():
            with item.blamed():
                if "[" in key:
                    raise RefusalError("a parameter has no sites; write name: [value for i in range(N)]")
                name = name_of(key)
                self.declare(name, item)
                scope = replace(self.scope, label=item.label)
                parameter = self.defaults.parameter(name, item.tree(), scope, name in self.tables)
            self.names[name] = parameter_value(parameter)
            yield parameter

    def spaces(self) -> dict[str, list[Node]]:
        """Find the factors. The result has the formulas of the declared spaces."""
        declared, formulas = read_declared(self.item("spaces"), self.scope)
        for key in (key for key in self.keys if key in ("group", "manifold")):
            for spelled, item in self.keys[key].entries().items():
                with item.blamed():
                    names = [name_of(name) for name in spelled.removeprefix("(").removesuffix(")").split(",")]
                    space, count, spelling = read_space(item.tree(), declared, replace(self.scope, label=key))
                    width = len(space.shapes)
                    if width > 1 and len(names) != width:
                        raise RefusalError(f"{space.name} has {width} variables; write `q, p: ...`")
                for name in names:
                    self.declare(name, item)
                for first in range(0, len(names), width):
                    own = names[first : first + width]
                    self.factors += factors_of(own, space, count)
                    if width > 1:
                        self.pairs.append(
                            Pair(own[0], own[1], space if isinstance(space, Bundle) else None, count)
                        )
                        self.scope.ledger.rates[own[0]] = own[1] if spelling.startswith("tangent") else ""
                    self.spellings.append(spelling)
        return formulas

    def number(self, item: Item) -> Node:
        with item.blamed():
            scope = replace(self.scope, label=item.label)
            return scalar(real_part(as_array(item.tree(), scope), scope))

    @property
    def sites(self) -> Node | None:
        """The number of sites, if all families share it."""
        counts = {factor.count for factor in self.factors if factor.count is not None}
        return counts.pop() if len(counts) == 1 else None

    def definition(self, spelled: str, item: Item) -> tuple[str, Value | Definition] | None:
        """One that takes arguments. Its names are looked up now, so that a slip is blamed on its own line."""
        with item.blamed():
            if not (found := heading(spelled)):
                return None
            definition = Definition(*found, item.tree(), dict(self.names), self.sites)
            for tree, is_bound in uses(definition.tree, definition.arguments):
                if tree.op == "call" and tree.value != "range":
                    check_function(tree.value, self.scope)
                elif tree.op == "name" and not is_bound and tree.value not in self.names:
                    self.scope.lookup(tree.value)
        return definition.name, definition

    def quantity(self, spelled: str, item: Item) -> tuple[str, Value]:
        """A named formula. A name such as `e[i]` has a value for each site."""
        scope = replace(self.scope, label=item.label)
        with item.blamed():
            if heading(spelled):
                raise RefusalError("only `define` takes arguments or several indices; record e[i], or a list")
            (name, *more), bound = split_key(spelled)
            if more:
                raise RefusalError("several names share a key; give each a line of its own")
            if bound is None:
                return name, evaluate(item.tree(), scope)
            if self.sites is None:
                raise RefusalError(f"the range of {bound} is not clear; write [... for {bound} in range(N)]")
            return name, for_each(bound, self.sites, item.tree(), scope)

    def results(self, key: str, recorded: dict[str, Item]) -> Iterator[Quantity]:
        for spelled, item in self.item(key).entries().items():
            name, value = self.quantity(spelled, item)
            self.declare(name, item, recorded)
            with item.blamed():
                if isinstance(value, Rows) and key == "outputs" and not value.is_fixed:
                    values, count = value.row(index.loop(0, value.count)), value.count
                else:
                    values, count = matrix.array(self.scope.written_out(value)), None
                if key == "integrals":
                    if reads_time(values.flat):
                        raise RefusalError("an integral cannot depend on the time t; move it to `outputs`")
                    values = real_part(values, replace(self.scope, label=item.label))
                is_complex = complex_matrix.is_complex(values)
                yield Quantity(name, as_stored(values, is_complex), count, is_complex)

    def events(self) -> Iterator[Event]:
        seen: dict[str, Item] = {}
        for key, item in self.item("events").entries().items():
            parts = item.entries(EVENT_KEYS) if isinstance(item.value, dict) else {"when": item}
            with item.blamed():
                name = name_of(key)
            self.declare(name, item, seen)
            if "when" not in parts:
                raise item.error("`when` is missing; give a formula that crosses zero at the event")
            chosen = {"direction": "both", "stop": "false"}
            for option, known in (("direction", _DIRECTIONS), ("stop", _TRUTHS)):
                if option in parts:
                    word = parts[option].value
                    if not isinstance(word, str):
                        raise parts[option].error(f"expected a word; choose from {', '.join(known)}")
                    chosen[option] = word.strip().lower()
                    if chosen[option] not in known:
                        raise parts[option].error(unknown("choice", chosen[option], known))
            yield Event(
                name, self.number(parts["when"]), _DIRECTIONS[chosen["direction"]], _TRUTHS[chosen["stop"]]
            )
