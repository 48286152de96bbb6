"""Turn an executed notebook into one HTML file that needs no network."""

import html
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbconvert import HTMLExporter

from tunnelkit._version import __version__

_STYLE = Path(__file__).with_name("page.css")


def render_page(notebook: Path, title: str, head: str, files: Sequence[str]) -> str:
    """The notebook's text and results without its code or progress, with links to `files`."""
    document = nbformat.read(notebook, as_version=4)
    for cell in document.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("data")]
    # The base template is the body alone; the whole page would load scripts from the network.
    exporter = HTMLExporter(
        template_name="lab",
        template_file="base.html.j2",
        exclude_input=True,
        exclude_output_prompt=True,
        exclude_anchor_links=True,
    )
    body, _ = exporter.from_notebook_node(document)
    links = ", ".join(f'<a href="{name}">{name}</a>' for name in files)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
{head}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{html.escape(title)}</title>
<style>{_STYLE.read_text(encoding="utf-8")}</style>
</head>
<body>
<main>{body}</main>
<footer>Made with tunnelkit {__version__}. Beside this page: {links}.</footer>
</body>
</html>
"""
