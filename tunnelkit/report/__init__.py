"""The words, tables and figures of the bundled notebooks, made from the results of `tk.run`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tunnelkit.report._liner import LinerReport

__all__ = ["LinerReport"]


def __getattr__(name: str) -> Any:
    """Import the plotting libraries only when they are needed, to keep the command quick."""
    if name == "LinerReport":
        from tunnelkit.report._liner import LinerReport

        return LinerReport
    raise AttributeError(name)
