"""The wide benchmark: our time over heyoka's, each at its cheapest setting for the same true error."""

import argparse
import contextlib
import statistics
from functools import partial

import numpy as np
import peers
from systems import ENDS
from timing import hardware, race
from wide_systems import WIDE

import lie_dg

#: From the tightest, in steps of half a decade.
TOLERANCES = 10 ** np.arange(-15.5, -5, 0.5)
STEP_FACTOR = 1.05


def heyoka_run(system, start, tolerance, number=float):
    """A job that gives the state at the end."""
    import heyoka

    x = np.array(heyoka.make_vars(*(f"x{k}" for k in range(len(start)))))
    equations = list(zip(x, system.rates(x, heyoka), strict=True))
    options = {"tol": number(tolerance), "fp_type": number, "compact_mode": number is not float}
    taylor = heyoka.taylor_adaptive(equations, start.astype(number), **options)

    def job():
        taylor.time, taylor.state[:] = number(0), start
        taylor.propagate_until(number(system.until))
        return taylor.state.astype(float)

    return job


def accurate(jobs, error, limit):
    """The jobs that meet the limit, which come from the finest on. Past two misses, a hit is only luck."""
    found, misses = [], 0
    for setting, job in jobs:
        good = False
        with contextlib.suppress(lie_dg.StepError):
            good = bool(error(job()) <= limit)
        found += [(setting, job)] * good
        misses += bool(found) and not good
        if misses == 2:
            break
    return found[-6:]


def measure(system, method, repeats):
    """For heyoka, a fixed step and adaptive steps: the least seconds, their setting and the result."""
    problem = system.problem if isinstance(system.problem, str) else lie_dg.Problem(**system.problem)
    integrator = lie_dg.build(problem, method)
    solve = partial(integrator.solve, until=system.until, every=ENDS, progress=False, initial=system.initial)
    trial = solve(tolerance=1e-14)
    start = np.concatenate([trial[name][0].ravel() for name in trial.spaces])
    truth = heyoka_run(system, start, 0, np.longdouble)()
    parts = np.split(np.maximum(abs(truth), abs(start)), np.cumsum([trial[n][0].size for n in trial.spaces]))
    sizes = np.concatenate([np.full(len(part), part.max()) for part in parts[:-1]])

    def error(end):
        if isinstance(end, lie_dg.Solution):
            end = np.concatenate([end[name][-1].ravel() for name in end.spaces])
        return (abs(end - truth) / sizes).max()

    steps = system.until / trial.stats["steps"] / 4 * STEP_FACTOR ** np.arange(70 * system.fixed)
    sides = [
        ((tolerance, heyoka_run(system, start, tolerance)) for tolerance in TOLERANCES),
        ((step, partial(solve, step=step)) for step in steps),
        ((tolerance, partial(solve, tolerance=tolerance)) for tolerance in TOLERANCES),
    ]
    sides = [accurate(side, error, system.error) for side in sides]
    times = iter(race([job for side in sides for _, job in side], repeats))
    timed = [[(*next(times), setting) for setting, _ in side] for side in sides]
    return [min(side, key=lambda entry: entry[0], default=None) for side in timed]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORD", help="only the systems with such a word")
    parser.add_argument("--repeats", type=int, default=7, help="take the best of this many (default: 7)")
    parser.add_argument("--method", default="ambient16")
    options = parser.parse_args()
    print(f"{hardware()}; {peers.versions(['lie-dg', 'heyoka'])}; {options.method}\n")
    print("| System | Fixed | Adaptive | heyoka, ms | Settings |\n|---|---|---|---|---|")
    ratios = [[], []]
    for name, system in WIDE.items():
        if options.names and not any(word in name for word in options.names):
            continue
        (theirs, _, tolerance), *ours = measure(system, options.method, options.repeats)
        cells, notes = [], [f"heyoka {tolerance:.0e}"]
        for kind, best, found in zip(("step", "tolerance"), ours, ratios, strict=True):
            if best is None:
                cells.append("MISSED" if system.fixed or kind == "tolerance" else "")
                continue
            seconds, run, setting = best
            found.append(seconds / theirs)
            cells.append(f"{found[-1]:.2f}")
            work = f"{run.stats['steps']} x {run.stats['iterations_per_step']:.1f} iterations"
            notes.append(f"{kind} {setting:.2g}, {work}")
        print(f"| {name} | {' | '.join(cells)} | {theirs * 1e3:.2f} | {'; '.join(notes)} |", flush=True)
    for label, summary in (("Geometric mean", statistics.geometric_mean), ("Worst", max)):
        print(f"| {label} | {' | '.join(f'{summary(found):.2f}' if found else '' for found in ratios)} | | |")


if __name__ == "__main__":
    main()
