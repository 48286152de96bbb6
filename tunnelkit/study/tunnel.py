"""The tunnel: its section, length, grade, bores and liner."""

from typing import Annotated, Self

from pydantic import model_validator

from tunnelkit import units
from tunnelkit.errors import InputError
from tunnelkit.study._base import Input, counted, measured, number_or_pairs
from tunnelkit.study.liner import Liner
from tunnelkit.study.section import AnySection
from tunnelkit.units import Value

_PROFILE = '[[0, "-3 %"], [600, "2 %"]]'


class Tunnel(Input):
    """A road tunnel of one section.

    `grade` is positive uphill from the entry portal. It is one value, or a profile of
    (position, grade) pairs, each holding from its position to the next. `lanes` is per bore.
    """

    section: AnySection
    length: Annotated[float, measured(units.LENGTH)]
    grade: Annotated[
        float | tuple[tuple[float, float], ...],
        number_or_pairs(units.POSITION, units.GRADE, _PROFILE),
    ] = 0.0
    bores: Annotated[int, counted(1, 12)] = 1
    lanes: Annotated[int, counted(1, 12)] = 2
    liner: Liner = Liner()

    @model_validator(mode="after")
    def _profile_fits(self) -> Self:
        if isinstance(self.grade, tuple):
            first, last = self.grade[0][0], self.grade[-1][0]
            if first != 0 or last >= self.length:
                raise InputError(
                    f"grade: the profile's positions run from {first:g} to {last:g} m. Each is "
                    f"where a grade starts: begin at 0 and stay below {self.length:g} m, "
                    f"as in {_PROFILE}."
                )
        return self


def grade_at(tunnel: Tunnel, position: float) -> float:
    """The grade at a distance from the entry portal."""
    if not isinstance(tunnel.grade, tuple):
        return tunnel.grade
    return next(grade for start, grade in reversed(tunnel.grade) if start <= position)


def locate_fire(tunnel: Tunnel, position: Value, field: str = "fire_position") -> float:
    """The fire's distance from the entry portal: `position` checked, or else the middle."""
    if position is None:
        return tunnel.length / 2
    metres = units.POSITION.number(field, position)
    if metres > tunnel.length:
        raise InputError(
            f"{field}: {metres:g} m is beyond the exit portal. Give 0 to {tunnel.length:g} m."
        )
    return metres


def check_base_height(section: AnySection, height: Value, field: str = "base_height") -> float:
    """The height of the fire's base above the road, checked to leave room for a flame."""
    metres = units.BASE_HEIGHT.number(field, height)
    if section.height - metres < 1 or section._span < 1:
        raise InputError(
            f"{field}: a fire {metres:g} m above the road has no room in a section "
            f"{section._span:g} m wide and {section.height:g} m high. The flame needs 1 m of "
            "width and of headroom: lower its base, or check the section."
        )
    return metres
