"""Every entry of reference.json, which comes from an independent implementation."""

import numpy as np
import pytest
from witnesses import ENDS, REFERENCE, built, miss, order

import lie_dg

SLOW = {("pseudo_rigid_body", method) for method in ("avf", "collocation4", "midpoint", "heun")}


def label(entry):
    return "-".join([entry["problem"], entry.get("method", "other start" if "initial" in entry else "")])


@pytest.mark.parametrize(
    "entry",
    [
        pytest.param(e, marks=[pytest.mark.slow] * ((e["problem"], e["method"]) in SLOW))
        for e in REFERENCE["steps"]
    ],
    ids=label,
)
def test_steps(entry):
    overrides = {key: entry.get(key) for key in ("parameters", "initial")}
    run = built(entry["problem"], entry["method"]).solve(
        step=entry["step"], steps=entry["steps"], **overrides
    )
    assert miss(run, entry["state"]) < 1e-12


#: For the file's first method: a step at which its order shows, and the number of halvings to 1e-9.
STEPS = {
    "rigid_body": (1 / 1024, 8),
    "euler_equations": (1 / 16, 10),
    "pendulum": (1 / 32, 11),
    "momentum_sphere": (1 / 16, 10),
    "pseudo_rigid_body": (1 / 128, 10),
    "incompressible_body": (1 / 128, 9),
    "heavy_top": (1 / 140, 2),
    "kepler": (1 / 64, 4),
    "heisenberg_geodesic": (1 / 8, 5),
    "ellipsoid_flow": (1 / 32, 10),
    "damped_spin": (1 / 4, 5),
}


@pytest.mark.parametrize("entry", REFERENCE["solutions"], ids=label)
def test_true_solution_is_reached_at_the_order_of_the_method(entry):
    name = entry["problem"]
    method = lie_dg.load(name).methods[0]
    size = max(np.abs(value).max() for value in entry["state"].values())

    def error(step):
        run = built(name, method).solve(
            step=step, until=entry["until"], every=ENDS, initial=entry.get("initial")
        )
        return miss(run, entry["state"]) / size

    step, halvings = STEPS[name]
    assert order(error, step) == pytest.approx(int(method.removeprefix("gonzalez") or 2), abs=0.15)
    assert error(step / 2**halvings) < 1e-9
