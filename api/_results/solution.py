"""The result of a run, and of an ensemble of runs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import files
from .._base.arguments import plain_name
from .._base.arrays import Floats
from .._base.errors import Error, ProblemError
from .contents import Contents, Members, SavedRecord
from .rows import BALANCE, LEADING

if TYPE_CHECKING:
    from typing import TextIO

    from matplotlib.figure import Figure


class UnknownName(ProblemError, KeyError):
    """A failed look-up, which callers may expect as either kind of error."""

    __str__ = ProblemError.__str__


class Solution:
    """A run. Arrays lead with time; `run[name]` gives a variable, an integral or an output.

    `t`, `energy`, `distance` (from the state's space), `work` and `dissipated` are attributes, so that a
    problem may use those names too. `stats` holds the counts and errors of the run, and `events` a solution
    for each event.
    """

    # A pickle of the first release has only the attributes that existed then.
    _record_fields: tuple[str, ...] | None = None

    def __init__(self, contents: Contents) -> None:
        self.t, self.energy, self.distance = contents.arrays[: len(LEADING)]
        self.stats: dict[str, Any] = dict(contents.stats)
        self.events: dict[str, Solution] = {name: wrap(event) for name, event in contents.events.items()}
        self._layout = contents.layout
        self._arrays = contents.arrays
        self._origin = contents.origin
        self._record = None
        if contents.record is not None:
            self._record, self._record_fields = contents.record.numbers, contents.record.fields

    def _contents(self) -> Contents:
        events = {name: event._contents() for name, event in self.events.items()}
        record = None if self._record is None else SavedRecord(self._record, self._record_fields)
        return Contents(self._layout, self._arrays, self.stats, events, self._origin, record)

    @property
    def work(self) -> Floats:
        """The energy put in so far by the forces and by H's dependence on time."""
        return self._layout.balance_of(self._arrays)[0]

    @property
    def dissipated(self) -> Floats:
        """The energy taken out so far by the dissipation."""
        return self._layout.balance_of(self._arrays)[1]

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
        plain = plain_name(name) if isinstance(name, str) or hasattr(name, "free_symbols") else None
        for spelling in (name, plain):
            if isinstance(spelling, str) and spelling in names:
                return self._arrays[len(LEADING) + names.index(spelling)]
        if plain in LEADING:
            return self._arrays[LEADING.index(plain)]
        if plain in BALANCE:
            return self._layout.balance_of(self._arrays)[BALANCE.index(plain)]
        raise UnknownName(f"the run has no quantity {name!r}; choose from {', '.join(names)}")

    def __contains__(self, name: object) -> bool:
        return plain_name(name) in self.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.t)

    def __repr__(self) -> str:
        parts = [self._extent(), *(f"{name} {self[name].shape}" for name in self.names)]
        kind = "balance" if self._layout.balance else "energy"
        if np.size(error := self.stats.get(f"{kind}_error", ())):
            parts.append(f"{kind} error {np.fmax.reduce(error, axis=None):.1e}")
        if self.events:
            parts.append(f"events {', '.join(self.events)}")
        title = f" of {self.problem} by {self.method}" if self.problem else ""
        return f"<{type(self).__name__}{title}: {'; '.join(parts)}>"

    def save(self, path: files.PathLike | TextIO) -> None:
        """Write the whole run to a `.npz` file, or its rows to a `.csv` file or a text stream."""
        from . import formats

        formats.save(self._contents(), path)

    @staticmethod
    def load(path: files.PathLike) -> Solution:
        """Read a saved run, or what a killed run had computed. Nothing in the file is executed."""
        from . import journal

        return wrap(journal.load(path, newest=False))

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with the columns of the CSV file."""
        from . import csv

        try:
            import pandas
        except ImportError:
            raise Error("to_pandas needs pandas; install it with `pip install pandas`") from None
        labels, numbers = csv.whole(self._contents())
        frame = pandas.DataFrame(numbers, columns=labels)
        return frame.astype({labels[0]: int}) if isinstance(self, Ensemble) else frame

    def plot(self, path: files.PathLike | None = None, *, draw: str | Sequence[str] | None = None) -> Figure:
        """Draw the run, and save the picture if a path is given.

        Args:
            draw: The panels, such as ["q", "energy", "p[0] vs q[0]"]. By default they suit the run's spaces.
        """
        from .plots import plot_run

        return plot_run(self._contents(), path, draw)

    def _extent(self) -> str:
        if len(self) == 0:
            return "no rows"
        return f"{len(self):,} row{'s' * (len(self) > 1)}, t from {self.t[0]:g} to {self.t[-1]:g}"


class Ensemble(Solution):
    """Many runs. Every array, and each value of `stats`, leads with the member.

    `rows` counts each member's rows, past which its arrays hold NaN. `reasons` says why a member did not
    finish, and is an empty string where `ok` is true.
    """

    def __init__(self, contents: Contents) -> None:
        assert contents.members is not None
        super().__init__(contents)
        self.rows = contents.members.rows
        self.reasons = list(contents.members.reasons)
        self.ok: NDArray[np.bool_] = np.array([not reason for reason in self.reasons], dtype=bool)

    def _contents(self) -> Contents:
        return replace(super()._contents(), members=Members(self.rows, self.reasons))

    def member(self, index: int) -> Solution:
        """One member as a run of its own, without the padding."""
        return Solution(self._contents().member(index))

    def _extent(self) -> str:
        return f"{len(self):,} members, {self.ok.sum():,} finished"


class StepError(Error):
    """A step could not be taken. `solution` is the run up to there."""

    def __init__(self, message: str, solution: Solution) -> None:
        super().__init__(message)
        self.solution = solution

    def __reduce__(self) -> tuple[type[StepError], tuple[str, Solution]]:
        return type(self), (str(self), self.solution)


def wrap(contents: Contents) -> Solution:
    return Solution(contents) if contents.members is None else Ensemble(contents)
