"""HoloViews figures of results. Call `holoviews.extension("bokeh")` to see them in a notebook."""

from tunnelkit.plots._flame import flame
from tunnelkit.plots._liner import damage_map, flux_map, temperature_history, temperature_profile
from tunnelkit.plots._repair import closure_spread, repair_tasks

__all__ = [
    "closure_spread",
    "damage_map",
    "flame",
    "flux_map",
    "repair_tasks",
    "temperature_history",
    "temperature_profile",
]
