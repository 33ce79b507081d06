"""Families of random problems. Each is one problem file, whose parameters are drawn, and its rate by hand."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from restated_truth import Motion
from scipy.spatial.transform import Rotation

FAMILIES = {}
PLANE = {"group": {"q, p": "cotangent(R(2))"}, "bivector": "canonical"}
LINE = {"group": {"q, p": "cotangent(R)"}, "bivector": "canonical"}


@dataclass
class Family:
    """`draw(rng)` gives parameters, a start, a span and a `Motion`.

    `forms` has the restatements that cannot be derived from `data`: the keys that change, and a matrix for
    each variable that does.
    """

    data: dict
    draw: Callable
    forms: dict = field(default_factory=dict)


def family(forms=None, **data):
    def register(draw):
        parameters, initial, _, _ = draw(np.random.default_rng(0))
        defaults = {
            key: {name: np.asarray(value).tolist() for name, value in values.items()}
            for key, values in (("parameters", parameters), ("initial", initial))
        }
        FAMILIES[draw.__name__] = Family(data | defaults, draw, forms or {})
        return draw

    return register


def decades(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def direction(rng, size):
    vector = rng.normal(size=size)
    return vector / np.linalg.norm(vector)


def held_interp(t, knots, values, sides):
    """`numpy.interp`, but on the piece that the knots' `sides` select, so that no step meets a kink."""
    k = np.count_nonzero(sides > 0)
    if k in (0, len(knots)):
        return values[-1 if k else 0]
    return values[k - 1] + (values[k] - values[k - 1]) * (t - knots[k - 1]) / (knots[k] - knots[k - 1])


def cross(a, b):
    """`numpy.cross` takes ten times as long."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + (q[0]**2 + k * q[1]**2) / 2 + b * dot(q, q)**2 / 4 + c * cos(q[0] - q[1])",
    forces={"p": "[a * cos(w * t), 0]"},
)
def smooth(rng):
    k, b, c = decades(rng, 0.1, 10), decades(rng, 1e-8, 1), decades(rng, 1e-8, 1)
    a, w = decades(rng, 1e-9, 1), decades(rng, 0.3, 40)

    def rate(t, y, sides):
        x, z, u, v = y
        hard, pull = b * (x * x + z * z), c * np.sin(x - z)
        return [u, v, -x - hard * x + pull + a * np.cos(w * t), -k * z - hard * z - pull]

    initial = {"q": rng.normal(size=2), "p": rng.normal(size=2) * rng.integers(2)}
    return dict(k=k, b=b, c=c, a=a, w=w), initial, rng.uniform(3, 20), Motion(rate, max_step=2 / w)


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + a * exp(-dot(q, q)) + b / (1 + dot(q - c, q - c))**3",
)
def bumps(rng):
    a, b = rng.choice([-1, 1], 2) * decades(rng, 1e-7, 2, 2) * [1, rng.integers(2)]
    far = decades(rng, 5, 300)
    c = np.array([rng.uniform(-0.5, 0.5) * far, rng.normal()])

    def rate(t, y, sides):
        q, d = y[:2], y[:2] - c
        return [*y[2:], *(2 * a * np.exp(-q @ q) * q + 6 * b * d / (1 + d @ d) ** 4)]

    initial = {"q": np.array([-far, rng.normal() * rng.integers(2)]), "p": np.array([1.0, 0])}
    return dict(a=a, b=b, c=c), initial, far * rng.uniform(1.1, 3), Motion(rate, max_step=1)


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + dot(q, q) / 2 + k * max(0, q[0] - wall)**2"
    " + h * max(0, r - norm(q - c))**2.5",
)
def contacts(rng):
    k, h, r = decades(rng, 1, 1e5), decades(rng, 10, 1e5), decades(rng, 0.02, 0.3)
    wall, minor = 1 - decades(rng, 1e-4, 0.5), rng.uniform(0.6, 1.5)
    c = np.array([0, -minor + r * rng.uniform(-1.1, 1.1)])

    def switches(t, y):
        return [y[0] - wall, r - np.hypot(y[0] - c[0], y[1] - c[1])]

    def rate(t, y, sides):
        d = y[:2] - c
        force, apart = -y[:2], np.hypot(*d)
        force[0] -= 2 * k * (y[0] - wall) * (sides[0] > 0)
        return [*y[2:], *(force + 2.5 * h * max(0, r - apart) ** 1.5 * d / apart * (sides[1] > 0))]

    initial = {"q": np.array([0, minor]), "p": np.array([1.0, 0])}
    return dict(k=k, h=h, r=r, wall=wall, c=c), initial, rng.uniform(4, 14), Motion(rate, switches, 0.1)


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + k * dot(q, q) / 2 + a * abs(q[0]) + b * max(q[1], s * q[0] - q[1] + c)",
)
def kinks(rng):
    k, (a, b) = decades(rng, 0.1, 2) * rng.integers(2), decades(rng, 1e-6, 3, 2)
    s, c = rng.normal(size=2)

    def rate(t, y, sides):
        slope = (0, 1) if sides[1] > 0 else (s, -1)
        return [y[2], y[3], -k * y[0] - a * sides[0] - b * slope[0], -k * y[1] - b * slope[1]]

    motion = Motion(rate, lambda t, y: [y[0], 2 * y[1] - s * y[0] - c], 0.2)
    initial = {"q": rng.normal(size=2), "p": rng.normal(size=2)}
    return dict(k=k, a=a, b=b, s=s, c=c), initial, rng.uniform(3, 20), motion


@family(
    **LINE,
    hamiltonian="p**2 / 2 + k * q**2 / 2 - a[0] * q * exp(-((t - c[0]) / w)**2)",
    forces={"p": "a[1] * (1 + tanh((t - c[1]) / w)) + a[2] / (1 + ((t - c[2]) / w)**2)**2"},
)
def pulses(rng):
    k, w, until = decades(rng, 0.1, 4) * rng.integers(2), decades(rng, 0.02, 0.5), rng.uniform(5, 15)
    a = decades(rng, 1e-6, 10, 3) * rng.permutation([1, *rng.integers(2, size=2)])
    c = until * rng.uniform(0.1, 0.9, 3)
    initial = dict(zip("qp", rng.normal(size=2) * rng.integers(2), strict=True))
    if not initial["q"]:
        # From rest the pulses set the scale, which must be far above the reference's absolute tolerance.
        a /= a.max()

    def rate(t, y, sides):
        x = (t - c) / w
        push = a[0] * np.exp(-(x[0] ** 2)) + a[1] * (1 + np.tanh(x[1])) + a[2] / (1 + x[2] ** 2) ** 2
        return [y[1], push - k * y[0]]

    return dict(k=k, w=w, a=a, c=c), initial, until, Motion(rate, max_step=w)


@family(
    **LINE,
    hamiltonian="p**2 / 2 - cos(q)",
    forces={"p": "interp(t, knots, load) + (a if t > on and t < off else 0) + b * max(0, sin(w * t) - c)"},
)
def signals(rng):
    until, (a, b) = rng.uniform(5, 15), decades(rng, 1e-5, 1, 2)
    knots, load = np.sort(rng.uniform(0, until, 5)), rng.normal(size=5) * 0.3
    on, w, c = rng.uniform(0, until), decades(rng, 0.5, 5), 1 - decades(rng, 1e-3, 1)
    off = on + decades(rng, 1e-4, 1)

    def rate(t, y, sides):
        push = held_interp(t, knots, load, sides[3:]) + a * (sides[0] > 0 > sides[1])
        return [y[1], push + b * (np.sin(w * t) - c) * (sides[2] > 0) - np.sin(y[0])]

    motion = Motion(rate, lambda t, y: [t - on, t - off, np.sin(w * t) - c, *(t - x for x in knots)], 0.2)
    initial = dict(zip("qp", rng.normal(size=2) * rng.integers(2), strict=True))
    return dict(knots=knots, load=load, a=a, b=b, on=on, off=off, w=w, c=c), initial, until, motion


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + q[1]",
    forces={"p": "-a * norm(p) * p - b * p - [c * (p[0] - wind) * abs(p[0] - wind), 0]"},
    events={"landing": {"when": "q[1]", "direction": "down", "stop": True}},
)
def drag(rng):
    (a, b, c), wind = decades(rng, 1e-6, 2, 3), rng.normal()
    sideways = rng.integers(4) > 0
    wind *= sideways

    def rate(t, y, sides):
        # Thrown straight up, the speed has a kink at the apex.
        slowing = a * (np.hypot(y[2], y[3]) if sideways else sides[2] * y[3]) + b
        return [y[2], y[3], -slowing * y[2] - c * sides[1] * (y[2] - wind) ** 2, -1 - slowing * y[3]]

    motion = Motion(rate, lambda t, y: [y[1], y[2] - wind, y[3]], 0.2, {"landing": 0}, stop=0)
    height = decades(rng, 0.01, 10) * rng.integers(2)
    initial = {"q": np.array([0, height]), "p": decades(rng, 0.1, 5, 2) * [sideways, 1]}
    return dict(a=a, b=b, c=c, wind=wind), initial, decades(rng, 50, 1000), motion


@family(
    **PLANE,
    hamiltonian="dot(p, p) / 2 + dot(q, q) / 2",
    events={
        "target": {"when": "norm(q - c) - r"},
        "stripe": {"when": "sin(k * q[0] + 1)"},
        "crest": {"when": "q[1] - level"},
    },
)
def events(rng):
    minor, angle, r = rng.uniform(0.3, 2), rng.uniform(1, 6), decades(rng, 3e-3, 0.3)
    c = np.array([np.cos(angle), minor * np.sin(angle)]) + r * rng.uniform(0, 0.9) * direction(rng, 2)
    k, level = decades(rng, 1, 30), minor * (1 - decades(rng, 1e-5, 0.5))
    motion = Motion(
        lambda t, y, sides: [y[2], y[3], -y[0], -y[1]],
        lambda t, y: [np.hypot(y[0] - c[0], y[1] - c[1]) - r, np.sin(k * y[0] + 1), y[1] - level],
        0.04,
        {"target": 0, "stripe": 1, "crest": 2},
    )
    initial = {"q": np.array([1.0, 0]), "p": np.array([0, minor])}
    return dict(c=c, r=r, k=k, level=level), initial, rng.uniform(5, 15), motion


def on_a_quadric(rng, size):
    """A bead on an ellipse or an ellipsoid, under gravity, a soft floor and drag."""
    axes, k, b = decades(rng, 0.5, 2, size), decades(rng, 1, 1e4), decades(rng, 1e-6, 0.3)
    q = axes * direction(rng, size)
    floor = rng.uniform(-1.3 * axes[-1], q[-1])
    normal, v = q / axes**2, rng.normal(size=size) * rng.integers(2)

    def rate(t, y, sides):
        q, v = y[:size], y[size:]
        normal, force = q / axes**2, -b * v
        force[-1] += 2 * k * (floor - q[-1]) * (sides[0] > 0) - 1
        return [*v, *(force - normal * (normal @ force + v @ (v / axes**2)) / (normal @ normal))]

    initial = {"q": q, "v": v - normal * (normal @ v) / (normal @ normal)}
    motion = Motion(rate, lambda t, y: [floor - y[size - 1]], 0.2)
    return dict(axes=axes, k=k, b=b, floor_=floor), initial, rng.uniform(3, 10), motion


ELLIPSOID = {"Ellipsoid": {"size": 3, "constraints": ["dot(x, inv(diag(axes))**2 * x) - 1"]}}


@family(
    group={"q, v": "tangent(R(2))"},
    lagrangian="dot(v, v) / 2 - q[1] - k * max(0, floor_ - q[1])**2",
    constraints=["dot(q, inv(diag(axes))**2 * q) - 1"],
    forces={"v": "-b * v"},
)
def constraints(rng):
    return on_a_quadric(rng, 2)


@family(
    spaces=ELLIPSOID,
    group={"q, v": "tangent(Ellipsoid)"},
    lagrangian="dot(v, v) / 2 - q[2] - k * max(0, floor_ - q[2])**2",
    forces={"v": "-b * v"},
)
def manifold_bundle(rng):
    return on_a_quadric(rng, 3)


@family(
    spaces=ELLIPSOID,
    group={"y": "Ellipsoid"},
    hamiltonian="y[0] * y[1] + a * y[2]**3 / 3 + dot(c, y)",
    vector_field={"y": "cross(inv(diag(axes))**2 * y, [y[1], y[0], a * y[2]**2] + c)"},
)
def manifold_flow(rng):
    axes, a, c = decades(rng, 0.5, 2, 3), rng.normal(), rng.normal(size=3)
    motion = Motion(lambda t, y, sides: cross(y / axes**2, c + np.array([y[1], y[0], a * y[2] ** 2])))
    return dict(axes=axes, a=a, c=c), {"y": axes * direction(rng, 3)}, rng.uniform(3, 10), motion


@family(
    group={"q, p": "cotangent(S2)"},
    hamiltonian="dot(p, p) / 2 + q[2] + a * exp(k * (dot(q, c) - 1)) + h * abs(q[0])",
    bivector="canonical",
    forces={"p": "-b * p"},
)
def sphere(rng):
    a, k, (h, b) = decades(rng, 1e-6, 2), decades(rng, 3, 1000), decades(rng, 1e-6, 0.3, 2)
    c, q = direction(rng, 3), direction(rng, 3)
    c[2] = -abs(c[2])

    def rate(t, y, sides):
        q, p = y[:3], y[3:]
        force = -a * k * np.exp(k * (q @ c - 1)) * c - b * p - [h * sides[0], 0, 1]
        return [*p, *(force - q * (q @ force + p @ p) / (q @ q))]

    initial = {"q": q, "p": cross(q, rng.normal(size=3)) * rng.integers(2)}
    motion = Motion(rate, lambda t, y: [y[0]], 0.7 / k**0.5)
    return dict(a=a, k=k, h=h, b=b, c=c), initial, rng.uniform(3, 10), motion


@family(
    group={"s": "S2"},
    hamiltonian="-s[2] - k * s[2]**2 / 2 - a * s[0] / cosh((t - c) / w)",
    bivector="canonical",
    dissipation={"s": "b * (eye(3) - outer(s, s))"},
)
def spin(rng):
    k, a, b = decades(rng, 0.01, 3), decades(rng, 1e-4, 10), decades(rng, 1e-6, 0.5)
    w, until = decades(rng, 0.03, 1), rng.uniform(5, 15)
    c = until * rng.uniform(0.1, 0.9)

    def rate(t, s, sides):
        slope = np.array([-a / np.cosh((t - c) / w), 0, -1 - k * s[2]])
        return cross(s, slope) + b * cross(s, cross(s, slope))

    initial = {"s": direction(rng, 3) if rng.integers(2) else np.array([0, 0, 1.0])}
    return dict(k=k, a=a, b=b, w=w, c=c), initial, until, Motion(rate, max_step=w)


INERTIA = np.array([1, 2, 2.5])
J = f"diag({INERTIA.tolist()})"
WEIGHT = "g * R[2, 2] + k * max(0, level - R[2, 2])**2"
KICK = "kick * exp(-((t - c) / w)**2)"
TORQUE = "(g - 2 * k * max(0, level - R[2, 2])) * cross(R[2], [0, 0, 1])"


@family(
    group={"R, m": "cotangent(SO(3), body)"},
    hamiltonian=f"dot(m, inv({J}) * m) / 2 + {WEIGHT}",
    bivector="canonical",
    forces={"m": f"{KICK} - b * m"},
    forms={
        "forces": (
            {"hamiltonian": f"dot(m, inv({J}) * m) / 2", "forces": {"m": f"{KICK} - b * m + {TORQUE}"}},
            {},
        ),
        "legendre": (
            {
                "group": {"R, m": "tangent(SO(3), body)"},
                "hamiltonian": None,
                "bivector": None,
                "lagrangian": f"dot(m, {J} * m) / 2 - ({WEIGHT})",
                "forces": {"m": f"{KICK} - b * {J} * m"},
            },
            {"m": np.diag(1 / INERTIA)},
        ),
    },
)
def top(rng):
    g, k, b = decades(rng, 0.1, 3), decades(rng, 1, 1e4), decades(rng, 1e-6, 0.3)
    w, until = decades(rng, 0.03, 1), rng.uniform(3, 8)
    kick, c = direction(rng, 3) * decades(rng, 1e-5, 5), until * rng.uniform(0.1, 0.9)
    attitude = Rotation.from_quat(direction(rng, 4)).as_matrix()
    level = rng.uniform(-1.2, attitude[2, 2])

    def rate(t, y, sides):
        m = y[9:]
        spin, weight = m / INERTIA, g - 2 * k * (level - y[8]) * (sides[0] > 0)
        torque = weight * np.array([y[7], -y[6], 0]) + kick * np.exp(-(((t - c) / w) ** 2)) - b * m
        return [*cross(y[:9].reshape(3, 3).T, spin).T.ravel(), *(cross(m, spin) + torque)]

    initial = {"R": attitude, "m": 2 * rng.normal(size=3) * rng.integers(2)}
    motion = Motion(rate, lambda t, y: [level - y[8]], min(w, 0.2))
    return dict(g=g, k=k, b=b, w=w, kick=kick, c=c, level=level), initial, until, motion
