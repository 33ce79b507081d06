"""A YAML file as items. Every scalar stays text, so `1e-3`, `no` and `010` are never reinterpreted."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from ...._base.errors import Notice, ProblemError
from ..syntax import limits
from .document import Item, key_of, remedy_for_twins
from .quoting import protect
from .text import read_text

_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")}
#: The keys under which a sign makes no difference, or has no place.
_LISTS = (("constraints",), ("methods",))


def from_file(path: Path) -> Item:
    """The one document of a file."""
    text = protect(read_text(path))
    try:
        with warnings.catch_warnings(action="ignore"):
            composer = _Composer(str(path), YAML(typ="base", pure=True).parse(text))
            document = composer.document()
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise _explain(error, path, text) from None
    for notice in composer.notices:
        warnings.warn(notice, Notice, stacklevel=3)
    return document


def _whole_letters(text: str) -> str:
    """JSON escapes a rare letter as two halves."""
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _explain(error: Exception, path: Path, text: str) -> ProblemError:
    problem = str(getattr(error, "problem", None) or getattr(error, "reason", None) or error)
    context = str(getattr(error, "context", ""))
    unclosed = "flow" in context or "quoted" in context or "simple key" in context
    mark = getattr(error, "context_mark" if unclosed else "problem_mark", None)
    line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
    remedy = "check the indentation, and if the value is a formula or holds a colon, put it in quotes"
    if re.search(r"(?m)^( *)- .*\n\1[+*/].*\Z", "\n".join(text.split("\n")[: line + 1])):
        remedy = "a dash and a space begin a list item, so write the minus sign above with no space after it"
    elif "simple key" in context:
        remedy = "write `key: value`, with a space after the colon"
    elif unclosed:
        remedy = "close the bracket or quote, and if the value is a formula, put it in quotes"
    elif line and re.fullmatch(r"[\w, ]+:\S.*", text.split("\n")[line - 1]):
        line, remedy = line - 1, "put a space after the colon"
    return ProblemError(f"{path}:{line + 1}: this is not valid YAML ({problem[:100]}); {remedy}")


class _Composer:
    def __init__(self, file: str, stream: Iterator[Any]) -> None:
        self.file, self.stream = file, stream
        self.anchors: dict[str, list[Any]] = {}
        self.seen: list[Any] = []
        self.replay: list[Any] = []
        self.characters = 0
        self.notices: list[str] = []

    def take(self) -> Any:
        """The next event, with aliases written out."""
        event = self.replay.pop() if self.replay else next(self.stream)
        here = Item(None, self.where(event), ())
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise here.error(f"*{event.anchor} names no anchor above; for a formula, put it in quotes")
            self.replay = self.anchors[event.anchor][::-1]
            return self.take()
        self.seen.append(event)
        self.characters += len(getattr(event, "value", ""))
        if len(self.seen) > limits.ITEMS or self.characters > limits.FILE_BYTES:
            limit = f"{limits.ITEMS:,} items and {limits.FILE_BYTES >> 20} MB"
            raise here.error(f"with aliases written out, the file is over the limit of {limit}; shorten it")
        return event

    def where(self, event: Any) -> str:
        return f"{self.file}:{event.start_mark.line + 1}"

    def document(self) -> Item:
        found = []
        while not isinstance(event := self.take(), events.StreamEndEvent):
            if isinstance(event, events.NodeEvent):
                found.append(self.item(event, self.where(event), (), 0))
        found = [item for item in found if item.value is not None]
        if len(found) > 1:
            raise found[1].error("a second document begins here; keep one problem in a file")
        if not found:
            raise ProblemError(f"{self.file}:1: the file is empty; `lie-dg examples` has some to start from")
        return found[0]

    def item(self, event: Any, where: str, path: tuple[str, ...], depth: int) -> Item:
        here, first = Item(None, where, path), len(self.seen) - 1
        if depth > limits.NESTING:
            raise Item(None, where, path[:2]).error(
                f"nesting is over the limit of {limits.NESTING}; flatten it"
            )
        if event.tag is not None and str(event.tag) not in _TAGS:
            raise here.error(f"the tag {event.tag} has no meaning here; remove it")
        is_dashed = False
        value: str | list[Item] | dict[str, Item] | None
        if isinstance(event, events.ScalarEvent):
            value = None if not event.style and event.value in ("", "~") else _whole_letters(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = []
            while not isinstance(inner := self.take(), events.SequenceEndEvent):
                value.append(self.item(inner, self.where(inner), path, depth + 1))
            is_dashed = not event.flow_style and path[-1:] not in _LISTS
            if is_dashed and len(value) == 1 and isinstance(text := value[0].value, str) and text[:1] != "[":
                reading = f"the dash is read as the mark of a list, so the value is [{text[:60]}]"
                remedy = f"for a minus sign write -{text[:20]} with no space, and for a list, brackets"
                self.notices.append(f"{value[0].place}: {reading}; {remedy}")
        else:
            value = self.mapping(path, depth)
        if event.anchor:
            self.anchors[event.anchor] = self.seen[first:]
        return Item(value, where, path, is_dashed)

    def mapping(self, path: tuple[str, ...], depth: int) -> dict[str, Item]:
        entries: dict[str, Item] = {}
        merged: dict[str, Item] = {}
        spellings: dict[str, str] = {}
        while not isinstance(event := self.take(), events.MappingEndEvent):
            here = Item(None, self.where(event), path)
            if not isinstance(event, events.ScalarEvent):
                raise here.error("a key must be a name; if this is a formula, put it in quotes")
            key = key_of(spelled := _whole_letters(event.value))
            if key == "<<":
                given = self.item(self.take(), here.where, path, depth + 1)
                for source in given.value if isinstance(given.value, list) else [given]:
                    merged = source.entries() | merged
                continue
            if key in entries:
                remedy = remedy_for_twins(spellings[key], spelled)
                raise here.error(f"duplicate key {key!r}, first at {entries[key].where}; {remedy}")
            spellings[key] = spelled
            entries[key] = self.item(self.take(), here.where, (*path, key), depth + 1)
        return merged | entries
