"""A run as a flat table: CSV with every digit, and the columns of a data frame."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from . import stores
from .errors import ProblemError
from .kernel import Floats
from .layout import LEADING, Layout
from .solution import Ensemble, Solution

_OURS = ("member", "t", "energy")
_MARK = " (declared)"
_LABEL = re.compile(r"(.+?)((?:\[\d+\])*)")


def labels(layout: Layout) -> list[str]:
    """`t`, a label such as `R[0][1]` for each number of each quantity, then `energy`."""
    own = [
        name + "".join(f"[{k}]" for k in index)
        for name, shape in layout.shapes.items()
        for index in np.ndindex(shape)
    ]
    return ["t", *(label + _MARK if label in _OURS else label for label in own), "energy"]


def header(names: list[str]) -> str:
    return ",".join(map(_cell, names)) + "\n"


def lines(rows: Floats, prefix: str = "") -> str:
    """Rows as a kernel wrote them, as CSV. `repr` is the shortest text that gives the same number back."""
    return "".join([f"{prefix}{','.join(map(repr, row))}\n" for row in _arrange(rows).tolist()])


def printer(layout: Layout, put: Callable[[str], object]) -> Callable[[Floats], object]:
    """Print the header, and return the function that prints rows under it."""
    put(header(labels(layout)))
    return lambda rows: put(lines(rows))


def write(solution: Solution, put: Callable[[str], object]) -> None:
    many = isinstance(solution, Ensemble)
    put(header(["member"] * many + labels(solution._layout)))
    for member, rows in _pieces(solution):
        put(lines(rows, f"{member}," if many else ""))


def whole(solution: Solution) -> tuple[list[str], Floats]:
    """The labels and the numbers that `write` prints."""
    names, numbers = labels(solution._layout), _arrange(solution._layout.join(solution._arrays))
    if not isinstance(solution, Ensemble):
        return names, numbers
    kept = np.arange(numbers.shape[1]) < solution.rows[:, None]
    return ["member", *names], np.column_stack([np.nonzero(kept)[0], numbers[kept]])


def read(path: Path) -> Solution:
    """The rows of a CSV file that `write` made. It holds no statistics, events or distances."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as stream:
            records = filter(None, csv.reader(stream))
            names = next(records, [])
            many = names[:1] == ["member"]
            layout = Layout("", "", _shapes(names[1 + many : -1]), {})
            if layout.row_size != len(names) + 1 - many or labels(layout) != names[many:]:
                raise ValueError("its header is not one that lie-dg writes")
            numbers = np.fromiter(_numbers(records, len(names)), np.float64).reshape(-1, len(names))
        rows = np.column_stack(
            [
                numbers[:, int(many)],
                numbers[:, -1],
                np.full(len(numbers), math.nan),
                numbers[:, 1 + many : -1],
            ]
        )
        return _ensemble(layout, numbers[:, 0], rows) if many else Solution(layout, layout.split(rows))
    except (ValueError, csv.Error, OverflowError) as error:
        raise ProblemError(
            f"{path}: this is not a run that lie-dg saved, or it is damaged ({error}); run it again"
        ) from error


def _numbers(records: Iterator[list[str]], width: int) -> Iterator[float]:
    for number, record in enumerate(records, 1):
        if len(record) != width:
            raise ValueError(f"row {number} has {len(record)} of {width} values")
        yield from map(float, record)


def _ensemble(layout: Layout, members: Floats, rows: Floats) -> Ensemble:
    if not np.isfinite(members).all() or (np.diff(members, prepend=0) < 0).any():
        raise ValueError("its members are out of order")
    indices, counts = np.unique(members.astype(np.int64), return_counts=True)
    total, room = int(indices.max(initial=-1)) + 1, int(counts.max(initial=0))
    table = stores.padding(total, room, layout.row_size)
    lengths = np.zeros(total, dtype=np.int64)
    lengths[indices] = counts
    table[np.arange(room) < lengths[:, None]] = rows
    return Ensemble(layout, layout.split(table), lengths, ["" if n else "no rows" for n in lengths])


def _shapes(names: list[str]) -> dict[str, tuple[int, ...]]:
    """A quantity's last label tells its shape."""
    matches = filter(None, (_LABEL.fullmatch(name.removesuffix(_MARK)) for name in names))
    return {match[1]: tuple(int(k) + 1 for k in re.findall(r"\d+", match[2])) for match in matches}


def _pieces(solution: Solution) -> Iterator[tuple[int, Floats]]:
    many = isinstance(solution, Ensemble)
    for member in range(len(solution) if many else 1):
        run = solution.member(member) if isinstance(solution, Ensemble) else solution
        for rows in run._blocks():
            yield member, rows


def _arrange(rows: Floats) -> Floats:
    return np.concatenate([rows[..., :1], rows[..., len(LEADING) :], rows[..., 1:2]], axis=-1)


def _cell(label: str) -> str:
    """A label that no spreadsheet takes for a formula. Those of a loaded file may be any text."""
    label = re.sub(r'[,;"\x00-\x1f]', "_", label)
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label
