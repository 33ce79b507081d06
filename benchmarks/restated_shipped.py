"""A span and a rate by hand for each shipped problem that tests/numerics/reference.json does not solve."""

import numpy as np
from restated_families import cross, held_interp
from restated_truth import Motion


def condensate(t, psi, sides):
    dx = 10 / 256
    curvature = (np.roll(psi, 1) - 2 * psi + np.roll(psi, -1)) / dx**2
    return -1j * (((np.arange(256) * dx - 5) ** 2 / 2 + abs(psi) ** 2) * psi - curvature / 2)


def driven_spin(t, m, sides):
    slope = np.array([-100 * np.sin(2 * np.pi * 18e9 * t), -1.55e5, 1.6e6 * m[2]])
    return 2.211e5 / (1 + 0.02**2) * (cross(m, slope) + 0.02 * cross(m, cross(m, slope)))


def four_bar(t, y, sides):
    rate, rods = y[3:], np.array([1, 4, -3]) * np.array([np.cos(y[:3]), np.sin(y[:3])])
    normals = np.array([-rods[1], rods[0]])
    matrix = np.block([[np.diag([1, 0, 9]), normals.T], [normals, np.zeros((2, 2))]])
    weight = -9.81 * np.array([1, 0, 3]) * np.cos(y[:3])
    return [*rate, *np.linalg.solve(matrix, [*weight, *(rods @ rate**2)])[:3]]


def henon_heiles(t, y, sides):
    return [y[2], y[3], -y[0] - 2 * y[0] * y[1], -y[1] - y[0] ** 2 + y[1] ** 2]


def magnet_2d(t, y, sides):
    s = y.reshape(16, 16, 3)
    slope = -sum(np.roll(s, shift, axis) for shift in (-1, 1) for axis in (0, 1))
    slope[..., 2] -= 0.6 * s[..., 2] + 0.05
    turn = np.cross(s, slope)
    return (turn + 0.05 * np.cross(s, turn)).ravel()


def outer_solar_system(t, y, sides):
    mass = [1.00000597682, 0.954786104043e-3, 0.285583733151e-3, 0.437273164546e-4, 0.517759138449e-4]
    mass, (q, p) = np.array([*mass, 1 / 1.3e8]), y.reshape(2, 6, 3)
    apart = q - q[:, None]
    pull = 2.95912208286e-4 * np.outer(mass, mass) / ((apart**2).sum(axis=2) + np.eye(6)) ** 1.5
    return np.ravel([p / mass[:, None], (pull[..., None] * apart).sum(axis=1)])


def qubit(t, psi, sides):
    level, drive = np.pi * 5000, 2 * np.pi * np.sin(2 * np.pi * 5000 * t)
    return [-1j * level * psi[0] - drive * psi[1], 1j * level * psi[1] + drive * psi[0]]


KNOTS = [0, 10, 25, 40, 60]


def slew(t, y, sides):
    m, w = y[4:], y[4:] / [900, 800, 600]
    torque = held_interp(t, KNOTS, [0, 8, -3, 5, 0], sides) * np.array([1, 0.5, -0.2]) - 20 * w
    return [-y[1:4] @ w / 2, *((y[0] * w + cross(y[1:4], w)) / 2), *(cross(m, w) + torque)]


def sphere_vortices(t, y, sides):
    x, strength = y.reshape(5, 3), np.array([1, 1.5, -0.8, 2, -1.2])
    apart = x[:, None] - x
    weight = strength / ((apart**2).sum(axis=2) + np.eye(5)) / (2 * np.pi)
    return np.cross(x, (weight[..., None] * apart).sum(axis=1)).ravel()


def spherical_pendulum(t, y, sides):
    q, p, force = y[:3], y[3:], np.array([0, 0, -2 * 9.81])
    return [*(p / 2), *(force - q * (q @ force + p @ p / 2) / (q @ q))]


def spin_chain(t, y, sides):
    s = y.reshape(-1, 3)
    return np.cross(s, np.roll(s, 1, axis=0) + np.roll(s, -1, axis=0)).ravel()


def unitary_rotor(t, y, sides):
    def in_the_algebra(matrix):
        skew = (matrix - matrix.conj().T) / 2
        return skew - np.trace(skew) / 3 * np.eye(3)

    u, p = y.reshape(2, 3, 3)
    w = in_the_algebra(np.diag([1, 0.5, 0.25]) @ p)
    return np.ravel([u @ w, p @ w - w @ p - 2 * in_the_algebra(u)])


# The spans are shorter than the files' where chaos or SciPy's time demands it.
MOTIONS = {
    "condensate": (0.05, Motion(condensate)),
    "driven_spin": (1e-9, Motion(driven_spin, max_step=2e-12)),
    "four_bar": (5, Motion(four_bar)),
    "henon_heiles": (50, Motion(henon_heiles)),
    "magnet_2d": (3, Motion(magnet_2d)),
    "outer_solar_system": (20000, Motion(outer_solar_system)),
    "qubit": (0.005, Motion(qubit)),
    "slew": (100, Motion(slew, lambda t, y: [t - knot for knot in KNOTS])),
    "sphere_vortices": (20, Motion(sphere_vortices)),
    "spherical_pendulum": (10, Motion(spherical_pendulum)),
    "spin_chain": (5, Motion(spin_chain)),
    "unitary_rotor": (5, Motion(unitary_rotor)),
}
