"""What fills one panel."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._base.arrays import Floats
from ..contents import Contents
from .sampling import LINES, components, is_smooth, sample, site_stride

#: A panel's title, its projection and the function that fills its axes.
Panel = tuple[str, str | None, Callable[[Any], None]]
_COLOURS = 10


def against_time(run: Contents, title: str, name: str, values: Floats, sites: int = 0) -> Panel:
    """Lines, or an image if there are many. `values` are sampled already, from so many `sites`."""
    t = sample(run, run.t)
    if values[:1, :1].size > LINES:
        return title, None, partial(_image, t=t[0], name=name, values=values[0], stride=site_stride(sites))
    return title, None, partial(curves, t=t, lines=components(name, values))


def curves(axes: Any, t: Floats, lines: Mapping[str, Floats]) -> None:
    style = {
        "linewidth": 1.0,
        "marker": "." if t.shape[1] < 30 else "",
        "alpha": 1.0 if len(t) == 1 else 0.35,
    }
    handles = [
        axes.plot(t.T, y.T, color=f"C{k}", linestyle="-" if k < _COLOURS else "--", **style)
        for k, y in enumerate(lines.values())
    ]
    axes.set_xlabel("t")
    if 1 < len(lines) <= LINES and len(t):
        legend(axes, [drawn[0] for drawn in handles], list(lines))


def printable(text: str) -> str:
    """A name may hold what no font has, such as half of a letter."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def legend(axes: Any, *entries: Any) -> None:
    """Beside the axes, where it covers nothing."""
    spacing = {"handlelength": 1.2, "labelspacing": 0.25, "borderaxespad": 0.2}
    axes.legend(*entries, fontsize=7, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, **spacing)


def _image(axes: Any, t: Floats, name: str, values: Floats, stride: int) -> None:
    """A large quantity, site against time: the component that moves most."""
    values, t = values[np.isfinite(values.reshape(len(values), -1)).any(axis=1)], t[np.isfinite(t)]
    parts = components(name.replace("{}", "[i]{}") if "{}" in name else f"{name}[i]", values)
    label = max(parts, key=lambda label: parts[label].std(axis=0).mean())
    shown = parts[label]
    times = t if len(t) == len(shown) else np.linspace(t[0], t[-1], len(shown))
    colours = "viridis" if shown.min() >= 0 else "RdBu_r"
    mesh = axes.pcolormesh(times, stride * np.arange(shown.shape[1]), shown.T, cmap=colours, rasterized=True)
    axes.figure.colorbar(mesh, label=label)
    axes.set(xlabel="t", ylabel="i")


def draw_sphere(axes: Any, paths: Floats, joined: bool = True) -> None:
    """Paths of shape (paths, rows, 3) on their sphere, seen from where most of them lie."""
    radius = np.nanmax(np.linalg.norm(paths, axis=-1))
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 49), np.linspace(0, np.pi, 25))
    globe = radius * np.array([np.cos(u) * np.sin(v), np.sin(u) * np.sin(v), np.cos(v)])
    axes.plot_wireframe(*globe, rstride=2, cstride=4, color="0.8", linewidth=0.5)
    for path in paths:
        axes.plot(*path.T, **_style(joined))
    x, y, z = np.nanmean(paths, axis=(0, 1)) / radius + (0.3, 0.2, 0.2)
    axes.view_init(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x)))
    axes.set_box_aspect((1, 1, 1), zoom=1.35)
    axes.set_axis_off()


def close_up(axes: Any, paths: Floats) -> None:
    """Each path of unit vectors as it is seen from above its own mean."""
    centres = np.nanmean(paths, axis=1, keepdims=True)
    centres /= np.linalg.norm(centres, axis=-1, keepdims=True)
    axis = np.eye(3)[np.abs(centres).argmin(axis=-1)]
    right = axis - centres * (axis * centres).sum(axis=-1, keepdims=True)
    right /= np.linalg.norm(right, axis=-1, keepdims=True)
    x, y = (((paths - centres) * along).sum(axis=-1) for along in (right, np.cross(centres, right)))
    mean = ", ".join(f"{value + 0:.2g}" for value in centres[0, 0].round(2))
    about = f"({mean})" if len(paths) == 1 else "each path's mean"
    plane(axes, {f"radians from {about}": x, "radians": y}, is_smooth(paths), equal=True)


def plane(axes: Any, pair: Mapping[str, Floats], joined: bool, equal: bool = False) -> None:
    (horizontal, x), (vertical, y) = pair.items()
    axes.plot(x.T, y.T, **_style(joined))
    axes.set(xlabel=horizontal, ylabel=vertical)
    if equal:
        axes.set_aspect("equal", adjustable="datalim")


def _style(joined: bool) -> dict[str, Any]:
    return {"linewidth": 0.9} if joined else {"linestyle": "", "marker": ".", "markersize": 2}
