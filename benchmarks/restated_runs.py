"""Draws a restatement of a case, runs it, and judges the result in the original's coordinates."""

import json
import warnings
from dataclasses import dataclass, field, replace

import numpy as np
import restated_forms as forms
from restated_families import decades, direction
from restated_truth import Truth, distance

import lie_dg

EPS = np.finfo(float).eps
# Where rounding or chaos may move the end by this share of its size, the run has nothing to agree with.
BLURRED = 1e-6
# A run that has lost its way is cut off here.
MOST_STEPS = 20_000
CHANGES = ("units", "mixed-units", "origin", "rotation", "later")
FORMS = {"forces": forms.with_potential_as_force, "legendre": forms.legendre_transformed}
RESTATEMENTS = ("original", *CHANGES, "combined", "idle", *FORMS, "shorter", "longer", "max_step")
INTEGRATORS = {}


@dataclass
class Case:
    """A problem with its solution. The last of `truths` is at the original's `until`.

    An error of the start grows by `gain` if it is a share of each entry, and by `mixed_gain` if it is a share
    of the variable's size. After `latest_start` the last bit of the time no longer resolves the motion.
    A case with no solution must be refused, in a step or by a message that holds `refusal`.
    """

    data: dict
    initial: dict
    truths: list[Truth]
    sizes: dict
    gain: float
    mixed_gain: float
    parameters: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)
    forms: dict = field(default_factory=dict)
    refusal: str = ""
    chaotic: bool = False
    latest_start: float = np.inf


@dataclass
class Run:
    """A problem and the options of `solve`. `read` takes a variable's last row back to the original's.

    `blur` is how far rounding may move the end, as a share of its size. `forced` counts the steps that
    `max_step` or `until` demands.
    """

    data: dict
    options: dict
    truth: Truth
    read: object = lambda run, name: run[name][-1]
    start: float = 0
    time: float = 1
    energy: float = 1
    blur: float = 0
    forced: float = 0


@dataclass
class Outcome:
    """`verdict` is "right", "wrong", "refused", "slow" or "skipped". `error` is a share of the size."""

    verdict: str
    run: Run
    steps: int = 0
    error: float = 0
    remark: str = ""


def keys_of(data):
    return {key: value for key, value in data.items() if value is not None}


def solve(data, **options):
    key = json.dumps(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lie_dg.Notice)
        if key not in INTEGRATORS:
            INTEGRATORS[key] = lie_dg.build(lie_dg.Problem(**keys_of(data)), "ambient16")
        return INTEGRATORS[key].solve(tolerance=1e-12, steps=MOST_STEPS, progress=False, **options)


def original(case, truth=None):
    truth = truth or case.truths[-1]
    options = {"parameters": case.parameters, "initial": case.initial, "until": truth.until}
    return Run(case.data, options | case.options, truth)


def rotation(x, rng):
    """The matrix of a random rotation of the scene, as it acts on the variable."""
    if x.space == "S3":
        a, b, c, d = direction(rng, 4)
        return np.array([[a, -b, -c, -d], [b, a, -d, c], [c, d, a, -b], [d, -c, b, a]])
    size = 3 if x.space == "SE(3)" else x.size
    turn, matrix = np.linalg.qr(rng.normal(size=(size, size)))[0], np.eye(x.size)
    turn[:, 0] *= np.sign(np.linalg.det(turn))
    matrix[:size, :size] = turn
    return matrix


def applied(matrix, value, x):
    return value @ matrix.T if x.family and x.size else np.dot(matrix, value)


def in_another_frame(case, changes, steps, rng):
    found, truth = forms.variables(case.data), case.truths[-1]
    applies = {
        "mixed-units": any(x.flat and x.size for x in found.values()),
        "origin": any(x.flat for x in found.values()),
        "rotation": any(x.size for x in found.values()),
    }
    changes = [change for change in changes if applies.get(change, True)]
    if not changes:
        return None
    scales = decades(rng, 1e-9, 1e9, 4) if "units" in changes else np.ones(4)
    if case.mixed_gain > 1e8:
        # Such a case rests on an exact balance, which only powers of two preserve.
        scales = 2 ** np.round(np.log2(scales))
    time, length, action, gauge = scales
    if case.data.get("bivector") == "canonical" and any(
        s.startswith("S2") for s in case.data["group"].values()
    ):
        # A unit vector has no unit to take up that of the action.
        action = 1.0
    # With several changes at once their roundings add up, so each is milder.
    reach = 1e6 if len(changes) == 1 else 1e3
    span = float(truth.values.get("t", truth.until))
    start = time * min(span * decades(rng, 1, reach), case.latest_start) if "later" in changes else 0.0
    blur = EPS * start / (time * span) * steps * case.gain
    parameters = {"time_": time, "start_": start, "energy_": action / time, "gauge_": gauge}
    to, back, origin = {}, {}, dict.fromkeys(found, 0.0)
    for name, x in found.items():
        if x.position and x.size:
            to[name], back[name] = to[x.position], back[x.position]
            if x.role == "momentum":
                to[name], back[name] = back[name].T, to[name].T
        elif x.position:
            unit = length if x.flat else 1
            to[name] = 1 / unit if x.role == "momentum" else unit
            back[name] = 1 / to[name]
        elif x.size:
            units = np.full(x.size, length if x.flat else 1)
            if x.flat and "mixed-units" in changes:
                units *= decades(rng, 1e-6, 1e6, x.size)
            turn = rotation(x, rng) if "rotation" in changes else np.eye(x.size)
            to[name], back[name] = units[:, None] * turn, turn.T / units
            blur += EPS * case.mixed_gain * ("rotation" in changes)
        else:
            to[name] = length if x.flat else action**0.5 if x.space.startswith("C") else 1
            back[name] = 1 / to[name]
        factor = {"state": 1, "velocity": 1 / time, "momentum": action}[x.role]
        to[name], back[name] = to[name] * factor, back[name] / factor
        parameters |= {f"to_{name}_": to[name], f"from_{name}_": back[name]}
        if forms.has_origin(x) and "origin" in changes:
            far = decades(rng, 1, reach)
            shift = far * case.sizes[name] * rng.uniform(-1, 1, forms.origin_shape(x))
            parameters[f"origin_{name}_"] = origin[name] = np.dot(to[name], shift)
            blur += EPS * far * steps**0.5 * case.mixed_gain
    options = {
        "parameters": case.parameters | parameters,
        "initial": {f"{k}_": applied(to[k], case.initial[k], x) + origin[k] for k, x in found.items()},
        "start": start,
        "until": start + time * truth.until,
    }
    if "max_step" in case.options:
        options["max_step"] = time * case.options["max_step"]
    if "atol" in case.options:
        atol = case.options["atol"]
        options["atol"] = atol and {f"{k}_": atol * np.max(np.abs(to[k])) for k in found}

    def read(run, name):
        return applied(back[name], run[f"{name}_"][-1] - origin[name], found[name])

    return Run(forms.reframed(case.data), options, truth, read, start, time, action / time, blur)


def with_idle_coordinate(case, rng):
    run = replace(original(case), data=forms.with_idle_coordinate(case.data))
    place = decades(rng, 1e-9, 1e9) * rng.integers(2)
    if pair := forms.widened(case.data):
        q, p = (x.name for x in pair)
        initial = {f"{q}_": np.append(case.initial[q], place), f"{p}_": np.append(case.initial[p], 0)}
        run.read = lambda run, name: run[f"{name}_"][-1, :-1].reshape(np.shape(case.initial[name]))
    else:
        initial = case.initial | {"idle_": place}
    run.options["initial"] = initial
    return run


def in_another_form(case, name):
    run = original(case)
    if name not in case.forms:
        data = FORMS[name](case.data)
        return data and replace(run, data=data)
    keys, matrices = case.forms[name]
    run.options["initial"] = case.initial | {k: matrix @ case.initial[k] for k, matrix in matrices.items()}
    run.read = lambda run, k: np.linalg.solve(matrices[k], run[k][-1]) if k in matrices else run[k][-1]
    return replace(run, data=case.data | keys)


def restate(case, name, steps, rng):
    """The restatement `name` of a case whose original took `steps`, or None if it does not apply."""
    if name in (*CHANGES, "combined"):
        return in_another_frame(case, CHANGES if name == "combined" else [name], steps, rng)
    if name == "idle":
        return with_idle_coordinate(case, rng)
    if name in FORMS:
        return in_another_form(case, name)
    if name == "shorter":
        return original(case, case.truths[0]) if len(case.truths) > 1 else None
    run = original(case)
    span = float(run.truth.values.get("t", run.truth.until))
    if name == "longer" and span < run.truth.until:
        run.options["until"] *= decades(rng, 1, 1e4)
    elif name == "longer":
        run.options |= {"until": span * decades(rng, 1, 4), "at": [span]}
        run.forced = np.inf
    elif name == "max_step":
        run.forced = min(steps * decades(rng, 1, 30), MOST_STEPS / 4)
        run.options["max_step"] = span / run.forced
    return run


def observed(run, solution):
    """The values that the truth has, in the original's coordinates."""
    values = {}
    for name in run.truth.values:
        kind, _, event = name.partition(" of ")
        if event:
            times = (solution.events[event].t - run.start) / run.time
            times = times[times <= run.truth.until] if "at" in run.options else times
            values[name] = times if kind == "times" else len(times)
        elif name == "work":
            values[name] = solution.work[-1] / run.energy
        else:
            values[name] = (
                (solution.t[-1] - run.start) / run.time if name == "t" else run.read(solution, name)
            )
    return values


def judge(case, run, steps=None):
    """The outcome of a run, beside an original that took `steps`."""
    if run.blur > BLURRED or case.chaotic:
        return Outcome("skipped", run)
    try:
        solution = solve(run.data, **run.options)
    except (lie_dg.ProblemError, lie_dg.StepError) as error:
        expected = case.refusal and (isinstance(error, lie_dg.StepError) or case.refusal in str(error))
        return Outcome("right" if expected else "refused", run, remark=str(error))
    taken = solution.stats["steps"]
    if case.refusal:
        return Outcome("wrong", run, taken, remark="it has no solution, but was not refused")
    if taken >= MOST_STEPS:
        return Outcome("slow", run, taken, remark=f"unfinished after {taken} steps")
    values = observed(run, solution)
    error = distance(values, run.truth.values, case.sizes)
    for name, value in run.truth.values.items():
        allowed = run.truth.allowed[name] + run.blur * case.sizes[name]
        if (excess := distance(values, {name: value}, {name: allowed})) > 1:
            remark = f"{name} is off by {excess:.3g} times the error allowed"
            if excess == np.inf:
                remark = f"{name}: {np.size(values[name])} found for {np.size(value)}, or not finite"
            return Outcome("wrong", run, taken, error, remark)
    if steps and taken > 3 * (steps + run.forced):
        return Outcome("slow", run, taken, error, f"{taken} steps for the original's {steps}")
    return Outcome("right", run, taken, error)
