"""Other statements of a problem, made by rewriting its file's data.

Each function gives new data, or None where it does not apply. Every name that is added ends in `_`.
"""

import ast
import re
from dataclasses import dataclass

import numpy as np

FORMULAS = ("define", "hamiltonian", "lagrangian", "constraints", "bivector", "vector_field", "dissipation")
FORMULAS += ("forces", "events", "integrals")
# The size of the matrix by which a rotation of the scene acts from the left.
TURNED = {"S2": 3, "SO(3)": 3, "S3": 4, "SE(3)": 4}


@dataclass
class Variable:
    """`role` is "state", "velocity" or "momentum", and the last two name their `position`.

    `size` is that of the matrix which changes its coordinates, or 0 if a number does.
    """

    name: str
    role: str
    space: str
    flat: bool
    size: int
    family: bool
    position: str | None = None


def variables(data):
    found = {}
    for names, text in data["group"].items():
        space, _, count = text.partition("^")
        bundle = re.fullmatch(r"(co)?tangent\((.*?)(?:, (body|spatial|canonical))?\)", space)
        space = bundle[2] if bundle else space
        size = data.get("spaces", {}).get(space, {}).get("size", 0)
        flat = bool(size or re.fullmatch(r"R(\(.*\))?", space))
        if vector := re.fullmatch(r"R\((\d+)\)", space):
            size = int(vector[1])
        if not bundle or bundle[3] in (None, "body"):
            size = size or TURNED.get(space, 0)
        first, _, second = names.partition(", ")
        found[first] = Variable(first, "state", space, flat, size, bool(count))
        if bundle:
            role = "momentum" if bundle[1] else "velocity"
            found[second] = Variable(second, role, space, flat, 0 if bundle[3] else size, bool(count), first)
    return found


def rewritten(value, change):
    if isinstance(value, dict):
        return {key: rewritten(entry, change) for key, entry in value.items()}
    if isinstance(value, list):
        return [rewritten(entry, change) for entry in value]
    return change(value) if isinstance(value, str) else value


def with_formulas(data, change):
    return data | {key: rewritten(data[key], change) for key in FORMULAS if key in data}


def with_gradients(data, name, outer):
    """`data` with each gradient by `name` taken by the stored variable, and put into `outer`."""
    pattern, replacement = rf"grad\((.*), {name}\)", outer.format(rf"grad(\1, {name}_)")
    return with_formulas(data, lambda text: re.sub(pattern, replacement, text))


def stored(key):
    """A key such as `q, p` or `s[i]`, with the names under which these are stored."""
    return re.sub(r"(?<![\[\w])(\w+)", r"\1_", key)


def reframed(data):
    """The problem in a frame that parameters give.

    A variable x is stored as x_ = to_x_ * x + origin_x_, and the time is start_ + time_ * t.
    """
    found = variables(data)
    data = with_formulas(data, lambda text: re.sub(r"\bt\b", "((t - start_) / time_)", text))
    parameters = {"time_": 1, "start_": 0, "energy_": 1, "gauge_": 1}
    define, initial, spaces = {}, {}, dict(data.get("spaces", {}))

    def transposed(matrix, name):
        return f"{matrix}_{name}_" + (".T" if found[name].size else "")

    for name, x in found.items():
        parameters[f"to_{name}_"] = parameters[f"from_{name}_"] = np.eye(x.size).tolist() if x.size else 1
        site, shift = "[i]" if x.family else "", ""
        if has_origin(x):
            parameters[f"origin_{name}_"] = np.zeros(origin_shape(x)).tolist()
            shift = f" - origin_{name}_"
        define[name + site] = f"from_{name}_ * ({name}_{site}{shift})"
        data = with_gradients(data, name, f"({transposed('to', name)} * {{}})")
        if x.role == "state" and x.flat and x.space in spaces:
            old = f"(from_{name}_ * (x{shift}))"
            equations = [re.sub(r"\bx\b", old, text) for text in spaces[x.space]["constraints"]]
            spaces[x.space] = {"size": x.size, "constraints": [f"gauge_ * ({text})" for text in equations]}
    for key, value in data["initial"].items():
        initial[stored(key)] = value
    new = data | {
        "group": {stored(names): space for names, space in data["group"].items()},
        "parameters": data.get("parameters", {}) | parameters,
        "define": define | data.get("define", {}),
        "initial": initial,
        "spaces": spaces or None,
        # A constant metric has units of its own.
        "metric": None,
    }
    for key in {"hamiltonian", "lagrangian"} & data.keys():
        new[key] = f"energy_ * ({data[key]})"
    if "constraints" in data:
        new["constraints"] = [f"gauge_ * ({text})" for text in data["constraints"]]
    if "events" in data:
        new["events"] = {k: e | {"when": f"gauge_ * ({e['when']})"} for k, e in data["events"].items()}

    def carried(key, name, text):
        if key in ("bivector", "dissipation"):
            return f"to_{name}_ * ({text}) * {transposed('to', name)} / (energy_ * time_)"
        if found[name].role == "velocity":
            return f"energy_ / time_ * {transposed('from', name)} * ({text})"
        return f"to_{name}_ * ({text}) / time_"

    for key in ("vector_field", "forces", "bivector", "dissipation"):
        if isinstance(data.get(key), dict):
            new[key] = {stored(k): carried(key, k.removesuffix("[i]"), f) for k, f in data[key].items()}
    return new


def has_origin(x):
    return x.flat and x.role == "state"


def origin_shape(x):
    return (x.size,) if x.size else tuple(map(int, re.findall(r"\d+", x.space)))


def widened(data):
    """The pair of scalars or vectors that takes the idle coordinate as one more entry, if there is one."""
    pair = list(variables(data).values())
    fits = len(pair) == 2 and pair[1].position and re.fullmatch(r"R(\(\d+\))?", pair[0].space)
    return pair if fits and not pair[0].family else None


def with_idle_coordinate(data):
    """One more coordinate, on which nothing acts: in the problem's own vector, or else beside it."""
    energy = "lagrangian" if "lagrangian" in data else "hamiltonian"
    if pair := widened(data):
        q, p = pair
        count, part = q.size or 1, f"[0:{q.size}]" if q.size else "[0]"
        data = with_gradients(data, q.name, "{}" + part)
        embedding = np.eye(count + 1, count).tolist() if q.size else [1, 0]
        return data | {
            "group": {stored(k): re.sub(r"\(.*", f"(R({count + 1}))", s) for k, s in data["group"].items()},
            "define": {x.name: f"{x.name}_{part}" for x in pair} | data.get("define", {}),
            energy: f"({data[energy]}) + {p.name}_[{count}]**2 / 2",
            "forces": {f"{k}_": f"{embedding} * ({f})" for k, f in data.get("forces", {}).items()} or None,
            "initial": {f"{x.name}_": 0 for x in pair},
        }
    if "vector_field" in data:
        return data | {
            "group": data["group"] | {"idle_": "R"},
            "vector_field": data["vector_field"] | {"idle_": 0},
            "initial": data["initial"] | {"idle_": 0},
        }
    new = data | {
        "group": data["group"] | {"idle_, still_": "tangent(R)" if "lagrangian" in data else "cotangent(R)"},
        energy: f"({data[energy]}) + still_**2 / 2",
        "initial": data["initial"] | {"idle_": 0, "still_": 0},
    }
    if isinstance(data.get("bivector"), dict):
        new["bivector"] = data["bivector"] | {"idle_, still_": "canonical"}
    return new


def terms(node, sign="+"):
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        other = sign if isinstance(node.op, ast.Add) else "+-"[sign == "+"]
        return terms(node.left, sign) + terms(node.right, other)
    return [f"{sign} ({ast.unparse(node)})"]


def split(data):
    """The position, its partner, and the terms of H or L that do and do not read the partner."""
    pair = list(variables(data).values())
    if len(pair) != 2 or not pair[1].position or pair[0].family:
        return None
    if not pair[0].flat and pair[0].space != "S2":
        return None
    moving = {pair[1].name}

    def moves(text):
        return bool(moving & set(re.findall(r"\w+", str(text))))

    for key, text in data.get("define", {}).items():
        if moves(text):
            moving.add(re.match(r"\w+", key)[0])
    every = terms(ast.parse(data.get("lagrangian") or data["hamiltonian"], mode="eval").body)
    return *pair, " ".join(filter(moves, every)), " ".join(text for text in every if not moves(text))


def with_potential_as_force(data):
    q, p, kinetic, rest = split(data) or [None] * 4
    if not rest:
        return None
    energy, sign = ("lagrangian", "") if "lagrangian" in data else ("hamiltonian", "-")
    force = f"{sign}grad({rest}, {q.name})"
    if q.space == "S2":
        force = f"(eye(3) - outer({q.name}, {q.name})) * ({force})"
    others = data.get("forces", {}).get(p.name)
    return data | {energy: kinetic, "forces": {p.name: f"{force} + ({others})" if others else force}}


def legendre_transformed(data):
    """The Lagrangian for the Hamiltonian or the reverse, where the mass is 1 and so p is the velocity."""
    q, p, kinetic, rest = split(data) or [None] * 4
    if not p or kinetic not in (f"+ (dot({p.name}, {p.name}) / 2)", f"+ ({p.name} ** 2 / 2)"):
        return None
    ((names, space),) = data["group"].items()
    energy = f"{kinetic} - ({rest or 0})"
    if "hamiltonian" in data:
        return data | {
            "group": {names: space[2:]},
            "lagrangian": energy,
            "hamiltonian": None,
            "bivector": None,
        }
    new = {"group": {names: f"co{space}"}, "hamiltonian": energy, "bivector": "canonical", "lagrangian": None}
    if q.space in data.get("spaces", {}) and "forces" in data:
        # A generalised force may have a normal part, but a rate on a manifold's bundle may not.
        (equation,) = data["spaces"][q.space]["constraints"]
        normal = "normalize(grad({}, {}))".format(re.sub(r"\bx\b", q.name, equation), q.name)
        new["forces"] = {p.name: f"(eye({q.size}) - outer({normal}, {normal})) * ({data['forces'][p.name]})"}
    return data | new
