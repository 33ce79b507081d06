"""One run from its first row to its solution: slices, Ctrl-C, output and failure."""

from __future__ import annotations

import warnings
from contextlib import AbstractContextManager, nullcontext

import numpy as np

from ..._base import files
from ..._base.arrays import Floats
from ..._base.errors import Notice
from ..._base.progress import Monitor, interruption
from ..._results import sinks
from ..._results.contents import Contents, SavedRecord
from ..._results.rows import RowLayout
from ..._results.solution import Solution, StepError
from ..kernel.contract import Field
from ..kernel.records import FIELDS
from ..kernel.statistics import statistics
from .failure import REWEIGHTED, failure
from .machines import Machines
from .notices import Advice
from .request import Request, expected_rows
from .trajectory import Trajectory


def solve(machines: Machines, request: Request) -> Solution:
    plan, saved, lease = request.plan, request.saved, machines.take(request.origin.parameters)
    kernel, machine, layout = lease.kernel, lease.machine, lease.layout
    names = [event["name"] for event in kernel.description["events"]]
    record = machine.begin(request.states, plan)[0] if saved is None else saved.record(machine)
    reweighted = record[Field.REWEIGHTED]
    earlier = machine.building + (0.0 if saved is None else saved.run.stats.get("seconds", 0.0))
    advice = Advice(layout.method, kernel.description["method"]["order"], request.names_method, plan)
    monitor = Monitor(request.progress, f"{layout.problem} by {layout.method}")

    def contents(rows: Floats, events: list[Floats]) -> Contents:
        found = {name: Contents(layout, layout.split(rows)) for name, rows in zip(names, events, strict=True)}
        stats = statistics(record, trajectory.distance, earlier + monitor.seconds - machine.building)
        return Contents(layout, layout.split(rows), stats, found, request.origin, SavedRecord(record, FIELDS))

    def summary() -> Contents:
        nothing = np.empty((0, machine.row_size))
        return contents(nothing, [nothing] * len(names))

    room = expected_rows(kernel, plan)
    with _output(request, layout, len(names), room) as output:
        trajectory = Trajectory(machine, plan, record, output)
        if saved is not None:
            saved.replay(trajectory, output, plan)
        with monitor:
            try:
                while True:
                    trajectory.advance(lambda: monitor.interrupted)
                    for notice in advice.due(record, lambda: trajectory.fraction):
                        warnings.warn(notice, Notice, stacklevel=3)
                    if not trajectory.running or monitor.interrupted:
                        break
                    output.checkpoint(summary)
                    monitor.report(trajectory.fraction)
                if monitor.shown:
                    monitor.report(trajectory.fraction)
            except KeyboardInterrupt:
                monitor.interrupted = True
            trajectory.close()
            run = contents(output.rows.array(), [store.array() for store in output.events])
            output.finish(run, summary, interrupted=trajectory.running)
    if record[Field.REWEIGHTED] > reweighted:
        warnings.warn(REWEIGHTED, Notice, stacklevel=3)
    if monitor.interrupted:
        raise interruption(Solution(run))
    if message := failure(record, plan, machine, request.states[0]):
        raise StepError(message, Solution(run))
    machines.give_back(lease)
    return Solution(run)


def _output(
    request: Request, layout: RowLayout, events: int, expected: int | None
) -> AbstractContextManager[sinks.Output]:
    """Where the rows go, as the `output` argument asks."""
    if request.output is None:
        return nullcontext(sinks.in_memory(layout.row_size, events, expected))
    if sinks.is_stream(request.output):
        return sinks.streaming(request.output, layout, events)
    from ..._results.journal import journaling

    return journaling(files.run_path(request.output), layout, events, expected, request.saved is not None)
