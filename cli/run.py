"""`lie-dg run`: integrate a problem and print a summary."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import click

from .._base import files
from .._base.arrays import Floats
from .._base.errors import Error, ProblemError
from .._build import build
from .._results.solution import Ensemble, Solution, StepError
from ..codegen.problem import Problem, evaluate_text, load
from ..runtime.kernel.plan import DEFAULT_METHOD, SOLVERS
from . import options, summary, values
from .options import NUMBER

#: Seconds to wait for a scheduler's answer.
_PATIENCE = 10


@click.command("run")
@options.file
@options.method
@options.step
@options.until
@click.option("--steps", type=NUMBER, metavar="N", help="Take N steps, instead of --until.")
@click.option("--start", type=NUMBER, metavar="T", help="The time of the first state. Default: 0.")
@click.option("--every", type=NUMBER, metavar="K", help="Keep the first state, each K-th and the last.")
@click.option("--at", metavar="TIMES", help="Keep exactly these times: 0,1,2*pi or a file.")
@click.option("--tolerance", type=NUMBER, metavar="E", help="Choose the steps to meet this error.")
@click.option(
    "--atol",
    metavar="[NAME=]E",
    multiple=True,
    help="An error too small to matter, in all variables or in one. May be repeated.",
)
@click.option("--max-step", type=NUMBER, metavar="H", help="The longest step that --tolerance may choose.")
@click.option("--solver", type=click.Choice(SOLVERS), help="How to solve each step. Default: auto.")
@options.settings
@click.option("-o", "--output", metavar="OUT", help="Save as .npz or .csv, or - for CSV on standard output.")
@options.plot
@click.option(
    "--draw",
    metavar="WHAT",
    multiple=True,
    help="A panel of the picture: q, q[0] or 'p vs q'. May be repeated.",
)
@click.option(
    "--resume", metavar="OUT", help="Continue a saved run, in the same file unless -o names another."
)
@click.option("--members", metavar="TABLE.csv", help="Run one member for each row of the table.")
@click.option(
    "--threads", type=NUMBER, metavar="N", help="Threads for the members. Default: one for each CPU."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the members on this Dask cluster.")
@click.option(
    "--progress/--no-progress", default=None, help="Show a bar. Default: on long runs in a terminal."
)
def command(
    file: str,
    method: str | None,
    at: str | None,
    atol: tuple[str, ...],
    settings: tuple[str, ...],
    output: str | None,
    plot: str | None,
    draw: tuple[str, ...],
    resume: str | None,
    members: str | None,
    threads: float | None,
    scheduler: str | None,
    **arguments: Any,
) -> None:
    """Integrate a problem and print a summary.

    The file's `run` key gives the defaults. With no method, step or tolerance anywhere, ambient16 chooses
    its own steps. Any number may be a formula, such as 1/16.
    """
    # Whatever can be refused is refused before the build, which takes seconds.
    problem, many, columns = load(file), members is not None, []
    if members is not None:
        from .members import read_members

        columns = read_members(problem, members)
    if resume is not None:
        from .._results import journal

        saved = journal.load(resume, newest=True)
        method, many = method or saved.layout.method or None, many or saved.members is not None
        output = output or resume.rstrip("/").removesuffix(".journal")
    if not many and (threads is not None or scheduler is not None):
        raise ProblemError("--threads and --scheduler share out an ensemble; give --members TABLE.csv too")
    if plot is not None or draw:
        _check_picture(problem, plot, draw)
    arguments |= values.overrides(problem, settings, columns)
    arguments["at"] = None if at is None else _times(at)
    arguments["atol"] = _atol(problem, atol)
    arguments["output"] = sys.stdout if output == "-" else None if output is None else files.run_path(output)
    arguments["resume"] = resume
    stepping = (key in problem._setup.run_keys or arguments[key] is not None for key in ("step", "tolerance"))
    if method is None and not problem._names_methods and not any(stepping):
        method = DEFAULT_METHOD

    with _cluster(scheduler) as client:
        integrator = build(problem, method)
        if many:
            arguments |= {"threads": threads, "executor": client}
        run, ending = _attempt(
            partial(integrator.solve_many if many else integrator.solve, **arguments), output
        )
    summary.print_summary(run, output, err=output == "-")
    if plot is not None and not isinstance(ending, KeyboardInterrupt):
        run.plot(plot, draw=draw or None)
    if ending is not None:
        raise ending


def _check_picture(problem: Problem, plot: str | None, draw: tuple[str, ...]) -> None:
    from .._results.plots import chosen, picture_path

    if plot is None:
        raise ProblemError("--draw chooses the panels of a picture; give --plot IMAGE too")
    picture_path(plot)
    model = problem._reading.model
    names = [*problem._setup.variables, *(one.name for one in (*model.integrals, *model.outputs))]
    if draw:
        chosen.parsed(
            draw, names + ["multipliers"] * bool(model.mechanics and len(model.mechanics.constraints))
        )


def _attempt(solve: Callable[[], Solution], output: str | None) -> tuple[Solution, BaseException | None]:
    """What was computed, and the exception to end with if that is not all."""
    try:
        run = solve()
    except StepError as error:
        return error.solution, error
    except KeyboardInterrupt as interruption:
        if not isinstance(part := getattr(interruption, "solution", None), Solution):
            raise
        advice = f"; continue with --resume {output}" if output not in (None, "-") else ""
        return part, KeyboardInterrupt(f"interrupted{advice}")
    reasons = summary.failures(run) if isinstance(run, Ensemble) else ""
    return run, Error(reasons) if reasons else None


def _atol(problem: Problem, texts: tuple[str, ...]) -> Any:
    """A value without a name serves each variable that has none of its own."""
    parts = (text.rpartition("=") for text in texts)
    found = {name.strip(): evaluate_text(value, f"--atol {name}".strip()) for name, _, value in parts}
    if found.keys() <= {""}:
        return found.get("")
    return found if "" not in found else dict.fromkeys(problem._setup.variables, found.pop("")) | found


def _times(text: str) -> Floats:
    if values.is_array_file(text):
        return values.read_array(text, "--at")
    return evaluate_text(text if text.lstrip().startswith("[") else f"[{text}]", "--at")


@contextlib.contextmanager
def _cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise Error("--scheduler: this needs Dask; install it with `pip install distributed`") from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ProblemError(
            f"--scheduler: cannot connect to {address!r} ({error}); "
            "give the address that `dask scheduler` prints, such as tcp://HOST:8786"
        ) from None
    with client:
        yield client
