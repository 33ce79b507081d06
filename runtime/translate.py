"""Turn a kernel's Cython source into C."""

from __future__ import annotations

import gc
import os
import re
import threading
from pathlib import Path

from .errors import BuildError

# Cython keeps its state in globals.
_LOCK = threading.Lock()
os.register_at_fork(before=_LOCK.acquire, after_in_parent=_LOCK.release, after_in_child=_LOCK.release)
#: From this function on, a kernel only talks to Python. Optimising that took a third of the compiler's time.
_FIRST_COLD = re.compile(r"^(?=static void \*\w+_address\(.*\{$)", re.MULTILINE)
_UNOPTIMISED = '#ifdef __clang__\n#pragma clang optimize off\n#else\n#pragma GCC optimize("O0")\n#endif\n'


def translate(source: Path, target: Path) -> None:
    """Write the C of `source` to `target`. Cython takes seconds to start, so it stays in this process."""
    with _LOCK:
        # Cython builds large trees and frees little, so collecting only slows it.
        collecting = gc.isenabled()
        gc.disable()
        try:
            from Cython.Compiler import Main

            failed = Main.compile_single(
                str(source), Main.CompilationOptions(output_file=str(target)), source.stem
            ).num_errors
        except ImportError as error:
            raise BuildError(f"Cython could not be imported ({error}); install Cython 3.1 or later") from None
        finally:
            if collecting:
                gc.enable()
    if failed:
        raise BuildError(
            "Cython refused the kernel, for the reasons printed above; "
            "install Cython 3.1 or later, or report this with the problem file"
        )
    text = target.read_text(encoding="utf-8")
    target.write_text(_FIRST_COLD.sub(_UNOPTIMISED, text, count=1), encoding="utf-8")
