"""The air velocity that just stops smoke from spreading upstream of a fire."""

import numpy as np
import xarray as xr

from tunnelkit import results, units
from tunnelkit.errors import InputError, choice, instance
from tunnelkit.study.scenario import BASE_HEIGHT
from tunnelkit.study.section import Section
from tunnelkit.units import Array, Value

_CONVECTIVE_SHARE = 0.7
_CRITICAL_FROUDE = 4.5


def kennedy(area: float, headroom: float, hrr: Array | float, grade: float) -> Array:
    """Kennedy's critical velocity in m/s (Zhu et al. 2020, Eqs. 19 to 21), for `hrr` in MW.

    u = K_g (g Q_c H / (ρ c_p T_f A Fr_c))^(1/3), with T_f = T_0 + Q_c / (ρ c_p A u).
    K_g = 1 + 0.0374 (grade in %)^0.8 where the air is pushed downhill, and 1 elsewhere.
    """
    factor = 1 + 0.0374 * max(-100 * grade, 0.0) ** 0.8
    heating = 1000 * _CONVECTIVE_SHARE * np.asarray(hrr)
    heating = heating / (units.AIR_DENSITY * units.AIR_HEAT_CAPACITY * area)
    # Together they are the cubic T_0 u³ + heating u² = limit² heating. Newton's method
    # descends to its one positive root from any point above it.
    limit = np.sqrt(factor**3 * units.GRAVITY * headroom / _CRITICAL_FROUDE)
    ratio = (units.AMBIENT + units.KELVIN) / heating
    u = np.minimum(limit, np.cbrt(limit**2 / ratio))
    for _ in range(6):
        u = u - (ratio * u**3 + u**2 - limit**2) / (3 * ratio * u**2 + 2 * u)
    return u


def critical_velocity(
    section: Section,
    hrr: Value,
    *,
    method: str = "kennedy",
    grade: Value = 0.0,
    base_height: Value = BASE_HEIGHT,
) -> xr.DataArray:
    """The critical velocity in m/s, on `sample` where `hrr` is an array.

    Parameters
    ----------
    section
        The tunnel's cross-section.
    hrr
        The total heat release rate, MW. 70 % of it is taken as convective.
    method
        "kennedy".
    grade
        The grade as the air meets it. A negative grade raises the critical velocity; a positive
        one is given no credit.
    base_height
        The height of the fire's base above the road, m.

    References
    ----------
    Zhu et al. (2020), section 4.1.1.
    """
    instance("section", section, Section, "a section, such as tunnel.section")
    choice("method", method, ("kennedy",))
    rates = units.HRR.array("hrr", hrr)
    slope = units.GRADE.number("grade", grade)
    base = units.BASE_HEIGHT.number("base_height", base_height)
    if base >= section.height:
        raise InputError(
            f"base_height: {base:g} m is not below the crown, at {section.height:g} m. Lower it."
        )
    velocity = kennedy(section.area, section.height - base, rates, slope)
    inputs = {"section": section, "hrr": rates, "grade": slope, "base_height": base}
    dims = ("sample",) * rates.ndim
    coords = {"sample": (dims, np.arange(rates.size))} if dims else {}
    attrs = results.provenance(inputs, model=method)
    return results.data_array("critical_velocity", dims, velocity, coords, attrs)
