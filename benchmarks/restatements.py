"""Restates problems in ways that must not matter, and judges each run by an independent solution.

    python benchmarks/restatements.py                      # 5,000 draws of the random families
    python benchmarks/restatements.py shipped faults       # or any names of families and files
    python benchmarks/restatements.py --show kinks:3:origin    # one draw, as a program

A draw is one restatement of one case, and is fixed by its label and the seed. It is wrong if its error passes
that which the case's sensitivity allows, and slow if it takes over three times the original's steps. The exit
status is 1 if any draw is wrong, refused or slow.
"""

import argparse
import itertools
import pprint
import sys
import time
import zlib
from collections import Counter, defaultdict

import numpy as np
from restated_cases import FAULTS, SHIPPED, case_of
from restated_families import FAMILIES
from restated_runs import MOST_STEPS, RESTATEMENTS, judge, keys_of, original, restate

SETS = {"families": FAMILIES, "shipped": SHIPPED, "faults": FAULTS}
FAILURES = ("wrong", "refused", "slow")


def generator(seed, *label):
    return np.random.default_rng([seed, zlib.crc32(repr(label).encode())])


def outcomes(name, number, seed, restatements=RESTATEMENTS):
    """The label and outcome of each restatement that applies to a case."""
    case = case_of(name, generator(seed, name, number))
    first = judge(case, original(case))
    for restatement in restatements:
        run = restate(case, restatement, first.steps or 100, generator(seed, name, number, restatement))
        if run:
            outcome = first if restatement == "original" else judge(case, run, first.steps)
            yield f"{name}:{number}:{restatement}", outcome


def draws(names, count, seed, restatements=RESTATEMENTS):
    """Whole rounds over `names`, until `count` draws have been judged."""
    judged = 0
    for number in itertools.count():
        before = judged
        for name in names:
            for label, outcome in outcomes(name, number, seed, restatements):
                judged += outcome.verdict != "skipped"
                yield label, outcome
        if judged >= count or judged == before:
            return


def plain(value):
    if isinstance(value, dict):
        return {key: plain(entry) for key, entry in value.items()}
    return np.asarray(value).tolist()


def program(outcome):
    """A program that repeats a draw with nothing but lie-dg."""
    run = outcome.run
    parts = {
        "keys": keys_of(run.data),
        "options": plain(run.options) | {"tolerance": 1e-12, "steps": MOST_STEPS},
        "true_end_in_the_original_coordinates": plain(run.truth.values),
    }
    lines = [f"# {outcome.verdict}: {' '.join(outcome.remark.split())}", "import lie_dg", ""]
    lines += [f"{name} = {pprint.pformat(part, width=110, sort_dicts=False)}" for name, part in parts.items()]
    lines.append('run = lie_dg.solve(lie_dg.Problem(**keys), "ambient16", **options)')
    return "\n".join([*lines, "print(run.stats, run.t[-1], {name: run[name][-1] for name in run.names})"])


def table(heading, groups):
    print(f"\n| {heading} | Draws | Wrong in silence | Refused | Over 3x steps | Skipped | Worst error |")
    print("|---" * 7 + "|")
    for name, group in groups.items():
        counts = Counter(verdict for verdict, _ in group)
        cells = [name, len(group), *(counts[verdict] for verdict in (*FAILURES, "skipped"))]
        print("|", " | ".join(map(str, cells)), f"| {max(error for _, error in group):.0e} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", default=["families"], help=f"cases, or any of {', '.join(SETS)}")
    parser.add_argument("--draws", type=int, default=5000, help="the least number to judge")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--restatement", action="append", choices=RESTATEMENTS, help="only these")
    parser.add_argument("--show", metavar="LABEL", help="print a program that repeats this draw")
    arguments = parser.parse_args()
    if arguments.show:
        name, number, restatement = arguments.show.split(":")
        for _, outcome in outcomes(name, int(number), arguments.seed, [restatement]):
            print(program(outcome))
        return 0
    names = [name for given in arguments.names for name in SETS.get(given, [given])]
    if unknown := set(names).difference(*SETS.values()):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    began, by_case, by_restatement = time.perf_counter(), defaultdict(list), defaultdict(list)
    for label, outcome in draws(
        names, arguments.draws, arguments.seed, arguments.restatement or RESTATEMENTS
    ):
        name, _, restatement = label.split(":")
        for group in (by_case[name], by_restatement[restatement]):
            group.append((outcome.verdict, outcome.error))
        if outcome.verdict in FAILURES:
            print(f"{label} {outcome.verdict}: {' '.join(outcome.remark.split())}", flush=True)
    everything = list(itertools.chain(*by_case.values()))
    table("Case", by_case)
    table("Restatement", by_restatement | {"All": everything})
    print(f"\nSeed {arguments.seed}, {time.perf_counter() - began:.0f} s with the builds.")
    return int(any(verdict in FAILURES for verdict, _ in everything))


if __name__ == "__main__":
    sys.exit(main())
