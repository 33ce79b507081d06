"""Parameters and starts from the command line: `--set`, files and the columns of a table."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arguments import as_numbers, describe, unknown
from .._base.arrays import Floats
from .._base.errors import ProblemError
from ..codegen.problem import Problem, evaluate_text
from ..codegen.reading.documents.quoting import split_outside_brackets

_TEXTS = (".csv", ".tsv", ".txt", ".dat")
_LABEL = re.compile(r"([^\[\]]+?)\s*((?:\[\s*[0-9]{1,9}(?:\s*,\s*[0-9]{1,9})*\s*\])*)(?:\.(real|imag))?")


@dataclass(frozen=True)
class Assignment:
    """A value for a name, or for the entry of it that `index` picks. Text is a formula."""

    place: str
    name: str
    index: tuple[int, ...]
    value: Floats | str
    #: "real" or "imag", if it sets only that part.
    part: str = ""


def assignment(problem: Problem, label: str, value: Floats | str, place: str) -> Assignment:
    """The assignment to a label such as `g`, `q[0]`, `R[0][1]` or `R[0, 1]`."""
    match = _LABEL.fullmatch(unicodedata.normalize("NFKC", label).strip())
    if not match:
        raise ProblemError(f"{place}: {label[:60]!r} is not a name; write it as g, q[0] or R[0][1]")
    known = (*problem._setup.parameter_names, *problem._setup.variables)
    if match[1] not in known:
        raise ProblemError(f"{place}: {unknown('parameter or variable', match[1], known)}")
    return Assignment(place, match[1], tuple(map(int, re.findall("[0-9]+", match[2]))), value, match[3] or "")


def read_array(name: str, place: str) -> Floats:
    path = Path(name).expanduser()
    if path.suffix.lower() in _TEXTS:
        from .tables import read_numbers

        return read_numbers(path)
    if path.suffix.lower() != ".npy":
        raise ProblemError(f"{place}: {path} is of a kind that is not read; save the numbers as .csv or .npy")
    try:
        # Mapped, so that a header which promises more than the file holds allocates nothing.
        array = np.lib.format.open_memmap(path, mode="r")
    except OSError as error:
        raise ProblemError(f"{place}: {path} cannot be read ({error.strerror}); check the path") from None
    except (ValueError, EOFError, OverflowError):
        raise ProblemError(f"{place}: {path} is not an array of numbers; write it with numpy.save") from None
    return as_numbers(array, place)


def is_array_file(text: str) -> bool:
    suffix = os.path.splitext(text)[1].lower()
    is_formula = suffix in ("", ".t", ".h", ".real", ".imag") or not suffix[1:].isalpha()
    return suffix in (".npy", *_TEXTS) or (not is_formula and os.path.exists(os.path.expanduser(text)))


def overrides(
    problem: Problem, settings: Sequence[str], columns: Sequence[Assignment] = ()
) -> dict[str, Any]:
    """The `parameters` and `initial` arguments of `solve`. Each of `columns` has a value for every member."""
    setup, shared = problem._setup, [_setting(problem, text) for text in settings]
    _refuse_repeats([*shared, *columns])
    given: dict[str, Any] = {"parameters": {}, "initial": {}}
    roles = dict.fromkeys(setup.parameter_names, "parameters") | dict.fromkeys(setup.variables, "initial")
    for one in (*shared, *columns):
        if not (one.index or one.part):
            given[roles[one.name]][one.name] = one.value
    # In the file's order, since the entries that are left alone may follow earlier parameters.
    for name, role in roles.items():
        entries, varying = (
            [one for one in part if one.name == name and (one.index or one.part)]
            for part in (shared, columns)
        )
        if entries or varying:
            given[role][name] = _with_entries(problem, given, name, entries, varying, many=bool(columns))
    return given


def _setting(problem: Problem, text: str) -> Assignment:
    label, equals, value = (part.strip() for part in text.partition("="))
    if not (label and equals and value):
        raise ProblemError(
            f"--set: {text[:60]!r} is not NAME=VALUE; write it as in --set g=9.81, with no spaces"
        )
    place = f"--set {label[:60]}"
    found = assignment(problem, label, read_array(value, place) if is_array_file(value) else value, place)
    # Where one number will not do, commas can only separate entries.
    is_list = (
        problem._setup.axes(found.name) > len(found.index) and len(split_outside_brackets(value, ",")) > 1
    )
    return replace(found, value=f"[{value}]") if is_list and isinstance(found.value, str) else found


def _refuse_repeats(assignments: Sequence[Assignment]) -> None:
    seen: dict[tuple[str, tuple[int, ...], str], Assignment] = {}
    for one in assignments:
        if (first := seen.setdefault((one.name, one.index, one.part), one)) is not one:
            raise ProblemError(
                f"{one.place}: it is given twice, also by {first.place}; remove one of the two"
            )


def _with_entries(
    problem: Problem,
    given: dict[str, Any],
    name: str,
    shared: list[Assignment],
    varying: list[Assignment],
    many: bool,
) -> Floats:
    """The value of `name` as it stands, with some entries replaced."""
    start = problem._setup.resolve(**given, many=many)
    value = np.array({**start.parameters, **start.initial}[name])
    if varying and name not in start.varying:
        value = np.repeat(value[None], len(varying[0].value), axis=0)
    members = (slice(None),) if varying or name in start.varying else ()
    shape = value.shape[len(members) :]
    for one, axes in [*((one, 0) for one in shared), *((one, 1) for one in varying)]:
        if len(one.index) > len(shape) or any(k >= size for k, size in zip(one.index, shape, strict=False)):
            raise ProblemError(
                f"{one.place}: {name} is {describe(shape)}, with no such entry; indices start at 0"
            )
        entry = evaluate_text(one.value, one.place) if isinstance(one.value, str) else one.value
        if (found := entry.shape[axes:]) != (wanted := shape[len(one.index) :]):
            raise ProblemError(f"{one.place}: the value is {describe(found)}; it must be {describe(wanted)}")
        if one.part and np.iscomplexobj(entry):
            raise ProblemError(
                f"{one.place}: the value is complex; give a real one, or leave out .{one.part}"
            )
        # A complex entry of a real value is refused where all values are checked.
        value = value.astype(complex) if one.part == "imag" or np.iscomplexobj(entry) else value
        (getattr(value, one.part) if one.part else value)[(*members, *one.index)] = entry
    return value
