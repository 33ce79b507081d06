"""Where batches run: on threads, in a pool of other processes, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import time
import warnings
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from typing import Any

from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from .batch import Batch, Outcome, Shared

#: How many batches a cluster, whose workers come and go, is given at once.
DISTANT = 256
#: In a pool's worker: what the batches of the last ensembles share.
_received: dict[bytes, Shared] = {}
_REMEMBERED = 2


class Pool:
    """Threads of this process, which see each batch itself."""

    is_local = True

    def __init__(self, executor: Any, shared: Shared) -> None:
        self._executor, self._shared = executor, shared
        workers = getattr(executor, "_max_workers", None)
        #: How many batches may be under way.
        self.window: int = 2 * workers if isinstance(workers, int) else DISTANT

    def submit(self, batch: Batch, into: Floats | None, again: bool) -> Any:
        """A future of the outcome, or of None if the batch has to be sent `again`."""
        return self._executor.submit(batch.run, into)

    def finished(self, futures: Collection[Any], seconds: float) -> list[Any]:
        # `wait` never reports one that was cancelled before it began.
        wait(futures, seconds, FIRST_COMPLETED)
        return [future for future in futures if future.done()]

    def failure(self) -> str:
        """Why nothing more will finish, if that is so."""
        return ""

    def cancel(self, futures: Collection[Any]) -> None:
        for future in futures:
            future.cancel()


class _Processes(Pool):
    """Any other executor. Each worker keeps what the batches share, and says so if it lacks that."""

    is_local = False

    def __init__(self, executor: Any, shared: Shared) -> None:
        super().__init__(executor, shared)
        self._token, self._pickled, self._copies = os.urandom(16), pickle.dumps(shared), self.window // 2

    def submit(self, batch: Batch, into: Floats | None, again: bool) -> Any:
        self._copies -= 1
        pickled = self._pickled if again or self._copies >= 0 else None
        return self._executor.submit(_run_in_pool, self._token, pickled, *batch.own)


def _run_in_pool(
    token: bytes, pickled: bytes | None, states: Floats, own: dict[str, Floats]
) -> Outcome | None:
    if (shared := _received.get(token)) is None:
        if pickled is None:
            return None
        shared = _received[token] = pickle.loads(pickled)
        for older in list(_received)[:-_REMEMBERED]:
            _received.pop(older, None)
    return Batch(shared, states, own).run()


class _Dask(Pool):
    """What the batches share is one task, which the scheduler can run again if a worker is lost."""

    is_local = False
    _sent: Any = None

    def submit(self, batch: Batch, into: Floats | None, again: bool) -> Any:
        if self._sent is None:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent = self._executor.submit(pickle.loads, pickle.dumps(self._shared), pure=False)
        # As bytes, Dask neither searches them for tasks nor hashes them.
        return self._executor.submit(_run_on_dask, self._sent, pickle.dumps(batch.own), pure=False)

    def finished(self, futures: Collection[Any], seconds: float) -> list[Any]:
        deadline = time.monotonic() + seconds
        while not (found := [future for future in futures if future.done()]) and time.monotonic() < deadline:
            time.sleep(seconds / 20)
        return found

    def failure(self) -> str:
        return "" if self._executor.status == "running" else "the connection to the Dask scheduler is lost"

    def cancel(self, futures: Collection[Any]) -> None:
        # Releasing needs no answer from a scheduler that may be gone.
        for future in (*futures, *([] if self._sent is None else [self._sent])):
            future.release()


def _run_on_dask(shared: Shared, own: bytes) -> Outcome:
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    states, values = pickle.loads(own)
    # Dask cannot stop a thread, and only marks its task.
    batch = Batch(
        shared, states, values, lambda: task.state == "cancelled" or worker.status.name.startswith("clos")
    )
    outcome = batch.run()
    if batch.is_stopped():
        raise Reschedule  # so that a task which is wanted again does not count as done
    return outcome


def pool_of(executor: Any, shared: Shared) -> Pool:
    # That of `Client.get_executor`, whose futures would never end with the scheduler.
    client = getattr(executor, "_client", executor)
    if hasattr(client, "get_executor") and hasattr(client, "scheduler"):
        return _Dask(client, shared)
    if not hasattr(executor, "submit"):
        kinds = "a dask.distributed.Client or a concurrent.futures executor"
        raise ProblemError(f"executor: expected {kinds}, not {executor!r:.60}")
    return (Pool if isinstance(executor, ThreadPoolExecutor) else _Processes)(executor, shared)
