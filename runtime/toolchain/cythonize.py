"""Turn Cython source into C."""

from __future__ import annotations

import os
import tempfile
import threading
from pathlib import Path

from ..._base.collector import collection_paused
from ..._base.errors import BuildError

# Cython keeps its state in globals.
_LOCK = threading.Lock()
os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)


def translate(source: str, name: str) -> str:
    """The C of the module `name`. Cython takes seconds to start, so it stays in this process."""
    with _LOCK, collection_paused(), tempfile.TemporaryDirectory(prefix="lie-dg-build-") as folder:
        given, target = Path(folder, f"{name}.pyx"), Path(folder, f"{name}.c")
        given.write_text(source, encoding="utf-8")
        try:
            from Cython.Compiler import Main

            options = Main.CompilationOptions(output_file=str(target))
            failed = Main.compile_single(str(given), options, name).num_errors
        except ImportError as error:
            raise BuildError(f"Cython could not be imported ({error}); install Cython 3.1 or later") from None
        if failed:
            raise BuildError(
                "Cython refused the kernel, for the reasons printed above; "
                "install Cython 3.1 or later, or report this with the problem file"
            )
        return target.read_text(encoding="utf-8")
