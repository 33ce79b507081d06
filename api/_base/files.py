"""Write files so that a failure never damages what was there before."""

from __future__ import annotations

import contextlib
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .errors import ProblemError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(path: Path, draft: Path | None = None) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` by one rename, and only if all of it was written."""
    path = Path(os.path.realpath(path))
    # Only the start of the name, so that the draft's name is never too long.
    draft = draft or path.with_name(f".{path.name[:40]}.{os.urandom(6).hex()}.part")
    try:
        with open(draft, "wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(path.stat().st_mode))
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Report the system's refusal to write `path` as an error of ours."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ProblemError(
            f"{path}: cannot be written ({error.strerror or error}); "
            "choose a folder that exists, is writable and has room"
        ) from error


def run_path(path: object) -> Path:
    """`path`, if a run can be stored under that name."""
    if not isinstance(path, str | os.PathLike):
        raise ProblemError(f"expected the path of a .npz or .csv file, not {type(path).__name__}")
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".npz", ".csv"):
        raise ProblemError(f"{path}: unknown format; end the name in .npz or .csv")
    if os.path.exists(path) and not os.path.isfile(path):
        raise ProblemError(f"{path}: this is not an ordinary file; choose another name")
    return path


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"
