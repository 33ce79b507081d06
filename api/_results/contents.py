"""All that a run holds, as plain data. The formats and the plots work on this, and `Solution` wraps it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._base.arrays import Counts, Floats
from . import buffers
from .rows import LEADING, RowLayout


@dataclass(frozen=True)
class Origin:
    """What a run was asked to do. Only a run with the same origin may continue it."""

    #: A digest of the problem's graph. An equal one spares the comparison of formulas.
    structure: str
    options: Mapping[str, Any]
    parameters: Mapping[str, Floats]
    initial: Mapping[str, Floats]
    #: The names of the values that came from the caller and not from the problem.
    given: tuple[str, ...]
    #: The time of the last stopping event that the run has gone past, or NaN if there is none.
    passed: float = math.nan
    #: The problem's formulas, as a program for the interpreter. The first two releases kept none.
    formulas: Mapping[str, Any] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class SavedRecord:
    """The solver's state. The names of the numbers at its head let a later release read it."""

    numbers: Floats
    #: None in what the first release saved.
    fields: tuple[str, ...] | None


@dataclass(frozen=True)
class Members:
    """For each member of an ensemble: how many rows it has, and why it did not finish or else nothing."""

    rows: Counts
    reasons: list[str]


@dataclass
class Contents:
    """`arrays` has each quantity of the layout. They lead with the row, and before that with any member."""

    layout: RowLayout
    arrays: list[Floats]
    stats: dict[str, Any] = field(default_factory=dict)
    events: dict[str, Contents] = field(default_factory=dict)
    origin: Origin | None = None
    record: SavedRecord | None = None
    members: Members | None = None

    @property
    def t(self) -> Floats:
        return self.arrays[LEADING.index("t")]

    @property
    def energy(self) -> Floats:
        return self.arrays[LEADING.index("energy")]

    @property
    def quantities(self) -> dict[str, Floats]:
        """The variables, integrals and outputs."""
        return dict(zip(self.layout.shapes, self.arrays[len(LEADING) :], strict=False))

    @property
    def balance(self) -> list[Floats]:
        """The work and the dissipated energy."""
        return self.layout.balance_of(self.arrays)

    def member(self, index: int) -> Contents:
        """One member as a run of its own, without the padding."""
        assert self.members is not None
        return Contents(
            self.layout,
            [array[index, : self.members.rows[index]] for array in self.arrays],
            {name: values[index].item() for name, values in self.stats.items()},
            {name: runs.member(index) for name, runs in self.events.items()},
        )

    def blocks(self, count: int | None = None) -> Iterator[Floats]:
        """The first `count` rows as a kernel wrote them, a few at a time."""
        length = buffers.block_rows(self.layout.row_size)
        for pieces in zip(*(buffers.blocks(array[:count], length) for array in self.arrays), strict=True):
            yield self.layout.join(list(pieces))
