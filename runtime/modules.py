"""From a kernel's source to a loaded module, compiling only what the cache lacks."""

from __future__ import annotations

import contextlib
import functools
import importlib
import importlib.machinery
import importlib.util
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from . import cache, compiler, cpu, translate
from .attention import announce
from .errors import BuildError
from .kernel import Kernel

SUFFIX = importlib.machinery.EXTENSION_SUFFIXES[0]

_loaded: dict[str, ModuleType] = {}
_locks: dict[str, threading.Lock] = {}
# A lock that another thread held at a fork would never be released in the child.
os.register_at_fork(after_in_child=_locks.clear)


class Kernels:
    """The two builds of one source, each made when first needed. It travels to other processes as source."""

    def __init__(self, source: str | None, label: str, single: Kernel | None = None) -> None:
        self._source = source
        self._label = label
        self._single = single
        self._lanes: Kernel | None = None

    @classmethod
    def of(cls, module: ModuleType) -> Kernels:
        """Those of a module that the user imported. Its source is the `.pyx` beside it, if that is there."""
        kernel, name = Kernel(module), module.__name__.rpartition(".")[2]
        source = None
        with contextlib.suppress(OSError, UnicodeError):
            source = Path(module.__file__ or name).with_name(f"{name}.pyx").read_text(encoding="utf-8")
        return cls(source, name, kernel)

    @property
    def single(self) -> Kernel:
        """The build for one trajectory, with its stages in lanes."""
        if self._single is None:
            assert self._source is not None
            self._single = Kernel(load(self._source, self._label))
        return self._single

    @property
    def lanes(self) -> Kernel:
        """The build with members in lanes. Without a source, members have to go one by one."""
        if self._source is None:
            return self.single
        if self._lanes is None:
            lanes = Kernel(load(self._source, f"{self._label}_members", ("LDG_MEMBERS",)))
            if self._single is not None and lanes.description != self._single.description:
                raise BuildError(f"{self._label}.pyx does not match its compiled module; generate both again")
            self._lanes = lanes
        return self._lanes

    def __reduce__(self) -> tuple[Callable[..., Kernels], tuple[str, ...]]:
        if self._source is None:
            return _imported, (self.single.module.__name__,)
        return Kernels, (self._source, self._label)


def load(source: str, label: str, defines: tuple[str, ...] = ()) -> ModuleType:
    """The module of a source. Its name follows its content, as Python cannot load one name twice."""
    name = f"lie_dg_kernel_{_key(source, '', defines)}"
    with _locks.setdefault(name, threading.Lock()):
        if name not in _loaded:
            path = compiled(source, name, label, defines)
            try:
                module = _import(name, path)
            except ImportError:
                # Intact, yet not for this system: a cache may be shared between unlike machines.
                with contextlib.suppress(OSError):
                    path.unlink()
                try:
                    module = _import(name, compiled(source, name, label, defines, reuse=False))
                except ImportError as error:
                    raise BuildError(
                        f"the compiled kernel cannot be loaded: {error}; check that CC builds for this "
                        "machine, and that LIE_DG_CACHE is on a disk that allows programs"
                    ) from error
            _loaded[name] = module
        return _loaded[name]


def compiled(source: str, name: str, label: str, defines: tuple[str, ...] = (), reuse: bool = True) -> Path:
    """The cached file of `source`, compiled as the module `name`."""
    key = _key(source, name, defines)
    if reuse and (path := cache.find("module", key)):
        return path
    announce(f"compiling {label}; later runs take it from the cache")
    return cache.publish("module", key, label, ".so", compiler.compile_module(source, name, defines))


def _key(source: str, name: str, defines: tuple[str, ...]) -> str:
    return cache.digest(source, name, repr(defines), compiler.identity(), sys.version, SUFFIX, _builder())


@functools.cache
def _builder() -> str:
    return cache.digest(*(Path(str(module.__file__)).read_bytes() for module in (compiler, cpu, translate)))


def _import(name: str, path: Path) -> ModuleType:
    loader = importlib.machinery.ExtensionFileLoader(name, str(path))
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec(name, loader, origin=str(path)))
    loader.exec_module(module)
    return module


def _imported(name: str) -> Kernels:
    return Kernels.of(importlib.import_module(name))
