"""Measure tunnelkit against its targets of speed and memory, as the table in docs/performance.md.

Every part runs in a fresh process. A missed target is shown, and is no error; a baseline that
gives other numbers than tunnelkit is one. Linux and macOS only.
"""

import argparse
import importlib
import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

from measuring import Row, not_run

#: Each part's name, and the module and function that give its rows.
PARTS = {
    "import": "waits.importing",
    "flux": "flux.rows",
    "conduction": "conduction.rows",
    "fire": "waits.fire",
    "damage-map": "waits.damage_map",
    "resilience": "waits.resilience",
    "ventilation": "reliability.rows",
    "smoke": "smoke.rows",
    "life-safety": "waits.life_safety",
    "operations": "operations.rows",
    "dashboards": "waits.dashboards",
    "decision": "waits.decision",
    "report": "waits.report",
}
GROWTH = (
    "flux",
    "conduction",
    "fire",
    "resilience",
    "liner-risk",
    "airflow",
    "ventilation",
    "smoke",
    "life-safety",
    "operations",
)
PARTS |= {f"growth-{name}": "growth.rows" for name in GROWTH}
#: These take minutes, or have no small size.
ONLY_BY_NAME = {"decision", "report"}
NEVER_QUICK = {"dashboards"}


def measure(name, quick):
    """In the part's own process: print its rows as JSON, on the last line."""
    from tunnelkit import RangeWarning

    warnings.simplefilter("ignore", RangeWarning)
    module, function = PARTS[name].split(".")
    rows = getattr(importlib.import_module(module), function)
    found = rows(name.removeprefix("growth-"), quick) if module == "growth" else rows(quick)
    print("\n" + json.dumps(list(found)))


def run(name, quick):
    """A part's rows, or None if it fails."""
    command = [sys.executable, str(Path(__file__).parent), "--inside", name, *["--quick"] * quick]
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if sys.stderr.isatty() and not sys.stdout.isatty():
        print(f"{name}: {time.perf_counter() - start:.0f} s", file=sys.stderr)
    if done.returncode:
        return None
    return [Row(*row) for row in json.loads(done.stdout.splitlines()[-1])]


def main():
    parser = argparse.ArgumentParser(prog="python tests/benchmarks", description=__doc__)
    names = f"any of {', '.join(PARTS)}; or growth, for all of those"
    parser.add_argument("parts", nargs="*", metavar="PART", help=names)
    parser.add_argument("--quick", action="store_true", help="small sizes, and no verdicts")
    parser.add_argument("--inside", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.inside:
        return measure(given.inside, given.quick)
    if unknown := set(given.parts) - {*PARTS, "growth"}:
        parser.error(f"{min(unknown)} is not a part. Give {names}.")
    named = set(given.parts)
    if "growth" in named:
        named |= {f"growth-{name}" for name in GROWTH}
    left_out = set() if named else ONLY_BY_NAME | (NEVER_QUICK if given.quick else set())

    print("| Part | Measure | Target | Reached | Met |\n|---|---|---|---|---|", flush=True)
    failed = False
    for name in (name for name in PARTS if not named or name in named):
        rows = [not_run("", "name it to run it")] if name in left_out else run(name, given.quick)
        if rows is None:
            failed, rows = True, [Row("", "", "**failed**: see the error", None)]
        for n, row in enumerate(rows):
            met = "" if given.quick or row.met is None else "yes" if row.met else "**no**"
            cells = ("" if n else f"`{name}`", row.measure, row.target, row.reached, met)
            print("| " + " | ".join(cells) + " |", flush=True)
    if given.quick:
        print("\nThese are small sizes. The targets hold for the full ones.")
    if os.getloadavg()[1] > 1.25 * (os.cpu_count() or 1):
        print("\nOther programs were busy, so these times may be too long.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
