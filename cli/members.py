"""The table of `--members`: a column for each value, and a row for each member."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from .._base.errors import ProblemError
from ..codegen.problem import Problem
from . import tables
from .values import Assignment, assignment

_BARE = "the header must hold the bare names of parameters and variables, such as g or q[0]"


def read_members(problem: Problem, name: str) -> list[Assignment]:
    path, declared = Path(name).expanduser(), (*problem._setup.parameter_names, *problem._setup.variables)

    def is_header(labels: list[str]) -> bool:
        return any(label.partition("[")[0].partition(".")[0].strip() in declared for label in labels)

    table = tables.read(path, is_header)
    if not table.body:
        raise ProblemError(f"{path}: there are no members; write a row of names, then a row for each member")
    line, labels = table.header
    first = int(len(labels) > 1 and tables.numbers_rows(labels[0]) and labels[0] not in declared)
    named = {k: label for k, label in enumerate(labels) if label and k >= first}
    try:
        columns = {k: assignment(problem, label, "", f"{path}:{line}") for k, label in named.items()}
    except ProblemError as error:
        raise ProblemError(f"{error} ({_BARE})") from None
    for number, cells in table.body:
        if extra := [k for k, cell in enumerate(cells) if cell and k >= first and k not in named]:
            advice = "separate columns with semicolons if the decimal mark is a comma"
            raise ProblemError(f"{path}:{number}: column {extra[0] + 1} has no name; name it, or {advice}")
    return [
        replace(one, place=f"{path}: column {named[k]}", value=table.column(k, named[k]))
        for k, one in columns.items()
    ]
