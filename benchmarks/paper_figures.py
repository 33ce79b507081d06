"""Redraw the three figures of Celledoni and Owren's paper, and print the numbers that go with them."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import lie_dg
from lie_dg._results.plots import draw_sphere

FIGURES = Path(__file__).parent.parent / "docs" / "figures"
# The rigid body at t = 1, from an implementation that shares no code with this one.
TRUE_ATTITUDE = [0.872965783956357, 0.01610501949246855, 0.01875041755648039, -0.48715479083148483]
# The paper does not give the momentum of its deformation plot. This one turns the body as it stretches.
FULL_MOMENTUM = [[0.2575, 0.3, -0.2], [-0.1, 0.8407, 0.25], [0.15, -0.35, 0.2543]]


def report(label, value):
    print(f"| {label} | {value:#.3g} |", flush=True)


def energy_error(run):
    return run.energy - run.energy[0]


def sphere():
    """Figure 1: levels of the energy on the sphere of body momenta."""
    angles = np.radians([8, 18, 27, 36, 45, 54, 60.2, 66, 73, 81])
    meridian = np.stack([np.cos(angles), 0 * angles, np.sin(angles)], axis=1)
    starts = np.concatenate([meridian, -meridian])
    integrator = lie_dg.build("momentum_sphere", "gonzalez")
    runs = [integrator.solve(step=0.25, until=120, initial={"p": start}) for start in starts]
    report("sphere: largest energy error", max(run.stats["energy_error"] for run in runs))
    report("sphere: largest distance from it", max(run.stats["distance"] for run in runs))

    figure = Figure(figsize=(5, 5), layout="constrained")
    axes = figure.add_subplot(projection="3d")
    elevation, azimuth = np.radians([20, 62])
    eye = [np.cos(elevation) * np.cos(azimuth), np.cos(elevation) * np.sin(azimuth), np.sin(elevation)]
    paths = np.array([run["p"] for run in runs])
    paths[paths @ eye < 0] = np.nan  # the far side
    draw_sphere(axes, paths)
    axes.view_init(np.degrees(elevation), np.degrees(azimuth))
    return figure


def rigid_body():
    """Figure 2: the orders of the averaged methods, and the body momentum."""
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    axes = figure.add_subplot(1, 2, 1, xlabel="h", ylabel="error of q at t = 1", title="Order")
    steps = 2.0 ** -np.arange(6, 13)
    for method, order in (("avf", 2), ("collocation4", 4)):
        integrator = lie_dg.build("rigid_body", method)
        errors = [np.linalg.norm(integrator.solve(step=h, until=1)["q"][-1] - TRUE_ATTITUDE) for h in steps]
        axes.loglog(steps, errors, "o--", label=method)
        axes.loglog(steps, 3 * errors[-1] * (steps / steps[-1]) ** order, "k", linewidth=0.7)
        report(f"rigid body: order of `{method}`", np.polyfit(np.log(steps[2:]), np.log(errors[2:]), 1)[0])
    axes.plot([], [], "k", linewidth=0.7, label="slopes 2 and 4")
    axes.legend()

    run = integrator.solve(step=1 / 16, until=50)
    report("rigid body: relative energy error of `collocation4`", run.stats["relative_energy_error"])
    axes = figure.add_subplot(1, 2, 2, projection="3d", title="Body momentum, collocation4, h = 1/16")
    axes.plot(*run["momentum"].T, ".", markersize=2)
    axes.set(xlabel="m[0]", ylabel="m[1]")
    axes.set_zlabel("m[2]", labelpad=16)
    axes.tick_params(axis="z", pad=7)
    axes.locator_params(nbins=4)
    axes.set_box_aspect(None, zoom=0.88)
    return figure


def pseudo_rigid_body():
    """Figure 3: three methods of order 2 on an elastic body."""
    steps = {"heun": 32, "midpoint": 16, "gonzalez": 16}
    integrators = {method: lie_dg.build("pseudo_rigid_body", method) for method in steps}
    runs = {method: integrators[method].solve(step=1 / n, until=500) for method, n in steps.items()}
    for method, run in runs.items():
        report(f"pseudo-rigid body: energy error of `{method}`", np.abs(energy_error(run)).max())

    figure = Figure(figsize=(10, 7.6), layout="constrained")
    for k, pair in enumerate((("heun", "midpoint"), ("midpoint", "gonzalez")), start=1):
        axes = figure.add_subplot(2, 2, k, xlabel="t", title="Energy error")
        for method in pair:
            style = {"color": f"C{list(steps).index(method)}", "label": f"{method}, h = 1/{steps[method]}"}
            axes.plot(runs[method].t, energy_error(runs[method]), linewidth=0.8, **style)
        axes.margins(y=0.12)
        axes.legend(loc="upper left", ncols=2)

    turning = integrators["gonzalez"].solve(step=1 / 16, steps=1000, initial={"P": FULL_MOMENTUM})
    axes = figure.add_subplot(2, 2, 3, projection="3d", title="F(t) [1, 1, 1], 1,000 steps")
    axes.plot(*(turning["F"] @ np.ones(3)).T, linewidth=0.8, color="C2")
    axes.locator_params(nbins=4)

    gap = runs["midpoint"]["volume"] - runs["gonzalez"]["volume"]
    report("pseudo-rigid body: largest difference of the determinants", np.abs(gap).max())
    report("pseudo-rigid body: smallest determinant", min(run["volume"].min() for run in runs.values()))
    axes = figure.add_subplot(2, 2, 4, xlabel="step", title="det F: midpoint minus gonzalez")
    axes.plot(gap, linewidth=0.5, color="0.3")
    return figure


DRAWINGS = {"sphere": sphere, "rigid-body": rigid_body, "pseudo-rigid-body": pseudo_rigid_body}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figure", action="append", choices=DRAWINGS, help="only this figure")
    parser.add_argument("--output", type=Path, default=FIGURES, help="the folder for the pictures")
    chosen = parser.parse_args()
    chosen.output.mkdir(parents=True, exist_ok=True)
    print("| Quantity | Value |\n|---|---|")
    for name in chosen.figure or DRAWINGS:
        DRAWINGS[name]().savefig(chosen.output / f"paper-{name}.png", dpi=100)


if __name__ == "__main__":
    main()
