"""HoloViews figures of results. Call `holoviews.extension("bokeh")` to see them in a notebook."""

from tunnelkit.plots._damage_map import damage_boundaries
from tunnelkit.plots._decision import net_benefits, pareto_front
from tunnelkit.plots._fds import fds_deck
from tunnelkit.plots._flame import flame
from tunnelkit.plots._liner import damage_map, flux_map, temperature_history, temperature_profile
from tunnelkit.plots._repair import closure_spread, repair_tasks
from tunnelkit.plots._safety import event_tree, fn_curves
from tunnelkit.plots._screening import portal_map
from tunnelkit.plots._series import bars, field, lines
from tunnelkit.plots._show import show
from tunnelkit.plots._smoke import time_distance
from tunnelkit.plots._style import grid

__all__ = [
    "bars",
    "closure_spread",
    "damage_boundaries",
    "damage_map",
    "event_tree",
    "fds_deck",
    "field",
    "flame",
    "flux_map",
    "fn_curves",
    "grid",
    "lines",
    "net_benefits",
    "pareto_front",
    "portal_map",
    "repair_tasks",
    "show",
    "temperature_history",
    "temperature_profile",
    "time_distance",
]
