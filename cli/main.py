"""The entry point: find the command, and turn whatever ends it into a message and an exit status."""

from __future__ import annotations

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

import click

from .._base.errors import Error, Notice, ProblemError

COMMANDS = ("generate", "run", "check", "derive", "compare", "examples", "methods", "cache")
FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


class _Commands(click.Group):
    """Imports only the command that is asked for, which keeps a warm run quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            from .._base.arguments import unknown

            ctx.fail(unknown("command", cmd_name, COMMANDS))
        command: click.Command = import_module(f".{cmd_name}", __package__).command
        return command


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="lie-dg", prog_name="lie-dg", message="%(prog)s %(version)s")
def _group() -> None:
    """Compile and run integrators that keep energy exactly on Lie groups and manifolds.

    FILE is a problem file, or the name of a shipped problem. Try: lie-dg run rigid_body
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        if sys.stdout is not None:
            sys.stdout.flush()
    except BrokenPipeError:
        _drop_output()
        return 0
    except KeyboardInterrupt as interruption:
        return _report(str(interruption) or "interrupted", INTERRUPTED)
    except MemoryError:
        return _report(
            "out of memory; keep fewer rows with --every, or stream them to a file with -o", FAILED
        )
    except OSError as error:
        _drop_output()
        return _report(f"{error.filename or 'output'}: {error.strerror or error}", FAILED)
    return status


def start() -> int:
    """The program `lie-dg`."""
    try:
        return main()
    finally:
        # On its way out Python would search all of SymPy's objects for garbage.
        gc.freeze()


def _dispatch(arguments: list[str]) -> int:
    # Click's own `main` would turn Ctrl-C and a closed pipe into status 1.
    try:
        with warnings.catch_warnings(action="default", category=Notice):
            warnings.showwarning = _show_warning
            with _group.make_context("lie-dg", arguments) as context:
                _group.invoke(context)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except Error as error:
        return _report(str(error), BAD_INPUT if isinstance(error, ProblemError) else FAILED)
    return 0


def _show_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    click.echo(f"{'notice' if issubclass(category, Notice) else 'warning'}: {message}", err=True)


def _report(message: str, status: int) -> int:
    click.echo(message, err=True)
    return status


def _drop_output() -> None:
    """Otherwise Python tries once more to flush what could not be written, and complains on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
