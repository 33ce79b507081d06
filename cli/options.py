"""Arguments and options that several commands share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from .._base.arguments import describe
from .._base.errors import ProblemError
from ..codegen.methods import method as method_named
from ..codegen.problem import Problem, evaluate_text

# Click's class takes a type argument only since 8.4.
if TYPE_CHECKING:
    _Base = click.ParamType[float]
else:
    _Base = click.ParamType


class _Number(_Base):
    """A number, which may be a formula such as `1/16` or `20*pi`."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        place = param.opts[-1] if param else "option"
        number = evaluate_text(str(value), place)
        if number.dtype.kind == "c":
            raise ProblemError(f"{place}: the value is complex; give a real number")
        if number.ndim:
            raise ProblemError(f"{place}: the value is {describe(number.shape)}; give one number")
        return float(number)


def chosen_methods(problem: Problem, names: tuple[str, ...]) -> list[str]:
    """Each name once, and all checked before the first is built."""
    return [method_named(name).name for name in dict.fromkeys(names or problem.methods)]


NUMBER = _Number()

file = click.argument("file")
method = click.option("-m", "--method", metavar="METHOD", help="The method. Default: the file's first.")
methods = click.option(
    "-m", "--method", "methods", metavar="METHOD", multiple=True, help="May be repeated. Default: the file's."
)
#: Takes the names after the first in `-m gonzalez gonzalez4`.
more_methods = click.argument("more_methods", nargs=-1, metavar="")
step = click.option("--step", type=NUMBER, metavar="H", help="The length of a step.")
until = click.option("--until", type=NUMBER, metavar="T", help="The time at which to end.")
settings = click.option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="Replace a parameter or a start by a formula or a file of numbers. May be repeated.",
)
plot = click.option("--plot", metavar="IMAGE", help="Draw a picture: .png, .svg or .pdf.")
