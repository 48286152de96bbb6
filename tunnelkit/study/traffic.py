"""The traffic through the tunnel."""

from typing import Annotated

from tunnelkit import units
from tunnelkit.study._base import Input, measured, named, optional

_Vehicles = Annotated[float, measured(units.VEHICLES)]


class DailyTraffic(Input):
    """Vehicles on an average day, summed over all bores and both directions."""

    motorcycle: _Vehicles = 0.0
    car: _Vehicles = 0.0
    van: _Vehicles = 0.0
    bus: _Vehicles = 0.0
    hgv: _Vehicles = 0.0


class Traffic(Input):
    """`direction` says whether each bore is "one-way" or "two-way"."""

    direction: Annotated[str, named("one-way", "two-way")] = "one-way"
    speed: Annotated[float | None, optional(units.SPEED)] = None
    daily: DailyTraffic = DailyTraffic()
