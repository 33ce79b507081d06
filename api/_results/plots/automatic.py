"""The panels that suit a run, chosen from its spaces and its numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from ..._base.arrays import Floats
from ..contents import Contents
from .drawing import Panel, against_time, close_up, curves, draw_sphere, plane
from .sampling import LINES, MEMBERS, PATHS, components, is_kept, is_smooth, sample

#: How many variables and outputs, and how many events.
_QUANTITIES = 6
#: A path within so many radians of its mean is too small to be seen on the whole sphere.
_SMALL_MOTION = 0.15
#: A line on a sphere that is longer than this share of its path's extent cuts through it.
_CHORD = 0.2
_VECTORS = re.compile(r"\b(R\(\d+\)|S2|Sphere)")


def panels(run: Contents) -> Iterator[Panel]:
    t, layout = sample(run, run.t), run.layout
    others = [name for name in run.quantities if name not in layout.integrals][:_QUANTITIES]
    names = [name for name in run.quantities if name in others or name in layout.integrals] if t.size else []
    quantities = {name: sample(run, run.quantities[name]) for name in names}
    for name, values in quantities.items():
        sites = (*layout.shapes[name], 0)[0]
        if name in layout.integrals or is_kept(values):
            yield against_time(run, f"change in {name}", name, values - values[:, :1], sites)
        elif np.iscomplexobj(values) and values.ndim > 2:
            yield against_time(
                run,
                f"|{name}|\N{SUPERSCRIPT TWO}",
                f"|{name}{{}}|\N{SUPERSCRIPT TWO}",
                abs(values) ** 2,
                sites,
            )
        else:
            yield against_time(run, name, name, values, sites)
    yield from _energies(run, t)
    if t.shape[1] > 1:
        yield from _paths({name: quantities[name] for name in others if name in quantities}, layout.spaces)
    for name, event in list(run.events.items())[:_QUANTITIES]:
        if np.isfinite(event.t).sum() > 1 and (pair := _section(event, quantities)):
            yield f"event {name}", None, partial(plane, pair=pair, joined=False)


def _energies(run: Contents, t: Floats) -> Iterator[Panel]:
    energy = sample(run, run.energy)
    energy = energy - energy[:, :1]
    yield against_time(run, "change in energy", "H", energy)
    if run.layout.balance:
        work, dissipated = (sample(run, values) for values in run.balance)
        yield (
            "work and dissipation",
            None,
            partial(curves, t=t, lines={"work": work, "dissipated": dissipated}),
        )
        left = energy - (work - work[:, :1]) + (dissipated - dissipated[:, :1])
        yield against_time(run, "change in H - work + dissipated", "balance", left)


def _paths(quantities: dict[str, Floats], spaces: Mapping[str, str]) -> Iterator[Panel]:
    """Each vector of constant length on its sphere, and the first variable's orbit if it is a point."""
    for k, (name, values) in enumerate(quantities.items()):
        space = spaces.get(name, "")
        if np.iscomplexobj(values):
            yield from _complex_paths(name, values, space)
            continue
        if values.ndim not in (3, 4) or values.shape[-1] not in (2, 3) or is_kept(values, 1e-13):
            continue
        if values.ndim == 4 and not _VECTORS.search(space):
            continue  # a matrix, whose rows are not the sites of a family
        paths = _by_path(values)
        if (
            paths.shape[-1] == 3
            and is_kept(np.linalg.norm(paths, axis=-1), 1e-3)
            and paths[:, 0].any(axis=-1).all()
        ):
            yield from _on_sphere(f"{name} on its sphere", paths)
        elif k == 0 and not is_kept(values):
            seen = components(name + "[i]" * (values.ndim == 4), paths)
            # In the plane in which it moves most.
            still = min(seen, key=lambda label: np.nanstd(seen[label], axis=1).max()) if len(seen) > 2 else ""
            pair = {label: value for label, value in seen.items() if label != still}
            yield f"path of {name}", None, partial(plane, pair=pair, joined=is_smooth(paths), equal=True)
    scalars = {
        name: v for name, v in quantities.items() if name in spaces and v.ndim == 2 and np.isrealobj(v)
    }
    if len(scalars) == len(spaces) == 2:
        joined = is_smooth(np.stack(list(scalars.values()), axis=-1))
        yield "phase plane", None, partial(plane, pair=scalars, joined=joined)


def _by_path(values: Floats) -> Floats:
    """Vectors, or those of a family's first sites, as (paths, rows, entries)."""
    sites = values if values.ndim == 4 else values[:, :, None]
    return sites[:, :, :PATHS].swapaxes(1, 2).reshape(-1, sites.shape[1], sites.shape[3])[:MEMBERS]


def _complex_paths(name: str, values: Floats, space: str) -> Iterator[Panel]:
    if space == "C(2)":
        up, down = np.moveaxis(_by_path(values), -1, 0)
        across = 2 * up.conj() * down
        vectors = np.stack([across.real, across.imag, abs(up) ** 2 - abs(down) ** 2], axis=-1)
        lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
        if np.nanmin(lengths) > 0:
            yield from _on_sphere(f"{name} on the Bloch sphere", vectors / lengths)
    elif space and values.ndim == 2:
        joined = is_smooth(np.stack([values.real, values.imag], axis=-1))
        yield (
            f"path of {name}",
            None,
            partial(plane, pair=components(name, values), joined=joined, equal=True),
        )


def _on_sphere(title: str, paths: Floats) -> Iterator[Panel]:
    units = paths / np.linalg.norm(paths, axis=-1, keepdims=True)
    reach = np.nanmax(np.linalg.norm(units - np.nanmean(units, axis=1, keepdims=True), axis=-1), axis=1)
    if len(paths) > 1 or reach[0] >= _SMALL_MOTION:
        yield title, "3d", partial(draw_sphere, paths=paths, joined=is_smooth(paths, _CHORD))
    if reach.max() < _SMALL_MOTION:
        yield title + ", close up" * (len(paths) > 1), None, partial(close_up, paths=units)


def _section(event: Contents, quantities: dict[str, Floats]) -> dict[str, Floats]:
    """Two components that vary at an event: if possible a position and its own momentum."""
    moving: dict[str, Floats] = {}
    for name in event.layout.spaces:
        if name in quantities and quantities[name][0, :1].size <= LINES:
            size = np.nanmax(np.abs(quantities[name]))
            for label, y in components(name, sample(event, event.quantities[name])).items():
                if np.isfinite(y).any() and np.nanmax(y) - np.nanmin(y) > 1e-6 * size:
                    moving[label] = y
    if len(moving) < 2:
        return {}
    first, *others = moving
    alike = (label for label in others if label.partition("[")[2] == first.partition("[")[2])
    second = next(alike, others[0])
    return {first: moving[first], second: moving[second]}
