"""Find the parameters and the start of one run, from what is given and from the defaults."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._base.arguments import all_finite, as_numbers, describe
from .._base.arrays import Floats, as_pairs, from_pairs
from .._base.errors import ProblemError
from . import tables
from .interpreter import ROOM, TABLE_ROOM, TIME, Program, RangeError, TooLargeError

#: The most numbers that one state may hold.
STATE_LIMIT = 50_000_000
#: The most numbers of a start that is kept for the next one.
KEPT = 10_000
#: Reads a formula, given its place and the parameters so far.
Reader = Callable[[str, str, Mapping[str, Floats]], Floats]


class Resolved:
    """The values of one `resolve`, found in order."""

    def __init__(
        self, program: Program, locate: Callable[[str], str], reader: Reader | None, many: bool, time: float
    ) -> None:
        self.program, self.locate, self.reader, self.many = program, locate, reader, many
        self.parameters: dict[str, Floats] = {}
        self.initial: dict[str, Floats] = {}
        self.inputs: dict[tuple[str, str], Floats] = {}
        self.time = time
        self.members: int | None = None
        self.varying: set[str] = set()
        self.given: set[str] = set()
        self.faults: dict[int, str] = {}

    def parameter(self, entry: Mapping[str, Any], given: Mapping[str, Any]) -> None:
        name, shape = entry["name"], tuple(entry["shape"])
        value, place = self.find(entry, given, f"parameters: {name}")
        if not (entry["table"] or value.ndim or value):
            value = np.zeros(shape, value.dtype)
        if entry["table"] and value.shape == (0,):
            value = value.reshape(0, *shape)
        self.admit(name, value, len(shape) + entry["table"], place)
        own = value.shape[name in self.varying :]
        if own[entry["table"] :] != shape or len(own) < entry["table"]:
            wanted = f"a list with {describe(shape)} in each row" if entry["table"] else describe(shape)
            raise ProblemError(f"{place}: the value is {describe(own)}; it must be {wanted}")
        if entry["whole"]:
            wrong = (np.floor(value) != value) | (np.abs(value) >= 2**31)
            self.refuse(name, wrong, f"{place}: it is a count or an index; give whole numbers below 2**31")
        if entry["sizing"] and name in self.varying and not (value == value[0]).all():
            raise ProblemError(f"{place}: it sets a size, which members must share; run each size by itself")
        self.parameters[name] = value
        pairs = as_pairs(value)
        self.inputs["parameter", name] = (
            np.moveaxis(pairs, 0, -1) if name in self.varying else pairs[..., None]
        )

    def table(self, k: int, about: Sequence[Any]) -> bool:
        """Test a table of samples, unless it reads parameters that are still to come."""
        roots = f"knots {k}", f"samples {k}"
        reads = self.program.reads(roots[0]) | self.program.reads(roots[1])
        if not reads <= self.parameters.keys():
            return False
        inputs = {("parameter", name): self.inputs["parameter", name] for name in reads}
        try:
            knots, values = (self.program.evaluate(root, inputs, TABLE_ROOM)[0][0] for root in roots)
        except RangeError as error:
            raise ProblemError(self.locate(error.under(about[0]))) from None
        for name, member, cause in tables.faults(about, knots, values):
            message = f"parameters: {name}: {cause}" if name in reads else f"{about[0]}: {cause}"
            message = message if name in self.given else self.locate(message)
            if member is None:
                raise ProblemError(message)
            self.faults.setdefault(member, message)
        return True

    def variable(self, entry: Mapping[str, Any], given: Mapping[str, Any]) -> None:
        name, shape = entry["name"], tuple(entry["shape"])
        wanted, remedy = shape, ""
        if entry["table"]:
            count = int(self.computed(f"count {name}", f"initial: {name}").flat[0])
            if not 0 < count * math.prod(shape) <= STATE_LIMIT:
                cause = f"{name} has {count} sites; the limit is from 1 site to {STATE_LIMIT:,} numbers"
                raise ProblemError(self.locate(f"{entry['declared']}: {cause}"))
            wanted, sizes = (count, *shape), sorted(self.program.reads(f"count {name}"))
            remedy = f", or change {' and '.join(sizes)} with it" if sizes else ""
        value, place = self.find(entry, given, f"initial: {name}")
        if name in given and not value.ndim and not value:
            value = np.zeros(wanted, value.dtype)
        for_all = entry.get("formula") == "once" and "length" not in entry
        if entry["table"] and (value.shape == shape if name in given else for_all):
            lead = value.shape[: name in self.varying]
            value = np.broadcast_to(value.reshape(*lead, 1, *shape), lead + wanted)
        self.admit(name, value, len(wanted), place)
        own = value.shape[name in self.varying :]
        if own != wanted:
            raise ProblemError(
                f"{place}: the value is {describe(own)}; it must be {describe(wanted)}{remedy}"
            )
        self.initial[name] = value

    def find(self, entry: Mapping[str, Any], given: Mapping[str, Any], label: str) -> tuple[Floats, str]:
        """The value, given or by default, and the place to blame for it."""
        name = entry["name"]
        if name in given:
            value = self.read(given[name], label)
            self.given.add(name)
            if entry.get("complex"):
                value = value.astype(np.complex128, copy=False)
            elif value.dtype.kind == "c":
                remedy = (
                    "declare it on C" if "declared" in entry else "write its default as complex, as in 1 + 0j"
                )
                raise ProblemError(f"{label}: the value is complex, and {name} is real; {remedy}")
            # A column, as SymPy and MATLAB write a vector.
            column = len(entry["shape"]) == 1 and not entry["table"] and value.shape == (*entry["shape"], 1)
            return value[:, 0] if column and value.size > 1 else value, label
        place = self.locate(label)
        if "value" in entry:
            if "imaginary" in entry:
                return np.asarray(np.add(entry["value"], np.multiply(1j, entry["imaginary"]))), place
            return np.asarray(entry["value"], np.complex128 if entry.get("complex") else np.float64), place
        if "formula" not in entry:
            raise ProblemError(f"{place}: {name} has no start; give one under `initial`")
        entries = self.computed(f"value {name}", label)
        rows, shape = 1, entry["shape"]
        if "length" in entry:
            shape = [entry["length"], *shape]
        elif entry["formula"] == "rows":
            rows = max(int(self.computed(f"rows {name}", label).flat[0]), 0)
            shape = [rows, *shape]
        members = 1
        if self.members is not None and self.program.reads(f"value {name}") & self.varying:
            self.varying.add(name)
            members, shape = self.members, [self.members, *shape]
        if rows * members * entries.shape[2] > STATE_LIMIT:
            raise ProblemError(f"{place}: the value is over the limit of {STATE_LIMIT:,} numbers; use fewer")
        if entries.shape[:2] != (members, rows):
            entries = np.broadcast_to(entries, (members, rows, entries.shape[2]))
        if entry.get("complex"):
            return from_pairs(np.ascontiguousarray(entries).reshape(*shape, 2)), place
        return entries.reshape(shape), place

    def read(self, value: Any, place: str) -> Floats:
        if isinstance(value, str):
            if self.reader is not None:
                shared = {name: v for name, v in self.parameters.items() if name not in self.varying}
                return self.reader(value, place, shared)
            try:
                if value.rstrip(") ").endswith("j"):
                    return np.array(complex(value.replace(" ", "")))
                return np.array(float(Fraction(value) if "/" in value else value))
            except (ValueError, ZeroDivisionError, OverflowError):
                raise ProblemError(f"{place}: {value[:60]!r} is not a number; give numbers") from None
        try:
            return as_numbers(value, place)
        except ProblemError:
            if not isinstance(value, list | tuple) or any(item is value for item in value):
                raise
            return as_numbers([self.read(item, place) for item in value], place)

    def computed(self, root: str, label: str) -> Floats:
        """The results of the program as (batch, positions, entries)."""
        inputs = {("parameter", name): self.inputs["parameter", name] for name in self.program.reads(root)}
        if root in self.program.constants:
            return self.program.constants[root]
        if self.program.reads_time(root):
            inputs[TIME] = np.full((1, 1), self.time, float)
        try:
            results = self.program.evaluate(root, inputs)
        except RangeError as error:
            raise ProblemError(self.locate(error.under(label))) from None
        except TooLargeError:
            cause = f"the formula is over the limit of {ROOM:,} terms; give the values as an array"
            raise ProblemError(self.locate(f"{label}: {cause}")) from None
        found = np.stack(np.broadcast_arrays(*results), axis=2).swapaxes(0, 1).astype(np.float64, copy=False)
        if not inputs and found.size < KEPT:
            self.program.constants[root] = found
        return found

    def admit(self, name: str, value: Floats, axes: int, place: str) -> None:
        """Note whether the value varies by member, and see that it is finite."""
        if self.many and value.ndim == axes + 1:
            if not len(value) or self.members not in (None, len(value)):
                others = f"{self.members}, as {', '.join(sorted(self.varying))}" if self.members else "some"
                raise ProblemError(f"{place}: the value has {len(value)} members; it must have {others}")
            self.members = len(value)
            self.varying.add(name)
        value.flags.writeable = False
        if not all_finite(value):
            self.refuse(
                name, ~np.isfinite(value), f"{place}: the value is NaN or infinite; give finite numbers"
            )

    def refuse(self, name: str, wrong: Any, message: str) -> None:
        if wrong.any():
            if name not in self.varying:
                raise ProblemError(message)
            for member in np.flatnonzero(wrong.reshape(len(wrong), -1).any(axis=1)):
                self.faults.setdefault(int(member), message)
