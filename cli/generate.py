"""`lie-dg generate`: write and compile modules that need only NumPy."""

from __future__ import annotations

import click

from .._build import generate
from ..codegen.problem import load
from . import options


@click.command("generate")
@options.file
@options.methods
@options.more_methods
@click.option("-o", "--output", metavar="DIR", default="generated", show_default=True, help="Where to write.")
def command(file: str, methods: tuple[str, ...], more_methods: tuple[str, ...], output: str) -> None:
    """Write NAME_METHOD.pyx and its compiled module."""
    problem = load(file)
    for name in options.chosen_methods(problem, methods + more_methods):
        for path in generate(problem, name, output):
            click.echo(path)
