"""Tables of numbers, as spreadsheets, NumPy, pandas and instruments save them."""

from __future__ import annotations

import csv
import io
import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .._base.arguments import describe
from .._base.arrays import Floats
from .._base.errors import Notice, ProblemError
from ..codegen.problem import evaluate_text
from ..codegen.reading.documents.text import _LOOK_ALIKES, _decode

_MOST_BYTES = 256 << 20
#: How far down the header may stand.
_MOST_TITLES = 50
_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[,.][0-9]{3}")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([., '][0-9]{3})+([.,][0-9]+)?")
_DATE = re.compile(r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}")
_BRACKETED = re.compile(r"\([0-9.,]+\)")
_NUMBER = re.compile(r"\(?[-+]?[.,]?[0-9][-+0-9.,eEdDj]*\)?|[-+]?(nan|inf)", re.IGNORECASE)
_PLAIN = "format the column as plain numbers"

#: The number of a line, and its cells.
Row = tuple[int, list[str]]


@dataclass
class Table:
    path: Path
    delimiter: str
    #: It has no cells if there is none.
    header: Row
    body: list[Row]

    def column(self, k: int, label: str) -> Floats:
        values = [
            _cell(
                cells[k] if k < len(cells) else "", f"{self.path}:{line}: {label}", self._has_decimal_commas
            )
            for line, cells in self.body
        ]
        shapes = [getattr(value, "shape", ()) for value in values]
        for (line, _), shape in zip(self.body, shapes, strict=True):
            if shape != shapes[0]:
                cause = f"the value is {describe(shape)} and the first row's is {describe(shapes[0])}"
                raise ProblemError(f"{self.path}:{line}: {label}: {cause}; give all rows one shape")
        return np.array(values)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Where a mark might group thousands instead, and no cell shows that it does not, that is said."""
        cells = [(line, cell) for line, row in self.body for cell in row]
        commas = [(line, cell) for line, cell in cells if _COMMA.fullmatch(cell)]
        marked = commas or [(line, cell) for line, cell in cells if "." in cell and self.delimiter != ","]
        if marked and all(_THOUSANDS.fullmatch(cell) for _, cell in marked):
            (line, cell), marks = marked[0], "commas" if commas else "points"
            whole, fraction = re.sub("[,.]", "", cell), cell.replace(",", ".")
            if commas and self.delimiter != ";":
                cause = f"{cell!r} may mean {whole} or {fraction}"
                raise ProblemError(f"{self.path}:{line}: {cause}; write the one that is meant")
            reading = f"{cell!r} is read as {float(fraction):g}, but the {marks} may separate thousands"
            _notice(f"{self.path}:{line}: {reading}; if so, write {whole}")
        return bool(commas)


def read(path: Path, is_header: Callable[[list[str]], bool] | None = None) -> Table:
    """The header is the first line that `is_header` takes, or else the last before the numbers."""
    text = _text(path)
    if declared := re.match(r'"?sep=([,;\t|])"?(?=[\r\n])', text):
        text = text[declared.end() :]
    lines = io.StringIO(text, newline="").readlines()
    filled = [k for k, line in enumerate(lines) if re.search(r'[^\s,;"#%`]', line)]
    if not filled:
        return Table(path, ",", (1, []), [])
    heads = filled[: _MOST_TITLES if is_header else None]
    for at in heads:
        delimiter = declared[1] if declared else _delimiter(lines[at], is_header is None)
        labels = _rows(path, [lines[at].lstrip("#% ")], at, delimiter)[0][1]
        # pandas numbers the columns that have no names.
        is_counted = len(labels) > 1 and labels == ["", *map(str, range(len(labels) - 1))] and at == filled[0]
        # A row with one bad cell must not pass for a header that nothing else would recognise.
        is_data = (all if is_header else any)(_is_number(cell) for cell in labels if cell)
        is_data = is_data and not (is_counted or _is_comment(lines[at]))
        if is_data or (is_header and is_header(labels)):
            break
    else:
        is_data = True
    before = heads[: heads.index(at)]
    if is_header and is_data:
        at, before = (before or [at])[-1], []
        delimiter = declared[1] if declared else _delimiter(lines[at], False)
    head = at if is_header else before[-1] if before else None
    titles = [k for k in before if k != head and not _is_comment(lines[k])]
    if titles:
        _notice(f"{path}:{titles[0] + 1}: the text above the table is skipped, up to line {at}")
    labels = [] if head is None else _rows(path, [lines[head].lstrip("#% ")], head, delimiter)[0][1]
    start = at + bool(is_header)
    body = _rows(path, ["\n" if _is_comment(line) else line for line in lines[start:]], start, delimiter)
    body = [row for row in body if any(row[1])]
    _notice_a_cut(path, body, text)
    return Table(path, delimiter, (at + 1, labels), body)


def read_numbers(path: Path) -> Floats:
    """Rows of numbers under any header. One row or one column is a vector."""
    table = read(path)
    if not table.body:
        raise ProblemError(f"{path}: it holds no numbers; write a row of them for each entry")
    labels = table.header[1]
    used = sorted({k for _, cells in table.body for k, cell in enumerate(cells) if cell})
    is_numbered = len(labels) > 1 and numbers_rows(labels[0]) and used[:1] == [0] and len(used) > 1
    found = np.stack([table.column(k, f"column {k + 1}") for k in used[is_numbered:]], axis=1)
    return found.reshape(-1) if 1 in found.shape else found


def numbers_rows(label: str) -> bool:
    """Whether a first column of that name only counts, as pandas and lie-dg itself write one."""
    return label in ("", "member", "index", "Unnamed: 0")


def _is_number(cell: str) -> bool:
    return bool(
        _NUMBER.fullmatch(cell) or re.fullmatch(r"[-+*/0-9. ]*pi[-+*/0-9. ]*|[-+0-9.]+/[0-9.]+", cell)
    )


def _is_comment(line: str) -> bool:
    return re.match(r"\s*(%|```|#(?![A-Z]+[!?/]))", line) is not None


def _delimiter(line: str, may_be_data: bool) -> str:
    outside = re.sub(r"\[[^\]]*\]|\([^)]*\)", "_", line.lstrip("#% ")).rstrip()
    # Names hold no commas, but numbers between tabs or spaces may.
    marks = ";\t|" + " " * bool(re.search(r"[^\s,] +[^\s,]", outside)) + "," if may_be_data else ";,\t|"
    if found := next((mark for mark in marks if mark in outside), ""):
        return found
    # With one column, a comma can only be part of a cell.
    return " " if " " in outside else "\t"


def _rows(path: Path, lines: list[str], first: int, delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return [(first + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        line = first + reader.line_num
        raise ProblemError(f"{path}:{line}: this is not CSV ({error}); save it as CSV") from None


def _notice_a_cut(path: Path, body: list[Row], text: str) -> None:
    """Only numbers of a fixed width show one."""
    *others, last = [len(cells[-1].lstrip("+-")) for _, cells in body[-20:]] or [0]
    if len(set(others)) == 1 and last < others[0] > 6 and not text.endswith(("\n", "\r")):
        _notice(
            f"{path}:{body[-1][0]}: the last number is shorter than the others, so the file may be cut short"
        )


def _notice(text: str) -> None:
    warnings.warn(text, Notice, stacklevel=2)


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    if len(data) > _MOST_BYTES:
        raise ProblemError(f"{path}: it is over the limit of {_MOST_BYTES >> 20} MB; split the table")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ProblemError(f"{path}: this is a workbook; save the sheet as CSV")
    try:
        return _decode(data).translate(_LOOK_ALIKES)
    except UnicodeDecodeError:
        raise ProblemError(f"{path}: the file is cut off or is not text; save it again as CSV") from None


def _cell(cell: str, place: str, comma: bool) -> float | Floats:
    if not cell:
        raise ProblemError(f"{place}: the cell is empty; give every row a value")
    if comma and ("." in cell or cell.startswith("[")):
        raise ProblemError(
            f"{place}: {cell[:60]!r} is unclear beside decimal commas; {_PLAIN}, with one mark"
        )
    try:
        number = float(cell.replace(",", ".") if comma else cell)
    except ValueError:
        if _GROUPED.fullmatch(cell) or _DATE.fullmatch(cell) or cell.endswith("%"):
            cause = "has separators of thousands, or is a date or a percentage"
            raise ProblemError(f"{place}: {cell[:60]!r} {cause}; {_PLAIN}") from None
        return _formula(cell, place)
    if not math.isfinite(number):
        raise ProblemError(f"{place}: the value is NaN or infinite; give a finite number")
    return number


def _formula(cell: str, place: str) -> Floats:
    if _BRACKETED.fullmatch(cell):
        raise ProblemError(f"{place}: {cell[:60]!r} may be an accountant's negative number; {_PLAIN}")
    try:
        return evaluate_text(cell, "as a formula")
    except ProblemError as error:
        raise ProblemError(f"{place}: {cell[:60]!r} is not a number; {error}") from None
