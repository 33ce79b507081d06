"""The result of a run, and of an ensemble of runs."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import files, stores
from .errors import Error, ProblemError
from .kernel import Floats
from .layout import LEADING, Layout, Origin

if TYPE_CHECKING:
    from typing import TextIO

    from matplotlib.figure import Figure


class UnknownName(ProblemError, KeyError):
    """A failed look-up, which callers may expect as either kind of error."""

    __str__ = ProblemError.__str__


class Solution:
    """A run. Arrays lead with time; `run[name]` gives a variable, an integral or an output.

    `t`, `energy` and `distance` (from the state's space) are attributes, so that a problem may use those
    names too. `stats` holds the counts and errors of the run, and `events` a solution for each event.
    """

    def __init__(
        self,
        layout: Layout,
        arrays: list[Floats],
        stats: Mapping[str, Any] | None = None,
        events: Mapping[str, Solution] | None = None,
        origin: Origin | None = None,
        record: Floats | None = None,
    ) -> None:
        self.t, self.energy, self.distance = arrays[: len(LEADING)]
        self.stats: dict[str, Any] = dict(stats or {})
        self.events: dict[str, Solution] = dict(events or {})
        self._layout = layout
        self._arrays = arrays
        self._origin = origin
        self._record = record

    @property
    def problem(self) -> str:
        """The name of the problem."""
        return self._layout.problem

    @property
    def method(self) -> str:
        """The name of the method."""
        return self._layout.method

    @property
    def names(self) -> tuple[str, ...]:
        """The variables, integrals and outputs."""
        return tuple(self._layout.shapes)

    @property
    def spaces(self) -> dict[str, str]:
        """The name of each variable's space."""
        return dict(self._layout.spaces)

    def __getitem__(self, name: str) -> Floats:
        names = self.names
        plain = unicodedata.normalize("NFKC", name) if isinstance(name, str) else None
        for spelling in (name, plain):
            if isinstance(spelling, str) and spelling in names:
                return self._arrays[len(LEADING) + names.index(spelling)]
        if plain in LEADING:
            return self._arrays[LEADING.index(plain)]
        raise UnknownName(f"the run has no quantity {name!r}; choose from {', '.join(names)}")

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and unicodedata.normalize("NFKC", name) in self.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        parts = [self._extent(), *(f"{name} {self[name].shape}" for name in self.names)]
        if np.size(error := self.stats.get("energy_error", ())):
            parts.append(f"energy error {np.fmax.reduce(error, axis=None):.1e}")
        if self.events:
            parts.append(f"events {', '.join(self.events)}")
        title = f" of {self.problem} by {self.method}" if self.problem else ""
        return f"<{type(self).__name__}{title}: {'; '.join(parts)}>"

    def save(self, path: files.PathLike | TextIO) -> None:
        """Write the whole run to a `.npz` file, or its rows to a `.csv` file or a text stream."""
        from . import archive, table

        if not isinstance(path, str | os.PathLike) and hasattr(path, "write"):
            table.write(self, path.write)
            return
        target = files.run_path(path)
        with files.writing(target), files.replacing(target) as stream:
            if files.is_csv(target):
                table.write(self, lambda text: stream.write(text.encode()))
            else:
                archive.write(self, stream)

    @staticmethod
    def load(path: files.PathLike) -> Solution:
        """Read a saved run, or what a killed run had computed. Nothing in the file is executed."""
        from . import journal

        return journal.load(path, newest=False)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with the columns of the CSV file."""
        from . import table

        try:
            import pandas
        except ImportError:
            raise Error("to_pandas needs pandas; install it with `pip install pandas`") from None
        labels, numbers = table.whole(self)
        frame = pandas.DataFrame(numbers, columns=labels)
        return frame.astype({labels[0]: int}) if isinstance(self, Ensemble) else frame

    def plot(self, path: files.PathLike | None = None) -> Figure:
        """Draw the run as suits its spaces, and save the picture if a path is given."""
        from .plots import plot_solution

        return plot_solution(self, path)

    def _extent(self) -> str:
        if len(self) == 0:
            return "no rows"
        return f"{len(self):,} row{'s' * (len(self) > 1)}, t from {self.t[0]:g} to {self.t[-1]:g}"

    def _blocks(self, count: int | None = None) -> Iterator[Floats]:
        """The first `count` rows as a kernel wrote them, a few at a time."""
        length = stores.block_rows(self._layout.row_size)
        for pieces in zip(*(stores.blocks(array[:count], length) for array in self._arrays), strict=True):
            yield self._layout.join(list(pieces))


class Ensemble(Solution):
    """Many runs. Every array, and each value of `stats`, leads with the member.

    `rows` counts each member's rows, past which its arrays hold NaN. `reasons` says why a member did not
    finish, and is an empty string where `ok` is true.
    """

    def __init__(
        self,
        layout: Layout,
        arrays: list[Floats],
        rows: NDArray[np.int64],
        reasons: Sequence[str],
        stats: Mapping[str, Any] | None = None,
        events: Mapping[str, Solution] | None = None,
        origin: Origin | None = None,
    ) -> None:
        super().__init__(layout, arrays, stats, events, origin)
        self.rows = rows
        self.reasons = list(reasons)
        self.ok: NDArray[np.bool_] = np.array([not reason for reason in reasons], dtype=bool)

    def member(self, index: int) -> Solution:
        """One member as a run of its own, without the padding."""
        return Solution(
            self._layout,
            [array[index, : self.rows[index]] for array in self._arrays],
            {name: values[index].item() for name, values in self.stats.items()},
            {name: runs.member(index) for name, runs in self.events.items() if isinstance(runs, Ensemble)},
        )

    def _extent(self) -> str:
        return f"{len(self):,} members, {self.ok.sum():,} finished"
