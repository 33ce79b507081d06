"""Join the generator to the runtime: from a problem to a source, a compiled module and an integrator."""

from __future__ import annotations

import os
import pickle
import re
import unicodedata
from pathlib import Path

from ._base import files
from ._base.arrays import Floats
from ._base.errors import ProblemError
from ._evaluation.values import Setup
from ._recipe import Recipe, buildable, generator_digest, remembered
from .codegen import methods
from .codegen.problem import Problem, load
from .runtime.inputs.checks import Checks
from .runtime.integrator import Integrator
from .runtime.kernel.plan import DEFAULT_METHOD
from .runtime.toolchain import cache, loader
from .runtime.toolchain.kernels import FromRecipe

ProblemLike = Problem | str | os.PathLike[str]
#: How much longer a whole module takes to build than a kernel for the cache.
_THROUGH_CYTHON = 4


def build(problem: ProblemLike, method: str | None = None) -> Integrator:
    """The compiled integrator of a problem, a file or a shipped name, by default with its first method.

    Where no method is named at all, a run with neither a step nor a tolerance takes `ambient16`, which is
    compiled then, and any other `gonzalez`. Builds are cached, and serve all parameter values and starts.
    """
    problem, chosen = _choose(problem, method)

    def kernels(name: str) -> FromRecipe:
        return FromRecipe(Recipe(problem, name, module_name(problem, name)))

    is_named = method is not None or problem._names_methods
    return Integrator(kernels(chosen), problem._setup, None if is_named else kernels(DEFAULT_METHOD))


def source(problem: ProblemLike, method: str | None = None) -> str:
    """The Cython source of a module that stands alone: it holds the problem's values too."""
    problem, method = _choose(problem, method)
    # Its opening lines show the problem as it was written, and not only its structure.
    shown = pickle.dumps(problem)
    key = cache.digest(problem._digest, method, shown, generator_digest())
    return remembered(key, module_name(problem, method), ".pyx", lambda: _whole(problem, method))


def generate(
    problem: ProblemLike, method: str | None = None, directory: files.PathLike = "generated"
) -> tuple[Path, Path]:
    """Write `NAME_METHOD.pyx` and its compiled module into `directory`, and return both paths."""
    problem, method = _choose(problem, method)
    name, text, folder = module_name(problem, method), source(problem, method), Path(directory)
    with files.writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    compiled = loader.cython_job(text, name, label=name).compiled()
    paths = folder / f"{name}.pyx", folder / f"{name}{loader.SUFFIX}"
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


def _whole(problem: Problem, method: str) -> str:
    from .codegen.claims import checks_of
    from .codegen.emit.module import module
    from .codegen.scheme.derivation import Derivation
    from .codegen.show.summary import summary

    model, setup = buildable(problem, _THROUGH_CYTHON), problem._setup
    checks = checks_of(model)
    defaults = _defaults(setup, Checks(checks))
    shown, derivation = (Derivation(model, methods.method(method), exact) for exact in (True, False))
    attached = {**problem._identity(), "checks": checks, "setup": setup.to_json()}
    return module(
        derivation,
        attached,
        defaults,
        summary(problem.name, problem.description, problem._document, shown, defaults),
    )


def _defaults(setup: Setup, checks: Checks) -> dict[str, Floats]:
    """The parameters of a module that stands alone. Its `step` tests no claim, so that is done here."""
    if not setup.has_start:
        return setup.parameters()
    span = 0.0, setup.run_defaults().get("until", 1.0)
    start = setup.resolve(span=span)
    # A run may begin later, where an H that has no value at t = 0 has one.
    if not checks.timed or checks.has_energy(start):
        checks.admit(start, setup)
    return start.parameters
