"""What every flux model has in common: a steady fire that can be asked for its flux anywhere."""

from abc import ABC, abstractmethod

import numpy as np

from tunnelkit.flux.solid import Flame
from tunnelkit.study.section import Section
from tunnelkit.units import Array


class Source(ABC):
    """A steady fire of `hrr` MW on the centre line, with its base `base` m above the road."""

    #: Whether the flux upstream mirrors the flux downstream.
    symmetric = True
    flame: Flame

    def __init__(self, section: Section, hrr: float, base: float) -> None:
        self.section, self.hrr, self.base = section, hrr, base

    @abstractmethod
    def _flux(self, x: Array, s: Array) -> tuple[Array, Array]:
        """As `flux`, for rising `x` and `s`, with s ≥ 0, and x ≥ 0 if the source is symmetric."""

    def flux(self, x: Array, s: Array) -> tuple[Array, Array]:
        """The radiative and the convective flux, in kW/m² on (x, s)."""
        along, to_x = np.unique(np.abs(x) if self.symmetric else x, return_inverse=True)
        around, to_s = np.unique(np.abs(s), return_inverse=True)
        radiative, convective = self._flux(along, around)
        return radiative.take(to_x, 0).take(to_s, 1), convective.take(to_x, 0).take(to_s, 1)
