"""Where rows go as a kernel writes them: into memory, or through a small buffer into a file."""

from __future__ import annotations

import contextlib
import mmap
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from .._base.arrays import Floats
from .._base.errors import ProblemError
from .._base.memory import allowed

#: Bytes moved at a time: few enough to be printed as text well within a second.
BLOCK = 1 << 20
#: Bytes up to which an array is simply held in memory, with no question asked.
SMALL = 1 << 24


def block_rows(row_size: int) -> int:
    return max(1, BLOCK // (8 * row_size))


def memory_limit() -> int:
    """The most bytes of rows that a run may keep: half of the memory that this process may have."""
    return allowed() // 2


def allocate(rows: int, row_size: int, spare: int = 0) -> Floats:
    """Room for rows, or a refusal that names the limit."""
    size = 8 * rows * row_size
    if size <= SMALL or size <= memory_limit():
        with contextlib.suppress(MemoryError):
            return np.empty((rows + spare, row_size))
    raise ProblemError(
        f"{rows:,} rows would take {size / 1e9:,.1f} GB, and the limit on rows kept is half of the memory "
        f"({memory_limit() / 1e9:.1f} GB); keep fewer with `every` or `at`"
    )


def padding(members: int, room: int, row_size: int) -> Floats:
    """NaN in the place of each member's rows."""
    table = allocate(members * room, row_size).reshape(members, room, row_size)
    table.fill(np.nan)
    return table


class Store:
    """Rows in memory. A kernel fills the start of `room()`, and `commit` tells how far."""

    def __init__(self, row_size: int, expected: int | None = None) -> None:
        self.count = 0
        # A kernel needs room for a row even when it has written its last.
        first = min(64, block_rows(row_size)) if expected is None else expected
        self._rows = allocate(first, row_size, spare=1)

    def room(self) -> Floats:
        if self.count == len(self._rows):
            grown = allocate(2 * self.count, self._rows.shape[1])
            grown[: self.count] = self._rows
            self._rows = grown
        return self._rows[self.count :]

    def commit(self, count: int) -> None:
        self.count += count

    def extend(self, rows: Floats) -> None:
        while len(rows):
            room = self.room()[: len(rows)]
            room[:] = rows[: len(room)]
            self.commit(len(room))
            rows = rows[len(room) :]

    def array(self) -> Floats:
        return self._rows[: self.count]


class FileStore(Store):
    """Rows in a file, and as lines of text too if there is an `echo`."""

    def __init__(
        self, row_size: int, file: IO[bytes], echo: Callable[[Floats], object] | None = None
    ) -> None:
        super().__init__(row_size, block_rows(row_size))
        self.file, self.checksum = file, 0
        self._echo = echo

    def room(self) -> Floats:
        return self._rows

    def commit(self, count: int) -> None:
        self.file.write(self._rows[:count].data)
        self.checksum = zlib.crc32(self._rows[:count].data, self.checksum)
        self.count += count
        if self._echo is not None:
            self._echo(self._rows[:count])

    def array(self) -> Floats:
        self.file.flush()
        return mapped(self.file, 0, (self.count, self._rows.shape[1]))


class PassingStore(Store):
    """It keeps no rows, and hands them to a function."""

    def __init__(self, row_size: int, take: Callable[[Floats], object]) -> None:
        super().__init__(row_size, block_rows(row_size))
        self._take = take

    def room(self) -> Floats:
        return self._rows

    def commit(self, count: int) -> None:
        self._take(self._rows[:count])
        self.count += count


def mapped(file: IO[bytes], offset: int, shape: tuple[int, ...]) -> Floats:
    """Doubles in a file. A large array is read only as it is used, and stays valid if the file is removed."""
    count = int(np.prod(shape))
    if count == 0:
        return np.empty(shape)
    mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if offset + 8 * count > len(mapping):
        raise ValueError("the file is cut short")
    array: Floats = np.ndarray(shape, np.float64, mapping, offset)
    return array.copy() if array.nbytes <= BLOCK else array


def blocks(array: Floats, length: int | None = None) -> Iterator[Floats]:
    """An array in pieces along its first axis. The pages of a mapped file are given back after each."""
    length = length or max(1, BLOCK // max(8, array.strides[0], array[:1].nbytes))
    for first in range(0, len(array), length):
        yield array[first : first + length]
        release(array)


def release(array: Floats) -> None:
    """Give back the pages of a mapped file that have been read."""
    owner: Any = array
    while isinstance(owner, np.ndarray):
        owner = owner.base
    if isinstance(owner, mmap.mmap):
        owner.madvise(mmap.MADV_DONTNEED)
