"""The look of the operator's template. This module imports openpyxl, so import it late."""

from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from tunnelkit.io.template_fields import ANSWER, DATE, LIST, SHARE, TEXT, UNITS, Field

_WRAP = Alignment(wrap_text=True, vertical="top")
_RULE = Side(style="thin", color="D9D9D9")
_HEADING = {
    "font": Font(bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor="1F4E79"),
    "alignment": _WRAP,
}
_HINT = {"font": Font(italic=True, color="666666", size=9), "alignment": _WRAP}
_ENTRY = {
    "fill": PatternFill("solid", fgColor="FFF9DB"),
    "border": Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE),
}
# Shares are shown as per cent, so that a typed 80 and a typed 80 % are the same.
_FORMATS = {DATE: "yyyy-mm-dd hh:mm", SHARE: "0.0#%", TEXT: "@", LIST: "@"}
_YELLOW_ROWS = 25


def _write(sheet: Any, row: int, column: int, value: Any, style: Mapping[str, Any]) -> Any:
    cell = sheet.cell(row, column)
    if isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) or None
        cell.data_type = "s"  # never a formula
        # Nor does it become one when the cell is edited.
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    else:
        cell.value = value
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell


def _entry(field: Field) -> dict[str, Any]:
    return {**_ENTRY, "number_format": _FORMATS.get(field.unit, "General")}


def _options(field: Field) -> tuple[str, ...]:
    return ("yes", "no") if field.unit == ANSWER else field.options


class Book:
    """A workbook that starts with a sheet of `paragraphs`."""

    def __init__(self, paragraphs: Sequence[str]) -> None:
        self.book = Workbook()
        sheet = self.book.worksheets[0]
        sheet.title = "Read me"
        sheet.column_dimensions["A"].width = 110
        for row, text in enumerate(paragraphs, 1):
            font = Font(bold=True, size=14) if row == 1 else Font()
            _write(sheet, row, 1, text, {"alignment": _WRAP, "font": font})
            sheet.row_dimensions[row].height = 22 + 15 * (len(text) // 110)

    def _offer(self, sheet: Any, cells: str, options: Sequence[str], only: bool) -> None:
        """A drop-down list, which refuses other answers if these are the `only` ones."""
        if options:
            listed = f'"{",".join(options)}"'
            rule = DataValidation("list", formula1=listed, allow_blank=True, showErrorMessage=only)
            rule.add(cells)
            sheet.add_data_validation(rule)

    def questions(
        self, name: str, groups: Mapping[str, Sequence[Field]], values: Mapping[str, Any]
    ) -> None:
        """A sheet with a row for each question."""
        sheet = self.book.create_sheet(name)
        widths = {"Item": 34, "Value": 34, "Unit": 9, "Guidance": 52, "Key": 36}
        for column, (heading, width) in enumerate(widths.items(), 1):
            _write(sheet, 1, column, heading, _HEADING)
            sheet.column_dimensions[get_column_letter(column)].width = width
        sheet.freeze_panes = "A2"
        row = 1
        for title, group in groups.items():
            row += 1
            _write(sheet, row, 1, title, {"font": Font(bold=True, color="1F4E79")})
            for field in group:
                row += 1
                _write(sheet, row, 1, field.label, {"alignment": Alignment(indent=1)})
                _write(sheet, row, 2, values[field.key], _entry(field))
                self._offer(sheet, f"B{row}", _options(field), field.unit != TEXT)
                if field.unit in UNITS:
                    _write(sheet, row, 3, field.unit, _ENTRY)
                    self._offer(sheet, f"C{row}", UNITS[field.unit][1], False)
                _write(sheet, row, 4, field.guidance, _HINT)
                _write(sheet, row, 5, field.key, _HINT)

    def table(
        self,
        name: str,
        columns: Sequence[Field],
        rows: Sequence[Sequence[Any]],
        spare: int = 100,
        width: int = 15,
    ) -> None:
        """A sheet with guidance over its headings. Drop-down lists run on for `spare` rows."""
        sheet = self.book.create_sheet(name)
        sheet.freeze_panes = "B3"
        sheet.row_dimensions[1].height, sheet.row_dimensions[2].height = 50, 46
        for column, field in enumerate(columns, 1):
            letter, style = get_column_letter(column), _entry(field)
            _write(sheet, 1, column, field.guidance, _HINT)
            _write(sheet, 2, column, field.label, _HEADING)
            sheet.column_dimensions[letter].width = 22 if field.unit in (TEXT, DATE) else width
            sheet.column_dimensions[letter].number_format = style["number_format"]
            cells = f"{letter}3:{letter}{len(rows) + spare + 2}"
            self._offer(sheet, cells, _options(field), field.unit != TEXT)
            for row in range(len(rows) + _YELLOW_ROWS):
                _write(sheet, row + 3, column, None, style)
        for row, values in enumerate(rows, 3):
            for column, value in enumerate(values, 1):
                _write(sheet, row, column, value, {})
