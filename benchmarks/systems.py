"""Each benchmark problem as lie-dg and as the peers take it, with the same parameters and start."""

from collections.abc import Callable
from dataclasses import dataclass, field

import equations
import numpy as np

import lie_dg

#: An `every` so large that only the first and the last row are kept.
ENDS = 10**12


@dataclass(frozen=True)
class System:
    problem: lie_dg.Problem
    rates: Callable
    energy: Callable
    #: The start, by variable, and the flat parameters.
    initial: dict
    constants: np.ndarray
    #: The `parameters` and `initial` that replace the file's.
    overrides: dict = field(default_factory=dict)
    #: The peers' state is ours divided by this.
    weights: np.ndarray | float = 1.0
    #: Errors are judged on this many leading components, or on all.
    judged: int | None = None
    #: The size of the smallest components that matter, for absolute tolerances.
    scale: float = 1.0

    @property
    def state(self):
        return flat(self.initial.values()) / self.weights

    @property
    def large(self):
        """Whether a peer should loop over the equations instead of unrolling them."""
        return len(self.state) > 100

    def solve(self, integrator, step, until, every=ENDS):
        return integrator.solve(step=step, until=until, every=every, progress=False, **self.overrides)

    def states_of(self, run):
        """The rows of a run as the peers' states."""
        return np.hstack([run[name].reshape(len(run.t), -1) for name in self.initial]) / self.weights

    def error(self, state, truth):
        return float(np.abs(state - truth)[: self.judged].max())


def flat(arrays):
    return np.concatenate([np.ravel(array) for array in arrays]).astype(float)


def load(name, **overrides):
    """A shipped problem, with its parameters and its start by name."""
    problem = lie_dg.load(name)
    start = problem._setup.resolve(overrides.get("parameters"), overrides.get("initial"))
    return problem, start.parameters, start.initial


def rigid_body():
    problem, values, initial = load("rigid_body")
    constants = flat([values["inertia"], values["v0"]])
    return System(problem, equations.rigid_body_rates, equations.rigid_body_energy, initial, constants)


def pseudo_rigid_body(**overrides):
    problem, values, initial = load("pseudo_rigid_body", **overrides)
    constants = flat([values["lambda"], values["mu"], values["E"]])
    functions = equations.pseudo_rigid_body_rates, equations.pseudo_rigid_body_energy
    return System(problem, *functions, initial, constants, overrides)


def outer_solar_system():
    problem, values, initial = load("outer_solar_system")
    constants = flat([values["G"], values["mass"]])
    size = initial["q"].size
    weights = flat([np.ones(size), np.repeat(values["mass"], 3)])
    functions = equations.planets_rates, equations.planets_energy
    return System(problem, *functions, initial, constants, weights=weights, judged=size, scale=1e-3)


def random_spins(count):
    spins = np.random.default_rng(0).normal(size=(count, 3))
    return spins / np.linalg.norm(spins, axis=1, keepdims=True)


def spin_chain(count=1000):
    overrides = {"parameters": {"N": count}, "initial": {"s": random_spins(count)}}
    problem, values, initial = load("spin_chain", **overrides)
    functions = equations.spin_chain_rates, equations.spin_chain_energy
    return System(problem, *functions, initial, flat([values["J"]]), overrides)


SYSTEMS = {make.__name__: make for make in (rigid_body, pseudo_rigid_body, outer_solar_system, spin_chain)}
