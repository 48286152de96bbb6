"""Carry sampled fires through the flux and the conduction solver to the state of every panel."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tunnelkit import _parallel, results
from tunnelkit.flux.mesh import Mesh, liner_mesh, panel_size
from tunnelkit.flux.setting import Setting
from tunnelkit.liner._arrays import Loads, Wall
from tunnelkit.liner.repair import removal_depth
from tunnelkit.liner.solver import HEAVY, MODERATE, Boundary, build_wall, classify, solve
from tunnelkit.resilience.course import quasi_steady
from tunnelkit.resilience.fires import Fires
from tunnelkit.resilience.ladder import Ladder, build_ladders
from tunnelkit.resilience.survey import Survey
from tunnelkit.units import Array

#: W/m²K at the exposed face (Zhu et al. 2020, section 5.6).
CONVECTION = {"natural": 25.0, "longitudinal": 35.0}

_SAMPLES_PER_TASK = 48
_HISTORIES = ("heat_flux", "surface_temperature", "spall_depth")
_OUTCOME = ("final_spall", "unsound_depth", "face_peak", "rebar_peak")


class Panels(NamedTuple):
    """`damage` on (sample, x, s), `histories` on (sample, x, s, time), and `sums` on sample."""

    mesh: Mesh
    damage: Any
    histories: dict[str, Any]
    sums: dict[str, Array]


class _State(NamedTuple):
    """One sample's panels on (x, s), and their histories on (x, s, time)."""

    peak_flux: Array
    damage: Any
    final_spall: Array
    unsound_depth: Array
    face_peak: Array
    rebar_peak: Array
    histories: tuple[Array, ...]


@dataclass(frozen=True)
class Simulation:
    """Sampled fires and concretes in one setting, with the times at which to record, if any."""

    setting: Setting
    fires: Fires
    concrete: Mapping[str, Array]
    flux_kind: str
    times: Array

    def _climb(self, times: Array) -> tuple[list[tuple[Ladder, Ladder]], Mesh]:
        """Each sample's ladders, recorded at `times`, and the mesh that their damage needs."""
        setting, fires = self.setting, self.fires
        self._mesh(0, 0)  # A result that is too large on the least mesh is refused before the work.
        survey = functools.lru_cache(maxsize=8)(functools.partial(Survey.of, setting))
        ladders: list[Any] = [None] * len(fires.peak)
        reach = np.zeros((len(fires.peak), 2))

        def climb(part: slice) -> None:
            surveys = [survey(hrr).times(fires.transmitted) for hrr in fires.peak[part].tolist()]
            top = np.array([max(seen.flux.max(), 1e-6) for seen in surveys])
            absorbed = self._boundary.absorbed(self.flux_kind) * fires.shape[part]
            ladders[part] = build_ladders(self._wall(part), fires.time[part], absorbed, top, times)
            for n, seen in enumerate(surveys, part.start):
                reach[n] = seen.reach(ladders[n][0].safe_flux)

        _parallel.for_each(climb, _parallel.chunks(len(fires.peak), _SAMPLES_PER_TASK))
        return ladders, self._mesh(*reach.max(axis=0))

    def by_ladder(self) -> Panels:
        """Every panel under its peak flux scaled by the fire's curve."""
        setting, fires, times = self.setting, self.fires, self.times
        ladders, mesh = self._climb(times)

        @functools.lru_cache(maxsize=8)
        def field(hrr: float) -> Array:
            return fires.transmitted * setting.source(hrr).total(mesh.x, mesh.s)

        def state(n: int) -> _State:
            flux, (outcome, history) = field(float(fires.peak[n])), ladders[n]
            histories: tuple[Array, ...] = ()
            if len(times):
                read = history.reader(flux, history.history_jumps())
                course = np.interp(times, fires.time[n], fires.shape[n], right=0.0)
                histories = (flux[..., None] * course, read(history.surface), read(history.spall))
            read = outcome.reader(flux, outcome.outcome_jumps())
            values = [read(getattr(outcome, name)) for name in ("damage", *_OUTCOME)]
            return _State._make([flux, *values, histories])

        return self._gather(mesh, state)

    def one_by_one(self) -> Panels:
        """Every panel solved on its own, under the steady flux of each moment's fire."""
        setting, size = self.setting, panel_size(self.setting.tunnel.section)
        portals = np.array([setting.fire_position, setting.tunnel.length - setting.fire_position])
        _, mesh = self._climb(np.zeros(0))
        while True:
            panels = self._gather(mesh, functools.partial(self._solved, mesh))
            reach = np.abs(mesh.x[[0, -1]])
            short = panels.damage[:, [0, -1]].any(axis=(0, 2)) & (reach + size < portals)
            if not short.any():
                return panels
            mesh = self._mesh(*reach * np.where(short, 1.5, 1))

    def _solved(self, mesh: Mesh, n: int) -> _State:
        x, s, panel = self.setting.source(float(self.fires.peak[n])).fold(mesh.x, mesh.s)
        time, flux = quasi_steady(self.setting, self.fires, n, x, s)
        flux = flux.reshape(-1, len(time))
        each, wall = np.arange(len(flux), dtype=np.int64), self._wall(slice(n, n + 1))
        absorbed = np.full(len(flux), self._boundary.absorbed(self.flux_kind))
        loads = Loads(np.tile(time, (len(flux), 1)), flux, False, each, absorbed, 0 * each)
        out = solve(wall, loads, self.times, profiles=False)
        course = np.array([np.interp(self.times, time, row, right=0.0) for row in flux])
        values = [flux.max(axis=1), classify(wall, out), *(getattr(out, k) for k in _OUTCOME)]
        histories = (course[panel], out.surface[panel], out.spall[panel])
        return _State._make([*(value[panel] for value in values), histories])

    @property
    def _boundary(self) -> Boundary:
        return Boundary(convection=CONVECTION[self.setting.ventilation])

    def _wall(self, samples: slice) -> Wall:
        drawn = {name: values[samples] for name, values in self.concrete.items()}
        return build_wall(self.setting.tunnel.liner, drawn, self._boundary)

    def _mesh(self, upstream: float, downstream: float) -> Mesh:
        """The mesh that reaches this far, if the results on it can be held."""
        mesh = liner_mesh(self.setting.tunnel, self.setting.fire_position, upstream, downstream)
        values = len(self.fires.peak) * len(mesh.x) * len(mesh.s)
        size = values * (1 + 4 * len(_HISTORIES) * len(self.times))
        results.check_size(size, "Give histories=False, or fewer samples or times.")
        return mesh

    def _gather(self, mesh: Mesh, state_of: Callable[[int], _State]) -> Panels:
        """Keep each sample's damage and histories, and only the sums of the rest."""
        shape = (len(self.fires.peak), len(mesh.x), len(mesh.s))
        damage = np.empty(shape, np.int8)
        kept = _HISTORIES if len(self.times) else ()
        histories = {name: np.empty((*shape, len(self.times)), np.float32) for name in kept}
        rows: list[Any] = [None] * shape[0]

        def fill(n: int) -> None:
            state = state_of(n)
            damage[n], rows[n] = state.damage, self._sum_up(mesh, state)
            for name, values in zip(kept, state.histories, strict=False):
                histories[name][n] = values

        _parallel.for_each(fill, range(shape[0]))
        sums = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        return Panels(mesh, damage, histories, sums)

    def _sum_up(self, mesh: Mesh, state: _State) -> dict[str, float]:
        """One sample's totals and extremes."""
        liner, damage = self.setting.tunnel.liner, state.damage
        deep = np.maximum(state.unsound_depth - removal_depth(liner.cover, liner.thickness), 0.0)

        def over_liner(values: Any) -> float:
            return float((values.sum(axis=1) * mesh.area).sum())

        return {
            "peak_heat_flux": state.peak_flux.max(),
            "peak_concrete_temperature": state.face_peak.max(),
            "peak_reinforcement_temperature": state.rebar_peak.max(),
            "final_spall_depth": state.final_spall.max(),
            "depth_300": state.unsound_depth.max(),
            "moderate_area": over_liner(damage == MODERATE),
            "heavy_area": over_liner(damage == HEAVY),
            "spalled_area": over_liner(state.final_spall > 0),
            "deep_removal_volume": over_liner(deep * (damage == HEAVY)),
            "damaged_length": mesh.area[damage.any(axis=1)].sum() / (mesh.s[1] - mesh.s[0]),
        }
