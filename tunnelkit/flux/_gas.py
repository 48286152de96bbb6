"""The kernel for the hot gas of the calibrated model. The equations are in `calibrated`."""

import math
from typing import NamedTuple

from tunnelkit._jit import inner, kernel
from tunnelkit.units import AMBIENT, KELVIN, STEFAN_BOLTZMANN, Array

#: W/m²K: Eurocode 1's coefficient, as in Zhu et al. (2020), section 5.4. Not fitted.
_CONVECTION = 25.0


class Gas(NamedTuple):
    """The model's constants for one fire: `core` and `layer` times Q*, and lengths in m."""

    core: float
    layer: float
    core_radius: float
    layer_length: float
    layer_depth: float
    impingement_radius: float
    across: float
    flame_rise: float
    sharpness: float
    impingement: float


@inner
def _glow(rise: float) -> float:
    """A black body's radiation in kW/m², net of the ambient."""
    return STEFAN_BOLTZMANN / 1000 * ((AMBIENT + KELVIN + rise) ** 4 - (AMBIENT + KELVIN) ** 4)


@kernel
def add_gas(
    c: Gas, x: Array, aside: Array, below: Array, radiative: Array, convective: Array
) -> None:
    """Add the gas to the flame's flux in `radiative`, and fill `convective`; both are on (s, x).

    Each s is `aside` m along the liner from the core, and `below` m under the crown.
    """
    for line in range(len(aside)):
        layer = c.layer * math.exp(-((below[line] / c.layer_depth) ** 2))
        for n in range(len(x)):
            squared = x[n] ** 2 + (c.across * aside[line]) ** 2
            unlimited = c.core / (1 + squared / c.core_radius**2)
            unlimited += layer / math.sqrt(1 + (x[n] / c.layer_length) ** 2)
            excess = (unlimited / c.flame_rise) ** c.sharpness
            rise = unlimited / (1 + excess) ** (1 / c.sharpness)
            # Beyond e^-50 it is lost in the rounding of the sum, and exp is slow as it underflows.
            jet = math.exp(-min(squared / c.impingement_radius**2, 50.0))
            transfer = (_CONVECTION + c.impingement * jet) / 1000
            unsaturated = 1 - radiative[line, n] / (_glow(c.flame_rise) + transfer * c.flame_rise)
            radiative[line, n] += unsaturated * _glow(rise)
            convective[line, n] = unsaturated * transfer * rise
