"""`lie-dg methods`: list the methods."""

from __future__ import annotations

import click

from ..codegen.methods import METHODS
from .text import print_table


@click.command("methods")
def command() -> None:
    """List the methods."""
    words = {True: "yes", False: "no"}
    rows = [
        (
            one.name,
            one.order,
            *(words[flag] for flag in (one.keeps_energy, one.symmetric, one.implicit)),
            one.summary,
        )
        for one in METHODS.values()
    ]
    print_table([("method", "order", "keeps H", "symmetric", "implicit", ""), *rows])
