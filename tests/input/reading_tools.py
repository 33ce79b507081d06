"""Small problems to vary, and the values of their graphs."""

import json

import numpy as np

from lie_dg._evaluation.interpreter import Program
from lie_dg.codegen.claims import checks_of
from lie_dg.codegen.problem import Problem, load, shipped
from lie_dg.codegen.program import serialise
from lie_dg.runtime.inputs.checks import Checks

PENDULUM = {
    "group": {"q, p": "cotangent(R)"},
    "parameters": {"g": 1},
    "hamiltonian": "p**2 / 2 - g * cos(q)",
    "bivector": "canonical",
    "initial": {"q": 2, "p": 0},
}
CHAIN = {
    "parameters": {"N": 5},
    "group": {"q, p": "cotangent(R)^N"},
    "hamiltonian": "sum(p[i]**2 for i in range(N))",
    "bivector": "canonical",
    "initial": {"q[i]": "i**2 + 1", "p[i]": "1 / (i + 1)"},
}


def problem_of(base, **changes):
    return Problem(**{**base, **changes})


def edited(folder, name, old="", new=""):
    """A shipped problem with one change, loaded from `top.yaml`."""
    text = shipped()[name].read_text(encoding="utf-8")
    assert old in text
    path = folder / "top.yaml"
    path.write_text(text.replace(old, new), encoding="utf-8")
    return load(path)


def values_at(problem, nodes, **overrides):
    """The nodes at the start, as (sites, nodes)."""
    start = problem._setup.resolve(**overrides)
    inputs = {("parameter", name): value[..., None] for name, value in start.parameters.items()}
    inputs |= {("state", name): value[..., None] for name, value in start.initial.items()}
    results = Program(serialise({"": list(nodes)})).evaluate("", inputs)
    return np.hstack(np.broadcast_arrays(*results))


def energy(problem, **overrides):
    return values_at(problem, [problem._model().hamiltonian], **overrides).item()


def checks(problem):
    return Checks(json.loads(json.dumps(checks_of(problem._model()), allow_nan=False)))


def admit(problem, **overrides):
    return checks(problem).admit(problem._setup.resolve(**overrides), problem._setup)
