"""Save results as netCDF, and open them again."""

from pathlib import Path

import xarray as xr

from tunnelkit import results
from tunnelkit.errors import InputError
from tunnelkit.io.files import PathLike, as_path
from tunnelkit.io.writing import publish, staging

_HDF5 = b"\x89HDF"


def check_target(path: Path) -> None:
    """Refuse to put results in place of anything but a netCDF file."""
    if not path.exists():
        return
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_HDF5)) in (_HDF5, b""):
                return
    raise InputError(f"{path}: exists and is not a result file. Give another name, ending in .nc.")


def save_result(result: xr.Dataset | xr.DataTree, path: PathLike) -> None:
    """Write a result as compressed netCDF. An earlier file is replaced only by a whole new one."""
    if not isinstance(result, xr.Dataset | xr.DataTree):
        raise InputError(f"result: got a {type(result).__name__}. Give a Dataset or a DataTree.")
    target = as_path("path", path)
    check_target(target)
    tree = xr.DataTree(result) if isinstance(result, xr.Dataset) else result
    encoding = {
        node.path: {
            name: {"zlib": True} for name, data in node.data_vars.items() if data.size > 999
        }
        for node in tree.subtree
    }
    with staging(target.parent) as scratch:
        tree.to_netcdf(scratch / target.name, engine="h5netcdf", encoding=encoding)
        publish(scratch / target.name, target.parent)


def load_result(path: PathLike) -> xr.Dataset | xr.DataTree:
    """A saved result, in memory: a DataTree if it came from `run`, and otherwise a Dataset."""
    source = as_path("path", path)
    try:
        with xr.open_datatree(source, engine="h5netcdf", decode_timedelta=False) as opened:
            tree = opened.load()
    except (OSError, ValueError):
        problem = "is not a whole netCDF-4 file" if source.is_file() else "does not exist"
        raise InputError(f"{source}: {problem}. Give a file that tunnelkit has written.") from None
    found = tree.attrs.get("tunnelkit_format", results.FORMAT)
    if found > results.FORMAT:
        raise InputError(
            f"{source}: this result has format {found}, and this tunnelkit reads up to "
            f"{results.FORMAT}. Upgrade tunnelkit."
        )
    return tree if tree.children else tree.to_dataset()
