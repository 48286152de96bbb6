"""Read a user's own fire curve."""

import contextlib
import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from tunnelkit import results, units
from tunnelkit.curves import check_times
from tunnelkit.errors import InputError, choice, suggest, warn_all
from tunnelkit.io.files import PathLike, as_path
from tunnelkit.io.table import Table, read_table

#: Result name: its measure, and the words by which a column is known for it.
_QUANTITIES = {
    "heat_flux": (units.FLUX, "flux"),
    "gas_temperature": (units.TEMPERATURE, "temp|gas"),
    "hrr": (units.HRR_CURVE, r"hrr|release|power|^q$"),
}
# Headings are typed in any case, while "mw" and "S" mean other things to pint.
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("c", "°c", "oc", "degc", "deg_c", "celsius"), "degC"),
    **dict.fromkeys(("f", "°f", "degf", "deg_f", "fahrenheit"), "degF"),
    **dict.fromkeys(("kw/m2", "kw/m^2", "kw_m2", "kw_per_m2"), "kW/m2"),
    **dict.fromkeys(("w/m2", "w/m^2", "w_m2", "w_per_m2"), "W/m2"),
    **{unit.lower(): unit for unit in ("ms", "K", "W", "kW", "MW", "GW")},
}
_ENDINGS = "|".join(re.escape(unit) for unit in _UNITS)
_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]\s*([^)\]]+?)\s*[)\]]")
_AS_SUFFIX = re.compile(rf"(.+?)(?:[\s_,/-]+in)?[\s_,/-]+({_ENDINGS})", re.IGNORECASE)
#: s. A shorter fire with no unit of time is likely to be in minutes.
_SUSPICIOUSLY_SHORT = 400


class _Column(NamedTuple):
    number: int
    label: str
    name: str
    unit: str | None


def _is_unit(cell: str) -> bool:
    return cell.strip("()[]").lower() in _UNITS


def _headings(table: Table) -> tuple[list[str] | None, list[str] | None]:
    """The row of names and the row of units, which may come in either order or be missing."""
    numbers = table.columns
    rows = [row + [""] * (numbers[-1] + 1) for row in table.header[-2:]]

    def holds_units(row: list[str]) -> bool:
        known, blank = sum(_is_unit(row[n]) for n in numbers), sum(row[n] in "-" for n in numbers)
        return known >= 2 or known + blank == len(numbers)

    unit_row = next((row for row in rows if holds_units(row)), None)
    named = [row for row in rows if row is not unit_row]
    timed = [any(re.match("time", row[n], re.I) for n in numbers) for row in named]
    if timed == [True, False]:
        raise InputError(
            f"{table.path}: the row {' '.join(named[1]).strip()!r} under the headings holds "
            "neither numbers nor known units. Correct it or remove it."
        )
    return named[-1] if named else None, unit_row


def _columns(table: Table) -> list[_Column]:
    """Each column's name and unit, from its heading or from a row of units."""
    numbers, (name_row, unit_row) = table.columns, _headings(table)
    if (
        name_row is not None
        and sum(map(bool, name_row)) > numbers[-1] + 1
        and table.delimiter == " "
    ):
        raise InputError(
            f"{table.path}: the headings cannot be matched to the columns. Separate the columns "
            "with commas or tabs, or write each heading as one word, such as time_min."
        )
    if name_row is not None and not name_row[numbers[-1]] and table.delimiter == ",":
        line = next(line for line, cell in table.cells(numbers[-1]).items() if cell)
        raise InputError(
            f"{table.path}: line {line} has a value with no heading above it. Head its column; or, "
            "if a decimal comma has split a number, write it with a point."
        )
    columns = []
    for number in numbers:
        label = name_row[number] if name_row else ""
        match = _IN_BRACKETS.fullmatch(label) or _AS_SUFFIX.fullmatch(label)
        name, unit = match.groups() if match else (label, label if _is_unit(label) else "")
        unit = (unit_row[number].strip("()[]-") if unit_row else "") or unit
        columns.append(_Column(number, label, name, _UNITS.get(unit.lower(), unit) or None))
    return columns


def _converts(unit: str | None, target: str) -> bool:
    with contextlib.suppress(ValueError):
        return unit is not None and units.convert(1.0, unit, target) is not None
    return False


def _pick(table: Table, wanted: str | None) -> tuple[_Column, _Column]:
    """The column of time and the column of values."""
    columns = _columns(table)
    clocks = [c for c in columns if re.search("time", c.name, re.I) or _converts(c.unit, "s")]
    time = (clocks or [c for c in columns if c.name == "t"] or columns)[0]
    others = [c for c in columns if c is not time]
    labels = [c.label or f"column {c.number + 1}" for c in others]
    if wanted is not None:
        for column, label in zip(others, labels, strict=True):
            if str(wanted).lower() in (label.lower(), column.name.lower()):
                return time, column
        raise InputError(f"column: {table.path} has no {wanted!r}. {suggest(wanted, labels)}")
    likely = others if len(others) == 1 else [c for c in others if c.name.lower() == "hrr"]
    if len(likely) != 1:
        raise InputError(
            f"{table.path}: there are several columns of values: {', '.join(labels)}. "
            "Choose one with column=, or head it HRR."
        )
    return time, likely[0]


def _quantity(column: _Column, table: Table) -> str:
    """What a column holds, by its unit, or else its name; a bare column is a heat release rate."""
    for name, (measure, words) in _QUANTITIES.items():
        if _converts(column.unit, measure.unit) or (
            column.unit is None and re.search(words, column.name, re.I)
        ):
            return name
    if column.unit is None:
        return "hrr"
    raise InputError(
        f"{table.path}: the unit {column.unit!r} is not one of heat release rate, temperature or "
        'heat flux. Head the column like "HRR (MW)", or give unit=.'
    )


def read_fire_curve(
    path: PathLike,
    *,
    column: str | None = None,
    time_unit: str | None = None,
    unit: str | None = None,
    decimal: str | None = None,
) -> xr.DataArray:
    """A curve of heat release rate, gas temperature or heat flux, from a text table.

    Units are read from headings such as "time (min)" and "hrr_kw", or from a row of units as in an
    FDS file. With none, the numbers are in s and MW, or °C or kW/m² if the heading says what it is.

    Parameters
    ----------
    path
        A CSV file, or one split by semicolons, tabs or spaces.
    column
        The heading of the values, where there are several and none is "HRR".
    time_unit, unit
        Units to use in place of the file's.
    decimal
        "." or ",", for a file that leaves its decimal mark in doubt.

    Returns
    -------
    `hrr` in MW, `gas_temperature` in °C or `heat_flux` in kW/m², on `time` in s.
    """
    table = read_table(as_path("path", path))
    clock, chosen = _pick(table, column)
    chosen = chosen._replace(unit=unit or chosen.unit)
    name = _quantity(chosen, table)
    mark = table.decimal_mark() if decimal is None else choice("decimal", decimal, ".,")
    time_unit = "s" if table.is_clock(clock.number) else time_unit or clock.unit

    def read(source: _Column, given: str | None, measure: units.Measure) -> units.Array:
        values = xr.DataArray(table.numbers(source.number, mark))
        field = f"{table.path}: {source.label or f'column {source.number + 1}'}"
        try:
            return measure.array(field, values.assign_attrs(units=given) if given else values)
        except InputError as error:
            fix = "" if given else " Put the column's unit in its heading, in brackets."
            raise InputError(f"{error}{fix}") from None

    time, values = (
        read(clock, time_unit, units.TIME),
        read(chosen, chosen.unit, _QUANTITIES[name][0]),
    )
    check_times(str(table.path), time)
    caveats = []
    if time_unit is None and np.ptp(time) < _SUSPICIOUSLY_SHORT:
        caveats.append(
            f"{table.path} gives no unit of time, so the fire lasts {np.ptp(time):g} s. If those "
            'are minutes, head the column "time (min)".'
        )
    warn_all(caveats)
    inputs = {"file": table.path.name, "column": chosen.label, "unit": chosen.unit}
    attrs = results.provenance({**inputs, "time_unit": time_unit}, caveats)
    return results.data_array(name, "time", values, {"time": ("time", time)}, attrs)
