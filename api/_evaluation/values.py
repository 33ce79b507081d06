"""The values of a problem: its defaults, and what becomes of them when some are overridden."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._base.arguments import all_finite, plain_floats, unknown
from .._base.arrays import Floats, as_pairs
from .._base.errors import ProblemError
from .interpreter import Program
from .resolving import KEPT, Reader, Resolved


@dataclass
class Start:
    """Read-only values to run from. Those named in `varying` lead with an axis of `members`."""

    parameters: dict[str, Floats]
    initial: dict[str, Floats]
    members: int | None = None
    varying: set[str] = field(default_factory=set)
    #: The members whose own values cannot be used, each with the reason.
    faults: dict[int, str] = field(default_factory=dict)
    #: Where a problem reads the time: that of the start, and about that of the end.
    span: tuple[float, float] = (0.0, 0.0)
    #: The names of the values that came from the caller.
    given: frozenset[str] = frozenset()

    def states(self) -> Floats:
        """A new (members or 1, state_size) array: the variables in order, each site by site and by rows."""
        if not self.varying:
            return np.concatenate(list(map(as_pairs, self.initial.values())), axis=None)[None]
        count = self.members or 1
        rows = [
            as_pairs(value).reshape(count if name in self.varying else 1, -1)
            for name, value in self.initial.items()
        ]
        return np.concatenate([np.broadcast_to(row, (count, row.shape[1])) for row in rows], axis=1)


class Setup:
    """The parameters, the start and the run's defaults, as numbers or as formulas in the parameters.

    `data` has `name`, `program`, `run` and the lists `parameters` and `variables`. An entry has `name`,
    `shape`, `table` (it has one more axis, of a run-time length) and maybe a `value`. Otherwise its
    `formula` is "once" or "rows", and the program has "value NAME", and for rows "rows NAME"; one
    that lists all rows at once has a `length`. A family has "count NAME".
    A `complex` one has pairs in the program, and in JSON may have an `imaginary` part beside its value.
    A parameter may be `whole`, and `sizing` if it bounds a loop. Entry k of `tables` describes the
    program's "knots k" and "samples k". `atol` has the shape of each "run atol NAME", if there are any.
    """

    #: The last single start that kept the problem's parameters, and the variables that it was given.
    _last: tuple[Start, set[str]] | None = None

    def __init__(
        self, data: Mapping[str, Any], places: Mapping[str, str] | None = None, reader: Reader | None = None
    ) -> None:
        self._data, self._places, self._reader = data, places or {}, reader
        self._program = Program(data["program"])
        self._default: Start | None = None
        self._default_run: dict[str, Any] | None = None
        self.name: str = data["name"]
        self.variables: tuple[str, ...] = tuple(entry["name"] for entry in data["variables"])
        self.parameter_names: tuple[str, ...] = tuple(entry["name"] for entry in data["parameters"])

    @property
    def run_keys(self) -> tuple[str, ...]:
        return tuple(self._data["run"])

    @cached_property
    def reads_time(self) -> bool:
        """Whether the start or a default of the run depends on the time of the start."""
        return any(map(self._program.reads_time, self._program.roots))

    @property
    def has_start(self) -> bool:
        """Whether the problem alone says where each variable starts."""
        given = all("value" in entry or "formula" in entry for entry in self._data["variables"])
        return given and not self.reads_time

    def parameters(self) -> dict[str, Floats]:
        """Their defaults."""
        return self._parameters({}, False, 0.0).parameters

    def _parameters(self, given: Mapping[str, Any], many: bool, time: float) -> Resolved:
        values = Resolved(self._program, self.locate, self._reader, many, time)
        waiting = dict(enumerate(self._data.get("tables", ())))
        for entry in [*self._data["parameters"], None]:
            # A later parameter may be read from a table.
            waiting = {k: about for k, about in waiting.items() if not values.table(k, about)}
            if entry is not None:
                values.parameter(entry, given)
        return values

    def to_json(self) -> dict[str, Any]:
        """Plain data, with no file names."""
        lists = {kind: list(map(_plain, self._data[kind])) for kind in ("parameters", "variables")}
        return {**self._data, **lists}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Setup:
        return cls(data)

    def locate(self, message: str) -> str:
        """`message`, which begins with keys as in "initial: q: ...", after their file and line if known."""
        keys = message.split(": ")
        for length in (3, 2, 1):
            if where := self._places.get(": ".join(keys[:length])):
                return f"{where}: {message}"
        return message

    def blame(self, message: str, about: Collection[str], given: Collection[str], key: str = "") -> str:
        """`locate` for a fault in the values `about`, unless it lies in what the caller has `given`."""
        if own := [name for name in self.variables if name in about and name in given]:
            return f"initial: {', '.join(own)}: as given, {message.removeprefix(f'initial: {own[0]}: ')}"
        roots = (f"value {name}" for name in about)
        reads = set(about).union(
            *(self._program.reads(root) for root in roots if root in self._program.roots)
        )
        changed = [name for name in self.parameter_names if name in reads and name in given]
        located = self.locate(key).removesuffix(key) + message if key else self.locate(message)
        return located + f" (with the given {', '.join(changed)})" * bool(changed)

    def axes(self, name: str) -> int:
        """How many a parameter or a variable has."""
        entry = next(
            one for one in (*self._data["parameters"], *self._data["variables"]) if one["name"] == name
        )
        return len(entry["shape"]) + bool(entry["table"])

    def resolve(
        self,
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        many: bool = False,
        span: tuple[float, float] | None = None,
    ) -> Start:
        """The defaults with these overrides. With `many`, a value with one more axis varies by member."""
        if span is None:
            return self._resolve(parameters, initial, many, 0.0)
        return replace(self._resolve(parameters, initial, many, span[0]), span=span)

    def _resolve(
        self, parameters: Mapping[str, Any] | None, initial: Mapping[str, Any] | None, many: bool, time: float
    ) -> Start:
        if initial and not parameters and not many and (start := self._like_the_last(initial)):
            return start
        given = self._named(parameters, "parameters"), self._named(initial, "initial")
        if self._default is not None and not any(given):
            return self._default
        values = self._parameters(given[0], many, time)
        for entry in self._data["variables"]:
            values.variable(entry, given[1])
        start = Start(values.parameters, values.initial, values.members, values.varying, values.faults)
        start.given = frozenset(values.given)
        if self.reads_time:
            return start
        if not any(given):
            self._default = start
        elif not given[0] and not many and sum(v.size for v in start.initial.values()) < KEPT:
            self._last = start, set(given[1])
        return start

    def _like_the_last(self, initial: Any) -> Start | None:
        """In a loop over starts, only the given numbers change. None if they need a closer look."""
        if self._last is None or not isinstance(initial, dict) or initial.keys() != self._last[1]:
            return None
        last = self._last[0]
        values = dict(last.initial)
        for name, given in initial.items():
            value = plain_floats(given)
            if values[name].dtype.kind == "c":
                is_plain = type(given) is np.ndarray and given.dtype.kind == "c"
                value = given.astype(np.complex128, order="C") if is_plain else None
            if value is None or value.shape != values[name].shape or not all_finite(value):
                return None
            value.flags.writeable = False
            values[name] = value
        return Start(last.parameters, values, given=last.given)

    def run_defaults(self, parameters: Mapping[str, Any] | None = None, time: float = 0.0) -> dict[str, Any]:
        """The options that the problem's `run` gives, for these parameters."""
        if self._default_run is not None:
            return dict(self._default_run)
        shapes = self._data.get("atol", {})
        keys = [key for key in self._data["run"] if key != "atol" or not shapes]
        keys += [f"atol {name}" for name in shapes]
        constant = not any(self._program.reads(f"run {key}") for key in keys)
        values = Resolved(self._program, self.locate, self._reader, True, time)
        given = self._named(parameters, "parameters")
        for entry in () if constant else self._data["parameters"]:
            values.parameter(entry, given)
        result: dict[str, Any] = {}
        for key in keys:
            option, _, name = key.partition(" ")
            label = f"run: {key.replace(' ', ': ')}"
            found = values.computed(f"run {key}", label)
            # One that differs between members is no default for all of them.
            if (found == found[:1]).all() or len(found) == 1:
                numbers = [_run_option(option, float(one), self.locate(label)) for one in found[0].flat]
                if name:
                    result.setdefault(option, {})[name] = np.reshape(numbers, shapes[name]).tolist()
                else:
                    result[option] = numbers[0]
        if constant and not self.reads_time:
            self._default_run = dict(result)
        return result

    def _named(self, given: Mapping[str, Any] | None, key: str) -> dict[str, Any]:
        if given is None:
            return {}
        known, other = self.parameter_names, self.variables
        kind, other_key = "parameter", "initial"
        if key == "initial":
            known, other, kind, other_key = other, known, "variable", "parameters"
        if not hasattr(given, "items"):
            raise ProblemError(f"{key}: expected values by name; write {key}={{{(*known, 'x')[0]!r}: ...}}")
        result = {}
        for spelled, value in given.items():
            name = unicodedata.normalize("NFKC", str(spelled).strip())
            if name in other:
                raise ProblemError(f"{key}: {name!r} is not a {kind}; give it under `{other_key}`")
            if name not in known:
                raise ProblemError(f"{key}: {unknown(kind, name, known)}")
            if name in result:
                raise ProblemError(f"{key}: {name!r} is given twice; the forms of a letter count as one name")
            result[name] = value
        return result


def _plain(entry: Mapping[str, Any]) -> dict[str, Any]:
    if "value" not in entry:
        return dict(entry)
    value = np.asarray(entry["value"])
    parts = {"value": value.real, "imaginary": value.imag} if value.dtype.kind == "c" else {"value": value}
    return {**entry, **{key: part.tolist() for key, part in parts.items()}}


def _run_option(key: str, value: float, place: str) -> float | int:
    wanted, good = {
        "step": ("a length other than zero", value != 0),
        "until": ("a finite time", True),
        "every": ("a whole number of at least 1", value >= 1 and value % 1 == 0),
        "tolerance": ("a number between 0 and 1", 0 < value < 1),
        "atol": ("a number that is not negative", value >= 0),
        "max_step": ("a positive length", value > 0),
    }[key]
    if not (good and math.isfinite(value)):
        raise ProblemError(f"{place}: the value is {'zero' if value == 0 else value}; give {wanted}")
    return int(value) if key == "every" else value
