"""A study's liner analysis: its design fire with and without ventilation and FFFS."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from tunnelkit import results
from tunnelkit.flux.steady import flame, heat_flux
from tunnelkit.liner.heating import heat_liner
from tunnelkit.liner.materials import DRAWN
from tunnelkit.resilience.fires import draw_fires, recording_times
from tunnelkit.resilience.panels import CONVECTION
from tunnelkit.resilience.simulate import simulate_fire
from tunnelkit.study.scenario import Fire, own_curve
from tunnelkit.study.study import Study

_COMPARED = ("repair_time", "closure_time", "repair_time_statistics", "closure_time_statistics")


def scenario_name(ventilation: str, fffs: bool, published: bool = False) -> str:
    """The name of a scenario's node."""
    return "_".join([ventilation, *["published"] * published, *["fffs"] * fffs])


def _variants(study: Study) -> dict[str, Study]:
    """The study under each scenario.

    Longitudinal ventilation always uses the published flame. So a calibrated study also gets the
    published natural result, lest the change of model be taken for a benefit of the fans.
    """
    cases = [("natural", False), ("natural", True), ("longitudinal", False)]
    return {
        scenario_name(mode, installed, published): study.replace(
            ventilation=study.ventilation.replace(mode=mode),
            fffs=study.fffs.replace(installed=installed),
            damage=study.damage.replace(model="published") if published else study.damage,
        )
        for mode, published in cases
        if not (published and study.damage.model == "published")
        for installed in (False, True)
    }


def _scenario(study: Study, fire: Fire) -> dict[str, xr.Dataset]:
    """All samples of one scenario, and a closer look at the one with the median repair time."""
    tunnel, curve = study.tunnel, own_curve(fire)
    where: dict[str, Any] = {
        "ventilation": study.ventilation.mode,
        "model": study.damage.model,
        "fire_position": fire.position,
        "base_height": fire.base_height,
    }
    samples = simulate_fire(
        tunnel,
        fire.hrr if curve is None else xr.DataArray(curve.values, coords={"time": curve.time}),
        fffs=study.fffs,
        samples=study.damage.samples,
        seed=study.seed,
        histories=False,
        flux_kind=study.damage.flux_kind,
        repair=study.repair,
        **where,
        **fire.model_dump(include={"energy", "growth", "decay", "efficiency"}),
    )
    order = np.lexsort((samples["peak_concrete_temperature"], samples["repair_time"]))
    median = int(order[len(order) // 2])
    typical = samples.isel(sample=median)
    fires = draw_fires(fire, study.fffs, study.damage.samples, study.seed)
    fires = fires._replace(time=fires.time[[median]], shape=fires.shape[[median]])
    course = xr.DataArray(fires.shape[0], coords={"time": fires.time[0]})

    peak = float(typical["peak_hrr"])
    flux = heat_flux(tunnel, peak, x=samples["x"], s=samples["s"], **where)
    for name in flux.data_vars:
        flux[name].values *= fires.transmitted

    pinned = {name: float(typical[name]) for name in DRAWN if name in typical}
    times = np.linspace(0, recording_times(fires)[-1], 241)
    hottest = heat_liner(
        tunnel.liner.replace(concrete=tunnel.liner.concrete.replace(**pinned)),
        flux=float(typical["peak_heat_flux"]) * course,
        times=times,
        convection=CONVECTION[study.ventilation.mode],
        flux_kind=study.damage.flux_kind,
    )
    share = np.interp(times, fires.time[0], fires.shape[0], right=0.0)
    for name, top in (("hrr", peak), ("heat_flux", float(typical["peak_heat_flux"]))):
        hottest[name] = ("time", top * share, results.described(name))
    closer = {
        "flame": flame(tunnel, peak, **where),
        "flux": flux.assign_attrs(transmitted=fires.transmitted),
        "hottest_panel": hottest,
    }
    return {
        "samples": samples.assign_attrs(median_sample=median, fffs=int(study.fffs.installed)),
        **{name: data.assign_attrs(median_sample=median) for name, data in closer.items()},
    }


def liner_analysis(study: Study, fire: Fire, announce: Callable[[str], None]) -> xr.DataTree:
    """The repair times by scenario, and under each scenario's name its full results."""
    variants, nodes = _variants(study), {}
    for number, (name, variant) in enumerate(variants.items(), 1):
        announce(f"liner {number}/{len(variants)}: {name}, {study.damage.samples:,} samples")
        nodes |= {f"{name}/{part}": data for part, data in _scenario(variant, fire).items()}
    compared = xr.concat(
        [nodes[f"{name}/samples"][list(_COMPARED)] for name in variants], "scenario"
    )
    compared["scenario"] = ("scenario", list(variants), results.described("scenario"))
    own = scenario_name(study.ventilation.mode, study.fffs.installed)
    compared.attrs = results.provenance(
        study.model_dump(mode="json", include={"tunnel", "fire", "fffs", "repair", "damage"}),
        nodes[f"{own}/samples"].attrs["caveats"].splitlines(),
        study_scenario=own,
        seed=study.seed,
    )
    return xr.DataTree.from_dict({"/": compared, **nodes})
