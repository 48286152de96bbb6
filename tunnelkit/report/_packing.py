"""Compress the libraries that every page and executed notebook carries, so that each stands alone.

A figure waits for Bokeh before it draws, so Bokeh may arrive a moment after the page.
"""

import base64
import functools
import gzip
from pathlib import Path

#: Characters. Only a library is as long as this.
_LONG = 1_000_000
_SCRIPT = "application/javascript"
#: HoloViews stores its libraries a second time under this type.
_SECOND_COPY = "application/vnd.holoviews_load.v0+json"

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


def pack_notebook(path: Path) -> None:
    """Leave one packed copy of the libraries in an executed notebook."""
    import nbformat

    document = nbformat.read(path, as_version=4)
    for cell in document.cells:
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            if len(data.get(_SCRIPT, "")) > _LONG and data.get(_SECOND_COPY) == data[_SCRIPT]:
                data[_SCRIPT] = packed(data.pop(_SECOND_COPY))
    nbformat.write(document, path)
