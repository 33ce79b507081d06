"""Where a run keeps its rows and events while it is under way: in memory, or as CSV on a stream."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from .._base import files
from .._base.errors import ProblemError
from .buffers import FileStore, Store
from .contents import Contents
from .rows import RowLayout


class Output:
    """A store for the rows and one for each event. This kind saves nothing."""

    def __init__(self, rows: Store, events: Sequence[Store]) -> None:
        self.rows = rows
        self.events = events

    def checkpoint(self, summary: Callable[[], Contents]) -> None:
        """Called between slices. `summary` gives the run so far without its rows."""

    def finish(self, run: Contents, summary: Callable[[], Contents], interrupted: bool) -> None:
        """Called once the run has ended, well or not."""


def in_memory(row_size: int, events: int, expected: int | None) -> Output:
    return Output(Store(row_size, expected), [Store(row_size) for _ in range(events)])


def is_stream(target: Any) -> bool:
    if not hasattr(target, "write"):
        return False
    try:
        target.write("")
    except (TypeError, ValueError):
        raise ProblemError("output: the stream does not take text; open it with mode 'w'") from None
    return True


@contextlib.contextmanager
def streaming(stream: Any, layout: RowLayout, events: int) -> Iterator[Output]:
    """The returned solution reads its rows from nameless temporary files."""
    import tempfile

    from . import csv

    def echo(text: str) -> None:
        stream.write(text)
        if hasattr(stream, "flush"):
            stream.flush()

    with files.writing("the output"), contextlib.ExitStack() as stack:
        spools = [stack.enter_context(tempfile.TemporaryFile()) for _ in range(1 + events)]
        rows = FileStore(layout.row_size, spools[0], csv.printer(layout, echo))
        yield Output(rows, [FileStore(layout.row_size, spool) for spool in spools[1:]])
