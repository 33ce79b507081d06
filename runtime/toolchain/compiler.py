"""Find the C compiler, and turn C source into a shared library for this CPU."""

from __future__ import annotations

import importlib.util
import os
import shlex
import shutil
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..._base.errors import BuildError
from . import cpu

#: Never fast-math: the kernels rely on the order of sums, and on NaN.
FLAGS = (
    "-O2",
    "-g0",
    "-fPIC",
    "-pipe",
    "-fwrapv",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ffp-contract=fast",
    "-fno-strict-aliasing",
)
_INSTALL = "`apt install gcc`, `dnf install gcc`, `xcode-select --install` or `pip install ziglang`"


def command() -> list[str]:
    """The words that start the C compiler: `CC`, the first of the usual ones, or the Clang in `ziglang`."""
    chosen = os.environ.get("CC", "").strip()
    if not chosen:
        for name in ("cc", "gcc", "clang"):
            if path := shutil.which(name):
                return [os.path.abspath(path)]
        if (spec := importlib.util.find_spec("ziglang")) and spec.origin:
            return [str(Path(spec.origin).with_name("zig")), "cc"]
        raise BuildError(f"no C compiler was found; install GCC or Clang ({_INSTALL}), or set CC to one")
    try:
        words = [chosen] if os.path.isfile(chosen) else shlex.split(chosen)
    except ValueError as error:
        raise BuildError(f"CC={chosen}: {error}; set CC to a C compiler, such as gcc") from None
    path = shutil.which(words[0])
    if path is None:
        raise BuildError(
            f"the C compiler {words[0]!r} that CC names was not found; "
            f"correct or unset CC, or install GCC or Clang ({_INSTALL})"
        )
    return [os.path.abspath(path), *words[1:]]


def identity() -> str:
    """Text that changes with the compiler, its flags or the CPU. The compiler is not started for it."""
    words = command()
    # Every word counts, for the compiler may stand behind a wrapper: `ccache gcc`.
    programs = [os.stat(path) for word in words if (path := shutil.which(word))]
    stamps = [(program.st_size, program.st_mtime_ns) for program in programs]
    return repr((words, stamps, FLAGS, cpu.identity()))


def build(files: Mapping[str, str], defines: Sequence[str] = (), module: str | None = None) -> bytes:
    """The shared library of these files, compiled side by side in a private folder. Headers end in .h.

    With `module`, it is the extension module of that name.
    """
    import tempfile
    from concurrent.futures import ThreadPoolExecutor

    cc, includes = command(), _includes()
    link = ["-bundle", "-undefined", "dynamic_lookup"] if sys.platform == "darwin" else ["-shared"]
    if module is not None:
        defines = [*defines, f"PyInit_{module}={cpu.INNER}"]
    try:
        with tempfile.TemporaryDirectory(prefix="lie-dg-build-") as folder:
            native, macros = _target(cc, folder)
            for name, text in {**files, "guard.c": cpu.guard(macros, module)}.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            # Unlike other compilers, Zig builds for the present CPU unless it is told otherwise.
            plain = ["-mcpu=baseline"] if Path(cc[0]).name == "zig" and native else []
            options = [*FLAGS, *native, *includes, "-DNDEBUG", *(f"-D{define}" for define in defines)]
            units = {name: options for name in files if name.endswith(".c")}
            units["guard.c"] = [*plain, "-O1", "-fPIC"]
            with ThreadPoolExecutor(len(units)) as pool:
                list(
                    pool.map(
                        lambda name: _run([*cc, *units[name], "-c", name, "-o", f"{name}.o"], folder), units
                    )
                )
            _run([*cc, *link, *(f"{name}.o" for name in units), "-lm", "-o", "kernel.so"], folder)
            return Path(folder, "kernel.so").read_bytes()
    except OSError as error:
        raise BuildError(
            f"the kernel could not be built: {error}; check CC, and that TMPDIR is writable and has room"
        ) from error


def _includes() -> list[str]:
    import sysconfig

    folders = list(dict.fromkeys(sysconfig.get_path(name) for name in ("include", "platinclude")))
    if not any(Path(folder, "Python.h").is_file() for folder in folders):
        version = "{}.{}".format(*sys.version_info)
        raise BuildError(
            f"Python's C headers were not found (no Python.h in {folders[0]}); "
            f"install them with `apt install python{version}-dev` or `dnf install python{version}-devel`"
        )
    return [f"-I{folder}" for folder in folders]


def _target(cc: list[str], folder: str) -> tuple[list[str], set[str]]:
    """The flag for this CPU, if the compiler takes one and `CC` names no CPU, and the macros that result."""
    Path(folder, "empty.c").touch()
    probe = ["-dM", "-E", "empty.c"]
    named = any(word.startswith(("-march=", "-mcpu=")) for word in cc)
    # On x86 `-mcpu` only tunes; on ARM it is the one that every compiler takes.
    flags = ["-march=native"] if os.uname().machine in ("x86_64", "amd64") else ["-mcpu=native"]
    try:
        native = [] if named else flags
        listing = _run([*cc, *native, *probe], folder)
    except BuildError:
        native, listing = [], _run([*cc, *probe], folder)
    macros = dict(line.partition(" ")[2].partition(" ")[::2] for line in listing.splitlines())
    if "__FAST_MATH__" in macros or macros.get("__FINITE_MATH_ONLY__") == "1":
        raise BuildError("CC turns on fast-math, which would spoil conservation; take that flag out of CC")
    # Otherwise compilers split a square root over eight lanes in two, and join the halves through memory.
    return native + ["-mprefer-vector-width=512"] * ("__AVX512F__" in macros), set(macros)


def _run(words: list[str], folder: str) -> str:
    import subprocess

    result = subprocess.run(
        words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
    )
    if result.returncode == 0:
        return result.stdout
    if result.returncode < 0 or "Killed" in result.stderr:
        raise BuildError("the C compiler was killed, perhaps for lack of memory; free some and try again")
    lines = result.stderr.strip().splitlines()
    first = next(
        (k for k, line in enumerate(lines) if "error:" in line.lower() and "ld returned" not in line), 0
    )
    raise BuildError(
        f"the C compiler failed with status {result.returncode}; "
        "set CC to a working GCC or Clang, or report this with the problem file:\n"
        + "\n".join(line[:200] for line in [shlex.join(words), *lines[first : first + 20]])
    )
