"""One cell: its text, and what kind of thing it holds."""

import re
import unicodedata
from typing import Any, Self

#: What stands for a missing value, in lower case.
MISSING = frozenset(
    ("", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none")
)

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff")) | dict.fromkeys(
    map(ord, "\xa0\u2009\u202f\u3000"), " "
)
#: Full-width forms, the minus sign, and the apostrophe that groups Swiss digits.
_ASCII = {n + 0xFEE0: n for n in range(0x21, 0x7F)} | {ord("−"): ord("-")}
_SWISS = re.compile(r"(?<=\d)\u2019(?=\d{3})")
# A spreadsheet's errors start with # too, and so does a number in too narrow a column.
_COMMENT = re.compile(r"#(?!N/A|NV$|[A-Z/0]{3,}[!?]|#{2,}$)")
_VALUE = re.compile(r"[-+]?[.,]?\d")


class Native(str):
    """The text of a workbook's number, date or time, in a spelling that leaves no doubt."""

    value: Any

    def __new__(cls, text: str, value: Any) -> Self:
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


def tidy(text: str) -> str:
    """A cell without its padding, and with plain digits, signs and spaces."""
    if not text.isascii():
        text = _SWISS.sub("'", unicodedata.normalize("NFC", text).translate(_INVISIBLE))
        if (folded := text.translate(_ASCII)).isascii():
            text = folded
    return text.strip()


def plain(text: object) -> str:
    """Text as lower-case words, without its punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(text)).casefold()))


def heading_text(cell: str) -> str:
    """A heading on one line, with m² as m2."""
    return " ".join(unicodedata.normalize("NFKC", cell).replace("−", "-").split())


def heading_name(cell: str) -> str:
    """A heading in lower case, with single spaces between its words."""
    return heading_text(cell.replace("_", " ")).lower()


def is_value(cell: str) -> bool:
    """Whether a cell starts as a number, a date or a time does."""
    return bool(_VALUE.match(cell))


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with #."""
    first = cells[0]
    return first[:1] == "#" and bool(_COMMENT.match(first) or not any(cells[1:]))


def trimmed(cells: list[str]) -> list[str]:
    """A row without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]
