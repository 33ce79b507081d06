"""`lie-dg derive`: print the derived formulas."""

from __future__ import annotations

import click

from ..codegen.problem import load
from . import options


@click.command("derive")
@options.file
@options.method
@click.option("--latex", is_flag=True, help="Print LaTeX instead of text.")
def command(file: str, method: str | None, latex: bool) -> None:
    """Print the derived formulas.

    They are the differential, the bivector, the correction, the residual and its Jacobian.
    """
    from .._derive import derive  # imports SymPy, which `--help` should not wait for

    formulas = derive(load(file), method)
    click.echo(formulas.latex() if latex else str(formulas))
