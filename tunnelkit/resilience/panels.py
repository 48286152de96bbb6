"""Carry sampled fires through the flux, the ladder and the mesh to the state of every panel."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tunnelkit import _parallel, results
from tunnelkit.flux.mesh import Mesh, liner_mesh
from tunnelkit.flux.setting import Setting
from tunnelkit.liner.repair import removal_depth
from tunnelkit.liner.solver import HEAVY, MODERATE, Boundary, build_wall
from tunnelkit.resilience.fires import Fires
from tunnelkit.resilience.ladder import Ladder, build_ladders
from tunnelkit.resilience.survey import Survey
from tunnelkit.units import Array

#: W/m²K at the exposed face (Zhu et al. 2020, section 5.6).
CONVECTION = {"natural": 25.0, "longitudinal": 35.0}

_SAMPLES_PER_TASK = 48
HISTORIES = ("heat_flux", "surface_temperature", "spall_depth")
_TOO_LARGE = "Give histories=False, or fewer samples or times."


class Panels(NamedTuple):
    """`damage` on (sample, x, s), `histories` on (sample, x, s, time), and `sums` on sample."""

    mesh: Mesh
    damage: Any
    histories: dict[str, Any]
    sums: dict[str, Array]


def _check_size(mesh: Mesh, samples: int, times: Array) -> None:
    per_panel = 1 + 4 * len(HISTORIES) * len(times)
    results.check_size(samples * len(mesh.x) * len(mesh.s) * per_panel, _TOO_LARGE)


def _sum_up(
    setting: Setting, mesh: Mesh, flux: Array, ladder: Ladder
) -> tuple[Any, dict[str, float]]:
    """One sample's damage on (x, s), and its totals and extremes."""
    liner = setting.tunnel.liner
    read = ladder.reader(flux, ladder.outcome_jumps())
    damage, spall, unsound = (
        read(ladder.damage),
        read(ladder.final_spall),
        read(ladder.unsound_depth),
    )
    deep = np.maximum(unsound - removal_depth(liner.cover, liner.thickness), 0.0)

    def over_liner(values: Any) -> float:
        return float((values.sum(axis=1) * mesh.area).sum())

    return damage, {
        "peak_heat_flux": flux.max(),
        "peak_concrete_temperature": read(ladder.face_peak).max(),
        "peak_reinforcement_temperature": read(ladder.rebar_peak).max(),
        "final_spall_depth": spall.max(),
        "depth_300": unsound.max(),
        "moderate_area": over_liner(damage == MODERATE),
        "heavy_area": over_liner(damage == HEAVY),
        "spalled_area": over_liner(spall > 0),
        "deep_removal_volume": over_liner(deep * (damage == HEAVY)),
        "damaged_length": mesh.area[damage.any(axis=1)].sum() / (mesh.s[1] - mesh.s[0]),
    }


def heat_panels(
    setting: Setting, fires: Fires, concrete: Mapping[str, Array], flux_kind: str, times: Array
) -> Panels:
    """Every panel in every sample, with histories if there are `times`."""
    tunnel, count = setting.tunnel, len(fires.peak)
    _check_size(liner_mesh(tunnel, setting.fire_position), count, times)
    boundary = Boundary(convection=CONVECTION[setting.ventilation])
    tasks = _parallel.chunks(count, _SAMPLES_PER_TASK)
    survey = functools.lru_cache(maxsize=8)(functools.partial(Survey.of, setting))
    ladders: list[Any] = [None] * count
    reach = np.zeros((count, 2))

    def climb(part: slice) -> None:
        surveys = [survey(hrr) for hrr in fires.peak[part].tolist()]
        top = np.array([max(fires.transmitted * seen.flux.max(), 1e-6) for seen in surveys])
        wall = build_wall(tunnel.liner, {n: v[part] for n, v in concrete.items()}, boundary)
        absorbed = boundary.absorbed(flux_kind) * fires.shape[part]
        ladders[part] = build_ladders(wall, fires.time[part], absorbed, top, times)
        for n, seen in enumerate(surveys, part.start):
            reach[n] = seen._replace(flux=fires.transmitted * seen.flux).reach(
                ladders[n][0].safe_flux
            )

    _parallel.for_each(climb, tasks)
    mesh = liner_mesh(tunnel, setting.fire_position, *reach.max(axis=0))
    _check_size(mesh, count, times)

    shape = (count, len(mesh.x), len(mesh.s))
    damage = np.empty(shape, np.int8)
    histories = {name: np.empty((*shape, len(times)), np.float32) for name in HISTORIES}
    rows: list[Any] = [None] * count

    @functools.lru_cache(maxsize=8)
    def field(hrr: float) -> Array:
        return fires.transmitted * np.add(*setting.source(hrr).flux(mesh.x, mesh.s))

    def fill(n: int) -> None:
        flux, (outcome, history) = field(float(fires.peak[n])), ladders[n]
        damage[n], rows[n] = _sum_up(setting, mesh, flux, outcome)
        if len(times):
            read = history.reader(flux, history.history_jumps())
            course = np.interp(times, fires.time[n], fires.shape[n], right=0.0)
            histories["heat_flux"][n] = flux[..., None] * course
            histories["surface_temperature"][n] = read(history.surface)
            histories["spall_depth"][n] = read(history.spall)

    _parallel.for_each(fill, range(count))
    sums = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return Panels(mesh, damage, histories if len(times) else {}, sums)
