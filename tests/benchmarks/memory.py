"""The peak memory of 10,000 samples without histories. The target is 2 GB.

Run with `python tests/benchmarks/memory.py [HRR]`, on Linux.
"""

import resource
import sys
import time
import warnings

import tunnelkit as tk


def main(hrr="100"):
    warnings.simplefilter("ignore", tk.RangeWarning)
    tunnel = tk.load_study("fort-pitt").tunnel
    start = time.perf_counter()
    fire = tk.simulate_fire(tunnel, hrr, samples=10_000, histories=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"{dict(fire.damage.sizes)}: {peak:.2f} GB, {time.perf_counter() - start:.0f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
