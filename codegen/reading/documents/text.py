"""The text of a file, however an editor saved it."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ...._base.errors import ProblemError
from ..syntax import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOK_ALIKES = {
    **dict.fromkeys([0x0C, 0x85, 0xA0, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x202F, 0x205F, 0x3000], " "),
    **dict.fromkeys([0x1A, 0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF], ""),
    0x2212: "-",
}


def read_text(path: Path) -> str:
    """The file with plain spaces, newlines and minus signs."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"{path}: cannot be read ({error.strerror}); give a problem file") from None
    if len(data) > limits.FILE_BYTES:
        remedy = "pass large tables as NumPy arrays, or with --set NAME=FILE.npy"
        raise ProblemError(f"{path}: the file is over the limit of {limits.FILE_BYTES >> 20} MB; {remedy}")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        raise ProblemError(f"{path}: the file is cut off or is not text; save it again as UTF-8") from None
    lines = re.split(r"\r{0,2}\n|\r", text.translate(_LOOK_ALIKES))
    for number, line in enumerate(lines, 1):
        if re.search(r"[\x00-\x08\x0b\x0e-\x1f\x7f]", line):
            raise ProblemError(f"{path}:{number}: a control character; save the problem as plain UTF-8 text")
        if re.match(r" *\t\s*[^#\s]", line):
            raise ProblemError(f"{path}:{number}: the line is indented with a tab; indent with spaces")
    # A problem copied from a page may come with its Markdown fence.
    kept = ("" if line.startswith("```") else line.replace("\t", " ").rstrip() for line in lines)
    return "\n".join(kept) + "\n"


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    # Line by line, since a comment from another editor may be the only part that is not UTF-8.
    return "".join(map(_decode_line, data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")
