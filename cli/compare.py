"""`lie-dg compare`: the measured order, energy error and cost of several methods."""

from __future__ import annotations

import math
from functools import partial
from pathlib import Path

import click
import numpy as np

from .._base.errors import Error, ProblemError
from .._build import build
from .._results.solution import Solution
from ..codegen.methods import METHODS
from ..codegen.problem import load
from . import options, values
from .text import duration, print_table
from .trial import Trial, measure

_HEADER = ("method", "order", "measured", "error", "energy error", "iterations", "time", "a step")


@click.command("compare")
@options.file
@options.methods
@options.more_methods
@options.step
@options.until
@options.settings
@options.plot
def command(
    file: str,
    methods: tuple[str, ...],
    more_methods: tuple[str, ...],
    step: float | None,
    until: float | None,
    settings: tuple[str, ...],
    plot: str | None,
) -> None:
    """Measure the order, energy error and cost of methods.

    Errors are relative. That of the state is the change at the end when the step is halved. With
    time or forces, that of the energy is what H, work and dissipation fail to balance.
    """
    problem = load(file)
    names, given = (
        options.chosen_methods(problem, methods + more_methods),
        values.overrides(problem, settings),
    )
    defaults = problem._setup.run_defaults(given["parameters"])
    until = defaults.get("until") if until is None else until
    if not until:
        raise ProblemError("--until: there is no span to compare on; give an end other than 0")
    step = abs(defaults.get("step", until / 1000) if step is None else step)
    if not step:
        raise ProblemError("--step: a step of zero never advances; give a positive step")
    if plot is not None:
        from .._results.plots import picture_path

        picture = picture_path(plot)

    trials = {name: measure(partial(build(problem, name).solve, **given), step, until) for name in names}
    title = f"{problem.name}: step {step:.6g}, t = 0 to {until:.6g}"
    click.echo(title)
    print_table([_HEADER, *(_row(name, trial) for name, trial in trials.items())])
    if plot is not None:
        _draw(trials, title, picture)
    if failures := [f"{name}: {trial.failure}" for name, trial in trials.items() if trial.failure]:
        raise Error("\n".join(failures))


def _row(name: str, trial: Trial) -> tuple[object, ...]:
    stats = trial.run.stats
    orders = name, METHODS[name].order, _order(trial)
    if trial.failure:
        return (*orders, "failed", *"-" * 4)
    energy = (
        stats["balance_error"] / _size(trial.run) if _is_driven(trial.run) else stats["relative_energy_error"]
    )
    errors = "-" if math.isnan(trial.error) else f"{trial.error:.1e}", f"{energy:.1e}"
    cost = duration(trial.seconds), duration(trial.seconds / max(stats["steps"], 1))
    return (*orders, *errors, f"{stats['iterations_per_step']:.1f}", *cost)


def _is_driven(run: Solution) -> bool:
    return run._layout.balance == "driven"


def _size(run: Solution) -> float:
    """What the error of the energy is relative to."""
    terms = [run.energy, run.work, run.dissipated] if _is_driven(run) else run.energy[0]
    return float(np.abs(terms).max()) or 1.0


def _order(trial: Trial) -> str:
    if math.isnan(trial.order):
        return "-"
    return f"{trial.order:.2f}" if trial.settled else f"~{trial.order:.0f}"


def _draw(trials: dict[str, Trial], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    from .._results.plots import save
    from .._results.plots.drawing import legend, printable

    figure = Figure(figsize=(13.5, 4.2), layout="constrained")
    order, energy, cost = figure.subplots(1, 3)
    for k, (name, trial) in enumerate(trials.items()):
        steps, errors = np.reshape(trial.ladder, (-1, 2)).T
        order.plot(steps, errors, "o-", markersize=4, label=f"{name} ({_order(trial)})")
        run = trial.run
        gained = run.work - run.dissipated if _is_driven(run) else 0.0
        change = np.abs(run.energy - run.energy[0] - gained) / _size(run)
        energy.plot(trial.run.t[1:], np.maximum.accumulate(change)[1:].clip(1e-17), color=f"C{k}")
        cost.barh(name, trial.seconds * 1e3, color=f"C{k}")
    if any(trial.ladder for trial in trials.values()):
        order.loglog()
    order.set(title="order", xlabel="step", ylabel="error over a short span")
    legend(order)
    energy.set(title="largest relative change in energy so far", xlabel="t", yscale="log")
    cost.set(title="cost", xlabel="milliseconds")
    cost.invert_yaxis()
    figure.suptitle(printable(title), parse_math=False)
    save(figure, path)
