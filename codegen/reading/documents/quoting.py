"""Quotes around the formulas that YAML would split or reject.

To YAML, `[atan2(a, b), 0]` has three items, and `[x[0], 1]` and `[[0, -1], [1, 0]] / k` are errors. With
quotes they reach the expression parser whole. Every line keeps its number.
"""

from __future__ import annotations

import re

#: Brackets deeper than any key of a problem are left to YAML.
_DEPTH = 8
# An unclosed quote matches too, or each one would be scanned to the end in vain.
_QUOTED = r""""(?:[^"\\]|\\.)*+"?|'(?:[^']|'')*+'?"""
_HEAD = re.compile(
    r"(?P<indent> *)(?P<dashes>(?:-(?: +|$))*)"
    rf"""(?P<key>(?:{_QUOTED}|[^\s\[{{"'#][^#:]*):(?: +|$))?(?:&\S+(?: +|$))?"""
)
_PIECE = re.compile(rf"{_QUOTED}|(?<!\S)#.*|[^\"'#]+|.")
_COMMENT = re.compile(r"(?<!\S)#.*")
_MARK = re.compile(rf"{_QUOTED}|[][(){{}},]|:(?=[\s\[{{]|$)")


def protect(text: str) -> str:
    """`text` with such formulas quoted."""
    lines, result, at, parent = text.split("\n"), [], 0, -1
    is_prose = False
    while at < len(lines):
        head = _HEAD.match(lines[at])
        assert head is not None
        if head["key"]:
            parent, is_prose = head.start("key"), head["key"].startswith(("name:", "description:"))
        elif head["dashes"]:
            parent = head.start("dashes") + head["dashes"].rindex("-")
        rest, stop = lines[at][head.end() :], at + 1
        if rest.startswith(("[", "{", "- ")):
            value, stop = _gather(lines, at, rest, parent)
            result.append(head[0] + _value(value, 0))
        else:
            if rest and not rest.startswith(("#", "---", "%")):
                while stop < len(lines) and _continues(lines[stop], parent):
                    stop += 1
            is_formula = stop > at + 1 and not (is_prose or rest.startswith(("'", '"')))
            # YAML lets no comment stand within a value, or takes it for a part of it.
            result += [_COMMENT.sub("", line) if is_formula else line for line in lines[at:stop]]
        at = stop
    return "\n".join(result)


def _continues(line: str, parent: int) -> bool:
    return not line or len(line) - len(line.lstrip(" ")) > parent


def _gather(lines: list[str], at: int, rest: str, parent: int) -> tuple[str, int]:
    """The value that begins with `rest`, without comments, and the line after it."""
    parts, depth = [], 0
    while True:
        pieces = [piece for piece in _PIECE.findall(rest) if piece[0] != "#" or len(piece) == 1]
        code = "".join(piece for piece in pieces if piece[0] not in "\"'")
        depth += sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        parts.append("".join(pieces).removesuffix(" #"))
        at += 1
        if at == len(lines):
            break
        rest = lines[at]
        head = _HEAD.match(rest)
        keyed = head is not None and head["key"] and not parts[0].startswith("{")
        if keyed or (depth <= 0 and not _continues(rest, parent)):
            break
    return "\n".join(parts), at


def _value(text: str, depth: int) -> str:
    core = text.strip()
    if not core or core[0] in "\"'*&!" or depth > _DEPTH:
        return text
    if core[0] == "{":
        inner = "{" + ",".join(_entries(core[1:-1], depth)) + "}" if core[-1] == "}" else core
    elif core[0] == "[" and re.search(r"[\"'{]|[\[,]\s*[*&!]", core):
        inner = core
        if core[-1] == "]":
            inner = (
                "["
                + ",".join(_value(part, depth + 1) for part in split_outside_brackets(core[1:-1], ","))
                + "]"
            )
    else:
        inner = "'" + core.replace("'", "''") + "'"
    start = len(text) - len(text.lstrip())
    return text[:start] + inner + text[start + len(core) :]


def _entries(text: str, depth: int) -> list[str]:
    """The entries of a flow mapping. A comma may also lie within a key, as in `q, p`, or within a number."""
    entries: list[list[str]] = []
    names: list[str] = []
    for part in split_outside_brackets(text, ","):
        key, *value = split_outside_brackets(part, ":")
        if value:
            entries.append([",".join([*names, key]), ":".join(value)])
            names = []
        elif entries and part[:1].isdigit():
            entries[-1].append(part)
        else:
            names.append(part)
    return [
        f"{_value(key, depth + 1)}: {_value(','.join(rest), depth + 1)}" for key, *rest in entries
    ] + names


def split_outside_brackets(text: str, sign: str) -> list[str]:
    """`text` cut at each `sign` outside brackets and quotes."""
    parts, start, depth = [], 0, 0
    for found in _MARK.finditer(text):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if found[0] == sign and not depth:
            parts.append(text[start : found.start()])
            start = found.end()
    return [*parts, text[start:]]
