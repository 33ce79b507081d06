"""`lie-dg examples`: list the shipped problems, or copy one out."""

from __future__ import annotations

from pathlib import Path

import click

from .._base import files
from .._base.arguments import unknown
from .._base.errors import ProblemError
from ..codegen.problem import load, shipped
from .text import print_table


@click.command("examples")
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="PATH", help="A file or folder for the copy, or - to print it.")
def command(name: str | None, output: str | None) -> None:
    """List the shipped problems, or copy one to NAME.yaml."""
    problems = shipped()
    if name is None:
        if output is not None:
            raise ProblemError(
                "-o: there is nothing to copy; name a problem, as in `lie-dg examples pendulum`"
            )
        print_table((stem, " ".join(load(path).description.split())) for stem, path in problems.items())
        return
    source = problems.get(name.removesuffix(".yaml"))
    if source is None:
        raise ProblemError(unknown("example", name, problems, "`lie-dg examples` lists them"))
    content = source.read_bytes()
    if output == "-":
        click.echo(content.decode(), nl=False)
        return
    target = Path(output or ".").expanduser()
    with files.writing(target):
        if target.is_dir():
            target /= source.name
        if target.exists() and not (target.is_file() and target.read_bytes() == content):
            raise ProblemError(f"{target}: it exists, with other content; remove it, or name another with -o")
        target.write_bytes(content)
    click.echo(target)
