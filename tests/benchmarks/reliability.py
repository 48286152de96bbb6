"""A million samples for 0 to 10 fans, against a loop of brentq over the same balance in NumPy."""

import time
from functools import partial

import numpy as np
from measuring import agree, memory, ratio, seconds
from scipy.optimize import brentq

import tunnelkit as tk

STUDY = tk.load_study("river-crossing")
TUNNEL = STUDY.tunnel
AREA, PERIMETER, DENSITY, AMBIENT, CAPACITY = 55.0, 32.0, 1.2, 293.15, 1005.0
STARTS, ENDS, GRADES = np.array([0.0, 1000]), np.array([1000.0, 2000]), np.array([-0.02, 0.02])
THRUST = 0.8 * DENSITY * np.pi / 4 * 1.1**2 * 30**2


def balance(u, hrr, fire, wind, fans):
    """The net pressure at a forward velocity, with the same closed forms as the kernel."""
    capacity = DENSITY * AREA * u * CAPACITY
    rise = min(TUNNEL.convective_fraction * 1e6 * hrr / capacity, 1350) / AMBIENT
    reach = capacity / (TUNNEL.wall_heat_transfer * PERIMETER)
    first = rise * np.exp(-np.maximum(STARTS - fire, 0) / reach)
    last = rise * np.exp(-np.maximum(ENDS - fire, 0) / reach)
    hot_length = 2000 + reach * np.sum(first - last)
    losses = TUNNEL.friction * PERIMETER / (4 * AREA) * hot_length + 1.5 + 2 * last[-1]
    stack = DENSITY * 9.81 * reach * np.sum(GRADES * np.log((1 + first) / (1 + last)))
    ratio = 1 + rise * np.exp(-np.abs(fans - fire) / reach) * (fans > fire)
    return wind + stack + THRUST / AREA * np.sum(1 / ratio - u / 30) - losses * DENSITY * u**2 / 2


def fails(critical, *case):
    try:
        return brentq(balance, 0.01, 15, case, xtol=1e-6) < critical
    except ValueError:  # no forward root is bracketed
        return True


def rows(quick):
    samples, looped = (1000, 20) if quick else (1_000_000, 500)
    analyse = partial(tk.ventilation_reliability, STUDY, fan_counts=range(11))
    analyse(samples=10)
    whole = seconds(partial(analyse, samples=samples), 1 if quick else 2)
    few = analyse(samples=samples).isel(sample=slice(looped))
    peak = memory(f"Peak memory, {samples:,} samples", 1)

    names = ("critical_velocity", "hrr", "fire_position", "wind_pressure")
    cases = list(zip(*(few[name].values.tolist() for name in names), strict=True))
    layouts = [(np.arange(count) + 0.5) * 2000 / max(count, 1) for count in range(11)]
    start = time.perf_counter()
    verdicts = [[fails(*case, fans) for case in cases] for fans in layouts]
    plain = (time.perf_counter() - start) / looped
    agree("the share of the verdicts", (few.failed.values != verdicts).mean(), 0.005)
    yield ratio("A sample for 0 to 10 fans, against `brentq`", plain, whole / samples, 1000)
    yield peak
