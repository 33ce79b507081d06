"""The folder `OUT.journal`, in which a run that writes to OUT keeps what it has so far.

It holds the raw rows and events, and `state.npz`: the run without them, with a note of their files and
counts. The state is replaced by one rename after the rows are on the disk, so it is true after any kill.
"""

from __future__ import annotations

import contextlib
import fcntl
import os
import shutil
import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from .._base import files
from .._base.arrays import Floats
from .._base.errors import Notice, ProblemError
from . import buffers, csv, npz, older, spool
from .buffers import FileStore
from .contents import Contents
from .rows import RowLayout
from .sinks import Output

_STATE = "state.npz"
_LOCK = "lock"


class Journal:
    """The journal of `path`, held by this run alone. On leaving, it is removed unless it can be resumed."""

    def __init__(self, path: Path, resumed: bool) -> None:
        self.folder = _folder(path)
        self._path = path
        self._resumed = resumed
        self._due = time.monotonic() + 0.05
        #: The files that the state refers to, once this run has written one.
        self._needed: set[str] | None = None

    def __enter__(self) -> Journal:
        self.folder.mkdir(exist_ok=True)
        self._lock = open(self.folder / _LOCK, "wb")
        try:
            # The system drops the lock with its process, so a killed run leaves none behind.
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise ProblemError(f"{self._path}: another run is writing it; choose another name") from None
        except OSError:
            pass  # some network disks have no locks
        self._older = set(os.listdir(self.folder))
        if _STATE in self._older and not self._resumed:
            message = f"{self._path}: an unfinished run is replaced; `resume` would have continued it"
            warnings.warn(message, Notice, stacklevel=2)
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            needed = self._older if self._needed is None else self._needed
            if _STATE in needed:
                self._sweep(needed)
            else:
                shutil.rmtree(self.folder, ignore_errors=True)

    def require_room(self, rows: int, numbers: int) -> None:
        size, free = 8 * rows * numbers, shutil.disk_usage(self.folder).free
        if size > free:
            raise ProblemError(
                f"{self._path}: {rows:,} rows would need {size / 1e9:,.1f} GB, and the limit is the disk's "
                f"free {free / 1e9:,.1f} GB; keep fewer with `every` or `at`"
            )

    def new_file(self) -> Path:
        """A new name each time: an older state still needs its files, and a solution may have them mapped."""
        return self.folder / os.urandom(6).hex()

    def due(self) -> bool:
        return time.monotonic() >= self._due

    def record(self, run: Contents, held: list[FileStore] | None = None) -> None:
        """Replace the state. `held` has the rows and events, if the solution itself does not."""
        began = time.monotonic()
        note = [[Path(store.file.name).name, store.count, store.checksum] for store in held or []]
        for store in held or []:
            store.file.flush()
            os.fsync(store.file.fileno())
        with files.replacing(self.folder / _STATE) as stream:
            npz.write(run, stream, note)
        self._needed = {_STATE, *(str(name) for name, *_ in note)}
        self._sweep(set(os.listdir(self.folder)) - (self._older - self._needed))
        # Saving takes at most a twentieth of the run's time.
        self._due = time.monotonic() + max(0.25, 20 * (time.monotonic() - began))

    def discard(self) -> None:
        self._needed = set()

    def _sweep(self, needed: set[str]) -> None:
        for name in set(os.listdir(self.folder)) - needed - {_LOCK}:
            with contextlib.suppress(OSError):
                (self.folder / name).unlink()


class _Journaled(Output):
    def __init__(self, journal: Journal, held: list[FileStore], publish: Callable[[Contents], bool]) -> None:
        super().__init__(held[0], held[1:])
        self._journal, self._held, self._publish = journal, held, publish

    def checkpoint(self, summary: Callable[[], Contents]) -> None:
        if self._journal.due():
            self._journal.record(summary(), self._held)

    def finish(self, run: Contents, summary: Callable[[], Contents], interrupted: bool) -> None:
        resumable = self._publish(run)
        if interrupted and not resumable:
            self._journal.record(summary(), self._held)
        else:
            self._journal.discard()


@contextlib.contextmanager
def journaling(
    path: Path, layout: RowLayout, events: int, expected: int | None, resumed: bool
) -> Iterator[Output]:
    """The output of a run that writes to `path`."""
    with files.writing(path), Journal(path, resumed) as journal, contextlib.ExitStack() as stack:
        # The journal and the finished file exist side by side for a moment.
        journal.require_room(expected or 0, 2 * layout.row_size)
        spools = [stack.enter_context(open(journal.new_file(), "w+b")) for _ in range(1 + events)]
        draft = stack.enter_context(contextlib.ExitStack())
        stream = draft.enter_context(files.replacing(path, journal.new_file()))
        text = files.is_csv(path)

        def publish(run: Contents) -> bool:
            if not text:
                npz.write(run, stream)
            draft.close()
            return not text

        # Printing is slow, so it is done along the way and Ctrl-C need not wait for it.
        echo = csv.printer(layout, lambda lines: stream.write(lines.encode())) if text else None
        held = [FileStore(layout.row_size, spool, None if k else echo) for k, spool in enumerate(spools)]
        yield _Journaled(journal, held, publish)


def load(target: files.PathLike, newest: bool) -> Contents:
    """The run in a file or a journal. With `newest`, a file gives way to a later journal beside it."""
    if isinstance(target, str | os.PathLike) and Path(target).suffix == ".journal":
        path, state = Path(target), Path(target, _STATE)
    else:
        path = files.run_path(target)
        state = _folder(path) / _STATE
    try:
        if state.is_file() and (
            not path.is_file() or (newest and state.stat().st_mtime_ns >= path.stat().st_mtime_ns)
        ):
            return older.completed(_recover(state))
        return csv.read(path) if files.is_csv(path) else older.completed(npz.read(path)[0])
    except OSError as error:
        raise ProblemError(f"{path}: cannot be read ({error.strerror or error}); check the path") from error


def _folder(path: Path) -> Path:
    return Path(os.path.realpath(path) + ".journal")


def _recover(state: Path) -> Contents:
    summary, note = npz.read(state)
    if not note:
        return summary
    layout, tables = summary.layout, []
    try:
        parts = [summary, *summary.events.values()]
        if summary.members is None:
            tables = [_checked_rows(state, layout.row_size, *entry) for entry in note]
        for part, rows, runs in zip(parts, note[::2], note[1::2], strict=True) if summary.members else ():
            assert part.members is not None
            pieces = _checked_rows(state, layout.row_size, *rows), _checked_rows(state, 2, *runs)
            tables.append(spool.padded(*pieces, part.members.rows, None))
        run, *events = (replace(p, arrays=layout.split(rows)) for p, rows in zip(parts, tables, strict=True))
    except npz.DAMAGE as error:
        raise ProblemError(f"{state.parent}: the journal is damaged ({error}); remove it") from error
    return replace(run, events=dict(zip(summary.events, events, strict=True)))


def _checked_rows(state: Path, width: int, name: str, count: int, checksum: int | None = None) -> Floats:
    """The first release noted no checksum."""
    with open(state.with_name(name), "rb") as file:
        rows, found = buffers.mapped(file, 0, (count, width)), 0
    for block in buffers.blocks(rows):
        found = zlib.crc32(block.data, found)
    if checksum not in (None, found):
        raise ValueError("its rows do not match their checksum")
    return rows
