"""A whole `tk.heat_flux` call against plain NumPy broadcasting of Eq. 11.

Run with `python tests/benchmarks/flux.py`. The target is a ratio of 200.
"""

import statistics
import timeit
import warnings
from functools import partial

import numpy as np

import tunnelkit as tk

TUNNEL = tk.Tunnel(section=tk.Horseshoe(width=8.77, height=7.87), length=854)


def seconds(call, repeat):
    call()
    return statistics.median(timeit.repeat(call, number=1, repeat=repeat))


def broadcast(centres, normals, emitted, targets, facing):
    rays = targets[:, None, :] - centres[None, :, :]
    squared = np.einsum("tek,tek->te", rays, rays)
    from_flame = np.maximum(np.einsum("tek,ek->te", rays, normals), 0)
    from_liner = np.maximum(-np.einsum("tek,tk->te", rays, facing), 0)
    return (from_flame * from_liner / (squared * squared)) @ emitted / np.pi


def main():
    warnings.simplefilter("ignore", tk.RangeWarning)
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
    baseline = seconds(plain, 5)
    print(f"{flame.sizes['element']} elements, {len(x)} panels; NumPy takes {baseline:.2f} s")
    print(
        f"At 30 MW the two differ by {np.median(gap):.0e} kW/m2 (median), {gap.max():.1f} at most"
    )
    for options in ({}, {"model": "published"}, {"ventilation": "longitudinal"}):
        for hrr in (30, 100, 200, 300):
            call = seconds(partial(tk.heat_flux, TUNNEL, hrr, **options), 200)
            print(f"{options!s:32} {hrr:3} MW  {1000 * call:5.2f} ms  ratio {baseline / call:4.0f}")


if __name__ == "__main__":
    main()
