"""What each benchmark integrates, and with which method and step. Tune here."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    system: str
    method: str
    step: float
    until: float
    error: float | None = None  # the largest error at `until` with which a time counts


CASES = {
    "order-16": Case("rigid_body", "gonzalez16", 1 / 14, 1000, 1e-11),
    "rigid-body": Case("rigid_body", "ambient16", 1 / 14, 1000, 1e-11),
    "rigid-step": Case("rigid_body", "gonzalez", 1 / 64, 1000),
    "elastic-step": Case("pseudo_rigid_body", "gonzalez", 1 / 16, 500),
    "planets": Case("outer_solar_system", "ambient16", 500, 200_000, 1e-10),
    "spins": Case("spin_chain", "ambient16", 5 / 9, 5, 1e-11),
    "few-spins": Case("spin_chain", "ambient16", 5 / 8, 5, 1e-11),
    "spin-scaling": Case("spin_chain", "gonzalez", 0.1, 2),
    "spin-memory": Case("spin_chain", "gonzalez", 0.1, 0.3),
    "lanes": Case("rigid_body", "gonzalez", 1 / 64, 200),
    "threads": Case("rigid_body", "gonzalez", 1 / 64, 500),
    "batch": Case("rigid_body", "ambient16", 2 / 29, 1000, 1e-11),
    "call": Case("pendulum", "ambient16", 0.1, 0.1),
    "ensemble-memory": Case("rigid_body", "gonzalez", 1 / 64, 1),
    "step-memory": Case("rigid_body", "gonzalez", 1 / 64, 200_000),
    "adaptive-pendulum": Case("pendulum", "gonzalez16", 0.3, 2000),
    "adaptive-top": Case("heavy_top", "gonzalez16", 0.002, 4),
    "adaptive-elastic": Case("pseudo_rigid_body", "gonzalez16", 0.08, 30),
    "adaptive-body": Case("free_body", "gonzalez16", 0.3, 500),
    "driven": Case("pendulum", "ambient16", 0, 2000),
    "signal": Case("pendulum", "ambient16", 0, 1000),
    "first-pendulum": Case("pendulum", "gonzalez16", 0.1, 100),
    "first-top": Case("heavy_top", "gonzalez16", 1e-3, 2),
    "first-elastic": Case("pseudo_rigid_body", "gonzalez16", 1 / 16, 500),
    "first-moving": Case("moving_body.yaml", "gonzalez16", 0.1, 5),
    "first-linkage": Case("four_bar", "ambient16", 0, 10),
    "first-20-links": Case("20", "ambient16", 0, 1),
    "first-60-links": Case("60", "ambient16", 0, 0.1),
    "links": Case("20", "ambient16", 0, 10, 1e-9),
    "qubit": Case("qubit", "ambient16", 0, 1.3, 1e-10),
    "qubit-qutip": Case("qubit", "ambient16", 0, 1.3, 1e-9),
    "first-rotor": Case("unitary_rotor", "ambient16", 0, 10),
    "rigid-build": Case("rigid_body", "gonzalez", 1 / 16, 50),
    "elastic-build": Case("pseudo_rigid_body", "gonzalez", 1 / 16, 500),
    "warm-run": Case("rigid_body", "gonzalez", 1 / 16, 50),
}

#: The methods that cost most to build, one of each kind of scheme.
HEAVIEST = ("gonzalez16", "avf16", "collocation16")


@dataclass(frozen=True)
class Sweep:
    """One row of the work-precision benchmark."""

    until: float
    steps: dict[str, tuple[float, ...]]  # by method
    long_until: float
    long_run: tuple[str, float]  # method and step


SWEEPS = {
    "rigid_body": Sweep(
        until=100,
        steps={
            "ambient4": (1 / 32, 1 / 64, 1 / 128, 1 / 256, 1 / 512),
            "ambient8": (1 / 12, 1 / 16, 1 / 24, 1 / 32, 1 / 48, 1 / 64),
            "ambient16": (1 / 7, 1 / 8, 1 / 10, 1 / 12, 1 / 14, 1 / 16),
        },
        long_until=10_000,
        long_run=("ambient16", 1 / 14),
    ),
    "pseudo_rigid_body": Sweep(
        until=50,
        steps={
            "ambient8": (1 / 3, 1 / 4, 1 / 6, 1 / 8, 1 / 12, 1 / 16),
            "ambient16": (1, 5 / 6, 1 / 1.5, 5 / 9, 1 / 2, 1 / 2.5, 1 / 3),
        },
        long_until=20_000,
        long_run=("ambient16", 1 / 3),
    ),
    "outer_solar_system": Sweep(
        until=200_000,
        steps={"ambient8": (400, 250, 160, 100, 62.5, 40), "ambient16": (1250, 1000, 800, 625, 500, 400)},
        long_until=2e7,
        long_run=("ambient16", 400),
    ),
    "spin_chain": Sweep(
        until=5,
        steps={
            "ambient8": (1 / 3, 1 / 4, 1 / 6, 1 / 10, 1 / 16, 1 / 24),
            "ambient16": (1, 5 / 6, 5 / 7, 5 / 8, 1 / 2, 1 / 3),
        },
        long_until=2000,
        long_run=("ambient16", 1 / 3),
    ),
}
