"""Write kernels of several kinds into a folder, uncompiled, so that cython-lint sees every template."""

import sys
from pathlib import Path

import lie_dg
from lie_dg._build import source

KINDS = [
    ("pendulum", "heun"),  # explicit
    ("momentum_sphere", "avf"),  # a two-point bivector and a quadrature
    ("kepler", "collocation4"),  # several integrals
    ("pseudo_rigid_body", "gonzalez"),  # a matrix exponential
    ("ellipsoid_flow", "gonzalez4"),  # a declared manifold
    ("damped_spin", "midpoint"),  # dissipation
    ("spin_chain", "gonzalez8"),  # a family
    ("outer_solar_system", "gonzalez16"),  # nested sums and a metric
    ("slew", "ambient16"),  # time, forces and a table
    ("four_bar", "ambient4"),  # a Lagrangian and constraints
    ("henon_heiles", "gonzalez4"),  # events
    ("tests/numerics/adaptive_faults/lagrangian_flux.yaml", "ambient8"),  # switches and impulses
]

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
for name, method in KINDS:
    text = source(lie_dg.load(name), method)
    (folder / f"{Path(name).stem}_{method}.pyx").write_text(text, encoding="utf-8")
