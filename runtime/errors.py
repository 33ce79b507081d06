"""The errors that lie-dg raises. Each message names the place, the cause and the remedy."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .solution import Solution


class Error(Exception):
    """The base of every lie-dg error."""


class ProblemError(Error):
    """Bad input: a problem, a value or an option."""


class BuildError(Error):
    """A kernel could not be compiled or loaded."""


class StepError(Error):
    """A step could not be taken. `solution` is the run up to there."""

    def __init__(self, message: str, solution: Solution) -> None:
        super().__init__(message)
        self.solution = solution

    def __reduce__(self) -> tuple[type[StepError], tuple[str, Solution]]:
        return type(self), (str(self), self.solution)


class Notice(UserWarning):
    """Something was adjusted or deserves a look, and the run goes on."""
