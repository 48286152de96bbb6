"""2,000 two-hour slabs in `tk.heat_liner` against one in magnelPy.

Install the `benchmark` extra and run `python tests/benchmarks/conduction.py`. The target is a ratio
of 5,000 per slab.
"""

import statistics
import time
import timeit

import numpy as np
from magnelPy.SFE import ThermalTools as magnel

import tunnelkit as tk

SLABS = 2000


def magnel_slab():
    """The face after 2 h of ISO 834, at magnelPy's own 1 mm, 0.1 s, and properties every 1 s."""
    cells, faces = np.full(200, 20.0), (20.0, 20.0)
    for step, gas in enumerate(20 + 345 * np.log10(8 * np.arange(1, 72_001) / 600 + 1)):
        if step % 10 == 0:
            capacity = magnel.concreteVolumetricHeat(cells, moisture=1.5)
            conductivity = magnel.concreteConductivity(cells)
            front = magnel.equivalentConvection(25, 0.7, gas, faces[0])
        cells, faces = magnel.HeatTransfer_1D(
            conductivity, 0.001, capacity, 1, front, 9, cells, gas, 20, 0.1, SW_surfTemp=True
        )
    return faces[0]


def main():
    liner, mixed = tk.Liner(thickness=0.2), tk.Liner(thickness=0.2, concrete=tk.Concrete.sampled())
    fluxes = np.linspace(20, 300, SLABS)
    cases = {
        "ISO 834, the same slab": (liner, {"gas": "iso834", "samples": SLABS, "spalling": False}),
        "ISO 834, sampled concrete": (
            mixed,
            {"gas": "iso834", "samples": SLABS, "spalling": False},
        ),
        "20 to 300 kW/m2": (liner, {"flux": fluxes, "spalling": False}),
        "20 to 300 kW/m2, spalling": (liner, {"flux": fluxes}),
    }
    ours = tk.heat_liner(liner, gas="iso834", duration="2 h", spalling=False)
    start = time.perf_counter()
    theirs = magnel_slab()
    baseline = time.perf_counter() - start
    face = float(ours.surface_temperature[-1])
    print(f"magnelPy takes {baseline:.2f} s; its face ends at {theirs:.1f} C, ours at {face:.1f} C")
    for name, (slab, options) in cases.items():

        def call(slab=slab, options=options):
            return tk.heat_liner(slab, duration="2 h", **options)

        each = statistics.median(timeit.repeat(call, number=1, repeat=5)) / SLABS
        print(f"{name:28} {1000 * each:.3f} ms a slab  ratio {baseline / each:,.0f}")


if __name__ == "__main__":
    main()
