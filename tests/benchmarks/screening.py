"""How far a screening's figures are from the plain analyses, and how its ranks move with the seed.

    python tests/benchmarks/screening.py INVENTORY FIRST.nc [SECOND.nc]

The results are those of `tunnelkit screen INVENTORY`, the second with another `--seed`.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import tunnelkit as tk


def against_plain(inventory, result):
    """Twelve tunnels spread over the ranking, each with 20 times the fires and 10 the histories."""
    keys = result.tunnel.values[result.liner_rank.notnull().values]
    print("rank, tunnel, screening over plain: severe fires, weakening fires, capacity lost")
    for key in keys[np.linspace(0, len(keys) - 1, 12).astype(int)]:
        with tempfile.TemporaryDirectory() as folder:
            tk.write_nti_study(inventory, str(key), Path(folder, "study.toml"))
            study = tk.load_study(folder)
        risk = tk.liner_risk(study, samples=8000, seed=99)
        years = tk.simulate_operations(study, years=10, samples=400, seed=99, histories=False)
        row = result.sel(tunnel=key)
        shares = {
            "severe_frequency": risk.rating_exceedance.sel(standard="rws", rating=3600),
            "weakening_frequency": risk.strength_shortfall.sel(strength=0.9),
        }
        ratios = [
            row[name] / (share[0] * risk.total_fire_frequency) for name, share in shares.items()
        ]
        ratios.append((1 - row.availability) / (1 - years.resilience_index.mean()))
        hits = round(8000 * shares["severe_frequency"][0].item())
        figures = " ".join(f"{ratio.item():6.3f}" for ratio in ratios)
        print(f"{row.liner_rank.item():4.0f} {key:20} {figures}  ({hits} severe plain fires)")


def between_seeds(first, second):
    for name in ("liner_rank", "availability_rank"):
        moved = abs(first[name] - second[name]).dropna("tunnel")
        tops = [set(each.tunnel.values[each[name].values <= 20]) for each in (first, second)]
        print(
            f"{name} moves by a median of {moved.median():g}, by {moved.quantile(0.95):g} at the "
            f"95th percentile and {moved.max():g} at most; {len(tops[0] & tops[1])} of the first "
            "20 stay there"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", tk.RangeWarning)
    screenings = [tk.load_result(path) for path in sys.argv[2:]]
    if len(screenings) > 1:
        between_seeds(*screenings)
    against_plain(sys.argv[1], screenings[0])
