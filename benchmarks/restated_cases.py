"""The cases to restate: draws of a family, shipped problems, and inputs that once went wrong."""

import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import restated_truth as truth
import sympy
from restated_families import FAMILIES
from restated_forms import variables
from restated_runs import BLURRED, EPS, Case, solve
from restated_shipped import MOTIONS
from ruamel.yaml import YAML

import lie_dg

ROOT = Path(__file__).parents[1]
NUMERICS = ROOT / "tests" / "numerics"
SHIPPED = {path.stem: path for path in sorted((ROOT / "problems").glob("*.yaml"))}
FAULTS = {path.stem: path for path in sorted((NUMERICS / "adaptive_faults").glob("*.yaml"))}


def formula(value):
    return f"[{', '.join(map(formula, value))}]" if isinstance(value, list) else str(value)


def read(path):
    """A file's data, with each rate and block as one formula under its variable's name, and its `until`."""
    # A formula that starts with a bracket need not be valid YAML.
    data = YAML(typ="safe").load(re.sub(r'(?m)^( *\w+: )(\[[^"].*?)( +#.*)?$', r"\1'\2'", path.read_text()))
    until = data["run"]["until"]
    for key in ("name", "description", "methods", "run", "outputs", "discrete_bivector"):
        data.pop(key, None)
    data["group"] = data.pop("manifold", None) or data["group"]
    first = next(iter(data["group"]))
    for key in ("initial", "vector_field", "forces", "bivector", "dissipation"):
        if data.get(key, "canonical") != "canonical":
            blocks = data[key] if isinstance(data[key], dict) else {first: data[key]}
            data[key] = {name: formula(value) for name, value in blocks.items()}
    return data, float(sympy.sympify(until))


def drawn(name, rng):
    family = FAMILIES[name]
    parameters, initial, until, motion = family.draw(rng)
    truths, sizes, gain = truth.solve(motion, initial, [until * rng.uniform(0.3, 1), until], rng)
    chaotic = truth.ACCURACY * gain > BLURRED
    return Case(
        family.data, initial, truths, sizes, gain, gain, parameters, forms=family.forms, chaotic=chaotic
    )


def start_of(data):
    run = solve(data, until=0)
    return {name: run[name][0] for name in variables(data)}


def measured(data, known, options):
    """The case of a known end. Its sensitivity is that of lie-dg's own runs from starts close by."""
    initial, rng = start_of(data), np.random.default_rng(0)
    sizes = dict.fromkeys([*initial, *known.values], 1)

    def end(start):
        run = solve(data, initial=start, until=known.until, **options)
        return run, {name: run[name][-1] for name in initial}

    def gain(scales):
        try:
            ends = [end(truth.nudged(initial, scales, rng))[1] for _ in range(3)]
        except lie_dg.Error:
            # Such a start may be off the constraints. No allowance is then made.
            return 1
        return max(1, *(truth.distance(other, last, sizes) / truth.NUDGE for other in ends))

    try:
        run, last = end(initial)
    except lie_dg.Error:
        return Case(data, initial, [known], sizes, 1, 1, options=options)
    sizes |= {name: abs(run[name]).max() or 1 for name in initial} | {"t": run.t[-1]}
    gains = gain(initial), gain(sizes)
    return Case(data, initial, [known], sizes, *gains, options=options, latest_start=1e-4 * run.t[1] / EPS)


@cache
def fault(name):
    data, until = read(FAULTS[name])
    expected = json.loads((FAULTS[name].parent / "expected.json").read_text())[name]
    if "refused" in expected:
        initial = {key: np.array(json.loads(value), float) for key, value in data["initial"].items()}
        known, sizes = truth.Truth(until, {}, {}), dict.fromkeys(initial, 1)
        return Case(data, initial, [known], sizes, 1, 1, refusal=expected["refused"])
    values, allowed = {}, {}
    for key, value in expected["end"].items():
        is_complex = isinstance(value, dict)
        values[key] = (
            np.array(value["real"]) + 1j * np.array(value["imag"]) if is_complex else np.array(value)
        )
        allowed[key] = expected.get("within") or expected["relative"] * abs(values[key])
    for event, count in expected.get("events", {}).items():
        values[f"count of {event}"], allowed[f"count of {event}"] = count, 0.5
    case = measured(data, truth.Truth(until, values, allowed), expected.get("options", {}))
    if "relative" in expected:
        # Each entry counts by itself, so the rounding of a large one must not reach a small one.
        case.mixed_gain *= max(case.sizes[key] / abs(value).min() for key, value in values.items())
    return case


@cache
def shipped(name):
    data, _ = read(SHIPPED[name])
    if name in MOTIONS:
        until, motion = MOTIONS[name]
        initial = start_of(data)
        # A share of Jupiter's momentum would throw Pluto off, and so excuse any error.
        rng = np.random.default_rng(0)
        truths, sizes, gain = truth.solve(motion, initial, [0.6 * until, until], rng, by_entry=True)
        return Case(data, initial, truths, sizes, gain, gain)
    solutions = json.loads((NUMERICS / "reference.json").read_text())["solutions"]
    entry = next(e for e in solutions if e["problem"] == name and not {"initial", "parameters"} & e.keys())
    values = {key: np.array(value) for key, value in entry["state"].items()}
    case = measured(data, truth.Truth(entry["until"], values, {}), {})
    for key in values:
        case.truths[0].allowed[key] = truth.ACCURACY * (1 + case.mixed_gain) * case.sizes[key]
    return case


def case_of(name, rng):
    return drawn(name, rng) if name in FAMILIES else fault(name) if name in FAULTS else shipped(name)
