"""Integrators that keep energy exactly on Lie groups and manifolds.

>>> import lie_dg
>>> run = lie_dg.solve("rigid_body", "ambient8", step=1 / 16, until=50)
>>> run["q"].shape
(801, 4)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from . import _moved

if TYPE_CHECKING:
    from ._base.errors import BuildError, Error, Notice, ProblemError
    from ._build import build
    from ._derive import derive
    from ._results.solution import Solution, StepError
    from ._solve import solve
    from .codegen.problem import Problem, load, variable
    from .runtime.integrator import Integrator

    __version__: str

__all__ = [
    "BuildError",
    "Error",
    "Integrator",
    "Notice",
    "Problem",
    "ProblemError",
    "Solution",
    "StepError",
    "build",
    "derive",
    "load",
    "solve",
    "variable",
]

# Names load on first use, so that a program pays only for the parts that it needs.
_HOMES = {
    "build": "._build",
    "derive": "._derive",
    "solve": "._solve",
    **dict.fromkeys(["Problem", "load", "variable"], ".codegen.problem"),
    **dict.fromkeys(["BuildError", "Error", "Notice", "ProblemError"], "._base.errors"),
    "Integrator": ".runtime.integrator",
    **dict.fromkeys(["Solution", "StepError"], "._results.solution"),
}


_moved.register()


def __getattr__(name: str) -> object:
    if name == "__version__":
        value = import_module("importlib.metadata").version("lie-dg")
    elif name in _HOMES:
        value = getattr(import_module(_HOMES[name], __name__), name)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
