"""Draws the README's picture: the energy error and the distance from SO(3) of its heavy top."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import solve_ivp

import lie_dg

INERTIA = np.array([1.0, 2.0, 3.0])
MOMENTUM = np.array([1.0, 0.5, 2.0])
TIMES = np.geomspace(1, 1e4, 400)
TOLERANCE = 1e-12


def by_lie_dg():
    problem = lie_dg.Problem(
        group={"R, m": "cotangent(SO(3), body)"},
        parameters={"inertia": INERTIA},
        hamiltonian="dot(m, inv(diag(inertia)) * m) / 2 + R[2, 2]",
        bivector="canonical",
        initial={"R": np.eye(3), "m": MOMENTUM},
    )
    run = lie_dg.solve(problem, at=TIMES, tolerance=TOLERANCE)
    return run["R"], run["m"]


def field(_, state):
    attitude, momentum = state[:9].reshape(3, 3), state[9:]
    x, y, z = momentum / INERTIA
    spin = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.append(attitude @ spin, momentum @ spin + [attitude[2, 1], -attitude[2, 0], 0])


def by_scipy():
    start = np.append(np.eye(3), MOMENTUM)
    rows = solve_ivp(field, (0, TIMES[-1]), start, "DOP853", TIMES, rtol=TOLERANCE, atol=TOLERANCE).y.T
    return rows[:, :9].reshape(-1, 3, 3), rows[:, 9:]


def errors(attitude, momentum):
    """The relative energy error and the largest entry of R^T R - I, each as its maximum so far."""
    energy = (momentum**2 / INERTIA).sum(axis=1) / 2 + attitude[:, 2, 2]
    first = (MOMENTUM**2 / INERTIA).sum() / 2 + 1
    distance = np.abs(attitude.transpose(0, 2, 1) @ attitude - np.eye(3)).max(axis=(1, 2))
    return np.maximum.accumulate([np.abs(energy / first - 1), distance], axis=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).parent.parent / "docs" / "figures" / "heavy-top-drift.png"
    parser.add_argument("-o", "--output", type=Path, default=default)
    output = parser.parse_args().output

    ours, theirs = by_lie_dg(), by_scipy()
    assert np.allclose(ours[0][TIMES < 10], theirs[0][TIMES < 10], rtol=0, atol=1e-9)
    figure = Figure(figsize=(8.5, 2.3), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for label, colour, states in (("SciPy DOP853", "grey", theirs), ("lie-dg", "darkred", ours)):
        for panel, error in zip(panels, errors(*states), strict=True):
            panel.loglog(TIMES, error, color=colour, label=label)
    for panel, title in zip(panels, ("Relative energy error", "Distance from SO(3)"), strict=True):
        panel.set(title=f"{title}, largest so far", xlabel="t", ylim=(3e-17, 1e-7))
        panel.grid(alpha=0.3)
    panels[0].legend(loc="upper left", frameon=False)
    figure.savefig(output, dpi=100)


if __name__ == "__main__":
    main()
