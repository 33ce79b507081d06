"""Build and solve in one call, with no choice to make."""

from __future__ import annotations

import functools
import os
from typing import Any

from ._build import ProblemLike, _choose, build
from ._results.solution import Solution
from .codegen.problem import Problem, find, load
from .runtime.kernel.plan import DEFAULT_METHOD

#: The bytes from which a file is not remembered.
_LARGE = 1 << 16


def solve(problem: ProblemLike, method: str | None = None, **options: Any) -> Solution:
    """Integrate a problem, a file or a shipped name. The options are those of `Integrator.solve`.

    The method is that of a resumed run, or the problem's first, or else `ambient16`.
    """
    if isinstance(problem, str | os.PathLike):
        problem = _read(problem)
    if method is None and (resume := options.get("resume")) is not None:
        from .runtime.driver.resume import method_of

        method = method_of(resume)
    if method is None and isinstance(problem, Problem) and not problem._names_methods:
        method = DEFAULT_METHOD
    problem, method = _choose(problem, method)
    return _built(problem, method).solve(**options)


# People call `solve` in loops.
_built = functools.lru_cache(maxsize=16)(build)


def _read(source: str | os.PathLike[str]) -> Problem:
    """A file is read anew only if its bytes have changed."""
    path = find(source)
    try:
        # A pipe can be read only once.
        if os.path.isfile(path):
            with open(path, "rb", buffering=0) as file:
                content = file.read(_LARGE)
            if len(content) < _LARGE:
                return _remembered(path, content)
    except OSError:
        pass
    return load(path)


@functools.lru_cache(maxsize=16)
def _remembered(path: str, content: bytes) -> Problem:
    return load(path)
