"""Inputs that adaptive steps once got wrong give their true end, within their limit on steps."""

import json
from pathlib import Path

import numpy as np
import pytest

import lie_dg

FOLDER = Path(__file__).with_name("adaptive_faults")
#: By input: the true `end` and the error allowed, or why it is `refused`; and any options, events and limit.
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
QUICK = {"contact_disc"}


def cases(refused):
    return [
        pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow)
        for name, expected in EXPECTED.items()
        if ("refused" in expected) == refused
    ]


def test_every_input_has_its_expectation():
    assert {path.stem for path in FOLDER.glob("*.yaml")} == EXPECTED.keys() >= QUICK


@pytest.mark.parametrize("name", cases(refused=False))
def test_the_default_call_gives_the_true_end(name):
    expected = EXPECTED[name]
    run = lie_dg.solve(FOLDER / f"{name}.yaml", **expected.get("options", {}))
    for key, truth in expected["end"].items():
        if isinstance(truth, dict):
            truth = np.array(truth["real"]) + 1j * np.array(truth["imag"])
        found = getattr(run, key) if key in ("t", "work") else run[key]
        np.testing.assert_allclose(
            found[-1], truth, rtol=expected.get("relative", 0), atol=expected.get("within", 0), err_msg=key
        )
    assert {key: len(event) for key, event in run.events.items()} == expected.get("events", {})
    assert run.stats["steps"] <= expected.get("most_steps", np.inf)


@pytest.mark.parametrize("name", cases(refused=True))
def test_an_input_without_a_solution_is_refused_with_its_cause(name):
    with pytest.raises(lie_dg.StepError, match=EXPECTED[name]["refused"]):
        lie_dg.solve(FOLDER / f"{name}.yaml")
