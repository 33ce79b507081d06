"""Write the C of a kernel for the cache: the problem's formulas, and the solver that all problems share."""

from __future__ import annotations

import functools
import json
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._base.collector import collection_paused
from .codegen import methods
from .codegen.model import Model
from .codegen.problem import Problem
from .runtime.toolchain import cache


class Recipe:
    """A problem and a method. Nothing is derived until the cache turns out to lack it."""

    def __init__(self, problem: Problem, method: str, label: str) -> None:
        self._problem: Problem | None = problem
        self._pickled = b""
        self._digest, self._method, self.label = problem._digest, method, label

    @property
    def identity(self) -> str:
        return cache.digest(self._digest, self._method, generator_digest())

    def files(self, fallback: bool) -> dict[str, str]:
        key = cache.digest(self.identity, str(fallback))
        files = json.loads(remembered(key, self.label, ".json", lambda: json.dumps(self._write(fallback))))
        return {**files, "solver.h": _solver()}

    def _write(self, fallback: bool) -> dict[str, str]:
        with collection_paused():
            from .codegen.claims import checks_of
            from .codegen.emit.module import library
            from .codegen.scheme.derivation import Derivation

            problem = self._problem = self._problem or pickle.loads(self._pickled)
            model = problem._model() if fallback else buildable(problem)
            attached = {} if fallback else {**problem._identity(), "checks": checks_of(model)}
            return library(Derivation(model, methods.method(self._method)), attached, fallback)

    def __getstate__(self) -> dict[str, Any]:
        # Reading a problem takes longer than a short batch, and a worker mostly has the kernel already.
        self._pickled = self._pickled or pickle.dumps(self._problem)
        return vars(self) | {"_problem": None}


def buildable(problem: Problem, slowness: float = 1) -> Model:
    """Its model, after a notice if the build will be long."""
    from .codegen import effort

    model = problem._model(functools.partial(effort.refuse_if_huge, name=problem.name))
    effort.warn_if_long(model, problem.name, slowness)
    return model


def remembered(key: str, label: str, suffix: str, write: Callable[[], str]) -> str:
    """The text under a key in the cache, which is written first if it is not there."""
    if path := cache.find("source", key):
        return path.read_text(encoding="utf-8")
    text = write()
    cache.publish("source", key, label, suffix, text.encode())
    return text


@functools.cache
def _solver() -> str:
    """The solver as C. It was translated at installation, unless the templates have been edited since."""
    from . import templates
    from .runtime.kernel import contract
    from .runtime.toolchain.cythonize import translate

    source = templates.solver_source(contract.declarations())
    installed = templates.FOLDER / templates.solver_name(source)
    if installed.is_file():
        return installed.read_text(encoding="utf-8")
    return remembered(cache.digest(source), "solver", ".c", lambda: translate(source, "solver"))


@functools.cache
def generator_digest() -> str:
    """A digest of all the code that has a say in a kernel's source."""
    from . import _evaluation, codegen, runtime

    paths = [Path(__file__), Path(__file__).with_name("_build.py")]
    generator = Path(codegen.__path__[0])
    # The templates are not imported, since that would load Jinja.
    for top in (generator, generator.with_name("templates"), runtime.__path__[0], _evaluation.__path__[0]):
        for folder, children, names in os.walk(top):
            children[:] = sorted(set(children) - {"__pycache__"})
            paths += [Path(folder, name) for name in sorted(names) if not name.startswith((".", "solver_"))]
    return cache.digest(*(path.read_bytes() for path in paths))
