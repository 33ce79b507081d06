"""A problem stated in another way has the same solution, in about as many steps.

These are a few seeded draws of benchmarks/restatements.py, whose `--show LABEL` repeats one that fails.
"""

import importlib
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    script, cases, runs = map(importlib.import_module, ("restatements", "restated_cases", "restated_runs"))

# These need two kernels a problem, and each of the others one more.
CHEAP = [name for name in runs.RESTATEMENTS if name not in ("idle", "forces", "legendre")]


def check(name, count, restatements):
    outcomes = dict(script.draws([name], count, 0, restatements))
    assert {label: o.remark for label, o in outcomes.items() if o.verdict in script.FAILURES} == {}
    assert sum(outcome.verdict == "right" for outcome in outcomes.values()) >= 0.7 * len(outcomes) > 0


def test_contacts_in_other_frames():
    check("contacts", 150, CHEAP)


def test_each_kind_of_failure_is_noticed():
    case = cases.drawn("contacts", script.generator(0, "contacts", 0))
    run = runs.original(case)
    steps = runs.judge(case, run).steps

    def verdict(**options):
        return runs.judge(case, replace(run, options=run.options | options), steps).verdict

    assert verdict() == "right"
    assert verdict(until=run.truth.until + 1e-6) == "wrong"
    assert verdict(max_step=run.truth.until / (4 * steps)) == "slow"
    assert verdict(initial={"q": [np.nan, 0]}) == "refused"
    assert runs.judge(case, replace(run, blur=1e-3)).verdict == "skipped"


def test_every_shipped_problem_has_an_independent_solution():
    solutions = json.loads((cases.NUMERICS / "reference.json").read_text())["solutions"]
    assert {entry["problem"] for entry in solutions} | set(cases.MOTIONS) >= set(cases.SHIPPED)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(script.FAMILIES.keys() - {"contacts"}))
def test_a_family_in_other_frames(name):
    check(name, 40, CHEAP)


@pytest.mark.slow
def test_kinks_in_other_forms():
    check("kinks", 30, ["idle", "forces", "legendre"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["collapse_norm", "rigid_body"])
def test_a_file_in_other_frames(name):
    check(name, 20, CHEAP)
