"""The builds of one problem and method, each made when it is first needed."""

from __future__ import annotations

import contextlib
import ctypes
import importlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, Protocol

from ..._base.errors import BuildError, ProblemError
from ..kernel import native, released
from ..kernel.contract import INTERFACE, Entries
from ..kernel.interface import Kernel
from . import loader

#: A module of the first release names a function `rsqrt`, as glibc does since 2.42, and asks for members
#: in lanes by a macro that now has another use.
_FIRST_RELEASE = """#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <math.h>
#undef rsqrt
#define rsqrt ldg_rsqrt
#ifdef LDG_ENSEMBLE
#define LDG_MEMBERS
#endif
"""
_IN_LANES = ("LDG_ENSEMBLE",)


class Kernels(ABC):
    """It can be pickled, and another process then builds for its own CPU."""

    _single: Kernel | None = None
    _lanes: Kernel | None = None

    @property
    def single(self) -> Kernel:
        """The build for one trajectory, with its stages in lanes."""
        self._single = self._single or self._build(in_lanes=False)
        return self._single

    @property
    def lanes(self) -> Kernel:
        """The build with members in lanes, if that can be had."""
        self._lanes = self._lanes or self._build(in_lanes=True)
        return self._lanes

    @abstractmethod
    def _build(self, in_lanes: bool) -> Kernel: ...


class Recipe(Protocol):
    """Writes the C of a kernel, on demand. It can be pickled."""

    label: str

    @property
    def identity(self) -> str:
        """Changes with anything that has a say in the files."""

    def files(self, fallback: bool) -> Mapping[str, str]:
        """Those of the library with the usual parts, or of the one with the fallback solvers."""


class FromRecipe(Kernels):
    """Plain libraries, in which the solver is already C. The fallback solvers are one more."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe

    def _build(self, in_lanes: bool) -> Kernel:
        library = self._library(in_lanes, fallback=False)
        description = ctypes.c_char_p.in_dll(library, "ldg_description").value or b""
        return native.kernel_of(
            description.decode(), _entries(library), lambda: _entries(self._library(in_lanes, fallback=True))
        )

    def _library(self, in_lanes: bool, fallback: bool) -> ctypes.CDLL:
        recipe = self._recipe
        label = recipe.label + "_members" * in_lanes + "_hard_steps" * fallback
        files = partial(recipe.files, fallback)
        return loader.library(loader.Job(f"{recipe.identity} {fallback}", label, files, _IN_LANES * in_lanes))

    def __reduce__(self) -> tuple[Callable[..., Kernels], tuple[Any, ...]]:
        return FromRecipe, (self._recipe,)


def _entries(library: ctypes.CDLL) -> Entries:
    return native.entries_at(ctypes.cast(library.ldg_kernel, ctypes.c_void_p).value or 0)


class _FromCython(Kernels):
    """Whole modules. Without a source, members have to go one by one."""

    def __init__(self, source: str | None, label: str, module: ModuleType | None = None) -> None:
        self._source, self._label, self._module = source, label, module

    def _build(self, in_lanes: bool) -> Kernel:
        if self._module is not None and (self._source is None or not in_lanes):
            return _kernel_of(self._module)
        assert self._source is not None
        # Only the first release's modules have this function.
        before = _FIRST_RELEASE if "\ndef _advance(" in self._source else ""
        label = self._label + "_members" * in_lanes
        kernel = _kernel_of(loader.module(self._source, label, _IN_LANES * in_lanes, before))
        if self._module is not None and kernel.description != self.single.description:
            raise BuildError(f"{self._label}.pyx does not match its compiled module; generate both again")
        return kernel

    def __reduce__(self) -> tuple[Callable[..., Kernels], tuple[Any, ...]]:
        if self._module is not None and self._source is None:
            return from_import, (self._module.__name__,)
        return from_cython, (self._source, self._label)


def _kernel_of(module: ModuleType) -> Kernel:
    text = getattr(module, "_DESCRIPTION", None)
    if not isinstance(text, str):
        raise ProblemError(f"{module!r} is not a kernel; import a module that `lie-dg generate` wrote")
    interface = json.loads(text)["interface"]
    if interface == 1:
        return released.kernel_of(module)
    if interface > INTERFACE:
        raise BuildError(f"{module.__name__} was written by a later lie-dg; upgrade, or generate it again")
    entries = native.entries_at(module._ENTRIES)
    kernel = native.kernel_of(text, entries, lambda: entries)
    return kernel if interface == INTERFACE else released.of_second_release(kernel)


def from_cython(source: str, label: str) -> Kernels:
    return _FromCython(source, label)


def from_module(module: ModuleType) -> Kernels:
    """Those of a module that the user imported. Its source is the `.pyx` beside it, if that is there."""
    _kernel_of(module)
    name, source = module.__name__.rpartition(".")[2], None
    with contextlib.suppress(OSError, UnicodeError):
        source = Path(module.__file__ or name).with_name(f"{name}.pyx").read_text(encoding="utf-8")
    return _FromCython(source, name, module)


def from_import(name: str) -> Kernels:
    return from_module(importlib.import_module(name))
