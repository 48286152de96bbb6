"""Paths, and the text of a file."""

import codecs
import os
from pathlib import Path

from tunnelkit.errors import InputError

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(field: str, path: object) -> Path:
    """`path` as a Path, with ~ expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{field}: got a {type(path).__name__}. Give the path of a file.")
    return Path(path).expanduser()


def read_text(path: Path, fallback: str | None = None) -> str:
    """A text file in UTF-8 or as its byte-order mark says, or failing that in `fallback`."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw:
        raise InputError(f"{path}: this is not a plain text file. Save it as text, in UTF-8.")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        if fallback is None:
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}: line {line} is not UTF-8. Save the file as UTF-8.") from None
        text = raw.decode(fallback, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
