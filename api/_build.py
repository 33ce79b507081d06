"""Join the generator to the runtime: from a problem to a source, a compiled module and an integrator."""

from __future__ import annotations

import functools
import json
import os
import re
import unicodedata
from pathlib import Path
from typing import Any

from .codegen import methods
from .codegen.problem import Problem, load
from .runtime import cache, files, modules
from .runtime.checks import Checks
from .runtime.errors import ProblemError
from .runtime.integrator import Integrator
from .runtime.kernel import Floats
from .runtime.setup import Setup

ProblemLike = Problem | str | os.PathLike[str]


def build(problem: ProblemLike, method: str | None = None) -> Integrator:
    """The compiled integrator of a problem, a file or a shipped name, by default with its first method.

    The build is cached. Other parameter values or another start never compile again.
    """
    problem, method = _choose(problem, method)
    text = _source(problem, method, standalone=False)
    return Integrator(modules.Kernels(text, module_name(problem, method)), problem._setup)


def source(problem: ProblemLike, method: str | None = None) -> str:
    """The Cython source of a module that stands alone: it holds the problem's values too."""
    return _source(*_choose(problem, method), standalone=True)


def generate(
    problem: ProblemLike, method: str | None = None, directory: files.PathLike = "generated"
) -> tuple[Path, Path]:
    """Write `NAME_METHOD.pyx` and its compiled module into `directory`, and return both paths."""
    problem, method = _choose(problem, method)
    name, text, folder = module_name(problem, method), source(problem, method), Path(directory)
    with files.writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    compiled = modules.compiled(text, name, label=name)
    paths = folder / f"{name}.pyx", folder / f"{name}{modules.SUFFIX}"
    for path, content in zip(paths, (text.encode(), compiled.read_bytes()), strict=True):
        with files.writing(path), files.replacing(path) as stream:
            stream.write(content)
    return paths


def module_name(problem: Problem, method: str) -> str:
    """`NAME_METHOD`, reduced to what both Python and C take as a name."""
    plain = unicodedata.normalize("NFKD", problem.name).encode("ascii", "ignore").decode()
    stem = re.sub(r"\W+", "_", plain).strip("_")[:80] or "problem"
    return f"problem_{stem}_{method}" if stem[0].isdigit() else f"{stem}_{method}"


def _choose(problem: ProblemLike, method: str | None) -> tuple[Problem, str]:
    if isinstance(problem, str | os.PathLike):
        problem = load(problem)
    if not isinstance(problem, Problem):
        raise ProblemError(f"expected a Problem or the path of a problem file, not {type(problem).__name__}")
    if method is None:
        method = problem.methods[0]
    return problem, methods.method(method).name


def _source(problem: Problem, method: str, standalone: bool) -> str:
    setup = problem._setup.to_json() if standalone else None
    key = cache.digest(problem._structure, method, json.dumps(setup), _generator())
    path = cache.find("source", key)
    if path is not None:
        return path.read_text(encoding="utf-8")

    from .codegen.claims import checks_of
    from .codegen.driver import render

    model = problem._model()
    attached: dict[str, Any] = {"structure": problem._structure, "checks": checks_of(model)}
    defaults = None
    if standalone:
        attached["setup"] = setup
        defaults = _defaults(problem._setup, Checks(attached["checks"]))
    text = render(model, methods.method(method), attached, defaults)
    cache.publish("source", key, module_name(problem, method), ".pyx", text.encode())
    return text


def _defaults(setup: Setup, checks: Checks) -> dict[str, Floats]:
    """The parameters of a module that stands alone. Its `step` tests no claim, so that is done here."""
    data = setup.to_json()
    if not all("value" in entry or "formula" in entry for entry in data["variables"]):
        return Setup.from_json({**data, "variables": []}).resolve().parameters
    start = setup.resolve()
    checks.admit(start, setup)
    return start.parameters


@functools.cache
def _generator() -> str:
    """A digest of all the code that has a say in a kernel's source."""
    from . import codegen, runtime, templates

    paths = [Path(__file__)]
    for package in (codegen, templates, runtime):
        for folder, children, names in os.walk(package.__path__[0]):
            children[:] = sorted(set(children) - {"__pycache__"})
            paths += [Path(folder, name) for name in sorted(names) if not name.startswith(".")]
    return cache.digest(*(path.read_bytes() for path in paths))
