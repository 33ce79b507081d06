"""What `run` prints about a run or an ensemble."""

from __future__ import annotations

from collections.abc import Iterator

import click
import numpy as np

from .._base.arrays import Floats
from .._results.solution import Ensemble, Solution
from .text import counted, duration, print_table

#: A variable with more numbers than this is not printed.
_SHOWN = 9
_REASONS = 5


def print_summary(run: Solution, output: str | None, err: bool) -> None:
    if isinstance(run, Ensemble):
        extent = f"{run.ok.sum():,} of {counted(len(run), 'member')} finished"
    else:
        extent = f"t = {run.t[0]:.10g} to {run.t[-1]:.10g}" if len(run) else "no rows"
    click.echo(f"{run.problem} by {run.method}: {extent}", err=err)
    saved = f", saved in {output}" if output not in (None, "-") else ""
    lines = [*_statistics(run), ("rows", f"{_rows(run):,}{saved}")]
    lines += [(f"event {name}", counted(_rows(event), "time")) for name, event in run.events.items()]
    if len(run) and not isinstance(run, Ensemble):
        lasts = {name: run[name][-1] for name in run.spaces}
        lines += [
            (f"last {name}", _numbers(value.tolist()))
            for name, value in lasts.items()
            if value.size <= _SHOWN
        ]
    print_table((("", *line) for line in lines), err)


def failures(runs: Ensemble) -> str:
    """Why members did not finish, or an empty string if all did."""
    failed = np.flatnonzero(~runs.ok)
    lines = [f"member {member}: {runs.reasons[member]}" for member in failed[:_REASONS]]
    if len(failed) > _REASONS:
        lines.append(f"and {len(failed) - _REASONS:,} more; a saved .npz has all the reasons")
    return "\n".join(lines)


def _statistics(run: Solution) -> Iterator[tuple[str, str]]:
    """Counts and times are summed over the members, and errors are the worst of any."""
    total = {
        name: int(np.sum(value)) for name, value in run.stats.items() if np.asarray(value).dtype.kind == "i"
    }
    worst = {name: float(np.fmax.reduce(value, axis=None)) for name, value in run.stats.items()}
    kinds = {"rejected": "rejected", "newton_steps": "by Newton's method", "projected_steps": "projected"}
    notes = ", ".join(f"{total[name]:,} {words}" for name, words in kinds.items() if total[name])
    yield "steps", f"{total['steps']:,}" + (f" ({notes})" if notes else "")
    yield "iterations a step", f"{total['iterations'] / max(total['steps'], 1):.1f}"
    change = f"{worst['energy_error']:.2g}"
    if np.any(run.energy[..., :1]):
        change += f" (relative {worst['relative_energy_error']:.2g})"
    if run._layout.balance == "driven":
        yield "largest change of energy", change
        yield "work", _last(run, run.work)
        yield "energy dissipated", _last(run, run.dissipated)
    else:
        yield "energy dissipated" if run._layout.balance else "energy error", change
    if run._layout.balance:
        yield "balance error", f"{worst['balance_error']:.2g}"
    yield "distance from the space", f"{worst['distance']:.2g}"
    yield "time", duration(float(np.nansum(run.stats["seconds"])))


def _last(run: Solution, values: Floats) -> str:
    """The value in the last row, or the range of the members' values."""
    if not isinstance(run, Ensemble):
        return f"{values[-1]:.9g}" if len(run) else "-"
    lasts = values[run.rows > 0, run.rows[run.rows > 0] - 1]
    return f"{lasts.min():.9g} to {lasts.max():.9g}" if len(lasts) else "-"


def _rows(run: Solution) -> int:
    return int(run.rows.sum()) if isinstance(run, Ensemble) else len(run)


def _numbers(value: object) -> str:
    return f"[{', '.join(map(_numbers, value))}]" if isinstance(value, list) else f"{value:.9g}"
