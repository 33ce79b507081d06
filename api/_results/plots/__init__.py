"""Draw a run. No display is needed."""

from __future__ import annotations

import io
import math
import sys
from pathlib import Path
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from ..._base import files
from ..._base.errors import ProblemError
from ..._base.notebook import in_notebook
from ..contents import Contents
from . import automatic, chosen
from .drawing import draw_sphere, printable
from .sampling import shown_members

__all__ = ["draw_sphere", "picture_path", "plot_run", "save"]


class _InNotebook(Figure):
    """Shown once: as the value of a cell, or else when the cell ends."""

    def _ipython_display_(self) -> None:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=100)
        sys.modules["matplotlib.pyplot"].close(self)
        shown = {"image/png": picture.getvalue(), "text/plain": repr(self)}
        sys.modules["IPython.display"].display(shown, raw=True)


def plot_run(run: Contents, path: files.PathLike | None = None, draw: Any = None) -> Figure:
    """The panels that `draw` names, or those that suit the run. The picture is saved if `path` is given."""
    target = None if path is None else picture_path(path)
    panels = list(automatic.panels(run) if draw is None else chosen.panels(run, draw))
    columns = len(panels) if len(panels) <= 3 else 2 if len(panels) == 4 else 3
    rows = math.ceil(len(panels) / columns)
    figure = _figure((5.0 * columns + 1.2 * (columns == 1), 3.6 * rows + 0.3), is_saved=target is not None)
    for k, (title, projection, fill) in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, columns, k, projection=projection)
        axes.set_title(title, parse_math=False)
        axes.ticklabel_format(scilimits=(-3, 4))
        fill(axes)
    title = f"{run.layout.problem} by {run.layout.method}" if run.layout.problem else ""
    if run.members is not None:
        title += f" ({len(shown_members(run))} of {len(run.t):,} members)"
    figure.suptitle(printable(title), parse_math=False)
    if target:
        save(figure, target)
    return figure


def _figure(size: tuple[float, float], is_saved: bool) -> Figure:
    options: dict[str, Any] = {"figsize": size, "layout": "constrained"}
    kind = Figure
    if in_notebook():
        from matplotlib import pyplot

        kind = _InNotebook if "inline" in pyplot.get_backend() or is_saved else Figure
    # A caller who has pyplot open expects `show` to find the figure.
    if not is_saved and (opened := sys.modules.get("matplotlib.pyplot")):
        figure: Figure = opened.figure(FigureClass=kind, **options)
        return figure
    return kind(**options)


def picture_path(path: files.PathLike) -> Path:
    """`path`, if a picture can be stored under that name."""
    path = Path(path).expanduser()
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise ProblemError(f"{path}: unknown picture format; end the name in .png, .svg or .pdf")
    if not path.parent.is_dir() or path.is_dir():
        raise ProblemError(f"{path}: cannot be written; name a file in a folder that exists")
    return path


def save(figure: Figure, path: Path) -> None:
    with files.writing(path), files.replacing(path) as stream:
        figure.savefig(stream, format=path.suffix[1:].lower(), dpi=110)
