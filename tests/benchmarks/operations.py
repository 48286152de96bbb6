"""1,000 five-year histories of ejmt, against a plain hour-by-hour loop of the same model."""

import time
from functools import partial

import numpy as np
from measuring import agree, memory, ratio, seconds

import tunnelkit as tk
from tunnelkit.validation.plain_operations import PlainHistory


def rows(quick):
    study, samples, loops = tk.load_study("ejmt"), *((50, 2) if quick else (1000, 9))
    simulate = partial(tk.simulate_operations, study, years=5, samples=samples)
    simulate(samples=2)
    each = {
        name: seconds(partial(simulate, histories=histories)) / samples
        for name, histories in (("sums only", False), ("with the events and Q(t)", True))
    }
    peak = memory(f"Peak memory, {samples:,} histories with the events", 2)

    start = time.perf_counter()
    looped = [PlainHistory(study, 5, seed).run().sums for seed in range(loops)]
    plain = (time.perf_counter() - start) / loops
    # The two draw other random numbers, so their means are compared. The root tames long tails.
    ours = simulate(samples=min(samples, 200), histories=False)
    for kind in ours.kind.values:
        for name in ("events", "loss"):
            fast = np.sqrt(ours[name].sel(kind=kind).values)
            gap = abs(np.sqrt([sums[name, kind] for sums in looped]).mean() - fast.mean())
            error = fast.std() * np.sqrt(1 / loops + 1 / len(fast))
            agree(f"the root of the {name} of {kind}", gap, 4 * error)
    for name, fast in each.items():
        yield ratio(f"A five-year history against a Python loop, {name}", plain, fast, 30)
    yield peak
