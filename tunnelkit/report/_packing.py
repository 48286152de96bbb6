"""Compress the libraries that every page and executed notebook carries, so that each stands alone.

A figure waits for Bokeh before it draws, so Bokeh may arrive a moment after the page.
"""

import base64
import functools
import gzip
import importlib.resources
import re
from pathlib import Path

#: Characters. Only a library is as long as this.
_LONG = 1_000_000
_SCRIPT = "application/javascript"
#: HoloViews stores its libraries a second time under this type.
_SECOND_COPY = "application/vnd.holoviews_load.v0+json"
# Panel's figures link to its stylesheets on the web, even when its scripts are inline. Under
# `tunnelkit lab` they link to its server instead.
_PANEL_STYLESHEET = re.compile(
    r"https?://[\w.:]+(?:/static)?/panel/[\w.-]+/dist/((?:[\w-]+[/.])+css)(?:\?v=[\w.]+)?"
)

_UNPACK = """/* Libraries that draw the figures or the equations, as gzip in base64. */
(async () => {
  const bytes = Uint8Array.from(atob("%s"), (sign) => sign.charCodeAt(0));
  const plain = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const text = await new Response(plain).text();
  document.head.append(Object.assign(document.createElement("script"), {text}));
})();"""


@functools.lru_cache(maxsize=4)
def packed(script: str) -> str:
    """A script that unpacks this one and runs it."""
    return _UNPACK % base64.b64encode(gzip.compress(script.encode(), 6, mtime=0)).decode()


def _inline_stylesheet(link: re.Match[str]) -> str:
    sheet = importlib.resources.files("panel") / "dist" / link[1]
    if not sheet.is_file():
        return link[0]
    return f"data:text/css;base64,{base64.b64encode(sheet.read_bytes()).decode()}"


def pack_notebook(path: Path) -> None:
    """Leave an executed notebook with one packed copy of the libraries, and no link to the web."""
    import nbformat

    document = nbformat.read(path, as_version=4)
    for cell in document.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            if len(data.get(_SCRIPT, "")) > _LONG and data.get(_SECOND_COPY) == data[_SCRIPT]:
                data[_SCRIPT] = packed(data.pop(_SECOND_COPY))
            if "text/html" in data:
                data["text/html"] = _PANEL_STYLESHEET.sub(_inline_stylesheet, data["text/html"])
    nbformat.write(document, path)
