"""Numbers and names as a caller gives them."""

from __future__ import annotations

import cmath
import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats
from .errors import ProblemError

_NUMBERS = frozenset([float, int, np.float64])


def unknown(kind: str, name: str, known: Iterable[str], otherwise: str = "") -> str:
    """The cause and remedy for a name that is not among `known`."""
    names = list(known)
    folded = {other.casefold(): other for other in names}
    near = difflib.get_close_matches(name[:60].casefold(), folded, n=1)
    choices = f"choose from {', '.join(names[:20])}" if names else "there are none"
    remedy = f"did you mean {folded[near[0]]!r}?" if near else otherwise or choices
    return f"unknown {kind} {name[:60]!r}; {remedy}"


def plain_name(symbol: Any) -> str:
    r"""The name of a SymPy object: q(t) is q, its derivative q_dot, and \theta_{1} is theta_1."""
    text = str(symbol).strip()
    if found := re.fullmatch(r"Derivative\((.+)\(t\), t\)", text):
        return plain_name(found[1]) + "_dot"
    if found := re.fullmatch(r"\\dot\{(.+)\}(.*)", text):
        return plain_name(found[1] + found[2]) + "_dot"
    text = text if isinstance(symbol, str) else text.removesuffix("(t)")
    if re.search(r"[\\{^]", text) or (not isinstance(symbol, str) and "'" in text):
        text = re.sub(r"\\(math[a-z]+|text[a-z]*|boldsymbol|rm)\b", "", text.replace("'", "_prime"))
        text = re.sub(r"[\W_]+", "_", text).strip("_")
    return unicodedata.normalize("NFKC", text)


def describe(shape: tuple[int, ...]) -> str:
    """A shape in words."""
    if len(shape) < 2:
        return f"a vector of {shape[0]}" if shape else "a number"
    return f"a {' x '.join(map(str, shape))} {'matrix' if len(shape) == 2 else 'array'}"


def plain_floats(value: Any) -> Floats | None:
    """A copy as doubles if `value` is a number, or an array, a list or rows of numbers. Otherwise None."""
    kind = type(value)
    if kind is list or kind is tuple:
        plain = _NUMBERS.issuperset(map(type, value)) or all(
            type(row) is list and _NUMBERS.issuperset(map(type, row)) for row in value
        )
    else:
        plain = kind in _NUMBERS or (kind is np.ndarray and value.dtype.char in "dl")
    try:
        return np.array(value, np.float64, order="C") if plain else None
    except (OverflowError, ValueError):
        return None


def all_finite(value: Floats) -> bool:
    # NumPy takes microseconds to start.
    return all(map(cmath.isfinite, value.flat)) if value.size < 32 else bool(np.isfinite(value).all())


def as_numbers(value: Any, place: str) -> NDArray[Any]:
    """A copy of `value` as an array of doubles, or of complex numbers if it holds any."""
    try:
        return as_floats(value, place)
    except ProblemError:
        with suppress(TypeError, ValueError, OverflowError), warnings.catch_warnings(action="ignore"):
            given = np.asarray(value)
            is_plain = given.dtype.kind == "O" and not any(
                v is None or isinstance(v, str) for v in given.flat
            )
            if (given.dtype.kind == "c" or is_plain) and not np.ma.is_masked(value):
                return np.array(given, dtype=np.complex128, order="C")
        raise


def as_floats(value: Any, place: str) -> Floats:
    """A copy of `value` as an array of doubles."""
    if (plain := plain_floats(value)) is not None:
        return plain
    try:
        with warnings.catch_warnings(action="ignore"):
            given = np.asarray(value)
            missing = np.ma.is_masked(value) or (given.dtype.kind == "O" and None in given.ravel().tolist())
            # NumPy would drop the imaginary part of its own scalars.
            is_complex = given.dtype.kind == "O" and any(
                isinstance(v, np.complexfloating) for v in given.flat
            )
            if given.dtype.kind in "biufO" and not (missing or is_complex):
                return np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise ProblemError(
        f"{place}: the value is not an array of real numbers; give numbers, in rows of one length"
    )
