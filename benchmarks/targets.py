"""Measure the speed and memory targets, as ratios within one run, and print them as a Markdown table."""

import argparse
import sys
from dataclasses import replace
from fractions import Fraction

import adaptive
import builds
import forcing
import mechanisms
import memory
import peers
import quantum
import speed
from cases import CASES
from timing import hardware

#: By name, the measure and the most that it may be. Its case has the same name in cases.py.
MEASURES = {
    "order-16": (speed.against_heyoka, 0.7),
    "rigid-body": (speed.against_heyoka, 0.45),
    "rigid-step": (speed.one_step, 0.5),
    "elastic-step": (speed.one_step, 4),
    "planets": (speed.against_heyoka, 0.4),
    "spins": (speed.against_heyoka, 0.25),
    "few-spins": (speed.against_jitcode, 0.7),
    "spin-scaling": (speed.spin_scaling, 15),
    "lanes": (speed.lanes, 1 / 3),
    "threads": (speed.threads, 0.6),
    "batch": (speed.batch, 1.0),
    "call": (speed.call, 0.7),
    **{f"adaptive-{name}": (adaptive.against_fixed, 1.5) for name in ("pendulum", "top", "elastic", "body")},
    "driven": (forcing.against_heyoka, 1.0),
    "signal": (forcing.long_signal, 2),
    "warm-run": (speed.warm_run, 5),
    "first-pendulum": (builds.first_run, 1.2),
    "first-top": (builds.first_run, 1.6),
    "first-elastic": (builds.first_run, 3),
    "first-moving": (builds.first_run, 3),
    "first-linkage": (mechanisms.first_run, 4),
    "first-20-links": (mechanisms.first_run, 10),
    "first-60-links": (mechanisms.first_run, 40),
    "links": (mechanisms.against_scipy, 0.1),
    "qubit": (quantum.against_heyoka, 1.0),
    "qubit-qutip": (quantum.against_general, 0.1),
    "first-rotor": (mechanisms.first_run, 5),
    "rigid-build": (builds.against_empty, 5),
    "elastic-build": (builds.against_empty, 15),
    "spin-memory": (memory.spins, 2),
    "ensemble-memory": (memory.members, 1.5),
    "step-memory": (memory.steps, 1.1),
}
#: These take many minutes, so they run only by name or under `all`.
SWEEPS = ("build-growth", "build-all")


def options():
    names = [*MEASURES, *SWEEPS, "all"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(names)}")
    parser.add_argument("--repeats", type=int, default=7, help="take the best of this many (default: 7)")
    parser.add_argument("--method", help="replace the method of each case")
    parser.add_argument("--step", type=Fraction, help="replace the step of each case, as in 1/14")
    parser.add_argument("--problem", action="append", help="limit build-all to this problem")
    parser.add_argument("--largest", type=int, default=8, help="the last SO(n) of build-growth (default: 8)")
    chosen = parser.parse_args()
    for name in set(chosen.names) - set(names):
        parser.error(f"unknown measure '{name}'; choose from {', '.join(names)}")
    chosen.names = [*MEASURES, *SWEEPS] if "all" in chosen.names else chosen.names or list(MEASURES)
    return chosen


def rows_of(name, chosen):
    methods = chosen.method and [chosen.method]
    if name == "build-all":
        return builds.every_problem(chosen.problem, methods)
    if name == "build-growth":
        return builds.growth(range(4, chosen.largest + 1), methods)
    measure, limit = MEASURES[name]
    case = CASES[name]
    case = replace(case, method=chosen.method or case.method, step=float(chosen.step or case.step))
    return measure(case, limit, chosen.repeats)


def main():
    chosen = options()
    print(f"{hardware()}; {peers.versions(['lie-dg', 'heyoka', 'numpy'])}; best of {chosen.repeats}\n")
    print("| Name | Measure | Value | At most | Verdict | Detail |\n|---|---|---|---|---|---|")
    for name in chosen.names:
        try:
            for row in rows_of(name, chosen):
                print(f"| {' | '.join([name, *row.cells()])} |", flush=True)
        except ModuleNotFoundError as error:
            sys.exit(f'{name}: needs {error.name}; install the peers with pip install ".[benchmark]"')


if __name__ == "__main__":
    main()
