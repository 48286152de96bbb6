"""2,000 two-hour slabs in `tk.heat_liner`, against one in magnelPy."""

import time
from functools import partial

import numpy as np
from measuring import agree, memory, not_run, ratio, seconds

import tunnelkit as tk


def magnel_slab(magnel, duration):
    """The face at the end of ISO 834, at magnelPy's own 1 mm, 0.1 s, and properties every 1 s."""
    cells, faces = np.full(200, 20.0), (20.0, 20.0)
    for step, gas in enumerate(20 + 345 * np.log10(8 * np.arange(1, 10 * duration + 1) / 600 + 1)):
        if step % 10 == 0:
            capacity = magnel.concreteVolumetricHeat(cells, moisture=1.5)
            conductivity = magnel.concreteConductivity(cells)
            front = magnel.equivalentConvection(25, 0.7, gas, faces[0])
        cells, faces = magnel.HeatTransfer_1D(
            conductivity, 0.001, capacity, 1, front, 9, cells, gas, 20, 0.1, SW_surfTemp=True
        )
    return faces[0]


def rows(quick):
    slabs, duration = (16, 300) if quick else (2000, 7200)
    liner, mixed = tk.Liner(thickness=0.2), tk.Liner(thickness=0.2, concrete=tk.Concrete.sampled())
    heat = partial(tk.heat_liner, duration=duration)
    iso = {"gas": "iso834", "spalling": False}
    cases = {
        "ISO 834": partial(heat, liner, samples=slabs, **iso),
        "ISO 834, sampled concrete": partial(heat, mixed, samples=slabs, **iso),
        "20 to 300 kW/m², spalling": partial(heat, liner, flux=np.linspace(20, 300, slabs)),
    }
    face = float(heat(liner, **iso).surface_temperature[-1])
    each = {name: seconds(call, 1 if quick else 5) / slabs for name, call in cases.items()}
    peak = memory(f"Peak memory, {slabs:,} slabs")
    try:
        from magnelPy.SFE import ThermalTools as magnel
    except ImportError:
        yield not_run("Against magnelPy", 'it is not installed: `pip install -e ".[benchmark]"`')
    else:
        start = time.perf_counter()
        theirs = magnel_slab(magnel, duration)
        plain = time.perf_counter() - start
        agree("the face's temperature in K", abs(theirs - face), 5)
        for name, ours in each.items():
            yield ratio(f"A slab among {slabs:,} against magnelPy: {name}", plain, ours, 20_000)
    yield peak
