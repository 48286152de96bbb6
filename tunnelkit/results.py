"""The vocabulary of result variables, and the provenance that every result carries."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr
from pydantic import BaseModel

from tunnelkit._version import __version__
from tunnelkit.errors import InputError

#: The version of the result file's layout.
FORMAT = 1

_LARGEST = 8e9

_MESH = "of the flame element"

#: Name: (units, long_name).
VOCABULARY = {
    # Dimensions
    "x": ("m", "distance from the fire, positive downstream"),
    "s": ("m", "distance along the liner from the crown"),
    "y": ("m", "distance from the centre line"),
    "z": ("m", "height above the road"),
    "depth": ("m", "depth below the original concrete face"),
    "time": ("s", "time from ignition"),
    "sample": ("1", "sample number"),
    "task": ("1", "repair task"),
    "scenario": ("1", "scenario"),
    "statistic": ("1", "statistic over the samples"),
    "bound": ("1", "estimate, and its 95 % confidence interval"),
    # Fire
    "hrr": ("MW", "heat release rate"),
    "peak_hrr": ("MW", "peak heat release rate, after any suppression"),
    "energy": ("GJ", "calorific content of the fuel"),
    "heat_released": ("GJ", "heat released by the fire"),
    "reduction": ("1", "share of the heat release rate removed by fixed fire fighting"),
    "gas_temperature": ("degC", "gas temperature"),
    "critical_velocity": ("m/s", "critical velocity"),
    # Flame
    "area": ("m2", f"area {_MESH}"),
    "emissive_power": ("kW/m2", f"emissive power {_MESH}"),
    "centre": ("m", f"centre {_MESH}"),
    "normal": ("1", f"outward normal {_MESH}"),
    "axis": ("1", "direction"),
    "pool_diameter": ("m", "effective diameter of the equivalent diesel pool"),
    "semi_major": ("m", "half length of the pool's elliptical footprint"),
    "semi_minor": ("m", "half width of the pool's elliptical footprint"),
    "free_height": ("m", "height of the flame if there were no ceiling"),
    "tilt": ("degree", "tilt of the flame from the vertical"),
    "drag": ("m", "length by which the flame's base trails the pool"),
    "tip": ("m", "distance of the flame's tip downstream of the fire"),
    # Flux
    "total": ("kW/m2", "total heat flux"),
    "radiative": ("kW/m2", "radiative heat flux"),
    "convective": ("kW/m2", "convective heat flux"),
    "heat_flux": ("kW/m2", "heat flux"),
    "peak_heat_flux": ("kW/m2", "peak heat flux on the hottest panel"),
    # Liner
    "temperature": ("degC", "concrete temperature"),
    "surface_temperature": ("degC", "temperature of the exposed face"),
    "peak_temperature": ("degC", "highest concrete temperature"),
    "reinforcement_temperature": ("degC", "reinforcement temperature"),
    "peak_reinforcement_temperature": ("degC", "highest reinforcement temperature"),
    "peak_concrete_temperature": ("degC", "highest temperature of the concrete face"),
    "spall_depth": ("m", "depth lost to spalling"),
    "final_spall_depth": ("m", "greatest depth lost to spalling"),
    "depth_300": ("m", "greatest depth that reached 300 degC or spalled"),
    "damage": ("1", "damage class: 0 superficial, 1 moderate, 2 heavy"),
    "moisture": ("1", "moisture content of the concrete, by weight"),
    "conductivity_quantile": ("1", "quantile of the concrete's conductivity"),
    "heat_capacity_quantile": ("1", "quantile of the concrete's heat capacity"),
    # Repair
    "panel_area": ("m2", "area of the liner panel"),
    "moderate_area": ("m2", "area of moderate damage"),
    "heavy_area": ("m2", "area of heavy damage"),
    "spalled_area": ("m2", "area that spalled"),
    "deep_removal_volume": ("m3", "unsound concrete behind the standard depth of removal"),
    "damaged_length": ("m", "length of tunnel with damage"),
    "task_time": ("h", "one crew's working time on the task"),
    "repair_time": ("h", "one crew's working time"),
    "closure_time": ("h", "calendar time for the repair"),
    "repair_time_statistics": ("h", "statistics of one crew's working time"),
    "closure_time_statistics": ("h", "statistics of the calendar time for the repair"),
}

Variables = Mapping[str, tuple[Any, Any]]


def described(name: str) -> dict[str, str]:
    """The attributes of the variable `name`."""
    unit, long_name = VOCABULARY[name]
    return {"units": unit, "long_name": long_name}


def dataset(variables: Variables, coords: Variables, attrs: Mapping[str, Any]) -> xr.Dataset:
    """A labelled result, from (dimensions, values) by name."""

    def label(group: Variables) -> dict[str, Any]:
        return {name: (dims, data, described(name)) for name, (dims, data) in group.items()}

    return xr.Dataset(label(variables), coords=label(coords), attrs=attrs)


def data_array(
    name: str, dims: Any, values: Any, coords: Variables, attrs: Mapping[str, Any]
) -> xr.DataArray:
    """A labelled result of one variable."""
    return dataset({name: (dims, values)}, coords, {})[name].assign_attrs(attrs)


def check_size(size: float, fix: str) -> None:
    """Refuse a result of `size` bytes that is too large to hold, before any work is done."""
    if size > _LARGEST:
        raise InputError(
            f"samples: the result would take {size / 1e9:.0f} GB, and the limit is "
            f"{_LARGEST / 1e9:.0f} GB. {fix}"
        )


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"cannot record a {type(value).__name__}")


def provenance(
    inputs: Mapping[str, Any], caveats: Iterable[str] = (), **names: str | float
) -> dict[str, Any]:
    """Attributes that survive netCDF: the version, the inputs as JSON, and a caveat per line."""
    return {
        "tunnelkit_version": __version__,
        "tunnelkit_format": FORMAT,
        **names,
        "inputs": json.dumps(inputs, default=_plain),
        "caveats": "\n".join(caveats),
    }
