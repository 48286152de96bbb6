"""Numbers with a decimal point or comma, and with their thousands in groups."""

import math
import re
from collections.abc import Iterable

from tunnelkit.io.intake.cells import Native

#: The way out, for a number such as 1,500.
IN_DOUBT = (
    'has a mark that may be a decimal mark or may group thousands; give decimal="." or '
    'decimal=",", or save without grouping'
)

_NONE = "is not a number"
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}


def marks_of(cell: str) -> list[str]:
    """The decimal marks with which a cell is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]


def is_doubtful(cell: str) -> bool:
    """Whether a cell is one number with a decimal point and another with a comma."""
    return not isinstance(cell, Native) and bool(_DOUBTFUL.fullmatch(cell))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells leave beyond doubt."""
    typed = {c for c in cells if ("." in c or "," in c) and not isinstance(c, Native)}
    return {marks[0] for marks in map(marks_of, typed) if len(marks) == 1}


def decimal_mark(cells: Iterable[str], delimiter: str, whole: bool = False) -> str | None:
    """The mark of a file's numbers, or None if it is in doubt.

    Where no cell shows it, a point is a decimal mark in a file split by commas or spaces. Among
    `whole` numbers, a mark before three digits groups thousands if no other number lacks it.
    """
    cells = list(cells)
    if shown := marks_shown(cells):
        return shown.pop() if len(shown) == 1 else None
    doubtful = {cell[-4] for cell in cells if cell[-4:-3] in (".", ",") and is_doubtful(cell)}
    if not doubtful:
        return "."
    if whole:
        lengths = [len(cell) for cell in cells if cell.isdigit()]
        if len(doubtful) > 1 or not lengths or max(lengths) > 3:
            return None
        return "," if doubtful == {"."} else "."
    return "." if doubtful == {"."} and delimiter in (",", " ") else None


def read_number(cell: str, mark: str | None = None) -> float:
    """A cell's number. With no `mark`, the cell must show its own.

    Raises `ValueError` with the words that finish a sentence about the cell.
    """
    marks = marks_of(cell)
    if mark is None and is_doubtful(cell):
        raise ValueError(IN_DOUBT)
    if mark is None or isinstance(cell, Native):
        mark = (marks or ["."])[0]
    if mark not in marks:
        raise ValueError(f"is not a number with the decimal mark {mark!r}" if marks else _NONE)
    if not math.isfinite(number := float(cell.translate(_PLAIN[mark]))):
        raise ValueError(_NONE)
    return number
