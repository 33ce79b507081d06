"""Output for a Jupyter notebook, whose streams are no terminal."""

from __future__ import annotations

import html
import sys
from typing import Any


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None) is not None


class Bar:
    """A progress bar in the output of a cell. It needs no widgets."""

    def __init__(self, title: str, is_transient: bool) -> None:
        self._title, self._is_transient = title, is_transient
        self._shown: Any = sys.modules["IPython.display"].display(self._forms(0), raw=True, display_id=True)

    def _forms(self, fraction: float) -> dict[str, str]:
        bar = f'<progress value="{fraction:.4f}"></progress>'
        return {
            "text/plain": f"{self._title} {fraction:.0%}",
            "text/html": f"{html.escape(self._title)} {bar} {fraction:.0%}",
        }

    def update(self, fraction: float) -> None:
        self._shown.update(self._forms(fraction), raw=True)

    def close(self) -> None:
        if self._is_transient:
            self._shown.update({"text/plain": "", "text/html": ""}, raw=True)
