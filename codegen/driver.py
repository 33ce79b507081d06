"""From a model to the source of its kernel."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .emit.module import emit
from .methods import Method
from .model import Model
from .scheme.derivation import Derivation


def render(
    model: Model, method: Method, attached: Mapping[str, Any], defaults: Mapping[str, Any] | None = None
) -> str:
    """The Cython module for `model` and `method`. It is the same on every machine, and has no name.

    `attached` is JSON data that the module hands back to the runtime. `defaults` are the values of the
    parameters for a caller who imports the module directly.
    """
    return emit(Derivation(model, method), attached, defaults)
