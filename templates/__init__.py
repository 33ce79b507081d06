"""The text of a kernel. `model/` is filled in for each problem; `solver/` and `loop/` are the same for all.

This file is also read while lie-dg is being installed, so it imports nothing else of lie-dg's.
"""

from __future__ import annotations

import functools
import hashlib
import re
from pathlib import Path
from typing import Any

import jinja2

FOLDER = Path(__file__).parent


@functools.cache
def called_formulas() -> list[str]:
    """The names of the generated functions that the solver calls, without their prefix."""
    paths = [*FOLDER.glob("*/*.pxi"), FOLDER / "model" / "workspace.jinja"]
    text = "".join(path.read_text(encoding="utf-8") for path in paths)
    return sorted(set(re.findall(r"\bformula_(\w+)\(", text)))


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(FOLDER),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    # Plain files are pasted as they are, and never read as templates.
    environment.globals["paste"] = lambda name: (FOLDER / name).read_text(encoding="utf-8").rstrip()
    environment.globals["called_formulas"] = called_formulas
    environment.filters["in_c"] = lambda size: re.sub(r"\b(?=[A-Z])", "LDG_", size)
    environment.filters["braces"] = lambda values: "{" + ",".join(map(str, values)) + "}"
    return environment


def render(name: str, **context: Any) -> str:
    return _environment().get_template(name).render(context).rstrip() + "\n"


def solver_source(contract: str) -> str:
    """The Cython of a kernel without its problem, given the declarations of the contract."""
    return render("solver.pyx.jinja", contract=contract)


def solver_name(source: str) -> str:
    """The file in this folder that holds the C of `source`, if it was translated at installation."""
    return f"solver_{hashlib.sha256(source.encode()).hexdigest()[:16]}.c"
