"""The keys of a problem with their places, from YAML or from Python."""

from __future__ import annotations

import numbers
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...._base.arguments import as_numbers, plain_name, unknown
from ...._base.errors import ProblemError
from ...graph.index import NotAnIndexError
from ...spaces.base import SpaceError
from ..syntax import limits
from ..syntax.parser import listed, parse
from ..syntax.tree import RefusalError, Tree


@dataclass(frozen=True, eq=False)
class Item:
    """A value as written. `where` is "file:line", or empty in Python; `path` holds the keys above it."""

    value: str | Tree | list[Item] | dict[str, Item] | None
    where: str
    path: tuple[str, ...]
    #: Whether it is a list whose items begin with dashes.
    is_dashed: bool = False

    @property
    def label(self) -> str:
        return ": ".join(key[:60] for key in self.path)

    @property
    def place(self) -> str:
        return ": ".join(part for part in (self.where, self.label) if part)

    def error(self, cause: str) -> ProblemError:
        return ProblemError(f"{self.place}: {cause}" if self.place else cause)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to whatever is refused inside."""
        try:
            yield
        except (RefusalError, SpaceError) as error:
            dashes = (
                ". A dash and a space at the start of a line begin a list item; write -x for a minus sign"
            )
            raise self.error(
                str(error) + dashes * (self.is_dashed and "must be a number" in str(error))
            ) from None
        except NotAnIndexError:
            remedy = "build it from whole numbers, loop indices and parameters with + - * // %"
            raise self.error(f"an index, a range or a count is not a whole number; {remedy}") from None
        except RecursionError:
            raise self.error("nesting is over the limit of Python's stack; write it flatter") from None

    def entries(self, known: Collection[str] | None = None) -> dict[str, Item]:
        """The value as a mapping, whose keys must be among `known` if that is given."""
        if self.value is None:
            return {}
        if not isinstance(self.value, dict):
            raise self.error("expected entries; write `name: value` lines, with a space after each colon")
        for key, item in self.value.items():
            if known is not None and key not in known:
                raise Item(None, item.where, self.path).error(unknown("key", key, known))
        return self.value

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error("expected text; write it on the key's line, in quotes if it holds a colon")
        return self.value.strip()

    def tree(self) -> Tree:
        """The value as an expression."""
        if isinstance(self.value, Tree):
            return self.value
        if isinstance(self.value, list):
            return listed([item.tree() for item in self.value])
        if isinstance(self.value, dict):
            raise self.error("expected a formula, not entries; check the indentation, or put it in quotes")
        with self.blamed():
            return parse(self.value or "")


def key_of(text: str) -> str:
    """A key without the spaces and the forms of letters that make no difference."""
    return unicodedata.normalize("NFKC" if text.isidentifier() else "NFC", " ".join(text.split()))


def remedy_for_twins(first: str, second: str) -> str:
    """For two keys that are the same."""
    if first.split() == second.split():
        return "remove one of the two"
    return f"{first} and {second} differ only in the form of a letter, and count as one name; rename one"


def _spelled(key: object) -> str:
    return key if isinstance(key, str) else plain_name(key)


def from_python(value: object, path: tuple[str, ...] = (), depth: int = 0) -> Item:
    """Strings, numbers, arrays and SymPy objects, in lists and mappings, as an item."""
    here = Item(None, "", path)
    if depth > limits.NESTING:
        raise here.error(f"nesting is over the limit of {limits.NESTING}; does the value contain itself?")
    if value is None or isinstance(value, str):
        return Item(value, "", path)
    if isinstance(value, bool | np.bool_):
        return Item(str(bool(value)).lower(), "", path)
    if isinstance(value, Mapping):
        entries: dict[str, Item] = {}
        spellings: dict[str, str] = {}
        for given, entry in value.items():
            key = key_of(", ".join(map(_spelled, given if isinstance(given, tuple) else [given])))
            first = spellings.setdefault(key, str(given))
            if key in entries:
                raise here.error(f"duplicate key {key!r}; {remedy_for_twins(first, str(given))}")
            entries[key] = from_python(entry, (*path, key), depth + 1)
        return Item(entries, "", path)
    if any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__):
        from ..from_sympy.expressions import from_sympy

        with here.blamed():
            return Item(from_sympy(value), "", path)
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        return from_python(value.tolist(), path, depth + 1)
    if isinstance(value, list | tuple):
        return Item([from_python(entry, path, depth + 1) for entry in value], "", path)
    if not isinstance(value, numbers.Number | range) and not hasattr(value, "__array__"):
        remedy = "give a string, a number, a list, an array or a SymPy expression"
        raise here.error(f"a {type(value).__name__} is not a formula; {remedy}")
    data = as_numbers(value, here.place)
    if not np.isfinite(data).all():
        raise here.error("a value is NaN or infinite; give finite numbers")
    return Item(Tree("data", value=data) if data.ndim else Tree("number", value=data.item()), "", path)
