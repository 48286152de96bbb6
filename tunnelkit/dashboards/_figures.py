"""What the pages' figures share. They are built once; a redraw only replaces their data."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.annotations.labels import Label
from bokeh.models.annotations.legends import ColorBar, Legend
from bokeh.plotting import figure

from tunnelkit.plots._style import PALE


def chart(title: str, x: str, y: str, width: int, height: int, **options: Any) -> Any:
    """A figure of this inner size, whose ranges do not follow its data."""
    options = {"x_range": Range1d(start=0, end=1), "y_range": Range1d(start=0, end=1), **options}
    made = figure(
        title=title,
        x_axis_label=x,
        y_axis_label=y,
        frame_width=width,
        frame_height=height,
        toolbar_location="above",
        min_border_left=options.pop("min_border_left", 58),
        **{"tools": "pan,box_zoom,reset,save", **options},
    )
    plot: Any = made
    plot.toolbar.update(logo=None, autohide=True)
    plot.grid.grid_line_color = PALE
    plot.axis.axis_label_text_font_style = "normal"
    return plot


def source(name: str, *columns: str) -> ColumnDataSource:
    """An empty data source."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def legend(plot: Any, items: dict[str, Any], columns: int = 3) -> None:
    """A legend under the figure, for these renderers by label."""
    entries = [(label, [renderer]) for label, renderer in items.items()]
    style: dict[str, Any] = {"border_line_alpha": 0, "margin": 0, "padding": 0, "spacing": 4}
    made = Legend(items=entries, ncols=columns, label_text_font_size="12px", **style)
    made.update(location="left", label_standoff=3, glyph_height=14, label_height=14)
    plot.add_layout(made, "below")


def colour_bar(plot: Any, mapper: Any, title: str, **options: Any) -> None:
    """A colour bar to the right of the figure."""
    bar = ColorBar(color_mapper=mapper, title=title, width=10, padding=4, **options)
    bar.title_text_font_style = "normal"
    plot.add_layout(bar, "right")


def stamp(plot: Any) -> Any:
    """A label in the figure's upper left corner. A new title would have the page laid out anew."""
    place: dict[str, Any] = {"x_units": "screen", "y_units": "screen", "text_baseline": "top"}
    made = Label(x=6, y=plot.frame_height - 4, text="", text_font_size="12px", **place)
    made.update(background_fill_color="white", padding=2)
    plot.add_layout(made)
    return made


def points(x: Any, y: Any) -> dict[str, Any]:
    """The data of some markers. With none, one that is nowhere keeps their sign in the legend."""
    return {"x": x, "y": y} if len(x) else {"x": np.array([np.nan]), "y": np.array([np.nan])}


def image(values: Any, x: Any, y: Any) -> dict[str, Any]:
    """The data of an image glyph, for values on (y, x) at evenly spaced centres."""
    data: dict[str, Any] = {"image": [np.ascontiguousarray(values, dtype=np.float32)]}
    for name, size, centres in (("x", "dw", x), ("y", "dh", y)):
        step = (centres[-1] - centres[0]) / (len(centres) - 1) if len(centres) > 1 else 1.0
        data |= {name: [centres[0] - step / 2], size: [step * len(centres)]}
    return data


IMAGE = ("image", "x", "y", "dw", "dh")


class Scale:
    """An axis that holds still. It widens only for a result that would leave it, and stays so."""

    def __init__(self, axis: Any) -> None:
        self.axis, self.low, self.high = axis, 0.0, 1.0

    def set(self, low: float, high: float) -> None:
        """Fix the ends, and undo any zoom."""
        self.low, self.high = low, high = float(low), float(high)
        self.axis.update(start=low, end=high, reset_start=low, reset_end=high)

    def hold(self, *values: Any) -> None:
        """Make room for these values, with plenty to spare so that it is seldom needed again."""
        finite = np.concatenate([np.ravel(part) for part in values]).astype(float)
        finite = finite[np.isfinite(finite)]
        if finite.size and (finite.min() < self.low or finite.max() > self.high):
            spare = 0.3 * (max(finite.max(), self.high) - min(finite.min(), self.low))
            self.set(
                finite.min() - spare if finite.min() < self.low else self.low,
                finite.max() + spare if finite.max() > self.high else self.high,
            )
