"""Keep the text in a figure as text, whatever a tunnel or a measure is called."""

import re
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.models import Axis
from bokeh.models.annotations import ColorBar, Title
from panel.io import notebook

#: Between the two signs that open or close TeX for Bokeh.
_IN_DELIMITER = re.compile(r"(?<=\$)(?=\$)|(?<=\\)(?=[\[(])")


def no_maths(text: Any) -> Any:
    """A label that looks the same, and that Bokeh does not take for TeX."""
    return _IN_DELIMITER.sub("\N{WORD JOINER}", text) if isinstance(text, str) else text


def no_fields(title: str) -> str:
    """A title for HoloViews, which would take braces for fields to fill in."""
    return title.replace("{", "{{").replace("}", "}}")


def plain_labels(plot: Any, _: object) -> None:
    """A hook for HoloViews, which applies `no_maths` wherever Bokeh looks for TeX."""
    figure = plot.state
    for part in (figure.title, *figure.above, *figure.below, *figure.left, *figure.right):
        if isinstance(part, Title):
            part.text = no_maths(part.text)
        elif isinstance(part, ColorBar):
            part.title = no_maths(part.title)
        elif isinstance(part, Axis):
            part.axis_label = no_maths(part.axis_label)
            ticks = part.major_label_overrides
            part.major_label_overrides = {at: no_maths(label) for at, label in ticks.items()}


def in_script(json: str) -> str:
    """The same JSON, in which "</script>" cannot end the element that holds it."""
    return json.replace("<", "\\u003c")


def guard_notebook_output() -> None:
    """Panel writes each figure of a notebook into a script element, with its text unescaped."""

    def escaped(*given: Any, **options: Any) -> str:
        return in_script(serialize_json(*given, **options))

    notebook.serialize_json = escaped
