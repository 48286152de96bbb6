"""Which figures show each kind of result. A result is known by its variables."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from tunnelkit.plots._any import array, curves, estimates, histogram, together
from tunnelkit.plots._damage_map import damage_boundaries
from tunnelkit.plots._decision import net_benefits, pareto_front
from tunnelkit.plots._fds import fds_deck
from tunnelkit.plots._flame import flame
from tunnelkit.plots._liner import (
    _CLASSES,
    damage_map,
    flux_map,
    temperature_history,
    temperature_profile,
)
from tunnelkit.plots._repair import closure_spread
from tunnelkit.plots._safety import fn_curves
from tunnelkit.plots._screening import portal_map
from tunnelkit.plots._series import bars, field
from tunnelkit.plots._smoke import time_distance

Draw = Callable[[xr.Dataset], list[Any]]

#: The variables and the dimensions that a result must have, and what draws it. The first fit wins.
KINDS: list[tuple[list[str], list[str], Draw]] = []
_DEGREES = "temperature (°C)"


def _kind(variables: str, dims: str = "") -> Callable[[Draw], Draw]:
    def enter(draw: Draw) -> Draw:
        KINDS.append((variables.split(), dims.split(), draw))
        return draw

    return enter


def _first(result: xr.Dataset, title: str) -> tuple[xr.Dataset, str]:
    """One sample, for a figure that has no room for more, and a title that says so."""
    if "sample" not in result.dims:
        return result, title
    count = result.sizes["sample"]
    return result.isel(sample=0), title + f": first of {count:,} samples" * (count > 1)


@_kind("x y z emissive_power", "ring vertex band sector")
def _flame(result: xr.Dataset) -> list[Any]:
    return list(flame(result))


@_kind("total radiative convective", "x s")
def _flux(result: xr.Dataset) -> list[Any]:
    one, title = _first(result, "Heat flux")
    parts = together(one, total="total", radiative="radiative", convective="convective")
    if min(one.sizes["x"], one.sizes["s"]) == 1:
        return [array(parts).opts(backend="bokeh", title=title)]
    hottest = parts.isel(s=int(one["total"].max("x").argmax("s")))
    along = f"Along the hottest line, s = {float(hottest['s']):.1f} m"
    return [
        flux_map(one, title=title),
        curves(hottest, along, "line", frame_height=150, ylabel="heat flux (kW/m²)"),
    ]


@_kind("adiabatic_surface_temperature", "x s")
def _exposure(result: xr.Dataset) -> list[Any]:
    values = result["adiabatic_surface_temperature"]
    if "time" not in values.dims:
        return [array(values)]
    peak = values.max("time", keep_attrs=True)
    hottest = curves(values.isel(peak.argmax(["x", "s"])), "The hottest panel")
    return [field(peak, title="Highest on each panel"), hottest]


@_kind(
    "temperature surface_temperature reinforcement_temperature spall_depth peak_temperature "
    "final_spall_depth depth_300",
    "time depth",
)
def _slab(result: xr.Dataset) -> list[Any]:
    one, title = _first(result, "Through the liner")
    return [temperature_profile(one, title=title), temperature_history(one, title="In time")]


@_kind("damage closure_time", "x s")
def _fire(result: xr.Dataset) -> list[Any]:
    if result.sizes.get("sample", 1) == 1:
        hours = float(result["closure_time"].squeeze())
        return [damage_map(result, title=f"Damage, which closes the bore for {hours:,.0f} h")]
    title = "Damage in at least half of the samples"
    return [damage_map(result, title=title), histogram(result["closure_time"])]


@_kind("closure_time", "scenario sample")
def _scenarios(result: xr.Dataset) -> list[Any]:
    names = result["scenario"].values.tolist()
    fires = {name.replace("_", ", "): result.sel(scenario=name) for name in names}
    return [closure_spread(fires, title="Closure after the design fire")]


@_kind("closure_time task_time", "task sample")
def _loss(result: xr.Dataset) -> list[Any]:
    return [histogram(result["closure_time"]), array(result["task_time"])]


@_kind("closure_time_statistics damage_probability", "scenario hrr statistic bound")
def _resilience(result: xr.Dataset) -> list[Any]:
    figures = []
    for tunnel in result["tunnel"].values if "tunnel" in result.dims else [None]:
        one = result if tunnel is None else result.sel(tunnel=tunnel)
        name, mean = (
            f"{tunnel}: " if tunnel else "",
            one.closure_time_statistics.sel(statistic="mean"),
        )
        figures += [
            curves(mean, f"{name}Mean closure", "scenario", ylabel="closure (h)"),
            curves(one["damage_probability"], f"{name}Chance of a repair", "scenario"),
        ]
    return figures


@_kind("flux_weight duration_weight bias flux_offset removal_limit", "boundary")
def _map(result: xr.Dataset) -> list[Any]:
    return [damage_boundaries(result, title="Damage by flux and duration")]


@_kind("damage flux_limit duration_limit", "boundary")
def _reading(result: xr.Dataset) -> list[Any]:
    damage = _CLASSES[int(result["damage"].values.flat[0])]
    one, found = _first(result, f"The damage is {damage}")
    limits = one[["flux_limit", "duration_limit"]]
    limits = limits.where(limits < float("inf"))
    return [
        bars(limits["flux_limit"], title=found),
        bars(limits["duration_limit"], title="No bar means never"),
    ]


@_kind("total_order first_order", "factor bound")
def _sobol(result: xr.Dataset) -> list[Any]:
    names = {"total_order": "Total Sobol index", "first_order": "First-order Sobol index"}
    return [estimates(result[name], title) for name, title in names.items()]


@_kind("flux_exceedance_frequency fire_frequency", "flux vehicle")
def _liner_risk(result: xr.Dataset) -> list[Any]:
    often = result["flux_exceedance_frequency"]
    often = often.where(often > 1e-6 * often.max())
    return [
        curves(often, "How often a flux is passed", logy=True),
        bars(result["fire_frequency"], title="Fires by vehicle"),
    ]


@_kind("hot_strength residual_strength", "depth")
def _strength(result: xr.Dataset) -> list[Any]:
    left = together(result, hot_strength="while hot", residual_strength="after cooling")
    if "percentile" in left.dims:
        return [array(left)]
    return [curves(left, "Strength", "line", ylabel="share of the strength that is left")]


@_kind("thickness trial_concrete_temperature trial_reinforcement_temperature", "trial")
def _protection(result: xr.Dataset) -> list[Any]:
    peaks = together(
        result,
        trial_concrete_temperature="concrete face",
        trial_reinforcement_temperature="reinforcement",
    )
    title = f"Protection: {result.attrs.get('verdict', 'trials')}"
    if title.endswith("sized"):
        title += f" at {1000 * float(result['thickness']):.0f} mm"
    return [curves(peaks, title, "line", ylabel=f"highest {_DEGREES}")]


@_kind("velocity pressure temperature", "term position")
def _airflow(result: xr.Dataset) -> list[Any]:
    one, title = _first(result, "Pressure budget")
    budget = bars(one["pressure"], title=f"{title}, at {float(one['velocity']):.2f} m/s")
    return [budget, curves(result["temperature"], "Gas temperature")]


@_kind("failure_interval combined_failure_interval", "fan_count bound")
def _reliability(result: xr.Dataset) -> list[Any]:
    both = together(
        result, failure_interval="every fan runs", combined_failure_interval="some may not start"
    )
    title = "Failure to hold the smoke, given a fire"
    return [curves(both, title, "line", ylabel="probability", ylim=(0, 1))]


@_kind(
    "visibility stopped_vehicles fire_position alarm_time closure_time", "time position direction"
)
def _smoke(result: xr.Dataset) -> list[Any]:
    one, title = _first(result, "Smoke and queues")
    return [time_distance(one, title=title)]


@_kind("ceiling_temperature ceiling_limit", "fire fffs time")
def _ceiling(result: xr.Dataset) -> list[Any]:
    limit, gas = float(result["ceiling_limit"]), result["ceiling_temperature"]
    gas = gas.assign_coords(fffs=["with FFFS" if on else "without" for on in gas["fffs"].values])
    top = 1.05 * max(limit, float(gas.max()))
    return [
        curves(gas.sel(fire=fire), f"{fire}; the limit is {limit:g} °C", "fffs", ylim=(0, top))
        for fire in gas["fire"].values
    ]


@_kind("fatalities people mortality aset rset", "position")
def _egress(result: xr.Dataset) -> list[Any]:
    one, title = _first(result, "People")
    counts = together(one.assign(lost=one.people * one.mortality), people="present", lost="lost")
    times = together(one, aset="untenable from (ASET)", rset="last person passes (RSET)") / 60
    return [
        curves(counts, f"{title}; {float(one['fatalities']):.3g} lost", "line"),
        curves(times.where(times < float("inf")), "Time to escape", "line", ylabel="time (min)"),
    ]


@_kind("bounds kind", "part edge")
def _deck(result: xr.Dataset) -> list[Any]:
    return [fds_deck(result, view=view, title=view.capitalize()) for view in ("plan", "side")]


@_kind("exceedance total_exceedance expected_fatalities leaf_risk", "cause fatalities")
def _safety(result: xr.Dataset) -> list[Any]:
    return [
        fn_curves(result),
        bars(result["expected_fatalities"], title="Expected deaths", yticks=3),
    ]


@_kind("index_change", "variant bound")
def _variants(result: xr.Dataset) -> list[Any]:
    return [estimates(result["index_change"], "Against its base, with a 95 % interval")]


@_kind("resilience_index_statistics", "tunnel statistic bound")
def _tunnels(result: xr.Dataset) -> list[Any]:
    mean = result["resilience_index_statistics"].sel(statistic="mean")
    return [estimates(mean, "Mean index, with its 95 % interval")]


@_kind("liner_rank availability_rank severe_frequency availability latitude longitude name tunnel")
def _screening(result: xr.Dataset) -> list[Any]:
    return [portal_map(result, by=by) for by in ("liner", "availability")]


@_kind("loss resilience_index", "kind sample")
def _operations(result: xr.Dataset) -> list[Any]:
    return [array(result["loss"]), histogram(result["resilience_index"])]


@_kind("loss functionality event_loss", "kind time")
def _records(result: xr.Dataset) -> list[Any]:
    steps = curves(result["functionality"], "As recorded", ylim=(-0.03, 1.05))
    steps = steps.opts({"Curve": {"interpolation": "steps-post"}}, backend="bokeh")
    return [steps, bars(result["loss"], title="Loss by kind")]


@_kind(
    "cost benefit net_benefit net_benefit_interval net_benefit_range pareto", "package bound end"
)
def _decision(result: xr.Dataset) -> list[Any]:
    return [net_benefits(result), pareto_front(result)]
