"""What a long run owes its user between slices: a progress bar, and an answer to Ctrl-C."""

from __future__ import annotations

# The functions of `signal` wrap these, and take longer than a short run to look handlers up in an enum.
import _signal as signal  # type: ignore[import-not-found]
import sys
import threading
import time
from collections.abc import Callable
from types import FrameType

from . import notebook
from .errors import ProblemError

Progress = bool | Callable[[float], object] | None

#: Seconds of one call into a kernel.
SLICE = 0.1
#: Seconds after which a run counts as long.
_PATIENCE = 1.0


class _Bar:
    """The bar of a terminal."""

    def __init__(self, title: str, is_transient: bool) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

        self._shown = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TaskProgressColumn(),
            TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=is_transient,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self._shown.add_task(title, total=1.0)
        self._shown.start()

    def update(self, fraction: float) -> None:
        self._shown.update(self._task, completed=fraction, refresh=True)

    def close(self) -> None:
        self._shown.stop()


class Monitor:
    """Shows progress, and holds back the first Ctrl-C so that it cannot fall into the middle of a write."""

    def __init__(self, progress: Progress, title: str) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise ProblemError(f"progress: expected True, False or a function, not {progress!r:.60}")
        self.interrupted = False
        self._progress = progress
        self._title = title
        self._began = time.perf_counter()
        self._bar: _Bar | notebook.Bar | None = None
        self._holding = False

    def __enter__(self) -> Monitor:
        main = threading.current_thread() is threading.main_thread()
        if main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._holding = True
            signal.signal(signal.SIGINT, self._hold)
        return self

    def __exit__(self, *exception: object) -> None:
        self._release()
        if self._bar is not None:
            self._bar.close()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def shown(self) -> bool:
        """Whether the end of a run is worth a report."""
        return bool(self._progress) or self._bar is not None

    def report(self, fraction: float) -> None:
        if callable(self._progress):
            self._progress(fraction)
            return
        if self._bar is None and self._wanted():
            kind = notebook.Bar if notebook.in_notebook() else _Bar
            self._bar = kind(self._title, is_transient=self._progress is None)
        if self._bar is not None:
            self._bar.update(fraction)

    def _wanted(self) -> bool:
        if self._progress is not None:
            return bool(self._progress)
        return self.seconds > _PATIENCE and _is_watched()

    def _hold(self, number: int, frame: FrameType | None) -> None:
        self.interrupted = True
        self._release()

    def _release(self) -> None:
        if self._holding:
            self._holding = False
            signal.signal(signal.SIGINT, signal.default_int_handler)


def watch(call: Callable[[], None], halted: Callable[[], bool], halt: Callable[[], None]) -> None:
    """Make `call` on another thread, since Python attends to no signal while it is in a kernel."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(1, "lie-dg") as pool:
        future = pool.submit(call)
        try:
            while not wait([future], SLICE / 2).done and not halted():
                pass
        finally:
            if not future.done():
                halt()
    future.result()


def announce(message: str) -> None:
    """Say in a terminal or a notebook why nothing else will happen for some seconds."""
    if _is_watched():
        print(message, file=sys.stderr, flush=True)


def _is_watched() -> bool:
    # Other threads would write over each other.
    main = threading.current_thread() is threading.main_thread()
    return main and sys.stderr is not None and (sys.stderr.isatty() or notebook.in_notebook())


def interruption(solution: object) -> KeyboardInterrupt:
    """The exception of Ctrl-C, with what was computed as its `solution`."""
    error = KeyboardInterrupt()
    vars(error)["solution"] = solution
    return error
