"""Read a study file, and write a starter."""

import tomllib
from pathlib import Path
from typing import Any

from tunnelkit._resources import bundled_studies
from tunnelkit.errors import InputError, suggest
from tunnelkit.io.closure_log import with_log
from tunnelkit.io.files import PathLike, as_path, read_text
from tunnelkit.io.fire_curve import read_fire_curve
from tunnelkit.io.template import read_template
from tunnelkit.io.wind import with_wind
from tunnelkit.io.writing import write_new
from tunnelkit.study.study import Study

_STARTER = Path(__file__).with_name("starter.toml")


def find_study(name_or_path: PathLike) -> Path:
    """The file meant by a path, a folder that holds `study.toml`, or a bundled name."""
    path, bundled = as_path("study", name_or_path), bundled_studies()
    for candidate in (path, path / "study.toml"):
        if candidate.is_file():
            return candidate
    if str(name_or_path) in bundled:
        return bundled[str(name_or_path)]
    advice = "Check the path." if path.suffix else suggest(name_or_path, bundled)
    raise InputError(
        f"study: {str(name_or_path)!r} is neither a file nor a bundled study. {advice}"
    )


def _with_curve(tables: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The tables, with a fire curve's file replaced by its points, so the study stands alone."""
    fire = tables.get("fire")
    if not isinstance(fire, dict) or not isinstance(fire.get("curve"), str):
        return tables
    try:
        curve = read_fire_curve(folder / Path(fire["curve"]).expanduser())
    except InputError as error:
        raise InputError(f"fire.curve: {error}") from None
    return {**tables, "fire": {**fire, "curve": curve}}


def load_study(name_or_path: PathLike) -> Study:
    """A checked study, from a TOML file or a filled-in template, or by name, as "fort-pitt".

    Raises `InputError` with a line for each problem in the file.
    """
    path = find_study(name_or_path)
    if path.suffix.lower() == ".xlsx":
        return read_template(path)
    text = read_text(path)
    try:
        tables = tomllib.loads(text)
        for read_named_files in (_with_curve, with_log, with_wind):
            tables = read_named_files(tables, path.parent)
        return Study(**tables)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Text, and any value with a unit, goes in straight "
            'quotes, as in length = "1.1 km"; decimals take a point.'
        ) from None
    except InputError as error:
        problems = "".join(f"\n  {line}" for line in str(error).splitlines())
        raise InputError(f"{path}:{problems}") from None


def write_starter(path: Path) -> None:
    """Write a commented study that runs as it is. An existing file is never replaced."""
    write_new(path, _STARTER.read_bytes())
