"""One run from its first row to its solution: slices, Ctrl-C, output and failure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import options, report
from .attention import Attention, Progress, interruption
from .errors import StepError
from .kernel import Floats, Kernel, Machine, Plan
from .layout import Layout, Origin
from .outputs import open_output
from .solution import Solution
from .trajectory import Trajectory

if TYPE_CHECKING:
    from .resume import Saved


@dataclass(frozen=True)
class Request:
    """The checked arguments of `solve` or `solve_many`."""

    problem: str
    origin: Origin
    plan: Plan
    #: One row for each member.
    states: Floats
    progress: Progress
    output: Any
    saved: Saved | None


def layout_of(problem: str, kernel: Kernel, machine: Machine) -> Layout:
    columns = kernel.description["columns"]
    return Layout(
        problem,
        kernel.description["method"]["name"],
        {column.name: column.shape for column in machine.columns},
        {column["name"]: column["space"] for column in columns if column["role"] == "variable"},
    )


def expected_rows(kernel: Kernel, plan: Plan) -> int | None:
    """How many rows to make room for at once. A run that an event may stop often has a very distant end."""
    return None if any(event["stop"] for event in kernel.description["events"]) else options.most_rows(plan)


def solve(kernel: Kernel, request: Request) -> Solution:
    plan, saved = request.plan, request.saved
    machine = Machine(kernel, {name: value[None] for name, value in request.origin.parameters.items()})
    layout = layout_of(request.problem, kernel, machine)
    names = [event["name"] for event in kernel.description["events"]]
    record = machine.begin(request.states, plan)[0] if saved is None else saved.record(machine.record_size)
    earlier = 0.0 if saved is None else saved.solution.stats.get("seconds", 0.0)
    attention = Attention(request.progress, f"{layout.problem} by {layout.method}")

    def solution_of(rows: Floats, events: list[Floats]) -> Solution:
        found = {name: Solution(layout, layout.split(rows)) for name, rows in zip(names, events, strict=True)}
        stats = report.statistics(record, trajectory.distance, earlier + attention.seconds)
        return Solution(layout, layout.split(rows), stats, found, request.origin, record)

    def summary() -> Solution:
        nothing = np.empty((0, machine.row_size))
        return solution_of(nothing, [nothing] * len(names))

    room = expected_rows(kernel, plan)
    with open_output(request.output, layout, len(names), room, saved is not None) as output:
        trajectory = Trajectory(machine, plan, record, output)
        if saved is not None:
            saved.replay(trajectory, output, plan)
        with attention:
            try:
                trajectory.advance(lambda: attention.interrupted)
                while trajectory.running and not attention.interrupted:
                    output.checkpoint(summary)
                    attention.report(trajectory.fraction)
                    trajectory.advance(lambda: attention.interrupted)
                attention.report(trajectory.fraction)
            except KeyboardInterrupt:
                attention.interrupted = True
            trajectory.close()
            solution = solution_of(output.rows.array(), [store.array() for store in output.events])
            output.finish(solution, summary, interrupted=trajectory.running)
    if attention.interrupted:
        raise interruption(solution)
    if message := report.failure(record, plan):
        raise StepError(message, solution)
    return solution
