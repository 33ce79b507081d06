"""From source to loaded code, compiling only what the cache lacks."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import importlib.machinery
import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from ..._base.errors import BuildError
from ..._base.progress import announce
from . import cache, compiler, cpu

SUFFIX = importlib.machinery.EXTENSION_SUFFIXES[0]
_Loaded = TypeVar("_Loaded")

_loaded: dict[str, Any] = {}
_locks: dict[str, threading.Lock] = {}
# A lock that another thread held at a fork would never be released in the child.
os.register_at_fork(after_in_child=_locks.clear)


@dataclass(frozen=True)
class Job:
    """What to compile. `files` is called only if the cache has nothing for `identity`."""

    identity: str
    label: str
    files: Callable[[], Mapping[str, str]]
    defines: tuple[str, ...] = ()
    #: The name of the extension module, if it is one.
    module: str | None = None

    @property
    def key(self) -> str:
        asked = repr((self.defines, self.module))
        return cache.digest(self.identity, asked, compiler.identity(), sys.version, SUFFIX, _builder())

    def compiled(self, reuse: bool = True) -> Path:
        key = self.key
        if reuse and (path := cache.find("module", key)):
            return path
        announce(f"compiling {self.label}; later runs take it from the cache")
        return cache.publish(
            "module", key, self.label, ".so", compiler.build(self.files(), self.defines, self.module)
        )


def cython_job(source: str, name: str, label: str, defines: tuple[str, ...] = (), before: str = "") -> Job:
    """The job of the extension module `name`. `before` is C that precedes its own."""

    def files() -> dict[str, str]:
        from .cythonize import translate

        return {"kernel.c": before + translate(source, name)}

    return Job(cache.digest(before, source), label, files, defines, name)


def module(source: str, label: str, defines: tuple[str, ...] = (), before: str = "") -> ModuleType:
    """The module of a Cython source. Its name follows its content, as Python cannot load one name twice."""
    name = f"lie_dg_kernel_{cython_job(source, '', label, defines, before).key}"
    return _load(cython_job(source, name, label, defines, before), functools.partial(import_file, name))


def library(job: Job) -> ctypes.CDLL:
    return _load(job, _open)


def import_file(name: str, path: Path) -> ModuleType:
    loader = importlib.machinery.ExtensionFileLoader(name, str(path))
    found = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader, origin=str(path)))
    loader.exec_module(found)
    return found


def _open(path: Path) -> ctypes.CDLL:
    try:
        found = ctypes.CDLL(str(path))
    except OSError as error:
        raise ImportError(error) from None
    found.ldg_lacking.restype = ctypes.c_char_p
    if lacking := found.ldg_lacking():
        raise ImportError(f"it was compiled for another CPU: this one lacks {lacking.decode()}")
    return found


def _load(job: Job, opener: Callable[[Path], _Loaded]) -> _Loaded:
    key = job.key
    with _locks.setdefault(key, threading.Lock()):
        if key not in _loaded:
            path = job.compiled()
            try:
                _loaded[key] = opener(path)
            except ImportError:
                # Intact, yet not for this system: a cache may be shared between unlike machines.
                with contextlib.suppress(OSError):
                    path.unlink()
                try:
                    _loaded[key] = opener(job.compiled(reuse=False))
                except ImportError as error:
                    raise BuildError(
                        f"the compiled kernel cannot be loaded: {error}; check that CC builds for this "
                        "machine, and that LIE_DG_CACHE is on a disk that allows programs"
                    ) from error
        found: _Loaded = _loaded[key]
        return found


@functools.cache
def _builder() -> str:
    return cache.digest(*(Path(str(part.__file__)).read_bytes() for part in (compiler, cpu)))
