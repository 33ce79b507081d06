"""The panels that a user names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._base.arguments import describe, plain_name, unknown
from ..._base.arrays import Floats
from ..._base.errors import ProblemError
from ..contents import Contents
from ..rows import BALANCE, LEADING
from .drawing import Panel, against_time, plane
from .sampling import is_smooth, sample

_LABEL = re.compile(r"([^\[.]+?) *((?:\[[-0-9:, ]+\])*)(?:\.(real|imag))?")
_FORMS = "write a name, an entry such as q[0], or two as in 'p vs q'"


def parsed(draw: Any, names: Collection[str]) -> list[list[re.Match[str]]]:
    """For each panel, what is drawn, and then what against if that is not the time."""
    items = list(draw) if isinstance(draw, list | tuple) else [draw]
    if not items or not all(isinstance(item, str) or hasattr(item, "free_symbols") for item in items):
        raise ProblemError(f"draw: expected a text or a list of them, not {draw!r:.60}; {_FORMS}")
    found = []
    for item in items:
        labels = (
            re.split(r" +(?:vs\.?|against) +", item.strip()) if isinstance(item, str) else [plain_name(item)]
        )
        matches = [match for label in labels if (match := _LABEL.fullmatch(label))]
        if len(matches) != len(labels) or len(labels) > 2:
            raise ProblemError(f"draw: {str(item)[:60]!r} is not understood; {_FORMS}")
        for match in matches:
            if plain_name(match[1]) not in (known := [*names, *LEADING, *BALANCE]):
                raise ProblemError(f"draw: {unknown('quantity', match[1], known)}")
        found.append(matches)
    return found


def panels(run: Contents, draw: Any) -> Iterator[Panel]:
    for labels in parsed(draw, run.layout.shapes):
        names, arrays = [label[0] for label in labels], [_values(run, label) for label in labels]
        lead = 1 + (run.members is not None)
        if len(labels) == 1 or (names[1] == "t" and "t" not in run.layout.shapes):
            sites = (*arrays[0].shape, 0)[lead]
            yield against_time(run, names[0], names[0], sample(run, arrays[0]), sites)
            continue
        shapes = [array.shape[lead:] for array in arrays]
        if any(map(np.iscomplexobj, arrays)):
            raise ProblemError(f"draw: {' vs '.join(names)}: a side is complex; take its .real or .imag")
        if all(shapes) and shapes[0] != shapes[1]:
            cause = " and ".join(
                f"{name} is {describe(shape)}" for name, shape in zip(names, shapes, strict=True)
            )
            raise ProblemError(f"draw: {cause}; pick entries, as in {names[0]}[0]")
        sides = [
            np.reshape(array, array.shape + (1,) * (max(map(len, shapes)) + lead - array.ndim))
            for array in arrays
        ]
        y, x = (np.moveaxis(sample(run, side), 1, -1) for side in np.broadcast_arrays(*sides))
        y, x = (side.reshape(int(np.prod(side.shape[:-1])), side.shape[-1]) for side in (y, x))
        joined = all(is_smooth(side[..., None]) for side in (x, y))
        pair = {names[1]: x, names[0] + " " * (names[0] == names[1]): y}
        yield " against ".join(names), None, partial(plane, pair=pair, joined=joined)


def _values(run: Contents, label: re.Match[str]) -> Floats:
    ours = dict(zip((*LEADING, *BALANCE), (*run.arrays[: len(LEADING)], *run.balance), strict=True))
    name, lead = plain_name(label[1]), (slice(None),) * (1 + (run.members is not None))
    values = (ours | run.quantities)[name]
    shape = values.shape[len(lead) :]
    try:
        for bracket in re.findall(r"\[(.*?)\]", label[2]):
            parts = (part.split(":") for part in bracket.replace(" ", "").split(","))
            index = (slice(*(int(n) if n else None for n in p)) if len(p) > 1 else int(p[0]) for p in parts)
            values = values[(*lead, *index)]
    except (IndexError, TypeError, ValueError):
        values = np.empty((0,) * (len(lead) + 1))
    if 0 in values.shape[len(lead) :]:
        raise ProblemError(f"draw: {name} is {describe(shape)}, with no entry {label[2]}; indices start at 0")
    return np.asarray(getattr(values, label[3])) if label[3] else values
