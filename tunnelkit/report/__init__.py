"""The words and tables of the bundled notebooks, for use in your own as well."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tunnelkit.report._blocks import caveats, comparison, design_fire_of, say, start, table
    from tunnelkit.report._explore import explore
    from tunnelkit.report._liner import LinerReport
    from tunnelkit.report._overview import overview
    from tunnelkit.report._screening import ScreeningReport
    from tunnelkit.validation.tables import published

__all__ = [
    "LinerReport",
    "ScreeningReport",
    "caveats",
    "comparison",
    "design_fire_of",
    "explore",
    "overview",
    "published",
    "say",
    "start",
    "table",
]

_HOMES = {
    "LinerReport": "report._liner",
    "ScreeningReport": "report._screening",
    "explore": "report._explore",
    "overview": "report._overview",
    "published": "validation.tables",
}


def __getattr__(name: str) -> Any:
    """Import IPython and the plotting libraries only when needed, to keep the command quick."""
    if name not in __all__:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"tunnelkit.{_HOMES.get(name, 'report._blocks')}"), name)
