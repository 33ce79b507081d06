"""The words of an expression."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from .dialects import REMEDIES
from .tree import RefusalError

# What a formula picks up when it is pasted from a paper.
_PASTED = {
    **dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63, 0xFF0D], "-"),
    **dict.fromkeys([0xB7, 0x2217, 0x22C5], "*"),
    **dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""),
    **dict.fromkeys([0xF7, 0x2044, 0x2215], "/"),
    0x2264: "<=",
    0x2265: ">=",
    0x2260: "!=",
}
_RAISED = re.compile("\u207b?[\u2070\xb9\xb2\xb3\u2074-\u2079]+")
_FRACTION = re.compile(r"(?<![\w.])([0-9]*)([\xbc-\xbe\u2150-\u215e])")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_LETTER = r"[\w\u0300-\u036f\u20d0-\u20ff]"
_TOKEN = re.compile(
    rf"(?P<number>(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+|[dD][-+]?[0-9]+\b)?(?:[jJ]\b)?)"
    rf"|(?P<name>[^\W\d]{_LETTER}*)"
    r"|(?P<sign>\*\*|//|<=|>=|==|!=|\.(?:\*\*|[*/^])|[-+*/@%^<>()\[\],:.\u221a\u221b])"
    r"|(?P<other>\S)"
)


class Token(NamedTuple):
    kind: str  # "number", "name", "sign" or "end"
    text: str
    start: int
    stop: int


def plain(text: str) -> str:
    """`text` with pasted signs and raised digits spelled in ASCII."""
    if text.isascii():
        return text
    raised = _RAISED.sub(lambda found: "**" + unicodedata.normalize("NFKC", found[0]), text)
    raised = _FRACTION.sub(
        lambda found: f"({found[1] or 0} + {unicodedata.normalize('NFKC', found[2])})", raised
    )
    return raised.translate(_PASTED)


def name_of(text: str) -> str:
    """The name that `text` declares. Letters that look alike are one name."""
    name = unicodedata.normalize("NFKC", text.strip())
    if not name.isidentifier() or not re.fullmatch(rf"[^\W\d]{_LETTER}*", plain(text.strip())):
        raise RefusalError(f"{text[:60]!r} is not a name; use letters, digits and _, beginning with a letter")
    return name


def tokens(text: str) -> list[Token]:
    """The tokens of a `plain` text, closed by one of the kind "end"."""
    result = []
    for found in _TOKEN.finditer(text):
        kind, word = str(found.lastgroup), found[0]
        if kind == "other":
            remedy = REMEDIES.get(word, "write what it stands for with + - * / ** and the functions")
            raise RefusalError(f"{word!r} has no meaning in a formula; {remedy}")
        result.append(Token(kind, name_of(word) if kind == "name" else word, *found.span()))
    return [*result, Token("end", "", len(text), len(text))]
