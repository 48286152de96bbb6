"""A whole `tk.heat_flux` call on 27 × 143 panels, against plain NumPy broadcasting of Eq. 11."""

from functools import partial

import numpy as np
from measuring import agree, memory, ratio, seconds

import tunnelkit as tk

TUNNEL = tk.Tunnel(section=tk.Horseshoe(width=8.77, height=7.87), length=854)
MODELS = {
    "calibrated": {},
    "published": {"model": "published"},
    "longitudinal": {"ventilation": "longitudinal"},
}


def broadcast(centres, normals, emitted, targets, facing):
    rays = targets[:, None, :] - centres[None, :, :]
    squared = np.einsum("tek,tek->te", rays, rays)
    from_flame = np.maximum(np.einsum("tek,ek->te", rays, normals), 0)
    from_liner = np.maximum(-np.einsum("tek,tk->te", rays, facing), 0)
    return (from_flame * from_liner / (squared * squared)) @ emitted / np.pi


def baseline(quick):
    """The seconds that NumPy takes for the 3,240 elements of a published flame of 30 MW."""
    ours = tk.heat_flux(TUNNEL, 30, model="published")
    flame = tk.flame(TUNNEL, 30, model="published").stack(element=("band", "sector"))
    x, s = (grid.ravel() for grid in np.meshgrid(ours.x, ours.s, indexing="ij"))
    liner = TUNNEL.section._outline(s)
    plain = partial(
        broadcast,
        np.ascontiguousarray(flame.centre.values.T),
        np.ascontiguousarray(flame.normal.values.T),
        (flame.area * flame.emissive_power).values,
        np.column_stack((x, liner.y, liner.z)),
        np.column_stack((0 * x, liner.normal_y, liner.normal_z)),
    )
    gap = np.abs(plain() - ours.radiative.values.ravel())
    agree("the flux in kW/m²", gap.max(), 1e-3)
    return seconds(plain, 1 if quick else 5)


def rows(quick):
    rates = np.linspace(30, 300, 10 if quick else 1000)
    alone, together = {}, {}
    for name, options in MODELS.items():
        call = partial(tk.heat_flux, TUNNEL, **options)
        call(30)
        alone[name] = max(seconds(partial(call, hrr), 3 if quick else 50) for hrr in (30, 100, 300))
        together[name] = seconds(partial(call, rates), 1 if quick else 3) / len(rates)
    peak, plain = memory(f"Peak memory, {len(rates):,} fires"), baseline(quick)
    for name, each in alone.items():
        yield ratio(f"One fire, {name}, against NumPy", plain, each, 200)
    for name, each in together.items():
        yield ratio(f"A fire among {len(rates):,}, {name}", plain, each, 1000)
    yield peak
