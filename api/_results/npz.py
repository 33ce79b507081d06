"""The `.npz` file of a run: plain arrays that `numpy.load` opens, and a description in JSON. No pickle."""

from __future__ import annotations

import json
import math
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from .._base.arrays import Floats, from_pairs
from .._base.errors import ProblemError
from . import buffers
from .contents import Contents, Members, Origin, SavedRecord
from .rows import BALANCE, LEADING, RowLayout

#: A reader of version 1 would drop imaginary parts, so a file that has any says 2.
VERSION = 2
_RESERVED = (*LEADING, "format_version")
_BALANCE = tuple(f"balance/{name}" for name in BALANCE)
#: What NumPy, zipfile and json raise on a file that is damaged or not ours.
DAMAGE = (
    *(ArithmeticError, AttributeError, EOFError, LookupError, MemoryError, RuntimeError, SyntaxError),
    *(TypeError, ValueError, struct.error, zipfile.BadZipFile, zlib.error),
)


def write(run: Contents, stream: IO[bytes], note: Any = None) -> None:
    """Store a run, in little memory however large it is. `note` is JSON for the caller's own use."""
    layout, origin = run.layout, run.origin
    description = {
        "problem": layout.problem,
        "method": layout.method,
        "shapes": layout.shapes,
        "spaces": layout.spaces,
        "balance": layout.balance,
        "integrals": layout.integrals,
        "events": list(run.events),
        "stats": list(run.stats),
        "note": note,
    }
    arrays: dict[str, Any] = {"format_version": 1, **dict(_tables(run, ""))}
    arrays |= {f"stats/{name}": value for name, value in run.stats.items()}
    for name, event in run.events.items():
        arrays |= _tables(event, f"events/{name}/")
    if run.members is not None:
        description["reasons"] = {member: text for member, text in enumerate(run.members.reasons) if text}
        arrays["members/ok"] = np.array([not text for text in run.members.reasons], dtype=bool)
    if origin is not None:
        options = dict(origin.options)
        if "at" in options:
            arrays["run/at"] = options.pop("at")
        description["origin"] = {
            "structure": origin.structure,
            "options": options,
            "parameters": list(origin.parameters),
            "initial": list(origin.initial),
            "given": origin.given,
            "passed": origin.passed,
            "formulas": origin.formulas,
        }
        arrays |= {f"parameters/{name}": value for name, value in origin.parameters.items()}
        arrays |= {f"initial/{name}": value for name, value in origin.initial.items()}
    if run.record is not None:
        arrays["run/record"], description["record"] = run.record.numbers, run.record.fields
    if any(np.iscomplexobj(value) for value in arrays.values()):
        arrays["format_version"], description["complex"] = VERSION, sorted(layout.complex_names)
    arrays["run/description"] = json.dumps(description)
    with zipfile.ZipFile(stream, "w") as archive:
        for key, value in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                _write_array(member, np.asarray(value))


def read(path: Path) -> tuple[Contents, Any]:
    """The run in a file, and its note."""
    with open(path, "rb") as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                return _Reader(path, stream, archive).contents()
        except DAMAGE as error:
            raise ProblemError(
                f"{path}: this is not a run that lie-dg saved, or it is damaged ({error}); run it again"
            ) from error


def _keys(layout: RowLayout, prefix: str) -> list[str]:
    own = [f"quantities/{name}" if name in _RESERVED else name for name in layout.shapes]
    return [prefix + key for key in (*LEADING, *own, *(_BALANCE if layout.balance else ()))]


def _tables(run: Contents, prefix: str) -> Iterator[tuple[str, NDArray[Any]]]:
    yield from zip(_keys(run.layout, prefix), run.arrays, strict=True)
    if not run.layout.balance:
        yield from zip((prefix + key for key in _BALANCE), run.balance, strict=True)
    if run.members is not None:
        yield f"{prefix}members/rows", run.members.rows


def _write_array(member: IO[bytes], array: NDArray[Any]) -> None:
    header = {"descr": npy.dtype_to_descr(array.dtype), "fortran_order": False, "shape": array.shape}
    npy.write_array_header_1_0(member, header)
    # One member of an ensemble may be more than memory holds.
    for part in array if array.ndim > 1 and array[:1].nbytes > buffers.BLOCK else [np.atleast_1d(array)]:
        for block in buffers.blocks(part):
            member.write(block.tobytes())


class _Reader:
    def __init__(self, path: Path, stream: IO[bytes], archive: zipfile.ZipFile) -> None:
        self._stream, self._archive = stream, archive
        if (version := int(self._array("format_version"))) > VERSION:
            raise ProblemError(
                f"{path}: format version {version} is newer than this lie-dg reads; upgrade lie-dg"
            )
        self._description = about = json.loads(self._array("run/description").item())
        shapes = {name: tuple(map(int, shape)) for name, shape in about["shapes"].items()}
        names = str(about["problem"]), str(about["method"])
        kinds = str(about.get("balance", "")), frozenset(about.get("complex", ()))
        self._layout = RowLayout(
            *names, shapes, dict(about["spaces"]), *kinds, tuple(about.get("integrals", ()))
        )

    def contents(self) -> tuple[Contents, Any]:
        about = self._description
        run = self._table("")
        run.events = {name: self._table(f"events/{name}/") for name in about["events"]}
        for name in about["stats"]:
            value = self._array(f"stats/{name}")
            run.stats[name] = value if value.ndim else value.item()
        if "origin" in about:
            run.origin = self._origin(about["origin"])
        if self._has("run/record"):
            fields = about.get("record")
            run.record = SavedRecord(self._floats("run/record"), fields and tuple(map(str, fields)))
        return run, about["note"]

    def _table(self, prefix: str) -> Contents:
        arrays = [self._floats(key) for key in _keys(self._layout, prefix)]
        lead, many = arrays[0].shape, "reasons" in self._description
        shapes = [()] * len(LEADING) + list(self._layout.shapes.values())
        shapes += [()] * len(BALANCE) * bool(self._layout.balance)
        if len(lead) != 1 + many or [array.shape for array in arrays] != [lead + shape for shape in shapes]:
            raise ValueError("its arrays do not fit together")
        if not many:
            return Contents(self._layout, arrays)
        reasons = [str(self._description["reasons"].get(str(member), "")) for member in range(lead[0])]
        rows = self._array(f"{prefix}members/rows").astype(np.int64).reshape(lead[0])
        return Contents(self._layout, arrays, members=Members(rows, reasons))

    def _origin(self, about: Mapping[str, Any]) -> Origin:
        options = dict(about["options"])
        if self._has("run/at"):
            options["at"] = self._floats("run/at")
        parameters, initial = (
            {name: self._floats(f"{role}/{name}") for name in about[role]}
            for role in ("parameters", "initial")
        )
        given = tuple(about["given"])
        passed, formulas = float(about["passed"]), about.get("formulas")
        return Origin(str(about["structure"]), options, parameters, initial, given, passed, formulas)

    def _has(self, key: str) -> bool:
        return f"{key}.npy" in self._archive.NameToInfo

    def _floats(self, key: str) -> Floats:
        array = self._array(key)
        return np.asarray(array, dtype=np.complex128 if array.dtype.kind == "c" else np.float64)

    def _array(self, key: str) -> NDArray[Any]:
        info = self._archive.getinfo(f"{key}.npy")
        with self._archive.open(info) as member:
            if npy.read_magic(member) != (1, 0):
                raise ValueError(f"{key} has an unknown header")
            shape, by_columns, kind = npy.read_array_header_1_0(member)
            size = math.prod(shape) * kind.itemsize
            if kind.hasobject or size != info.file_size - member.tell():
                raise ValueError(f"{key} is not a plain array of its stated size")
            plain = (
                info.compress_type == zipfile.ZIP_STORED
                and kind in (np.float64, np.complex128)
                and not by_columns
            )
            if plain and size > buffers.SMALL:
                # A member's data follows its 30-byte header, its name and its extra field.
                inside = member.tell()
                # zipfile tests the checksum once all is read.
                while member.read(buffers.BLOCK):
                    pass
                self._stream.seek(info.header_offset + 26)
                lengths = struct.unpack("<HH", self._stream.read(4))
                first = info.header_offset + 30 + sum(lengths) + inside
                if kind == np.float64:
                    return buffers.mapped(self._stream, first, shape)
                return from_pairs(buffers.mapped(self._stream, first, (*shape, 2)))
            if size > buffers.SMALL and size > buffers.memory_limit():
                raise ValueError(f"{key} would not fit in memory")
            flat = np.frombuffer(bytearray(member.read()), dtype=kind)
            return flat.reshape(shape, order="F" if by_columns else "C")
