"""Peak memory and processor time of results that stream to a store, for docs/scaling-out.md.

Each case runs in a fresh process, and writes to a temporary folder. Linux and macOS only.
"""

import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from measuring import memory

import tunnelkit as tk

#: Each analysis at a size that fits in memory, and at ten times that.
CASES = {"fire": 350, "operations": 400, "ventilation": 500_000}


def analyse(name, samples, store=None):
    if name == "fire":
        return tk.simulate_fire(
            tk.load_study("fort-pitt").tunnel, 100, samples=samples, store=store
        )
    if name == "operations":
        return tk.simulate_operations(tk.load_study("ejmt"), years=10, samples=samples, store=store)
    return tk.ventilation_reliability(tk.load_study("river-crossing"), samples=samples, store=store)


def measure(name, samples, where):
    warnings.simplefilter("ignore", tk.RangeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        stores = [Path(scratch, part) if where == "store" else None for part in ("warm", "timed")]
        analyse(name, 2, stores[0])
        start = time.process_time()
        result = analyse(name, int(samples), stores[1])
        spent = time.process_time() - start
        disk = sum(path.stat().st_size for path in Path(scratch, "timed").rglob("*"))
    cells = [name, f"{int(samples):,}", where, f"{result.nbytes / 1e9:.2f} GB"]
    cells += [f"{disk / 1e9:.2f} GB", memory("").reached, f"{spent:.1f} s"]
    print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(*sys.argv[1:])
    else:
        print("| Analysis | Samples | Kept in | Result | On disk | Peak memory | Processor time |")
        for name, size in CASES.items():
            for samples, where in ((size, "memory"), (size, "store"), (10 * size, "store")):
                subprocess.run([sys.executable, __file__, name, str(samples), where], check=True)
