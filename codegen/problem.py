"""A problem, from a file or from Python."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arguments import as_numbers, unknown
from .._base.arrays import Floats
from .._base.errors import Notice, ProblemError
from .._evaluation.values import Setup
from .graph.overflow import tamed
from .methods import METHODS
from .model import Model
from .program import serialise
from .reading.documents import doubts
from .reading.documents.document import Item, from_python
from .reading.formulas.ledger import Ledger
from .reading.formulas.scope import Scope
from .reading.formulas.values import Value
from .reading.keys import reader
from .reading.keys.defaults import Defaults, parameter_value
from .reading.keys.spaces import read_space
from .reading.keys.structure import stated_formulas
from .reading.syntax.tokens import name_of
from .reading.syntax.tree import Tree


class Problem:
    """A system to integrate.

    The keys are those of a problem file. A value is a string, a number, a list, a NumPy array or a SymPy
    expression, whose symbols are matched by name:

        Problem(group={"q, p": "cotangent(R)"}, hamiltonian="p**2 / 2 - cos(q)", bivector="canonical")
    """

    name: str
    description: str
    #: What `generate` builds. The first is the default.
    methods: tuple[str, ...]

    def __init__(self, **keys: Any) -> None:
        self.__setstate__((from_python(keys), "problem"))
        self._voice_doubts()

    def _voice_doubts(self) -> None:
        scalars = (one for one in self._reading.setup["parameters"] if not (one["shape"] or one["table"]))
        possible = [one["name"] for one in scalars if "value" not in one or doubts.could_count(one["value"])]
        for doubt in doubts.in_document(
            self._document, doubts.Counts(self._reading.whole, possible), self._reading.tables
        ):
            warnings.warn(doubt, Notice, stacklevel=3)

    @classmethod
    def from_mechanics(
        cls,
        method: Any,
        parameters: Mapping[Any, Any] | None = None,
        initial: Mapping[Any, Any] | None = None,
        **keys: Any,
    ) -> Problem:
        """From a `sympy.physics.mechanics.LagrangesMethod`, with its holonomic constraints and its loads.

        `parameters` and `initial` are keyed by SymPy's own objects. The coordinate q1(t) is named `q1`, and
        its rate `q1_dot`, which starts at zero unless it is given. Other keys are those of a problem.
        """
        from .reading.from_sympy.lagranges_method import keys_of

        found = keys_of(method, parameters, initial)
        for key in ("group", "lagrangian", "constraints", "forces"):
            if key in keys and found[key] not in (None, {}):
                raise ProblemError(f"from_mechanics: `{key}` comes from the method; leave it out")
        return cls(**found | keys | {"define": {**keys.get("define", {}), **found["define"]}})

    def __getstate__(self) -> tuple[Item, str]:
        return self._document, self.name

    def __setstate__(self, state: tuple[Item, str]) -> None:
        self._document, name = state
        if not isinstance(self._document.value, dict):
            raise self._document.error(
                "this is not a problem; write keys such as `group:` and `hamiltonian:`"
            )
        keys = {key: item for key, item in self._document.entries(reader.KEYS).items() if item.value}
        self.name = " ".join(keys["name"].text().split()) or name if "name" in keys else name
        self.description = keys["description"].text() if "description" in keys else ""
        named = _methods(keys["methods"]) if "methods" in keys else ()
        self.methods, self._names_methods = named or ("gonzalez",), bool(named)
        self._reading = reader.read(self._document, self.name)
        self._finished: Model | None = None
        #: Digests of its graph as a saved run has it, and of all that decides the kernel.
        self._structure = self._reading.structure
        self._digest = self._structure + self._reading.digest
        self._setup = Setup(self._reading.setup, _places(self._document), evaluate_text)
        if not self._setup.reads_time:
            self._setup.run_defaults()
        if self._setup.has_start:
            self._setup.resolve()
        elif self._reading.setup["tables"]:
            self._setup.parameters()

    def _model(self, vet: Callable[[Model], None] = lambda model: None) -> Model:
        """`vet` sees it before any mechanics are worked out, which may take long."""
        if self._finished is None:
            model = reader.finish(self._document, self._reading).rewritten(tamed)
            vet(model)
            self._stated = model
            if model.mechanics is not None:
                from .system.mechanics import lowered

                model = lowered(model)
            self._finished = model
        return self._finished

    def _identity(self) -> dict[str, Any]:
        """What a saved run knows the problem by."""
        self._model()
        return {"structure": self._structure, "formulas": serialise(stated_formulas(self._stated))}

    def __repr__(self) -> str:
        factors = self._reading.model.factors
        spaces = "; ".join(
            f"{', '.join(one.names)} {'each ' if one.count else ''}on {one.space.name}" for one in factors
        )
        parameters = ", ".join(self._setup.parameter_names) or "none"
        return (
            f"<Problem {self.name!r}: {spaces}; parameters: {parameters}; methods: {', '.join(self.methods)}>"
        )


def _methods(item: Item) -> tuple[str, ...]:
    if isinstance(item.value, list):
        names = [inner.text() for inner in item.value]
    else:
        names = item.text().removeprefix("[").removesuffix("]").replace(",", " ").split()
    for name in names:
        if name not in METHODS:
            raise item.error(unknown("method", name, METHODS, "`lie-dg methods` lists them"))
    return tuple(dict.fromkeys(names))


def _places(item: Item) -> dict[str, str]:
    """The file and line of each key, also under its name without an index."""
    places: dict[str, str] = {}
    if item.where and isinstance(item.value, dict):
        for inner in item.value.values():
            places |= {inner.label.partition("[")[0]: inner.where, inner.label: inner.where, **_places(inner)}
    return places


@functools.cache
def shipped() -> dict[str, Path]:
    """The problems that come with lie-dg."""
    from .. import problems

    return {path.stem: path for path in sorted(Path(problems.__file__).parent.glob("*.yaml"))}


def find(source: str | os.PathLike[str]) -> str:
    """The path of a problem file, or of the shipped problem of that name."""
    if not isinstance(source, str | os.PathLike):
        raise ProblemError(
            f"a {type(source).__name__} is not a problem file; give a path, or use Problem(...)"
        )
    path = os.path.expanduser(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    known = shipped()
    if str(source) not in known:
        cause = "is a folder" if os.path.isdir(Path(path)) else "no such file"
        nearest = unknown(
            "shipped problem", Path(path).stem, known, "check the path, or see `lie-dg examples`"
        )
        raise ProblemError(f"{str(source)[:300]}: {cause}; {nearest.rpartition('; ')[2]}")
    return str(known[str(source)])


def load(source: str | os.PathLike[str]) -> Problem:
    """The problem in a file, or the shipped one of that name."""
    from .reading.documents.yaml_file import from_file

    path, problem = Path(find(source)), Problem.__new__(Problem)
    problem.__setstate__((from_file(path), path.stem))
    problem._voice_doubts()
    return problem


def variable(name: str, space: str) -> Any:
    """A variable on `space` as a SymPy symbol or matrix, and one of a family as an `IndexedBase`.

    `variable("q, p", "cotangent(R(3))")` gives a pair. For a declared space, name the shape: "R(3)".
    """
    from .reading.from_sympy.expressions import symbols_of

    item = from_python(space, ("variable", name))
    with item.blamed():
        tree, names = item.tree(), [name_of(part) for part in name.split(",")]
        family = tree.op == "power"
        found = read_space(tree.args[0] if family else tree, {}, Scope(Ledger(), {}))[0]
        shapes = found.written_shapes
    if len(shapes) > 1 and len(names) != len(shapes):
        raise item.error(f"{space} has {len(shapes)} variables; name them as in 'q, p'")
    symbols = tuple(
        symbols_of(one, shapes[k % len(shapes)], family, found.is_complex) for k, one in enumerate(names)
    )
    return symbols if len(symbols) > 1 else symbols[0]


def evaluate_text(text: str, place: str, parameters: Mapping[str, Any] | None = None) -> Floats:
    """The value of a formula such as `1/16` or `[1, 2, 3]`, which may use `parameters`."""
    item = Item(text, "", (place,))
    tree = item.tree()
    if tree.op in ("number", "data"):
        return np.array(tree.value)
    # The formula is one more parameter, after those that it may use.
    given = {name: as_numbers(value, f"{place}: {name}") for name, value in (parameters or {}).items()}
    possible = [name for name, value in given.items() if doubts.could_count(value)]
    for doubt in doubts.in_text(item, doubts.Counts((), possible)):
        warnings.warn(doubt, Notice, stacklevel=2)
    names: dict[str, Value] = {}
    scope, defaults = Scope(Ledger(), names, place), Defaults()
    with item.blamed():
        for name, value in given.items():
            if value.size:
                names[name] = parameter_value(
                    defaults.parameter(name, Tree("data", value=value), scope, False)
                )
        defaults.parameter("", tree, scope, False)
    try:
        return np.array(Setup(defaults.data("", (), scope.ledger)).resolve().parameters[""])
    except ProblemError as error:
        cause = str(error).removeprefix("parameters: ").removeprefix(": ").removeprefix(f"{place}: ")
        raise item.error(cause) from None
