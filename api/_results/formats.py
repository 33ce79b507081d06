"""Save a finished run in the format that its target asks for."""

from __future__ import annotations

import os
from typing import TextIO

from .._base import files
from . import csv, npz
from .contents import Contents


def save(run: Contents, target: files.PathLike | TextIO) -> None:
    if not isinstance(target, str | os.PathLike) and hasattr(target, "write"):
        csv.write(run, target.write)
        return
    path = files.run_path(target)
    with files.writing(path), files.replacing(path) as stream:
        if files.is_csv(path):
            csv.write(run, lambda text: stream.write(text.encode()))
        else:
            npz.write(run, stream)
