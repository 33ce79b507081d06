"""A run as a flat table: CSV with every digit, and the columns of a data frame."""

from __future__ import annotations

import csv
import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from .._base.arrays import Floats
from .._base.errors import Notice, ProblemError
from . import buffers
from .contents import Contents, Members
from .rows import BALANCE, LEADING, RowLayout

_OURS = ("member", "t", "energy")
_MARK = " (declared)"
_PARTS = (".real", ".imag")
_LABEL = re.compile(r"(.+?)((?:\[\d+\])*)(\.real|\.imag)?")


def labels(layout: RowLayout) -> list[str]:
    """`t`, a label such as `R[0][1]` or `z[0].real` for each number, `energy`, and any balance."""
    own = [
        name + "".join(f"[{k}]" for k in index) + part
        for name, shape in layout.shapes.items()
        for index in np.ndindex(shape)
        for part in (_PARTS if name in layout.complex_names else [""])
    ]
    last = BALANCE if layout.balance == "driven" else ()
    return ["t", *(label + _MARK if label in _OURS + last else label for label in own), "energy", *last]


def header(names: list[str]) -> str:
    return ",".join(map(_cell, names)) + "\n"


def lines(layout: RowLayout, rows: Floats, prefix: str = "") -> str:
    """Rows as a kernel wrote them, as CSV. `repr` is the shortest text that gives the same number back."""
    return "".join([f"{prefix}{','.join(map(repr, row))}\n" for row in _arrange(layout, rows).tolist()])


def printer(layout: RowLayout, put: Callable[[str], object]) -> Callable[[Floats], object]:
    """Print the header, and return the function that prints rows under it."""
    put(header(labels(layout)))
    return lambda rows: put(lines(layout, rows))


def write(run: Contents, put: Callable[[str], object]) -> None:
    many = run.members is not None
    put(header(["member"] * many + labels(run.layout)))
    for member, rows in _pieces(run):
        put(lines(run.layout, rows, f"{member}," if many else ""))


def whole(run: Contents) -> tuple[list[str], Floats]:
    """The labels and the numbers that `write` prints."""
    names, numbers = labels(run.layout), _arrange(run.layout, run.layout.join(run.arrays))
    if run.members is None:
        return names, numbers
    kept = np.arange(numbers.shape[1]) < run.members.rows[:, None]
    return ["member", *names], np.column_stack([np.nonzero(kept)[0], numbers[kept]])


def read(path: Path) -> Contents:
    """The rows of a CSV file that `write` made. It holds no statistics, events or distances."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as stream:
            records = filter(None, csv.reader(_whole_lines(path, stream)))
            names = next(records, [])
            many = names[:1] == ["member"]
            driven = tuple(names[-len(BALANCE) :]) == BALANCE
            energy = len(names) - 1 - len(BALANCE) * driven
            layout = _layout(names[1 + many : energy], driven)
            if layout.row_size != len(names) + 1 - many or labels(layout) != names[many:]:
                raise ValueError("its header is not one that lie-dg writes")
            numbers = np.fromiter(_numbers(records, len(names)), np.float64).reshape(-1, len(names))
        rows = np.column_stack(
            [
                numbers[:, int(many)],
                numbers[:, energy],
                np.full(len(numbers), math.nan),
                numbers[:, 1 + many : energy],
                numbers[:, energy + 1 :],
            ]
        )
        return _ensemble(layout, numbers[:, 0], rows) if many else Contents(layout, layout.split(rows))
    except (ValueError, csv.Error, OverflowError) as error:
        raise ProblemError(
            f"{path}: this is not a run that lie-dg saved, or it is damaged ({error}); run it again"
        ) from error


def _whole_lines(path: Path, lines: Iterable[str]) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        if number == 1 or line.endswith(("\n", "\r")):
            yield line
        else:
            cause = "the last line has no end, so the file was cut short"
            warnings.warn(f"{path}:{number}: {cause}; that row is left out", Notice, stacklevel=2)


def _numbers(records: Iterator[list[str]], width: int) -> Iterator[float]:
    for number, record in enumerate(records, 1):
        if len(record) != width:
            raise ValueError(f"row {number} has {len(record)} of {width} values")
        yield from map(float, record)


def _ensemble(layout: RowLayout, members: Floats, rows: Floats) -> Contents:
    if not np.isfinite(members).all() or (np.diff(members, prepend=0) < 0).any():
        raise ValueError("its members are out of order")
    indices, counts = np.unique(members.astype(np.int64), return_counts=True)
    total, room = int(indices.max(initial=-1)) + 1, int(counts.max(initial=0))
    table = buffers.padding(total, room, layout.row_size)
    lengths = np.zeros(total, dtype=np.int64)
    lengths[indices] = counts
    table[np.arange(room) < lengths[:, None]] = rows
    return Contents(
        layout, layout.split(table), members=Members(lengths, ["" if n else "no rows" for n in lengths])
    )


def _layout(names: list[str], driven: bool) -> RowLayout:
    """A quantity's last label tells its shape."""
    matches = list(filter(None, (_LABEL.fullmatch(name.removesuffix(_MARK)) for name in names)))
    shapes = {match[1]: tuple(int(k) + 1 for k in re.findall(r"\d+", match[2])) for match in matches}
    return RowLayout(
        "", "", shapes, {}, "driven" * driven, frozenset(match[1] for match in matches if match[3])
    )


def _pieces(run: Contents) -> Iterator[tuple[int, Floats]]:
    parts = [run] if run.members is None else map(run.member, range(len(run.t)))
    for member, part in enumerate(parts):
        for rows in part.blocks():
            yield member, rows


def _arrange(layout: RowLayout, rows: Floats) -> Floats:
    end = layout.row_size - len(BALANCE) * bool(layout.balance)
    last = [rows[..., end:]] if layout.balance == "driven" else []
    return np.concatenate([rows[..., :1], rows[..., len(LEADING) : end], rows[..., 1:2], *last], axis=-1)


def _cell(label: str) -> str:
    """A label that no spreadsheet takes for a formula. Those of a loaded file may be any text."""
    label = re.sub(r'[,;"\x00-\x1f]', "_", label)
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label
