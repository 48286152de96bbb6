"""The calls that a user waits for, which have a time or a memory to keep to and no baseline."""

import importlib.util
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from measuring import Row, memory, not_run, seconds, within

import tunnelkit as tk

HEAVY = {"bokeh", "dask", "holoviews", "matplotlib", "panel", "SALib", "sklearn", "zarr"}
ONE_FIRE = {"location": [[0.5, 1]], "wind": [[0, 1]], "size": [[30, 1]], "growth": {"immediate": 1}}
COARSE = {"flows": 2, "delays": 2, "cell": 50}


def importing(quick):
    command = [sys.executable, "-c", "import sys, tunnelkit; print(*sys.modules)"]
    loaded = []
    time = seconds(
        lambda: loaded.extend(subprocess.check_output(command, text=True).split()),
        1 if quick else 3,
    )
    heavy = ", ".join(sorted(HEAVY.intersection(loaded)))
    yield within("Start Python and `import tunnelkit`", time)
    yield Row("Plotting or machine-learning libraries loaded", "none", heavy or "none", not heavy)


def fire(quick):
    samples = 20 if quick else 10_000
    simulate = partial(tk.simulate_fire, tk.load_study("fort-pitt").tunnel, 100)
    simulate(samples=1)
    yield within(
        "One fire of 100 MW in Fort Pitt, with histories", seconds(lambda: simulate(samples=1), 5)
    )
    time = seconds(lambda: simulate(samples=samples, histories=False))
    yield within(f"{samples:,} samples, without histories", time)
    yield memory("Peak memory", 2)


def damage_map(quick):
    runs = 200 if quick else 2000
    tk.damage_map(samples=200, seed=1)
    yield within(f"A map from {runs:,} runs", seconds(lambda: tk.damage_map(samples=runs)), 10)
    yield memory("Peak memory")


def resilience(quick):
    tunnel, samples = tk.load_study("fort-pitt").tunnel, 20 if quick else 10_000
    tk.simulate_fire(tunnel, 100, samples=1, histories=False)
    time = seconds(lambda: tk.liner_resilience(tunnel if quick else None, samples=samples))
    what = "One tunnel" if quick else "Zhu et al.'s whole matrix"
    yield within(f"{what} at {samples:,} samples, maps included", time, 60)
    yield memory("Peak memory")


def life_safety(quick):
    study = tk.load_study("highway-lid")
    small = study.replace(safety={"tree": ONE_FIRE, "grid": COARSE})
    tk.life_safety(small)
    time = seconds(lambda: tk.life_safety(small if quick else study))
    yield within(f"A {'small' if quick else 'full'} analysis of `highway-lid`", time, 60)
    yield memory("Peak memory")


def decision(quick):
    study = tk.load_study("fort-pitt")
    time = seconds(lambda: tk.compare_measures(study, samples=20 if quick else None))
    yield within("`compare_measures` for Fort Pitt", time)
    yield memory("Peak memory")


def report(_):
    """With an empty cache of kernels, as after an install."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "tunnelkit", "report", "fort-pitt", "-o", f"{folder}/out"]
        cold = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        time = seconds(lambda: subprocess.run(command, env=cold, check=True))
    yield within("A first `tunnelkit report fort-pitt`, compilation included", time, 300)
    yield memory("Peak memory of its largest process", of=resource.RUSAGE_CHILDREN)


def dashboards(_):
    measure = "A slider's move to the painted page"
    if not (shutil.which("chromium") or shutil.which("google-chrome")):
        yield not_run(measure, "there is no Chromium on the PATH")
        return
    if not importlib.util.find_spec("playwright"):
        yield not_run(measure, 'Playwright is not installed: `pip install -e ".[test]"`')
        return
    script = Path(__file__).with_name("dashboards.py")
    printed = subprocess.check_output([sys.executable, str(script)], text=True)
    found = re.findall(r"^(\S+) +(\S+) +(\S+) +median +(\d+) ms", printed, re.MULTILINE)
    if not found:
        sys.exit(f"No times were found in the output of {script.name}:\n{printed}")
    for page, study in dict.fromkeys(row[:2] for row in found):
        times = {control: int(ms) for *where, control, ms in found if where == [page, study]}
        reached = "; ".join(map(str, times.values())) + " ms"
        redraw = f"Redraw of the {page} page, `{study}`: {'; '.join(times)}"
        yield Row(redraw, "200 ms", reached, max(times.values()) <= 200)
