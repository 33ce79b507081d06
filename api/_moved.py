"""Where the classes that the pickles of earlier releases name are now."""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

#: By former module, the present one.
_MODULES = {
    "runtime.errors": "_base.errors",
    "runtime.layout": "_results.rows",
    "runtime.modules": "runtime.toolchain.kernels",
    "runtime.program": "_evaluation.interpreter",
    "runtime.setup": "_evaluation.values",
    "runtime.solution": "_results.solution",
    "runtime.base": "_base",
    "runtime.base.errors": "_base.errors",
    "runtime.inputs.interpreter": "_evaluation.interpreter",
    "runtime.inputs.values": "_evaluation.values",
    "runtime.results": "_results",
    **{f"runtime.results.{name}": f"_results.{name}" for name in ("contents", "rows", "solution")},
    "codegen.reading.document": "codegen.reading.documents.document",
    "codegen.reading.symbolic": "codegen.reading.from_sympy.expressions",
    "codegen.reading.tree": "codegen.reading.syntax.tree",
}
#: By former module and name, the present ones of what has moved apart from its module.
_NAMES = {
    ("runtime.errors", "StepError"): ("_results.solution", "StepError"),
    ("runtime.layout", "Layout"): ("_results.rows", "RowLayout"),
    ("runtime.layout", "Origin"): ("_results.contents", "Origin"),
    ("runtime.modules", "Kernels"): ("runtime.toolchain.kernels", "from_cython"),
    ("runtime.modules", "_imported"): ("runtime.toolchain.kernels", "from_import"),
}


def register() -> None:
    """Let each former module be imported. Nothing else loads until a name in it is asked for."""
    for former in _MODULES:
        module = sys.modules[f"{__package__}.{former}"] = ModuleType(f"{__package__}.{former}")
        vars(module)["__getattr__"] = partial(_find, former)


def _find(former: str, name: str) -> object:
    # Tools that walk through `sys.modules` ask each for such names.
    if name.startswith("__"):
        raise AttributeError(name)
    module, present = _NAMES.get((former, name), (_MODULES[former], name))
    return getattr(import_module(f".{module}", __package__), present)
