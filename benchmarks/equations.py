"""The benchmark problems as plain differential equations, for the peers.

They are written without the generator, so agreement with them also checks it. Each function takes the flat
state and the flat parameters, in the order of the problem file, and an array module. The same text then
serves numbers (NumPy), traced arrays (JAX) and arrays of symbols (heyoka, JiTCODE).
"""

import numpy as np


def cross(a, b):
    return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]


def body_momentum(x, parameters):
    q0, *v = x
    m = [parameters[k] * parameters[3 + k] for k in range(3)]
    once = cross(v, m)
    twice = cross(v, once)
    return [m[k] + 2.0 * (twice[k] - q0 * once[k]) for k in range(3)]


def rigid_body_rates(x, parameters, xp):
    q0, *v = x
    w = [m / (2.0 * parameters[k]) for k, m in enumerate(body_momentum(x, parameters))]
    turn = cross(v, w)
    return xp.array([-(v[0] * w[0] + v[1] * w[1] + v[2] * w[2]), *(q0 * w[k] + turn[k] for k in range(3))])


def rigid_body_energy(x, parameters):
    return sum(m * m / parameters[k] for k, m in enumerate(body_momentum(x, parameters))) / 2


def pseudo_rigid_body_rates(x, parameters, xp):
    lame, shear, inertia = parameters[0], parameters[1], parameters[2:5]
    f, p = x[:9].reshape(3, 3), x[9:].reshape(3, 3)
    # Only one triangle of the strain is formed, so that symbolic peers see its symmetry.
    strain = {(i, j): (f[:, i] * f[:, j]).sum() - float(i == j) for i in range(3) for j in range(i + 1)}
    pressure = 2.0 * lame * (strain[0, 0] + strain[1, 1] + strain[2, 2])
    stress = {pair: 4.0 * shear * value for pair, value in strain.items()}
    stress.update({(i, i): stress[i, i] + pressure for i in range(3)})
    full = xp.array([[stress[max(i, j), min(i, j)] for j in range(3)] for i in range(3)])
    return xp.concatenate([(p / inertia).ravel(), -(f @ full).ravel()])


def pseudo_rigid_body_energy(x, parameters):
    lame, shear, inertia = parameters[0], parameters[1], parameters[2:5]
    f, p = x[:9].reshape(3, 3), x[9:].reshape(3, 3)
    strain = f.T @ f - np.eye(3)
    return (p * p / inertia).sum() / 2 + lame / 2 * np.trace(strain) ** 2 + shear * (strain * strain).sum()


def spin_chain_rates(x, parameters, xp):
    s = x.reshape(-1, 3)
    field = (xp.roll(s, 1, axis=0) + xp.roll(s, -1, axis=0)) * parameters[:1]
    return xp.stack(cross(s.T, field.T), axis=1).ravel()


def spin_chain_energy(x, parameters):
    s = x.reshape(-1, 3)
    return parameters[0] * (s * np.roll(s, 1, axis=0)).sum()


def planets_rates(x, parameters, xp):
    """The state is positions, then velocities."""
    gravity, mass = parameters[:1], parameters[1:]
    n = len(mass)
    q = x[: 3 * n].reshape(n, 3)
    i, j = np.tril_indices(n, -1)
    gap = q[j] - q[i]
    pull = gap * (gravity * (gap**2).sum(axis=1) ** -1.5)[:, None]
    # Each pair is evaluated once and then gathered by both of its bodies.
    shares = xp.concatenate([pull * mass[j, None], pull * -mass[i, None]])
    by_body = np.argsort(np.concatenate([i, j]), kind="stable").reshape(n, n - 1)
    return xp.concatenate([x[3 * n :], shares[by_body].sum(axis=1).ravel()])


def planets_energy(x, parameters):
    gravity, mass = parameters[0], parameters[1:]
    q, v = x.reshape(2, -1, 3)
    i, j = np.tril_indices(len(mass), -1)
    distance = np.sqrt(((q[j] - q[i]) ** 2).sum(axis=1))
    return (mass[:, None] * v * v).sum() / 2 - gravity * (mass[i] * mass[j] / distance).sum()
