"""Share an ensemble's members among threads or the workers of an executor."""

from __future__ import annotations

import contextlib
import os
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from ..._base import files
from ..._base.arrays import Counts
from ..._base.errors import Error, Notice
from ..._base.progress import SLICE, Monitor, interruption
from ..._results import buffers, sinks
from ..._results.solution import Ensemble
from ..._results.spool import Spool
from ..kernel.interface import Machine
from ..kernel.plan import count
from ..toolchain.kernels import Kernels
from .batch import Batch, Shared
from .executors import DISTANT, pool_of
from .failure import REWEIGHTED
from .gather import Gathered
from .request import Request, expected_rows, layout_of
from .streaming import StreamingBatch

if TYPE_CHECKING:
    from ..._results.journal import Journal

#: Batches for each thread: enough for all to end at about the same time.
_SHARES = 16
#: The lanes to fill on a worker, whose CPU is unknown.
_WIDEST = 8


def solve(
    kernels: Kernels,
    request: Request,
    varying: frozenset[str],
    refusals: Mapping[int, str],
    threads: int | None,
    executor: Any,
) -> Ensemble:
    threads = _cpus() if threads is None else count("threads", threads)
    output, journal, folder = request.output, None, None
    with contextlib.ExitStack() as stack:
        if output is not None and not sinks.is_stream(output):
            from ..._results.journal import Journal

            output = files.run_path(output)
            stack.enter_context(files.writing(output))
            journal = stack.enter_context(Journal(output, request.saved is not None))
            folder = journal.folder.parent

        def new_file() -> IO[bytes]:
            return stack.enter_context(
                open(journal.new_file(), "w+b") if journal else tempfile.TemporaryFile()
            )

        pool = ThreadPoolExecutor(threads, "lie-dg") if executor is None else executor
        job = _Job(kernels, request, varying, pool, is_ours=executor is None)
        job.prepare(refusals, None if output is None else new_file, journal)
        monitor = stack.enter_context(Monitor(request.progress, f"{len(request.states):,} members"))
        job.run(monitor, lambda: job.record(journal) if journal and journal.due() else None)
        if journal is not None:
            job.record(journal)
        runs = Ensemble(job.gathered.contents(folder))
        if output is not None:
            runs.save(output)
        if journal is not None and not (monitor.interrupted and files.is_csv(output)):
            journal.discard()
    if job.gathered.reweighted:
        warnings.warn(REWEIGHTED, Notice, stacklevel=3)
    if monitor.interrupted:
        raise interruption(runs)
    return runs


class _Job:
    def __init__(
        self, kernels: Kernels, request: Request, varying: frozenset[str], executor: Any, is_ours: bool
    ) -> None:
        self._request, self._executor, self._is_ours = request, executor, is_ours
        about, plan, parameters = kernels.single.description, request.plan, request.origin.parameters
        self._varying = varying = varying & parameters.keys()
        whole = any(entry["whole"] and entry["name"] in varying for entry in about["parameters"])
        in_lanes = not (
            plan.adaptive or plan.at is not None or about["events"] or about.get("splits") or whole
        )
        common = {name: value for name, value in parameters.items() if name not in varying}
        self._shared = Shared(kernels, plan, common, in_lanes)
        self._pool, self._lock = pool_of(executor, self._shared), threading.Lock()
        self._running: dict[Any, tuple[Counts, Batch]] = {}

    def prepare(
        self, refusals: Mapping[int, str], new_file: Callable[[], IO[bytes]] | None, journal: Journal | None
    ) -> None:
        """Make room for the rows, in new files if there are to be any, and divide the members."""
        request, kernel = self._request, self._shared.kernels.single
        events = [event["name"] for event in kernel.description["events"]]
        wanted = np.ones(len(request.states), dtype=bool)
        wanted[list(refusals)] = False
        sample = int(wanted.argmax())
        values = {
            name: (value[sample] if name in self._varying else value)[None]
            for name, value in request.origin.parameters.items()
        }
        machine, room = Machine(kernel, values), expected_rows(kernel, request.plan)
        if journal is not None:
            # As they come, in order, and in the finished file.
            journal.require_room(len(wanted) * (room or 0), 3 * machine.row_size)
        spools = [
            Spool(len(wanted), machine.row_size, [new_file(), new_file()], self._lock)
            for _ in range(1 + len(events))
            if new_file
        ]
        layout = layout_of(request.problem, kernel, machine)
        self.gathered = Gathered(layout, request.origin, events, len(wanted), room or 0, spools)
        for member, reason in refusals.items():
            self.gathered.reasons[member] = reason
        if request.saved is not None:
            wanted[self.gathered.adopt(request.saved.run)] = False
        is_long = room is None or room > buffers.block_rows(machine.row_size) or bool(events)
        self._streams = bool(spools) and self._pool.is_local and is_long
        self._waiting = self._divide(np.flatnonzero(wanted), (room or 256) * machine.row_size)

    def _divide(self, members: Counts, numbers: int) -> deque[Counts]:
        """Batches of whole groups of lanes, each small in memory. `numbers` is what one member keeps."""
        unit, is_local = 1, self._pool.is_local
        if self._shared.in_lanes:
            unit = self._shared.kernels.lanes.members if is_local else _WIDEST
        share = len(members) // (_SHARES * self._pool.window // 2 if is_local else DISTANT)
        size = unit * max(1, min(share, buffers.block_rows(numbers)) // unit)
        return deque(members[first : first + size] for first in range(0, len(members), size))

    def record(self, journal: Journal) -> None:
        with self._lock:
            stores = [store for spool in self.gathered.spools for store in (spool.rows, spool.runs)]
            journal.record(self.gathered.summary(), stores)

    def run(self, monitor: Monitor, checkpoint: Callable[[], None]) -> None:
        total, done, reported, pool = sum(map(len, self._waiting)), 0, 0.0, self._pool
        try:
            while (self._waiting or self._running) and not monitor.interrupted:
                while self._waiting and len(self._running) < pool.window:
                    self._submit(self._waiting.popleft())
                if cause := pool.failure():
                    for members in (*self._waiting, *(members for members, _ in self._running.values())):
                        self._mark_lost(members, cause)
                    break
                for future in pool.finished(self._running, SLICE):
                    done += self._collect(future)
                if monitor.seconds - reported >= SLICE / 2 and done < total:
                    reported = monitor.seconds
                    checkpoint()
                    monitor.report((done + sum(batch.done for _, batch in self._running.values())) / total)
            if not monitor.interrupted:
                monitor.report(1.0)
        except KeyboardInterrupt:
            monitor.interrupted = True
        finally:
            for _, batch in self._running.values():
                batch.stop = True
            pool.cancel(self._running)
            if pool.is_local:
                # They end within a slice, and may be writing to files that are about to close.
                wait([future for future in self._running if not future.cancelled()])
            if self._is_ours:
                self._executor.shutdown()
        for future in list(self._running) if pool.is_local else ():
            if not future.cancelled():
                self._collect(future)

    def _submit(self, members: Counts, again: bool = False) -> None:
        request, shared = self._request, self._shared
        states, own = (
            request.states[members],
            {name: request.origin.parameters[name][members] for name in self._varying},
        )
        batch = Batch(shared, states, own)
        if self._streams:
            batch = StreamingBatch(shared, states, own, members.tolist(), self.gathered.spools)
        into = self.gathered.place(members) if shared.in_lanes and self._is_ours else None
        try:
            self._running[self._pool.submit(batch, into, again)] = members, batch
        except Exception as error:
            if self._is_ours:
                raise
            self._mark_lost(members, f"{type(error).__name__}: {error}")

    def _collect(self, future: Any) -> int:
        """How many members are done with."""
        members, _ = self._running.pop(future)
        try:
            outcome = future.result()
        except CancelledError:
            self._mark_lost(members, "it cancelled the work")
        except Exception as error:
            if self._is_ours or isinstance(error, Error):
                raise
            self._mark_lost(members, f"{type(error).__name__}: {error}")
        else:
            if outcome is None:
                self._submit(members, again=True)
                return 0
            self.gathered.add(members, outcome)
        return len(members)

    def _mark_lost(self, members: Counts, cause: str) -> None:
        """A lost worker costs only its own members."""
        self.gathered.reasons[members] = f"the executor failed: {cause}; `resume` makes the member up"


def _cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
