"""The checked arguments of `solve` or `solve_many`, and what follows from them and the kernel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._base.arrays import Floats
from ..._base.progress import Progress
from ..._results.contents import Origin
from ..._results.rows import RowLayout
from ..kernel.interface import Kernel, Machine
from ..kernel.plan import Plan, most_rows

if TYPE_CHECKING:
    from .resume import Saved


@dataclass
class Request:
    problem: str
    origin: Origin
    plan: Plan
    #: One row for each member.
    states: Floats
    progress: Progress
    output: Any
    saved: Saved | None
    #: Whether the user or the problem chose the method.
    names_method: bool = True


def layout_of(problem: str, kernel: Kernel, machine: Machine) -> RowLayout:
    columns = kernel.description["columns"]
    return RowLayout(
        problem,
        kernel.description["method"]["name"],
        {column.name: column.shape for column in machine.columns},
        {column["name"]: column["space"] for column in columns if column["role"] == "variable"},
        kernel.description["balance"],
        frozenset(column["name"] for column in columns if column.get("complex")),
        tuple(column["name"] for column in columns if column["role"] == "integral"),
    )


def expected_rows(kernel: Kernel, plan: Plan) -> int | None:
    """How many rows to make room for at once. A run that an event may stop often has a very distant end."""
    return None if any(event["stop"] for event in kernel.description["events"]) else most_rows(plan)
