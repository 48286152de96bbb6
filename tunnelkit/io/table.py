"""Read a table of numbers as people and spreadsheets save it."""

import csv
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tunnelkit.errors import InputError
from tunnelkit.io.files import read_text
from tunnelkit.units import Array

_LOOKS_NUMERIC = re.compile(r"[-+]?[\d.,:' ]*\d[.,]?([eE][-+]?\d+)?")
# A spreadsheet's errors start with # too.
_COMMENT = re.compile(r"\s*#(?!DIV/0|N/A|VALUE|REF|NUM|NAME|NULL)")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _grouped(mark: str) -> str:
    """A whole number in groups of three digits."""
    return rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+"


class Table(NamedTuple):
    """The rows above the numbers, and the rows of numbers by their line in the file."""

    path: Path
    delimiter: str
    header: list[list[str]]
    rows: dict[int, list[str]]

    def cells(self, column: int) -> dict[int, str]:
        """One column's cells by line."""
        return {line: row[column] if column < len(row) else "" for line, row in self.rows.items()}

    @property
    def columns(self) -> list[int]:
        """The columns that are not empty."""
        width = max(len(row) for row in self.rows.values())
        return [column for column in range(width) if any(self.cells(column).values())]

    def is_clock(self, column: int) -> bool:
        """Whether a column is written as hours:minutes:seconds."""
        return all(_CLOCK.fullmatch(cell) for cell in self.cells(column).values())

    def decimal_mark(self) -> str:
        """ "." or ",". A file in which 1,500 could be either number is refused."""
        cells = [
            (line, cell)
            for line, row in self.rows.items()
            for cell in row
            if _LOOKS_NUMERIC.fullmatch(cell) and re.search("[.,]", cell)
        ]
        for _, cell in cells:
            mark = cell[max(cell.rfind("."), cell.rfind(","))]
            if cell.count(mark) == 1 and not re.fullmatch(_grouped(mark), cell):
                return mark
        for line, cell in cells:
            if "," in cell or self.delimiter == ";":
                raise InputError(
                    f"{self.path}: line {line}: the mark in {cell!r} may be a decimal mark or may "
                    'group thousands. Give decimal="." or decimal=",", or save without grouping.'
                )
        return "."

    def numbers(self, column: int, decimal: str) -> Array:
        """One column's values; clock times in seconds."""
        cells = self.cells(column)
        if self.is_clock(column):
            return np.array([cell.split(":") for cell in cells.values()], float) @ [3600, 60, 1]
        grouping = ("," if decimal == "." else ".") + "' "
        values = []
        for line, cell in cells.items():
            whole, mark, rest = cell.partition(decimal)
            if re.fullmatch(_grouped(grouping), whole):
                whole = re.sub(f"[{grouping}]", "", whole)
            plain = f"{whole}.{rest}" if mark else whole
            if not _NUMBER.fullmatch(plain) or (decimal == "," and "." in whole):
                problem = f"{cell!r} is not a number" if cell else "the cell is empty"
                raise InputError(
                    f"{self.path}: line {line}, column {column + 1}: {problem}. "
                    "Correct it or remove the row."
                )
            values.append(float(plain))
        return np.array(values)


def _split(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [" ".join(cell.replace("−", "-").split()) for cell in cells]


def _is_data(cells: list[str]) -> bool:
    return sum(bool(_LOOKS_NUMERIC.fullmatch(cell)) for cell in cells) >= 2


def read_table(path: Path) -> Table:
    """A table split by semicolons, tabs, commas, bars or spaces. Blank and # lines are skipped."""
    # Only labels can hold other characters than ASCII, so the code page cannot change a number.
    text = unicodedata.normalize("NFKC", read_text(path, fallback="cp1252"))
    lines = dict(enumerate(text.split("\n"), 1))
    lines = {n: line for n, line in lines.items() if line.strip(' \t;,|"\x1a')}
    body = {n: line for n, line in lines.items() if not _COMMENT.match(line)}
    for delimiter in ";\t|, ":
        split = {n: _split(line.strip(" "), delimiter) for n, line in body.items()}
        data = [n for n, cells in split.items() if _is_data(cells)]
        if len(data) >= 2:
            break
    else:
        raise InputError(
            f"{path}: found no table. It needs at least two rows of two plain numbers, a time "
            "and a value, with any units in the headings."
        )
    # Rows just above with a number in one of the table's columns belong to it, so that a damaged
    # first row is reported and not taken for a heading.
    numeric = [n for n, cell in enumerate(split[data[0]]) if _LOOKS_NUMERIC.fullmatch(cell)]
    start = data[0]
    for line in reversed([n for n in split if n < start]):
        if not any(_LOOKS_NUMERIC.fullmatch(c) for n, c in enumerate(split[line]) if n in numeric):
            break
        start = line
    above = [n for n in body if n < start] or [n for n in lines if n < start]
    header = [_split(lines[n].lstrip("# "), delimiter) for n in above]
    return Table(path, delimiter, header, {n: cells for n, cells in split.items() if n >= start})
